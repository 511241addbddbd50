"""Fit the network to gold links, and find by cross-validation how far to trust it.

Each pair comes twice, and errors are those of its first copy.
"""

from typing import NamedTuple

import numpy as np

from smtdb._adam import Adam
from smtdb._arrays import Array, Both, Ragged
from smtdb._models.classifier import features
from smtdb._models.classifier.features import FEATURES, HABITS, UNITS, LinkBatch
from smtdb._models.classifier.inputs import Habits
from smtdb._models.classifier.labels import Deeds, Errors, GoldCells, LabelledCells

FOLDS = 5
# These were chosen on the dev sets of docs/gold.md.
_STEPS = 100
_RATE = 0.04
_FIRST_SPREAD = 0.15  # Of the weights.
# Against the summed loss, so that few pairs move the network little.
_DECAY = 8.0
_LINEAR_DECAY = 5.0
_TRUSTS = (0.5, 0.75, 1.0)
_STANDARD_ERRORS = 1.0  # By which the classifier must beat the prior.

_CONSTANT = FEATURES.index("constant")
_PRIOR_ODDS = FEATURES.index("prior odds")
_OUTPUT = -1  # The last row of the weights.
_LINEAR = 0  # The first unit.


class Fitted(NamedTuple):
    weights: Array  # A row for each feature, and the output's.
    habits: Both[Habits]
    cells: Array  # The likely links of all pairs.
    p: Array  # Of each of those.


def fit(rows: Array, is_link: Array, steps: int = _STEPS) -> Array:
    """Adam, on all the rows at once. The weights decay towards a network that follows the prior."""
    shape = rows.shape[1] + 1, UNITS
    at_rest = np.zeros(shape, np.float32)
    at_rest[_PRIOR_ODDS, _LINEAR] = 1
    at_rest[_OUTPUT, _LINEAR] = 1
    weights: Array = np.random.default_rng(0).normal(0, _FIRST_SPREAD, shape).astype(np.float32)
    weights[:, _LINEAR] = at_rest[:, _LINEAR]
    decay = np.full(shape, _DECAY, np.float32)
    decay[:, _LINEAR] = _LINEAR_DECAY
    decay[_CONSTANT, _LINEAR] = 0
    adam = Adam(mean_decay=0.9, square_decay=0.99)
    for step in range(1, steps + 1):
        gradient = decay * (weights - at_rest) + loss_gradient(weights, rows, is_link)
        gradient[_OUTPUT, _LINEAR] = 0
        slowing = min(1, 2.02 - 2 * step / steps)  # Over the second half, to nearly nothing.
        weights -= _RATE * slowing * adam.direction(gradient)
    return weights


def _units(weights: Array, rows: Array) -> Array:
    return np.asarray(np.maximum(rows @ weights[:_OUTPUT], features.least_values()))


def _probability(weights: Array, units: Array) -> Array:
    """The logistic function, in a form that cannot overflow."""
    return np.asarray(0.5 + np.tanh(units @ weights[_OUTPUT] / 2) / 2)


def loss_gradient(weights: Array, rows: Array, is_link: Array) -> Array:
    units = _units(weights, rows)
    error = _probability(weights, units) - is_link
    is_active = units > 0
    is_active[:, _LINEAR] = True
    of_hidden = rows.T @ (is_active * error[:, None]) * weights[_OUTPUT]
    return np.vstack([of_hidden, error @ units])


def trained(batch: LinkBatch, gold: GoldCells, is_taught: Array) -> Fitted:
    """Fit the classifier on the pairs that are taught.

    Links that are only possible are left out.
    """
    habits = _with_habits(batch, gold, is_taught)
    cells, rows = features.describe(batch)
    is_clear = gold.sure[cells] | ~gold.possible[cells]
    is_used = is_taught[gold.pair_of(cells)] & is_clear
    weights = fit(rows[is_used], gold.sure[cells][is_used])
    return Fitted(weights, habits, cells, _probability(weights, _units(weights, rows)))


def imitating(batch: LinkBatch, labels: LabelledCells, wanted: Array, steps: int) -> Fitted:
    """Fit the classifier to give each forward cell the wanted probability."""
    habits = _with_habits(batch, labels, is_taught=np.ones(batch.pairs.pair_count(), bool))
    cells, rows = features.describe(batch)
    weights = fit(rows, wanted[cells], steps)
    return Fitted(weights, habits, cells, _probability(weights, _units(weights, rows)))


def _with_habits(batch: LinkBatch, labels: LabelledCells, is_taught: Array) -> Both[Habits]:
    deeds = labels.deeds()
    return Both(
        _learn_habits(batch.pairs.generated, deeds.source, is_taught, batch.source_traits),
        _learn_habits(batch.pairs.given, deeds.target, is_taught, batch.target_traits),
    )


def _learn_habits(words: Ragged, deeds: Deeds, is_taught: Array, traits: Array) -> Habits:
    """Each token's traits get the habits that its word shows in the other pairs that are taught."""
    copy_of_token = words.owners()
    is_counted = is_taught[copy_of_token] & deeds.is_known & (copy_of_token % 2 == 0)
    usual = deeds.shown[is_counted].sum(0) / max(1, is_counted.sum())
    excess = (deeds.shown - usual) * is_counted[:, None]

    def sums_by(group: Array) -> Array:
        """By group, the sum of each habit's excess, and last the number of tokens that count."""
        return np.transpose([np.bincount(group, column) for column in (*excess.T, is_counted)])

    def habits_of(sums: Array) -> Array:
        return np.asarray(2 * sums[:, :-1] / (sums[:, -1:] + 1))

    ids, word = np.unique(words.values, return_inverse=True)
    pair = copy_of_token.astype(int) // 2
    _, word_in_pair = np.unique(pair * len(ids) + word, return_inverse=True)
    by_word = sums_by(word)
    in_other_pairs = by_word[word] - sums_by(word_in_pair)[word_in_pair]
    traits[:, -len(HABITS) :] = habits_of(in_other_pairs)
    return Habits(ids, habits_of(by_word))


def cross_validated(
    batch: LinkBatch, gold: GoldCells, prior: Array, threshold: float, without: Errors
) -> tuple[float, Errors]:
    """The trust, and the errors with it. `without` are those of doing without the classifier."""
    fold = np.arange(batch.pairs.pair_count()) // 2 % FOLDS
    held_out = prior.copy()
    for k in range(FOLDS):
        fitted = trained(batch, gold, is_taught=fold != k)
        is_held_out = fold[gold.pair_of(fitted.cells)] == k
        held_out[fitted.cells[is_held_out]] = fitted.p[is_held_out]
    errors_with = {
        trust: gold.errors(trust * held_out + (1 - trust) * prior > threshold) for trust in _TRUSTS
    }
    trust = min(_TRUSTS, key=lambda trust: errors_with[trust].rate())
    errors = errors_with[trust]
    gains = without.shares() - errors.shares()
    standard_error = gains.std(ddof=1) * np.sqrt(len(gains))
    if without.rate() - errors.rate() > _STANDARD_ERRORS * standard_error:
        return trust, errors
    return 0.0, without
