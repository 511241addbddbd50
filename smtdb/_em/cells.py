"""A batch of sentence pairs as kernels see it: word ids, and a value for each cell."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts


class CodedPairs(NamedTuple):
    """Pairs of word ids, none with an empty side, as one direction of a model sees them.

    Arrays with a value for each cell hold pair k from first_cell[k] on, as m rows (one for
    each generated word) of l + 1 values (NULL, then each given word).
    """

    generated: Ragged
    given: Ragged
    first_cell: Array

    @classmethod
    def of(cls, generated: Ragged, given: Ragged) -> "CodedPairs":
        cells = generated.lengths() * (given.lengths() + 1)
        return cls(generated, given, starts(cells))

    def pair_count(self) -> int:
        return len(self.first_cell) - 1

    def cell_count(self) -> int:
        return int(self.first_cell[-1])

    def longest_side(self) -> int:
        return int(max(self.generated.lengths().max(), self.given.lengths().max()))

    def null_cells(self) -> Array:
        """The first cell in the row of each generated token."""
        widths = self.given.lengths()[self.generated.owners()] + 1
        return starts(widths)[:-1]

    def of_given(self, values: Array) -> Array:
        """For each cell, its given token's value. NULL has 0."""
        line_starts = self.given.start[:-1]
        with_null = Ragged(starts(self.given.lengths() + 1), np.insert(values, line_starts, 0))
        return with_null.take(self.generated.owners()).values

    def flipped(self) -> "CodedPairs":
        return CodedPairs.of(self.given, self.generated)

    def facing(self, direction: str) -> "CodedPairs":
        return self.flipped() if direction == "reverse" else self


def distinct(ids: Array) -> Array:
    return np.flatnonzero(np.bincount(ids)).astype(np.int32)
