"""Models 1 and 2 and the diagonal model: EM whose every step is a file in sql/ibm.

All three explain each word f_i by one given word e_j, or by NULL (j = 0):

    p(f | e) = product over i of  sum over j of  q(j | i, l, m) * t(f_i | e_j)

and differ only in q. Model 1's is uniform, Model 2's is a table, and the diagonal model's is a
formula with one parameter, the tension. The E-step turns parameters into expected counts, stripe
by stripe; the M-step sums the counts and normalises them.
"""

import math
import time
from dataclasses import replace
from typing import Any, NamedTuple

from smtdb._alignment.layout import BAND_CELLS, Layout
from smtdb._alignment.plan import Job
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

P_NULL = 0.08
FIRST_TENSION = 4.0
_TENSION_RANGE = (0.1, 14.0)
_PRIOR = 0.01
_CHANCE = 1.25
_EXPECT = {
    "ibm1": "ibm/model1_expect",
    "ibm2": "ibm/model2_expect",
    "diagonal": "ibm/diagonal_expect",
}
MODELS = tuple(_EXPECT)
_BLOCK = ("first_token", "last_token", "first_cell", "last_cell")


class Totals(NamedTuple):
    log_likelihood: float
    distance: float
    linked: float


def train(workspace: Workspace, layout: Layout, job: Job) -> None:
    store = workspace.store
    if _can_resume(store, job):
        log.info(f"{job.label}: resuming after iteration {len(store.rows('ibm/run_log'))}")
    else:
        _start(store, layout, job)
    history = store.rows("ibm/run_log")
    likelihoods = [log_likelihood for log_likelihood, _ in history]
    tension = history[-1][1] if history else FIRST_TENSION

    while not job.is_finished(likelihoods):
        began, iteration = time.perf_counter(), len(likelihoods) + 1
        label = f"{job.label} iteration {iteration}"
        store.run("ibm/iteration_begin")
        totals = _expect(layout, job, tension, label)
        _maximise_t(layout, job, label)
        if job.name == "ibm2":
            _maximise_q(layout, job, label)
        elif job.name == "diagonal" and totals.linked:
            tension = _fit_tension(store, totals)
        _keep(layout, job, iteration)
        seconds = time.perf_counter() - began
        with store.transaction():
            store.run(
                "ibm/iteration_finish",
                iteration=iteration,
                log_likelihood=totals.log_likelihood,
                seconds=seconds,
                tension=tension,
            )
        likelihoods.append(totals.log_likelihood)
        job.report(iteration, totals.log_likelihood, seconds)

    record = job.finished(likelihoods)
    if job.name == "diagonal":
        record = replace(record, facts={**record.facts, "tension": tension, "p_null": P_NULL})
    layout.run("saving", "ibm/spell_t")
    with workspace.publishing():
        model_id = catalogue.save(store, record).model_id
        store.run("ibm/publish_history", model_id=model_id, iterations=len(likelihoods))
        store.run("ibm/publish", model_id=model_id, t=layout.scratch.every("counts"))
        if job.name == "ibm2":
            for first, last in store.rows("ibm/cell_ranges", band_cells=BAND_CELLS):
                store.run("ibm/publish_q", model_id=model_id, first_cell=first, last_cell=last)


def _can_resume(store: Store, job: Job) -> bool:
    is_same = store.value("ibm/run_signature") == job.signature
    return bool(is_same) and len(store.rows("ibm/run_log")) <= job.iterations


