"""Read the best different translations out of a finished phrase search."""

import numpy as np

from smtdb._arrays import Array
from smtdb._decoding.heap import push, replace_top
from smtdb._decoding.phrase.task import (
    NONE,
    Task,
)
from smtdb._kernel import kernel

_PATHS_PER_TRANSLATION = 15  # Many paths give the same words.


@kernel
def best_paths(task: Task, nodes: Array, best: int, count: int) -> tuple[Array, Array]:
    """Each further path is an earlier one with one detour, through a loser, nearer the start."""
    m, words, most = (
        task.length,
        task.options.words,
        (count + 30) * _PATHS_PER_TRANSLATION if count > 1 else 1,
    )
    trails = np.empty((most, m + 1), np.int32)  # Hypotheses from the last back to the root.
    paths, lengths, hashes, found = (
        np.zeros((count, m), np.int32),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        0,
    )
    priorities, detours, waiting = np.empty(most * 16), np.empty(most * 16, np.int64), 1
    priorities[0], detours[0] = nodes[best].score, best
    for number in range(most):
        if not waiting or found == count:
            break
        score, earlier, place, node = (
            priorities[0],
            detours[0] >> 40,
            detours[0] >> 32 & 255,
            detours[0] & 0xFFFFFFFF,
        )
        waiting -= 1
        replace_top(priorities, detours, waiting, priorities[waiting], detours[waiting])
        trail, length, digest = trails[number], place, 0
        for k in range(place):
            trail[k] = trails[earlier, k]
        while node:
            trail[length], node, length = node, nodes[node].parent, length + 1
        for k in range(length):
            o = paths[found, length - 1 - k] = nodes[trail[k]].option
            for at in range(words.start[o + 1] - 1, words.start[o] - 1, -1):
                word = ~task.options.first[o] if task.options.is_copy[o] else words.values[at]
                digest = digest * 1_000_000_007 + word
        hashes[found], lengths[found], is_new = digest, length, True
        for k in range(found):
            is_new &= hashes[k] != digest
        found += is_new
        for k in range(place + (number > 0), length if count > 1 else 0):
            loser = nodes[trail[k]].loser
            while loser != NONE:
                if waiting == len(detours):
                    priorities, detours = _doubled(priorities), _doubled(detours)
                detour = score + nodes[loser].score - nodes[trail[k]].score
                push(priorities, detours, waiting, detour, number << 40 | k << 32 | loser)
                waiting, loser = waiting + 1, nodes[loser].loser
    return paths[:found], lengths[:found]


@kernel
def _doubled(array: Array) -> Array:
    larger = np.empty(2 * len(array), array.dtype)
    for k in range(len(array)):
        larger[k] = array[k]
    return larger
