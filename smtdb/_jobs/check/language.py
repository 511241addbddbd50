"""Whether a sentence is in its side's language, by the corpus's own words alone."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import FIRST_WORD, UNKNOWN, Array, Ragged, texts
from smtdb._corpus.tokens import Tokens
from smtdb._jobs.check.batch import BatchSide
from smtdb._store.engine import Store

# These were chosen on crawled pairs that people had judged, and on pairs spoilt on purpose.
_COMMON = 0.4  # The commonest words are those that make up this share of the text.
_NEUTRAL_WORDS = 2.0  # Of no language. Every sentence is taken to have them besides its own.
_NEUTRAL_AT_HOME = 0.9
_PRIOR_COUNT = 0.5
_MOST_NATS = 3  # That one word can say for its side, or against it.
_WORDS_AT_ONCE = 200_000


class LanguageSignals(NamedTuple):
    """Signs of which language a line is in. Each field has a value for each line."""

    at_home: Array  # How much its words keep the language's usual company, from 0 to about 1.
    own_side: Array  # How much commoner they are on this side than on the other, in nats.


class Language:
    """A foreign word seldom stands beside the commonest words, however often it occurs."""

    def __init__(self, store: Store, side: str) -> None:
        size = store.value("corpus/vocabulary_size", side=side)
        self._side = side
        count = np.zeros(size, np.float32)
        self._count_on_other_side = np.zeros(size, np.float32)
        self._is_word = np.zeros(size, bool)
        for first in range(0, size, _WORDS_AT_ONCE):
            last = first + _WORDS_AT_ONCE - 1
            some = store.arrays("check/words", side=side, first=first, last=last)
            count[some["word_id"]] = some["here"]
            self._count_on_other_side[some["word_id"]] = some["there"]
            self._is_word[some["word_id"]] = some["is_word"]
        self.tokens, self._other_tokens = np.maximum(store.row("check/totals", side=side), 1)

        counts = count * self._is_word
        self.rare_share = float((counts == 1).sum() / max(1, counts.sum()))  # Words seen once.
        order = np.argsort(-counts, kind="stable")
        enough = np.searchsorted(np.cumsum(counts[order], dtype=float), _COMMON * counts.sum())
        self._is_common = np.zeros(size, bool)
        self._is_common[order[: enough + 1]] = True
        # For each word, the sum of `_company` over its tokens in the sample, and their number.
        self._summed_company = np.zeros(size, np.float32)
        self._seen = np.zeros(size, np.float32)

    def learn(self, ids: Ragged) -> None:
        is_word = self._is_word[ids.values]
        company = self._company(ids, is_word) * is_word
        np.add.at(self._summed_company, ids.values, company.astype(np.float32))
        np.add.at(self._seen, ids.values, is_word.astype(np.float32))

    def _company(self, ids: Ragged, is_word: Array) -> Array:
        """For each token, how common the commonest words are in the rest of its line: about 1."""
        line = ids.owners()
        is_common = self._is_common[ids.values]
        common = np.bincount(line, is_common)[line] - is_common
        words = np.bincount(line, is_word)[line] - is_word
        company: Array = (common / _COMMON + _PRIOR_COUNT) / (words + _PRIOR_COUNT)
        return company

    def measure(self, store: Store, side: BatchSide, from_itself: Array) -> LanguageSignals:
        """`from_itself` is what each token's own pair has added to its count on the other side."""
        tokens = side.tokens
        is_word = side.is_word
        is_known = tokens.ids.values < len(self._is_word)
        ids = Ragged(tokens.ids.start, np.where(is_known, tokens.ids.values, UNKNOWN))

        company = self._summed_company[ids.values] + self._company(ids, is_word)
        company /= self._seen[ids.values] + 1
        at_home = side.total(np.minimum(company, 1) * is_word) + _NEUTRAL_WORDS * _NEUTRAL_AT_HOME

        there = np.maximum(self._on_other_side(store, tokens, ids) - from_itself, 0)
        there *= self.tokens / self._other_tokens
        odds = np.log((side.support.seen + _PRIOR_COUNT) / (there + _PRIOR_COUNT))
        words = side.word_counts + _NEUTRAL_WORDS
        return LanguageSignals(
            at_home=at_home / words,
            own_side=side.total(np.clip(odds, -_MOST_NATS, _MOST_NATS) * is_word) / words,
        )

    def _on_other_side(self, store: Store, tokens: Tokens, ids: Ragged) -> Array:
        """Each token's count on the other side.

        Words that this side has never had must be looked up.
        """
        counts: Array = self._count_on_other_side[ids.values]
        is_new = ids.values < FIRST_WORD
        if is_new.any():
            pieces, index = tokens.different_pieces(is_new)
            words = texts([piece.word for piece in pieces])
            with store.given("batch_word", number=np.arange(len(words)), word=words):
                found = store.arrays("check/on_other_side", side=self._side)
            counts[is_new] = np.bincount(found["number"], found["count"], len(words))[index]
        return counts
