"""Fit the network to gold links, and find by cross-validation how far to trust it.

Each pair comes twice, and errors are those of its first copy.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._models.classifier import features
from smtdb._models.classifier.features import FEATURES, HABITS, UNITS, Batch
from smtdb._models.classifier.inputs import Habits
from smtdb._models.classifier.labels import Labels

FOLDS = 5
_STEPS, _RATE = 100, 0.04
_DECAY, _LINEAR_DECAY = 8.0, 5.0  # Against the summed loss, so that few pairs move it little.
_TRUSTS = (0.5, 0.75, 1.0)
_STANDARD_ERRORS = 1.0  # By which the classifier must beat the prior.
_ODDS, _PRIOR = FEATURES.index("prior odds"), FEATURES.index("prior")


class Fitted(NamedTuple):
    weights: Array  # A row for each feature, and the output's.
    habits: list[Habits]


def fit(rows: Array, is_link: Array) -> Array:
    """Adam, on all the rows at once. The weights decay towards a network that follows the prior."""
    random, rest = np.random.default_rng(0), np.zeros((rows.shape[1] + 1, UNITS), np.float32)
    rest[_ODDS, 0] = rest[-1, 0] = 1
    weights: Array = np.array(random.normal(0, 0.15, rest.shape), np.float32)
    weights[:, 0], decay = rest[:, 0], np.full(rest.shape, _DECAY, np.float32)
    decay[:, 0], decay[0, 0] = _LINEAR_DECAY, 0
    mean, square = np.zeros_like(rest), np.zeros_like(rest)
    for step in range(1, _STEPS + 1):
        gradient = decay * (weights - rest) + loss_gradient(weights, rows, is_link)
        gradient[-1, 0] = 0
        mean, square = 0.9 * mean + 0.1 * gradient, 0.99 * square + 0.01 * gradient**2
        move = mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.99**step)) + 1e-6)
        weights -= _RATE * min(1, 2.02 - 2 * step / _STEPS) * move
    return weights


def _units(weights: Array, rows: Array) -> tuple[Array, Array]:
    """Their values, and p(link)."""
    least = np.append(-np.inf, np.zeros(UNITS - 1)).astype(np.float32)
    units = np.maximum(rows @ weights[:-1], least)
    return units, 0.5 + np.tanh(units @ weights[-1] / 2) / 2


def loss_gradient(weights: Array, rows: Array, is_link: Array) -> Array:
    units, p = _units(weights, rows)
    is_active, error = units > 0, p - is_link
    is_active[:, 0] = True
    return np.vstack([rows.T @ (is_active * error[:, None]) * weights[-1], error @ units])


def _described(batch: Batch, labels: Labels, is_taught: Array) -> tuple[Array, Array, list[Habits]]:
    """A token has the habits that its word shows in the other pairs that are taught."""
    found = []
    sides = zip(batch.pairs[:2], (batch.source, batch.target), labels.deeds(), strict=True)
    for side, traits, (deeds, is_known) in sides:
        counts = is_taught[side.owners()] & is_known & (side.owners() % 2 == 0)
        excess = (deeds - deeds[counts].sum(0) / max(1, counts.sum())) * counts[:, None]
        ids, word = np.unique(side.values, return_inverse=True)
        own = np.unique(side.owners().astype(int) // 2 * len(ids) + word, return_inverse=True)[1]
        by_word, by_own = (
            np.transpose([np.bincount(key, column) for column in (*excess.T, counts)])
            for key in (word, own)
        )
        others = by_word[word] - by_own[own]
        traits[:, -len(HABITS) :] = 2 * others[:, :-1] / (others[:, -1:] + 1)
        found.append(Habits(ids, 2 * by_word[:, :-1] / (by_word[:, -1:] + 1)))
    return *features.describe(batch), found


def trained(batch: Batch, labels: Labels, is_taught: Array) -> tuple[Fitted, Array, Array]:
    """With the likely links of all pairs, and p(link) for each. Links that are only possible are
    left out of the fit."""
    cells, rows, habits = _described(batch, labels, is_taught)
    used = is_taught[labels.pair_of(cells)] & (labels.sure[cells] | ~labels.possible[cells])
    weights = fit(rows[used], labels.sure[cells][used])
    return Fitted(weights, habits), cells, _units(weights, rows)[1]


def cross_validated(
    batch: Batch, labels: Labels, prior: Array, threshold: float, before: Array
) -> tuple[float, Array]:
    """The trust, and its Labels.errors. `before` has those of doing without the classifier."""
    fold, held_out = np.arange(2 * len(before)) // 2 % FOLDS, prior.copy()
    for k in range(FOLDS):
        _, cells, p = trained(batch, labels, fold != k)
        own = fold[labels.pair_of(cells)] == k
        held_out[cells[own]] = p[own]
    found = [(t, labels.errors(t * held_out + (1 - t) * prior > threshold)[::2]) for t in _TRUSTS]
    trust, errors = min(found, key=lambda one: rate(one[1]))
    gains = _shares(before) - _shares(errors)
    doubt = gains.std(ddof=1) * np.sqrt(len(gains))
    return (
        (trust, errors) if rate(before) - rate(errors) > _STANDARD_ERRORS * doubt else (0.0, before)
    )


def rate(errors: Array) -> float:
    return float(errors[:, 0].sum() / errors[:, 1].sum())


def _shares(errors: Array) -> Array:
    """How far each pair moves the rate."""
    shares: Array = (errors[:, 0] - rate(errors) * errors[:, 1]) / errors[:, 1].sum()
    return shares
