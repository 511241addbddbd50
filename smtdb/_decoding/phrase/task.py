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
    ContextNetwork,
    followed,
    score,
    target_rows,
)

FEATURES = (
    *("p_source", "lex_source", "p_target", "lex_target"),
    *("previous_monotone", "previous_swap", "previous_discontinuous"),
    *("next_monotone", "next_swap", "next_discontinuous"),
    *("rarity", "letters", "words", "phrases", "copies", "guesses", "unexplained", "outdated"),
    *("wrong_negations", "lm", "distortion", "context"),
)
PREVIOUS = FEATURES.index("previous_monotone")
NEXT = FEATURES.index("next_monotone")
RARITY = FEATURES.index("rarity")
LM = FEATURES.index("lm")
DISTORTION = FEATURES.index("distortion")
CONTEXT = FEATURES.index("context")
STORED_SCORES = FEATURES.index("words")  # The phrase table has those before it.

NONE = -1
_ORIGIN_BITS = 3
_LAST_ORIGIN = 7  # Later words of a phrase share this one's origin.


class PhraseOptions(NamedTuple):
    """A sentence's translation options. Those of one source span lie together."""

    first: Array
    end: Array
    words: Ragged
    scores: Array  # The features before the language model's.
    is_copy: Array
    origins: Array  # Three bits for each word: which of the span's words gave it.


class SentenceNetwork(NamedTuple):
    """The context network, set to one sentence. Without a network it has no vectors."""

    vectors: Array
    first: Array
    source: Array  # The sentence's words, as codes.
    target: Array  # Those of the options' words.
    windows: Array  # The sum of the source's vectors at each position, and at the end.
    rows: Array  # Work space.

    @classmethod
    def of(cls, whole: ContextNetwork, source: Array, target: Array) -> "SentenceNetwork":
        source_codes = whole.source.take(source, mode="clip")
        target_codes = whole.target.take(target, mode="clip")
        windows = np.zeros((len(source) + 1, UNITS), np.int16)
        rows = np.zeros(OUTPUT, np.int64)
        network.sum_windows(whole.vectors, whole.first, source_codes, rows, windows)
        return cls(whole.vectors, whole.first, source_codes, target_codes, windows, rows)


class PhraseTask(NamedTuple):
    options: PhraseOptions
    length: int
    lm: LmSlice
    weights: Array
    distortion_limit: int
    network: SentenceNetwork


class Estimates(NamedTuple):
    """What is known before the search, all weighted."""

    fixed: Array  # Each option's score without the language model and reordering.
    estimate: Array  # The same, with a guess at those two.
    to_previous: Array  # Its score in each orientation to the phrase before it,
    to_next: Array  # and to the phrase after it.
    ranked: Array  # Options by span, best estimate first.
    span_start: Array  # span_start[first, end] is where that span's options begin in `ranked`.
    span_stop: Array  # It is 0 if the span has none.
    future: Array  # future[first, end] is the best estimate for translating that span.


def estimates_of(task: PhraseTask) -> Estimates:
    count = len(task.options.first)
    spans = (task.length + 1, task.length + 1)
    estimates = Estimates(
        fixed=np.zeros(count),
        estimate=np.zeros(count),
        to_previous=task.weights[PREVIOUS:NEXT] * task.options.scores[:, PREVIOUS:NEXT],
        to_next=task.weights[NEXT:RARITY] * task.options.scores[:, NEXT:RARITY],
        ranked=np.arange(count),
        span_start=np.zeros(spans, np.int32),
        span_stop=np.zeros(spans, np.int32),
        future=np.zeros(spans),
    )
    _estimate(task, estimates)
    return estimates


@inner_kernel
def _estimate(task: PhraseTask, estimates: Estimates) -> None:
    options = task.options
    weights = task.weights
    for option in range(len(options.first)):
        for k in range(LM):
            if _is_fixed(k):
                estimates.fixed[option] += weights[k] * options.scores[option, k]
        log_p, _ = language(task.lm.table, options.words, option, NO_WORDS)
        fit, _, _, _ = in_context(
            task.network, options, option, NO_HISTORY, 0, options.first[option] - 1, False
        )
        ways = estimates.to_previous[option]
        best_way = max(ways[MONOTONE], ways[SWAP], ways[DISCONTINUOUS])
        estimates.estimate[option] = estimates.fixed[option] + weights[LM] * log_p
        estimates.estimate[option] += weights[CONTEXT] * fit + best_way
        _rank(estimates, option, options.first[option], options.end[option])
    _estimate_future(estimates, task.length)


