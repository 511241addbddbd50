"""Number the words of a long text in a kernel, so that only the different ones become strings."""

import numpy as np

from smtdb._arrays import Array
from smtdb._kernel import inner_kernel

_IS_SPACE = np.array([k < 128 and chr(k).isspace() for k in range(256)])


def numbered(text: str) -> tuple[Array, list[str]]:
    """Each word's index in the list of the different ones. Only ASCII's spaces part words."""
    letters = np.frombuffer((text + " ").encode(), np.uint8)
    numbers, different = np.empty(len(letters) // 2, np.int32), np.empty(len(letters), np.uint8)
    first, slots = np.empty(len(numbers) + 1, np.int32), 1 << 16
    while (found := _number(letters, np.zeros(slots, np.int32), numbers, different, first))[0] < 0:
        slots *= 4
    return numbers[: found[0]], str(different[: found[1]].data, "utf-8").split(" ")[:-1]


@inner_kernel
def _number(
    letters: Array, table: Array, numbers: Array, different: Array, first: Array
) -> tuple[int, int]:
    """Returns how much of `numbers` and of `different` is filled; -1 if the table is too small."""
    count, words, start, code, first[0] = 0, 0, 0, np.uint64(0), 0
    for at in range(len(letters)):
        if not _IS_SPACE[letters[at]]:
            code = (code + np.uint64(letters[at] + 1)) * np.uint64(0x9E3779B97F4A7C15)
            continue
        size, slot = at - start, np.int64(code >> np.uint64(33))
        while size > 0:
            slot = (slot + 1) & len(table) - 1
            if table[slot] == 0:
                if 2 * words > len(table):
                    return -1, 0
                for k in range(size):
                    different[first[words] + k] = letters[start + k]
                different[first[words] + size], first[words + 1] = 32, first[words] + size + 1
                words += 1
                table[slot] = words
            known, differs = np.uint64(first[table[slot] - 1]), 0
            if first[table[slot]] - first[table[slot] - 1] == size + 1:
                for n in range(np.uint64(size)):
                    differs |= different[known + n] ^ letters[np.uint64(start) + n]
                if differs == 0:
                    numbers[count], count, size = table[slot] - 1, count + 1, 0
        start, code = at + 1, np.uint64(0)
    return count, np.int64(first[words])  # type: ignore[return-value]
