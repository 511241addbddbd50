"""Link posteriors and equation 3.33 under a published Model 1, Model 2 or diagonal model."""

import math
from collections.abc import Sequence

import numpy as np

from smtdb._alignment.batch import Aligner, Pairs, Posteriors, Purpose
from smtdb._alignment.ibm import FIRST_TENSION, P_NULL
from smtdb._alignment.lookup import T_FLOOR, PairTable
from smtdb._arrays import Array, starts
from smtdb._kernel import kernel
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_Q_FLOOR = 1e-12


class IbmAligner(Aligner):
    def __init__(self, store: Store, records: list[Record]) -> None:
        self._store = store
        self._records = {record.direction: record for record in records}
        self._t = {r.direction: PairTable(store, r.model_id) for r in records}

    def posteriors(
        self, pairs: Pairs, directions: Sequence[str], purpose: Purpose
    ) -> list[Posteriors]:
        return [self.one_way(pairs.facing(direction), direction) for direction in directions]

    def one_way(self, pairs: Pairs, direction: str) -> Posteriors:
        lengths = np.stack([pairs.generated.lengths(), pairs.given.lengths()], axis=1)
        shapes, shape_of_pair = np.unique(lengths, axis=0, return_inverse=True)
        q, first_cell = position_table(self._store, self._records[direction], shapes)
        link = self._t[direction].of_links(pairs, T_FLOOR)
        return Posteriors(link, _normalise(pairs, link, q, first_cell[shape_of_pair.ravel()]))


def position_table(store: Store, record: Record, shapes: Array) -> tuple[Array, Array]:
    """q for each (m, l) in `shapes`, laid out like links, and where each one begins.

    Model 2 falls back on a diagonal for lengths that it never saw.
    """
    m, l = shapes[:, 0], shapes[:, 1]
    first_cell = starts(m * (l + 1))
    if record.name in ("ibm1", "bayes", "lexicon"):
        return np.repeat(1 / (l + 1), m * (l + 1)), first_cell
    q = np.zeros(first_cell[-1])
    if record.name == "ibm2":
        with store.given(
            "batch_lengths", m=m.astype(np.int16), l=l.astype(np.int16), first_cell=first_cell[:-1]
        ):
            rows = store.arrays(
                "align/q_rows",
                model_id=record.model_id,
                shortest=int(m.min()),
                longest=int(m.max()),
            )
        q[rows["cell"]] = rows["p"]
    _complete(q, shapes, first_cell, float(record.facts.get("tension", FIRST_TENSION)))
    return q, first_cell


def diagonal_table(shapes: Array, tension: float) -> Array:
    first_cell = starts(shapes[:, 0] * (shapes[:, 1] + 1))
    q = np.zeros(first_cell[-1])
    _complete(q, shapes, first_cell, tension)
    return q


@kernel
def diagonal(i: int, m: int, tension: float, q: Array) -> None:
    """Fill q(. | i, l, m) with the diagonal model's values. i counts from 1."""
    l, total = len(q) - 1, 0.0
    for j in range(1, l + 1):
        q[j] = math.exp(-tension * abs(i / m - j / l))
        total += q[j]
    for j in range(1, l + 1):
        q[j] *= (1 - P_NULL) / total
    q[0] = P_NULL


@kernel
def _complete(q: Array, shapes: Array, first_cell: Array, tension: float) -> None:
    for shape in range(len(shapes)):
        m, l = shapes[shape, 0], shapes[shape, 1]
        for i in range(m):
            first = first_cell[shape] + i * (l + 1)
            if q[first : first + l + 1].sum() == 0:
                diagonal(i + 1, m, tension, q[first : first + l + 1])


@kernel
def _normalise(pairs: Pairs, link: Array, q: Array, first_cell: Array) -> Array:
    """Turn t into posteriors, in place. Returns each pair's log probability."""
    log_probability = np.zeros(len(first_cell))
    for k in range(len(first_cell)):
        width = pairs.given.start[k + 1] - pairs.given.start[k] + 1
        for row in range(pairs.first_link[k], pairs.first_link[k + 1], width):
            cell, total = first_cell[k] + row - pairs.first_link[k], 0.0
            for j in range(width):
                link[row + j] *= max(q[cell + j], _Q_FLOOR)
                total += link[row + j]
            for j in range(width):
                link[row + j] /= total
            log_probability[k] += math.log(total)
    return log_probability
