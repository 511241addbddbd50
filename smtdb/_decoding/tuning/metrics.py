"""BLEU over words and chrF over letters, as smooth functions of counts that add up."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged
from smtdb._kernel import kernel


class Metric(NamedTuple):
    name: str
    order: int
    of_letters: bool
    # From 0 to 1. It takes the matches, the translation's n-grams and the reference's, by length.
    formula: Callable[[Array, Array, Array, float], Array]
    caution: float  # How strongly the weights are held to their defaults.

    def counts(self, translations: Ragged, reference: Array) -> Array:
        lengths = translations.lengths()[:, None]
        sizes = (
            np.maximum(x - np.arange(self.order), 0)
            for x in (lengths, 0 * lengths + len(reference))
        )
        return np.hstack([_matches(translations, reference, self.order), *sizes], dtype=np.int32)

    def score(self, totals: Array, softness: float = 1e-9) -> Array:
        """Of the counts in the last axis."""
        matches, own, wanted = np.split(totals + 1e-9, 3, axis=-1)
        return self.formula(matches, own, wanted, softness)


def _bleu(matches: Array, own: Array, wanted: Array, softness: float) -> Array:
    brevity = softness * np.logaddexp(0, (wanted[..., 0] / own[..., 0] - 1) / softness)
    return np.asarray(np.exp(np.log(matches / own).mean(-1) - brevity))


def _chrf(matches: Array, own: Array, wanted: Array, softness: float) -> Array:
    precision, recall = (matches / own).mean(-1), (matches / wanted).mean(-1)
    return np.asarray(5 * precision * recall / (4 * precision + recall))


METRICS = {"bleu": Metric("BLEU", 4, False, _bleu, 1), "chrf": Metric("chrF", 6, True, _chrf, 0.03)}


@kernel
def _matches(translations: Ragged, reference: Array, order: int) -> Array:
    counts = np.zeros((len(translations.start) - 1, order), np.int32)
    for k in range(len(counts)):
        own = translations.values[translations.start[k] : translations.start[k + 1]]
        is_used = np.zeros((order, len(reference)), np.bool_)
        for i in range(len(own)):
            matched = 0  # A bit for each length of n-gram that starts at i and has found its match.
            for j in range(len(reference)):
                if own[i] != reference[j]:
                    continue
                for n in range(min(order, len(own) - i, len(reference) - j)):
                    if own[i + n] != reference[j + n]:
                        break
                    if not is_used[n, j] and not matched >> n & 1:
                        is_used[n, j], matched = True, matched | 1 << n
                        counts[k, n] += 1
    return counts
