"""Posteriors and scores under a saved Model 3, 4 or 5."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner, Posteriors, Purpose
from smtdb._arrays import NULL, Array, Ragged
from smtdb._corpus.tokeniser import Tokens
from smtdb._em.cells import Pairs
from smtdb._em.pair_table import PairTable
from smtdb._em.shards import dense
from smtdb._models.hmm.aligner import HmmAligner
from smtdb._models.ibm345 import search
from smtdb._models.ibm345.score import Tables
from smtdb._models.ibm345.search import Batch, Counted
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

SAVED = ("model.coded.word_class", "model.coded.fertility", "model.coded.placement")


def number_of(record: Record) -> int:
    return int(record.name[-1])


class Parameters(NamedTuple):
    tables: Tables
    f_class: Array
    e_class: Array

    @classmethod
    def read(
        cls, store: Store, record: Record, tables: Sequence[str | None] = SAVED
    ) -> "Parameters":
        """A table that is None is empty. Each array by word ends with a row for unknown words."""
        constants, reach = record.constants, record.constants["reach"]

        def table(
            k: int, step: str, shape: tuple[int, ...], fill: float = 0, side: str = ""
        ) -> Array:
            keys = {"table": tables[k], "model_id": record.model_id, "side": side, "reach": reach}
            return (
                dense(store.arrays(step, **keys), shape, fill)
                if tables[k]
                else np.full(shape, fill, float)
            )

        sizes = {
            side: store.value("corpus/vocabulary_size", side=side) + 1 for side in record.sides
        }
        f_class, e_class = (
            table(0, "ibm345/class_rows", (size,), side=side).astype(np.int32)
            for side, size in sizes.items()
        )
        n = table(1, "ibm345/fertility_rows", (len(e_class), constants["most_fertility"] + 1))
        n[n[:, 0] == 0] = n[NULL] if n[NULL].any() else 1  # NULL's row is that of all words.
        shape = constants["classes"] + 1, constants["classes"], 2 * reach + 1
        d = table(2, "ibm345/placement_rows", shape, 1 / shape[2])
        sums = np.concatenate([np.zeros((*shape[:2], 1)), np.cumsum(d, axis=2)], axis=2)
        costs = float(constants["p1"]), float(constants["excess"])
        return cls(
            Tables(number_of(record), np.log(n, n), np.log(d), sums, *costs), f_class, e_class
        )

    def batch(self, pairs: Pairs, t: Array, start: Array) -> Batch:
        log_probability = np.zeros(len(pairs.first_cell) - 1)
        return Batch(pairs, t, start, self.f_class, self.e_class, log_probability)


def hmm_of(store: Store) -> HmmAligner:
    """Every climb starts from the HMM's best alignment, in training and afterwards."""
    return HmmAligner(store, catalogue.records(store, "hmm"))


class FertilityAligner(Aligner):
    bytes_per_word = 180

    def __init__(self, store: Store, records: list[Record]) -> None:
        super().__init__(store, records)
        self._hmm = hmm_of(store)
        self._models = {
            r.direction: (Parameters.read(store, r), PairTable(store, r.model_id, kind=np.float32))
            for r in records
        }

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        return self._hmm.ids(tokens, side)

    def posteriors(
        self, pairs: Pairs, directions: Sequence[str], purpose: Purpose
    ) -> list[Posteriors]:
        starts = [found.viterbi for found in self._hmm.posteriors(pairs, directions, "viterbi")]
        results = []
        for direction, start in zip(directions, starts, strict=True):
            assert start is not None
            (parameters, t), facing = self._models[direction], pairs.facing(direction)
            least = self.records[direction].constants["least_t"]
            batch = parameters.batch(facing, t.of_cells(facing, least), start)
            nothing = Counted(parameters.tables, np.zeros((0, 0)), np.zeros((0, 0, 0)))
            search.expect(parameters.tables, batch, nothing, True)
            best = batch.alignment if purpose == "viterbi" else None
            results.append(Posteriors(batch.cell, batch.log_probability, best))
        return results
