"""How much work a corpus is, and where to cut it. Cuts follow from the data alone."""

import math
from typing import NamedTuple

import numpy as np

from smtdb._arrays import starts
from smtdb._errors import SmtError
from smtdb._report import counted
from smtdb._store.engine import Store

LONGEST_PAIR = 2000  # Tokens on either side. A longer pair is never trained on or aligned.
STRIPE_SCALE = 800
_LINES_AT_ONCE = 400_000
_SAMPLING_MARGIN = 1.2


class Size(NamedTuple):
    limit: int  # On a pair's length.
    pairs: int
    empty: int
    too_long: int
    tokens: int  # Of both sides.
    cells: int
    longest: int
    stripes: int = 0
    first: int = 1  # Earlier lines are not counted.

    @classmethod
    def of(cls, store: Store, reverse: bool, max_length: int, first: int = 1) -> "Size":
        limit = min(max_length or LONGEST_PAIR, LONGEST_PAIR)
        size = cls(limit, *store.row("em/size", reverse=reverse, longest=limit, first=first))
        if first > 1 and not size.pairs:
            return size._replace(first=first)
        if not size.pairs and size.too_long:
            raise SmtError(
                f"every pair is longer than {limit:,} tokens.\n"
                "Raise --max-length, or put each sentence on a line of its own."
            )
        if not size.pairs:
            raise SmtError("the database has no pairs. Add some with: smtdb load DB SOURCE TARGET")
        # Every stripe reads something of every shard or block. The square root keeps that
        # overhead in proportion to the number of cells.
        return size._replace(stripes=math.ceil(math.sqrt(size.cells) / STRIPE_SCALE), first=first)

    def __str__(self) -> str:
        left_out = [f"{self.empty:,} with an empty side"] * bool(self.empty)
        left_out += [f"{self.too_long:,} over {self.limit} tokens"] * bool(self.too_long)
        return counted(self.pairs, "pair") + f"; left out: {', '.join(left_out)}" * bool(left_out)

    def word_pairs(self, store: Store, shards: int = 1) -> tuple[int, int]:
        """No fewer than the different pairs of words that meet: in all, and shard by shard."""
        every = min(8, math.ceil(math.sqrt(self.cells / 200_000)))
        lines = math.ceil((self.pairs + self.empty + self.too_long) / shards)
        found = store.row(
            "em/word_pairs", longest=self.limit, every=every, lines=lines, first=self.first
        )
        in_all, by_shard = (min(self.cells, int(count * _SAMPLING_MARGIN)) for count in found)
        return in_all, by_shard


def shards(
    store: Store, size: Size, most_cells: int, step: int = 1, overhead: int = 0
) -> dict[int, dict[str, tuple[int, int]]]:
    """Each shard's first and last `lines`. Where it can, a shard ends at a multiple of `step`."""
    lines, cells = np.zeros((2, 0), np.int64)
    all_lines, found = (
        size.first - 1 + size.pairs + size.empty + size.too_long,
        dict[int, dict[str, tuple[int, int]]](),
    )
    for first in range(size.first, all_lines + 1, _LINES_AT_ONCE):
        last = first + _LINES_AT_ONCE - 1
        more = store.arrays("em/cells_by_line", longest=size.limit, first=first, last=last)
        lines, cells = np.append(lines, more["line"]), np.append(cells, more["cells"] + overhead)
        total, start = starts(cells), 0
        while start < len(lines):
            end = max(
                start + 1, int(np.searchsorted(total, total[start] + most_cells, "right")) - 1
            )
            if end < len(lines):
                even = int(np.searchsorted(lines, (lines[end] - 1) // step * step, "right"))
                end = even if even > start else end
            elif last < all_lines:
                break
            found[len(found)] = {"lines": (int(lines[start]), int(lines[end - 1]))}
            start = end
        lines, cells = lines[start:], cells[start:]
    return found
