"""How alike two words look, in any script: the overlap of their pairs of adjacent letters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from anyascii import anyascii

from smtdb._arrays import Array
from smtdb._intrinsics import bit_count
from smtdb._kernel import inline, kernel


def signatures(words: Sequence[str], constants: Mapping[str, Any]) -> Array:
    """Each word's letter pairs, hashed into a set of 128 bits."""
    one, other, silent = map(str.encode, constants["alike_letters"])
    text = " ".join(w if w.isascii() else anyascii(w).replace(" ", "") or "?" for w in words)
    letters = f" {text} ".lower().encode().translate(bytes.maketrans(one, other), silent)
    return _signatures(
        np.frombuffer(letters, np.uint8).copy(), len(words), constants["hash_factor"]
    )


@kernel
def _signatures(letters: Array, count: int, factor: int) -> Array:
    bits, word = np.zeros((count, 2), np.uint64), 0
    for k in range(1, len(letters) if count else 0):
        bit = ((np.int64(letters[k - 1]) * 256 + letters[k]) * factor >> 20) % 128
        bits[word, bit // 64] |= np.uint64(1) << np.uint64(bit % 64)
        word += letters[k] == 32
    return bits


@inline
def likeness(
    shared_low: np.uint64,
    shared_high: np.uint64,
    sizes: np.float32,
    least: np.float32,
    scale: np.float32,
) -> np.float32:
    """From 0 to 1, given the bits that two signatures share and the sum of their sizes.

    An overlap up to `least` counts for nothing, and `scale` is 1 / (1 - least).
    """
    dice = np.float32(2 * (bit_count(shared_low) + bit_count(shared_high))) / sizes
    excess = max(dice - least, np.float32(0)) * scale
    return excess * excess
