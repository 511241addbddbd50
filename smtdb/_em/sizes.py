"""How much work a corpus is, and where to cut it. Cuts follow from the data alone."""

import math
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, starts
from smtdb._corpus.stored import LineRange
from smtdb._errors import SmtError
from smtdb._report import counted
from smtdb._store.engine import Store

LONGEST_PAIR = 2000  # Tokens on either side. A longer pair is never trained on or aligned.
STRIPE_SCALE = 800  # A corpus of n cells has sqrt(n) / STRIPE_SCALE stripes.
_LINES_AT_ONCE = 400_000

# For estimating how many pairs of words meet, from a sample of the words.
_SAMPLE_CELLS = 200_000
_SPARSEST_SAMPLE = 8  # One word in so many.
_SAMPLING_MARGIN = 1.2


class WordPairs(NamedTuple):
    """No fewer than the different pairs of words that meet."""

    in_all: int
    by_shard: int  # With a pair counted once for each shard that has it.


class Size(NamedTuple):
    limit: int  # On a pair's length.
    pairs: int
    empty: int
    too_long: int
    tokens: int  # Of both sides.
    cells: int
    longest: int
    stripes: int = 0
    first_line: int = 1  # Earlier lines are not counted.

    @classmethod
    def of(cls, store: Store, reverse: bool, max_length: int, first_line: int = 1) -> "Size":
        limit = min(max_length or LONGEST_PAIR, LONGEST_PAIR)
        counts = store.row("em/size", reverse=reverse, longest=limit, first=first_line)
        size = cls(limit=limit, first_line=first_line, **counts._asdict())
        if size.pairs:
            # Every stripe reads something of every shard or block. The square root keeps that
            # overhead in proportion to the number of cells.
            return size._replace(stripes=math.ceil(math.sqrt(size.cells) / STRIPE_SCALE))
        if first_line > 1:
            return size
        if size.too_long:
            raise SmtError(
                f"every pair is longer than {limit:,} tokens.\n"
                "Raise --max-length, or put each sentence on a line of its own."
            )
        raise SmtError("the database has no pairs. Add some with: smtdb load DB SOURCE TARGET")

    @property
    def lines(self) -> int:
        return self.pairs + self.empty + self.too_long

    def __str__(self) -> str:
        left_out = []
        if self.empty:
            left_out.append(f"{self.empty:,} with an empty side")
        if self.too_long:
            left_out.append(f"{self.too_long:,} over {self.limit} tokens")
        text = counted(self.pairs, "pair")
        if left_out:
            text += f"; left out: {', '.join(left_out)}"
        return text

    def word_pairs(self, store: Store, shards: int = 1) -> WordPairs:
        every = min(_SPARSEST_SAMPLE, math.ceil(math.sqrt(self.cells / _SAMPLE_CELLS)))
        estimates = store.row(
            "em/word_pairs",
            longest=self.limit,
            every=every,
            lines=math.ceil(self.lines / shards),
            first=self.first_line,
        )
        return WordPairs(*(min(self.cells, int(count * _SAMPLING_MARGIN)) for count in estimates))


def shards(
    store: Store, size: Size, most_cells: int, step: int = 1, overhead: int = 0
) -> list[LineRange]:
    """Cut the corpus into shards.

    Where it can, a shard ends at a multiple of `step`. Each pair counts as `overhead` cells more
    than it has.
    """
    last_line = size.first_line + size.lines - 1
    found = []
    # The usable pairs that have been read, and are in no shard yet.
    lines = np.zeros(0, np.int64)
    cells = np.zeros(0, np.int64)
    for first in range(size.first_line, last_line + 1, _LINES_AT_ONCE):
        last = first + _LINES_AT_ONCE - 1
        more = store.arrays("em/cells_by_line", longest=size.limit, first=first, last=last)
        lines = np.append(lines, more["line"])
        cells = np.append(cells, more["cells"] + overhead)
        cells_before = starts(cells)
        start = 0
        while start < len(lines):
            end = _shard_end(lines, cells_before, start, most_cells, step)
            if end == len(lines) and last < last_line:  # It may have room for more.
                break
            found.append(LineRange(int(lines[start]), int(lines[end - 1])))
            start = end
        lines = lines[start:]
        cells = cells[start:]
    return found


def _shard_end(lines: Array, cells_before: Array, start: int, most_cells: int, step: int) -> int:
    end = int(np.searchsorted(cells_before, cells_before[start] + most_cells, "right")) - 1
    end = max(end, start + 1)
    if end == len(lines):
        return end
    last_multiple = (lines[end] - 1) // step * step
    even_end = int(np.searchsorted(lines, last_multiple, "right"))
    return even_end if even_end > start else end
