"""Turn target words back into text, with the source's capitals, tags and shortcut keys."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._decoding import casing, spacing
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.casing import Capitals
from smtdb._decoding.layout import LaidOut, Placed
from smtdb._decoding.search import Line, SpacedPiece, Zone
from smtdb._store.engine import Store
from smtdb._text import languages
from smtdb._text.settings import TextSettings

_UNKNOWN = SpacedPiece("", "unknown", 0, 0)
_FEW_WORDS = 100  # A request for fewer is taken to be for one sentence.
_COMMON_WORDS = 20_000
_ROOM_PER_COMMON_WORD = 2000  # In the cache, of which they then take about a third.
_SHORTCUT_MARKS = frozenset("_&")


class _WritingHabits(NamedTuple):
    target_opens_with_capitals: bool
    source_has_capitals: bool
    target_spaces_punctuation: bool
    target_has_dotted_capital: bool


class Writer:
    def __init__(self, store: Store, cache: SliceCache, settings: TextSettings) -> None:
        self._store = store
        self._cache = cache
        self._small_fetches = 0
        self._habits = _WritingHabits(*store.row("decode/writing_habits"))
        _, target_language = languages.stored(store)
        self.language = languages.base(target_language)
        is_dotless = "target" in settings.dotless or self.language in languages.DOTLESS
        if is_dotless or self._habits.target_has_dotted_capital:
            self.language = "tr"

    def pieces(self, words: Array, side: str = "target") -> dict[int, SpacedPiece]:
        """How the corpus usually writes each of these words."""
        wanted = np.unique(words[words >= 0]).tolist()
        found = self._cache.get(f"{side} spelling", wanted, partial(self._fetch, side))
        return {word: found[word] for word in wanted}

    def _fetch(self, side: str, word_ids: list[int]) -> dict[int, SpacedPiece]:
        if len(word_ids) < _FEW_WORDS:
            self._small_fetches += 1
            if self._small_fetches == 2:
                # It is asked for a sentence at a time, so take the common words now.
                common = range(min(_COMMON_WORDS, self._cache.room // _ROOM_PER_COMMON_WORD))
                word_ids = list({*word_ids, *common})
        with self._store.given("batch_word", word_id=np.array(word_ids, np.int32)):
            rows = self._store.rows("decode/spellings", side=side)
        pieces = {word_id: SpacedPiece(*fields) for word_id, *fields in rows}
        return dict.fromkeys(word_ids, _UNKNOWN) | pieces

    @cached_property
    def _spaces(self) -> dict[str, str]:
        """The kind of space by which the corpus sets off each mark."""
        return dict(self._store.rows("decode/spaces", marks="".join(sorted(spacing.SET_OFF))))

    def write(self, source: LaidOut, items: list[Placed], is_careful: bool = False) -> str:
        """The translation as text.

        If `is_careful`, nothing touches a span that did not touch it in the source.
        """
        words = self._words(source.line, items)
        _mark_shortcuts(words, source.line, items)
        gaps = spacing.gaps(
            source,
            items,
            is_corpus_tokenised=self._habits.target_spaces_punctuation,
            space_beside=lambda mark: self._spaces.get(mark, " "),
            is_careful=is_careful,
        )
        text = ""
        zone: Zone = ()
        for item, word, gap in zip(items, words, gaps, strict=True):
            text += _between(source, zone, item.zone, gap) + word
            zone = item.zone
        after_all = (len(source.kept) - 1,)
        return text + _between(source, zone, after_all, "")

    def _words(self, line: Line, items: list[Placed]) -> list[str]:
        """Each token, with its capitals."""
        names = casing.names(line.pieces)
        regions = groupby(line.pieces, lambda piece: piece.region)
        capitals = [Capitals.of(list(pieces)) for _, pieces in regions]
        words: list[str] = []
        for region, in_region in groupby(items, lambda item: item.zone[0]):
            is_shouted = capitals[region].is_all_capitals and self._is_shouted(line, region)
            before = words[-1] if words else ""
            words += self._cased(line, in_region, names, capitals[region], is_shouted, before)
        return words

    def _cased(
        self,
        line: Line,
        items: Iterable[Placed],
        names: dict[str, str],
        capitals: Capitals,
        is_shouted: bool,
        before: str,
    ) -> Iterator[str]:
        starts_sentence = True
        wants_capital = capitals.first
        for item in items:
            piece = item.piece
            if item.origin and capitals.by_start.get(line.pieces[item.origin[0]].start) is False:
                wants_capital = False
            if wants_capital is None or not (wants_capital or self._habits.source_has_capitals):
                wants_capital = self._habits.target_opens_with_capitals

            word = piece.output if item.is_copy else names.get(piece.word, piece.spelling)
            is_fixed = piece.kind or (item.is_copy and "&" in word)
            if not is_fixed and is_shouted and not piece.translation:
                word = casing.in_capitals(word, self.language)
            elif not is_fixed and starts_sentence and wants_capital and word.islower():
                word = casing.capitalised(word, self.language)
            yield word

            starts_sentence = casing.opens_next(piece, before, starts_sentence)
            if not starts_sentence:
                wants_capital = capitals.later
            before = word

    def _is_shouted(self, line: Line, region: int) -> bool:
        """Words in capitals are, unless the corpus has them so too, as it has URL."""
        is_word = [one.region == region and one.has_letters and not one.kind for one in line.pieces]
        usual = self.pieces(line.ids[np.array(is_word)], "source").values()
        return not all(piece.spelling == piece.spelling.upper() for piece in usual)


def _between(source: LaidOut, before: Zone, after: Zone, gap: str) -> str:
    """The tags that close and open between two tokens, around the space or the break there."""
    shared = 0
    while shared < min(len(before), len(after)) and before[shared] == after[shared]:
        shared += 1
    first_tag = max(1, shared)  # A zone begins with its region.
    closing = [source.tags[tag].closing for tag in reversed(before[first_tag:])]
    opening = [source.tags[tag].opening for tag in after[first_tag:]]
    if not shared:
        gap = source.kept[after[0]]
    elif gap and any(tag.inside for tag in closing + opening):
        outermost = closing[-1] if closing else opening[0]
        gap = outermost.outside
    closed = "".join(tag.inside + tag.text for tag in closing)
    opened = "".join(tag.text + tag.inside for tag in opening)
    return closed + gap + opened


class _ShortcutPlace(NamedTuple):
    """The least is the best."""

    is_in_another_word: bool
    is_another_letter: bool
    has_another_origin: bool
    word: int
    letter: int


def _mark_shortcuts(words: list[str], line: Line, items: list[Placed]) -> None:
    """Mark a menu's shortcut key again: the same letter if possible, and in the same word."""
    for i, piece in enumerate(line.pieces):
        if not piece.shortcut:
            continue
        if not piece.translation and any(item.is_copy and item.twin == i for item in items):
            continue  # Its copy has the mark.
        mark = piece.shortcut[0]
        place = min(_shortcut_places(words, items, i, piece.shortcut[1:]), default=None)
        if place is None:
            continue
        at = place.letter
        if not place.is_in_another_word and not piece.translation:
            at = piece.written.index(mark)
        words[place.word] = words[place.word][:at] + mark + words[place.word][at:]


def _shortcut_places(
    words: list[str], items: list[Placed], origin: int, key: str
) -> Iterator[_ShortcutPlace]:
    for k, item in enumerate(items):
        if item.piece.kind or not _SHORTCUT_MARKS.isdisjoint(words[k]):
            continue
        for at, letter in enumerate(words[k]):
            if letter.isalpha():
                yield _ShortcutPlace(
                    is_in_another_word=item.twin != origin,
                    is_another_letter=letter.lower() != key.lower(),
                    has_another_origin=origin not in item.origin,
                    word=k,
                    letter=at,
                )
