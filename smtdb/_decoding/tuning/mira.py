"""BLEU's counts for n-best lists, and batch MIRA over them (Cherry and Foster 2012)."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged
from smtdb._kernel import kernel

# A row of counts: matches of 1 to 4 words, the translation's length, and the reference's.
LENGTH, REFERENCE_LENGTH, COUNTS = 4, 5, 6
_EPOCHS = 40
_LONGEST_STEP = 0.01
_DECAY = 0.999


class Pool(NamedTuple):
    """All translations seen so far. Those of sentence s are rows start[s] to start[s + 1]."""

    start: Array
    features: Array
    counts: Array


@kernel
def bleu_counts(translations: Ragged, reference: Array) -> Array:
    counts = np.zeros((len(translations.start) - 1, COUNTS), np.int32)
    for k in range(len(counts)):
        words = translations.values[translations.start[k] : translations.start[k + 1]]
        counts[k, LENGTH], counts[k, REFERENCE_LENGTH] = len(words), len(reference)
        is_used = np.zeros((4, len(reference)), np.bool_)
        for i in range(len(words)):
            matched = 0  # A bit for each length of n-gram that starts at i and has found its match.
            for j in range(len(reference)):
                for n in range(min(4, len(words) - i, len(reference) - j)):
                    if words[i + n] != reference[j + n]:
                        break
                    if not is_used[n, j] and not matched >> n & 1:
                        is_used[n, j], matched = True, matched | 1 << n
                        counts[k, n] += 1
    return counts


@kernel
def _add(totals: Array, counts: Array, out: Array) -> Array:
    """`totals` has matches, then n-grams in all, then the reference length."""
    for n in range(4):
        out[n], out[4 + n] = totals[n] + counts[n], totals[4 + n] + max(counts[LENGTH] - n, 0)
    out[8] = totals[8] + counts[REFERENCE_LENGTH]
    return out


@kernel
def _bleu(totals: Array) -> float:
    precision = 1.0
    for n in range(4):
        precision *= (totals[n] + 1e-9) / (totals[4 + n] + 1e-9)
    return float(np.sqrt(np.sqrt(precision)) * np.exp(min(0.0, 1 - totals[8] / (totals[4] + 1e-9))))


@kernel
def corpus_bleu(counts: Array) -> float:
    totals = np.zeros(9)
    for row in counts:
        _add(totals, row, totals)
    return _bleu(totals)


@kernel
def _score(features: Array, weights: Array) -> float:
    total = 0.0
    for k in range(len(weights)):
        total += features[k] * weights[k]
    return total


@kernel
def _favourites(pool: Pool, weights: Array) -> Array:
    best = pool.start[:-1].copy()
    for s in range(len(best)):
        top = -np.inf
        for row in range(pool.start[s], pool.start[s + 1]):
            score = _score(pool.features[row], weights)
            if score > top:
                best[s], top = row, score
    return best


@kernel
def _epoch(pool: Pool, order: Array, weights: Array, total: Array, background: Array) -> None:
    """Move the weights, sentence by sentence, towards a translation that scores well and is good,
    and away from one that scores well and is bad. `total` sums the weights after each."""
    totals = np.zeros(9)
    for s in order:
        hope = fear = pool.start[s]
        hope_value, fear_value, loss = -np.inf, -np.inf, 0.0
        for row in range(pool.start[s], pool.start[s + 1]):
            gain = _bleu(_add(background, pool.counts[row], totals)) * totals[8]
            score = _score(pool.features[row], weights)
            if score + gain > hope_value:
                hope, hope_value = row, score + gain
            if score - gain > fear_value:
                fear, fear_value = row, score - gain
        good, bad, norm = pool.features[hope], pool.features[fear], 1e-12
        loss = hope_value + fear_value - 2 * _score(good, weights)
        for k in range(len(weights)):
            norm += (good[k] - bad[k]) ** 2
        step = min(_LONGEST_STEP, max(loss, 0) / norm)
        for k in range(len(weights)):
            weights[k] += step * (good[k] - bad[k])
            total[k] += weights[k]
        for k in range(9):
            background[k] *= _DECAY
        _add(background, pool.counts[hope], background)


def optimise(pool: Pool, weights: Array, rng: np.random.Generator) -> Array:
    """The averaged weights of the epoch after which the pool's favourites have the best BLEU."""
    weights, total, background, tried = weights.copy(), np.zeros(len(weights)), np.ones(9), []
    sentences = len(pool.start) - 1
    for epoch in range(1, _EPOCHS + 1):
        _epoch(pool, rng.permutation(sentences), weights, total, background)
        mean = total / (epoch * sentences)
        tried.append((corpus_bleu(pool.counts[_favourites(pool, mean)]), epoch, mean))
    return max(tried)[2]
