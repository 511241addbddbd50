"""EM for Models 1 and 2 and the diagonal model: which steps of sql/ run, and in what order."""

import math
from collections.abc import Callable
from typing import Any

from smtdb._em import stripes
from smtdb._em.stripes import Layout
from smtdb._em.tables import Tables
from smtdb._em.training import Pass, Trainer

_TENSION_RANGE = (0.1, 14.0)
# What --keep-iterations keeps, and the step that saves one iteration of it.
_KEPT = {"t": "em/save_kept_t", "counts": "em/save_kept_counts", "counted_q": "em/save_kept_q"}


class Model1(Trainer):
    has_q = False

    def prepare(self, number: int) -> None:
        self.require_space_for_pairs(self._scratch_bytes)
        layout, origin = (
            stripes.lay_out(self.run, self.job, self.has_q),
            self.job.continues or self.job.parent,
        )
        if origin:
            prune = self.job.prune if self.job.parent else 0.0
            self._start_stripes(_start_from_model, layout, model_id=origin.model_id, prune=prune)
        else:
            self.start_t(layout)
        self.run.drop("sentences", "counts", "totals")
        if not self.job.continues:
            self.keep(0, "t")

    def start_t(self, layout: Layout) -> None:
        words = sum(self._start_stripes(_start, layout))
        self.maximise_t("model1/start", uniform=self.settings["init"] == "uniform", words=words)

    def iterate(self, iteration: int) -> Pass:
        (log_likelihood,) = self.expect("model1/expect")
        self.maximise_t("model1/maximise")
        return self.finish(iteration, log_likelihood)

    def expect(self, step: str, **values: Any) -> list[float]:
        """Writes `counts` and `totals`. Returns the sum over all blocks of what the step returns."""
        found = self.run.each(
            f"{self.label} iteration {len(self.history) + 1}",
            _expect,
            stripes.largest_first(self.run),
            own=("t", "cells", "tokens", "blocks"),
            whole=("q",),
            step=step,
            prune=self.job.prune,
            first_j=self.first_j,
            **values,
        )
        rows = [row for blocks in found for row in blocks]
        return [math.fsum(value or 0 for value in column) for column in zip(*rows, strict=True)]

    def maximise_t(self, step: str, **values: Any) -> None:
        self.run.renew("totals", "em/add_totals")
        parts = self.run.parts("counts")
        self.run.each(
            "normalising", _maximise_t, parts, ["counts"], ["totals"], step=step, **values
        )

    def finish(self, iteration: int, log_likelihood: float, **more: float) -> Pass:
        self.keep(iteration, "t", "counts")
        self.run.drop("counts", "totals")
        return {"log_likelihood": log_likelihood, **more}

    def keep(self, iteration: int, *tables: str) -> None:
        for table in tables if self.settings["keep_iterations"] else ():
            self.run.copy(table, f"{table}_{iteration}")

    def save(self) -> None:
        history = ("t_history", "count_history", "q_history")
        model_id = self.save_record(keeping=history if self.job.continues else ())
        self.store.run("em/save_striped", model_id=model_id)
        if self.has_q:
            self.store.run("em/save_q", model_id=model_id)
        for iteration in range(len(self.history) + 1):
            for table, step in _KEPT.items():
                if self.run.has(f"{table}_{iteration}"):
                    self.run.show("kept", f"{table}_{iteration}")
                    self.store.run(step, model_id=model_id, iteration=iteration)

    @property
    def first_j(self) -> int:
        return int(self.settings.get("no_null", False))

    def _start_stripes(self, task: Callable[..., int], layout: Layout, **values: Any) -> list[int]:
        label, parts = f"preparing {self.label}", range(layout.stripes)
        return self.run.each(
            label, task, parts, whole=("sentences", "lengths"), layout=layout, **values
        )

    def _scratch_bytes(self, pairs: int, by_shard: int) -> float:
        size, facing = (
            self.job.size,
            {"reverse": self.job.record.reverse, "longest": self.job.size.limit},
        )
        q_rows = self.store.value("em/q_size", **facing) if self.has_q else 0
        copies = 3 + 2 * self.job.iterations * self.settings["keep_iterations"]
        at_once = min(1, self.store.budget.threads / size.stripes)
        return float(
            20 * size.tokens
            + (6 + 14 * at_once) * size.cells
            + copies * (16 * pairs + 12 * q_rows)
            + 12 * min(size.cells, q_rows * size.stripes)
        )


