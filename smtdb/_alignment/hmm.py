"""Train the HMM: a few passes of Model 1, then forward-backward, in both directions at once.

hmm_passes.py has the E-step. The M-step is sql/hmm: it sums the counts of word pairs and of their
prefixes, and normalises the tables for NULL and for jumps.
"""

from dataclasses import replace

import numpy as np

from smtdb._alignment import hmm_passes
from smtdb._alignment.hmm_aligner import (
    FREQUENT_WORDS,
    JUMP_SHAPE,
    PREFIX_LENGTH,
    SIDES,
    Parameters,
    side_of,
)
from smtdb._alignment.hmm_chain import JUMPS, LONGEST_JUMP
from smtdb._alignment.hmm_passes import (
    AGREE,
    FORWARD,
    HMM,
    MODEL_1,
    REVERSE,
    UNIFORM,
    Evidence,
    Expected,
    Side,
)
from smtdb._alignment.plan import Job
from smtdb._alignment.shards import Counts, Shard, ShardedRun, scratch_for
from smtdb._alignment.spelling import signatures
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

_NEGLIGIBLE = 1e-6  # A count that is dropped even without --prune.


def train(workspace: Workspace, job: Job) -> None:
    store, warm_up = workspace.store, job.settings["warm_up"]
    whose = (
        {"forward": FORWARD, "reverse": REVERSE}[job.direction]
        if job.settings["independent"]
        else AGREE
    )
    with scratch_for(workspace, job) as scratch:
        if not store.value("hmm/has_begun"):
            _begin(store, job)
        run = ShardedRun(store, scratch, job, False, _sides(store)[0].prefix)
        earlier = job.earlier_likelihoods(store)
        while not job.is_finished(earlier + run.likelihoods):
            passes = len(run.log) + (warm_up + len(earlier) if job.continues else 0)
            stage = HMM if passes >= warm_up else MODEL_1 if passes else UNIFORM
            likelihood = _expect(run, job, stage, whose)
            run.maximise(
                "shards/sum_pairs", "hmm/deal", dictionary=bool(job.settings["dictionary"])
            )
            iteration = max(0, passes + 1 - warm_up)
            run.finish_pass("hmm/maximise", iteration, likelihood, rows=JUMP_SHAPE[0], jumps=JUMPS)
        record = job.finished(earlier + run.likelihoods)
        results = run.results() | {"least": max(job.prune, _NEGLIGIBLE)}
        with workspace.publishing():
            store.run("shards/keep_log", model_id=job.continues.model_id if job.continues else 0)
            for direction in ("forward", "reverse") if whose == AGREE else (job.direction,):
                model_id = catalogue.save(store, replace(record, direction=direction)).model_id
                store.run(
                    "hmm/publish_t", model_id=model_id, reverse=direction == "reverse", **results
                )
                store.run("shards/publish", model_id=model_id)
                if direction == job.direction:
                    store.run("hmm/publish", model_id=model_id, **results)


def _begin(store: Store, job: Job) -> None:
    store.run("shards/begin")
    with store.transaction():
        store.run("hmm/begin", longest_jump=LONGEST_JUMP, rows=JUMP_SHAPE[0])
        for side in SIDES:
            words = store.arrays("hmm/vocabulary", side=side)
            low, high = signatures(words["word"].tolist()).T.copy()
            with store.given("signature", word_id=words["word_id"], low_bits=low, high_bits=high):
                store.run(
                    "hmm/start_words", side=side, length=PREFIX_LENGTH, frequent=FREQUENT_WORDS
                )
        if job.continues:
            store.run("hmm/start_from_model", model_id=job.continues.model_id)


def _sides(store: Store) -> list[Side]:
    return [
        side_of(
            store.arrays("hmm/words", table="scratch.word", model_id=0, side=side),
            store.arrays("shards/parameter", kind=f"{side} jump"),
        )
        for side in SIDES
    ]


def _expect(run: ShardedRun, job: Job, stage: int, whose: int) -> float:
    source, target = _sides(run.store)

    def expect_shard(store: Store, shard: Shard) -> Counts:
        if "count" in shard.rows:
            count, prefix_count = shard.of_links("count"), shard.of_links("prefix_count")
            evidence = Evidence(shard.pairs, count, prefix_count, source, target, 0.0)
        elif job.continues:
            evidence = Parameters(store, job.continues.model_id).evidence(shard.pairs)
        else:
            count, prefix_count = np.zeros((2, len(shard.row_of_link)), np.float32)
            evidence = Evidence(shard.pairs, count, prefix_count, source, target, 0.0)
        x, y = (
            Expected(np.zeros(len(side.prefix)), np.zeros(JUMP_SHAPE)) for side in (source, target)
        )
        likelihood = hmm_passes.expect(evidence, stage, whose, x, y)
        tables = {"source null": x.null, "target null": y.null}
        tables |= {"source jump": x.jumps, "target jump": y.jumps}
        return Counts(shard.summed(evidence.word_count), tables, likelihood)

    return run.expect(expect_shard, max(2 * job.prune, _NEGLIGIBLE))
