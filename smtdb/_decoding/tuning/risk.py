"""Minimum-risk tuning (Smith and Eisner 2006; Rosti et al. 2010).

A sentence's translations have probabilities in proportion to exp(weights . features). The weights
climb the log of the metric of the expected counts, less a penalty for leaving their defaults.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._decoding.tuning.metrics import Metric

_STEPS, _STEP = 60, 0.08
_SOFTNESS = 0.01  # Rounds the corner of the brevity penalty.
_RESAMPLES, _LEAST_WINS = 200, 0.75


class Pool(NamedTuple):
    """All translations seen so far. Those of sentence s are rows start[s] to start[s + 1]."""

    start: Array
    features: Array
    counts: Array


def slope(pool: Pool, metric: Metric, weights: Array) -> tuple[float, Array]:
    """The log of the metric, and its gradient. einsum adds in one order, as BLAS may not."""
    first, sizes = pool.start[:-1], np.diff(pool.start)

    def by_sentence(how: np.ufunc, values: Array) -> Array:
        return np.repeat(how.reduceat(values, first), sizes)

    scores = np.einsum("rk,k", pool.features, weights)
    p = np.exp(scores - by_sentence(np.maximum, scores))
    p /= by_sentence(np.add, p)
    totals = np.einsum("r,rk", p, pool.counts) + 0.1
    nudged = np.log(metric.score(totals + 1e-4 * np.eye(len(totals) + 1, len(totals)), _SOFTNESS))
    gains = np.einsum("rk,k", pool.counts, (nudged[:-1] - nudged[-1]) / 1e-4)
    return nudged[-1], np.einsum(
        "r,rk", p * (gains - by_sentence(np.add, p * gains)), pool.features
    )


def optimise(pool: Pool, metric: Metric, weights: Array, defaults: Array) -> Array:
    """Adam, in units of each feature's spread among a sentence's translations."""
    first, sizes, spread = pool.start[:-1], np.diff(pool.start), np.zeros(len(weights))
    for k, column in enumerate(pool.features.T):
        spread[k] = (column - np.repeat(np.add.reduceat(column, first) / sizes, sizes)).std()
    spread, caution = np.maximum(spread, 0.3), metric.caution / len(sizes)
    mean = square = np.zeros(len(weights))
    for step in range(1, _STEPS + 1):
        gradient = (
            slope(pool, metric, weights)[1] / spread - caution * (weights - defaults) * spread
        )
        mean, square = 0.8 * mean + 0.2 * gradient, 0.95 * square + 0.05 * gradient**2
        way = mean / (1 - 0.8**step) / (np.sqrt(square / (1 - 0.95**step)) + 1e-6)
        weights = weights + _STEP * min(1, 2 - 2 * (step - 1) / _STEPS) * way / spread
    return weights


def is_better(metric: Metric, one: Array, other: Array, seed: int) -> bool:
    """In most resamples of the sentences, whose counts these are."""
    rng = np.random.default_rng(seed)
    samples = (rng.integers(0, len(one), len(one)) for _ in range(_RESAMPLES))
    wins = [metric.score(one[rows].sum(0)) > metric.score(other[rows].sum(0)) for rows in samples]
    return bool(np.mean(wins) >= _LEAST_WINS)
