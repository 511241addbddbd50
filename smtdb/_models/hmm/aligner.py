"""Posteriors and scores under a saved HMM."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner, ByDirection, LinkCounts, Posteriors, Purpose
from smtdb._arrays import SIDES, UNKNOWN, Array, Both, Ragged, texts
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._em.cells import CodedPairs
from smtdb._models.classifier.saved import Classifier
from smtdb._models.hmm.parameters import (
    CountTables,
    HmmParameters,
    as_prefixes,
    inferred,
    read_sides,
)
from smtdb._models.hmm.passes import WORD, Evidence
from smtdb._models.hmm.spelling import signatures
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store


class _NewWords(NamedTuple):
    """Words of the current batch that training never saw."""

    first_id: int
    words: Array  # A WORD for each.


class _SavedRun:
    """One training run's parameters. A run that agrees serves both directions."""

    def __init__(self, store: Store, record: Record) -> None:
        self._store = store
        self._record = record
        sides = store.remember(
            ("hmm_word", record.model_id),
            lambda: read_sides(store, record, "model.coded.hmm_word", "model.coded.jump"),
        )
        self.parameters = HmmParameters(sides, [CountTables.saved(store, record)], record.constants)
        self._jumps = self.parameters.jumps()
        self._new = {side: _NewWords(len(self.words(side)), np.zeros(0, WORD)) for side in SIDES}

    def words(self, side: str) -> Array:
        return self.parameters.sides.of(side).words

    def add_words(self, side: str, first_id: int, spellings: list[str]) -> None:
        """Until the next call, the ids from `first_id` on stand for these new words."""
        constants = self._record.constants
        with self._store.given("new_word", number=np.arange(len(spellings)), word=texts(spellings)):
            known = self._store.arrays(
                "hmm/known_prefixes", model_id=self._record.model_id, side=side, **constants
            )
        model_ids = np.full(len(spellings), UNKNOWN)  # Of a trained word with the same prefix.
        model_ids[known["number"]] = known["prefix"]
        models = self.words(side)[model_ids]
        new = self.words(side)[[UNKNOWN] * len(spellings)]
        new["prefix"] = models["prefix"]
        new["prefix_linked"] = models["prefix_linked"]
        new["prefix_share"] = new["frequency"] * models["prefix_share"] / models["frequency"]
        new["low_bits"], new["high_bits"] = signatures(spellings, constants)
        self._new[side] = _NewWords(first_id, new)

    def evidence(self, pairs: CodedPairs, discount: float = 0.0) -> Evidence:
        words = Both(
            self.of_tokens("source", pairs.generated.values),
            self.of_tokens("target", pairs.given.values),
        )
        return self.parameters.evidence(pairs, words, self._jumps, discount)

    def of_tokens(self, side: str, ids: Array) -> Array:
        """A WORD for each token."""
        new = self._new[side]
        words = self.words(side).take(ids, mode="clip")
        is_new = ids >= new.first_id
        words[is_new] = new.words[ids[is_new] - new.first_id]
        return words


class HmmAligner(Aligner):
    links = "threshold"
    bytes_per_word = 60

    def __init__(self, store: Store, records: list[Record]) -> None:
        super().__init__(store, records)
        self._runs = {
            record.direction: _SavedRun(store, record)
            for record in records
            if not record.reverse or record.settings["independent"]
        }
        record = self.records["forward"]
        self.has_gold = bool(record.settings["gold"])
        self.is_slow = bool(record.settings["encoder"])
        self.refines = self.is_slow or bool(record.facts.get("trust"))
        if self.refines:
            self.threshold = record.constants["link_threshold"]
            self._classifier = Classifier(store, record)

    def refined(self, pairs: CodedPairs, text: PairTokens, rows: Array) -> ByDirection:
        run = self._runs["forward"]
        batch = run.parameters.link_batch(pairs, run.evidence(pairs))
        self._classifier.decide(batch, text, rows)
        no_scores = np.zeros(0)
        return {
            "forward": Posteriors(batch.forward, no_scores),
            "reverse": Posteriors(batch.reverse, no_scores),
        }

    def link_counts(self, pairs: CodedPairs) -> list[LinkCounts]:
        run = self._runs["forward"]
        evidence = run.evidence(pairs)
        words = Both(evidence.source.words, evidence.target.words)
        seen = Both(
            self.seen("source", pairs.generated.values), self.seen("target", pairs.given.values)
        )
        prefix_seen = Both(
            self._prefix_seen("source", words.source), self._prefix_seen("target", words.target)
        )
        return [
            LinkCounts(pairs, "forward", evidence.word_count[0], *seen),
            LinkCounts(
                as_prefixes(pairs, words), "forward", evidence.prefix_count[0], *prefix_seen
            ),
        ]

    def seen(self, side: str, ids: Array) -> Array:
        """How often training saw each token's word. The unknown word has the frequency of one."""
        run = self._runs["forward"]
        known = run.words(side)
        counts = run.of_tokens(side, ids)["frequency"] / known["frequency"][UNKNOWN]
        return np.where(ids < len(known), counts, np.float32(0))

    def _prefix_seen(self, side: str, words: Array) -> Array:
        of_one = self._runs["forward"].words(side)["frequency"][UNKNOWN]
        counts = words["frequency"] / words["prefix_share"] / of_one
        return np.where(words["prefix"] == UNKNOWN, np.float32(0), counts)

    def linked_shares(self, side: str, ids: Array) -> Array:
        words = self._runs["forward"].of_tokens(side, ids)
        shares = (words["prefix_linked"] + 1) / (self._prefix_seen(side, words) + 1)
        return np.asarray(np.minimum(shares, 1))

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        # The runs' words differ only if training them apart was cut off between the two.
        known = min((run.words(side) for run in self._runs.values()), key=len)
        ids = tokens.ids.values.copy()
        is_new = known["prefix"][np.where(ids < len(known), ids, UNKNOWN)] == UNKNOWN
        pieces, number = tokens.different_pieces(is_new)
        if pieces:
            ids[is_new] = len(known) + number
            for run in self._runs.values():
                run.add_words(side, len(known), [piece.word for piece in pieces])
        return Ragged(tokens.ids.start, ids)

    def posteriors(
        self, pairs: CodedPairs, directions: Sequence[str], purpose: Purpose
    ) -> ByDirection:
        found: ByDirection = {}
        for trained, run in self._runs.items():
            served = [way for way in directions if way == trained or way not in self._runs]
            if not served:
                continue
            discount = self.records[trained].constants["own_count"] if purpose == "score" else 0.0
            found |= inferred(pairs, run.evidence(pairs, discount), served, purpose)
        return found
