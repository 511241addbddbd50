"""The best way for the phrase decoder to produce one given translation.

The words are fixed, so the language model has no say, and few options fit at each place.
"""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from smtdb._decoding.phrase.task import (
    CONTEXT,
    DISTORTION,
    NONE,
    Estimates,
    PhraseOptions,
    PhraseTask,
    estimates_of,
    final_orientation,
    in_context,
    orientation,
)
from smtdb._decoding.search import Reference
from smtdb._models.phrases.network import START_CLASSES, START_HISTORY

_STACK = 3000


class _Derivation(NamedTuple):
    score: float
    path: list[int]  # Its options.
    covered: int
    history: int
    classes: int
    origin: int


def force(task: PhraseTask, wanted: Reference) -> list[int] | None:
    """The options in order, or None if no choice of them gives these words."""
    estimates = estimates_of(task)
    # For each number of words, the best derivation with each coverage and last option.
    stacks: defaultdict[int, dict[tuple[int, int], _Derivation]] = defaultdict(dict)
    stacks[0][0, NONE] = _Derivation(0.0, [], 0, START_HISTORY, START_CLASSES, NONE)
    for place in range(len(wanted.ids)):
        fitting = _fitting(task.options, wanted, place)
        for old in heapq.nlargest(_STACK, stacks[place].values(), key=_promise):
            for option, size in fitting.items():
                new = _extended(task, estimates, old, option)
                if new is None:
                    continue
                rival = stacks[place + size].get((new.covered, option))
                if new.score > (rival.score if rival else -np.inf):
                    stacks[place + size][new.covered, option] = new
    complete = stacks[len(wanted.ids)].values()
    finished = [one for one in complete if one.covered.bit_count() == task.length]
    return max(finished).path if finished else None


def _promise(derivation: _Derivation) -> tuple[int, float]:
    return derivation.covered.bit_count(), derivation.score


def _fitting(options: PhraseOptions, wanted: Reference, place: int) -> dict[int, int]:
    """The options that give the words from this place on, and how many of them each gives."""
    sizes = {}
    for option in range(len(options.first)):
        words = options.words.row(option)
        if options.is_copy[option]:
            if wanted.matches[place, options.first[option]]:
                sizes[option] = 1
        elif np.array_equal(words, wanted.ids[place : place + len(words)]):
            sizes[option] = len(words)
    return sizes


def _extended(
    task: PhraseTask, estimates: Estimates, old: _Derivation, option: int
) -> _Derivation | None:
    """The derivation with one more option. None if the option overlaps it, or lies too far away."""
    options = task.options
    first = int(options.first[option])
    end = int(options.end[option])
    span = (1 << end) - (1 << first)
    last_first = int(options.first[old.path[-1]]) if old.path else NONE
    last_end = int(options.end[old.path[-1]]) if old.path else 0
    jump = abs(first - last_end)
    gap = (old.covered ^ (old.covered + 1)).bit_length() - 1
    way_back = end - gap if first > gap else 0
    if old.covered & span or max(jump, way_back) > task.distortion_limit:
        return None

    way = orientation(last_first, last_end, first, end)
    score = old.score + estimates.fixed[option] + task.weights[DISTORTION] * jump
    score += estimates.to_previous[option, way]
    if old.path:
        score += estimates.to_next[old.path[-1], way]
    covered = old.covered | span
    is_last = covered.bit_count() == task.length
    fit, history, classes, origin = in_context(
        task.network, options, option, old.history, old.classes, old.origin, is_last
    )
    score += task.weights[CONTEXT] * fit
    if is_last:
        score += estimates.to_next[option, final_orientation(end, task.length)]
    return _Derivation(score, [*old.path, option], covered, history, classes, origin)
