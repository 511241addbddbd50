"""The best ways to add a word to the hypotheses of a stack, as a list that is kept short."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._kernel import helper

KEPT_PER_PLACE = 3  # In the beam, before recombination.
_BISECTIONS = 12


class Extensions(NamedTuple):
    scores: Array
    items: Array  # Each is hypothesis * candidates + candidate.
    order: Array  # Two rows, for sorting.
    gain: Array  # Room for a number for each candidate.
    seen: Array  # Room for a hash table of hypotheses.

    @classmethod
    def room_for(cls, beam: int, candidates: int) -> "Extensions":
        size = 2 * beam * KEPT_PER_PLACE + candidates
        return cls(
            scores=np.empty(size),
            items=np.empty(size, np.int64),
            order=np.empty((2, size), np.int64),
            gain=np.empty(candidates),
            seen=np.empty(4 * beam, np.int64),
        )


@helper
def sort(extensions: Extensions, size: int) -> None:
    """Leave their items in order[0], best first. numba's own sort is slow to compile."""
    scores = extensions.scores
    old = extensions.order[0]
    new = extensions.order[1]
    for k in range(size):
        old[k] = k
    width = 1
    while width < size:
        for first in range(0, size, 2 * width):
            middle = min(first + width, size)
            end = min(first + 2 * width, size)
            left = first
            right = middle
            for k in range(first, end):
                if right == end or (left < middle and scores[old[left]] >= scores[old[right]]):
                    new[k] = old[left]
                    left += 1
                else:
                    new[k] = old[right]
                    right += 1
        old, new = new, old
        width *= 2
    for k in range(size):
        extensions.order[0, k] = extensions.items[old[k]]


@helper
def keep_best(scores: Array, items: Array, count: int, most: int) -> tuple[int, float]:
    """Move about the `most` best to the front, in order. Returns how many, and the cutoff."""
    if count <= most:
        return count, -np.inf
    low = scores[0]
    high = scores[0]
    for k in range(count):
        low = min(low, scores[k])
        high = max(high, scores[k])
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = 0
        for k in range(count):
            above += scores[k] >= middle
        if above >= most:
            low = middle
        else:
            high = middle
    size = 0
    for k in range(count):
        if scores[k] >= low and size < 2 * most - 1:
            scores[size] = scores[k]
            items[size] = items[k]
            size += 1
    return size, low
