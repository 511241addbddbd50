"""Minimum-risk tuning (Smith and Eisner 2006; Rosti et al. 2010).

A sentence's translations have probabilities in proportion to exp(weights . features). The weights
climb the log of the metric of the expected counts, less a penalty for leaving their defaults.
"""

from typing import NamedTuple

import numpy as np

from smtdb._adam import Adam
from smtdb._arrays import Array
from smtdb._decoding.tuning.metrics import Metric

# These were chosen on the dev sets of docs/results.md.
_STEPS = 60
_STEP = 0.08  # For the first half of them. It then falls to 0.
_LEAST_SPREAD = 0.3  # A feature that hardly varies would get huge steps.
_SOFTNESS = 0.01  # Rounds the corner of the brevity penalty.
_PRIOR_COUNT = 0.1
_NUDGE = 1e-4
_RESAMPLES = 200
_LEAST_WINS = 0.75


class NbestLists(NamedTuple):
    """Translations of the dev set. Those of sentence s are rows start[s] to start[s + 1]."""

    start: Array
    features: Array
    counts: Array

    def by_sentence(self, how: np.ufunc, values: Array) -> Array:
        """Reduce each sentence's values, and give the result to all its rows."""
        return np.repeat(how.reduceat(values, self.start[:-1]), np.diff(self.start))


def slope(lists: NbestLists, metric: Metric, weights: Array) -> tuple[float, Array]:
    """The log of the metric, and its gradient. einsum adds in one order, as BLAS may not."""
    scores = np.einsum("rk,k", lists.features, weights)
    p = np.exp(scores - lists.by_sentence(np.maximum, scores))
    p /= lists.by_sentence(np.add, p)
    expected_counts = np.einsum("r,rk", p, lists.counts) + _PRIOR_COUNT

    # A row with each count nudged, and a last row with none.
    nudges = _NUDGE * np.eye(len(expected_counts) + 1, len(expected_counts))
    nudged = np.log(metric.score(expected_counts + nudges, _SOFTNESS))
    log_metric = nudged[-1]
    gains = np.einsum("rk,k", lists.counts, (nudged[:-1] - log_metric) / _NUDGE)
    advantages = gains - lists.by_sentence(np.add, p * gains)
    return log_metric, np.einsum("r,rk", p * advantages, lists.features)


def optimise(lists: NbestLists, metric: Metric, weights: Array, defaults: Array) -> Array:
    """Adam, in units of each feature's spread among a sentence's translations."""
    spread = np.maximum(_spreads(lists), _LEAST_SPREAD)
    caution = metric.caution / (len(lists.start) - 1)
    adam = Adam(mean_decay=0.8, square_decay=0.95)
    for step in range(_STEPS):
        _, gradient = slope(lists, metric, weights)
        pull_back = caution * (weights - defaults) * spread
        direction = adam.direction(gradient / spread - pull_back)
        size = _STEP * min(1, 2 - 2 * step / _STEPS)
        weights = weights + size * direction / spread
    return weights


def _spreads(lists: NbestLists) -> Array:
    sizes = np.diff(lists.start)
    spreads = np.zeros(lists.features.shape[1])
    for k, feature in enumerate(lists.features.T):
        means = np.add.reduceat(feature, lists.start[:-1]) / sizes
        spreads[k] = (feature - np.repeat(means, sizes)).std()
    return spreads


def is_better(metric: Metric, one: Array, other: Array, seed: int) -> bool:
    """Whether `one` beats `other` in most resamples of the sentences, whose counts they are."""
    rng = np.random.default_rng(seed)
    samples = (rng.integers(0, len(one), len(one)) for _ in range(_RESAMPLES))
    wins = [metric.score(one[rows].sum(0)) > metric.score(other[rows].sum(0)) for rows in samples]
    return bool(np.mean(wins) >= _LEAST_WINS)
