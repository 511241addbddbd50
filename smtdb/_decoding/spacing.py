"""The spaces between a translation's tokens: as the corpus has them, or as the source had them."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from smtdb._decoding.layout import LaidOut, Placed, space_between
from smtdb._decoding.search import SpacedPiece
from smtdb._text import languages
from smtdb._text.spans import Kind

SET_OFF = frozenset(";:!?%»")  # Some languages put a space before these, and after «.
_CLOSING = frozenset([*".,;:!?%…", "..."])
_CLITIC = re.compile(r"'\w{1,2}|n't")
_SPAN_STARTERS = "%$&\\/@#:.[-"  # With what follows them, these could make a span.
# Unicode's categories of brackets and quotes.
_OPENERS = ("Ps", "Pi")
_CLOSERS = ("Pe", "Pf")
_CURRENCY = "Sc"

_USUALLY = 0.5
_OFTEN = 0.2  # A quote that clings this often on each side is one of a pair.
_NEARBY = 4  # Characters.


class _Clinging(NamedTuple):
    left: bool
    right: bool


def gaps(
    source: LaidOut,
    items: list[Placed],
    is_corpus_tokenised: bool,
    space_beside: Callable[[str], str],
    is_careful: bool,
) -> list[str]:
    """The space before each token."""
    clinging = _clinging(source, items, is_corpus_tokenised)
    found = [""] if items else []
    for k in range(1, len(items)):
        usual = "" if clinging[k - 1].right or clinging[k].left else " "
        gap = _as_in_source(source, items[k - 1], items[k], is_careful)
        if gap is None:
            gap = _beside_spans(items[k - 1].piece, items[k].piece, usual, is_careful)
        if gap == " " and items[k].piece.word in SET_OFF:
            gap = space_beside(items[k].piece.word)
        elif gap == " " and items[k - 1].piece.word == "«":
            gap = space_beside("«")
        found.append(gap)
    return found


def _clinging(source: LaidOut, items: list[Placed], is_corpus_tokenised: bool) -> list[_Clinging]:
    pieces = source.line.pieces
    is_spaced = [not (piece.clings_left or piece.clings_right) for piece in pieces]
    # A corpus that came tokenised shows no spacing. Then raw input gets the usual rules.
    by_rule = is_corpus_tokenised and not all(is_spaced)
    has_dash = any(is_spaced[i] and piece.word in "-–—" for i, piece in enumerate(pieces))
    words = [item.piece.word for item in items]
    open_quotes: set[str] = set()
    found = []
    for k, item in enumerate(items):
        piece = item.piece
        if item.is_copy:
            piece = _copy(source, item.twin or 0)
        elif by_rule:
            piece = _spaced_by_rule(piece, words[k + 1 : k + 2], has_dash)
        clings = _Clinging(piece.clings_left > _USUALLY, piece.clings_right > _USUALLY)
        is_apostrophe = by_rule and piece.word == "'" and all(clings)
        if piece.is_quote and not is_apostrophe:
            clings = _of_quote(piece, clings, piece.word in words[k + 1 :], open_quotes)
        found.append(clings)
    return found


def _of_quote(
    piece: SpacedPiece, usual: _Clinging, recurs: bool, open_quotes: set[str]
) -> _Clinging:
    """How a quotation mark clings: one of a pair clings to what they enclose.

    This keeps `open_quotes` up to date.
    """
    is_open = piece.word in open_quotes
    has_partner = piece.word == '"' and any(usual) and (recurs or is_open)
    if not has_partner and min(piece.clings_left, piece.clings_right) <= _OFTEN:
        return usual
    if is_open or (piece.word == "'" and not recurs):
        open_quotes.discard(piece.word)
        return _Clinging(left=True, right=False)
    open_quotes.add(piece.word)
    return _Clinging(left=False, right=True)


def _copy(source: LaidOut, i: int) -> SpacedPiece:
    """Copied punctuation keeps its spacing. So does a span that was joined to a word."""
    pieces = source.line.pieces
    piece = pieces[i]
    text = source.text
    if piece.kind:
        return piece._replace(
            clings_left=_joins(piece, text[piece.start - 1 : piece.start]),
            clings_right=_joins(piece, text[piece.end : piece.end + 1]),
        )
    if piece.has_letters:
        return piece._replace(clings_left=0, clings_right=0)
    left = i > 0 and not space_between(text, pieces[i - 1].end, piece.start)
    right = False
    if i + 1 < len(pieces) and not space_between(text, piece.end, pieces[i + 1].start):
        right = piece.is_quote or pieces[i + 1].word not in _CLOSING
    return piece._replace(clings_left=left, clings_right=right)


def _joins(span: SpacedPiece, neighbour: str) -> bool:
    if span.kind == Kind.ENTITY and neighbour.strip():
        return True
    return neighbour.isalnum() and not languages.UNSPACED.match(neighbour)


def _spaced_by_rule(piece: SpacedPiece, following: list[str], source_has_dash: bool) -> SpacedPiece:
    is_hyphen = piece.word == "-" and not source_has_dash
    is_contraction = piece.word[-1] == "'" and following in (["s"], ["t"])
    if piece.word == "/" or is_hyphen or is_contraction:
        return piece._replace(clings_left=piece.word in "/-'", clings_right=1)
    if piece.is_quote:
        return piece._replace(clings_left=_USUALLY, clings_right=_USUALLY)
    if _closes(piece) or _CLITIC.fullmatch(piece.word):
        return piece._replace(clings_left=1)
    if unicodedata.category(piece.word[0]) in (*_OPENERS, _CURRENCY):
        return piece._replace(clings_right=1)
    return piece


def _closes(piece: SpacedPiece) -> bool:
    return piece.word in _CLOSING or unicodedata.category(piece.word[0]) in _CLOSERS


def _as_in_source(source: LaidOut, left: Placed, right: Placed, is_careful: bool) -> str | None:
    """Spans, copies and numbers keep their distance from a neighbour that they had before."""
    if left.twin is None or right.twin != left.twin + 1:
        return None
    before = source.line.pieces[left.twin]
    after = source.line.pieces[left.twin + 1]
    space = space_between(source.text, before.end, after.start)
    is_set_off = right.piece.word in SET_OFF and not right.is_copy
    follows_guillemet = left.piece.word == "«" and not left.is_copy
    language_decides = is_set_off or follows_guillemet

    if not space:
        has_digit = left.piece.word[-1].isdigit() or right.piece.word[0].isdigit()
        is_fixed = left.is_copy or right.is_copy or has_digit
        stays_joined = is_fixed and (is_careful or not language_decides)
        return "" if stays_joined or _is_within_a_word(source.text, after.start) else None

    if not (left.piece.kind or right.piece.kind):
        return None
    opens = unicodedata.category(left.piece.word[-1]) in _OPENERS
    if not is_careful and (opens or _closes(right.piece) or language_decides):
        return None
    return " " if before.zone != after.zone else space


def _is_within_a_word(text: str, at: int) -> bool:
    """Whether the place is within a word such as HH:MM, where nothing is punctuation."""
    before = text[max(0, at - _NEARBY) : at]
    after = text[at : at + _NEARBY]
    has_letters = re.search(r"\w[^\s\w]{0,3}$", before) and re.match(r"[^\s\w]{0,3}\w", after)
    return bool(has_letters) and not languages.UNSPACED.search(before + after)


def _beside_spans(left: SpacedPiece, right: SpacedPiece, usual: str, is_careful: bool) -> str:
    """A space, wherever the lack of one could make a span or change one."""
    if is_careful and not right.spelling:
        return ""
    if is_careful and (left.word[-1] in _SPAN_STARTERS or left.kind or right.kind):
        return " "
    if left.kind and right.kind and Kind.ENTITY not in (left.kind, right.kind):
        return " "
    if left.kind == Kind.ADDRESS and not (
        _closes(right) or right.is_quote or right.word in "。，、"
    ):
        return " "
    if right.kind == Kind.ADDRESS and left.word[-1].isalnum():
        return " "
    return usual
