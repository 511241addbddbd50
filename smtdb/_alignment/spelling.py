"""How alike two words look, in any script: the overlap of their pairs of adjacent letters."""

from collections.abc import Sequence

import numpy as np
from anyascii import anyascii

from smtdb._arrays import Array
from smtdb._intrinsics import bit_count
from smtdb._kernel import inline, kernel

# Letters that languages often exchange for one another count as one.
_FOLDED = bytes.maketrans(b"kqyjzw", b"cciisv")
_LEAST_OVERLAP = 0.45


def signatures(words: Sequence[str]) -> Array:
    """Each word's letter pairs, hashed into a set of 128 bits."""
    text = " ".join(w if w.isascii() else anyascii(w).replace(" ", "") or "?" for w in words)
    letters = f" {text} ".lower().encode().translate(_FOLDED, b"h'")
    return _signatures(np.frombuffer(letters, np.uint8).copy(), len(words))


@kernel
def _signatures(letters: Array, count: int) -> Array:
    bits, word = np.zeros((count, 2), np.uint64), 0
    for k in range(1, len(letters) if count else 0):
        bit = ((np.int64(letters[k - 1]) * 256 + letters[k]) * 2654435761 >> 20) % 128
        bits[word, bit // 64] |= np.uint64(1) << np.uint64(bit % 64)
        word += letters[k] == 32
    return bits


@inline
def likeness(shared_low: np.uint64, shared_high: np.uint64, sizes: np.float32) -> np.float32:
    """From 0 to 1, given the bits that two signatures share and the sum of their sizes."""
    dice = np.float32(2 * (bit_count(shared_low) + bit_count(shared_high))) / sizes
    excess = max(dice - np.float32(_LEAST_OVERLAP), np.float32(0)) * np.float32(
        1 / (1 - _LEAST_OVERLAP)
    )
    return excess * excess
