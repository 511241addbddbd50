"""One sentence's task for the phrase decoder: its options, their features and their estimates."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, Array, Ragged
from smtdb._decoding.lm_slice import NO_WORDS, LmSlice, advance
from smtdb._kernel import inline, kernel
from smtdb._models.phrases.extraction import DISCONTINUOUS, MONOTONE, SWAP

FEATURES = (
    *("p_source", "lex_source", "p_target", "lex_target"),
    *("previous_monotone", "previous_swap", "previous_discontinuous"),
    *("next_monotone", "next_swap", "next_discontinuous"),
    *("rarity", "lm", "distortion", "words", "phrases", "copies"),
)
_PREVIOUS, _NEXT, _RARITY, LM, DISTORTION, _WORDS, _PHRASES, _COPIES = 4, 7, *range(10, 16)
STORED_SCORES = _RARITY + 1
NONE = -1


class Options(NamedTuple):
    """A sentence's translation options. Those of one source span lie together."""

    first: Array
    end: Array
    words: Ragged
    scores: Array  # The first STORED_SCORES features.
    is_copy: Array


class Task(NamedTuple):
    options: Options
    length: int
    lm: LmSlice
    weights: Array
    distortion_limit: int


class Plan(NamedTuple):
    """What is known before the search, all weighted."""

    own: Array  # Each option's score without the language model and reordering.
    estimate: Array  # The same, with a guess at those two.
    ranked: Array  # Options by span, best estimate first.
    bounds: Array  # bounds[first, end] is that span's range in `ranked`.
    future: Array  # future[first, end] is the best estimate for translating that span.
    reordering: Array


@kernel
def plan_of(task: Task) -> Plan:
    (first, end, words, scores, is_copy), w, m = task.options, task.weights, task.length
    own, estimate, ranked = np.zeros(len(first)), np.zeros(len(first)), np.arange(len(first))
    bounds, future = np.zeros((m + 1, m + 1, 2), np.int32), np.zeros((m + 1, m + 1))
    reordering = np.zeros((len(first), 6))
    for o in range(len(first)):
        own[o] = w[_WORDS] * (words.start[o + 1] - words.start[o]) + w[_PHRASES]
        own[o] += w[_COPIES] * is_copy[o] + w[_RARITY] * scores[o, _RARITY]
        for k in range(_PREVIOUS):
            own[o] += w[k] * scores[o, k]
        for k in range(6):
            reordering[o, k] = w[_PREVIOUS + k] * scores[o, _PREVIOUS + k]
        estimate[o] = own[o] + w[LM] * language(task.lm.table, words, o, NO_WORDS)[0]
        estimate[o] += max(reordering[o, 0], reordering[o, 1], reordering[o, 2])
        span = bounds[first[o], end[o]]
        span[0], span[1], place = span[0] if span[1] else o, o + 1, o
        while place > span[0] and estimate[ranked[place - 1]] < estimate[o]:
            ranked[place], place = ranked[place - 1], place - 1
        ranked[place] = o
    for width in range(1, m + 1):
        for a in range(m - width + 1):
            b = a + width
            future[a, b] = estimate[ranked[bounds[a, b, 0]]] if bounds[a, b, 1] else -np.inf
            for middle in range(a + 1, b):
                future[a, b] = max(future[a, b], future[a, middle] + future[middle, b])
    return Plan(own, estimate, ranked, bounds, future, reordering)


@inline
def language(table: Array, words: Ragged, option: int, state: int) -> tuple[float, int]:
    total = 0.0
    for k in range(words.start[option], words.start[option + 1]):
        log_p, state = advance(table, state, words.values[k])
        total += log_p
    return total, state


@inline
def orientation(last_first: int, last_end: int, first: int, end: int) -> int:
    return MONOTONE if first == last_end else SWAP if end == last_first else DISCONTINUOUS


@kernel
def features_of(task: Task, chosen: Ragged) -> Array:
    (firsts, ends, words, scores, is_copy), table = task.options, task.lm.table
    features = np.zeros((len(chosen.start) - 1, _COPIES + 1))
    for rank in range(len(features)):
        h, state, last, last_first, last_end = features[rank], task.lm.start, NONE, -1, 0
        for o in chosen.values[chosen.start[rank] : chosen.start[rank + 1]]:
            for k in range(_PREVIOUS):
                h[k] += scores[o, k]
            way = orientation(last_first, last_end, firsts[o], ends[o])
            h[_PREVIOUS + way] += scores[o, _PREVIOUS + way]
            h[_NEXT + way] += scores[last, _NEXT + way] if last != NONE else 0
            log_p, state = language(table, words, o, state)
            h[LM] += log_p
            h[_RARITY] += scores[o, _RARITY]
            h[DISTORTION] += abs(firsts[o] - last_end)
            h[_WORDS] += words.start[o + 1] - words.start[o]
            h[_PHRASES] += 1
            h[_COPIES] += is_copy[o]
            last, last_first, last_end = o, firsts[o], ends[o]
        way = MONOTONE if last_end == task.length else DISCONTINUOUS
        h[_NEXT + way] += scores[last, _NEXT + way]
        h[LM] += advance(table, state, END)[0]
    return features
