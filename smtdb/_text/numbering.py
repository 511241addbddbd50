"""Number the words of a long text in a kernel, so that only the new ones become strings."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._kernel import helper, inner_kernel

_IS_SPACE = np.array([byte < 128 and chr(byte).isspace() for byte in range(256)])
_SPACE = ord(" ")
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # The multiplier of Fibonacci hashing.
_FIRST_SLOTS = 1 << 16
_TOO_FULL = -1


class _Words(NamedTuple):
    """The different words so far, as a hash table over one buffer."""

    slots: Array  # 0 if the slot is free, and otherwise a word's number plus 1.
    spellings: Array  # The bytes of each word, and a space.
    start: Array  # Where each word starts in `spellings`.


class WordTable:
    """Remembers the numbers that a function has given to words."""

    def __init__(self, numbers_of: Callable[[list[str]], Array]) -> None:
        self._numbers_of = numbers_of
        self._begin(_FIRST_SLOTS)

    def _begin(self, slots: int) -> None:
        start = np.zeros(slots // 2 + 2, np.int32)
        self._words = _Words(np.zeros(slots, np.int32), np.zeros(0, np.uint8), start)
        self._numbers = np.zeros(0, np.int32)  # Of each word in the table.

    def numbered(self, text: str) -> Array:
        """The number of each word. Only ASCII's spaces separate words."""
        letters = np.frombuffer((text + " ").encode(), np.uint8)
        places = np.empty(len(letters) // 2, np.int32)
        while True:
            known = len(self._numbers)
            used = self._words.start[known]
            spellings = np.empty(used + len(letters), np.uint8)
            spellings[:used] = self._words.spellings
            words = self._words._replace(spellings=spellings)
            count, different = _number_words(letters, words, known, places)
            if count != _TOO_FULL:
                break
            self._begin(4 * len(words.slots))
        self._words = words._replace(spellings=spellings[: words.start[different]].copy())
        new = str(self._words.spellings[used:].data, "utf-8").split(" ")[:-1]
        self._numbers = np.append(self._numbers, self._numbers_of(new))
        return self._numbers.take(places[:count])


@inner_kernel
def _number_words(letters: Array, words: _Words, different: int, numbers: Array) -> tuple[int, int]:
    """Fill `numbers`. Returns how many words there are, and how many the table now has."""
    count = 0
    first = 0
    code = np.uint64(0)
    for at in range(len(letters)):
        if not _IS_SPACE[letters[at]]:
            code = (code + np.uint64(letters[at] + 1)) * _GOLDEN_RATIO
            continue
        if at > first:
            slot = _slot_of(words, letters, first, at - first, code)
            if words.slots[slot] == 0:
                if 2 * different > len(words.slots):
                    return _TOO_FULL, 0
                _append(words, different, letters, first, at - first)
                different += 1
                words.slots[slot] = different
            numbers[count] = words.slots[slot] - 1
            count += 1
        first = at + 1
        code = np.uint64(0)
    return count, different


@helper
def _slot_of(words: _Words, letters: Array, first: int, size: int, code: np.uint64) -> int:
    """The slot that holds this word, or else the free slot where it belongs."""
    last_slot = len(words.slots) - 1
    slot = int(code >> np.uint64(33)) & last_slot
    while words.slots[slot] != 0:
        if _is_spelt(words, words.slots[slot] - 1, letters, first, size):
            break
        slot = (slot + 1) & last_slot
    return slot


@helper
def _is_spelt(words: _Words, word: int, letters: Array, first: int, size: int) -> bool:
    if words.start[word + 1] - words.start[word] != size + 1:
        return False
    # An unsigned index spares numba its check for a negative one.
    known = np.uint64(words.start[word])
    given = np.uint64(first)
    differences = 0
    for k in range(np.uint64(size)):
        differences |= words.spellings[known + k] ^ letters[given + k]
    return differences == 0


@helper
def _append(words: _Words, word: int, letters: Array, first: int, size: int) -> None:
    start = words.start[word]
    for k in range(size):
        words.spellings[start + k] = letters[first + k]
    words.spellings[start + size] = _SPACE
    words.start[word + 1] = start + size + 1
