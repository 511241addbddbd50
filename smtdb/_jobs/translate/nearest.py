"""Find the loaded sentences that are most like others: 2 * tokens shared in order / all tokens."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, grouped
from smtdb._intrinsics import bit_count
from smtdb._kernel import inner_kernel
from smtdb._store.engine import Store

LONGEST = 63  # Each token of a query has a bit.
_BEST = 4
_LINES_AT_ONCE = 50_000


class _Shard(NamedTuple):
    lines: Array
    words: Ragged
    postings: Ragged  # For each word, the rows that have it.


class Nearest:
    def __init__(self, store: Store) -> None:
        self._store, self._kept = store, dict[int, _Shard]()
        self._words = store.value("corpus/vocabulary_size", side="source")
        self._pairs = store.value("corpus/size")

    def find(self, queries: Ragged, least: float) -> list[list[tuple[float, int]]]:
        """For each, the likeness and line of a few, the likest first and then the newest."""
        size = len(queries.start) - 1
        scores, lines = np.zeros((size, _BEST)), np.zeros((size, _BEST), np.int64)
        masks = np.zeros(self._words, np.uint64)
        for shard in self._shards() if size else ():
            frequency = shard.postings.lengths()[queries.values]
            rarest = queries.values[np.lexsort((frequency, queries.owners()))]
            seen = np.full(len(shard.lines), -1)
            _search(queries, rarest, *shard, least, masks, seen, scores, lines)
        rows = (zip(*own, strict=True) for own in zip(scores.tolist(), lines.tolist(), strict=True))
        return [[found for found in row if found[1]] for row in rows]

    def _shards(self) -> Iterator[_Shard]:
        for first in range(1, self._pairs + 1, _LINES_AT_ONCE):
            shard = self._kept.get(first) or self._read(first)
            size = sum(x.nbytes for x in (shard.lines, *shard.words, *shard.postings))
            if first not in self._kept and first <= 4 * _LINES_AT_ONCE and self._store.claim(size):
                self._kept[first] = shard
            yield shard

    def _read(self, first: int) -> _Shard:
        last = first + _LINES_AT_ONCE - 1
        run = self._store.arrays("memory/sources", first=first, last=last, longest=2 * LONGEST)
        heads = np.flatnonzero((values := run["value"]) < 0)
        words = Ragged(
            np.append(heads - np.arange(len(heads)), len(values) - len(heads)), values[values >= 0]
        )
        return _Shard(-values[heads], words, grouped(words.values, words.owners(), self._words))


@inner_kernel
def _search(
    queries: Ragged,
    rarest: Array,
    numbers: Array,
    words: Ragged,
    postings: Ragged,
    least: float,
    masks: Array,
    seen: Array,
    scores: Array,
    lines: Array,
) -> None:
    """A sentence that lacks all of a query's k rarest words shares at most the others. The longest
    common subsequence is Hyyrö's, a row at a time in the bits of one integer."""
    for q in range(len(scores)):
        begin, m = queries.start[q], queries.start[q + 1] - queries.start[q]
        if m > LONGEST:
            continue
        for k in range(m):
            masks[queries.values[begin + k]] |= np.uint64(
                queries.values[begin + k] != UNKNOWN
            ) << np.uint64(k)
        for k in range(m):
            if 2 * (m - k) / (2 * m - k) < max(least, scores[q, -1]):
                break
            for at in range(
                postings.start[rarest[begin + k]], postings.start[rarest[begin + k] + 1]
            ):
                row = postings.values[at]
                n = words.start[row + 1] - words.start[row]
                if seen[row] == q or 2 * min(m - k, n) / (m + n) < max(least, scores[q, -1]):
                    continue
                seen[row], state = q, ~np.uint64(0)
                for i in range(words.start[row], words.start[row + 1]):
                    met = state & masks[words.values[i]]
                    state = (state + met) | (state - met)
                score, line = 2 * bit_count(~state) / (m + n), numbers[row]
                for rank in range(_BEST if score >= least else 0):
                    if (
                        score > scores[q, rank]
                        or score == scores[q, rank]
                        and line > lines[q, rank]
                    ):
                        score, scores[q, rank] = scores[q, rank], score
                        line, lines[q, rank] = lines[q, rank], line
        for k in range(m):
            masks[queries.values[begin + k]] = 0
