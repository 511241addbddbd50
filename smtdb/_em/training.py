"""The run loop, which trains every model: prepare, iterate until finished, and save."""

import math
import shutil
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from smtdb._em.job import Job
from smtdb._em.run import Run, running
from smtdb._em.sizes import Size
from smtdb._report import Forecast, counted, forecast, log, time_left
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.workspace import Workspace

_SMALL_FILES = 2_000_000  # Bytes that any run may need.

Pass = dict[str, Any]  # What a pass found, as JSON. An iteration's has a log_likelihood.


class Trainer(ABC):
    """One model's part in the loop. Between passes it keeps nothing but the run's tables."""

    CONSTANTS: ClassVar[Mapping[str, Any]] = {}  # A model keeps those that it was trained with.
    iterations_per_pass = 1  # With more it is a sampler, which never converges.
    bytes_per_word = 0  # Of the vocabulary, that its tasks hold.
    preparations = 1  # Passes before the first iteration.
    pace = 100e-9  # A typical machine's CPU seconds for each cell of a pass, to estimate times by.

    def __init__(self, run: Run, job: Job) -> None:
        self.run, self.store, self.job = run, run.store, job
        self.settings, self.constants = job.record.settings, job.record.constants
        self.label, self._earlier = job.record.label, []
        if job.continues:
            rows = run.store.rows("em/log", model_id=job.continues.model_id)
            names = ("iteration", "log_likelihood", "seconds")
            self._earlier = [dict(zip(names, row, strict=True)) for row in rows]

    @classmethod
    def settings_of(
        cls, asked: dict[str, Any], parent: Record | None, size: Size
    ) -> dict[str, Any]:
        """All that the result depends on, but for the corpus and the number of iterations."""
        return asked | ({"parent": parent.digest} if parent else {})

    @classmethod
    def constants_for(cls, record: Record) -> Mapping[str, Any]:
        return cls.CONSTANTS

    @classmethod
    def seconds(cls, size: Size, iterations: int, settings: Mapping[str, Any]) -> float:
        return cls.pace * size.cells * (cls.preparations + iterations / cls.iterations_per_pass)

    def shares(self) -> list[float]:
        """Each pass's part of that time, in any unit."""
        iterations = max(0, self.job.iterations - len(self._earlier) * self.iterations_per_pass)
        return [1.0] * (self.preparations + math.ceil(iterations / self.iterations_per_pass))

    @abstractmethod
    def prepare(self, number: int) -> Pass | None:
        """Make one of the first passes, counted from 0. The first calls require_space."""

    def iterate(self, iteration: int) -> Pass:
        """Make an E-step and an M-step."""
        raise NotImplementedError

    @abstractmethod
    def save(self) -> None:
        """Call save_record, and copy the parameters to the model file."""

    @property
    def history(self) -> list[Pass]:
        """The iterations so far, those of the model that is continued included."""
        return self._earlier + self.run.passes[self.preparations :]

    def require_space(self, needed: float) -> None:
        self.run.workspace.require_scratch_space(int(needed) + _SMALL_FILES, "training")

    def require_space_for_pairs(self, needed: Callable[[int, int], float], shards: int = 1) -> None:
        """`needed` takes the number of different pairs of words, in all and shard by shard."""
        size, folder = self.job.size, self.run.workspace.folder
        if needed(size.cells, size.cells) + _SMALL_FILES > min(shutil.disk_usage(folder).free, 1e9):
            self.require_space(needed(*size.word_pairs(self.store, shards)))

    def next_iteration(self, history: list[Pass]) -> int | None:
        done = history[-1]["iteration"] if history else 0
        if done >= self.job.iterations or self._has_converged(history):
            return None
        return min(done + self.iterations_per_pass, self.job.iterations)

    def _has_converged(self, history: list[Pass]) -> bool:
        if len(history) < 2 or self.iterations_per_pass > 1:
            return False
        before, now = (one["log_likelihood"] for one in history[-2:])
        return bool(abs(now - before) < self.job.tolerance * max(1, abs(now)))

    def sizes(self) -> dict[str, Any]:
        size, old = self.job.size, self.job.updates.facts if self.job.updates else {}
        own = {"pairs": size.pairs, "empty_pairs": size.empty, "long_pairs": size.too_long}
        own |= {"updated_pairs": size.pairs} if old else {}
        return {name: count + old.get(name, 0) for name, count in own.items()}

    def facts(self) -> dict[str, Any]:
        has_converged = self._has_converged(self.history)
        return self.sizes() | {
            "iterations": self.history[-1]["iteration"],
            "iteration_limit": self.job.iterations,
            "tolerance": self.job.tolerance,
            "stopped": "converged" if has_converged else "iteration limit",
        }

    def save_record(self, direction: str | None = None, keeping: Collection[str] = ()) -> int:
        """Replace the saved model with an empty one that has this run's log. Returns its id."""
        record = replace(self.job.record, facts=self.facts())
        record = replace(record, direction=direction or record.direction)
        model_id = catalogue.save(self.store, record, keeping).model_id
        for one in self.history:
            self.store.run("em/save_iteration", model_id=model_id, **one)
        return model_id


def run_name(record: Record) -> str:
    return f"{record.name}_{record.direction}"


def train(workspace: Workspace, job: Job, kind: type[Trainer], seconds: float = 0) -> None:
    """`seconds` is its part of the command's forecast."""
    record = job.record
    continued = [old.digest for old in (job.continues, job.updates) if old]
    signature = [record.corpus, record.settings, record.constants, continued]
    workspace.store.reserve(kind.bytes_per_word, kernels=False)
    with running(workspace, run_name(record), signature, job) as run:
        trainer = kind(run, job)
        _resume(trainer)
        whole, shares = forecast.get() or Forecast(0), trainer.shares()
        shares = [seconds * share / sum(shares) for share in shares]
        whole.left -= sum(shares[: len(run.passes)])

        def timed(began: float) -> str:
            whole.finished(sum(shares[len(run.passes) - 1 : len(run.passes)]))
            return f"({time.perf_counter() - began:.1f} s{time_left()})"

        for number in range(len(run.passes), trainer.preparations):
            began = time.perf_counter()
            run.finish_pass(**trainer.prepare(number) or {})
            took = timed(began)
            if trainer.preparations > 1:
                log.info(f"{record.label}: step {number + 1} of {trainer.preparations} {took}")
        while iteration := trainer.next_iteration(trainer.history):
            began = time.perf_counter()
            found = trainer.iterate(iteration)
            run.finish_pass(iteration=iteration, seconds=time.perf_counter() - began, **found)
            log.info(
                f"{record.label} iteration {iteration}: "
                f"log-likelihood {found['log_likelihood']:,.2f} {timed(began)}"
            )
        whole.left -= sum(shares[len(run.passes) :])
        workspace.store.reserve(0, kernels=False)
        with workspace.changing():
            trainer.save()
    if trainer.history:
        facts = trainer.facts()
        how = "converged after" if facts["stopped"] == "converged" else "stopped at the limit of"
        log.info(f"{record.label}: {how} {counted(facts['iterations'], 'iteration')}")


def _resume(trainer: Trainer) -> None:
    """Go on from a run that was cut off, unless it went further than this one would."""
    history = trainer.history
    first_own = len(history) - len(trainer.run.passes[trainer.preparations :])
    for k in range(first_own, len(history)):
        if history[k]["iteration"] != trainer.next_iteration(history[:k]):
            trainer.run.restart()
            return
    if done := len(trainer.run.passes):
        last = f"iteration {history[-1]['iteration']}" if history else f"step {done}"
        log.info(f"{trainer.label}: resuming after {last}")
