"""One model to train in one direction."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from smtdb._em.sizes import Size
from smtdb._store.catalogue import Record

# Without --prune, a corpus with more cells than this is pruned at this count.
_PRUNE_FROM_CELLS = 10_000_000
_DEFAULT_PRUNE = 1e-3


def prune_for(settings: Mapping[str, Any], size: Size) -> float:
    prune: float | None = settings.get("prune")
    if prune is None:
        prune = _DEFAULT_PRUNE if size.cells > _PRUNE_FROM_CELLS else 0.0
    # A token's best cell has a posterior of at least 1 / (l + 1), and must survive.
    return min(prune, 0.5 / (size.longest + 1))


@dataclass(frozen=True)
class Job:
    record: Record  # As it will be saved, but for its facts.
    size: Size
    iterations: int
    tolerance: float
    parent: Record | None
    continues: Record | None  # Its own saved self, if that only lacks iterations.
    updates: Record | None = None  # Or if it only lacks the pairs that `size` counts.

    @property
    def origin(self) -> Record | None:
        """The model that it starts from."""
        return self.continues or self.updates or self.parent

    @property
    def prune(self) -> float:
        size = self.size
        if self.updates:  # As for all the pairs together.
            growth = 1 + self.updates.facts["pairs"] / size.pairs
            size = size._replace(cells=int(size.cells * growth))
        return prune_for(self.record.settings, size)

    @property
    def values(self) -> dict[str, Any]:
        """What any step of the run may name as a parameter. A task's may name its $part too."""
        return {
            "gold": None,
            **self.record.constants,
            **self.record.settings,
            "prune": self.prune,
            "first_j": 1 if self.record.settings.get("no_null") else 0,
            "longest": self.size.limit,
            "stripes": self.size.stripes,
            "reverse": self.record.reverse,
            "updated": self.updates.model_id if self.updates else 0,
            "origin": self.origin.model_id if self.origin else 0,
        }
