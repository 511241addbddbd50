"""The batch of pairs that every aligner works on, and the interface that they all offer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.tokeniser import Tokens

Purpose = Literal["posteriors", "viterbi", "score"]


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

    def facing(self, direction: str) -> "Pairs":
        return self.flipped() if direction == "reverse" else self


class Posteriors(NamedTuple):
    link: Array  # For each link, the probability that the generated word comes from there.
    log_probability: Array  # For each pair, log p(generated | given).
    # For each generated word, its position in the best whole alignment, where that is not simply
    # its likeliest position.
    viterbi: Array | None = None


class Aligner(ABC):
    """A trained model, in each direction that it has."""

    needs_spellings = False

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        """A model that reads spellings gives unknown words their own ids, until the next call."""
        return tokens.ids

    @abstractmethod
    def posteriors(
        self, pairs: Pairs, directions: Sequence[str], purpose: Purpose
    ) -> list[Posteriors]:
        """`pairs` generate the source. Reverse posteriors are laid out for pairs.flipped()."""


def distinct(ids: Array) -> Array:
    return np.flatnonzero(np.bincount(ids)).astype(np.int32)
