"""Gold links hold wherever their pair turns up, whatever a model says."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import Array, starts
from smtdb._corpus.gold import squeezed
from smtdb._corpus.readers.links import LinkSet, links_in
from smtdb._corpus.tokeniser import Tokens, texts
from smtdb._store.engine import Store
from smtdb._types import Word

Units = Callable[[Tokens, int], list[Word]]  # Tokens.written or Tokens.located.


class Gold(NamedTuple):
    """The gold links of one pair of a batch."""

    row: int
    source: list[str]  # The words that the links count.
    target: list[str]
    links: LinkSet

    @classmethod
    def of(cls, row: int, source: str, target: str, links: str) -> "Gold":
        return cls(row, source.split(" "), target.split(" "), links_in(links, "", False))

    def covered(
        self, source: Tokens, target: Tokens, units: Units
    ) -> Iterator[tuple[list[list[int]], list[bool]]]:
        """For each side: the units that share a character with each gold word, and which units
        are words rather than punctuation."""
        for words, tokens in ((self.source, source), (self.target, target)):
            own = units(tokens, self.row)
            are_words = [any(map(str.isalnum, unit.text)) for unit in own]
            yield _covered(words, tokens.lines[self.row], own), are_words


def _covered(words: list[str], line: str, units: list[Word]) -> list[list[int]]:
    if words == [unit.text for unit in units]:
        return [[k] for k in range(len(words))]
    before = starts(np.array([not c.isspace() and c != "\0" for c in line], int))
    first, end = before[np.array([unit[1:] for unit in units], int).reshape(-1, 2).T]
    bounds = starts(np.array([len(squeezed(word)) for word in words], int))
    ranges = map(
        range, np.searchsorted(end, bounds[:-1], "right"), np.searchsorted(first, bounds[1:])
    )
    return list(map(list, ranges))


def gold_among(store: Store, source: list[str], target: list[str]) -> list[Gold]:
    keys = {
        "source": texts(list(map(squeezed, source))),
        "target": texts(list(map(squeezed, target))),
    }
    with store.given("batch_key", row=np.arange(len(source)), **keys):
        return [Gold.of(*row) for row in store.rows("gold/matches")]


def corrected(
    links: Links, golds: list[Gold], source: Tokens, target: Tokens, units: Units
) -> Links:
    """Where a gold word is several units, its punctuation is linked only to punctuation."""
    if not golds:
        return links
    new = set[tuple[int, int, int]]()
    for gold in golds:
        (left, f), (right, e) = gold.covered(source, target, units)
        for a, b in gold.links.sure:
            every = [(gold.row, i, j) for i in left[a] for j in right[b]]
            new.update([link for link in every if f[link[1]] == e[link[2]]] or every)
    columns: Array = np.array(list(new), np.int64).reshape(-1, 3).T
    return links.replacing(np.isin(links.pair, [gold.row for gold in golds]), *columns)
