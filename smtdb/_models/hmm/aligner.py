"""Posteriors and scores under a saved HMM."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from smtdb._aligning.aligner import Aligner, Posteriors, Purpose
from smtdb._arrays import UNKNOWN, Array, Ragged
from smtdb._corpus.tokeniser import Tokens, texts
from smtdb._em.cells import Pairs
from smtdb._em.pair_table import Chains, PairTable
from smtdb._em.shards import dense
from smtdb._intrinsics import LANES
from smtdb._models.classifier.features import Batch
from smtdb._models.classifier.inputs import batch_of
from smtdb._models.classifier.saved import Classifier
from smtdb._models.hmm import passes
from smtdb._models.hmm.chain import OTHER, Chain, Jumps
from smtdb._models.hmm.passes import (
    AGREE,
    FORWARD,
    HMM,
    REVERSE,
    VITERBI,
    WORD,
    Evidence,
    Priors,
    Side,
)
from smtdb._models.hmm.spelling import signatures
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

SIDES = ("source", "target")
_WORDS_AT_ONCE = 200_000


class Counts(Protocol):
    def of_cells(self, pairs: Pairs, floor: float, chains: Chains | None = None) -> Array: ...


class Language(NamedTuple):
    words: Array  # A WORD for each id.
    jumps: Array


def jump_shape(constants: Mapping[str, Any]) -> tuple[int, int]:
    return OTHER + 1 + constants["frequent_words"], 2 * constants["longest_jump"] + 1


def read_languages(store: Store, record: Record, words: str, jumps: str) -> list[Language]:
    """From tables like hmm_word and jump. An id that has no row gets the unknown word's."""
    languages = []
    for side in SIDES:
        keys = {"table": words, "model_id": record.model_id, "side": side}
        table = np.zeros(store.value("hmm/last_word", **keys) + 1, WORD)
        for first in range(0, len(table), _WORDS_AT_ONCE):
            some = store.arrays("hmm/word_rows", first=first, count=_WORDS_AT_ONCE, **keys)
            ids = some.pop("word_id")
            for name, values in some.items():
                table[name][ids] = values
        table[table["frequency"] == 0] = table[UNKNOWN]
        keys |= {"table": jumps, "longest_jump": record.constants["longest_jump"]}
        rows = store.arrays("hmm/jump_rows", **keys)
        languages.append(Language(table, dense(rows, jump_shape(record.constants))))
    return languages


def saved_tables(store: Store, record: Record) -> tuple[Counts, Counts]:
    words = PairTable(store, record.model_id, "pair_count", np.float32)
    return words, PairTable(store, record.model_id, "prefix_count", np.float32)


def evidence_of(
    pairs: Pairs,
    words: Sequence[Array],
    tables: Sequence[tuple[Counts, Counts]],
    jumps: Sequence[Jumps],
    priors: Priors,
    chains: Chains | None = None,
) -> Evidence:
    """`words` has each side's WORD for each token. The tables' counts are added up."""
    sides = pairs.generated, pairs.given
    prefixes = (
        x._replace(values=own["prefix"].copy()) for x, own in zip(sides, words, strict=True)
    )
    by_prefix, counts = Pairs(next(prefixes), next(prefixes), pairs.first_cell), list[Array]()
    for by_word, of_prefixes in tables:
        more = [by_word.of_cells(pairs, 0.0, chains), of_prefixes.of_cells(by_prefix, 0.0)]
        counts = list(map(np.add, counts, more)) if counts else more
    counts = counts or [np.zeros(pairs.first_cell[-1], np.float32)] * 2
    longest = max(int(side.lengths().max()) for side in sides)
    source, target = (Side.of(sides[k].start, words[k], jumps[k], longest) for k in (0, 1))
    return Evidence(
        pairs.first_cell,
        counts[0][None],
        counts[1][None],
        source,
        target,
        priors,
        Chain.up_to(longest),
    )


def priors_of(constants: Mapping[str, Any], discount: float = 0.0) -> Priors:
    return Priors(*(float(constants.get(name, discount)) for name in Priors._fields))


def jumps_of(
    languages: list[Language], constants: Mapping[str, Any], is_counted: bool
) -> list[Jumps]:
    shares = float(constants["p_null"]), float(constants["uniform_share"])
    return [Jumps.of(language.jumps, *shares, is_counted) for language in languages]


def inferred(
    pairs: Pairs, evidence: Evidence, ways: list[str], purpose: Purpose
) -> dict[str, Posteriors]:
    sizes = {way: pairs.facing(way).first_cell[-1] for way in ways}
    cells = {w: np.empty((1, sizes.get(w, 0) + LANES), np.float32) for w in ("forward", "reverse")}
    whose = AGREE if ways[1:] else REVERSE if ways == ["reverse"] else FORWARD
    passes.infer(evidence, VITERBI if purpose == "viterbi" else HMM, whose, *cells.values())
    found = {}
    for way in ways:
        side = evidence.target if way == "reverse" else evidence.source
        best = side.best if purpose == "viterbi" else None
        found[way] = Posteriors(cells[way][0, :-LANES], side.log_probability, best)
    return found


