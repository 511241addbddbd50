"""From a pair's signals to its quality, and to the reasons against it."""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.stored import coded_pairs
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._errors import SmtError
from smtdb._jobs.filter.language import Language
from smtdb._jobs.filter.signals import Signals, measure
from smtdb._report import log

_SAMPLE, _LANGUAGE_SAMPLE, _LEAST_SAMPLE = 4000, 200_000, 10  # Pairs.

# Each has a bit, in this order.
REASONS = (
    *("empty", "too-long", "copy", "swapped", "wrong-language", "misaligned", "cut-or-padded"),
    *("numbers", "placeholders", "repeat", "low-quality"),
)
_LEAST_NOISE = 0.02  # The share of misaligned pairs that any corpus is taken to have.
_NOISE_COST = 3  # The good pairs that it is worth losing to be rid of a bad one.
_UNEVEN = 4.6  # Standard deviations: of the lengths' ratio, and of the share of words linked.


def bit(reason: str) -> int:
    return 1 << REASONS.index(reason)


def _fit(signals: Signals) -> Array:
    """Nats for each token, by which the other side explains it better than its frequency does."""
    known = ~np.isnan(signals.gain)
    fit: Array = np.nansum(signals.gain, 0) / ((signals.tokens * known).sum(0) + 2)
    return fit


def _ratio(signals: Signals) -> Array:
    ratio: Array = np.log((signals.letters[0] + 10) / (signals.letters[1] + 10))
    return ratio


def _linked(signals: Signals) -> Array:
    linked: Array = (signals.linked + 1) / (signals.tokens + 2)
    return linked


class Spread(NamedTuple):
    """A median and a standard deviation, which the noise in a sample hardly moves."""

    middle: float
    deviation: float

    @classmethod
    def of(cls, values: Array, least: float) -> "Spread":
        middle = np.median(values)
        return cls(float(middle), max(least, 1.48 * float(np.median(abs(values - middle)))))

    def z(self, values: Array) -> Array:
        return (values - self.middle) / self.deviation


