"""Read the best different translations out of a finished phrase search.

A trail is a translation's hypotheses, from the last back to the root. Each trail after the best is
an earlier one with one detour, through a hypothesis that lost its recombination.
"""

import numpy as np

from smtdb._arrays import Array
from smtdb._decoding.heap import push, replace_top
from smtdb._decoding.phrase.task import NONE, PhraseOptions, PhraseTask
from smtdb._kernel import inline, kernel

ROOT = 0  # The empty hypothesis.
_TRAILS_PER_TRANSLATION = 15  # Many trails give the same words.
_SPARE_TRANSLATIONS = 30
_DETOURS_PER_TRAIL = 16  # The queue grows if there are more.


@inline
def _detour(trail: int, place: int, node: int) -> int:
    """One number for a trail, the place at which to leave it, and the hypothesis to take there."""
    return (trail << 40) | (place << 32) | node


@inline
def _parts_of(detour: int) -> tuple[int, int, int]:
    return detour >> 40, (detour >> 32) & 0xFF, detour & 0xFFFFFFFF


@kernel
def best_paths(task: PhraseTask, nodes: Array, best: int, count: int) -> tuple[Array, Array]:
    """A row of options for each translation, and how much of each row is used."""
    most = (count + _SPARE_TRANSLATIONS) * _TRAILS_PER_TRANSLATION if count > 1 else 1
    trails = np.empty((most, task.length + 1), np.int32)
    paths = np.zeros((count, task.length), np.int32)
    lengths = np.zeros(count, np.int64)
    hashes = np.zeros(count, np.int64)
    found = 0

    priorities = np.empty(most * _DETOURS_PER_TRAIL)
    detours = np.empty(most * _DETOURS_PER_TRAIL, np.int64)
    priorities[0] = nodes[best].score
    detours[0] = _detour(0, 0, best)
    waiting = 1
    for number in range(most):
        if not waiting or found == count:
            break
        score = priorities[0]
        earlier, place, node = _parts_of(detours[0])
        waiting -= 1
        replace_top(priorities, detours, waiting, priorities[waiting], detours[waiting])

        trail = trails[number]
        length = _follow(nodes, trails[earlier], place, node, trail)
        for k in range(length):
            paths[found, length - 1 - k] = nodes[trail[k]].option
        lengths[found] = length
        hashes[found] = _hash_of_words(task.options, paths[found], length)
        if _is_new(hashes, found):
            found += 1
        if count == 1:
            break

        # The earlier trail has already offered the other losers at the place of the detour.
        first_place = place + 1 if number > 0 else 0
        for k in range(first_place, length):
            loser = nodes[trail[k]].loser
            while loser != NONE:
                if waiting == len(detours):
                    priorities = _doubled(priorities)
                    detours = _doubled(detours)
                priority = score + nodes[loser].score - nodes[trail[k]].score
                push(priorities, detours, waiting, priority, _detour(number, k, loser))
                waiting += 1
                loser = nodes[loser].loser
    return paths[:found], lengths[:found]


@inline
def _follow(nodes: Array, earlier: Array, place: int, node: int, trail: Array) -> int:
    """Fill `trail` from the earlier one up to the place, and then from the node. Returns its
    length."""
    for k in range(place):
        trail[k] = earlier[k]
    length = place
    while node != ROOT:
        trail[length] = node
        length += 1
        node = nodes[node].parent
    return length


@inline
def _hash_of_words(options: PhraseOptions, path: Array, length: int) -> int:
    digest = 0
    for k in range(length):
        option = path[k]
        for at in range(options.words.start[option], options.words.start[option + 1]):
            word = ~options.first[option] if options.is_copy[option] else options.words.values[at]
            digest = digest * 1_000_000_007 + word
    return digest


@inline
def _is_new(hashes: Array, last: int) -> bool:
    is_new = True
    for k in range(last):
        is_new &= hashes[k] != hashes[last]
    return is_new


@kernel
def _doubled(array: Array) -> Array:
    larger = np.empty(2 * len(array), array.dtype)
    for k in range(len(array)):
        larger[k] = array[k]
    return larger
