"""Link posteriors and scores under a published Model 3, 4 or 5."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from smtdb._alignment import fertility_search
from smtdb._alignment.batch import Aligner, Pairs, Posteriors, Purpose
from smtdb._alignment.fertility_score import DISTANCES, MOST_FERTILITY, PLACEMENT_SHAPE, Tables
from smtdb._alignment.fertility_search import Batch, Counted
from smtdb._alignment.hmm_aligner import HmmAligner
from smtdb._alignment.lookup import PairTable
from smtdb._alignment.shards import dense_table, vocabulary_size
from smtdb._arrays import NULL, Array, Ragged
from smtdb._corpus.tokeniser import Tokens
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

T_FLOOR = 1e-7
# EM would drive p1 up, since NULL's words pay nothing for their placement.
P1 = 0.15


class Parameters(NamedTuple):
    tables: Tables
    f_class: Array
    e_class: Array

    @classmethod
    def read(
        cls, store: Store, name: str, direction: str, rows: Callable[..., dict[str, Array]]
    ) -> "Parameters":
        """`rows(kind=...)` gives one table. Each array by word has a last row for unknown words."""
        sides = ("target", "source") if direction == "reverse" else ("source", "target")
        f_class, e_class = (
            dense_table(rows(kind=f"{side} class"), (vocabulary_size(store, side) + 1,)).astype(
                np.int32
            )
            for side in sides
        )
        n = dense_table(rows(kind="fertility"), (len(e_class), MOST_FERTILITY + 1))
        n[n[:, 0] == 0] = n[NULL] if n[NULL].any() else 1  # NULL's row is that of all words.
        d = dense_table(rows(kind="placement"), PLACEMENT_SHAPE, 1 / DISTANCES)
        sums = np.concatenate([np.zeros((*d.shape[:2], 1)), np.cumsum(d, axis=2)], axis=2)
        return cls(Tables(int(name[-1]), np.log(n), np.log(d), sums, P1), f_class, e_class)

    @classmethod
    def published(cls, store: Store, record: Record) -> "Parameters":
        rows = partial(store.arrays, "align/parameter", model_id=record.model_id)
        return cls.read(store, record.name, record.direction, rows)

    def batch(self, pairs: Pairs, t: Array, start: Array) -> Batch:
        log_probability = np.zeros(len(pairs.first_link) - 1)
        return Batch(pairs, t, start, self.f_class, self.e_class, log_probability)


def hmm_of(store: Store) -> HmmAligner:
    """Every climb starts from the HMM's best alignment, in training and afterwards."""
    return HmmAligner(store, [r for r in catalogue.records(store) if r.name == "hmm"])


class FertilityAligner(Aligner):
    needs_spellings = True

    def __init__(self, store: Store, records: list[Record]) -> None:
        self._hmm = hmm_of(store)
        self._models = {
            r.direction: (Parameters.published(store, r), PairTable(store, r.model_id))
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
            batch = parameters.batch(facing, t.of_links(facing, T_FLOOR, np.float32), start)
            nothing = Counted(parameters.tables, np.zeros((0, 0)), np.zeros((0, 0, 0)))
            fertility_search.expect(parameters.tables, batch, nothing, True)
            best = batch.alignment if purpose == "viterbi" else None
            results.append(Posteriors(batch.link, batch.log_probability, best))
        return results
