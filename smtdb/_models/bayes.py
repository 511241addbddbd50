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
from smtdb._em.cells import CodedPairs
from smtdb._em.executor import Task
from smtdb._em.run import Pass
from smtdb._em.shards import Shard, ShardedTrainer, dense
from smtdb._kernel import inline, kernel
from smtdb._models.ibm12.aligner import IbmAligner

# The constants of SplitMix64 (Steele, Lea and Flood 2014).
_GAMMA = 0x9E3779B97F4A7C15
_FIRST_MIX = 0xBF58476D1CE4E5B9
_SECOND_MIX = 0x94D049BB133111EB


class Sampler(NamedTuple):
    pairs: CodedPairs
    row_of_cell: Array
    link: Array  # Each generated token's current position.
    pair_count: Array  # N(e, f) for each row of the slice.
    given_count: Array  # N(e) + V * theta. Without a NULL word, its count is infinite.
    streams: Array  # Each pair's own stream of random numbers.
    theta: float


class Bayes(ShardedTrainer):
    CONSTANTS = {"theta": 1e-4}
    iterations_per_pass = 50
    least_count = -1.0  # A pair of words without a link may still be drawn.

    def prepare(self, number: int) -> None:
        self.require_space_for(pair_bytes=16, token_bytes=8)
        self.expect(_start)
        self.maximise()

    def iterate(self, iteration: int) -> Pass:
        done = self.history[-1]["iteration"] if self.history else 0
        log_likelihood = self.expect(
            _sample,
            part_of=["state"],
            all_of=["totals"],
            done=done,
            sweeps=iteration - done,
            averaged=max(0, done - self.iterations_per_pass),
        )
        self.maximise()
        return {"log_likelihood": log_likelihood}

    def save(self) -> None:
        self.save_t(self.save_record())


def _counted(shard: Shard, link: Array) -> Array:
    """N(e, f) for each row of the slice, from this shard's links."""
    linked_rows = shard.row_of_cell[shard.pairs.null_cells() + link]
    return np.bincount(linked_rows, minlength=len(shard.rows["f"])).astype(float)


def _start(task: Task, shard: Shard) -> tuple[Array, float]:
    assert task.job.parent is not None
    model1 = IbmAligner(task.store, [task.job.parent])
    posteriors = model1.one_way(shard.pairs, task.job.record.direction)
    link = likeliest(shard.pairs, posteriors.cell)
    task.save_arrays("state", link=link)
    return _counted(shard, link), 0.0


def _sample(task: Task, shard: Shard, done: int, sweeps: int, averaged: int) -> tuple[Array, float]:
    """The slice holds the mean of `averaged` sweeps. Returns the mean with these ones too."""
    record = task.job.record
    link = task.arrays("state")["link"].copy()
    # In the counts of all shards, this one's current links take the place of its mean.
    shard_mean = shard.rows["own"]
    current = _counted(shard, link)
    sampler = Sampler(
        pairs=shard.pairs,
        row_of_cell=shard.row_of_cell,
        link=link,
        pair_count=np.maximum(shard.rows["count"] - shard_mean, 0) + current,
        given_count=_given_counts(task, shard.rows["e"], change=current - shard_mean),
        streams=_streams(shard.lines, done, record.settings["seed"]),
        theta=record.constants["theta"],
    )
    drawn = np.zeros(len(current))
    log_likelihood = sample(sampler, sweeps, drawn)
    task.save_arrays("state", link=link)
    return (averaged * shard_mean + drawn) / (averaged + sweeps), log_likelihood


def _given_counts(task: Task, e: Array, change: Array) -> Array:
    """N(e) + V * theta, after this change to the count of each row of the slice."""
    store = task.store
    record = task.job.record
    generated_words = store.remember(
        "V", lambda: store.value("corpus/paired_words", side=record.generated_side)
    )
    given_words = store.value("corpus/vocabulary_size", side=record.given_side)
    totals = dense(store.arrays("em/totals"), (given_words,))
    totals += np.bincount(e, change, len(totals))
    counts: Array = np.maximum(totals, 0) + record.constants["theta"] * (
        FIRST_WORD + generated_words
    )
    if record.settings.get("no_null"):
        counts[NULL] = np.inf
    return counts


def _streams(lines: Array, sweeps_done: int, seed: int) -> Array:
    """A pair's numbers follow from its line, so they do not depend on how shards are cut."""
    states: Array = lines.astype(np.uint64) << np.uint64(32) | np.uint64(sweeps_done)
    return states ^ np.uint64(seed * _GAMMA % 2**64)


@inline
def _uniform(streams: Array, k: int) -> float:
    """The next number of SplitMix64, between 0 and 1."""
    streams[k] += np.uint64(_GAMMA)
    bits = streams[k]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(_FIRST_MIX)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(_SECOND_MIX)
    bits = bits ^ (bits >> np.uint64(31))
    return float(bits >> np.uint64(11)) / 2.0**53


@kernel
def sample(sampler: Sampler, sweeps: int, drawn: Array) -> float:
    """Count every draw in `drawn`. Returns the last sweep's log p(each word | all the others)."""
    pairs, row_of_cell, link, pair_count, given_count, streams, theta = sampler
    inverse = 1 / given_count  # Kept in step with it, since multiplying is quicker than dividing.
    log_likelihood = 0.0
    e = np.full(np.diff(pairs.given.start).max() + 1, NULL, np.int32)  # A pair's given words.
    cumulative = np.empty(len(e))
    for sweep in range(sweeps):
        for k in range(len(streams)):
            l = pairs.given.start[k + 1] - pairs.given.start[k]
            for j in range(1, l + 1):
                e[j] = pairs.given.values[pairs.given.start[k] + j - 1]
            null_cell = pairs.first_cell[k]
            for token in range(pairs.generated.start[k], pairs.generated.start[k + 1]):
                rows = row_of_cell[null_cell : null_cell + l + 1]
                null_cell += l + 1

                # Take the word's link out of the counts.
                old = link[token]
                pair_count[rows[old]] -= 1
                given_count[e[old]] -= 1
                inverse[e[old]] = 1 / given_count[e[old]]

                # Draw a new one.
                total = 0.0
                for j in range(l + 1):
                    total += (pair_count[rows[j]] + theta) * inverse[e[j]]
                    cumulative[j] = total
                point = _uniform(streams, k) * total
                new = 0
                for j in range(l):
                    new += cumulative[j] < point

                # Put it in.
                link[token] = new
                drawn[rows[new]] += 1
                pair_count[rows[new]] += 1
                given_count[e[new]] += 1
                inverse[e[new]] = 1 / given_count[e[new]]

                if sweep == sweeps - 1:
                    positions = l if inverse[NULL] == 0 else l + 1
                    log_likelihood += np.log(total / positions)
    return log_likelihood
