"""Posteriors and equation 3.33 under Model 1, Model 2, the diagonal model, or any other t."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import T_FLOOR, Aligner, ByDirection, Posteriors, Purpose
from smtdb._arrays import Array, Ragged, starts
from smtdb._em.cells import CodedPairs
from smtdb._em.pair_table import PairTable
from smtdb._kernel import inner_kernel
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_Q_FLOOR = 1e-12
_Q_BYTES = 8


class Shapes(NamedTuple):
    """Some pairs of lengths."""

    m: Array
    l: Array

    def empty_table(self) -> Ragged:
        """An empty q, with a row for each shape, laid out like the cells of such a pair."""
        start = starts(self.m * (self.l + 1))
        return Ragged(start, np.zeros(start[-1]))


class IbmAligner(Aligner):
    def __init__(self, store: Store, records: list[Record]) -> None:
        super().__init__(store, records)
        self._t = {record.direction: PairTable(store, record.model_id) for record in records}

    def posteriors(
        self, pairs: CodedPairs, directions: Sequence[str], purpose: Purpose
    ) -> ByDirection:
        return {way: self.one_way(pairs.facing(way), way) for way in directions}

    def one_way(self, pairs: CodedPairs, direction: str) -> Posteriors:
        lengths = np.stack([pairs.generated.lengths(), pairs.given.lengths()], axis=1)
        different, shape_of_pair = np.unique(lengths, axis=0, return_inverse=True)
        q = self._positions(self.records[direction], Shapes(*different.T.copy()), pairs)
        cell = self._t[direction].of_cells(pairs, T_FLOOR)
        log_probability = np.zeros(pairs.pair_count())
        _normalise(pairs, cell, q.values, q.start[shape_of_pair.ravel()], log_probability)
        return Posteriors(cell, log_probability)

    def _positions(self, record: Record, shapes: Shapes, pairs: CodedPairs) -> Ragged:
        """q for these shapes.

        That of a single pair is kept, since a server is asked for one after another.
        """
        store = self.store
        if pairs.pair_count() == 1:
            key = ("q", record.model_id, int(shapes.m[0]), int(shapes.l[0]))
            if key in store.memo or store.claim(_Q_BYTES * pairs.cell_count()):
                return store.remember(key, lambda: position_table(store, record, shapes))
        return position_table(store, record, shapes)


def position_table(store: Store, record: Record, shapes: Shapes) -> Ragged:
    """q for these lengths.

    It is the model's table where that has the lengths; else a diagonal, if the model has a tension;
    else uniform.
    """
    diagonal = record.constants | record.facts
    has_null = not record.settings.get("no_null")
    if "tension" not in diagonal:
        return _uniform_table(shapes, has_null)
    q = shapes.empty_table()
    m = shapes.m.astype(np.int16)
    l = shapes.l.astype(np.int16)
    with store.given("batch_lengths", m=m, l=l, first_q=q.start[:-1]):
        rows = store.arrays(
            "align/q_rows", model_id=record.model_id, shortest=int(m.min()), longest=int(m.max())
        )
    q.values[rows["place"]] = rows["p"]
    p_null = float(diagonal["p_null"]) if has_null else 0.0
    _complete(q, shapes, float(diagonal["tension"]), p_null)
    return q


def _uniform_table(shapes: Shapes, has_null: bool) -> Ragged:
    m, l = shapes
    q = shapes.empty_table()
    positions = l + 1 if has_null else l
    q.values[:] = np.repeat(1 / positions, q.lengths())
    if not has_null:
        null_cells = starts(np.repeat(l + 1, m))[:-1]
        q.values[null_cells] = 0
    return q


def diagonal_table(shapes: Shapes, tension: float, p_null: float) -> Ragged:
    q = shapes.empty_table()
    _complete(q, shapes, tension, p_null)
    return q


@inner_kernel
def _complete(table: Ragged, shapes: Shapes, tension: float, p_null: float) -> None:
    """Give each distribution that is all zero the diagonal model's values."""
    for shape in range(len(shapes.m)):
        m = shapes.m[shape]
        l = shapes.l[shape]
        for i in range(1, m + 1):
            first = table.start[shape] + (i - 1) * (l + 1)
            q = table.values[first : first + l + 1]
            total = 0.0
            for p in q:
                total += p
            if total != 0:
                continue
            for j in range(1, l + 1):
                q[j] = math.exp(-tension * abs(i / m - j / l))
                total += q[j]
            for j in range(1, l + 1):
                q[j] *= (1 - p_null) / total
            q[0] = p_null


@inner_kernel
def _normalise(
    pairs: CodedPairs, cell: Array, q: Array, first_q: Array, log_probability: Array
) -> None:
    """Turn t into posteriors, in place, and add up each pair's log probability."""
    for k in range(len(first_q)):
        width = pairs.given.start[k + 1] - pairs.given.start[k] + 1
        for row in range(pairs.first_cell[k], pairs.first_cell[k + 1], width):
            q_row = first_q[k] + row - pairs.first_cell[k]
            z = 0.0
            for j in range(width):
                cell[row + j] *= max(q[q_row + j], _Q_FLOOR)
                z += cell[row + j]
            for j in range(width):
                cell[row + j] /= z
            log_probability[k] += math.log(z)
