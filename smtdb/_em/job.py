"""One model to train in one direction."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from smtdb._em.sizes import Size
from smtdb._store.catalogue import Record

_PRUNE = 1e-3
_PRUNE_FROM_CELLS = 10_000_000


def prune_for(settings: Mapping[str, Any], size: Size) -> float:
    prune: float | None = settings.get("prune")
    if prune is None:
        prune = _PRUNE if size.cells > _PRUNE_FROM_CELLS else 0.0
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
        earlier = self.updates.facts["pairs"] / self.size.pairs if self.updates else 0
        return prune_for(
            self.record.settings, self.size._replace(cells=int(self.size.cells * (1 + earlier)))
        )

    @property
    def values(self) -> dict[str, Any]:
        """What any step of the run may name as a parameter. A task's may name its $part too."""
        own = {"prune": self.prune, "first_j": int(self.record.settings.get("no_null", False))}
        own |= {"longest": self.size.limit, "stripes": self.size.stripes}
        own |= {
            "updated": self.updates.model_id if self.updates else 0,
            "reverse": self.record.reverse,
            "origin": self.origin.model_id if self.origin else 0,
        }
        return {"gold": None} | self.record.constants | self.record.settings | own
