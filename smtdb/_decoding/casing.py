"""Capitals: which ones a source asks for, and how each language makes them."""

import re
import unicodedata
from typing import NamedTuple

from smtdb._decoding.search import SpacedPiece
from smtdb._text.sentences import SENTENCE_ENDS, is_abbreviation

_CHARACTERS_BEFORE = 5  # Beside the last word, these are enough to tell an abbreviation.
_GREEK_STRESS = re.compile("([Α-Ω]\u0308?)\u0301")


class Capitals(NamedTuple):
    """Whether a source's sentences open with a capital. It is None where they cannot show it."""

    first: bool | None
    later: bool | None
    by_start: dict[int, bool | None]  # Each sentence's, by where it starts in the line.
    is_all_capitals: bool

    @classmethod
    def of(cls, source: list[SpacedPiece]) -> "Capitals":
        by_start = _openings(source)
        first, *others = list(by_start.values()) or [None]
        shown = [case for case in others if case is not None]
        later = any(shown) if shown else first

        text = "".join(piece.spelling for piece in source if not piece.kind)
        letters = list(filter(str.isalpha, text))
        is_all_capitals = len(letters) > 1 and all(map(str.isupper, letters))
        return cls(first, later, by_start, is_all_capitals)


def _openings(source: list[SpacedPiece]) -> dict[int, bool | None]:
    cases: dict[int, bool | None] = {}
    starts_sentence = True
    before = ""
    for piece in source:
        if starts_sentence and (piece.kind or piece.has_letters):
            letter = "" if piece.kind else piece.spelling[0]
            has_case = letter.lower() != letter.upper()
            cases[piece.start] = letter.isupper() if has_case else None
        starts_sentence = opens_next(piece, before, starts_sentence)
        before = f"{before[-_CHARACTERS_BEFORE:]} {piece.spelling}"
    return cases


def opens_next(piece: SpacedPiece, before: str, was_to_open: bool) -> bool:
    """Will the word after this piece open a sentence? Not after an initial or title, as Mr. is."""
    if piece.kind or piece.has_letters:
        return False
    return was_to_open or (piece.word in SENTENCE_ENDS and not is_abbreviation(before))


def names(source: list[SpacedPiece]) -> dict[str, str]:
    """Source words whose capitals are their own, and not just those of a sentence's start."""
    if not any(piece.spelling.islower() for piece in source if not piece.kind):
        return {}
    found = {}
    starts_sentence = True
    region = 0
    for piece in source:
        if piece.region != region:
            starts_sentence = True
            region = piece.region
        telling = piece.spelling[1:] if starts_sentence else piece.spelling
        if telling != telling.lower() and len(piece.word) > 1 and not piece.kind:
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
    return unicodedata.normalize("NFC", _GREEK_STRESS.sub(r"\1", parts))


def _dotted(text: str, language: str | None) -> str:
    return text.replace("i", "İ") if language == "tr" else text
