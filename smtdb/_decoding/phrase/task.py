"""One sentence's task for the phrase decoder: its options, their features and their estimates."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, Array, Ragged
from smtdb._decoding.lm_slice import NO_WORDS, LmSlice, advance
from smtdb._kernel import inline, inner_kernel, kernel
from smtdb._models.phrases import network
from smtdb._models.phrases.extraction import DISCONTINUOUS, MONOTONE, SWAP
from smtdb._models.phrases.network import (
    END_CODE,
    NO_HISTORY,
    OUTPUT,
    START_CLASSES,
    START_CODE,
    START_HISTORY,
    UNITS,
    Network,
    followed,
    score,
    target_rows,
)

FEATURES = (
    *("p_source", "lex_source", "p_target", "lex_target"),
    *("previous_monotone", "previous_swap", "previous_discontinuous"),
    *("next_monotone", "next_swap", "next_discontinuous"),
    *("rarity", "letters", "words", "phrases", "copies", "guesses", "unexplained", "outdated"),
    *("lm", "distortion", "context"),
)
_PREVIOUS, _NEXT, _RARITY, STORED_SCORES, LM, DISTORTION, CONTEXT = 4, 7, 10, 12, 18, 19, 20
NONE = -1


class Options(NamedTuple):
    """A sentence's translation options. Those of one source span lie together."""

    first: Array
    end: Array
    words: Ragged
    scores: Array  # The features before the language model's.
    is_copy: Array
    origins: Array  # Three bits for each word: which of the span's words gave it.


class Context(NamedTuple):
    """The context network, set to one sentence. Without a network it has no vectors."""

    vectors: Array
    first: Array
    source: Array  # The sentence's words, as codes.
    target: Array  # Those of the options' words.
    windows: Array  # The sum of the source's vectors at each position, and at the end.
    rows: Array  # Work space.

    @classmethod
    def of(cls, own: Network, source: Array, target: Array) -> "Context":
        source, target = own.source.take(source, mode="clip"), own.target.take(target, mode="clip")
        windows, rows = np.zeros((len(source) + 1, UNITS), np.int16), np.zeros(OUTPUT, np.int64)
        network.sum_windows(own.vectors, own.first, source, rows, windows)
        return cls(own.vectors, own.first, source, target, windows, rows)


class Task(NamedTuple):
    options: Options
    length: int
    lm: LmSlice
    weights: Array
    distortion_limit: int
    context: Context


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
    (first, end, words, scores, _, _), w, m = task.options, task.weights, task.length
    own, estimate, ranked = np.zeros(len(first)), np.zeros(len(first)), np.arange(len(first))
    bounds, future = np.zeros((m + 1, m + 1, 2), np.int32), np.zeros((m + 1, m + 1))
    reordering = np.zeros((len(first), 6))
    for o in range(len(first)):
        for k in range(LM):
            own[o] += w[k] * scores[o, k] * (k < _PREVIOUS or k >= _RARITY)
        for k in range(6):
            reordering[o, k] = w[_PREVIOUS + k] * scores[o, _PREVIOUS + k]
        estimate[o] = own[o] + w[LM] * language(task.lm.table, words, o, NO_WORDS)[0]
        fit = in_context(task.context, task.options, o, NO_HISTORY, 0, first[o] - 1, False)[0]
        estimate[o] += w[CONTEXT] * fit + max(reordering[o, 0], reordering[o, 1], reordering[o, 2])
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


@inner_kernel
def in_context(
    context: Context, options: Options, o: int, history: int, classes: int, last: int, ends: bool
) -> tuple[float, int, int, int]:
    """The network's score for an option, and for the end after it if it `ends`. Then the history,
    its classes and the last origin, as they are after it."""
    vectors, first, source, target, windows, rows = context
    total, start, stop = 0.0, options.words.start[o], options.words.start[o + 1]
    for k in range(start, stop + ends if len(vectors) else 0):
        at, code = len(source), END_CODE
        if k < stop:
            at, code = (
                options.first[o] + (options.origins[o] >> 3 * min(k - start, 7) & 7),
                target[k],
            )
        target_rows(
            first, history, classes, at - last, source[last] if last >= 0 else START_CODE, rows
        )
        total += score(vectors, first, windows, at, rows, code)
        (history, classes), last = followed(history, classes, code), at
    return total, history, classes, last


@inline
def orientation(last_first: int, last_end: int, first: int, end: int) -> int:
    return MONOTONE if first == last_end else SWAP if end == last_first else DISCONTINUOUS


@kernel
def features_of(task: Task, chosen: Ragged) -> Array:
    (firsts, ends, words, scores, _, _), table = task.options, task.lm.table
    features = np.zeros((len(chosen.start) - 1, CONTEXT + 1))
    for rank in range(len(features)):
        h, state, last, last_first, last_end = features[rank], task.lm.start, NONE, -1, 0
        history, classes, origin = START_HISTORY, START_CLASSES, -1
        for at in range(chosen.start[rank], chosen.start[rank + 1]):
            o, is_last = chosen.values[at], at + 1 == chosen.start[rank + 1]
            for k in range(LM):
                h[k] += scores[o, k] * (k < _PREVIOUS or k >= _RARITY)
            fit, history, classes, origin = in_context(
                task.context, task.options, o, history, classes, origin, is_last
            )
            h[CONTEXT] += fit
            way = orientation(last_first, last_end, firsts[o], ends[o])
            h[_PREVIOUS + way] += scores[o, _PREVIOUS + way]
            h[_NEXT + way] += scores[last, _NEXT + way] if last != NONE else 0
            log_p, state = language(table, words, o, state)
            h[LM] += log_p
            h[DISTORTION] += abs(firsts[o] - last_end)
            last, last_first, last_end = o, firsts[o], ends[o]
        way = MONOTONE if last_end == task.length else DISCONTINUOUS
        h[_NEXT + way] += scores[last, _NEXT + way]
        h[LM] += advance(table, state, END)[0]
    return features