class Model2(Model1):
    CONSTANTS = {"p_null": 0.08, "tension": 4.0}  # Of the diagonal for lengths that it never saw.
    has_q = True

    def prepare(self, number: int) -> None:
        super().prepare(number)
        bands = sorted(set(self.run.arrays("lengths")["band"].tolist()))
        model_id = self.job.continues and self.job.continues.model_id
        values: dict[str, Any] = {
            "model_id": model_id,
            "first_j": self.first_j,
            "keep": self.settings["keep_iterations"],
        }
        self.run.each(f"preparing {self.label}", _start_q, bands, whole=("positions",), **values)
        self.keep(0, "counted_q")

    def iterate(self, iteration: int) -> Pass:
        (log_likelihood,) = self.expect("model2/expect")
        self.maximise_t("model1/maximise")
        self.run.each(
            "normalising",
            _maximise_q,
            self.run.parts("block_position_counts"),
            own=("block_position_counts",),
            whole=("positions",),
            prune=self.job.prune,
            keep=self.settings["keep_iterations"],
        )
        self.run.drop("block_position_counts")
        self.keep(iteration, "counted_q")
        return self.finish(iteration, log_likelihood)


class Diagonal(Model1):
    CONSTANTS = {"p_null": 0.08, "tension": 4.0, "prior": 0.01, "chance": 1.25}

    @property
    def q(self) -> dict[str, float]:
        """The formula's parameters as they are now."""
        start = self.job.continues.facts if self.job.continues else self.constants
        tension = self.run.passes[-1].get("tension") if self.run.passes else None
        p_null = 0.0 if self.first_j else self.constants["p_null"]
        return {"tension": tension or start["tension"], "p_null": p_null}

    def start_t(self, layout: Layout) -> None:
        chance = self.constants["chance"] if self.job.prune else 0.0
        values = {"prune": self.job.prune, "given_side": self.job.record.sides[1], **self.q}
        self._start_stripes(_start, layout, step="diagonal/start", chance=chance, **values)
        self.maximise_t("diagonal/maximise", prior=self.constants["prior"])

    def iterate(self, iteration: int) -> Pass:
        log_likelihood, distance, linked = self.expect("diagonal/expect", **self.q)
        self.maximise_t("diagonal/maximise", prior=self.constants["prior"])
        tension = self._fit_tension(distance / linked) if linked else self.q["tension"]
        return self.finish(iteration, log_likelihood, tension=tension)

    def _fit_tension(self, seen: float) -> float:
        """Bisect for the tension at which links lie as far from the diagonal as they were seen to."""
        low, high = _TENSION_RANGE
        for _ in range(8):
            middle = (low + high) / 2
            expected = self.store.value("diagonal/distance", tension=middle)
            low, high = (middle, high) if expected > seen else (low, middle)
        return (low + high) / 2

    def facts(self) -> dict[str, Any]:
        return super().facts() | self.q


def _start(task: Tables, layout: Layout, step: str = "model1/pairs", **values: Any) -> int:
    """Returns the number of different words f in the stripe."""
    stripes.show_grid(task, layout)
    task.save("counts", step, **values)
    task.save("totals", "model1/total")
    stripes.list_cells(task, layout, "counts")
    return int(task.store.value("em/word_count"))


def _start_from_model(task: Tables, layout: Layout, model_id: int, prune: float) -> int:
    stripes.show_grid(task, layout)
    rows = task.save("t", "em/saved_t", model_id=model_id, stripe=task.part, stripes=layout.stripes)
    stripes.list_cells(task, layout, "t", prune)
    return rows


def _start_q(task: Tables, model_id: int | None, first_j: int, keep: bool) -> None:
    task.show("positions", "positions", rows=("band", task.part, task.part))
    task.save("q", "em/saved_q" if model_id else "model2/start", model_id=model_id, first_j=first_j)
    if keep and not model_id:
        task.save("counted_q", "em/q_without_counts")


def _expect(task: Tables, step: str, prune: float, **values: float) -> list[tuple[float, ...]]:
    task.store.run("em/begin_counts")
    found = []
    for band in stripes.blocks(task):
        found.append(task.store.row(step, **values))
        if task.has("q"):
            task.save("block_position_counts", "model2/count", part=band)
    task.save("counts", "model1/count", prune=prune)
    task.save("totals", "model1/total")
    return found


def _maximise_t(task: Tables, step: str, **values: Any) -> None:
    task.save("t", step, **values)


def _maximise_q(task: Tables, prune: float, keep: bool) -> None:
    task.show("positions", "positions", rows=("band", task.part, task.part))
    task.store.run("em/position_counts", prune=prune)
    task.save("q", "model2/maximise")
    if keep:
        task.save("counted_q", "em/q_with_counts")
