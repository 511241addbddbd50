"""Propose the words of text without spaces: ICU's, and those that the text makes of ICU's scraps.

ICU cuts a word that it does not know, such as a name, into single characters or into syllables.
Such scraps are joined again where each is seldom seen without the other. Last, a scrap joins a
whole word, if the two make a common term. ICU also cuts up the endings of Japanese verbs.
"""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np
import regex

from smtdb._arrays import Array, packed, unpacked
from smtdb._text.unspaced import RUN

# These were chosen on the answers of docs/jobs.md, and by reading the words of app catalogues.
_SCRAP = regex.compile(r"\p{Han}|[\p{Katakana}ー]{1,2}|[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]{1,5}")
_ENDING = regex.compile(r"\p{Hiragana}{1,2}")
_ROUNDS = 3  # In each, a word can double its number of scraps.
_LEAST_LOYALTY = 0.15
_LEAST_SURPRISE = 100
_ENDING_LOYALTY = 0.25
_TERM_LOYALTY = 0.4
_COMMON = 5  # Meetings.


class _Adjacent(NamedTuple):
    """Each different two pieces that meet."""

    left: Array
    right: Array
    meetings: Array
    loyalty: Array  # The geometric mean of each one's share of uses that are beside the other.
    surprise: Array  # They meet so many times as often as chance would have it.
    at_place: Array  # Which of them each place of the text begins.


class _Pieces:
    """A text, as the numbers of its different pieces."""

    def __init__(self, pieces: list[str]) -> None:
        self.spellings = list(dict.fromkeys(pieces))
        number_of = {spelling: number for number, spelling in enumerate(self.spellings)}
        self._numbers = np.fromiter(map(number_of.__getitem__, pieces), np.int64)

    def counts(self) -> Array:
        return np.bincount(self._numbers, minlength=len(self.spellings))

    def matching(self, pattern: re.Pattern[str] | regex.Pattern[str]) -> Array:
        return np.array([bool(pattern.fullmatch(piece)) for piece in self.spellings], bool)

    def neighbours(self) -> _Adjacent:
        every = packed(self._numbers[:-1], self._numbers[1:])
        keys, at_place, meetings = np.unique(every, return_inverse=True, return_counts=True)
        left, right = unpacked(keys)
        counts = self.counts()
        product = counts[left] * counts[right]
        loyalty = meetings / np.sqrt(product)
        surprise = meetings * len(self._numbers) / product
        return _Adjacent(left, right, meetings, loyalty, surprise, at_place)

    def join(self, neighbours: _Adjacent, may_join: Array) -> Array:
        """Of two overlapping joins, the more loyal is made. Returns the joined neighbours."""
        loyalty = np.pad(np.where(may_join, neighbours.loyalty, 0)[neighbours.at_place], 1)
        is_best = (loyalty[1:-1] > loyalty[:-2]) & (loyalty[1:-1] >= loyalty[2:])
        places = np.flatnonzero(is_best)
        joins, join_at_place = np.unique(neighbours.at_place[places], return_inverse=True)
        self._numbers[places] = len(self.spellings) + join_at_place
        self._numbers = np.delete(self._numbers, places + 1)
        for left, right in zip(neighbours.left[joins], neighbours.right[joins], strict=True):
            self.spellings.append(self.spellings[left] + self.spellings[right])
        return np.asarray(joins)


def runs_of(lines: list[str]) -> list[str]:
    return RUN.findall(unicodedata.normalize("NFC", "\n".join(lines)))


def icu_pieces(runs: list[str]) -> list[str]:
    """ICU's words, with a space between each two runs."""
    from icu4py.breakers import WordBreaker

    return list(WordBreaker(" ".join(runs), "en"))


def proposed(runs: list[str], least_meetings: int) -> Counter[str]:
    """The words of these runs, with their counts. Scraps are joined if they meet so often."""
    text = _Pieces(icu_pieces(runs))
    _join_scraps(text, least_meetings)
    _join_terms(text)
    words = Counter[str]()
    for spelling, count in zip(text.spellings, text.counts().tolist(), strict=True):
        if count and RUN.fullmatch(spelling):
            words[spelling] += count
    return words


def _join_scraps(text: _Pieces, least_meetings: int) -> None:
    is_scrap = text.matching(_SCRAP)
    is_ending = text.matching(_ENDING)
    for _ in range(_ROUNDS):
        two = text.neighbours()
        makes_word = is_scrap[two.left] & is_scrap[two.right] & (two.meetings >= least_meetings)
        makes_word &= (two.loyalty >= _LEAST_LOYALTY) & (two.surprise >= _LEAST_SURPRISE)
        makes_ending = is_ending[two.left] & is_ending[two.right] & (two.meetings >= _COMMON)
        makes_ending &= two.loyalty >= _ENDING_LOYALTY
        made = text.join(two, makes_word | makes_ending)
        is_scrap = np.append(is_scrap, makes_word[made])
        is_ending = np.append(is_ending, makes_ending[made])


def _join_terms(text: _Pieces) -> None:
    is_scrap = text.matching(_SCRAP)
    is_word = text.matching(RUN)
    two = text.neighbours()
    has_scrap = is_scrap[two.left] | is_scrap[two.right]
    may_join = has_scrap & is_word[two.left] & is_word[two.right]
    text.join(two, may_join & (two.meetings >= _COMMON) & (two.loyalty >= _TERM_LOYALTY))