@inline
def _is_fixed(feature: int) -> bool:
    """Whether an option has it whatever its neighbours are."""
    return feature < PREVIOUS or feature >= RARITY


@inline
def _rank(estimates: Estimates, option: int, first: int, end: int) -> None:
    """Insert the option among the earlier ones of its span."""
    ranked = estimates.ranked
    if not estimates.span_stop[first, end]:
        estimates.span_start[first, end] = option
    estimates.span_stop[first, end] = option + 1
    start = estimates.span_start[first, end]
    place = option
    while place > start and estimates.estimate[ranked[place - 1]] < estimates.estimate[option]:
        ranked[place] = ranked[place - 1]
        place -= 1
    ranked[place] = option


@inline
def _estimate_future(estimates: Estimates, m: int) -> None:
    """A span is translated by its best option, or in two parts."""
    future = estimates.future
    for width in range(1, m + 1):
        for first in range(m - width + 1):
            end = first + width
            best = -np.inf
            if estimates.span_stop[first, end]:
                best = estimates.estimate[estimates.ranked[estimates.span_start[first, end]]]
            for middle in range(first + 1, end):
                best = max(best, future[first, middle] + future[middle, end])
            future[first, end] = best


@inline
def language(table: Array, words: Ragged, option: int, state: int) -> tuple[float, int]:
    """The language model's log probability of an option's words, and its state after them."""
    total = 0.0
    for k in range(words.start[option], words.start[option + 1]):
        log_p, state = advance(table, state, words.values[k])
        total += log_p
    return total, state


@inner_kernel
def in_context(
    net: SentenceNetwork,
    options: PhraseOptions,
    option: int,
    history: int,
    classes: int,
    last_origin: int,
    is_last: bool,
) -> tuple[float, int, int, int]:
    """The network's score for an option, and for the sentence's end if it is the last. Then the
    history, its classes and the last origin, as they are after it."""
    total = 0.0
    start = options.words.start[option]
    stop = options.words.start[option + 1]
    scored_stop = stop + is_last if len(net.vectors) else 0
    for k in range(start, scored_stop):
        if k < stop:
            shift = _ORIGIN_BITS * min(k - start, _LAST_ORIGIN)
            origin = options.first[option] + ((options.origins[option] >> shift) & _LAST_ORIGIN)
            code = net.target[k]
        else:
            origin = len(net.source)
            code = END_CODE
        last_source = net.source[last_origin] if last_origin >= 0 else START_CODE
        target_rows(net.first, history, classes, origin - last_origin, last_source, net.rows)
        total += score(net.vectors, net.first, net.windows, origin, net.rows, code)
        history, classes = followed(history, classes, code)
        last_origin = origin
    return total, history, classes, last_origin


@inline
def orientation(last_first: int, last_end: int, first: int, end: int) -> int:
    if first == last_end:
        return MONOTONE
    if end == last_first:
        return SWAP
    return DISCONTINUOUS


@inline
def final_orientation(end: int, length: int) -> int:
    return MONOTONE if end == length else DISCONTINUOUS


@kernel
def features_of(task: PhraseTask, chosen: Ragged) -> Array:
    """A row for each translation, whose options are a row of `chosen`."""
    features = np.zeros((len(chosen.start) - 1, CONTEXT + 1))
    for rank in range(len(features)):
        path = chosen.values[chosen.start[rank] : chosen.start[rank + 1]]
        _add_features(task, path, features[rank])
    return features


@inline
def _add_features(task: PhraseTask, path: Array, features: Array) -> None:
    options = task.options
    state = task.lm.start
    history = START_HISTORY
    classes = START_CLASSES
    origin = NONE
    last = NONE
    last_first = NONE
    last_end = 0
    for at, option in enumerate(path):
        for k in range(LM):
            if _is_fixed(k):
                features[k] += options.scores[option, k]
        fit, history, classes, origin = in_context(
            task.network, options, option, history, classes, origin, at + 1 == len(path)
        )
        features[CONTEXT] += fit
        way = orientation(last_first, last_end, options.first[option], options.end[option])
        features[PREVIOUS + way] += options.scores[option, PREVIOUS + way]
        if last != NONE:
            features[NEXT + way] += options.scores[last, NEXT + way]
        log_p, state = language(task.lm.table, options.words, option, state)
        features[LM] += log_p
        features[DISTORTION] += abs(options.first[option] - last_end)
        last = option
        last_first = options.first[option]
        last_end = options.end[option]
    way = final_orientation(last_end, task.length)
    features[NEXT + way] += options.scores[last, NEXT + way]
    log_end, _ = advance(task.lm.table, state, END)
    features[LM] += log_end
