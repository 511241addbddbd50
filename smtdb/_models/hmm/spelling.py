"""How alike two words look, in any script: the overlap of their pairs of adjacent letters."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from anyascii import anyascii

from smtdb._arrays import Array

_HALF = 64
_DISCARDED_BITS = 20  # The lowest of a product are the least mixed.


class Signatures(NamedTuple):
    """Each word's letter pairs, hashed into a set of 128 bits."""

    low_bits: Array
    high_bits: Array


def signatures(words: Sequence[str], constants: Mapping[str, Any]) -> Signatures:
    if not words:
        return Signatures(np.zeros(0, np.uint64), np.zeros(0, np.uint64))
    letters, their_likes, silent = map(str.encode, constants["alike_letters"])
    text = f" {' '.join(map(_in_ascii, words))} ".lower().encode()
    text = text.translate(bytes.maketrans(letters, their_likes), silent)
    codes = np.frombuffer(text, np.uint8).astype(np.int64)
    letter_pairs = codes[:-1] * 256 + codes[1:]
    bit = (letter_pairs * constants["hash_factor"] >> _DISCARDED_BITS) % (2 * _HALF)
    word_starts = np.flatnonzero(codes[:-1] == ord(" "))

    def half(number: int) -> Array:
        masks = (bit // _HALF == number).astype(np.uint64) << (bit % _HALF).astype(np.uint64)
        return np.bitwise_or.reduceat(masks, word_starts)

    return Signatures(half(0), half(1))


def _in_ascii(word: str) -> str:
    if word.isascii():
        return word
    return anyascii(word).replace(" ", "") or "?"
