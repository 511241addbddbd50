"""Take a line's tags and breaks out before the search, and find their places after it."""

import unicodedata
from collections import Counter
from itertools import groupby, islice
from os.path import commonprefix
from typing import NamedTuple, cast

import numpy as np

from smtdb._arrays import Array
from smtdb._decoding.search import Found, Line, SegmentSize, SpacedPiece, Zone
from smtdb._text.spans import Kind, is_positional, pairs_among

_BREAKS = frozenset("\t\n\r\v\f\x85\u2028\u2029")
_MARKUP = (Kind.OPEN, Kind.CLOSE, Kind.BREAK)


class SpacedTag(NamedTuple):
    text: str
    inside: str  # The space between it and what it encloses.
    outside: str


class TagPair(NamedTuple):
    opening: SpacedTag
    closing: SpacedTag


class LaidOut(NamedTuple):
    """A line is regions that are translated apart, and text around them that is kept as it is."""

    text: str
    line: Line  # Its words, and the spans that stand for words.
    kept: list[str]  # Before each region, and after the last.
    tags: dict[int, TagPair]  # By the opening tag's place among the tokens.

    @property
    def is_wordless(self) -> bool:
        pieces = self.line.pieces
        has_spans = self.tags or "".join(self.kept).strip() or any(one.kind for one in pieces)
        has_words = any(one.translation or (not one.kind and one.has_letters) for one in pieces)
        return bool(has_spans) and not has_words


class Placed(NamedTuple):
    """A token of the translation."""

    piece: SpacedPiece
    zone: Zone
    origin: list[int]  # The source tokens that gave it.
    twin: int | None  # The one among them that is the same word.
    is_copy: bool


def space_between(text: str, start: int, end: int) -> str:
    return "".join(filter(str.isspace, text[start:end]))


def laid_out(text: str, ids: Array, pieces: list[SpacedPiece]) -> LaidOut:
    ends = [0, *(piece.end for piece in pieces)]
    # The space before each token, and none after the last.
    gaps = [space_between(text, end, one.start) for end, one in zip(ends, pieces, strict=False)]
    gaps.append("")
    partners = _enclosing_pairs(pieces, gaps)

    words: dict[int, SpacedPiece] = {}
    kept: list[str] = []
    tags = {}
    open_tags: list[int] = []
    held = ""  # The lone tags since the last region.
    starts_region = True
    for k, piece in enumerate(pieces):
        if piece.kind in _MARKUP and k not in partners:
            held += _unseen(text[ends[k] : piece.start]) + piece.written
            starts_region = True
            continue
        if starts_region or not _BREAKS.isdisjoint(gaps[k]):
            kept.append(held + _unseen(text[ends[k] : piece.start]))
        held = ""
        starts_region = False
        if piece.kind == Kind.OPEN:
            last = partners[k]
            tags[k] = TagPair(
                SpacedTag(piece.written, inside=gaps[k + 1], outside=gaps[k]),
                SpacedTag(pieces[last].written, inside=gaps[last], outside=gaps[last + 1]),
            )
            open_tags.append(k)
        elif piece.kind == Kind.CLOSE:
            open_tags.pop()
        else:
            words[k] = piece._replace(zone=(len(kept) - 1, *open_tags))

    line = Line(ids[np.array(list(words), int)], list(words.values()))
    ending = held + _unseen(text[ends[-1] :]) if pieces or "\n" in text else ""
    return LaidOut(text, line, [*kept, ending], tags)


def _unseen(gap: str) -> str:
    """What lies between tokens, but for punctuation that the database strips."""
    return "".join(c for c in gap if not unicodedata.category(c).startswith("P"))


def _enclosing_pairs(pieces: list[SpacedPiece], gaps: list[str]) -> dict[int, int]:
    """Each tag's partner, if they enclose words and no break. Any other tag is itself a break."""
    partners = pairs_among(piece.kind for piece in pieces)
    enclosing: dict[int, int] = {}
    words_before = [0]
    last_break = -1
    for k, piece in enumerate(pieces):
        if not _BREAKS.isdisjoint(gaps[k]):
            last_break = k
        if piece.kind == Kind.CLOSE and k in partners:
            first = partners[k]
            if words_before[k] > words_before[first] and last_break <= first:
                enclosing[first] = k
                enclosing[k] = first
            else:
                last_break = k
        elif piece.kind in (Kind.CLOSE, Kind.BREAK):
            last_break = k
        words_before.append(words_before[k] + (piece.kind not in _MARKUP))
    return enclosing


def placed(line: Line, found: Found, rank: int, spelled: dict[int, SpacedPiece]) -> list[Placed]:
    """A word goes inside the tags of the words that gave it, or else of both its neighbours."""
    items = _by_origin(line.pieces, found, rank, spelled)
    whole = SegmentSize(0, len(line.pieces), len(items))
    done = 0
    for segment in found.segments(rank) if found.segments else [whole]:
        sources = line.pieces[segment.first : segment.end]
        _place_the_rest(items, range(done, done + segment.size), sources)
        done += segment.size
    return items


def _by_origin(
    source: list[SpacedPiece], found: Found, rank: int, spelled: dict[int, SpacedPiece]
) -> list[Placed]:
    """A word that no source word gave has an empty zone."""
    words = iter(found.words.row(rank).tolist())
    items: list[Placed] = []
    for origin, size in found.steps(rank):
        zone = max((source[i].zone for i in origin), key=len, default=())
        for word in islice(words, size):
            if word < 0:
                copied = source[~word]
                items.append(Placed(copied, copied.zone, origin, twin=~word, is_copy=True))
                continue
            piece = spelled[word]
            taken = [item.twin for item in items[-size:]]
            twins = (i for i in origin if source[i].word == piece.word and i not in taken)
            items.append(Placed(piece, zone, origin, twin=next(twins, None), is_copy=False))
    return items


def _place_the_rest(items: list[Placed], segment: range, source: list[SpacedPiece]) -> None:
    for k in segment:
        if items[k].zone:
            continue
        before = items[k - 1].zone if k > segment.start else ()
        after = next((items[j].zone for j in range(k + 1, segment.stop) if items[j].zone), ())
        between = _shared([before, after])
        everywhere = _shared([piece.zone for piece in source])
        items[k] = items[k]._replace(zone=max(between, everywhere, key=len))


def _shared(zones: list[Zone]) -> Zone:
    return cast(Zone, commonprefix(zones))


def is_whole(source: LaidOut, items: list[Placed]) -> bool:
    """Is each span there once, in an order that it allows, and each pair of tags in one place?"""
    pieces = source.line.pieces
    spans = [item.twin or 0 for item in items if item.is_copy and item.piece.kind]
    if sorted(spans) != [i for i, piece in enumerate(pieces) if piece.kind]:
        return False
    positional = [i for i in spans if is_positional(pieces[i].written)]
    return positional == sorted(positional) and _stretches(items) == Counter(list(source.tags))


def _stretches(items: list[Placed]) -> Counter[int]:
    """How many separate runs of words each pair of tags would enclose."""
    counts: Counter[int] = Counter()
    deepest = max((len(item.zone) for item in items), default=0)
    for depth in range(1, deepest):
        for tag, _ in groupby(item.zone[depth : depth + 1] for item in items):
            counts.update(tag)
    return counts
