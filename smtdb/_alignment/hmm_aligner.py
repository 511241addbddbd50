"""Link posteriors and scores under a published HMM."""

from collections.abc import Sequence

import numpy as np

from smtdb._alignment import hmm_passes
from smtdb._alignment.batch import Aligner, Pairs, Posteriors, Purpose
from smtdb._alignment.hmm_chain import JUMPS, OTHER
from smtdb._alignment.hmm_passes import Evidence, Found, Side
from smtdb._alignment.lookup import PairTable
from smtdb._alignment.shards import dense_table
from smtdb._alignment.spelling import signatures
from smtdb._arrays import UNKNOWN, Array, Ragged
from smtdb._corpus.tokeniser import Tokens, texts
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

SIDES = ("source", "target")
PREFIX_LENGTH = 4
FREQUENT_WORDS = 50
JUMP_SHAPE = (OTHER + 1 + FREQUENT_WORDS, JUMPS)
# A pair that was trained on gave each of its links a count of at most about 1.
_OWN_COUNT = 1.0


def side_of(words: dict[str, Array], jumps: dict[str, Array]) -> Side:
    """`words` has a row for every id from 0 up."""
    return Side(**words, jumps=dense_table(jumps, JUMP_SHAPE, 1 / JUMPS))


class Parameters:
    """One training run's counts. A run that agrees serves both directions."""

    def __init__(self, store: Store, model_id: int) -> None:
        self._store = store
        self._counts = PairTable(store, model_id, "hmm_count")
        self._prefix_counts = PairTable(store, model_id, "hmm_prefix_count")
        self._trained = {
            side: side_of(
                store.arrays(
                    "hmm/words", table="model.coded.hmm_word", model_id=model_id, side=side
                ),
                store.arrays("align/parameter", model_id=model_id, kind=f"{side} jump"),
            )
            for side in SIDES
        }
        self._sides = dict(self._trained)

    def size(self, side: str) -> int:
        return len(self._trained[side].prefix)

    def add_words(self, side: str, words: Array) -> None:
        """Until the next call, the ids from size() on stand for these words, never trained on."""
        trained = self._trained[side]
        like = np.full(len(words), UNKNOWN)  # A trained word with the same prefix.
        with self._store.given("new_word", number=np.arange(len(words)), word=texts(list(words))):
            found = self._store.arrays(
                "hmm/prefixes", side=side, size=self.size(side), length=PREFIX_LENGTH
            )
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
        new["low_bits"], new["high_bits"] = signatures(list(words)).T
        self._sides[side] = trained._replace(
            **{name: np.append(getattr(trained, name), column) for name, column in new.items()}
        )

    def evidence(self, pairs: Pairs, discount: float = 0.0) -> Evidence:
        source, target = self._sides["source"], self._sides["target"]
        prefixes = pairs._replace(
            generated=pairs.generated._replace(values=source.prefix[pairs.generated.values]),
            given=pairs.given._replace(values=target.prefix[pairs.given.values]),
        )
        count = self._counts.of_links(pairs, 0.0, np.float32)
        prefix_count = self._prefix_counts.of_links(prefixes, 0.0, np.float32)
        return Evidence(pairs, count, prefix_count, source, target, discount)


class HmmAligner(Aligner):
    needs_spellings = True

    def __init__(self, store: Store, records: list[Record]) -> None:
        self._runs = {
            record.direction: Parameters(store, record.model_id)
            for record in records
            if not record.reverse or record.settings["independent"]
        }

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        assert tokens.spellings is not None
        size, ids = self._runs["forward"].size(side), tokens.ids.values.copy()
        is_new = (ids == UNKNOWN) | (ids >= size)
        pieces, number = np.unique(tokens.piece[is_new], return_inverse=True)
        if len(pieces):
            ids[is_new] = size + number
            for run in self._runs.values():
                run.add_words(side, tokens.spellings.word[pieces])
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
                evidence = run.evidence(pairs, _OWN_COUNT if purpose == "score" else 0.0)
                forward, reverse = served.get("forward", nothing), served.get("reverse", nothing)
                hmm_passes.infer(evidence, flipped, forward, reverse)
        return [
            Posteriors(link, log_p, best if len(best) else None)
            for link, log_p, best in found.values()
        ]


def _room(pairs: Pairs, purpose: Purpose) -> Found:
    return Found(
        np.empty(pairs.first_link[-1], np.float32),
        np.empty(len(pairs.first_link) - 1),
        np.zeros(len(pairs.generated.values) if purpose == "viterbi" else 0, np.int32),
    )
