"""Hashes of a batch's texts, by which pairs are compared with each other."""

from hashlib import blake2s
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.repeats import scattered, summed_by_line
from smtdb._corpus.tokens import Tokens
from smtdb._jobs.word_kinds import has_letter
from smtdb._text.cutting import Piece


class LineKeys(NamedTuple):
    """Each has a value for each line. Neither tells capitals or spaces apart."""

    exact: Array
    near: Array  # Of its words alone, if it has any.
    words: Array  # Their number.


def text_hash(text: str) -> int:
    """Python's own differs from one process to the next."""
    return int.from_bytes(blake2s(text.encode(), digest_size=8).digest(), signed=True)


def _word_hash(piece: Piece) -> int:
    return text_hash(piece.word)


def token_hashes(tokens: Tokens) -> Array:
    """A hash of each token's word, or of a span's own text."""
    hashes = tokens.of_pieces(_word_hash)
    hashes[tokens.kind > 0] = [text_hash(span.text) for span in tokens.spans()]
    return hashes.view(np.uint64)


def line_keys(tokens: Tokens, hashes: Array) -> LineKeys:
    every = tokens.ids._replace(values=hashes)
    words = every.keeping((tokens.of_pieces(has_letter) > 0) & (tokens.kind == 0))
    exact, near = (
        summed_by_line(some.start, scattered(some.values + some.places().astype(np.uint64)))
        for some in (every, words)
    )
    return LineKeys(exact, np.where(words.lengths() > 0, near, exact), words.lengths())


def in_pair(tokens: Tokens, hashes: Array) -> Array:
    """Hashes that are equal only for the same word in the same pair."""
    return np.asarray(hashes + scattered(tokens.ids.owners()))


def pair_keys(source: Array, target: Array) -> Array:
    return np.asarray(scattered(source) + target)
