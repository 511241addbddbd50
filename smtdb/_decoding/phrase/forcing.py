"""The best way for the phrase decoder to produce one given translation.

The words are fixed, so the language model has no say, and few options fit at each place.
"""

import heapq
from collections import defaultdict

import numpy as np

from smtdb._arrays import Array
from smtdb._decoding.phrase.task import CONTEXT, DISTORTION, Task, in_context, plan_of
from smtdb._models.phrases.extraction import DISCONTINUOUS, MONOTONE, SWAP
from smtdb._models.phrases.network import START_CLASSES, START_HISTORY

_STACK = 3000
_Way = tuple[float, list[int], tuple[int, int, int]]


def force(task: Task, ids: Array, matches: Array) -> list[int] | None:
    """The options in order, or None if no choice of them gives these words."""
    plan, (firsts, ends, words, _, is_copy, _) = plan_of(task), task.options
    # stacks[k] maps (coverage, last option) to the best (score, options, context) for k words.
    stacks: defaultdict[int, dict[tuple[int, int], _Way]] = defaultdict(dict)
    stacks[0][0, -1] = 0.0, [], (START_HISTORY, START_CLASSES, -1)
    for k in range(len(ids)):
        fitting = [
            (o, int(firsts[o]), int(ends[o]), 1 if is_copy[o] else len(words.row(o)))
            for o in range(len(firsts))
            if (
                matches[k, firsts[o]]
                if is_copy[o]
                else np.array_equal(words.row(o), ids[k : k + len(words.row(o))])
            )
        ]
        for (covered, last), (score, path, state) in heapq.nlargest(
            _STACK, stacks[k].items(), lambda item: (item[0][0].bit_count(), item[1][0])
        ):
            last_first, last_end = (firsts[last], ends[last]) if path else (-1, 0)
            gap = (covered ^ (covered + 1)).bit_length() - 1
            for o, first, end, size in fitting:
                span, jump = (1 << end) - (1 << first), abs(first - last_end)
                if covered & span or max(jump, (end - gap) * (first > gap)) > task.distortion_limit:
                    continue
                way = (
                    MONOTONE if first == last_end else SWAP if end == last_first else DISCONTINUOUS
                )
                new = (
                    score + plan.own[o] + task.weights[DISTORTION] * jump + plan.reordering[o, way]
                )
                new += plan.reordering[last, 3 + way] if path else 0
                is_last = covered | span == (1 << task.length) - 1
                fit, history, classes, origin = in_context(
                    task.context, task.options, o, *state, is_last
                )
                new += task.weights[CONTEXT] * fit
                if is_last:
                    new += plan.reordering[
                        o, 3 + (MONOTONE if end == task.length else DISCONTINUOUS)
                    ]
                if new > stacks[k + size].get((covered | span, o), (-np.inf,))[0]:
                    stacks[k + size][covered | span, o] = (
                        new,
                        [*path, o],
                        (history, classes, origin),
                    )
    finished = [
        best
        for (covered, _), best in stacks[len(ids)].items()
        if covered.bit_count() == task.length
    ]
    return max(finished)[1] if finished else None
