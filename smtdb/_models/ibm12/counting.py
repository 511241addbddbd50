"""Models 1 and 2 as relative frequencies of links that the user supplied, with no EM."""

from typing import Any

from smtdb._em.executor import Task
from smtdb._em.sizes import Size
from smtdb._em.training import Trainer
from smtdb._models.ibm12.training import Model2
from smtdb._report import counted, log
from smtdb._store.catalogue import Record

_SCRATCH_BYTES_PER_TOKEN = 150


class Counted1(Trainer):
    has_q = False

    @classmethod
    def settings_of(
        cls, asked: dict[str, Any], parent: Record | None, size: Size
    ) -> dict[str, Any]:
        assert parent is not None
        return {"max_length": asked["max_length"], "given_links": parent.settings["digest"]}

    def prepare(self, number: int) -> None:
        self.require_space(_SCRATCH_BYTES_PER_TOKEN * self.job.size.tokens)
        self.run.each("counting", _count, [0], has_q=self.has_q)

    def facts(self) -> dict[str, Any]:
        return {
            "pairs": self.job.size.pairs,
            "iterations": 0,
            "stopped": "counted from given links",
        }

    def save(self) -> None:
        model_id = self.save_record()
        self.store.run("em/save_striped", model_id=model_id)
        if self.has_q:
            self.store.run("em/save_q", model_id=model_id)
        log.info(f"{self.label}: counted from the links of {counted(self.job.size.pairs, 'pair')}")


class Counted2(Counted1):
    CONSTANTS = Model2.CONSTANTS
    has_q = True


def _count(task: Task, has_q: bool) -> None:
    task.save("counts", "align/given_count")
    task.save("totals", "model1/total")
    task.save("t", "model1/maximise")
    task.save("lengths", "align/given_lengths")
    if has_q:
        task.save("q", "align/given_q")
