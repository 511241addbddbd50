"""Turn target words back into text: the source's case and edges, and the corpus's spacing."""

import re
import unicodedata
from functools import cached_property
from itertools import groupby

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus import languages
from smtdb._corpus.settings import TextSettings
from smtdb._corpus.spans import Kind
from smtdb._decoding import casing
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.layout import Placed, Source, space_between
from smtdb._decoding.search import Line, Piece, Zone
from smtdb._store.engine import Store

_CLOSING = frozenset([*".,;:!?%…", "..."])
_SET_OFF = frozenset(";:!?%»")  # Some languages put a space before these, and after «.
_UNKNOWN = Piece("", "unknown", 0, 0)
_COMMON_WORDS = 20_000
_CLITIC = re.compile(r"'\w{1,2}|n't")


class Writer:
    def __init__(self, store: Store, cache: SliceCache, settings: TextSettings) -> None:
        self._store, self._cache, self._small_fetches = store, cache, 0
        habits = store.row("decode/writing_habits")
        self._capitalises, self._source_has_capitals, self._spaces_punctuation = habits
        self.language = languages.base(languages.stored(store)[1])
        if "target" in settings.dotless or self.language in languages.DOTLESS:
            self.language = "tr"

    def pieces(self, words: Array, side: str = "target") -> dict[int, Piece]:
        def fetch(word_ids: list[int]) -> dict[int, Piece]:
            if (small := len(word_ids) < 100) and self._small_fetches == 1:
                # It is asked for a sentence at a time, so take the common words now.
                word_ids = list({*word_ids, *range(min(_COMMON_WORDS, self._cache.room // 2000))})
            self._small_fetches += small
            with self._store.given("batch_word", word_id=np.array(word_ids, np.int32)):
                rows = self._store.rows("decode/spellings", side=side)
            return dict.fromkeys(word_ids, _UNKNOWN) | {row[0]: Piece(*row[1:]) for row in rows}

        wanted = np.unique(words[words >= 0]).tolist()
        found = self._cache.get(f"{side} spelling", wanted, fetch)
        return {word: found[word] for word in wanted}

    def _is_shouted(self, line: Line, region: int) -> bool:
        """Words in capitals are, unless the corpus has them so too, as it has URL."""
        own = [p.zone[0] == region and p.has_letters and not p.kind for p in line.pieces]
        usual = self.pieces(line.ids[np.array(own)], "source").values()
        return not all(piece.spelling == piece.spelling.upper() for piece in usual)

    @cached_property
    def _spaces(self) -> dict[str, str]:
        return dict(self._store.rows("decode/spaces", marks="".join(sorted(_SET_OFF))))

    def write(self, source: Source, items: list[Placed], is_careful: bool = False) -> str:
        """If `is_careful`, nothing touches a span that did not touch it in the source."""
        words = _with_shortcuts(self._words(source, items), source, items)
        gaps, text, zone = self._gaps(source, items, is_careful), "", Zone()
        for item, word, gap in zip(items, words, gaps, strict=True):
            text += _between(source, zone, item.zone, gap) + word
            zone = item.zone
        return text + _between(source, zone, (len(source.kept) - 1,), "")

    def _words(self, source: Source, items: list[Placed]) -> list[str]:
        names, words = casing.names(source.line.pieces), list[str]()
        regions = groupby(source.line.pieces, lambda piece: piece.zone[0])
        patterns = [casing.Pattern.of(list(own)) for _, own in regions]
        for region, some in groupby(items, lambda item: item.zone[0]):
            pattern, starts_sentence = patterns[region], True
            case = pattern.first
            is_shouted = pattern.is_all_capitals and self._is_shouted(source.line, region)
            for piece, _, origin, _, is_copy in some:
                for start in (source.line.pieces[i].start for i in origin[:1]):
                    case = False if pattern.by_start.get(start) is False else case
                word = piece.output if is_copy else names.get(piece.word, piece.spelling)
                if case is None or not case and not self._source_has_capitals:
                    case = self._capitalises
                if piece.kind or is_copy and "&" in word:
                    pass
                elif is_shouted and not piece.translation:
                    word = casing.in_capitals(word, self.language)
                elif starts_sentence and case and word.islower():
                    word = casing.capitalised(word, self.language)
                before = " ".join(words[-1:])
                starts_sentence = casing.opens_next(piece, before, starts_sentence)
                case = case if starts_sentence else pattern.later
                words.append(word)
        return words

    def _gaps(self, source: Source, items: list[Placed], is_careful: bool) -> list[str]:
        """The space before each token."""
        pieces = source.line.pieces
        # A corpus that came tokenised shows no spacing. Then raw input gets the usual rules.
        by_rule = self._spaces_punctuation and any(p.clings_left or p.clings_right for p in pieces)
        has_dash = any(p.word in "-–—" and not (p.clings_left or p.clings_right) for p in pieces)
        words, gaps, open_quotes, glued = [item.piece.word for item in items], [], set[str](), True
        for k, item in enumerate(items):
            piece = item.piece
            if item.is_copy:
                piece = _copy(source, item.twin or 0)
            elif by_rule:
                piece = _spaced_by_rule(piece, words[k + 1 : k + 2], has_dash)
            left, right = piece.clings_left > 0.5, piece.clings_right > 0.5
            recurs = piece.is_quote and piece.word in words[k + 1 :]
            is_paired = piece.is_quote and min(piece.clings_left, piece.clings_right) > 0.2
            if piece.word == '"' and (left or right) and (recurs or piece.word in open_quotes):
                is_paired = True
            if is_paired and not (left and right and by_rule and piece.word == "'"):
                left = piece.word in open_quotes or piece.word == "'" and not recurs
                right = not left
                open_quotes = open_quotes - {piece.word} if left else open_quotes | {piece.word}
            gap = "" if glued or left else " "
            if k:
                gap = _as_in_source(source, items[k - 1], item, gap, is_careful)
                if gap == " " and (piece.word in _SET_OFF or words[k - 1] == "«"):
                    gap = self._spaces.get(piece.word if piece.word in _SET_OFF else "«", " ")
            gaps.append(gap)
            glued = right
        return gaps


def _between(source: Source, before: Zone, after: Zone, gap: str) -> str:
    """The tags that close and open between two tokens, around the space or the break there."""
    shared = next(
        (k for k, (a, b) in enumerate(zip(before, after, strict=False)) if a != b),
        min(len(before), len(after)),
    )
    closing = [source.tags[tag][1] for tag in reversed(before[max(1, shared) :])]
    opening = [source.tags[tag][0] for tag in after[max(1, shared) :]]
    if not shared:
        gap = source.kept[after[0]]
    elif gap and any(tag.inside for tag in closing + opening):
        gap = (closing[-1:] + opening)[0].outside
    closed = "".join(tag.inside + tag.text for tag in closing)
    return closed + gap + "".join(tag.text + tag.inside for tag in opening)


def _copy(source: Source, i: int) -> Piece:
    """Copied punctuation keeps its spacing. So does a span that was joined to a word."""
    pieces, text = source.line.pieces, source.text
    piece = pieces[i]
    if piece.kind:
        sides = text[piece.start - 1 : piece.start], text[piece.end : piece.end + 1]
        left, right = (
            bool(c.strip())
            and piece.kind == Kind.ENTITY
            or c.isalnum()
            and not languages.UNSPACED.match(c)
            for c in sides
        )
        return piece._replace(clings_left=left, clings_right=right)
    if piece.has_letters:
        return piece._replace(clings_left=0, clings_right=0)
    left = i > 0 and not space_between(text, pieces[i - 1].end, piece.start)
    right = any(
        not space_between(text, piece.end, after.start)
        and (piece.is_quote or after.word not in _CLOSING)
        for after in pieces[i + 1 : i + 2]
    )
    return piece._replace(clings_left=left, clings_right=right)


def _as_in_source(source: Source, a: Placed, b: Placed, usual: str, is_careful: bool) -> str:
    """Spans, copies and numbers keep their distance from a neighbour that they had before."""
    left, right = a.piece, b.piece
    has_span = bool(left.kind or right.kind)
    closes = right.word in _CLOSING or unicodedata.category(right.word[0]) in ("Pe", "Pf")
    opens = unicodedata.category(left.word[-1]) in ("Ps", "Pi")
    if a.twin is not None and b.twin == a.twin + 1:
        pieces = source.line.pieces
        is_tagged = pieces[a.twin].zone != pieces[b.twin].zone
        own = space_between(source.text, pieces[a.twin].end, pieces[b.twin].start)
        own = " " if own and is_tagged else own
        by_language = right.word in _SET_OFF and not b.is_copy or left.word == "«" and not a.is_copy
        is_fixed = a.is_copy or b.is_copy or left.word[-1].isdigit() or right.word[0].isdigit()
        at = pieces[b.twin].start  # Within a word such as HH:MM, nothing is punctuation.
        is_inner = (
            re.match(r"[^\s\w]{0,3}\w", source.text[at : at + 4])
            and re.search(r"\w[^\s\w]{0,3}$", source.text[max(0, at - 4) : at])
            and not languages.UNSPACED.search(source.text[max(0, at - 4) : at + 4])
        )
        if not own and (is_inner or is_fixed and (not by_language or is_careful)):
            return own
        if own and has_span and (is_careful or not (closes or opens or by_language)):
            return own
    if is_careful and (left.word[-1] in "%$&\\/@#:.[-" or not right.spelling):
        return " " * bool(right.spelling)
    if has_span and (
        is_careful or left.kind and right.kind and Kind.ENTITY not in (left.kind, right.kind)
    ):
        return " "
    if left.kind == Kind.ADDRESS and not (closes or right.is_quote or right.word in "。，、"):
        return " "
    if right.kind == Kind.ADDRESS and left.word[-1].isalnum():
        return " "
    return usual


def _spaced_by_rule(piece: Piece, following: list[str], source_has_dash: bool) -> Piece:
    category = unicodedata.category(piece.word[0])
    if (
        piece.word == "/"
        or piece.word == "-"
        and not source_has_dash
        or piece.word[-1] == "'"
        and following in (["s"], ["t"])
    ):
        return piece._replace(clings_left=piece.word in "/-'", clings_right=1)
    if piece.is_quote:
        return piece._replace(clings_left=0.5, clings_right=0.5)
    if piece.word in _CLOSING or category in ("Pe", "Pf") or _CLITIC.fullmatch(piece.word):
        return piece._replace(clings_left=1)
    if category in ("Ps", "Pi", "Sc"):
        return piece._replace(clings_right=1)
    return piece


def _with_shortcuts(words: list[str], source: Source, items: list[Placed]) -> list[str]:
    """Mark a menu's shortcut key again: the same letter if possible, and in the same word."""
    for i, piece in enumerate(source.line.pieces):
        if (
            not piece.shortcut
            or any(item.is_copy and item.twin == i for item in items)
            and not piece.translation
        ):
            continue
        mark, key = piece.shortcut[0], piece.shortcut[1:]
        places = [
            (item.twin != i, letter.lower() != key.lower(), i not in item.origin, k, at)
            for k, item in enumerate(items)
            for at, letter in enumerate(words[k])
            if letter.isalpha() and not item.piece.kind and not set("_&") & set(words[k])
        ]
        for *_, k, at in sorted(places)[:1]:
            at = piece.written.index(mark) if items[k].twin == i and not piece.translation else at
            words[k] = words[k][:at] + mark + words[k][at:]
    return words
