"""Posteriors and equation 3.33 under Model 1, Model 2, the diagonal model, or any other t."""

import math
from collections.abc import Sequence

import numpy as np

from smtdb._aligning.aligner import T_FLOOR, Aligner, Posteriors, Purpose
from smtdb._arrays import Array, starts
from smtdb._em.cells import Pairs
from smtdb._em.pair_table import PairTable
from smtdb._kernel import inner_kernel
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_Q_FLOOR = 1e-12


class IbmAligner(Aligner):
    def __init__(self, store: Store, records: list[Record]) -> None:
        super().__init__(store, records)
        self._t = {r.direction: PairTable(store, r.model_id) for r in records}

    def posteriors(
        self, pairs: Pairs, directions: Sequence[str], purpose: Purpose
    ) -> list[Posteriors]:
        return [self.one_way(pairs.facing(direction), direction) for direction in directions]

    def one_way(self, pairs: Pairs, direction: str) -> Posteriors:
        lengths = np.stack([pairs.generated.lengths(), pairs.given.lengths()], axis=1)
        shapes, shape_of_pair = np.unique(lengths, axis=0, return_inverse=True)
        store, record = self.store, self.records[direction]
        key, size = ("q", record.model_id, *shapes[0].tolist()), 8 * int(pairs.first_cell[-1])
        if len(lengths) == 1 and (key in store.memo or store.claim(size)):
            q, first_q = store.remember(key, lambda: position_table(store, record, shapes))
        else:
            q, first_q = position_table(store, record, shapes)
        cell = self._t[direction].of_cells(pairs, T_FLOOR)
        _normalise(pairs, cell, q, first_q[shape_of_pair.ravel()], scores := np.zeros(len(lengths)))
        return Posteriors(cell, scores)


def position_table(store: Store, record: Record, shapes: Array) -> tuple[Array, Array]:
    """q for each (m, l) in `shapes`, laid out like cells, and where each one begins.

    It is the model's table where that has the lengths; else a diagonal, if the model has a
    tension; else uniform.
    """
    m, l = shapes[:, 0], shapes[:, 1]
    first_q, diagonal = starts(m * (l + 1)), record.constants | record.facts
    has_null = not record.settings.get("no_null")
    if "tension" not in diagonal:
        q = np.repeat(1 / (l + has_null), m * (l + 1))
        q[starts(np.repeat(l + 1, m))[:-1]] *= has_null
        return q, first_q
    q = np.zeros(first_q[-1])
    with store.given(
        "batch_lengths", m=m.astype(np.int16), l=l.astype(np.int16), first_q=first_q[:-1]
    ):
        lengths = {"shortest": int(m.min()), "longest": int(m.max())}
        rows = store.arrays("align/q_rows", model_id=record.model_id, **lengths)
    q[rows["place"]] = rows["p"]
    _complete(q, shapes, first_q, float(diagonal["tension"]), float(diagonal["p_null"] * has_null))
    return q, first_q


def diagonal_table(shapes: Array, tension: float, p_null: float) -> Array:
    first_q = starts(shapes[:, 0] * (shapes[:, 1] + 1))
    q = np.zeros(first_q[-1])
    _complete(q, shapes, first_q, tension, p_null)
    return q


@inner_kernel
def _complete(table: Array, shapes: Array, first_q: Array, tension: float, p_null: float) -> None:
    """Give each distribution that is all zero the diagonal model's values."""
    for shape in range(len(shapes)):
        m, l = shapes[shape, 0], shapes[shape, 1]
        for i in range(1, m + 1):
            first, total = first_q[shape] + (i - 1) * (l + 1), 0.0
            q = table[first : first + l + 1]
            for p in q:
                total += p
            if total == 0:
                for j in range(1, l + 1):
                    q[j] = math.exp(-tension * abs(i / m - j / l))
                    total += q[j]
                for j in range(1, l + 1):
                    q[j] *= (1 - p_null) / total
                q[0] = p_null


@inner_kernel
def _normalise(pairs: Pairs, cell: Array, q: Array, first_q: Array, log_probability: Array) -> None:
    """Turn t into posteriors, in place, and add up each pair's log probability."""
    for k in range(len(first_q)):
        width = pairs.given.start[k + 1] - pairs.given.start[k] + 1
        for row in range(pairs.first_cell[k], pairs.first_cell[k + 1], width):
            place, total = first_q[k] + row - pairs.first_cell[k], 0.0
            for j in range(width):
                cell[row + j] *= max(q[place + j], _Q_FLOOR)
                total += cell[row + j]
            for j in range(width):
                cell[row + j] /= total
            log_probability[k] += math.log(total)
