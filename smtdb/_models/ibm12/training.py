"""EM for Models 1 and 2 and the diagonal model: which steps of sql/ run, and in what order."""

from typing import Any

from smtdb._em.executor import Task
from smtdb._em.stripes import StripedTrainer
from smtdb._em.training import Pass

_TENSION_RANGE = (0.1, 14.0)
# What --keep-iterations keeps, and the step that saves one iteration of it.
_KEPT = {"t": "em/save_kept_t", "counts": "em/save_kept_counts", "counted_q": "em/save_kept_q"}


class Model1(StripedTrainer):
    def prepare(self, number: int) -> None:
        if words := self.lay_out("model1/pairs"):
            self.maximise_t("model1/start", words=words)
        self.keep(0)

    def iterate(self, iteration: int) -> Pass:
        (log_likelihood,) = self.expect("model1/expect")
        self.maximise_t("model1/maximise")
        self.keep(iteration)
        return {"log_likelihood": log_likelihood}

    def keep(self, iteration: int) -> None:
        if self.settings["keep_iterations"] and (iteration or not self.job.continues):
            for table in _KEPT.keys() - ({"counts"} if iteration == 0 else set()):
                self.run.copy(table, f"{table}_{iteration}")
        self.run.drop("counts", "totals", "block_position_counts")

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


class Model2(Model1):
    CONSTANTS = {"p_null": 0.08, "tension": 4.0}  # Of the diagonal for lengths that it never saw.
    has_q = has_positions = True

    def prepare(self, number: int) -> None:
        self.lay_out("model1/pairs")
        bands = sorted(set(self.run.arrays("lengths")["band"].tolist()))
        self.run.each("preparing", _start_q, bands, whole=["positions"])
        self.keep(0)

    def iterate(self, iteration: int) -> Pass:
        (log_likelihood,) = self.expect("model2/expect")
        self.maximise_t("model1/maximise")
        bands = self.run.parts("block_position_counts")
        self.run.each("M-step", _maximise_q, bands, ["block_position_counts"], ["positions"])
        self.keep(iteration)
        return {"log_likelihood": log_likelihood}


class Diagonal(Model1):
    CONSTANTS = {"p_null": 0.08, "tension": 4.0, "prior": 0.01, "chance": 1.25}
    has_positions = True

    @property
    def q(self) -> dict[str, float]:
        """The formula's parameters as they are now."""
        start = self.job.continues.facts if self.job.continues else self.constants
        latest = self.run.passes[-1] if len(self.run.passes) > 1 else start
        p_null = 0.0 if self.settings.get("no_null") else self.constants["p_null"]
        return {"tension": latest["tension"], "p_null": p_null}

    def prepare(self, number: int) -> None:
        if self.lay_out("diagonal/start", given_side=self.job.record.sides[1], **self.q):
            self.maximise_t("diagonal/maximise")
        self.keep(0)

    def iterate(self, iteration: int) -> Pass:
        log_likelihood, distance, linked = self.expect("diagonal/expect", **self.q)
        self.maximise_t("diagonal/maximise")
        self.keep(iteration)
        tension = self._fit_tension(distance / linked) if linked else self.q["tension"]
        return {"log_likelihood": log_likelihood, "tension": tension}

    def _fit_tension(self, seen: float) -> float:
        """Bisect for the tension at which links are expected as far from the diagonal as seen."""
        low, high = _TENSION_RANGE
        for _ in range(8):
            middle = (low + high) / 2
            expected = self.store.value("diagonal/distance", tension=middle)
            low, high = (middle, high) if expected > seen else (low, middle)
        return (low + high) / 2

    def facts(self) -> dict[str, Any]:
        return super().facts() | self.q


def _start_q(task: Task) -> None:
    task.show("positions", "positions", rows=("band", task.part, task.part))
    task.save("q", "em/saved_q" if task.job.continues else "model2/start")
    if task.job.record.settings["keep_iterations"]:
        task.save("counted_q", "em/q_without_counts")


def _maximise_q(task: Task) -> None:
    task.show("positions", "positions", rows=("band", task.part, task.part))
    task.store.run("em/position_counts")
    task.save("q", "model2/maximise")
    if task.job.record.settings["keep_iterations"]:
        task.save("counted_q", "em/q_with_counts")
