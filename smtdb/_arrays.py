"""Array types, and the layout in which batches of sentences pass between SQL and kernels."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Reserved word ids, the same on both sides. No spelling maps to them.
NULL, START, END, UNKNOWN = range(4)
FIRST_WORD = 4


class Ragged(NamedTuple):
    """Rows of different lengths: row k is values[start[k]:start[k + 1]]."""

    start: Array
    values: Array

    def lengths(self) -> Array:
        return np.diff(self.start)

    def row(self, k: int) -> Array:
        return self.values[self.start[k] : self.start[k + 1]]

    def owners(self) -> Array:
        """The row of each value."""
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), self.lengths())

    def places(self) -> Array:
        """The 0-based place of each value within its row."""
        places: Array = np.arange(len(self.values)) - np.repeat(self.start[:-1], self.lengths())
        return places

    def take(self, rows: Array) -> "Ragged":
        first = self.start[rows]
        return self.slices(first, self.start[rows + 1] - first)

    def slices(self, first: Array, lengths: Array) -> "Ragged":
        """New rows, each the run of values with that first index and length."""
        start = starts(lengths)
        index = np.repeat(first - start[:-1], lengths)
        index += np.arange(start[-1])
        return Ragged(start, self.values[index])


def starts(lengths: Array) -> Array:
    """Where rows of these lengths begin when laid end to end, and where the last one ends."""
    result = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=result[1:])
    return result


def grouped(rows: Array, values: Array, row_count: int) -> Ragged:
    """Gather values by their row number, keeping their order within each row."""
    order = np.argsort(rows, kind="stable")
    return Ragged(starts(np.bincount(rows, minlength=row_count)), values[order])


def spans(sizes: Array, limit: int) -> Iterator[tuple[int, int]]:
    """Cut items into consecutive half-open runs of at most `limit`, or of one larger item."""
    total = starts(sizes)
    first = 0
    while first < len(sizes):
        end = max(first + 1, int(np.searchsorted(total, total[first] + limit, "right")) - 1)
        yield first, end
        first = end
