"""How alike two words look, in any script: the overlap of their pairs of adjacent letters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from anyascii import anyascii

from smtdb._arrays import Array


def signatures(words: Sequence[str], constants: Mapping[str, Any]) -> Array:
    """Each word's letter pairs, hashed into a set of 128 bits."""
    one, other, silent = map(str.encode, constants["alike_letters"])
    text = " ".join(w if w.isascii() else anyascii(w).replace(" ", "") or "?" for w in words)
    letters = f" {text} ".lower().encode().translate(bytes.maketrans(one, other), silent)
    codes, bits = (
        np.frombuffer(letters, np.uint8).astype(np.int64),
        np.zeros((len(words), 2), np.uint64),
    )
    if words:
        bit = ((codes[:-1] * 256 + codes[1:]) * constants["hash_factor"] >> 20) % 128
        first = np.flatnonzero(codes[:-1] == ord(" "))
        for half in (0, 1):
            own = (bit // 64 == half).astype(np.uint64) << (bit % 64).astype(np.uint64)
            bits[:, half] = np.bitwise_or.reduceat(own, first)
    return bits
