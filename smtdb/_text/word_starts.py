"""The kernel that cuts runs into their cheapest words, by Viterbi's algorithm.

A stretch that is no word of the list can be a word too, at a cost that grows with its length. It
keeps to one script, and in Han it is one character.
"""

import numpy as np

from smtdb._arrays import Array, Ragged
from smtdb._kernel import helper, kernel
from smtdb._text.unspaced import ANY_SCRIPT, HAN, NO_SCRIPT, Letters

# With these, new Thai and Japanese text is cut most nearly as ICU would cut it. They are part of
# version 3 of the tokeniser, so they cannot change.
_UNKNOWN_WORD_COST = 10.0
_UNKNOWN_LETTER_COST = 6.0


@kernel
def word_starts(letters: Letters, words: Ragged, costs: Array) -> Array:
    """Whether each character starts a word, other than the first of a run."""
    size = len(letters.code)
    is_start = np.zeros(size, np.bool_)
    cost = np.empty(size + 1)  # Of the cheapest words up to each place.
    last_start = np.empty(size + 1, np.int32)  # Of the last of those.
    first = 0
    while first < size:
        end = first + 1
        if letters.script[first] > NO_SCRIPT:
            while end < size and letters.script[end] != NO_SCRIPT:
                end += 1
            _cut_run(letters, words, costs, first, end, cost, last_start)
            at = last_start[end]
            while at > first:
                is_start[at] = True
                at = last_start[at]
        first = end
    return is_start


@helper
def _cut_run(
    letters: Letters,
    words: Ragged,
    costs: Array,
    first: int,
    end: int,
    cost: Array,
    last_start: Array,
) -> None:
    cost[first] = 0
    for at in range(first + 1, end + 1):
        cost[at] = np.inf
    unknown_cost = np.inf  # Up to here, if the last word is unknown and may go on.
    unknown_start = first
    script = NO_SCRIPT
    for at in range(first, end):
        if at == first or (letters.may_start[at] and letters.may_end[at - 1]):
            _try_words(letters, words, costs, at, end, cost, last_start)
            may_go_on = letters.script[at] == script and script != HAN
            if not may_go_on or cost[at] + _UNKNOWN_WORD_COST < unknown_cost:
                unknown_cost = cost[at] + _UNKNOWN_WORD_COST
                unknown_start = at
        if letters.script[at] != ANY_SCRIPT:
            script = letters.script[at]
            unknown_cost += _UNKNOWN_LETTER_COST
        if unknown_cost < cost[at + 1]:
            cost[at + 1] = unknown_cost
            last_start[at + 1] = unknown_start


@helper
def _try_words(
    letters: Letters,
    words: Ragged,
    costs: Array,
    start: int,
    end: int,
    cost: Array,
    last_start: Array,
) -> None:
    """Try each word of the list that the text has at `start`."""
    # The words from `low` to before `high` begin as the text does, so far.
    low = 0
    high = len(costs)
    for depth in range(end - start):
        code = letters.code[start + depth]
        low = _first_from(words, low, high, depth, code)
        high = _first_from(words, low, high, depth, code + 1)
        if low == high:
            return
        is_whole = words.start[low + 1] - words.start[low] == depth + 1
        after = start + depth + 1
        if is_whole and cost[start] + costs[low] < cost[after]:
            cost[after] = cost[start] + costs[low]
            last_start[after] = start


@helper
def _first_from(words: Ragged, low: int, high: int, depth: int, code: int) -> int:
    """The first of these words whose letter at `depth` is `code` or higher."""
    while low < high:
        middle = (low + high) // 2
        at = words.start[middle] + depth
        if at >= words.start[middle + 1] or words.values[at] < code:
            low = middle + 1
        else:
            high = middle
    return low
