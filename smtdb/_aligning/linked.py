"""A batch of pairs with their links, and the two forms in which it reaches the user."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np

from smtdb._aligning.corrected import Units
from smtdb._aligning.linking import Links
from smtdb._arrays import Array, changes, packed, unpacked
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._types import Alignment


class Linked(NamedTuple):
    """A batch of pairs with its links, which are between the words or between the tokens."""

    first_line: int
    source: Tokens
    target: Tokens
    links: Links

    @property
    def tokens(self) -> PairTokens:
        return PairTokens(self.source, self.target)

    def turned_round(self) -> "Linked":
        links = self.links._replace(source=self.links.target, target=self.links.source)
        return Linked(self.first_line, self.target, self.source, links)

    def alignments(self, words: Units | None) -> Iterator[Alignment]:
        """`words` gives the words that the positions count, if they are wanted."""
        rows = range(len(self.source.lines))
        bounds = np.searchsorted(self.links.pair, np.arange(len(rows) + 1)).tolist()

        def by_pair(values: Array) -> Iterator[list[Any]]:
            return (values[first:end].tolist() for first, end in pairwise(bounds))

        links = by_pair(self._link_tuples())
        confidences = by_pair(np.minimum(self.links.confidence, 1))
        if words is None:
            return map(Alignment, count(self.first_line), links, confidences)
        source = (words(self.source, row) for row in rows)
        target = (words(self.target, row) for row in rows)
        return map(Alignment, count(self.first_line), links, confidences, source, target)

    def _link_tuples(self) -> Array:
        """Making each different link once is several times as fast as making them all."""
        keys, index = np.unique(packed(self.links.source, self.links.target), return_inverse=True)
        i, j = unpacked(keys)
        tuples: Array = np.fromiter(zip(i.tolist(), j.tolist(), strict=True), object)
        return tuples[index]

    def text(self) -> list[str]:
        """One string, with each pair's line as str(Alignment) gives it.

        Each link and each line feed is a record of fixed width, whose padding is then taken out.
        """
        links = self.links
        largest = max(links.source.max(initial=0), links.target.max(initial=0))
        number_type = f"S{len(str(largest))}"
        numerals = np.arange(largest + 1).astype(number_type)
        record_type = [("before", "S1"), ("i", number_type), ("dash", "S1"), ("j", number_type)]
        records = np.zeros(len(links.pair) + len(self.source.lines), record_type)
        places = np.arange(len(links.pair)) + links.pair  # After each earlier pair's line feed.
        records["before"] = b"\n"
        records["before"][places] = b" "
        records["before"][places[changes(links.pair)]] = b""
        records["i"][places] = numerals[links.source]
        records["dash"][places] = b"-"
        records["j"][places] = numerals[links.target]
        characters = records.view(np.uint8)
        return [str(characters[characters > 0].data, "ascii")]
