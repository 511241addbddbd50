"""Gold links hold wherever their pair turns up, whatever a model says."""

import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import starts
from smtdb._corpus.gold import squeezed
from smtdb._corpus.tokens import PairTokens, Tokens, bounds_of
from smtdb._corrections.gold import Gold
from smtdb._types import Word

Units = Callable[[Tokens, int], list[Word]]  # Tokens.written or Tokens.located.


class Cover(NamedTuple):
    """How the units of one line lie under its gold words."""

    units_of_word: list[list[int]]  # Those that share a character with each.
    is_word: list[bool]  # For each unit: is it more than punctuation?

    @classmethod
    def of(cls, words: list[str], tokens: Tokens, row: int, units: Units) -> "Cover":
        located = units(tokens, row)
        is_word = [any(map(str.isalnum, unit.text)) for unit in located]
        return cls(_units_under(words, tokens.lines[row], located), is_word)


def _units_under(words: list[str], line: str, units: list[Word]) -> list[list[int]]:
    """The two may differ in spaces and accents, so places count decomposed characters alone."""
    if words == [unit.text for unit in units]:
        return [[k] for k in range(len(words))]
    visible_before = starts(np.array(list(map(_size, line)), int))
    unit_start, unit_end = visible_before[bounds_of(units).T]
    word_start = starts(np.array(list(map(_size, words)), int))
    first_unit = np.searchsorted(unit_end, word_start[:-1], "right")
    end_unit = np.searchsorted(unit_start, word_start[1:])
    return [list(range(first, end)) for first, end in zip(first_unit, end_unit, strict=True)]


def _size(text: str) -> int:
    return len(unicodedata.normalize("NFD", squeezed(text)))


def corrected(links: Links, golds: list[Gold], text: PairTokens, units: Units) -> Links:
    """The links, with those of gold pairs replaced by the gold.

    Where a gold word is several units, its punctuation is linked only to punctuation.
    """
    if not golds:
        return links
    new = set[tuple[int, int, int]]()
    for gold in golds:
        source = Cover.of(gold.source, text.source, gold.row, units)
        target = Cover.of(gold.target, text.target, gold.row, units)
        for source_word, target_word in gold.links.sure:
            every = [
                (i, j)
                for i in source.units_of_word[source_word]
                for j in target.units_of_word[target_word]
            ]
            alike = [(i, j) for i, j in every if source.is_word[i] == target.is_word[j]]
            new.update((gold.row, i, j) for i, j in alike or every)
    is_in_gold_pair = np.isin(links.pair, [gold.row for gold in golds])
    return links.replacing(is_in_gold_pair, Links.certain(list(new)))
