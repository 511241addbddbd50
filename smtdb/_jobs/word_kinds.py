"""Tell function words, in any language, by their being short, frequent, and in any company."""

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.cutting import Piece
from smtdb._corpus.stored import coded_pairs
from smtdb._corpus.tokeniser import Tokens
from smtdb._store.engine import Store

CONTENT, FUNCTION, NUMBER, SIGN = range(4)  # A protected span counts as a number.
_FREQUENT, _OFTEN, _SHORT = 0.0025, 20, 4  # A share of the text, a count, and letters.
_BOUND, _SAMPLE = 0.7, 10_000  # It does not have one neighbour so often, in so many pairs.


def has_letter(piece: Piece) -> bool:
    return piece.word.isalpha() or any(map(str.isalpha, piece.word))


def has_capital(piece: Piece) -> bool:
    return piece.spelling[0].isupper()


def clitics(tokens: Tokens) -> Array:
    """As 'll and qu' are, unless an apostrophe is a letter."""
    (found,) = tokens.of_pieces(lambda piece: "'" in (piece.word[:1], piece.word[-1:]))
    return (found > 0) & (not {*"'’"} & {*tokens.settings.word_characters})


class WordKinds:
    def __init__(self, store: Store, side: str) -> None:
        ids, counts = store.arrays("corpus/word_counts", side=side).values()
        self._counts = np.bincount(ids, counts, ids.max(initial=0) + 2).astype(np.float32)
        self._is_free = self._counts > max(_FREQUENT * counts.sum(), _OFTEN)
        size = store.value("corpus/size")
        _, *sides = coded_pairs(store, 1, size, 200, max(1, size // _SAMPLE))
        words = sides[side == "target"].values.astype(np.int64)
        seen = np.bincount(words, minlength=len(self._counts))
        for step in (-1, 1):
            keys, together = np.unique(words << 32 | np.roll(words, step), return_counts=True)
            self._is_free[keys[together > _BOUND * seen[keys >> 32]] >> 32] = False

    def counts(self, tokens: Tokens) -> Array:
        return self._counts.take(tokens.ids.values, mode="clip")

    def of(self, tokens: Tokens) -> Array:
        letters, digits, size = tokens.of_pieces(
            has_letter,
            lambda piece: piece.word[-1:].isalnum(),
            lambda piece: len(piece.word),
        )
        is_function = self._is_free.take(tokens.ids.values, mode="clip") & (
            size <= _SHORT
        ) | clitics(tokens)
        cases = [tokens.kind > 0, (letters > 0) & is_function, letters > 0, digits > 0]
        return np.select(cases, [NUMBER, FUNCTION, CONTENT, NUMBER], SIGN)
