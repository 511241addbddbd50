"""Split a long line into segments, and join their translations."""

from itertools import pairwise
from unicodedata import category

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged
from smtdb._decoding.search import Found, Line, Production, SegmentSize
from smtdb._text.sentences import SENTENCE_ENDS

_PAUSES = frozenset(",;:，；：、")
_BRACKETS_AND_QUOTES = ("Ps", "Pe", "Pi", "Pf")  # Unicode's categories.


def _is_copied(line: Line, k: int) -> bool:
    """A span, or a quote or bracket that the model has never seen, and so could put anywhere."""
    piece = line.pieces[k]
    if piece.kind:
        return True
    if line.ids[k] != UNKNOWN or piece.translation or len(piece.word) != 1:
        return False
    return piece.word == '"' or category(piece.word) in _BRACKETS_AND_QUOTES


def is_a_copy(segment: Line) -> bool:
    """Whether it is one such token, which needs no search."""
    return len(segment.pieces) == 1 and _is_copied(segment, 0)


def copied(features: int) -> Found:
    """The translation of such a segment."""
    words = Ragged(np.array([0, 1]), np.array([~0], np.int32))
    return Found(words, np.zeros((1, features)), lambda rank: [Production([0], 1)])


def cuts(line: Line, longest: int, is_strict: bool) -> list[int]:
    """Where to split. A strict split is also at every tag, and on both sides of every span."""
    words = [piece.word for piece in line.pieces]
    places = [0]
    if not words:
        return places
    for wall in [*_walls(line, is_strict), len(words)]:
        while wall - places[-1] > longest:
            places.append(_best_cut(words, places[-1], longest))
        places.append(wall)
    return places


def _walls(line: Line, is_strict: bool) -> list[int]:
    """The places across which no word may move."""
    stands_alone = [
        _is_copied(line, k) and (is_strict or not piece.kind) for k, piece in enumerate(line.pieces)
    ]
    walls = []
    for k, (before, after) in enumerate(pairwise(line.pieces), 1):
        is_border = before.zone != after.zone if is_strict else before.region != after.region
        if is_border or stands_alone[k - 1] or stands_alone[k]:
            walls.append(k)
    return walls


def _best_cut(words: list[str], first: int, longest: int) -> int:
    """Where to cut: after the first sentence if possible, or else at the last pause, or else
    anywhere.
    """
    shortest = longest // 8 + 1
    reach = range(first + shortest, first + longest + 1)
    for k in reach:
        if words[k - 1] in SENTENCE_ENDS:
            return k
    for k in reversed(reach):
        if words[k - 1] in _PAUSES:
            return k
    return reach[-1]


def joined(parts: list[Found], offsets: list[int], weights: Array, count: int) -> Found:
    """The `count` best ways to choose one translation of each segment."""
    if len(parts) == 1:
        return parts[0]
    ranks, features = _best_choices(parts, weights, count)

    def words(rank: int) -> Array:
        rows = [np.zeros(0, np.int32)]
        for part, part_rank, offset in zip(parts, ranks[rank], offsets, strict=False):
            row = part.words.row(part_rank)
            rows.append(np.where(row < 0, row - offset, row))  # A copy names its place in the line.
        return np.concatenate(rows)

    def steps(rank: int) -> list[Production]:
        return [
            Production([i + offset for i in step.positions], step.size)
            for part, part_rank, offset in zip(parts, ranks[rank], offsets, strict=False)
            for step in part.steps(part_rank)
        ]

    def segments(rank: int) -> list[SegmentSize]:
        return [
            SegmentSize(offsets[k], offsets[k + 1], len(part.words.row(ranks[rank, k])))
            for k, part in enumerate(parts)
        ]

    rows = [words(rank) for rank in range(len(ranks))]
    return Found(Ragged.of_rows(rows), features, steps, segments)


def _best_choices(parts: list[Found], weights: Array, count: int) -> tuple[Array, Array]:
    """For each choice, the rank that it takes from each part, and the sum of their features."""
    ranks = np.zeros((1, 0), np.int64)
    features = np.zeros((1, len(weights)))
    for part in parts:
        scores = (features @ weights)[:, None] + part.features @ weights
        best = np.argsort(-scores.ravel(), kind="stable")[:count]
        so_far, added = np.divmod(best, scores.shape[1])
        ranks = np.column_stack([ranks[so_far], added])
        features = features[so_far] + part.features[added]
    return ranks, features
