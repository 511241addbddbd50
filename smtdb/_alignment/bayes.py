"""Mermer and Saraçlar's Bayesian Model 1, by collapsed Gibbs sampling.

t has a sparse Dirichlet prior and is integrated out. Each word's link is drawn in turn, given all
the others:

    p(a_i = j) is proportional to (N(e_j, f_i) + theta) / (N(e_j) + V * theta)

where N counts the other links and V is the size of f's vocabulary. Sampling starts from Model 1's
best links. A pass makes many sweeps of each shard while the other shards' counts stand still, and
the published t is the mean of the samples after the first pass.
"""

from typing import NamedTuple

import numpy as np

from smtdb._alignment.batch import Pairs
from smtdb._alignment.ibm_aligner import IbmAligner
from smtdb._alignment.linking import likeliest
from smtdb._alignment.plan import Job
from smtdb._alignment.shards import (
    Counts,
    Shard,
    ShardedRun,
    dense_table,
    scratch_for,
    vocabulary_size,
)
from smtdb._arrays import NULL, Array
from smtdb._kernel import inline, kernel
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

THETA = 1e-4
_SWEEPS_PER_PASS = 50


class Sampler(NamedTuple):
    pairs: Pairs
    row_of_link: Array
    link: Array  # Each generated token's current position.
    pair_count: Array  # N(e, f) for each row of the slice.
    given_count: Array  # N(e) + V * theta.
    streams: Array  # Each pair's own stream of random numbers.


def train(workspace: Workspace, job: Job) -> None:
    store, reverse = workspace.store, job.direction == "reverse"
    with scratch_for(workspace, job) as scratch:
        run = ShardedRun(store, scratch, job, reverse, None)
        while (done := max([0, *(sweeps for sweeps, _ in run.log)])) < job.iterations:
            sweeps = min(_SWEEPS_PER_PASS, job.iterations - done) if run.log else 0
            likelihood = _sample(run, job, done, sweeps)
            run.maximise("shards/sum_pairs", "shards/deal")
            run.finish_pass("shards/given_totals", done + sweeps, likelihood)
            scratch.remove(f"state{len(run.log) - 1}")
        with workspace.publishing():
            model_id = catalogue.save(store, job.finished([], done)).model_id
            store.run("shards/publish_t", model_id=model_id, least=0.0, **run.results())
            store.run("shards/publish", model_id=model_id)


def _sample(run: ShardedRun, job: Job, done: int, sweeps: int) -> float:
    generated, given = ("target", "source") if job.direction == "reverse" else ("source", "target")
    shape = (vocabulary_size(run.store, given),)
    totals = dense_table(run.store.arrays("shards/parameter", kind="total"), shape)
    prior = THETA * vocabulary_size(run.store, generated)
    earlier = max(0, done - _SWEEPS_PER_PASS)  # Sweeps that the mean holds so far.

    def sample_shard(store: Store, shard: Shard) -> Counts:
        pairs, rows, likelihood = shard.pairs, shard.rows, 0.0
        if sweeps:
            link = np.load(run.scratch.array(f"state{len(run.log)}", shard.number))
        else:
            assert job.parent is not None
            model1 = IbmAligner(store, [job.parent]).one_way(pairs, job.direction)
            link = likeliest(pairs, model1.link)
        owners, width = pairs.generated.owners(), pairs.given.lengths() + 1
        chosen = pairs.first_link[owners] + pairs.generated.places() * width[owners] + link
        mean = np.bincount(shard.row_of_link[chosen], minlength=len(rows["f"])).astype(float)
        if sweeps:
            change = mean - rows["own"]
            given_count = (
                np.maximum(totals + np.bincount(rows["e"], change, len(totals)), 0) + prior
            )
            streams = shard.lines.astype(np.uint64) << np.uint64(32) | np.uint64(done)
            streams ^= np.uint64(job.settings["seed"] * 0x9E3779B97F4A7C15 % 2**64)
            pair_count = np.maximum(rows["count"] - rows["own"], 0) + mean
            sampler = Sampler(pairs, shard.row_of_link, link, pair_count, given_count, streams)
            drawn = np.zeros(len(mean))
            likelihood = sample(sampler, sweeps, drawn)
            mean = (earlier * rows["own"] + drawn) / (earlier + sweeps)
        np.save(run.scratch.array(f"state{len(run.log) + 1}", shard.number), link)
        return Counts(mean, {"none": np.zeros(1)}, likelihood)

    return run.expect(sample_shard, -1.0)


@inline
def _uniform(streams: Array, k: int) -> float:
    """The next number of SplitMix64, between 0 and 1."""
    streams[k] += np.uint64(0x9E3779B97F4A7C15)
    x = (streams[k] ^ (streams[k] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((x ^ (x >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@kernel
def sample(sampler: Sampler, sweeps: int, drawn: Array) -> float:
    """Count every draw in `drawn`. Returns the last sweep's log p(each word | all the others)."""
    pairs, row_of_link, link, pair_count, given_count, streams = sampler
    inverse, likelihood = 1 / given_count, 0.0
    words = np.full(np.diff(pairs.given.start).max() + 1, NULL, np.int32)
    cumulative = np.empty(len(words))
    for sweep in range(sweeps):
        for k in range(len(streams)):
            width, first = pairs.given.start[k + 1] - pairs.given.start[k] + 1, pairs.first_link[k]
            for j in range(1, width):
                words[j] = pairs.given.values[pairs.given.start[k] + j - 1]
            for token in range(pairs.generated.start[k], pairs.generated.start[k + 1]):
                rows, old = row_of_link[first : first + width], link[token]
                pair_count[rows[old]] -= 1
                given_count[words[old]] -= 1
                inverse[words[old]] = 1 / given_count[words[old]]
                total = 0.0
                for j in range(width):
                    total += (pair_count[rows[j]] + THETA) * inverse[words[j]]
                    cumulative[j] = total
                point, new = _uniform(streams, k) * total, 0
                for j in range(width - 1):
                    new += cumulative[j] < point
                pair_count[rows[new]] += 1
                given_count[words[new]] += 1
                inverse[words[new]] = 1 / given_count[words[new]]
                drawn[rows[new]] += 1
                link[token], first = new, first + width
                if sweep == sweeps - 1:
                    likelihood += np.log(total / width)
    return likelihood
