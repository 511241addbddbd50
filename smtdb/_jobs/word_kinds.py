"""What a corpus shows of its words, in any language: which of them keep together, and which are
function words, by their being short, frequent, and in any company."""

import numpy as np
import regex

from smtdb._arrays import NULL, Array, packed, unpacked
from smtdb._corpus.stored import LineRange, coded_lines
from smtdb._corpus.tokens import Tokens
from smtdb._store.engine import Store
from smtdb._text.cutting import Piece
from smtdb._text.unspaced import HAN_CHARACTER

CONTENT, FUNCTION, NUMBER, SIGN = range(4)  # A protected span counts as a number.

_LEAST_SHARE = 0.0025  # Of the text.
_LEAST_COUNT = 20
_MOST_LETTERS = 4
_MOST_WITH_ONE_NEIGHBOUR = 0.7  # Of its uses. A word with more is part of a fixed term.
HAN_LETTERS = 3
_NUMBER = r"\pN[\pN.,:]*"
_ANY_NUMBER = NULL  # Numbers count as one word, so that a unit can keep to them.
_SAMPLE_PAIRS = 10_000
_LONGEST_SAMPLED = 200


def has_letter(piece: Piece) -> bool:
    return piece.word.isalpha() or any(map(str.isalpha, piece.word))


def has_capital(piece: Piece) -> bool:
    return piece.spelling[0].isupper()


def is_one_han(piece: Piece) -> bool:
    return bool(HAN_CHARACTER.fullmatch(piece.word))


def word_length(piece: Piece) -> int:
    """In letters, of which a Chinese character is worth several."""
    return len(piece.word) + (HAN_LETTERS - 1) * len(HAN_CHARACTER.findall(piece.word))


def _ends_in_letter_or_digit(piece: Piece) -> bool:
    return piece.word[-1:].isalnum()


def _is_number(piece: Piece) -> bool:
    return bool(regex.fullmatch(_NUMBER, piece.word))


def _has_apostrophe_at_an_end(piece: Piece) -> bool:
    return piece.word.startswith("'") or piece.word.endswith("'")


def clitics(tokens: Tokens) -> Array:
    """Whether each token is a clitic, as 'll and qu' are unless an apostrophe is a letter."""
    is_punctuation = set("'’").isdisjoint(tokens.settings.word_characters)
    return (tokens.of_pieces(_has_apostrophe_at_an_end) > 0) & is_punctuation


def _with_previous(ids: Array) -> Array:
    return packed(np.roll(ids, 1), ids)


class WordKinds:
    def __init__(self, store: Store, side: str) -> None:
        ids, counts = store.arrays("corpus/word_counts", side=side).values()
        # The last stands for new words.
        self._counts = np.bincount(ids, counts, ids.max(initial=0) + 2).astype(np.float32)
        self._is_free = self._counts > max(_LEAST_SHARE * counts.sum(), _LEAST_COUNT)

        size = store.value("corpus/size")
        every = max(1, size // _SAMPLE_PAIRS)
        sample = coded_lines(store, LineRange(1, size), _LONGEST_SAMPLED, every)
        words = (sample.target if side == "target" else sample.source).values
        numbers = store.arrays("corpus/numbers", side=side, pattern=_NUMBER)["word_id"]
        words = np.where(np.isin(words, numbers), _ANY_NUMBER, words)
        seen = np.bincount(words, minlength=len(self._counts))
        self._neighbours, together = np.unique(_with_previous(words), return_counts=True)
        first, second = unpacked(self._neighbours)
        for word in (first, second):
            self._is_free[word[together > _MOST_WITH_ONE_NEIGHBOUR * seen[word]]] = False
        self._cohesion = (together - 1) / np.sqrt(seen[first] * seen[second])

    def cohesion(self, tokens: Tokens) -> Array:
        """From 0 to 1: how much each token's word and the one before it keep to each other."""
        if not len(self._neighbours):
            return np.zeros(len(tokens.kind))
        is_number = tokens.of_pieces(_is_number) > 0
        keys = _with_previous(np.where(is_number, _ANY_NUMBER, tokens.ids.values))
        places = np.minimum(np.searchsorted(self._neighbours, keys), len(self._neighbours) - 1)
        is_known = (self._neighbours[places] == keys) & (tokens.ids.places() > 0)
        return np.where(is_known, self._cohesion[places], 0)

    def counts(self, tokens: Tokens) -> Array:
        return self._counts.take(tokens.ids.values, mode="clip")

    def of(self, tokens: Tokens) -> Array:
        is_word = tokens.of_pieces(has_letter) > 0
        is_number = tokens.of_pieces(_ends_in_letter_or_digit) > 0
        is_short = tokens.of_pieces(word_length) <= _MOST_LETTERS
        is_free = self._is_free.take(tokens.ids.values, mode="clip")
        is_function = (is_free & is_short) | clitics(tokens)
        cases = [tokens.kind > 0, is_word & is_function, is_word, is_number]
        return np.select(cases, [NUMBER, FUNCTION, CONTENT, NUMBER], SIGN)
