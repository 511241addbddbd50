"""The run loop, which trains every model: prepare, iterate until finished, and save."""

import math
import shutil
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from smtdb._em.job import Job
from smtdb._em.run import Pass, Run, running
from smtdb._em.sizes import Size, WordPairs
from smtdb._report import Forecast, counted, forecast, log, time_left
from smtdb._store import catalogue
from smtdb._store.budget import MB
from smtdb._store.catalogue import Record
from smtdb._store.workspace import Workspace

_SMALL_FILES = 2 * MB  # That any run may need.
_WORTH_ESTIMATING = 1000 * MB  # Of scratch space, so that the user is told.


class Trainer(ABC):
    """One model's part in the loop. Between passes it keeps nothing but the run's tables."""

    CONSTANTS: ClassVar[Mapping[str, Any]] = {}  # A model keeps those that it was trained with.
    iterations_per_pass = 1  # With more it is a sampler, which never converges.
    bytes_per_word = 0  # Of the vocabulary, that its tasks hold.
    preparations = 1  # Passes before the first iteration.
    pace = 100e-9  # A typical machine's CPU seconds for each cell of a pass, to estimate times by.

    def __init__(self, run: Run, job: Job) -> None:
        self.run = run
        self.store = run.store
        self.job = job
        self.settings = job.record.settings
        self.constants = job.record.constants
        self.label = job.record.label
        self.earlier: list[Pass] = []  # The iterations of the model that it continues.
        if job.continues:
            rows = run.store.named_rows("em/log", model_id=job.continues.model_id)
            self.earlier = [row._asdict() for row in rows]

    @classmethod
    def settings_of(
        cls, asked: dict[str, Any], parent: Record | None, size: Size
    ) -> dict[str, Any]:
        """All that the result depends on, except for the corpus and the number of iterations."""
        if parent is None:
            return asked
        return asked | {"parent": parent.digest}

    @classmethod
    def constants_for(cls, record: Record) -> Mapping[str, Any]:
        return cls.CONSTANTS

    @classmethod
    def seconds(cls, size: Size, iterations: int, settings: Mapping[str, Any]) -> float:
        """What a typical machine would take, on one thread."""
        passes = cls.preparations + iterations / cls.iterations_per_pass
        return cls.pace * size.cells * passes

    def shares(self) -> list[float]:
        """Each pass's part of that time, in any unit."""
        done = len(self.earlier) * self.iterations_per_pass
        iterations = max(0, self.job.iterations - done)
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
        return self.earlier + self.run.passes[self.preparations :]

    def require_space(self, needed: float) -> None:
        self.run.workspace.require_scratch_space(int(needed) + _SMALL_FILES, "training")

    def require_space_for_pairs(
        self, needed: Callable[[WordPairs], float], shards: int = 1
    ) -> None:
        """Counting the pairs of words takes time, so it is spared if the worst case is small."""
        size = self.job.size
        worst_case = needed(WordPairs(size.cells, size.cells)) + _SMALL_FILES
        free = shutil.disk_usage(self.run.workspace.folder).free
        if worst_case > min(free, _WORTH_ESTIMATING):
            self.require_space(needed(size.word_pairs(self.store, shards)))

    def next_iteration(self, history: list[Pass]) -> int | None:
        done = history[-1]["iteration"] if history else 0
        if done >= self.job.iterations or self._has_converged(history):
            return None
        return min(done + self.iterations_per_pass, self.job.iterations)

    def _has_converged(self, history: list[Pass]) -> bool:
        if len(history) < 2 or self.iterations_per_pass > 1:
            return False
        before = history[-2]["log_likelihood"]
        now = history[-1]["log_likelihood"]
        return bool(abs(now - before) < self.job.tolerance * max(1, abs(now)))

    def pair_counts(self) -> dict[str, Any]:
        """The facts about what it was trained on. An update adds to those of its model."""
        size = self.job.size
        counts = {"pairs": size.pairs, "empty_pairs": size.empty, "long_pairs": size.too_long}
        if not self.job.updates:
            return counts
        counts["updated_pairs"] = size.pairs
        before = self.job.updates.facts
        return {name: count + before.get(name, 0) for name, count in counts.items()}

    def facts(self) -> dict[str, Any]:
        has_converged = self._has_converged(self.history)
        return self.pair_counts() | {
            "iterations": self.history[-1]["iteration"],
            "iteration_limit": self.job.iterations,
            "tolerance": self.job.tolerance,
            "stopped": "converged" if has_converged else "iteration limit",
        }

    def save_record(self, direction: str | None = None, keeping: Collection[str] = ()) -> int:
        """Replace the saved model with an empty one that has this run's log. Returns its id."""
        direction = direction or self.job.record.direction
        record = replace(self.job.record, facts=self.facts(), direction=direction)
        model_id = catalogue.save(self.store, record, keeping).model_id
        for iteration in self.history:
            self.store.run("em/save_iteration", model_id=model_id, **iteration)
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
        _make_passes(trainer, seconds)
        workspace.store.reserve(0, kernels=False)
        with workspace.changing():
            trainer.save()
    if trainer.history:
        facts = trainer.facts()
        how = "converged after" if facts["stopped"] == "converged" else "stopped at the limit of"
        log.info(f"{record.label}: {how} {counted(facts['iterations'], 'iteration')}")


def _make_passes(trainer: Trainer, seconds: float) -> None:
    run = trainer.run
    whole_command = forecast.get() or Forecast(0)
    shares = trainer.shares()
    expected = [seconds * share / sum(shares) for share in shares]
    whole_command.skipped(sum(expected[: len(run.passes)]))
    expected_ahead = iter(expected[len(run.passes) :])

    def timing(began: float) -> str:
        """Words on the time of the pass that has just been finished."""
        whole_command.finished(next(expected_ahead, 0))
        return f"({time.perf_counter() - began:.1f} s{time_left()})"

    for number in range(len(run.passes), trainer.preparations):
        began = time.perf_counter()
        found = trainer.prepare(number) or {}
        run.finish_pass(**found)
        took = timing(began)
        if trainer.preparations > 1:
            log.info(f"{trainer.label}: step {number + 1} of {trainer.preparations} {took}")

    while iteration := trainer.next_iteration(trainer.history):
        began = time.perf_counter()
        found = trainer.iterate(iteration)
        run.finish_pass(iteration=iteration, seconds=time.perf_counter() - began, **found)
        log.info(
            f"{trainer.label} iteration {iteration}: "
            f"log-likelihood {found['log_likelihood']:,.2f} {timing(began)}"
        )
    whole_command.skipped(sum(expected_ahead))


def _resume(trainer: Trainer) -> None:
    """Go on from a run that was cut off, unless it went further than this one would."""
    history = trainer.history
    for k in range(len(trainer.earlier), len(history)):
        if history[k]["iteration"] != trainer.next_iteration(history[:k]):
            trainer.run.restart()
            return
    if done := len(trainer.run.passes):
        last = f"iteration {history[-1]['iteration']}" if history else f"step {done}"
        log.info(f"{trainer.label}: resuming after {last}")
