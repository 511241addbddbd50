"""Whether a sentence is in its side's language, by the corpus's own words alone."""

import numpy as np

from smtdb._arrays import FIRST_WORD, UNKNOWN, Array, Ragged
from smtdb._corpus.tokeniser import Tokens, texts
from smtdb._store.engine import Store

_COMMON = 0.4  # The commonest words are those that make up this share of the text.
_NEUTRAL = 2.0  # Words of no language, which every sentence is taken to have besides its own.


class Language:
    """A foreign word seldom stands beside the commonest words, however often it occurs."""

    def __init__(self, store: Store, side: str) -> None:
        self._side, size = side, store.value("corpus/vocabulary_size", side=side)
        self._counts, self._is_word = np.zeros((2, size), np.float32), np.zeros(size, bool)
        self.is_lower = np.zeros(size + 1, bool)  # Ever. The last stands for new words.
        for first in range(0, size, 200_000):
            some = store.arrays("filter/words", side=side, first=first, last=first + 199_999)
            self._counts[:, some["word_id"]] = some["own"], some["other"]
            self._is_word[some["word_id"]] = some["is_word"]
            self.is_lower[some["word_id"]] = some["is_lower"]
        self._totals = np.maximum(store.row("filter/totals", side=side), 1)
        counts = self._counts[0] * self._is_word
        self.rare_share = float((counts == 1).sum() / max(1, counts.sum()))  # Words seen once.
        order = np.argsort(-counts, kind="stable")
        enough = np.searchsorted(np.cumsum(counts[order], dtype=float), _COMMON * counts.sum())
        self._is_common = np.zeros(size, bool)
        self._is_common[order[: enough + 1]] = True
        self._company = np.zeros((2, size), np.float32)  # Its sum, and the number of tokens.

    def learn(self, ids: Ragged) -> None:
        is_word = self._is_word[ids.values]
        for sums, more in zip(self._company, (self._beside(ids, is_word), is_word), strict=True):
            np.add.at(sums, ids.values, (more * is_word).astype(np.float32))

    def _beside(self, ids: Ragged, is_word: Array) -> Array:
        """For each token, how common the commonest words are in the rest of its line: about 1."""
        owners, is_common = ids.owners(), self._is_common[ids.values]
        common, words = (np.bincount(owners, x)[owners] - x for x in (is_common, is_word))
        beside: Array = (common / _COMMON + 0.5) / (words + 0.5)
        return beside

    def measure(self, store: Store, tokens: Tokens, is_word: Array) -> tuple[Array, Array, Array]:
        """For each line: log p under the words' frequencies; how much at home its words are, from 0
        to about 1; and how much commoner they are on this side than on the other, in nats."""
        ids = Ragged(
            tokens.ids.start,
            np.where(tokens.ids.values < len(self._is_word), tokens.ids.values, UNKNOWN),
        )
        owners, size, (own, other) = ids.owners(), len(tokens.lines), self._counts[:, ids.values]
        if (is_new := ids.values < FIRST_WORD).any():
            pieces, index = np.unique(tokens.cut.pieces.values[is_new], return_inverse=True)
            words = texts([tokens.pieces[k].word for k in pieces.tolist()])
            with store.given("batch_word", number=np.arange(len(words)), word=words):
                found = store.arrays("filter/on_other_side", side=self._side)
            other[is_new] = np.bincount(found["number"], found["count"], len(words))[index]
        summed, seen = self._company[:, ids.values]
        company = (summed + self._beside(ids, is_word)) / (seen + 1)
        odds = np.log(
            (np.maximum(own - 1, 0) + 0.5) / (other * self._totals[0] / self._totals[1] + 0.5)
        )
        words = np.bincount(owners, is_word, size) + _NEUTRAL
        return (
            np.bincount(owners, np.log(np.maximum(own, 1) / self._totals[0]), size),
            (np.bincount(owners, np.minimum(company, 1) * is_word, size) + _NEUTRAL * 0.9) / words,
            np.bincount(owners, np.clip(odds, -3, 3) * is_word, size) / words,
        )
