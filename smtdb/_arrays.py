"""Array types, and the layout in which batches of sentences pass between SQL and kernels."""

from collections.abc import Iterator
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Reserved word ids, the same on both sides. No spelling maps to them.
NULL = 0
START = 1
END = 2
UNKNOWN = 3
FIRST_WORD = 4

SIDES = ("source", "target")

Thing = TypeVar("Thing")


class Both(NamedTuple, Generic[Thing]):
    """One thing for each side."""

    source: Thing
    target: Thing

    def of(self, side: str) -> Thing:
        return self.source if side == "source" else self.target


class Ragged(NamedTuple):
    """Rows of different lengths: row k is values[start[k]:start[k + 1]]."""

    start: Array
    values: Array

    @classmethod
    def of_rows(cls, rows: list[Array]) -> "Ragged":
        return cls(starts(np.array([len(row) for row in rows])), np.concatenate(rows))

    def row_count(self) -> int:
        return len(self.start) - 1

    def lengths(self) -> Array:
        return np.diff(self.start)

    def row(self, k: int) -> Array:
        return self.values[self.start[k] : self.start[k + 1]]

    def owners(self) -> Array:
        """The row of each value."""
        rows = np.arange(self.row_count(), dtype=np.int32)
        return np.repeat(rows, self.lengths())

    def places(self, kind: type[np.integer] = np.int64) -> Array:
        """The 0-based place of each value within its row."""
        places = np.arange(len(self.values), dtype=kind)
        places -= np.repeat(self.start[:-1].astype(kind), self.lengths())
        return places

    def keeping(self, is_kept: Array) -> "Ragged":
        """The same rows, with only these values."""
        return Ragged(starts(is_kept)[self.start], self.values[is_kept])

    def take(self, rows: Array) -> "Ragged":
        """These rows alone, in this order."""
        first = self.start[rows]
        return slices(self.values, first, self.start[rows + 1] - first)


def slices(values: Array, first: Array, lengths: Array) -> Ragged:
    """A row for each run of the values, which has that first index and that length."""
    start = starts(lengths)
    index = np.repeat(first - start[:-1], lengths)
    index += np.arange(start[-1])
    return Ragged(start, values[index])


def starts(lengths: Array) -> Array:
    """Where rows of these lengths begin when laid end to end, and where the last one ends."""
    result = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=result[1:])
    return result


def grouped(rows: Array, values: Array, row_count: int) -> Ragged:
    """Gather values by their row number, keeping their order within each row."""
    order = np.argsort(rows, kind="stable")
    lengths = np.bincount(rows, minlength=row_count)
    return Ragged(starts(lengths), values[order])


def runs_within(sizes: Array, limit: int) -> Iterator[tuple[int, int]]:
    """Cut items into consecutive half-open runs of at most `limit`, or of one larger item."""
    size_before = starts(sizes)
    first = 0
    while first < len(sizes):
        end = int(np.searchsorted(size_before, size_before[first] + limit, "right")) - 1
        end = max(end, first + 1)
        yield first, end
        first = end


def changes(keys: Array) -> Array:
    """Where each run of equal keys begins. No key is negative."""
    return np.flatnonzero(np.diff(keys, prepend=-1))


def among(values: Array, others: Array) -> Array:
    """Whether each value is one of the others. It is several times as fast as np.isin."""
    found = np.zeros(len(values), bool)
    if len(others):
        order = np.argsort(values)
        others = np.sort(others)
        nearest = others.take(np.searchsorted(others, values[order]), mode="clip")
        found[order] = nearest == values[order]
    return found


def packed(high: Array, low: Array) -> Array:
    """One integer for each two, which sorts as they do: by the first, and then by the second."""
    keys: Array = high.astype(np.int64) << 32 | low
    return keys


def unpacked(keys: Array) -> tuple[Array, Array]:
    return keys >> 32, keys & 0xFFFFFFFF


def texts(strings: list[str]) -> Array:
    """An array that DuckDB reads as a column of text."""
    return np.array(strings, dtype=object)
