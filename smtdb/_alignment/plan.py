"""Decide what training has to do: start afresh, carry on from a published model, or nothing."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from smtdb._alignment.layout import Size
from smtdb._errors import SmtError, require_choice, require_range
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store


class Kind(NamedTuple):
    parent: str | None  # The model that it starts from.
    iterations: int
    settings: tuple[str, ...]  # Those that it has besides _COMMON.
    can_continue: bool = True  # Is its published form all that more iterations need?


_COMMON = ("max_length", "prune")
KINDS = {
    "ibm1": Kind(None, 5, ("init", "keep_iterations")),
    "ibm2": Kind("ibm1", 5, ("keep_iterations",)),
    "diagonal": Kind(None, 3, ("keep_iterations",)),
    "hmm": Kind(None, 3, ("independent", "dictionary", "warm_up")),
    "ibm3": Kind("hmm", 3, ()),
    "ibm4": Kind("ibm3", 3, ()),
    "ibm5": Kind("ibm4", 2, ()),
    "bayes": Kind("ibm1", 200, ("seed",), can_continue=False),
}
# For aligning and scoring. A lexicon is an imported t.
PREFERENCE = ("hmm", "ibm4", "ibm5", "ibm3", "diagonal", "ibm2", "bayes", "ibm1", "lexicon")
_DEFAULTS = {
    "keep_iterations": False,
    "max_length": 100,
    "prune": None,
    "init": "cooccurrence",
    "independent": False,
    "dictionary": None,
    "warm_up": 3,
    "seed": 0,
}
_TOLERANCE = 1e-6
_PRUNE = 1e-3
_PRUNE_FROM_LINKS = 10_000_000


def prune_for(settings: Mapping[str, Any], size: Size) -> float:
    prune: float | None = settings["prune"]
    if prune is None:
        prune = _PRUNE if size.links > _PRUNE_FROM_LINKS else 0.0
    # A token's best link has a posterior of at least 1 / (l + 1), and must survive.
    return min(prune, 0.5 / (size.longest + 1))


def chain(name: str | None) -> list[str]:
    """The model, after those that it starts from."""
    return [*chain(KINDS[name].parent), name] if name else []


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
        """A bare number of iterations is for every model of the chain that runs EM."""
        require_choice("--model", model, [*KINDS, "phrase"])
        members = chain("hmm" if model == "phrase" else model)
        require_choice("--direction", direction, ("forward", "reverse", "both"))
        require_choice("--init", settings.get("init"), ("cooccurrence", "uniform"))
        if isinstance(iterations, int):
            iterations = dict.fromkeys([model] if model == "bayes" else members, iterations)
        iterations = dict(iterations or {})
        for name, count in iterations.items():
            require_choice("--iterations", name, KINDS)
            require_range(f"--iterations {name}", count, 1)
        settings = {name: value for name, value in settings.items() if value is not None}
        known = {"tolerance", *_COMMON, *(s for name in members for s in KINDS[name].settings)}
        for name, value in {"tolerance": tolerance, **settings}.items():
            flag = f"--{name.replace('_', '-')}"
            if name not in known:
                raise SmtError(f"{model} has no use for {flag}. Leave it out, or change --model.")
            if isinstance(value, int | float):
                require_range(flag, value, 0)
        if "warm_up" in known and "ibm1" in iterations:
            settings["warm_up"] = iterations["ibm1"]
        return cls(model, direction, iterations, tolerance, settings)

    def directions(self, store: Store) -> list[str]:
        if self.model == "hmm":  # One run makes both.
            return ["forward"]
        if self.direction is None:
            trained = [r.direction for r in catalogue.records(store) if r.name == self.model]
            return sorted({"forward", *trained})
        return ["forward", "reverse"] if self.direction == "both" else [self.direction]

    def settings_for(self, store: Store, name: str, direction: str) -> dict[str, Any]:
        settings = dict(_DEFAULTS)
        for member in chain(self.model):
            if record := catalogue.find(store, member, direction):
                settings |= record.settings
        settings |= self.settings
        return {key: settings[key] for key in (*_COMMON, *KINDS[name].settings)}


@dataclass(frozen=True)
class Job:
    """One model to train in one direction."""

    name: str
    direction: str
    corpus: str
    size: Size
    settings: dict[str, Any]
    iterations: int
    tolerance: float
    parent: Record | None  # The model that it starts from.
    continues: Record | None  # Its own published self, if that only lacks iterations.

    @property
    def label(self) -> str:
        return Record(self.name, self.direction, "", {}).label

    @property
    def signature(self) -> str:
        return json.dumps([self.name, self.corpus, self.settings], sort_keys=True)

    @property
    def prune(self) -> float:
        return prune_for(self.settings, self.size)

    def earlier_likelihoods(self, store: Store) -> list[float]:
        model_id = self.continues.model_id if self.continues else 0
        return [value for (value,) in store.rows("inspect/log", model_id=model_id)]

    def has_converged(self, likelihoods: list[float]) -> bool:
        return len(likelihoods) > 1 and (
            abs(likelihoods[-1] - likelihoods[-2]) < self.tolerance * max(1, abs(likelihoods[-1]))
        )

    def is_finished(self, likelihoods: list[float]) -> bool:
        return len(likelihoods) >= self.iterations or self.has_converged(likelihoods)

    def report(self, iteration: int, likelihood: float, seconds: float) -> None:
        log.info(
            f"{self.label} iteration {iteration}: "
            f"log-likelihood {likelihood:,.2f} ({seconds:.1f} s)"
        )

    def finished(self, likelihoods: list[float], iterations: int = 0) -> Record:
        iterations, converged = iterations or len(likelihoods), self.has_converged(likelihoods)
        how = "converged after" if converged else "stopped at the limit of"
        log.info(f"{self.label}: {how} {counted(iterations, 'iteration')}")
        facts = {
            "pairs": self.size.pairs,
            "empty_pairs": self.size.empty,
            "long_pairs": self.size.too_long,
            "iterations": iterations,
            "iteration_limit": self.iterations,
            "tolerance": self.tolerance,
            "stopped": "converged" if converged else "iteration limit",
        }
        return Record(self.name, self.direction, self.corpus, self.settings, facts)


def next_job(store: Store, request: Request, name: str, direction: str, size: Size) -> Job | None:
    """The job that brings the named model up to the request, or None if it is there already."""
    kind, settings = KINDS[name], request.settings_for(store, name, direction)
    parent = catalogue.find(store, kind.parent, direction) if kind.parent else None
    if parent:
        settings["parent"] = parent.digest
    old, corpus = catalogue.find(store, name, direction), catalogue.fingerprint(store, name)
    before = old.facts if old else {}
    iterations = request.iterations.get(name, before.get("iteration_limit", kind.iterations))
    tolerance = request.tolerance
    if tolerance is None:
        tolerance = before.get("tolerance", _TOLERANCE)
    if (
        old
        and (old.corpus, old.settings) == (corpus, settings)
        and before["iterations"] <= iterations
    ):
        has_converged = before["stopped"] == "converged" and tolerance >= before["tolerance"]
        if before["iterations"] == iterations or has_converged:
            log.info(f"{old.label}: up to date")
            return None
    else:
        old = None
    continues = old if kind.can_continue else None
    return Job(name, direction, corpus, size, settings, iterations, tolerance, parent, continues)
