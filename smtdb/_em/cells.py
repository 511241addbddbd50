"""A batch of sentence pairs as kernels see it: word ids, and a value for each cell."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts


class Pairs(NamedTuple):
    """Pairs of word ids, none with an empty side, as one direction of a model sees them.

    Arrays with a value for each cell hold pair k from first_cell[k] on, as m rows (one for
    each generated word) of l + 1 values (NULL, then each given word).
    """

    generated: Ragged
    given: Ragged
    first_cell: Array

    @classmethod
    def of(cls, generated: Ragged, given: Ragged) -> "Pairs":
        return cls(generated, given, starts(generated.lengths() * (given.lengths() + 1)))

    def flipped(self) -> "Pairs":
        return Pairs.of(self.given, self.generated)

    def facing(self, direction: str) -> "Pairs":
        return self.flipped() if direction == "reverse" else self


def distinct(ids: Array) -> Array:
    return np.flatnonzero(np.bincount(ids)).astype(np.int32)
