"""Number the words of a long text in a kernel, so that only the different ones become strings."""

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


def numbered(text: str) -> tuple[Array, list[str]]:
    """Each word's index in the list of the different words, and that list.

    Only ASCII's spaces separate words.
    """
    letters = np.frombuffer((text + " ").encode(), np.uint8)
    most_words = len(letters) // 2
    numbers = np.empty(most_words, np.int32)
    spellings = np.empty(len(letters), np.uint8)
    start = np.empty(most_words + 1, np.int32)
    slot_count = _FIRST_SLOTS
    while True:
        words = _Words(np.zeros(slot_count, np.int32), spellings, start)
        count, different = _number_words(letters, words, numbers)
        if count != _TOO_FULL:
            break
        slot_count *= 4
    spelt = str(spellings[: start[different]].data, "utf-8")
    return numbers[:count], spelt.split(" ")[:-1]


@inner_kernel
def _number_words(letters: Array, words: _Words, numbers: Array) -> tuple[int, int]:
    """Fill `numbers`. Returns how many words there are, and how many different ones."""
    count = 0
    different = 0
    words.start[0] = 0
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
