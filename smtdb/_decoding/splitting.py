"""Split a long line into segments, and join their translations."""

from itertools import pairwise
from unicodedata import category

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, starts
from smtdb._decoding.casing import SENTENCE_ENDS
from smtdb._decoding.search import Found, Line

_PAUSES = frozenset(",;:，；：、")


def is_copied(line: Line, k: int) -> bool:
    """A span, or a quote or bracket that the model has never seen, and so could put anywhere."""
    piece = line.pieces[k]
    if piece.kind or line.ids[k] != UNKNOWN or piece.translation:
        return bool(piece.kind)
    return (
        piece.word == '"'
        or len(piece.word) == 1
        and category(piece.word) in ("Ps", "Pe", "Pi", "Pf")
    )


def cuts(line: Line, longest: int, is_strict: bool) -> list[int]:
    """Where to split. A strict split is also at every tag, and on both sides of every span."""
    is_wall = [is_copied(line, k) and (is_strict or not p.kind) for k, p in enumerate(line.pieces)]
    words, places = [piece.word for piece in line.pieces], [0]
    walls = [
        k
        for k, (a, b) in enumerate(pairwise(line.pieces), 1)
        if a.zone[0] != b.zone[0] or is_strict and a.zone != b.zone or is_wall[k - 1] or is_wall[k]
    ]
    for wall in [*walls, len(words)] if words else ():
        # After a sentence if possible, else at a pause, else anywhere.
        while wall - places[-1] > longest:
            reach = range(places[-1] + longest // 8 + 1, places[-1] + longest + 1)
            ends = [k for k in reach if words[k - 1] in SENTENCE_ENDS][:1]
            pauses = [k for k in reach if words[k - 1] in _PAUSES][-1:]
            places.append([*ends, *pauses, reach[-1]][0])
        places.append(wall)
    return places


def copied(features: int) -> Found:
    """The translation of such a token, if it is a segment by itself."""
    words = Ragged(np.array([0, 1]), np.array([~0], np.int32))
    return Found(words, np.zeros((1, features)), lambda rank: [([0], 1)])


def joined(parts: list[Found], offsets: list[int], weights: Array, count: int) -> Found:
    """The `count` best ways to choose one translation of each segment."""
    if len(parts) == 1:
        return parts[0]
    ranks, features = np.zeros((1, 0), np.int64), np.zeros((1, len(weights)))
    for part in parts:
        scores = (features @ weights)[:, None] + part.features @ weights
        head, tail = np.divmod(np.argsort(-scores.ravel(), kind="stable")[:count], scores.shape[1])
        ranks, features = np.column_stack([ranks[head], tail]), features[head] + part.features[tail]
    rows = []
    for choice in ranks:
        pieces = [part.words.row(rank) for part, rank in zip(parts, choice, strict=True)]
        shifted = (np.where(w < 0, w - k, w) for w, k in zip(pieces, offsets, strict=False))
        rows.append(np.concatenate([np.zeros(0, np.int32), *shifted]))

    def steps(rank: int) -> list[tuple[list[int], int]]:
        return [
            ([i + offset for i in positions], size)
            for part, own, offset in zip(parts, ranks[rank], offsets, strict=False)
            for positions, size in part.steps(own)
        ]

    def sizes(rank: int) -> list[tuple[int, int, int]]:
        own = zip(pairwise(offsets), parts, ranks[rank], strict=False)
        return [(first, end, len(part.words.row(k))) for (first, end), part, k in own]

    words = Ragged(starts(np.array(list(map(len, rows)))), np.concatenate(rows))
    return Found(words, features, steps, sizes)
