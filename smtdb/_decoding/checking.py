"""Check that a translation has the protected spans of its source, and no others."""

import re

from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding import layout
from smtdb._decoding.layout import LaidOut, Placed
from smtdb._decoding.search import SpacedPiece

_MAKERS_OF_SPANS = frozenset("{}<>`")


class SpanCheck:
    """Checks that translations of one line keep its spans.

    `spelled` has the words of all of them.
    """

    def __init__(
        self, tokeniser: Tokeniser, source: LaidOut, spelled: dict[int, SpacedPiece]
    ) -> None:
        self._source = source
        self._spelled = spelled
        self._census = tokeniser.finder.census
        self._with_terms = _with_terms_translated(source)
        self._expected = self._census(self._with_terms)
        # A model that does not know spans by their kind has them among its words.
        self._invented: set[SpacedPiece] = set()
        if not tokeniser.settings.learns_spans:
            self._invented = set(filter(self._is_a_span, spelled.values()))

    def _is_a_span(self, piece: SpacedPiece) -> bool:
        return bool(self._census(piece.spelling)) and not _is_amount(piece.word, self._source.text)

    def accepts_tokens(self, items: list[Placed]) -> bool:
        is_honest = self._invented.isdisjoint(item.piece for item in items if not item.is_copy)
        return is_honest and layout.is_whole(self._source, items)

    def accepts_text(self, text: str) -> bool:
        """The text is searched too, since spacing can make a span, or join it to a word."""
        written = self._census(text)
        if not self._expected <= written:
            return False
        if any(text.count(span) > self._with_terms.count(span) for span in self._expected):
            return False
        return all(_is_amount(span, self._source.text) for span in written - self._expected)

    def without_risks(self, items: list[Placed]) -> list[Placed]:
        """Blank out the words that could make a span."""
        risky = self._invented | {
            piece for piece in self._spelled.values() if not _MAKERS_OF_SPANS.isdisjoint(piece.word)
        }
        return [
            item._replace(piece=item.piece._replace(spelling="")) if item.piece in risky else item
            for item in items
        ]


def _with_terms_translated(source: LaidOut) -> str:
    text = source.text
    for piece in reversed(source.line.pieces):
        if piece.translation:
            text = text[: piece.start] + piece.translation + text[piece.end :]
    return text


def _is_amount(span: str, source: str) -> bool:
    """A translation is free to write 5 $ as $5, or 50% as %50."""
    digits = span[1:]
    if not digits.isdigit() or span[0] not in "$%":
        return False
    return bool(re.search(rf"(?<![\w%$]){digits}(?![\d$]\w|\d)", source))
