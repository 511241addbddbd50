"""Train Models 3, 4 and 5. fertility_search.py has the E-step, and sql/fertility the M-step.

A model's first pass searches under the model before it, and only counts under its own tables.
"""

from functools import partial

import numpy as np

from smtdb._alignment import fertility_search, word_classes
from smtdb._alignment.fertility_aligner import T_FLOOR, Parameters, hmm_of
from smtdb._alignment.fertility_score import DISTANCES, LATER, MOST_FERTILITY, PLACEMENT_SHAPE
from smtdb._alignment.fertility_search import Counted
from smtdb._alignment.lookup import PairTable
from smtdb._alignment.plan import Job
from smtdb._alignment.shards import Counts, Shard, ShardedRun, dense_table, scratch_for
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

_NEGLIGIBLE = 1e-5


def train(workspace: Workspace, job: Job) -> None:
    store = workspace.store
    with scratch_for(workspace, job) as scratch:
        run = ShardedRun(store, scratch, job, job.direction == "reverse", None)
        if not run.log:
            _start(store, job)
        earlier = job.earlier_likelihoods(store)
        while not job.is_finished(earlier + run.likelihoods):
            iteration = len(run.log) + (len(earlier) + 1 if job.continues else 0)
            likelihood = _expect(run, job)
            run.maximise("shards/sum_pairs", "shards/deal")
            sizes = {"fertilities": MOST_FERTILITY + 1, "distances": DISTANCES, "later": LATER}
            sizes["model"] = int(job.name[-1])
            run.finish_pass("fertility/maximise", iteration, likelihood, **sizes)
        with workspace.publishing():
            store.run("shards/keep_log", model_id=job.continues.model_id if job.continues else 0)
            model_id = catalogue.save(store, job.finished(earlier + run.likelihoods)).model_id
            store.run("shards/publish_t", model_id=model_id, least=0.0, **run.results())
            store.run("shards/publish", model_id=model_id)


def _start(store: Store, job: Job) -> None:
    origin = job.continues or job.parent
    assert origin is not None
    store.run("fertility/begin", model_id=origin.model_id)
    if job.name == "ibm4" and not job.continues:
        for side in ("source", "target"):
            word_classes.induce(store, side)


def _expect(run: ShardedRun, job: Job) -> float:
    rows, origin = partial(run.store.arrays, "shards/parameter"), job.continues or job.parent
    assert origin is not None
    own = searching = Parameters.read(run.store, job.name, job.direction, rows)
    if not run.log and origin.name != "hmm":
        searching = Parameters.published(run.store, origin)
    totals = dense_table(rows(kind="total"), own.e_class.shape)

    def expect_shard(store: Store, shard: Shard) -> Counts:
        saved, pairs, by_hmm = run.scratch.array("start", shard.number), shard.pairs, None
        if run.log:
            t_of_row = shard.rows["count"] / totals[shard.rows["e"]]
            t = np.maximum(np.append(t_of_row, 0), T_FLOOR).astype(np.float32)[shard.row_of_link]
        else:
            by_hmm = hmm_of(store).posteriors(
                pairs.facing(job.direction), [job.direction], "viterbi"
            )[0]
            np.save(saved, np.asarray(by_hmm.viterbi))
            t = PairTable(store, origin.model_id).of_links(pairs, T_FLOOR, np.float32)
        batch = own.batch(pairs, t, np.load(saved))
        counted = Counted(own.tables, np.zeros(own.tables.log_n.shape), np.zeros(PLACEMENT_SHAPE))
        # The HMM has no fertilities to climb with. Its own posteriors give the first t.
        is_from_hmm = by_hmm is not None and origin.name == "hmm"
        fertility_search.expect(searching.tables, batch, counted, not is_from_hmm)
        pair_counts = shard.summed(by_hmm.link if by_hmm and is_from_hmm else batch.link)
        tables = {"fertility": counted.fertility, "placement": counted.placement}
        return Counts(pair_counts, tables, float(batch.log_probability.sum()))

    return run.expect(expect_shard, max(job.prune, _NEGLIGIBLE))
