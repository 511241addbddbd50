"""Words in the scripts that put no spaces between them.

A run is a stretch of such letters. It is cut by a list of words that the database has stored, and
by nothing else, so it is cut alike on any machine and with any later library.
"""

import unicodedata
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import regex

from smtdb._arrays import Array, Ragged, starts
from smtdb._store.engine import Store

# Han comes first: each of its characters can be a word, where the others' are only sounds.
_SCRIPTS = (
    *(r"\p{Han}", r"\p{Hiragana}", r"\p{Katakana}ーｰﾞﾟ"),
    *(r"\p{Thai}", r"\p{Lao}", r"\p{Khmer}", r"\p{Myanmar}"),
)
NO_SCRIPT = 0
HAN = 1
ANY_SCRIPT = -1  # That of a mark, which goes with the letter before it.

LETTER = rf"(?:(?=[\pL\pM〇])[{''.join(_SCRIPTS)}])"
RUN = regex.compile(rf"{LETTER}(?:{LETTER}|\pM)*+")
# Marks, vowels that are written after their consonant, small kana, and signs of length.
_ENDS_A_SYLLABLE = regex.compile(r"[\pMะาำๅະາຳຽーｰﾞﾟ々ゝゞヽヾぁぃぅぇぉゃゅょァィゥェォャュョッ]")
# Vowels that are written before their consonant, and the signs that stack two consonants.
_NEEDS_MORE = regex.compile("[เแโใไເແໂໃໄั\u17d2\u1039]")


class Letters(NamedTuple):
    """A text, with an item for each of its characters."""

    code: Array
    script: Array
    may_start: Array  # A word.
    may_end: Array

    @classmethod
    def of(cls, text: str) -> "Letters":
        codes = _code_points(text)
        different = np.flatnonzero(np.bincount(codes, minlength=1))
        table = np.zeros((3, different.max(initial=0) + 1), np.int8)
        for code in different.tolist():
            table[:, code] = _traits(chr(code))
        return cls(codes, *table.take(codes, axis=1))


@cache
def _traits(character: str) -> tuple[int, bool, bool]:
    """As in Letters."""
    script = NO_SCRIPT
    if regex.match(r"\pM", character):
        script = ANY_SCRIPT
    elif RUN.match(character):
        is_in = [bool(regex.match(f"[{letters}]", character)) for letters in _SCRIPTS]
        script = HAN + is_in.index(True)
    return script, not _ENDS_A_SYLLABLE.match(character), not _NEEDS_MORE.match(character)


def _code_points(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.int32)


class WordList(NamedTuple):
    """The words of one side, in order. A run is cut into those whose costs add up to least."""

    words: Ragged  # As code points.
    costs: Array

    @classmethod
    def of(cls, cost_of_word: Mapping[str, float]) -> "WordList":
        decomposed = {unicodedata.normalize("NFD", word): x for word, x in cost_of_word.items()}
        every = decomposed | dict(cost_of_word)
        words = sorted(every)
        lengths = np.fromiter(map(len, words), np.int64)
        costs = np.fromiter(map(every.__getitem__, words), np.float64)
        return cls(Ragged(starts(lengths), _code_points("".join(words))), costs)

    @classmethod
    def stored(cls, store: Store, side: str) -> "WordList":
        return store.remember(("word list", side), lambda: cls.of(stored_costs(store, side)))

    def spaced(self, text: str) -> str:
        """The text, with a space between each two words of a run."""
        from smtdb._text.word_starts import word_starts

        letters = Letters.of(text)
        places = np.flatnonzero(word_starts(letters, self))
        codes = np.insert(letters.code, places, ord(" "))
        return codes.tobytes().decode("utf-32-le", "surrogatepass")


def spaced_at(text: str, places: list[int]) -> str:
    return " ".join(text[start:end] for start, end in pairwise([0, *places, len(text)]))


def stored_costs(store: Store, side: str) -> dict[str, float]:
    return dict(store.rows("corpus/unspaced_words", side=side))
