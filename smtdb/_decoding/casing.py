"""Capitals: which ones a source asks for, and how each language makes them."""

import re
import unicodedata
from typing import NamedTuple

from smtdb._decoding.search import Piece

SENTENCE_ENDS = frozenset(".!?…。！？।؟")


class Pattern(NamedTuple):
    """Do sentences open with a capital? None if they cannot show it."""

    first: bool | None
    later: bool | None
    by_start: dict[int, bool | None]  # Each one's, by where it starts in the line.
    is_all_capitals: bool

    @classmethod
    def of(cls, source: list[Piece]) -> "Pattern":
        cases, starts_sentence, text = dict[int, bool | None](), True, ""
        for piece in source:
            if starts_sentence and (piece.kind or piece.has_letters):
                letter = "" if piece.kind else piece.spelling[0]
                cases[piece.start] = letter.isupper() if letter.lower() != letter.upper() else None
            starts_sentence = opens_next(piece, text, starts_sentence)
            text = f"{text[-5:]} {piece.spelling}"
        letters = [c for p in source if not p.kind for c in p.spelling if c.isalpha()]
        first, *later = list(cases.values()) or [None]
        is_all_capitals = len(letters) > 1 and all(map(str.isupper, letters))
        return cls(first, any(later) if {True, False} & {*later} else first, cases, is_all_capitals)


def opens_next(piece: Piece, before: str, was_to_open: bool) -> bool:
    """Will the word after this piece open a sentence? Not after an initial or title, as Mr. is."""
    if piece.kind or piece.has_letters:
        return False
    is_end = piece.word in SENTENCE_ENDS
    return (
        was_to_open or is_end and not re.search(r"(^|[\s.])([^\W\d]|[A-Z][a-z]|etc)$", before[-5:])
    )


def names(source: list[Piece]) -> dict[str, str]:
    """Source words whose capitals are their own, and not just those of a sentence's start."""
    if not any(piece.spelling.islower() for piece in source if not piece.kind):
        return {}
    found, starts_sentence, region = {}, True, 0
    for piece in source:
        starts_sentence, region = starts_sentence or piece.zone[0] != region, piece.zone[0]
        own = piece.spelling[1:] if starts_sentence else piece.spelling
        if own != own.lower() and len(piece.word) > 1 and not piece.kind:
            found[piece.word] = piece.spelling
        if piece.kind or piece.word[0].isalnum() or piece.word in SENTENCE_ENDS:
            starts_sentence = piece.word in SENTENCE_ENDS
    return found


def capitalised(word: str, language: str | None) -> str:
    if language == "nl" and word.startswith("ij"):
        return "IJ" + word[2:]
    return _dotted(word[0], language).title() + word[1:]


def in_capitals(word: str, language: str | None) -> str:
    """Greek in capitals has no stress marks."""
    parts = unicodedata.normalize("NFD", _dotted(word, language).upper())
    return unicodedata.normalize("NFC", re.sub("([Α-Ω]\u0308?)\u0301", r"\1", parts))


def _dotted(text: str, language: str | None) -> str:
    return text.replace("i", "İ") if language == "tr" else text
