"""Tell sound pairs from planted mistakes, by a logistic regression for each kind of mistake.

The corpus's own pairs stand for the sound ones. Those that look like mistakes to a first fit are
left out of a second, so a noisy corpus does not teach that noise is sound.
"""

import numpy as np

from smtdb._arrays import Array
from smtdb._jobs.check.planting import Mistake
from smtdb._jobs.check.signals import Signals

# These were chosen with the numbers in support.py.
_PENALTY = 1.0  # On the square of each weight, when the signals have a deviation of 1.
_NEWTON_STEPS = 8
_SUSPECT = 1.0  # Log odds.
# For each kind of mistake, the share of sound pairs that may be taken for it. The log odds at which
# that is so become its limit, within these bounds.
_FALSE_ALARMS = np.array([0.007, 0.005, 0.004])
_LOWEST_LIMIT = 0.5
_HIGHEST_LIMIT = 3.5


class Judge:
    def __init__(self, sound: Signals, spoilt: Signals, mistakes: Array) -> None:
        """`mistakes` says what is wrong with each of the spoilt pairs."""
        self._usual_ratio = float(
            np.median(sound.sides.source.letters - sound.sides.target.letters)
        )
        self._middle: Array | float = 0
        self._deviation: Array | float = 1
        every = np.vstack([self._features(sound), self._features(spoilt)])
        self._middle = every.mean(axis=0)
        self._deviation = every.std(axis=0) + 1e-6

        good = self._features(sound)
        bad = self._features(spoilt)
        weights = _fitted(good, bad, mistakes)
        is_trusted = _log_odds(good, weights).max(axis=1) < _SUSPECT
        self._weights = _fitted(good[is_trusted], bad, mistakes)
        odds = _log_odds(good, self._weights).T
        limits = [
            np.quantile(some, 1 - share, method="higher")
            for some, share in zip(odds, _FALSE_ALARMS, strict=True)
        ]
        self.limits = np.clip(limits, _LOWEST_LIMIT, _HIGHEST_LIMIT)
        misaligned = _log_odds(bad[mistakes == Mistake.MISALIGNED], self._weights)
        is_found = (misaligned > self.limits).any(axis=1)
        self.found_share = is_found.sum() / max(1, len(is_found))  # Of those planted mistakes.

    def log_odds(self, signals: Signals) -> Array:
        """For each pair, those of each kind of mistake, where mistakes are as common as not."""
        return _log_odds(self._features(signals), self._weights)

    def _features(self, signals: Signals) -> Array:
        source, target = signals.sides
        ratio = source.letters - target.letters - self._usual_ratio
        # The longer the pair, the less its lengths may differ.
        surplus = ratio * np.exp(np.maximum(source.letters, target.letters + self._usual_ratio) / 2)
        stops_differ = source.has_stop != target.has_stop
        columns = np.column_stack(
            [*source, *target, abs(ratio), surplus, abs(surplus), stops_differ]
        )
        return np.asarray((columns - self._middle) / self._deviation)


def _log_odds(features: Array, weights: Array) -> Array:
    """The last row of the weights is the constant."""
    return np.asarray(features @ weights[:-1] + weights[-1])


def _fitted(good: Array, bad: Array, mistakes: Array) -> Array:
    """A column of weights for each kind of mistake."""
    return np.column_stack([_regression(good, bad[mistakes == kind]) for kind in Mistake])


def _regression(good: Array, bad: Array) -> Array:
    x = np.pad(np.vstack([good, bad]), ((0, 0), (0, 1)), constant_values=1)
    is_bad = np.arange(len(x)) >= len(good)
    weights = np.zeros(x.shape[1])
    for _ in range(_NEWTON_STEPS):
        p = (1 + np.tanh(x @ weights / 2)) / 2
        slope = x.T @ (is_bad - p) - _PENALTY * weights
        curvature = (x.T * (p * (1 - p))) @ x + _PENALTY * np.eye(len(weights))
        weights += np.linalg.solve(curvature, slope)
    if not len(bad):
        weights[:] = 0
        weights[-1] = -np.inf
    return weights
