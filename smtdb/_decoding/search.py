"""What the word decoder and the phrase decoder have in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from smtdb._arrays import Array
from smtdb._decoding.lm_slice import LmSlice
from smtdb._errors import require_range


@dataclass(frozen=True)
class SearchOptions:
    beam: int | None = None
    length_margin: int | None = None
    nbest: int = 1

    def __post_init__(self) -> None:
        require_range("--beam", self.beam, 1, 20_000)
        require_range("--length-margin", self.length_margin, 0, 100)
        require_range("--nbest", self.nbest, 1, 10_000)


class Hypothesis(NamedTuple):
    """A whole translation of one segment."""

    words: list[int]  # Target word ids; ~i stands for source token i, copied.
    features: Array
    steps: list[tuple[list[int], int]]  # In target order: source positions, and how many words.


class Problem(Protocol):
    """One segment, with the slices of the translation model that it needs."""

    @property
    def vocabulary(self) -> Array: ...


class Search(Protocol):
    features: tuple[str, ...]
    default_weights: tuple[float, ...]
    longest: int  # Longer lines are split.

    def prepare(
        self, segments: Sequence[Array], weights: Array, options: SearchOptions
    ) -> Sequence[Problem]:
        """Fetch what these segments need from the database."""
        ...

    def solve(
        self, problem: Any, lm: LmSlice, weights: Array, options: SearchOptions
    ) -> list[Hypothesis]:
        """The best translations, best first. This runs on any thread, so it uses no database."""
        ...
