"""Tell function words, in any language, by their being short and frequent."""

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.tokeniser import Tokens
from smtdb._store.engine import Store

CONTENT, FUNCTION, NUMBER, SIGN = range(4)  # A protected span counts as a number.
_FREQUENT, _OFTEN, _SHORT = 0.0025, 20, 4  # A share of the text, a count, and letters.


class WordKinds:
    def __init__(self, store: Store, side: str) -> None:
        ids, counts = store.arrays("corpus/word_counts", side=side).values()
        self._counts = np.bincount(ids, counts, ids.max(initial=0) + 2).astype(np.float32)
        self._frequent = max(_FREQUENT * counts.sum(), _OFTEN)

    def counts(self, tokens: Tokens) -> Array:
        return self._counts.take(tokens.ids.values, mode="clip")

    def of(self, tokens: Tokens) -> Array:
        letters, digits, size = tokens.of_pieces(
            lambda piece: piece.word.isalpha() or any(map(str.isalpha, piece.word)),
            lambda piece: piece.word[-1].isalnum(),
            lambda piece: len(piece.word),
        )
        is_function = (self.counts(tokens) > self._frequent) & (size <= _SHORT)
        cases = [tokens.kind > 0, (letters > 0) & is_function, letters > 0, digits > 0]
        return np.select(cases, [NUMBER, FUNCTION, CONTENT, NUMBER], SIGN)
