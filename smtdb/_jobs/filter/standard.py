"""From a pair's signals to its quality, and to the reasons against it.

The numbers here were fitted on crawled pairs that people had judged, and on clean pairs that were
spoilt on purpose. A count gets 1 or 2 added before it divides another, for the sake of short pairs.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._jobs.filter.signals import SideSignals, Signals
from smtdb._report import log

# Each has a bit, in this order.
REASONS = (
    *("empty", "too-long", "copy", "swapped", "wrong-language", "misaligned", "cut-or-padded"),
    *("numbers", "placeholders", "repeat", "low-quality"),
)

# The share of misaligned pairs that a corpus is taken to have.
_LEAST_NOISE = 0.02
_MOST_NOISE = 0.8
_NOISE_COST = 3  # The good pairs that it is worth losing to be rid of a bad one.
# The model is of use if this quantile of the real pairs' fit is above that of the wrong pairs'.
_REAL_QUANTILE = 0.7
_WRONG_QUANTILE = 0.97

_PRIOR_LETTERS = 10
_DEVIATIONS_PER_MEDIAN = 1.48  # In a normal distribution.
_LEAST_RATIO_DEVIATION = 0.13
_LEAST_LINKED_DEVIATION = 0.1
# In standard deviations: of the lengths' ratio, and of that and the share of words linked together.
_ODD_RATIO = 1.5
_UNEVEN = 4.6

_LEAST_AT_HOME = 0.55
_RARITY_ALLOWANCE = 1.5  # Where most words are rare, a short sentence may well have no common one.
_LEAST_OWN_SIDE = 0.35  # Of the usual.
_SWAPPED_NATS = -0.4
_FOREIGN_NATS = -0.7
_COPIED_SHARE = 0.8  # Where the languages usually share no words. It rises with what they share.

# What each sign adds to the odds that a pair is good.
_WEIGHTS = {
    "gain": 0.4,
    "linked": 2,
    "at_home": 4,
    "has_stop": 0.6,
    "words": 1.5,
    "length": 0.3,
    "loose": -3,
    "stray_names": -8,
    "names": -1.5,
    "odd_ratio": -0.55,
    "copied": -2,
    "numbers_differ": -2,
    "no_translation": -4,
}
_MOST_GAIN = 5
_MIDDLE_ODDS = 6  # Those of a quality of one half.
_ODDS_SCALE = 4


def bit(reason: str) -> int:
    return 1 << REASONS.index(reason)


def _fit(sides: SideSignals) -> Array:
    """Nats for each token, by which the other side explains it better than its frequency does."""
    is_known = ~np.isnan(sides.gain)
    fit: Array = np.nansum(sides.gain, 0) / ((sides.tokens * is_known).sum(0) + 2)
    return fit


def _log_ratio(sides: SideSignals) -> Array:
    source, target = sides.letters + _PRIOR_LETTERS
    ratio: Array = np.log(source / target)
    return ratio


def _linked_share(sides: SideSignals) -> Array:
    share: Array = (sides.linked + 1) / (sides.tokens + 2)
    return share


class _Spread(NamedTuple):
    """A median and a standard deviation, which the noise in a sample hardly moves."""

    middle: float
    deviation: float

    @classmethod
    def of(cls, values: Array, least: float) -> "_Spread":
        middle = np.median(values)
        deviation = _DEVIATIONS_PER_MEDIAN * float(np.median(abs(values - middle)))
        return cls(float(middle), max(least, deviation))

    def z(self, values: Array) -> Array:
        return (values - self.middle) / self.deviation


def _least_fit(real: Array, wrong: Array) -> float:
    """About half of the corpus's misaligned pairs fall below the median of those made so. The cut
    is where the bad pairs that it drops most outweigh the good."""
    real = np.sort(real)
    wrong = np.sort(wrong)
    if np.quantile(real, _REAL_QUANTILE) <= np.quantile(wrong, _WRONG_QUANTILE):
        log.warning(
            "the model can hardly tell its own pairs from wrong ones, so none is dropped as "
            "misaligned. Train it on more text."
        )
        return -np.inf
    noise = np.clip(2 * (real < np.median(wrong)).mean(), _LEAST_NOISE, _MOST_NOISE)
    bad_dropped = np.arange(len(wrong)) / len(wrong)
    all_dropped = np.searchsorted(real, wrong) / len(real)
    return float(wrong[np.argmax((1 + _NOISE_COST) * noise * bad_dropped - all_dropped)])


class Standard:
    """What is usual in a corpus. `wrong` has its pairs with other partners."""

    def __init__(self, real: SideSignals, wrong: SideSignals, rare_shares: list[float]) -> None:
        allowance = _RARITY_ALLOWANCE * np.array(rare_shares)[:, None]
        self._least_at_home = _LEAST_AT_HOME * (1 - allowance)
        fit = _fit(real)
        self._least_fit = _least_fit(fit, _fit(wrong))
        is_usual = fit >= min(self._least_fit, fit.max())
        self._ratio = _Spread.of(_log_ratio(real)[is_usual], _LEAST_RATIO_DEVIATION)
        self._source_linked, self._target_linked = (
            _Spread.of(share[is_usual], _LEAST_LINKED_DEVIATION) for share in _linked_share(real)
        )
        self._own_side = np.median(real.own_side, axis=1, keepdims=True)
        self._copied = np.median(real.copied.sum(0) / (real.words.sum(0) + 1))

    def reasons(self, signals: Signals) -> Array:
        """The bits of each pair's."""
        sides = signals.sides
        # Only the first of these is given, since it explains the rest.
        tests = {
            "empty": sides.tokens.min(0) == 0,
            "too-long": sides.tokens.max(0) > LONGEST_PAIR,
            "copy": self._is_copy(sides),
            "swapped": (sides.own_side < _SWAPPED_NATS).all(0),
            "wrong-language": self._is_foreign(sides).any(0),
            "misaligned": _fit(sides) < self._least_fit,
            "cut-or-padded": self._is_uneven(sides),
        }
        reasons = np.select(list(tests.values()), list(map(bit, tests)), 0)
        reasons[signals.numbers_differ] |= bit("numbers")
        reasons[signals.spans_differ] |= bit("placeholders")
        return reasons

    def _is_copy(self, sides: SideSignals) -> Array:
        words = sides.words.sum(0)
        most = _COPIED_SHARE + (1 - _COPIED_SHARE) * self._copied
        is_mostly = (sides.copied.sum(0) > most * words) & (sides.words.min(0) > 1)
        is_wholly = (sides.copied_lower == sides.words).all(0) & (words > 0)
        return np.asarray(is_mostly | is_wholly)

    def _is_foreign(self, sides: SideSignals) -> Array:
        lacks_company = sides.at_home < self._least_at_home
        is_untypical = sides.own_side < _LEAST_OWN_SIDE * self._own_side
        return np.asarray((lacks_company & is_untypical) | (sides.own_side < _FOREIGN_NATS))

    def _is_uneven(self, sides: SideSignals) -> Array:
        """Whether one side is long, and has few links."""
        ratio = self._ratio.z(_log_ratio(sides))
        source, target = _linked_share(sides)
        linked = np.where(ratio > 0, self._source_linked.z(source), self._target_linked.z(target))
        return np.asarray((abs(ratio) > _ODD_RATIO) & (abs(ratio) - linked > _UNEVEN))

    def quality(self, signals: Signals, reasons: Array) -> Array:
        """Each pair's quality, from 0 to 1. Most signs go by the worse of the two sides."""
        sides = signals.sides
        gain = np.nan_to_num(np.fmin(*sides.gain / (sides.tokens + 1)))
        signs = {
            "gain": np.minimum(gain, _MOST_GAIN),
            "linked": _linked_share(sides).min(0),
            "at_home": sides.at_home.min(0),
            "has_stop": sides.has_stop.min(0),
            "words": (sides.words / (sides.tokens + 1)).min(0),
            "length": np.log(sides.tokens.sum(0) + 1),
            "loose": (sides.loose / (sides.tokens + 2)).max(0),
            "stray_names": (sides.stray_names / (sides.words + 2)).max(0),
            "names": (sides.names / (sides.words + 1)).min(0),
            "odd_ratio": abs(self._ratio.z(_log_ratio(sides))),
            "copied": sides.copied.sum(0) / (sides.words.sum(0) + 2),
            "numbers_differ": signals.numbers_differ,
            "no_translation": (reasons & (bit("empty") | bit("too-long") | bit("copy"))) > 0,
        }
        odds = sum(weight * signs[name] for name, weight in _WEIGHTS.items())
        return np.asarray(0.5 + np.tanh((odds - _MIDDLE_ODDS) / _ODDS_SCALE) / 2)
