"""Propose the words of text without spaces: ICU's, and those that the text makes of ICU's scraps.

ICU cuts a word that it does not know, such as a name, into single characters or into syllables.
Such scraps are joined again where each is seldom seen without the other.
"""

import unicodedata
from collections import Counter

import numpy as np
import regex

from smtdb._arrays import Array, packed, unpacked
from smtdb._text.unspaced import RUN

# These were chosen on the answers of docs/jobs.md, and by reading the words of app catalogues.
_SCRAP = regex.compile(r"\p{Han}|[\p{Katakana}ー]{1,2}|[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]{1,5}")
_ROUNDS = 3  # In each, a word can double its number of scraps.
_LEAST_LOYALTY = 0.15  # Of two scraps: the geometric mean of each one's share of uses by the other.
_LEAST_SURPRISE = 100  # They meet so many times as often as chance would have it.


def runs_of(lines: list[str]) -> list[str]:
    return RUN.findall(unicodedata.normalize("NFC", "\n".join(lines)))


def icu_pieces(runs: list[str]) -> list[str]:
    """ICU's words, with a space between each two runs."""
    from icu4py.breakers import WordBreaker

    return list(WordBreaker(" ".join(runs), "en"))


def proposed(runs: list[str], least_meetings: int) -> Counter[str]:
    """The words of these runs, with their counts. Scraps are joined if they meet so often."""
    text = _Pieces(icu_pieces(runs))
    for _ in range(_ROUNDS):
        text.join(least_meetings)
    words = Counter[str]()
    for spelling, count in zip(text.spellings, text.counts().tolist(), strict=True):
        if count and RUN.fullmatch(spelling):
            words[spelling] += count
    return words


class _Pieces:
    """A text, as the numbers of its different pieces."""

    def __init__(self, pieces: list[str]) -> None:
        self.spellings = list(dict.fromkeys(pieces))
        number_of = {spelling: number for number, spelling in enumerate(self.spellings)}
        self._numbers = np.fromiter(map(number_of.__getitem__, pieces), np.int64)
        self._is_scrap = np.array([bool(_SCRAP.fullmatch(piece)) for piece in self.spellings], bool)

    def counts(self) -> Array:
        return np.bincount(self._numbers, minlength=len(self.spellings))

    def join(self, least_meetings: int) -> None:
        """Of two joins that share a piece, the more loyal is made. What it makes is a scrap too."""
        numbers = self._numbers
        neighbours = packed(numbers[:-1], numbers[1:])
        loyalty = np.pad(self._loyalty(neighbours, least_meetings), 1)
        is_best = (loyalty[1:-1] > loyalty[:-2]) & (loyalty[1:-1] >= loyalty[2:])
        places = np.flatnonzero(is_best)
        joins, join_at_place = np.unique(neighbours[places], return_inverse=True)
        numbers[places] = len(self.spellings) + join_at_place
        self._numbers = np.delete(numbers, places + 1)
        for left, right in np.transpose(unpacked(joins)).tolist():
            self.spellings.append(self.spellings[left] + self.spellings[right])
        self._is_scrap = np.append(self._is_scrap, np.ones(len(joins), bool))

    def _loyalty(self, neighbours: Array, least_meetings: int) -> Array:
        """For each two neighbours. It is 0 unless they may be joined."""
        keys, key_at_place, meetings = np.unique(
            neighbours, return_inverse=True, return_counts=True
        )
        left, right = unpacked(keys)
        counts = self.counts()
        product = counts[left] * counts[right]
        loyalty = meetings / np.sqrt(product)
        surprise = meetings * len(self._numbers) / product
        may_join = self._is_scrap[left] & self._is_scrap[right] & (meetings >= least_meetings)
        may_join &= (loyalty >= _LEAST_LOYALTY) & (surprise >= _LEAST_SURPRISE)
        return np.asarray(np.where(may_join, loyalty, 0)[key_at_place])
