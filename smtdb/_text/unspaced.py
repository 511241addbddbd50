"""Words in the scripts that put no spaces between them.

A run is a stretch of such letters. It is cut by a list of words that the database has stored, and
by nothing else, so it is cut alike on any machine and with any later library.
"""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import regex

from smtdb._arrays import Array

# The letters of each script. They are spelled out, so that no later Unicode can change them. Han
# comes first: each of its characters can be a word, where the others' are only sounds.
_SCRIPTS = {
    "Han": "\u3005\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af",
    "Hiragana": "\u3041-\u3096\u309d-\u309f",
    "Katakana": "\u30a1-\u30fa\u30fc-\u30ff\u31f0-\u31ff\uff66-\uff9f",
    "Thai": "\u0e01-\u0e3a\u0e40-\u0e4e",
    "Lao": "\u0e81-\u0ece\u0edc-\u0edf",
    "Khmer": "\u1780-\u17d3\u17d7\u17dc\u17dd",
    "Myanmar": "\u1000-\u103f\u1050-\u108f\u109a-\u109d",
}
# Accents, the marks of voiced kana, and the selectors of a character's variant.
_SHARED_MARKS = "\u0300-\u036f\u3099\u309a\ufe00-\ufe0f\U000e0100-\U000e01ef"
NO_SCRIPT = 0
HAN = 1
ANY_SCRIPT = -1  # That of a mark, which goes with the letter before it.

_LETTERS = "".join(_SCRIPTS.values())
RUN = re.compile(f"[{_LETTERS}][{_LETTERS}{_SHARED_MARKS}]*")
_SCRIPT = re.compile("|".join([*(f"([{x}])" for x in _SCRIPTS.values()), f"[{_SHARED_MARKS}]"]))
SPACE_BETWEEN_RUNS = re.compile(rf"[{_LETTERS}{_SHARED_MARKS}]\s(?=[{_LETTERS}])")
# Marks, vowels that are written after their consonant, small kana, and signs of length.
_ENDS_A_SYLLABLE = regex.compile(r"[\pMะาำๅະາຳຽーｰﾞﾟ々ゝゞヽヾぁぃぅぇぉゃゅょァィゥェォャュョッ]")
# Vowels that are written before their consonant, and the signs that stack two consonants.
_NEEDS_MORE = regex.compile("[เแโใไເແໂໃໄั\u17d2\u1039]")


# For weighing words, and never for cutting them, so this one may follow Unicode.
HAN_CHARACTER = regex.compile(r"\p{Han}")

_LAST_SPACE = 0x3000  # The highest code point of one.
IS_SPACE = np.array([chr(code).isspace() for code in range(_LAST_SPACE + 2)])


class Letters(NamedTuple):
    """A text, with an item for each of its characters."""

    code: Array
    script: Array
    may_start: Array  # A word.
    may_end: Array

    @classmethod
    def of(cls, text: str) -> "Letters":
        codes = codes_of(text)
        different = np.flatnonzero(np.bincount(codes, minlength=1))
        table = np.zeros((3, different.max(initial=0) + 1), np.int8)
        for code in different.tolist():
            table[:, code] = _traits(chr(code))
        return cls(codes, *table.take(codes, axis=1))


@cache
def _traits(character: str) -> tuple[int, bool, bool]:
    """As in Letters."""
    script = NO_SCRIPT
    if found := _SCRIPT.match(character):
        script = found.lastindex or ANY_SCRIPT
    return script, not _ENDS_A_SYLLABLE.match(character), not _NEEDS_MORE.match(character)


def codes_of(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.int32)


def spaced_at(text: str, places: list[int]) -> str:
    return " ".join(text[start:end] for start, end in pairwise([0, *places, len(text)]))
