"""A user's own translations of terms."""

import numpy as np

from smtdb._arrays import UNKNOWN
from smtdb._corpus.pairs import batched
from smtdb._corpus.sources import dictionary_entries
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corpus.wanted import Wanted
from smtdb._decoding.search import Line, Piece
from smtdb._types import Text


class Glossary:
    def __init__(
        self, tokeniser: Tokeniser, text: Text | None, encoding: str | None, wanted: Wanted
    ) -> None:
        self._terms: dict[tuple[str, ...], tuple[str, tuple[int, ...]]] = {}
        for batch in (
            batched(dictionary_entries(text, encoding, wanted)) if text is not None else ()
        ):
            tokens = tokeniser.encode(batch.source, "source")
            terms = tokens.words()  # A term with a span in it is for that very span.
            terms.values[tokens.kind > 0] = [span.text for span in tokens.spans()]
            targets = tokeniser.encode(batch.target, "target").ids
            for k, translation in enumerate(batch.target):
                entry = " ".join(translation.split()), tuple(targets.row(k).tolist())
                if len(terms.row(k)) and entry[0]:
                    self._terms.setdefault(tuple(terms.row(k)), entry)
        self._longest = max(map(len, self._terms), default=0)

    def __len__(self) -> int:
        return len(self._terms)

    def applied(self, line: Line) -> Line:
        """Make each term one token that can only be copied, and is written as its translation.

        Of terms that overlap, the leftmost wins, and then the longest.
        """
        if not self._terms:
            return line
        words = [piece.written if piece.kind else piece.word for piece in line.pieces]
        zones, ids, pieces, first = [piece.zone for piece in line.pieces], [], [], 0
        while first < len(words):
            ends = range(min(len(words), first + self._longest), first, -1)
            known = (k for k in ends if tuple(words[first:k]) in self._terms)
            end = next((k for k in known if len(set(zones[first:k])) == 1), None)
            if end is None:
                ids.append(line.ids[first])
                pieces.append(line.pieces[first])
            else:
                own = line.pieces[first:end]
                translation, target_ids = self._terms[tuple(words[first:end])]
                ids.append(UNKNOWN)
                term = Piece(
                    " ".join(words[first:end]),
                    " ".join(piece.spelling for piece in own),
                    0,
                    0,
                    " ".join(piece.written for piece in own),
                    own[0].start,
                    own[-1].end,
                )
                pieces.append(
                    term._replace(zone=zones[first], translation=translation, target_ids=target_ids)
                )
            first = end or first + 1
        return Line(np.array(ids, np.int32), pieces)
