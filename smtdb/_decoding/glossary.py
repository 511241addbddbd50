"""A user's own translations of terms."""

import numpy as np

from smtdb._arrays import UNKNOWN
from smtdb._corpus.pairs import batched
from smtdb._corpus.sources import dictionary_entries
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding.search import Line
from smtdb._decoding.writing import Piece
from smtdb._types import Text


class Glossary:
    def __init__(self, tokeniser: Tokeniser, text: Text | None, encoding: str | None) -> None:
        self._terms: dict[tuple[str, ...], tuple[str, tuple[int, ...]]] = {}
        for batch in batched(dictionary_entries(text, encoding)) if text is not None else ():
            terms = tokeniser.encode(batch.source, "source", spelled=True).words()
            targets = tokeniser.encode(batch.target, "target").ids
            for k, translation in enumerate(batch.target):
                entry = " ".join(translation.split()), tuple(targets.row(k).tolist())
                if len(terms.row(k)) and entry[0]:
                    self._terms.setdefault(tuple(terms.row(k)), entry)
        self._longest = max(map(len, self._terms), default=0)

    def applied(self, line: Line) -> Line:
        """Make each term one token that can only be copied, and is written as its translation.

        Of terms that overlap, the leftmost wins, and then the longest.
        """
        if not self._terms:
            return line
        words, ids, pieces, first = [piece.word for piece in line.pieces], [], [], 0
        while first < len(words):
            ends = range(min(len(words), first + self._longest), first, -1)
            end = next((k for k in ends if tuple(words[first:k]) in self._terms), None)
            if end is None:
                ids.append(line.ids[first])
                pieces.append(line.pieces[first])
            else:
                written = " ".join(piece.spelling for piece in line.pieces[first:end])
                translation, target_ids = self._terms[tuple(words[first:end])]
                ids.append(UNKNOWN)
                pieces.append(
                    Piece(" ".join(words[first:end]), written, 0, 0, translation, target_ids)
                )
            first = end or first + 1
        return Line(np.array(ids, np.int32), pieces)
