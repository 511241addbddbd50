"""Take a line's tags and breaks out before the search, and find their places after it."""

import unicodedata
from collections import Counter
from itertools import chain, groupby
from os.path import commonprefix
from typing import NamedTuple, cast

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.spans import Kind, is_positional
from smtdb._decoding.search import Found, Line, Piece, Zone

_BREAKS = frozenset("\t\n\r\v\f\x85\u2028\u2029")


class Tag(NamedTuple):
    text: str
    inside: str  # The space between it and what it encloses.
    outside: str


class Source(NamedTuple):
    """A line is regions that are translated apart, and text around them that is kept as it is."""

    text: str
    line: Line  # Its words, and the spans that stand for words.
    kept: list[str]  # Before each region, and after the last.
    tags: dict[int, tuple[Tag, Tag]]

    @property
    def is_wordless(self) -> bool:
        pieces = self.line.pieces
        has_spans = self.tags or "".join(self.kept).strip() or any(p.kind for p in pieces)
        has_words = any(p.translation or not p.kind and p.has_letters for p in pieces)
        return bool(has_spans) and not has_words


class Placed(NamedTuple):
    """A token of the translation."""

    piece: Piece
    zone: Zone
    origin: list[int]  # The source tokens that gave it.
    twin: int | None  # The one among them that is the same word.
    is_copy: bool


def space_between(text: str, start: int, end: int) -> str:
    return "".join(filter(str.isspace, text[start:end]))


def laid_out(text: str, ids: Array, pieces: list[Piece]) -> Source:
    ends = [0, *(piece.end for piece in pieces)]
    gaps = [space_between(text, end, p.start) for end, p in zip(ends, pieces, strict=False)] + [""]
    partners, words, kept = _pairs(pieces, gaps), list[tuple[int, Piece]](), list[str]()
    tags, opened, held, is_broken = {}, list[int](), "", True
    for k, piece in enumerate(pieces):
        is_broken |= not _BREAKS.isdisjoint(gaps[k])
        if piece.kind in (Kind.OPEN, Kind.CLOSE, Kind.BREAK) and k not in partners:
            held, is_broken = held + _unseen(text[ends[k] : piece.start]) + piece.written, True
            continue
        if is_broken:
            kept.append(held + _unseen(text[ends[k] : piece.start]))
        held, is_broken = "", False
        if piece.kind == Kind.OPEN:
            last = partners[k]
            closing = Tag(pieces[last].written, gaps[last], gaps[last + 1])
            tags[k] = Tag(piece.written, gaps[k + 1], gaps[k]), closing
            opened.append(k)
        elif piece.kind == Kind.CLOSE:
            opened.pop()
        else:
            words.append((k, piece._replace(zone=(len(kept) - 1, *opened))))
    line = Line(ids[np.array([k for k, _ in words], int)], [piece for _, piece in words])
    ending = held + _unseen(text[ends[-1] :]) if pieces or "\n" in text else ""
    return Source(text, line, [*kept, ending], tags)


def _unseen(gap: str) -> str:
    """What lies between tokens, but for punctuation that the database strips."""
    return "".join(c for c in gap if not unicodedata.category(c).startswith("P"))


def _pairs(pieces: list[Piece], gaps: list[str]) -> dict[int, int]:
    """Each tag's partner, if they enclose words and no break. Any other tag is itself a break."""
    partners, opened, words, breaks = dict[int, int](), list[tuple[int, int, int]](), 0, 0
    for k, piece in enumerate(pieces):
        breaks += not _BREAKS.isdisjoint(gaps[k])
        if piece.kind == Kind.OPEN:
            opened.append((k, words, breaks))
        elif piece.kind == Kind.CLOSE and opened:
            first, words_before, breaks_before = opened.pop()
            if words > words_before and breaks == breaks_before:
                partners |= {first: k, k: first}
            else:
                breaks += 1
        elif piece.kind in (Kind.CLOSE, Kind.BREAK):
            breaks += 1
        else:
            words += 1
    return partners


def placed(line: Line, found: Found, rank: int, spelled: dict[int, Piece]) -> list[Placed]:
    """A word goes inside the tags of the words that gave it, or else of both its neighbours."""
    source, words, items = line.pieces, iter(found.words.row(rank).tolist()), list[Placed]()
    for origin, size in found.steps(rank):
        zone = max((source[i].zone for i in origin), key=len, default=())
        for _, word in zip(range(size), words, strict=False):
            if word < 0:
                items.append(Placed(source[~word], source[~word].zone, origin, ~word, True))
                continue
            taken = [item.twin for item in items[-size:]]
            twins = (i for i in origin if source[i].word == spelled[word].word and i not in taken)
            items.append(Placed(spelled[word], zone, origin, next(twins, None), False))
    done = 0
    for first, end, size in found.parts(rank) if found.parts else [(0, len(source), len(items))]:
        own = range(done, done := done + size)
        for k in (k for k in own if not items[k].zone):
            after = next((items[j].zone for j in own if j > k and items[j].zone), ())
            between = _shared([items[k - 1].zone if k > own[0] else (), after])
            everywhere = _shared([piece.zone for piece in source[first:end]])
            items[k] = items[k]._replace(zone=max(between, everywhere, key=len))
    return items


def _shared(zones: list[Zone]) -> Zone:
    return cast(Zone, commonprefix(zones))


def is_whole(source: Source, items: list[Placed]) -> bool:
    """Is each span there once, in an order that it allows, and each pair of tags in one place?"""
    pieces = source.line.pieces
    spans = [item.twin or 0 for item in items if item.is_copy and item.piece.kind]
    if sorted(spans) != [i for i, piece in enumerate(pieces) if piece.kind]:
        return False
    positional = [i for i in spans if is_positional(pieces[i].written)]
    depths = range(1, max((len(item.zone) for item in items), default=0))
    runs = (groupby(item.zone[depth : depth + 1] for item in items) for depth in depths)
    stretches = Counter(tag[0] for tag, _ in chain.from_iterable(runs) if tag)
    return positional == sorted(positional) and stretches == Counter(list(source.tags))