class Standard:
    """What is usual in a corpus. `wrong` has its pairs with other partners."""

    def __init__(self, real: Signals, wrong: Signals, rare_shares: list[float]) -> None:
        # Where most words are rare, a short sentence may well have no common one.
        self._least_at_home = 0.55 * (1 - 1.5 * np.array(rare_shares)[:, None])
        # About half of the corpus's misaligned pairs fall below the median of those made so. The
        # cut is where the bad pairs that it drops most outweigh the good.
        fit, chance = np.sort(_fit(real)), np.sort(_fit(wrong))
        noise = np.clip(2 * (fit < np.median(chance)).mean(), _LEAST_NOISE, 0.8)
        bad, dropped = np.arange(len(chance)) / len(chance), np.searchsorted(fit, chance) / len(fit)
        self._cut = chance[np.argmax((1 + _NOISE_COST) * noise * bad - dropped)]
        if np.quantile(fit, 0.7) <= np.quantile(chance, 0.97):
            log.warning(
                "the model can hardly tell its own pairs from wrong ones, so none is dropped as "
                "misaligned. Train it on more text."
            )
            self._cut = -np.inf
        usual = _fit(real) >= min(self._cut, fit[-1])
        self._ratio = Spread.of(_ratio(real)[usual], 0.13)
        self._linked = [Spread.of(own[usual], 0.1) for own in _linked(real)]
        self._own_side = np.median(real.own_side, axis=1, keepdims=True)
        self._copied = np.median(real.copied.sum(0) / (real.words.sum(0) + 1))

    def judged(self, signals: Signals) -> tuple[Array, Array]:
        """Each pair's quality, from 0 to 1, and the bits of its reasons."""
        tokens, words, ratio = signals.tokens, signals.words.sum(0), self._ratio.z(_ratio(signals))
        copied, linked = signals.copied.sum(0), _linked(signals)
        longer_side = np.where(
            ratio > 0, self._linked[0].z(linked[0]), self._linked[1].z(linked[1])
        )
        is_foreign = (signals.at_home < self._least_at_home) & (
            signals.own_side < 0.35 * self._own_side
        )
        is_copy = (copied > (0.8 + 0.2 * self._copied) * words) & (signals.words.min(0) > 1)
        is_copy |= (signals.copied_lower == signals.words).all(0) & (words > 0)
        # Only the first of these is given, since it explains the rest.
        tests = {
            "empty": tokens.min(0) == 0,
            "too-long": tokens.max(0) > LONGEST_PAIR,
            "copy": is_copy,
            "swapped": (signals.own_side < -0.4).all(0),
            "wrong-language": (is_foreign | (signals.own_side < -0.7)).any(0),
            "misaligned": _fit(signals) < self._cut,
            "cut-or-padded": (abs(ratio) > 1.5) & (abs(ratio) - longer_side > _UNEVEN),
        }
        reasons = np.select(list(tests.values()), list(map(bit, tests)), 0)
        reasons |= signals.numbers_differ * bit("numbers")
        reasons |= signals.spans_differ * bit("placeholders")
        odds = (
            0.4 * np.minimum(np.nan_to_num(np.fmin(*signals.gain / (tokens + 1))), 5)
            + 2 * linked.min(0)
            + 4 * signals.at_home.min(0)
            + 0.6 * signals.has_stop.min(0)
            + 1.5 * (signals.words / (tokens + 1)).min(0)
            + 0.3 * np.log(tokens.sum(0) + 1)
            - 3 * (signals.loose / (tokens + 2)).max(0)
            - 8 * (signals.stray_names / (signals.words + 2)).max(0)
            - 1.5 * (signals.names / (signals.words + 1)).min(0)
            - 0.55 * abs(ratio)
            - 2 * copied / (words + 2)
            - 2 * signals.numbers_differ
            - 4 * (reasons & (bit("empty") | bit("too-long") | bit("copy")) > 0)
        )
        return 0.5 + np.tanh((odds - 6) / 4) / 2, reasons


class Judge:
    """Its verdicts follow from the database alone, and not from the other pairs that it sees."""

    def __init__(self, aligner: Aligner, directions: list[str]) -> None:
        store, self._directions = aligner.store, directions
        size = store.value("corpus/size")
        source, target = store.arrays("filter/sample", every=max(1, size // _SAMPLE)).values()
        if len(source) < _LEAST_SAMPLE:
            raise SmtError(
                f"filter learns what is usual from the database, which needs {_LEAST_SAMPLE} pairs."
                "\nTrain on the pairs themselves: smtdb train DB FILE --model hmm"
            )
        self._languages = [Language(store, side) for side in ("source", "target")]
        every = max(1, size // _LANGUAGE_SAMPLE)
        for first in range(1, size + 1, 20_000 * every):
            _, *sides = coded_pairs(store, first, first + 20_000 * every - 1, 200, every)
            for language, ids in zip(self._languages, sides, strict=True):
                language.learn(ids)
        real = self._signals(aligner, PairBatch.numbered(1, [*source], [*target]))
        order = np.argsort(real.tokens[1], kind="stable")  # Wrong partners of the right length.
        wrong = PairBatch.numbered(1, [*source[order]], [*target[np.roll(order, 1)]])
        self._standard = Standard(
            real, self._signals(aligner, wrong), [own.rare_share for own in self._languages]
        )

    def _signals(self, aligner: Aligner, batch: PairBatch) -> Signals:
        return measure(aligner, self._directions, self._languages, batch)

    def judged(self, aligner: Aligner, batch: PairBatch) -> tuple[Array, Array, Array]:
        """Each pair's quality, its reasons and its hash."""
        signals = self._signals(aligner, batch)
        return *self._standard.judged(signals), signals.key
