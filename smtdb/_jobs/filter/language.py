"""Whether a sentence is in its side's language, by the corpus's own words alone."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import FIRST_WORD, UNKNOWN, Array, Ragged, texts
from smtdb._corpus.tokens import Tokens
from smtdb._store.engine import Store

# These were chosen on the same pairs as the numbers in standard.py.
_COMMON = 0.4  # The commonest words are those that make up this share of the text.
_NEUTRAL_WORDS = 2.0  # Of no language. Every sentence is taken to have them besides its own.
_NEUTRAL_AT_HOME = 0.9
_PRIOR_COUNT = 0.5
_MOST_NATS = 3  # That one word can say for its side, or against it.
_WORDS_AT_ONCE = 200_000


class LanguageSignals(NamedTuple):
    """Signs of which language a line is in. Each field has a value for each line."""

    log_p: Array  # Under the words' frequencies alone.
    at_home: Array  # How much its words keep the language's usual company, from 0 to about 1.
    own_side: Array  # How much commoner they are on this side than on the other, in nats.


class Language:
    """A foreign word seldom stands beside the commonest words, however often it occurs."""

    def __init__(self, store: Store, side: str) -> None:
        size = store.value("corpus/vocabulary_size", side=side)
        self._side = side
        self._count = np.zeros(size, np.float32)
        self._count_on_other_side = np.zeros(size, np.float32)
        self._is_word = np.zeros(size, bool)
        self.is_lower = np.zeros(size + 1, bool)  # Ever. The last stands for new words.
        for first in range(0, size, _WORDS_AT_ONCE):
            last = first + _WORDS_AT_ONCE - 1
            some = store.arrays("filter/words", side=side, first=first, last=last)
            self._count[some["word_id"]] = some["own"]
            self._count_on_other_side[some["word_id"]] = some["other"]
            self._is_word[some["word_id"]] = some["is_word"]
            self.is_lower[some["word_id"]] = some["is_lower"]
        self._total, self._other_total = np.maximum(store.row("filter/totals", side=side), 1)

        counts = self._count * self._is_word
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

    def measure(self, store: Store, tokens: Tokens, is_word: Array) -> LanguageSignals:
        is_known = tokens.ids.values < len(self._is_word)
        ids = Ragged(tokens.ids.start, np.where(is_known, tokens.ids.values, UNKNOWN))
        line = ids.owners()

        def by_line(values: Array) -> Array:
            return np.bincount(line, values, len(tokens.lines))

        company = self._summed_company[ids.values] + self._company(ids, is_word)
        company /= self._seen[ids.values] + 1
        at_home = by_line(np.minimum(company, 1) * is_word) + _NEUTRAL_WORDS * _NEUTRAL_AT_HOME

        count = self._count[ids.values]
        here = np.maximum(count - 1, 0)  # Without this very token.
        there = self._on_other_side(store, tokens, ids) * self._total / self._other_total
        odds = np.log((here + _PRIOR_COUNT) / (there + _PRIOR_COUNT))
        words = by_line(is_word) + _NEUTRAL_WORDS
        return LanguageSignals(
            log_p=by_line(np.log(np.maximum(count, 1) / self._total)),
            at_home=at_home / words,
            own_side=by_line(np.clip(odds, -_MOST_NATS, _MOST_NATS) * is_word) / words,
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
                found = store.arrays("filter/on_other_side", side=self._side)
            counts[is_new] = np.bincount(found["number"], found["count"], len(words))[index]
        return counts