def classifier_batch(pairs: Pairs, evidence: Evidence, languages: list[Language]) -> Batch:
    cells = [
        own.cell for own in inferred(pairs, evidence, ["forward", "reverse"], "posteriors").values()
    ]
    counts = [evidence.word_count[0], evidence.prefix_count[0]]
    rarest = [language.words["frequency"][UNKNOWN] for language in languages]
    return batch_of(pairs, cells, counts, [evidence.source.words, evidence.target.words], rarest)


class _Parameters:
    """One training run's counts. A run that agrees serves both directions."""

    def __init__(self, store: Store, record: Record) -> None:
        self._store, self._record, self._tables = store, record, saved_tables(store, record)
        self.languages = store.remember(
            ("hmm_word", record.model_id),
            lambda: read_languages(store, record, "model.coded.hmm_word", "model.coded.jump"),
        )
        self._jumps = jumps_of(self.languages, record.constants, False)
        self._new = [(len(language.words), np.zeros(0, WORD)) for language in self.languages]

    def add_words(self, side: int, first: int, words: list[str]) -> None:
        """Until the next call, the ids from `first` on stand for these new words."""
        trained, constants = self.languages[side].words, self._record.constants
        like = np.full(len(words), UNKNOWN)  # A trained word with the same prefix.
        with self._store.given("new_word", number=np.arange(len(words)), word=texts(words)):
            keys = {"model_id": self._record.model_id, "side": SIDES[side]}
            found = self._store.arrays("hmm/known_prefixes", **keys, **constants)
        like[found["number"]] = found["prefix"]
        new, like = trained[[UNKNOWN] * len(words)], trained[like]
        new["prefix"], new["prefix_linked"] = like["prefix"], like["prefix_linked"]
        new["prefix_share"] = new["frequency"] * like["prefix_share"] / like["frequency"]
        new["low_bits"], new["high_bits"] = signatures(words, constants).T
        self._new[side] = first, new

    def evidence(self, pairs: Pairs, discount: float) -> Evidence:
        words = []
        for side, language, (first, new) in zip(pairs[:2], self.languages, self._new, strict=True):
            words.append(own := language.words.take(side.values, mode="clip"))
            is_new = side.values >= first
            own[is_new] = new[side.values[is_new] - first]
        priors = priors_of(self._record.constants, discount)
        return evidence_of(pairs, words, [self._tables], self._jumps, priors)


class HmmAligner(Aligner):
    links = "threshold"
    bytes_per_word = 60

    def __init__(self, store: Store, records: list[Record]) -> None:
        super().__init__(store, records)
        self._runs = {
            record.direction: _Parameters(store, record)
            for record in records
            if not record.reverse or record.settings["independent"]
        }
        record = self.records["forward"]
        self.has_gold, self.is_slow = "gold" in record.settings, "encoder" in record.settings
        self.refines = self.is_slow or bool(record.facts.get("trust"))
        if self.refines:
            self.threshold, self._classifier = (
                record.constants["link_threshold"],
                Classifier(store, record),
            )

    def refined(self, pairs: Pairs, text: tuple[Tokens, Tokens], rows: Array) -> list[Array]:
        run = self._runs["forward"]
        batch = classifier_batch(pairs, run.evidence(pairs, 0.0), run.languages)
        self._classifier.decide(batch, text, rows)
        return [batch.forward, batch.reverse]

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        # The directions differ only if training them apart was cut off between the two.
        known = min(
            (run.languages[SIDES.index(side)].words for run in self._runs.values()), key=len
        )
        size, ids = len(known), tokens.ids.values.copy()
        is_new = known["prefix"][np.where(ids < size, ids, UNKNOWN)] == UNKNOWN
        pieces, number = np.unique(tokens.cut.pieces.values[is_new], return_inverse=True)
        if len(pieces):
            ids[is_new], words = size + number, [tokens.pieces[k].word for k in pieces.tolist()]
            for run in self._runs.values():
                run.add_words(SIDES.index(side), size, words)
        return Ragged(tokens.ids.start, ids)

    def posteriors(
        self, pairs: Pairs, directions: Sequence[str], purpose: Purpose
    ) -> list[Posteriors]:
        found: dict[str, Posteriors] = {}
        for own, run in self._runs.items():
            served = [way for way in directions if way == own or way not in self._runs]
            if not served:
                continue
            own_count = float(self.records[own].constants["own_count"])
            evidence = run.evidence(pairs, own_count if purpose == "score" else 0.0)
            found |= inferred(pairs, evidence, served, purpose)
        return [found[way] for way in directions]
