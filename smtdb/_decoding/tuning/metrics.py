"""BLEU over words and chrF over letters, as smooth functions of counts that add up."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged
from smtdb._kernel import kernel

_TINY = 1e-9
_RECALL_WEIGHT = 4  # chrF's beta, squared.


class NgramCounts(NamedTuple):
    """Counts for a metric. Each array has one for every length of n-gram, in its last axis."""

    matches: Array
    in_translation: Array
    in_reference: Array


class Metric(NamedTuple):
    name: str
    order: int
    of_letters: bool
    formula: Callable[[NgramCounts, float], Array]  # From 0 to 1.
    caution: float  # How strongly the weights are held to their defaults.

    def counts(self, translations: Ragged, reference: Array) -> Array:
        """A row for each translation, with its NgramCounts side by side."""
        lengths = translations.lengths()[:, None]
        counts = NgramCounts(
            matches=_matches(translations, reference, self.order),
            in_translation=self._ngrams_in(lengths),
            in_reference=self._ngrams_in(np.full_like(lengths, len(reference))),
        )
        return np.hstack(counts, dtype=np.int32)

    def _ngrams_in(self, lengths: Array) -> Array:
        return np.asarray(np.maximum(lengths - np.arange(self.order), 0))

    def score(self, totals: Array, softness: float = _TINY) -> Array:
        """The metric's score for the counts in the last axis."""
        return self.formula(NgramCounts(*np.split(totals + _TINY, 3, axis=-1)), softness)

    def length_ratio(self, totals: Array) -> float:
        counts = NgramCounts(*np.split(totals, 3))
        return float(counts.in_translation[0] / max(1, counts.in_reference[0]))


def _bleu(counts: NgramCounts, softness: float) -> Array:
    shortfall = counts.in_reference[..., 0] / counts.in_translation[..., 0] - 1
    brevity_penalty = softness * np.logaddexp(0, shortfall / softness)
    log_precision = np.log(counts.matches / counts.in_translation).mean(-1)
    return np.asarray(np.exp(log_precision - brevity_penalty))


def _chrf(counts: NgramCounts, softness: float) -> Array:
    precision = (counts.matches / counts.in_translation).mean(-1)
    recall = (counts.matches / counts.in_reference).mean(-1)
    f = (1 + _RECALL_WEIGHT) * precision * recall / (_RECALL_WEIGHT * precision + recall)
    return np.asarray(f)


METRICS = {
    "bleu": Metric("BLEU", order=4, of_letters=False, formula=_bleu, caution=1),
    "chrf": Metric("chrF", order=6, of_letters=True, formula=_chrf, caution=0.03),
}


@kernel
def _matches(translations: Ragged, reference: Array, order: int) -> Array:
    counts = np.zeros((len(translations.start) - 1, order), np.int32)
    for k in range(len(counts)):
        units = translations.values[translations.start[k] : translations.start[k + 1]]
        is_used = np.zeros((order, len(reference)), np.bool_)
        for i in range(len(units)):
            matched = 0  # A bit for each length of n-gram that starts at i and has found its match.
            for j in range(len(reference)):
                if units[i] != reference[j]:
                    continue
                for n in range(min(order, len(units) - i, len(reference) - j)):
                    if units[i + n] != reference[j + n]:
                        break
                    if not is_used[n, j] and not matched >> n & 1:
                        is_used[n, j] = True
                        matched |= 1 << n
                        counts[k, n] += 1
    return counts