def _start(store: Store, layout: Layout, job: Job) -> None:
    """Write the starting t and q, and list the links that the run will visit."""
    label, origin = f"preparing {job.label}", job.continues or job.parent
    store.run("ibm/run_begin")
    store.run("ibm/iteration_begin")
    if origin:
        layout.run(label, "ibm/start_t_from_model", model_id=origin.model_id)
    elif job.name == "diagonal":
        layout.run(
            label,
            "ibm/start_diagonal",
            tension=FIRST_TENSION,
            p_null=P_NULL,
            prune=job.prune,
            chance=_CHANCE if job.prune else 0.0,
            given_side="source" if job.direction == "reverse" else "target",
        )
        _maximise_t(layout, job, label)
    else:
        layout.run(label, "ibm/start_pairs")
        store.run("ibm/given_totals")
        layout.run(label, "ibm/start_t", uniform=job.settings["init"] == "uniform")
    if not job.continues:
        _keep(layout, job, 0)
    store.run("ibm/start_finish")
    layout.scratch.remove("counts")

    def list_links(store: Store, stripe: dict[str, Any]) -> None:
        step = "ibm/links_pruned" if job.prune and job.parent else "ibm/links"
        store.run(step, **stripe, prune=job.prune)
        layout.scratch.remove_part("counts", stripe["stripe"])

    layout.each_stripe(label, list_links)
    layout.run(label, "ibm/cut_blocks", has_q=job.name == "ibm2")
    if job.continues:
        model_id, tension = job.continues.model_id, job.continues.facts.get("tension")
        store.run("ibm/start_q_from_model", model_id=model_id)
        store.run("ibm/start_log_from_model", model_id=model_id, tension=tension)
    elif job.name == "ibm2":
        store.run("ibm/start_q")
    layout.scratch.sync()
    store.run("ibm/run_ready", signature=job.signature)


def _keep(layout: Layout, job: Job, iteration: int) -> None:
    if job.settings["keep_iterations"]:
        layout.store.run("ibm/keep_begin", iteration=iteration)
        layout.run("keeping t", "ibm/keep_t", iteration=iteration)


def _expect(layout: Layout, job: Job, tension: float, label: str) -> Totals:
    def expect_stripe(store: Store, stripe: dict[str, Any]) -> list[tuple[float, ...]]:
        store.run("ibm/stripe_begin", **stripe)
        totals = []
        for bounds in store.rows("ibm/blocks", **stripe):
            block = dict(zip(_BLOCK, bounds, strict=True))
            block |= layout.scratch.files(f"{stripe['stripe']}-{bounds[0]}", "cell_counts")
            step = _EXPECT[job.name]
            totals.append(store.row(step, **stripe, **block, tension=tension, p_null=P_NULL))
        store.run("ibm/stripe_finish", **stripe, prune=job.prune)
        return totals

    layout.scratch.remove("cell_counts")
    parts = [row for rows in layout.each_stripe(label, expect_stripe) for row in rows]
    return Totals(*(math.fsum(x or 0 for x in column) for column in zip(*parts, strict=True)))


def _maximise_t(layout: Layout, job: Job, label: str) -> None:
    layout.store.run("ibm/given_totals")
    step = "ibm/maximise_t_bayes" if job.name == "diagonal" else "ibm/maximise_t"
    layout.run(label, step, prior=_PRIOR)


def _maximise_q(layout: Layout, job: Job, label: str) -> None:
    files = layout.scratch.every("cell_counts")

    def maximise(store: Store, cells: tuple[int, int]) -> None:
        first, last = cells
        store.run("ibm/maximise_q", counts=files, first_cell=first, last_cell=last, prune=job.prune)

    ranges = layout.store.rows("ibm/cell_ranges", band_cells=BAND_CELLS)
    layout.store.side_by_side(label, maximise, ranges)


def _fit_tension(store: Store, totals: Totals) -> float:
    """Bisect for the tension at which links lie as far from the diagonal as they were seen to."""
    low, high = _TENSION_RANGE
    tokens = store.value("ibm/token_count")
    for _ in range(8):
        middle = (low + high) / 2
        expected = store.value("ibm/diagonal_fit", tension=middle, tokens=tokens)
        low, high = (middle, high) if expected > totals.distance / totals.linked else (low, middle)
    return (low + high) / 2
