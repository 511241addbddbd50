"""The task that learns from a teacher's lessons, as study.py does from gold links.

A lesson's links are those that the model would give with the encoder beside it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from smtdb._arrays import Array, Ragged, runs_within
from smtdb._em.cells import CodedPairs
from smtdb._em.executor import Task
from smtdb._models.classifier import fitting
from smtdb._models.classifier.features import LinkBatch
from smtdb._models.classifier.inputs import mean_posterior, mixed, without_null
from smtdb._models.classifier.labels import LabelledCells
from smtdb._models.classifier.saved import save_fitted
from smtdb._models.classifier.study import LEAST_PAIR
from smtdb._models.classifier.teaching import SURE, UNREAD, teacher_of
from smtdb._report import counted, log

# These were chosen on the dev sets of docs/gold.md, with their pairs kept out of the sample.
_MOST_CELLS = 800_000  # That the classifier is fitted on.
_STEPS = 300
_LINKED = 0.45


def learn(task: Task, inferred: Callable[[CodedPairs], LinkBatch]) -> dict[str, Any]:
    """Saves `evidence`, and a `classifier` and `habits` from the first batch. Returns the facts."""
    store = task.store
    record = task.job.record
    cells = store.arrays("teacher/usable")["cells"]
    # A model that has an encoder beside it has no need to imitate one.
    has_classifier = len(cells) > 0 and not record.settings["encoder"]
    for first, end in runs_within(np.maximum(cells, LEAST_PAIR), _MOST_CELLS):
        lessons = store.arrays("teacher/usable_range", first=first, after=end)
        batch = inferred(CodedPairs.of(_twice(lessons["source"]), _twice(lessons["target"])))
        prior = _prior(task, batch, lessons["cells"])
        labels = LabelledCells(batch.pairs, sure=prior > _LINKED, possible=prior > _LINKED)
        if has_classifier and first == 0:
            with threadpool_limits(1, "blas"):  # Or its sums would depend on the machine's cores.
                save_fitted(task, fitting.imitating(batch, labels, prior, _STEPS))
        task.save_arrays("evidence", **labels.evidence(record.constants["teacher_count"]))
    teacher = teacher_of(store)
    assert teacher is not None
    return {
        "teacher": teacher.name,
        "teacher_revision": teacher.revision,
        "taught_pairs": len(cells),
        "trust": float(has_classifier),
    }


def _twice(lines: Array) -> Ragged:
    return Ragged.of_rows(list(lines.repeat(2)))


def _prior(task: Task, batch: LinkBatch, lessons: Array) -> Array:
    """For each forward cell. Both copies of a pair get what its first has."""
    prior = np.zeros(batch.pairs.cell_count(), np.float32)
    first_cell = batch.pairs.first_cell
    for k, lesson in enumerate(lessons):
        hmm = mean_posterior(batch, 2 * k)
        view = lesson.reshape(hmm.shape)
        grid = mixed(np.maximum(view, 0) / SURE, view != UNREAD, hmm, task.job.record.constants)
        for copy in (2 * k, 2 * k + 1):
            without_null(prior[first_cell[copy] : first_cell[copy + 1]], *hmm.shape)[:] = grid
    return prior


def report(label: str, facts: dict[str, Any]) -> None:
    if facts["taught_pairs"]:
        log.info(f"{label}: learnt from the teacher's {counted(facts['taught_pairs'], 'pair')}")
    else:
        log.warning(f"{label}: the teacher has seen none of these pairs. Give --teacher again.")
