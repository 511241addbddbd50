"""Posteriors and scores under a saved HMM."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from smtdb._aligning.aligner import Aligner, PairTable, Posteriors, Purpose
from smtdb._arrays import UNKNOWN, Array, Ragged
from smtdb._corpus.tokeniser import Tokens, texts
from smtdb._em.cells import Pairs
from smtdb._em.shards import dense
from smtdb._models.hmm import passes
from smtdb._models.hmm.chain import OTHER
from smtdb._models.hmm.passes import Evidence, Found, Priors, Side
from smtdb._models.hmm.spelling import signatures
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

SIDES = ("source", "target")
_WORDS_AT_ONCE = 200_000


def priors_of(constants: Mapping[str, Any]) -> Priors:
    return Priors(*(float(constants[name]) for name in Priors._fields))


def jump_shape(constants: Mapping[str, Any]) -> tuple[int, int]:
    return OTHER + 1 + constants["frequent_words"], 2 * constants["longest_jump"] + 1


def read_sides(store: Store, record: Record, words: str, jumps: str) -> dict[str, Side]:
    """From tables like hmm_word and jump. An id that has no row gets the unknown word's."""
    sides = {}
    for side in SIDES:
        keys = {"table": words, "model_id": record.model_id, "side": side}
        size, columns = store.value("hmm/last_word", **keys) + 1, dict[str, Array]()
        for first in range(0, size, _WORDS_AT_ONCE):
            some = store.arrays("hmm/word_rows", first=first, count=_WORDS_AT_ONCE, **keys)
            ids = some.pop("word_id")
            columns = columns or {
                name: np.full(size, x[ids == UNKNOWN]) for name, x in some.items()
            }
            for name, values in some.items():
                columns[name][ids] = values
        keys |= {"table": jumps, "longest_jump": record.constants["longest_jump"]}
        table = dense(store.arrays("hmm/jump_rows", **keys), jump_shape(record.constants))
        sides[side] = Side(**columns, jumps=table)
    return sides


class Parameters:
    """One training run's counts. A run that agrees serves both directions."""

    def __init__(self, store: Store, record: Record) -> None:
        self._store, self._record = store, record
        self._counts = PairTable(store, record.model_id, "pair_count")
        self._prefix_counts = PairTable(store, record.model_id, "prefix_count")
        self.trained = store.remember(
            ("hmm_word", record.model_id),
            lambda: read_sides(store, record, "model.coded.hmm_word", "model.coded.jump"),
        )
        self._sides = dict(self.trained)

    def add_words(self, side: str, first: int, words: Array) -> None:
        """Until the next call, the ids from `first` on stand for these new words."""
        trained, constants = self.trained[side], self._record.constants
        like = np.full(len(words), UNKNOWN)  # A trained word with the same prefix.
        with self._store.given("new_word", number=np.arange(len(words)), word=texts(list(words))):
            keys = {"model_id": self._record.model_id, "side": side}
            found = self._store.arrays("hmm/known_prefixes", **keys, **constants)
        like[found["number"]] = found["prefix"]
        new = {
            name: column[[UNKNOWN] * len(words)]
            for name, column in trained._asdict().items()
            if name != "jumps"
        }
        new["prefix"], new["prefix_linked"] = trained.prefix[like], trained.prefix_linked[like]
        new["prefix_share"] = (
            new["frequency"] * trained.prefix_share[like] / trained.frequency[like]
        )
        new["low_bits"], new["high_bits"] = signatures(list(words), constants).T
        self._sides[side] = trained._replace(
            **{
                name: np.append(getattr(trained, name)[:first], column)
                for name, column in new.items()
            }
        )

    def evidence(self, pairs: Pairs, discount: float = 0.0) -> Evidence:
        source, target = self._sides["source"], self._sides["target"]
        prefixes = pairs._replace(
            generated=pairs.generated._replace(values=source.prefix[pairs.generated.values]),
            given=pairs.given._replace(values=target.prefix[pairs.given.values]),
        )
        count = self._counts.of_cells(pairs, 0.0, np.float32)
        prefix_count = self._prefix_counts.of_cells(prefixes, 0.0, np.float32)
        return Evidence(
            pairs, count, prefix_count, source, target, priors_of(self._record.constants), discount
        )


class HmmAligner(Aligner):
    needs_spellings = True
    links = "threshold"
    bytes_per_word = 90

    def __init__(self, store: Store, records: list[Record]) -> None:
        super().__init__(store, records)
        self._runs = {
            record.direction: Parameters(store, record)
            for record in records
            if not record.reverse or record.settings["independent"]
        }

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        assert tokens.spellings is not None
        # The directions differ only if training them apart was cut off between the two.
        prefix = min((run.trained[side].prefix for run in self._runs.values()), key=len)
        size, ids = len(prefix), tokens.ids.values.copy()
        is_new = prefix[np.where(ids < size, ids, UNKNOWN)] == UNKNOWN
        pieces, number = np.unique(tokens.piece[is_new], return_inverse=True)
        if len(pieces):
            ids[is_new] = size + number
            for run in self._runs.values():
                run.add_words(side, size, tokens.spellings.word[pieces])
        return Ragged(tokens.ids.start, ids)

    def posteriors(
        self, pairs: Pairs, directions: Sequence[str], purpose: Purpose
    ) -> list[Posteriors]:
        flipped = pairs.flipped()
        found = {d: _room(flipped if d == "reverse" else pairs, purpose) for d in directions}
        nothing = Found(np.zeros(0, np.float32), np.zeros(0), np.zeros(0, np.int32))
        for own, run in self._runs.items():
            served = {d: room for d, room in found.items() if d == own or d not in self._runs}
            if served:
                own_count = float(self.records[own].constants["own_count"])
                evidence = run.evidence(pairs, own_count if purpose == "score" else 0.0)
                forward, reverse = served.get("forward", nothing), served.get("reverse", nothing)
                passes.infer(evidence, flipped, forward, reverse)
        return [
            Posteriors(cell, log_p, best if len(best) else None)
            for cell, log_p, best in found.values()
        ]


def _room(pairs: Pairs, purpose: Purpose) -> Found:
    return Found(
        np.empty(pairs.first_cell[-1], np.float32),
        np.empty(len(pairs.first_cell) - 1),
        np.zeros(len(pairs.generated.values) if purpose == "viterbi" else 0, np.int32),
    )
