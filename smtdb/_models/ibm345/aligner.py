"""Posteriors and scores under a saved Model 3, 4 or 5."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner, ByDirection, Posteriors, Purpose
from smtdb._arrays import NULL, Array, Ragged
from smtdb._corpus.tokens import Tokens
from smtdb._em.cells import CodedPairs
from smtdb._em.pair_table import PairTable
from smtdb._em.shards import dense
from smtdb._models.hmm.aligner import HmmAligner
from smtdb._models.ibm345 import search
from smtdb._models.ibm345.score import CeptTables
from smtdb._models.ibm345.search import CeptCounts, ClimbBatch
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store


class TableNames(NamedTuple):
    """Where the parameters are. None stands for an empty table."""

    classes: str | None
    fertility: str | None
    placement: str | None


SAVED = TableNames("model.coded.word_class", "model.coded.fertility", "model.coded.placement")


def number_of(record: Record) -> int:
    return int(record.name.removeprefix("ibm"))


class FertilityParameters(NamedTuple):
    """The parameters of Models 3 to 5. Each array by word ends with a row for unknown words."""

    tables: CeptTables
    f_class: Array
    e_class: Array

    @classmethod
    def read(cls, store: Store, record: Record, names: TableNames = SAVED) -> "FertilityParameters":
        constants = record.constants

        def array(
            step: str, table: str | None, shape: tuple[int, ...], fill: float = 0, side: str = ""
        ) -> Array:
            if table is None:
                return np.full(shape, fill, float)
            rows = store.arrays(
                step, table=table, model_id=record.model_id, side=side, reach=constants["reach"]
            )
            return dense(rows, shape, fill)

        def classes(side: str) -> Array:
            size = store.value("corpus/vocabulary_size", side=side) + 1
            return array("ibm345/class_rows", names.classes, (size,), side=side).astype(np.int32)

        f_class = classes(record.generated_side)
        e_class = classes(record.given_side)

        fertilities = constants["most_fertility"] + 1
        n = array("ibm345/fertility_rows", names.fertility, (len(e_class), fertilities))
        is_unseen = n[:, 0] == 0
        n[is_unseen] = n[NULL] if n[NULL].any() else 1  # NULL's row is that of all words.

        distances = 2 * constants["reach"] + 1
        shape = constants["classes"] + 1, constants["classes"], distances
        d = array("ibm345/placement_rows", names.placement, shape, fill=1 / distances)
        tables = CeptTables(
            model=number_of(record),
            log_n=np.log(n, out=n),
            log_d=np.log(d),
            sum_d=np.insert(np.cumsum(d, axis=2), 0, 0, axis=2),
            p1=float(constants["p1"]),
            excess=float(constants["excess"]),
        )
        return cls(tables, f_class, e_class)

    def batch(self, pairs: CodedPairs, t: Array, start: Array) -> ClimbBatch:
        log_probability = np.zeros(pairs.pair_count())
        return ClimbBatch(pairs, t, start, self.f_class, self.e_class, log_probability)


def hmm_of(store: Store) -> HmmAligner:
    """Every climb starts from the HMM's best alignment, in training and afterwards."""
    return HmmAligner(store, catalogue.records(store, "hmm"))


class FertilityAligner(Aligner):
    bytes_per_word = 180

    def __init__(self, store: Store, records: list[Record]) -> None:
        super().__init__(store, records)
        self._hmm = hmm_of(store)
        self._parameters = {}
        self._t = {}
        for record in records:
            self._parameters[record.direction] = FertilityParameters.read(store, record)
            self._t[record.direction] = PairTable(store, record.model_id, kind=np.float32)

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        return self._hmm.ids(tokens, side)

    def posteriors(
        self, pairs: CodedPairs, directions: Sequence[str], purpose: Purpose
    ) -> ByDirection:
        by_hmm = self._hmm.posteriors(pairs, directions, "viterbi")
        starts = {direction: np.asarray(by_hmm[direction].viterbi) for direction in directions}
        del by_hmm
        found = {}
        for direction in directions:
            parameters = self._parameters[direction]
            facing = pairs.facing(direction)
            t = self._t[direction].of_cells(facing, self.records[direction].constants["least_t"])
            batch = parameters.batch(facing, t, starts[direction])
            search.expect(parameters.tables, batch, CeptCounts.none(parameters.tables), True)
            best = batch.alignment if purpose == "viterbi" else None
            found[direction] = Posteriors(batch.cell, batch.log_probability, best)
        return found
