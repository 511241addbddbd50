"""Make the decoder use a glossary's translations."""

from itertools import pairwise

import numpy as np

from smtdb._arrays import UNKNOWN
from smtdb._corpus.glossary import Glossary, Rendering
from smtdb._decoding.search import Line, SpacedPiece


def with_terms(line: Line, glossary: Glossary) -> Line:
    """Make each term one token that can only be copied, and is written as its translation."""
    if not glossary:
        return line
    words = [piece.written if piece.kind else piece.word for piece in line.pieces]
    written = [piece.written for piece in line.pieces]
    tags = [k for k, (one, other) in enumerate(pairwise(line.pieces), 1) if one.zone != other.zone]
    ids = line.ids.tolist()
    pieces = line.pieces.copy()
    for first, end, renderings in reversed(list(glossary.uses(words, written, walls=tags))):
        ids[first:end] = [UNKNOWN]
        pieces[first:end] = [_as_one(words[first:end], pieces[first:end], renderings[0])]
    return Line(np.array(ids, np.int32), pieces)


def _as_one(words: list[str], pieces: list[SpacedPiece], rendering: Rendering) -> SpacedPiece:
    return SpacedPiece(
        word=" ".join(words),
        spelling=" ".join(piece.spelling for piece in pieces),
        clings_left=0,
        clings_right=0,
        written=" ".join(piece.written for piece in pieces),
        start=pieces[0].start,
        end=pieces[-1].end,
        zone=pieces[0].zone,
        translation=rendering.translation,
        target_ids=rendering.target_ids,
    )
