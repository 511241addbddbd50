"""Find the loaded sentence that is most like another: 2 * tokens shared in order / all tokens."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, grouped
from smtdb._intrinsics import bit_count
from smtdb._kernel import inline, inner_kernel
from smtdb._store.engine import Store

LONGEST = 63  # Each token of a query has a bit.
_LINES_AT_ONCE = 50_000
_MOST_KEPT = 4  # Runs of so many lines that stay in memory.


class Neighbour(NamedTuple):
    similarity: float
    line: int


class Sources(NamedTuple):
    """The sources of a run of the memory's lines."""

    lines: Array
    words: Ragged
    postings: Ragged  # For each word, the rows that have it.

    @classmethod
    def of(cls, lines: Array, words: Ragged, vocabulary: int) -> "Sources":
        return cls(lines, words, grouped(words.values, words.owners(), vocabulary))

    def bytes(self) -> int:
        return sum(array.nbytes for array in (self.lines, *self.words, *self.postings))


class _Best(NamedTuple):
    """A value for each query. Line 0 is none."""

    similarity: Array
    line: Array


class Nearest:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._kept: dict[int, Sources] = {}
        self.vocabulary = store.value("corpus/vocabulary_size", side="source")
        self.pairs = store.value("corpus/size")

    def find(
        self, queries: Ragged, least: float, more: Sources, hidden_lines: list[int]
    ) -> list[Neighbour | None]:
        """The likest for each, and of those the newest. `more` follow the corpus's lines."""
        size = queries.row_count()
        if not size:
            return []
        best = _Best(np.zeros(size), np.zeros(size, np.int64))
        masks = np.zeros(self.vocabulary, np.uint64)
        for sources in chain(self._runs(), [more]):
            frequency = sources.postings.lengths()[queries.values]
            rarest_first = queries.values[np.lexsort((frequency, queries.owners()))]
            # A row is passed over until a later query than this.
            last_query = np.where(np.isin(sources.lines, hidden_lines), size, -1)
            _search(queries, rarest_first, sources, least, masks, last_query, best)
        found = map(Neighbour, best.similarity.tolist(), best.line.tolist())
        return [neighbour if neighbour.line else None for neighbour in found]

    def _runs(self) -> Iterator[Sources]:
        for number, first in enumerate(range(1, self.pairs + 1, _LINES_AT_ONCE)):
            sources = self._kept.get(first)
            if sources is None:
                sources = self._read(first)
                if number < _MOST_KEPT and self._store.claim(sources.bytes()):
                    self._kept[first] = sources
            yield sources

    def _read(self, first: int) -> Sources:
        """The step gives each line as its negated number, and then its words."""
        last = first + _LINES_AT_ONCE - 1
        run = self._store.arrays("memory/sources", first=first, last=last, longest=2 * LONGEST)
        values = run["value"]
        heads = np.flatnonzero(values < 0)
        start = np.append(heads - np.arange(len(heads)), len(values) - len(heads))
        words = Ragged(start, values[values >= 0])
        return Sources.of(-values[heads], words, self.vocabulary)


@inner_kernel
def _search(
    queries: Ragged,
    rarest_first: Array,
    sources: Sources,
    least: float,
    masks: Array,
    last_query: Array,
    best: _Best,
) -> None:
    """A sentence that lacks all of a query's k rarest words shares at most the others."""
    words = sources.words
    postings = sources.postings
    for q in range(len(best.line)):
        begin = queries.start[q]
        m = queries.start[q + 1] - begin
        if m > LONGEST:
            continue
        for k in range(m):
            if queries.values[begin + k] != UNKNOWN:
                masks[queries.values[begin + k]] |= np.uint64(1) << np.uint64(k)
        for k in range(m):
            if _similarity(m - k, m, m - k) < max(least, best.similarity[q]):
                break
            word = rarest_first[begin + k]
            for at in range(postings.start[word], postings.start[word + 1]):
                row = postings.values[at]
                n = words.start[row + 1] - words.start[row]
                at_most = _similarity(min(m - k, n), m, n)
                if last_query[row] >= q or at_most < max(least, best.similarity[q]):
                    continue
                last_query[row] = q
                similarity = _similarity(_shared(masks, words, row), m, n)
                is_newer = similarity == best.similarity[q] and sources.lines[row] > best.line[q]
                if similarity >= least and (similarity > best.similarity[q] or is_newer):
                    best.similarity[q] = similarity
                    best.line[q] = sources.lines[row]
        for k in range(m):
            masks[queries.values[begin + k]] = 0


@inline
def _similarity(shared: int, m: int, n: int) -> float:
    return 2 * shared / (m + n)


@inline
def _shared(masks: Array, words: Ragged, row: int) -> int:
    """The longest common subsequence, by Hyyrö's method. A word's mask has its places in the
    query, and the bits of `state` are a row of the usual table."""
    state = ~np.uint64(0)
    for i in range(words.start[row], words.start[row + 1]):
        met = state & masks[words.values[i]]
        state = (state + met) | (state - met)
    return int(bit_count(~state))
