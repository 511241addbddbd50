"""A filter for OpusFilter, which must be installed. Its configuration names this module."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, tee
from pathlib import Path
from typing import Any

from opusfilter import CLEAN_HIGH, ConfigurationError, FilterABC

from smtdb._formats.pairs import PairBatch
from smtdb._jobs.filter.filtering import qualities
from smtdb._jobs.handle import Handle

__all__ = ["SmtdbFilter"]

_PAIRS_AT_ONCE = 2000


class SmtdbFilter(FilterABC):  # type: ignore[misc]
    """Scores each pair by itself with `smtdb filter`'s quality. OpusFilter has its own step for
    repeats. The database is in its output directory, unless the path is absolute."""

    score_direction = CLEAN_HIGH
    accept_threshold = -1
    reject_threshold = 1

    def __init__(
        self, database: str, threshold: float = 0, memory: str = "1GB", **options: Any
    ) -> None:
        super().__init__(**options)
        self.threshold = threshold
        self._handle = Handle(Path(self.workdir or "", database), {"memory": memory})

    def score(self, pairs: Iterable[Sequence[str]]) -> Iterator[float]:
        remaining = iter(pairs)
        while some := list(islice(remaining, _PAIRS_AT_ONCE)):
            if any(len(pair) != 2 for pair in some):
                raise ConfigurationError("SmtdbFilter needs two inputs: the source and the target.")
            source, target = map(list, zip(*some, strict=True))
            aligner, _ = self._handle.aligner(model=None)
            yield from qualities(aligner, PairBatch.numbered(1, source, target))

    def accept(self, score: float) -> bool:
        return score >= self.threshold

    def filter(self, pairs: Iterable[Sequence[str]]) -> Iterator[Sequence[str]]:
        """Filter in batches, where the base class would score one pair at a time."""
        return self._chosen(pairs, True)

    def filterfalse(self, pairs: Iterable[Sequence[str]]) -> Iterator[Sequence[str]]:
        return self._chosen(pairs, False)

    def _chosen(self, pairs: Iterable[Sequence[str]], is_accepted: bool) -> Iterator[Sequence[str]]:
        given, scored = tee(pairs)
        scores = zip(given, self.score(scored), strict=True)
        return (pair for pair, score in scores if self.accept(score) == is_accepted)
