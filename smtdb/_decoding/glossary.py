"""A user's own translations of terms."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding.search import Line, SpacedPiece
from smtdb._formats.pairs import PairBatch, batched
from smtdb._formats.sources import dictionary_entries
from smtdb._formats.wanted import Wanted
from smtdb._types import Text


class _Rendering(NamedTuple):
    translation: str
    target_ids: tuple[int, ...]


class Glossary:
    def __init__(
        self, tokeniser: Tokeniser, text: Text | None, encoding: str | None, wanted: Wanted
    ) -> None:
        self._terms: dict[tuple[str, ...], _Rendering] = {}
        if text is not None:
            for batch in batched(dictionary_entries(text, encoding, wanted)):
                self._add(tokeniser, batch)
        self._longest = max(map(len, self._terms), default=0)

    def _add(self, tokeniser: Tokeniser, batch: PairBatch) -> None:
        tokens = tokeniser.encode(batch.source, "source")
        terms = tokens.words()
        # A term with a span in it is for that very span.
        terms.values[tokens.kind > 0] = [span.text for span in tokens.spans()]
        targets = tokeniser.encode(batch.target, "target").ids
        for k, target in enumerate(batch.target):
            term = tuple(terms.row(k))
            translation = " ".join(target.split())
            if term and translation:
                rendering = _Rendering(translation, tuple(targets.row(k).tolist()))
                self._terms.setdefault(term, rendering)

    def __len__(self) -> int:
        return len(self._terms)

    def applied(self, line: Line) -> Line:
        """Make each term one token that can only be copied, and is written as its translation.

        Of terms that overlap, the leftmost wins, and then the longest.
        """
        if not self._terms:
            return line
        words = [piece.written if piece.kind else piece.word for piece in line.pieces]
        ids = []
        pieces = []
        first = 0
        while first < len(words):
            end = self._end_of_term(line, words, first)
            if end is None:
                ids.append(line.ids[first])
                pieces.append(line.pieces[first])
                first += 1
            else:
                ids.append(UNKNOWN)
                pieces.append(self._as_one(tuple(words[first:end]), line.pieces[first:end]))
                first = end
        return Line(np.array(ids, np.int32), pieces)

    def _end_of_term(self, line: Line, words: list[str], first: int) -> int | None:
        """The end of the longest term that begins at `first`, and that has no tag within it."""
        for end in range(min(len(words), first + self._longest), first, -1):
            if tuple(words[first:end]) in self._terms:
                zones = {piece.zone for piece in line.pieces[first:end]}
                if len(zones) == 1:
                    return end
        return None

    def _as_one(self, term: tuple[str, ...], pieces: list[SpacedPiece]) -> SpacedPiece:
        rendering = self._terms[term]
        return SpacedPiece(
            word=" ".join(term),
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
