"""Mermer and Saraçlar's Bayesian Model 1, by collapsed Gibbs sampling.

t has a sparse Dirichlet prior and is integrated out. Each word's link is drawn in turn, given all
the others:

    p(a_i = j) is proportional to (N(e_j, f_i) + theta) / (N(e_j) + V * theta)

where N counts the other links and V is the size of f's vocabulary. Sampling starts from Model 1's
best links. A pass makes many sweeps of each shard while the other shards' counts stand still, and
the saved t is the mean of the samples after the first pass.
"""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.linking import likeliest
from smtdb._arrays import FIRST_WORD, NULL, Array
from smtdb._em.cells import Pairs
from smtdb._em.executor import Task
from smtdb._em.shards import Shard, ShardedTrainer, dense
from smtdb._em.training import Pass
from smtdb._kernel import inline, kernel
from smtdb._models.ibm12.aligner import IbmAligner


class Sampler(NamedTuple):
    pairs: Pairs
    row_of_cell: Array
    link: Array  # Each generated token's current position.
    pair_count: Array  # N(e, f) for each row of the slice.
    given_count: Array  # N(e) + V * theta. Without a NULL word, its count is infinite.
    streams: Array  # Each pair's own stream of random numbers.
    theta: float


class Bayes(ShardedTrainer):
    CONSTANTS = {"theta": 1e-4}
    iterations_per_pass = 50
    least = -1.0

    def prepare(self, number: int) -> None:
        self.require_space_for(pair_bytes=16, token_bytes=8)
        self.expect(_start)
        self.maximise()

    def iterate(self, iteration: int) -> Pass:
        done = self.history[-1]["iteration"] if self.history else 0
        sweeps = {"sweeps": iteration - done, "averaged": max(0, done - self.iterations_per_pass)}
        log_likelihood = self.expect(_sample, ["state"], ["totals"], done=done, **sweeps)
        self.maximise()
        return {"log_likelihood": log_likelihood}

    def save(self) -> None:
        self.save_t(self.save_record())


def _counted(shard: Shard, link: Array) -> Array:
    """N(e, f) for each row of the slice, from this shard's links."""
    pairs, owners = shard.pairs, shard.pairs.generated.owners()
    width = pairs.given.lengths()[owners] + 1
    cell = pairs.first_cell[owners] + pairs.generated.places() * width + link
    return np.bincount(shard.row_of_cell[cell], minlength=len(shard.rows["f"])).astype(float)


def _start(task: Task, shard: Shard) -> tuple[Array, float]:
    assert task.job.parent is not None
    model1 = IbmAligner(task.store, [task.job.parent]).one_way(
        shard.pairs, task.job.record.direction
    )
    link = likeliest(shard.pairs, model1.cell)
    task.save_arrays("state", link=link)
    return _counted(shard, link), 0.0


def _sample(task: Task, shard: Shard, done: int, sweeps: int, averaged: int) -> tuple[Array, float]:
    """The slice holds the mean of `averaged` sweeps. Returns the mean with these ones too."""
    store, rows, link = task.store, shard.rows, task.arrays("state")["link"].copy()
    (generated, given), theta = task.job.record.sides, task.job.record.constants["theta"]
    words = store.remember("V", lambda: store.value("corpus/paired_words", side=generated))
    prior = theta * (FIRST_WORD + words)
    totals = dense(store.arrays("em/totals"), (store.value("corpus/vocabulary_size", side=given),))
    now = _counted(shard, link)
    totals += np.bincount(rows["e"], now - rows["own"], len(totals))
    given_count = np.maximum(totals, 0) + prior
    if task.job.record.settings.get("no_null"):
        given_count[NULL] = np.inf
    streams = shard.lines.astype(np.uint64) << np.uint64(32) | np.uint64(done)
    streams ^= np.uint64(task.job.record.settings["seed"] * 0x9E3779B97F4A7C15 % 2**64)
    pair_count, drawn = np.maximum(rows["count"] - rows["own"], 0) + now, np.zeros(len(now))
    sampler = Sampler(shard.pairs, shard.row_of_cell, link, pair_count, given_count, streams, theta)
    log_likelihood = sample(sampler, sweeps, drawn)
    task.save_arrays("state", link=link)
    return (averaged * rows["own"] + drawn) / (averaged + sweeps), log_likelihood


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
    pairs, row_of_cell, link, pair_count, given_count, streams, theta = sampler
    inverse, likelihood = 1 / given_count, 0.0
    words = np.full(np.diff(pairs.given.start).max() + 1, NULL, np.int32)
    cumulative = np.empty(len(words))
    for sweep in range(sweeps):
        for k in range(len(streams)):
            width, first = pairs.given.start[k + 1] - pairs.given.start[k] + 1, pairs.first_cell[k]
            for j in range(1, width):
                words[j] = pairs.given.values[pairs.given.start[k] + j - 1]
            for token in range(pairs.generated.start[k], pairs.generated.start[k + 1]):
                rows, old = row_of_cell[first : first + width], link[token]
                pair_count[rows[old]] -= 1
                given_count[words[old]] -= 1
                inverse[words[old]] = 1 / given_count[words[old]]
                total = 0.0
                for j in range(width):
                    total += (pair_count[rows[j]] + theta) * inverse[words[j]]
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
                    likelihood += np.log(total / (width - (inverse[NULL] == 0)))
    return likelihood
