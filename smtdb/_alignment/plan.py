"""Decide what training has to do: start afresh, carry on from a published model, or nothing."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from smtdb._errors import require_choice, require_range
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

# Each model, after those that it starts from.
CHAINS = {"ibm1": ("ibm1",), "ibm2": ("ibm1", "ibm2"), "diagonal": ("diagonal",)}
_ITERATIONS = {"ibm1": 5, "ibm2": 5, "diagonal": 3}
_DEFAULTS = {"init": "cooccurrence", "max_length": 100, "prune": None}
_TOLERANCE = 1e-6
_PRUNE = 1e-3
_PRUNE_FROM_LINKS = 10_000_000


@dataclass(frozen=True)
class Request:
    """What the user asked for. None keeps what the model was trained with, or else the default."""

    model: str
    direction: str | None
    iterations: Mapping[str, int]
    tolerance: float | None
    settings: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        model: str,
        direction: str | None,
        iterations: int | Mapping[str, int] | None,
        tolerance: float | None,
        settings: Mapping[str, Any],
    ) -> "Request":
        """A bare number of iterations is for every model of the chain."""
        if isinstance(iterations, int):
            iterations = dict.fromkeys(CHAINS.get(model, ()), iterations)
        return cls(model, direction, iterations or {}, tolerance, settings)

    def __post_init__(self) -> None:
        require_choice("--model", self.model, tuple(CHAINS))
        require_choice("--direction", self.direction, ("forward", "reverse", "both"))
        require_choice("--init", self.settings["init"], ("cooccurrence", "uniform"))
        for name, count in self.iterations.items():
            require_choice("--iterations", name, tuple(_ITERATIONS))
            require_range(f"--iterations {name}", count, 1)
        for name, value in {"tolerance": self.tolerance, **self.settings}.items():
            if isinstance(value, int | float):
                require_range(f"--{name.replace('_', '-')}", value, 0)

    def directions(self, store: Store) -> list[str]:
        if self.direction is None:
            trained = [r.direction for r in catalogue.records(store) if r.name == self.model]
            return sorted({"forward", *trained})
        return ["forward", "reverse"] if self.direction == "both" else [self.direction]

    def settings_for(self, store: Store, direction: str) -> dict[str, Any]:
        settings = dict(_DEFAULTS)
        for name in CHAINS[self.model]:
            if record := catalogue.find(store, name, direction):
                settings |= {k: v for k, v in record.settings.items() if k in _DEFAULTS}
        return settings | {k: v for k, v in self.settings.items() if v is not None}


@dataclass(frozen=True)
class Job:
    """One model to train in one direction."""

    name: str
    direction: str
    corpus: str
    settings: dict[str, Any]
    iterations: int
    tolerance: float
    prune: float
    facts: dict[str, Any]
    parent: Record | None  # The model that it starts from.
    continues: Record | None  # Its own published self, if that only lacks iterations.

    @property
    def label(self) -> str:
        return Record(self.name, self.direction, "", {}).label

    @property
    def signature(self) -> str:
        return json.dumps([self.name, self.corpus, self.settings], sort_keys=True)

    def can_follow(self, iterations_done: int) -> bool:
        return iterations_done <= self.iterations

    def has_converged(self, likelihoods: list[float]) -> bool:
        return len(likelihoods) > 1 and (
            abs(likelihoods[-1] - likelihoods[-2]) < self.tolerance * max(1, abs(likelihoods[-1]))
        )

    def is_finished(self, likelihoods: list[float]) -> bool:
        return len(likelihoods) >= self.iterations or self.has_converged(likelihoods)

    def report(self, likelihoods: list[float], seconds: float) -> None:
        log.info(
            f"{self.label} iteration {len(likelihoods)}: "
            f"log-likelihood {likelihoods[-1]:,.2f} ({seconds:.1f} s)"
        )

    def finished(self, likelihoods: list[float]) -> Record:
        done, converged = counted(len(likelihoods), "iteration"), self.has_converged(likelihoods)
        how = f"converged after {done}" if converged else f"stopped at the limit of {done}"
        log.info(f"{self.label}: {how}")
        facts = {
            "iterations": len(likelihoods),
            "iteration_limit": self.iterations,
            "tolerance": self.tolerance,
            "stopped": "converged" if converged else "iteration limit",
        }
        return Record(self.name, self.direction, self.corpus, self.settings, self.facts | facts)


def next_job(
    store: Store, request: Request, name: str, direction: str, settings: dict[str, Any], size: Any
) -> Job | None:
    """The job that brings the named model up to the request, or None if it is there already."""
    chain = CHAINS[name]
    parent = catalogue.find(store, chain[-2], direction) if len(chain) > 1 else None
    if parent:
        settings = settings | {"parent_iterations": parent.facts["iterations"]}
    old = catalogue.find(store, name, direction)
    before = old.facts if old else {}
    corpus = catalogue.fingerprint(store, name)
    iterations = request.iterations.get(name, before.get("iteration_limit", _ITERATIONS[name]))
    tolerance = request.tolerance
    if tolerance is None:
        tolerance = before.get("tolerance", _TOLERANCE)
    if old and ((old.corpus, old.settings) != (corpus, settings) or before["iterations"] > iterations):
        old = None
    if old and (
        before["iterations"] == iterations
        or (before["stopped"] == "converged" and tolerance >= before["tolerance"])
    ):
        log.info(f"{old.label}: up to date")
        return None
    prune = settings["prune"]
    if prune is None:
        prune = _PRUNE if size.links > _PRUNE_FROM_LINKS else 0.0
    # A token's best link has a posterior of at least 1 / (l + 1), and must survive.
    prune = min(prune, 0.5 / (size.longest + 1))
    facts = {"pairs": size.pairs, "empty_pairs": size.empty, "long_pairs": size.too_long}
    return Job(name, direction, corpus, settings, iterations, tolerance, prune, facts, parent, old)
