"""How alike the tokens of two lines are, by the vectors of an encoder's pieces."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, starts
from smtdb._corpus.tokens import bounds_of
from smtdb._types import Word

_LEAST_NORM = 1e-9


class EncodedLine(NamedTuple):
    """The pieces of a line that the encoder knows."""

    bounds: Array  # A row for each: its start and its end in the line.
    vectors: Array


class _TokenVectors(NamedTuple):
    has_pieces: Array  # For each token.
    first_piece: Array  # For each that has.
    vectors: Array


def cosines(
    source: EncodedLine, source_tokens: list[Word], target: EncodedLine, target_tokens: list[Word]
) -> Array:
    """For each two tokens, the mean of two cosines: of their closest pieces, and of all their
    pieces. It is NaN where the encoder knows none of a token's characters."""
    f = _by_token(source, source_tokens)
    e = _by_token(target, target_tokens)
    found = np.full((len(source_tokens), len(target_tokens)), np.nan, np.float32)
    if len(f.vectors) and len(e.vectors):
        by_target_piece = np.maximum.reduceat(_products(f.vectors, e.vectors), f.first_piece)
        closest = np.maximum.reduceat(by_target_piece, e.first_piece, axis=1)
        f_pooled = np.add.reduceat(f.vectors, f.first_piece)
        e_pooled = np.add.reduceat(e.vectors, e.first_piece)
        found[np.ix_(f.has_pieces, e.has_pieces)] = (closest + _products(f_pooled, e_pooled)) / 2
    return found


def _by_token(line: EncodedLine, tokens: list[Word]) -> _TokenVectors:
    """The encoder's vectors, by token.

    The sentence's mean is taken off, so that they say less of the language.
    """
    piece_start, piece_end = line.bounds.T
    token_start, token_end = bounds_of(tokens).T
    overlaps = (piece_start < token_end[:, None]) & (piece_end > token_start[:, None])
    token, piece = np.nonzero(overlaps)
    sizes = np.bincount(token, minlength=len(tokens))
    vectors = line.vectors
    if len(vectors) > 2:
        vectors = vectors - vectors.mean(0)
    return _TokenVectors(sizes > 0, starts(sizes[sizes > 0])[:-1], vectors[piece])


def _products(f: Array, e: Array) -> Array:
    """A matrix product would set BLAS's threads spinning beside PyTorch's."""
    products: Array = np.einsum("ik,jk->ij", _unit(f), _unit(e))
    return products


def _unit(vectors: Array) -> Array:
    norms = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.asarray(vectors / np.maximum(norms, _LEAST_NORM))
