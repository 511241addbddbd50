"""EM for Models 1 and 2 and the diagonal model: which steps of sql/ run, and in what order."""

from typing import Any

from smtdb._em.executor import Task
from smtdb._em.run import Pass
from smtdb._em.stripes import StripedTrainer
from smtdb._em.tables import Between

# The range that is searched for the diagonal model's tension. It is fast_align's.
_LEAST_TENSION = 0.1
_MOST_TENSION = 14.0
_BISECTIONS = 8
# What --keep-iterations keeps, and the step that saves one iteration of it.
_KEPT = {"t": "em/save_kept_t", "counts": "em/save_kept_counts", "counted_q": "em/save_kept_q"}
_HISTORY_TABLES = ("t_history", "count_history", "q_history")


class Model1(StripedTrainer):
    def prepare(self, number: int) -> None:
        words = self.lay_out("model1/pairs")
        if not self.job.origin:
            self.maximise_t("model1/start", words=words)
        self.finish(0)

    def iterate(self, iteration: int) -> Pass:
        (log_likelihood,) = self.expect("model1/expect")
        self.maximise_t("model1/maximise")
        self.finish(iteration)
        return {"log_likelihood": log_likelihood}

    def finish(self, iteration: int) -> None:
        """Keep the iteration's tables, if that was asked for. Iteration 0 is the start."""
        is_start = iteration == 0
        is_saved_already = is_start and self.job.continues
        if self.settings["keep_iterations"] and not is_saved_already:
            for table in _KEPT:
                if not (is_start and table == "counts"):
                    self.run.copy(table, f"{table}_{iteration}")
        self.run.drop("counts", "totals", "block_position_counts")

    def save(self) -> None:
        model_id = self.save_record(keeping=_HISTORY_TABLES if self.job.continues else ())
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
    has_q = True
    has_positions = True

    def prepare(self, number: int) -> None:
        self.lay_out("model1/pairs")
        bands = sorted(set(self.run.arrays("lengths")["band"].tolist()))
        self.run.each("preparing", _start_q, bands, all_of=["positions"])
        self.finish(0)

    def iterate(self, iteration: int) -> Pass:
        (log_likelihood,) = self.expect("model2/expect")
        self.maximise_t("model1/maximise")
        counts = "block_position_counts"
        bands = self.run.parts(counts)
        self.run.copy("q", "old_q")
        self.run.each("M-step", _maximise_q, bands, part_of=[counts, "old_q"])
        self.run.drop("old_q")
        self.finish(iteration)
        return {"log_likelihood": log_likelihood}


def _start_q(task: Task) -> None:
    task.show("positions", "positions", rows=Between("band", task.part, task.part))
    task.save("q", "em/saved_q" if task.job.continues else "model2/start")
    if task.job.record.settings["keep_iterations"]:
        task.save("counted_q", "em/q_without_counts")


def _maximise_q(task: Task) -> None:
    task.store.run("em/position_counts")
    task.save("q", "model2/maximise")
    if task.job.record.settings["keep_iterations"]:
        task.save("counted_q", "em/q_with_counts")


class Diagonal(Model1):
    # The first three are fast_align's. sql/diagonal says what each is for.
    CONSTANTS = {"p_null": 0.08, "tension": 4.0, "prior": 0.01, "chance": 1.25}
    has_positions = True

    @property
    def q(self) -> dict[str, float]:
        """The formula's parameters as they are now."""
        if len(self.run.passes) > self.preparations:
            tension = self.run.passes[-1]["tension"]
        elif self.job.continues:
            tension = self.job.continues.facts["tension"]
        else:
            tension = self.constants["tension"]
        p_null = 0.0 if self.settings.get("no_null") else self.constants["p_null"]
        return {"tension": tension, "p_null": p_null}

    def prepare(self, number: int) -> None:
        self.lay_out("diagonal/start", given_side=self.job.record.given_side, **self.q)
        if not self.job.origin:
            self.maximise_t("diagonal/maximise")
        self.finish(0)

    def iterate(self, iteration: int) -> Pass:
        log_likelihood, distance, linked = self.expect("diagonal/expect", **self.q)
        self.maximise_t("diagonal/maximise")
        self.finish(iteration)
        tension = self._fit_tension(distance / linked) if linked else self.q["tension"]
        return {"log_likelihood": log_likelihood, "tension": tension}

    def _fit_tension(self, seen_distance: float) -> float:
        """Bisect for the tension at which links are expected as far from the diagonal as seen."""
        low = _LEAST_TENSION
        high = _MOST_TENSION
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if self.store.value("diagonal/distance", tension=middle) > seen_distance:
                low = middle
            else:
                high = middle
        return (low + high) / 2

    def facts(self) -> dict[str, Any]:
        return super().facts() | self.q
