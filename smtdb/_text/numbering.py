"""Number the words of a long text with array operations, so that few of them become strings.

A word's bytes are read as a few 64-bit integers, its limbs. Caches remember the numbers of the
limbs that they have met, and only a word that is in none of them is spelled out.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, slices

_LIMB = 8  # Bytes.
_WIDTHS = (1, 2, 4)  # In limbs. Each has a cache, and a longer word is always spelled out.
_SLOT_BITS = 17
_STRETCH = 1 << 19  # Bytes. The arrays for so many stay in the processor's cache.
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # The multiplier of Fibonacci hashing.
_FIRST_BYTES = np.array([256**count - 1 for count in range(_LIMB + 1)], np.uint64)  # As masks.
_NO_WORD = int.from_bytes(b" " * _LIMB)
_MISSING = -1
_PADDING = b" " * _LIMB * max(_WIDTHS)  # After a text, so that its last word has whole limbs.
_SPACES = b" \t\n\v\f\r\x1c\x1d\x1e\x1f"
_ANY_SPACE = re.compile(b"[%s]" % _SPACES)
_PLAIN_SPACES = bytes.maketrans(_SPACES, b" " * len(_SPACES))


class _Words(NamedTuple):
    letters: Array  # The bytes of a text.
    first: Array
    sizes: Array

    @classmethod
    def of(cls, text: bytes) -> "_Words":
        letters = np.frombuffer(text.translate(_PLAIN_SPACES) + _PADDING, np.uint8)
        is_space = np.append(True, letters == ord(" "))
        edges = np.flatnonzero(is_space[1:] != is_space[:-1])
        first = edges[::2]
        return cls(letters, first, sizes=edges[1::2] - first)

    def take(self, rows: Array) -> "_Words":
        return _Words(self.letters, self.first[rows], self.sizes[rows])

    def limb(self, place: int) -> Array:
        """Its bytes beyond the end of a word are 0."""
        rest = self.letters[place * _LIMB :]
        limb_at = np.ndarray((len(rest) - _LIMB + 1,), "<u8", rest.data, strides=(1,))
        limbs: Array = limb_at[self.first]
        limbs &= _FIRST_BYTES.take(self.sizes - place * _LIMB, mode="clip")
        return limbs

    def spelled(self) -> list[str]:
        with_spaces = slices(self.letters, self.first, self.sizes + 1).values
        return with_spaces.tobytes().decode(errors="surrogatepass").split(" ")[:-1]


class _Cache:
    """For the words of some sizes. A slot has the last word that was hashed to it."""

    def __init__(self, narrower: int, width: int) -> None:
        self._shortest = narrower * _LIMB + 1
        self._longest = width * _LIMB
        self._limbs = np.full((width, 1 << _SLOT_BITS), _NO_WORD, np.uint64)
        self._numbers = np.zeros(1 << _SLOT_BITS, np.int32)

    def look_up(self, words: _Words, numbers: Array) -> None:
        """Fill in the numbers that it has."""
        rows = self._fitting(words)
        limbs = self._limbs_of(words.take(rows))
        slots = _slots(limbs)
        found = self._numbers.take(slots)
        for held, limb in zip(self._limbs, limbs, strict=True):
            found[held.take(slots) != limb] = _MISSING
        numbers[rows] = found

    def keep(self, words: _Words, numbers: Array) -> None:
        rows = self._fitting(words)
        limbs = self._limbs_of(words.take(rows))
        slots, one_of_each = np.unique(_slots(limbs), return_index=True)
        self._numbers[slots] = numbers[rows[one_of_each]]
        self._limbs[:, slots] = [limb[one_of_each] for limb in limbs]

    def _fitting(self, words: _Words) -> Array:
        return np.flatnonzero((words.sizes >= self._shortest) & (words.sizes <= self._longest))

    def _limbs_of(self, words: _Words) -> list[Array]:
        return [words.limb(place) for place in range(len(self._limbs))]


def _slots(limbs: list[Array]) -> Array:
    codes = limbs[0] * _GOLDEN_RATIO
    for limb in limbs[1:]:
        codes = ((codes >> 32) ^ codes ^ limb) * _GOLDEN_RATIO
    codes >>= 64 - _SLOT_BITS
    return codes.view(np.int64)


class WordTable:
    """Remembers the numbers that a function has given to words."""

    def __init__(self, numbers_of: Callable[[list[str]], Array]) -> None:
        self._numbers_of = numbers_of
        self._caches = list(map(_Cache, (0, *_WIDTHS), _WIDTHS))

    def numbered(self, text: str) -> Array:
        """The number of each word. Only ASCII's spaces part words, and a NUL must stand alone."""
        data = text.encode(errors="surrogatepass")
        parts = [np.zeros(0, np.int32)]
        start = 0
        while start < len(data):
            space = _ANY_SPACE.search(data, start + _STRETCH)
            end = space.end() if space else len(data)
            parts.append(self._numbers(_Words.of(data[start:end])))
            start = end
        return np.concatenate(parts)

    def _numbers(self, words: _Words) -> Array:
        numbers = np.full(len(words.first), _MISSING, np.int32)
        for cache in self._caches:
            cache.look_up(words, numbers)
        rows = np.flatnonzero(numbers == _MISSING)
        missing = words.take(rows)
        numbers[rows] = self._numbers_of(missing.spelled())
        for cache in self._caches:
            cache.keep(missing, numbers[rows])
        return numbers
