"""The batch of pairs that every aligner works on, and the interface that they all offer."""

from typing import NamedTuple, Protocol

import numpy as np

from smtdb._arrays import Array, Ragged, starts


class Pairs(NamedTuple):
    """Pairs of word ids, none with an empty side, as one direction of a model sees them.

    Arrays with a value for each link hold pair k from first_link[k] on, as m rows (one for
    each generated word) of l + 1 values (NULL, then each given word).
    """

    generated: Ragged
    given: Ragged
    first_link: Array

    @classmethod
    def of(cls, generated: Ragged, given: Ragged) -> "Pairs":
        return cls(generated, given, starts(generated.lengths() * (given.lengths() + 1)))

    def flipped(self) -> "Pairs":
        return Pairs.of(self.given, self.generated)


class Posteriors(NamedTuple):
    link: Array  # For each link, the probability that the generated word comes from there.
    log_probability: Array  # For each pair, log p(generated | given).


class Aligner(Protocol):
    """A trained model, in each direction that it has."""

    directions: tuple[str, ...]

    def posteriors(self, pairs: Pairs, direction: str) -> Posteriors:
        """`pairs` are already flipped if the direction is reverse."""
        ...


def distinct(ids: Array) -> Array:
    return np.flatnonzero(np.bincount(ids)).astype(np.int32)
