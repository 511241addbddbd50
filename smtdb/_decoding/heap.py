"""A priority queue for kernels: a pair of arrays, with the highest priority on top."""

from smtdb._arrays import Array
from smtdb._kernel import inline


@inline
def push(priorities: Array, items: Array, size: int, priority: float, item: int) -> None:
    """Add to a heap of `size` items."""
    place = size
    while place and priorities[(place - 1) // 2] < priority:
        parent = (place - 1) // 2
        priorities[place] = priorities[parent]
        items[place] = items[parent]
        place = parent
    priorities[place] = priority
    items[place] = item


@inline
def replace_top(priorities: Array, items: Array, size: int, priority: float, item: int) -> None:
    """Put an item in place of the top one, in a heap of `size` items."""
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        # The right child, if it is higher. A branch here would often be mispredicted.
        child += priorities[min(child + 1, size - 1)] > priorities[child]
        if priorities[child] <= priority:
            break
        priorities[place] = priorities[child]
        items[place] = items[child]
        place = child
    priorities[place] = priority
    items[place] = item
