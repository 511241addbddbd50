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
from typing import NamedTuple

from smtdb._alignment.layout import BLOCK_CELLS, Block, Layout, merged
from smtdb._alignment.plan import Job
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

P_NULL = 0.08
FIRST_TENSION = 4.0
_TENSION_RANGE = (0.1, 14.0)
_PRIOR = 0.01
_EXPECT = {"ibm1": "ibm/model1_expect", "ibm2": "ibm/model2_expect", "diagonal": "ibm/diagonal_expect"}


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
        store.run("ibm/iteration_begin")
        totals = _expect(store, layout, job, tension, f"{job.label} iteration {iteration}")
        tension = _maximise(store, job, totals, tension, iteration)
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
        job.report(likelihoods, seconds)

    record = job.finished(likelihoods)
    if job.name == "diagonal":
        record = replace(record, facts={**record.facts, "tension": tension, "p_null": P_NULL})
    store.run("ibm/spell_t_begin")
    store.side_by_side("saving", lambda s, k: s.run("ibm/spell_t", stripe=k), range(layout.stripes))
    with workspace.publishing():
        model_id = catalogue.save(store, record).model_id
        store.run("ibm/publish", model_id=model_id, has_q=job.name == "ibm2")


def _can_resume(store: Store, job: Job) -> bool:
    return bool(store.value("ibm/run_signature") == job.signature) and job.can_follow(
        len(store.rows("ibm/run_log"))
    )


def _start(store: Store, layout: Layout, job: Job) -> None:
    store.run("ibm/run_begin")
    origin = job.continues or job.parent
    if origin is None:
        store.run("ibm/start_t", uniform=job.settings["init"] == "uniform")
    else:
        store.side_by_side(
            f"reading {origin.label}",
            lambda store, stripe: store.run(
                "ibm/start_t_from_model",
                model_id=origin.model_id,
                stripe=stripe,
                stripes=layout.stripes,
            ),
            range(layout.stripes),
        )
    if job.continues:
        model_id, tension = job.continues.model_id, job.continues.facts.get("tension")
        store.run("ibm/start_q_from_model", model_id=model_id)
        store.run("ibm/start_log_from_model", model_id=model_id, tension=tension)
    elif job.name == "ibm2":
        store.run("ibm/start_q")
    store.run("ibm/run_ready", signature=job.signature)


def _expect(store: Store, layout: Layout, job: Job, tension: float, label: str) -> Totals:
    def expect_stripe(store: Store, blocks: list[Block]) -> list[tuple[float, ...]]:
        store.run("ibm/stripe_begin", stripe=blocks[0].stripe)
        totals = [
            store.row(_EXPECT[job.name], **block._asdict(), tension=tension, p_null=P_NULL)
            for block in (blocks if job.name == "ibm2" else merged(blocks))
        ]
        store.run("ibm/stripe_finish", stripe=blocks[0].stripe, prune=job.prune)
        return totals

    parts = [row for rows in store.side_by_side(label, expect_stripe, layout.blocks) for row in rows]
    return Totals(*(math.fsum(x or 0 for x in column) for column in zip(*parts, strict=True)))


def _maximise(store: Store, job: Job, totals: Totals, tension: float, iteration: int) -> float:
    """Write the next t and q. Returns the next tension."""
    if job.name == "diagonal":
        store.run("ibm/maximise_t_bayes", prior=_PRIOR)
        # The first posteriors only echo the starting tension.
        return _fit_tension(store, totals) if iteration > 1 and totals.linked else tension
    store.run("ibm/maximise_t")
    if job.name == "ibm2":
        store.side_by_side(
            "normalising q",
            lambda store, cells: store.run(
                "ibm/maximise_q", first_cell=cells[0], last_cell=cells[1], prune=job.prune
            ),
            store.rows("ibm/cell_ranges", block_cells=BLOCK_CELLS),
        )
    return tension


def _fit_tension(store: Store, totals: Totals) -> float:
    """Bisect for the tension at which links lie as far from the diagonal as they were seen to."""
    low, high = _TENSION_RANGE
    tokens = store.value("ibm/token_count")
    for _ in range(10):
        middle = (low + high) / 2
        expected = store.value("ibm/diagonal_fit", tension=middle, tokens=tokens)
        low, high = (middle, high) if expected > totals.distance / totals.linked else (low, middle)
    return (low + high) / 2
