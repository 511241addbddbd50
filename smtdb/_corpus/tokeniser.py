"""Text to the ids of a database's words, for every use but loading."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, starts, texts
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._store.engine import Store
from smtdb._text.cutting import Cutter
from smtdb._text.settings import TextSettings
from smtdb._text.spans import Finder, Span, marked
from smtdb._text.word_list import WordList

_SMALL_VOCABULARY = 50_000  # It is read whole, which spares each new line a query.
_CACHE_SHARE = 1 / 5  # Of the memory for arrays.


class _SideCache(NamedTuple):
    cutter: Cutter
    ids: Array  # Of its pieces.


def finder_for(settings: TextSettings, more: Sequence[str] = ()) -> Finder:
    return Finder([*settings.protect, *more], settings.tokenized, settings.word_characters)


def with_marks(lines: list[str], spans_of_line: dict[int, list[Span]]) -> list[str]:
    """The lines, with one character in place of each span."""
    if not spans_of_line:
        return lines
    lines = lines.copy()
    for row, spans in spans_of_line.items():
        lines[row] = marked(lines[row], spans)
    return lines


class Tokeniser:
    """Tokenises with the vocabulary as it is, for one thread.

    With `protect`, which may be empty, it finds spans even if the models know nothing of them.
    """

    def __init__(self, store: Store, protect: Sequence[str] | None = None) -> None:
        self.settings = TextSettings.stored(store)
        self.finder = finder_for(self.settings, protect or ())
        self._store = store
        self._finds_spans = protect is not None or self.settings.learns_spans
        self._cache_bytes = _CACHE_SHARE * store.budget.array_memory / store.budget.threads
        self._caches: dict[str, _SideCache] = {}

    def encode(self, lines: list[str], side: str) -> Tokens:
        cutter, piece_ids = self._take_cache(side)
        spans_of_line = self.finder.in_lines(lines) if self._finds_spans else {}
        cut = cutter.cut(with_marks(lines, spans_of_line))
        if len(piece_ids) < len(cutter.pieces):
            piece_ids = np.append(piece_ids, self._ids(cutter, len(piece_ids), side))
        self._caches[side] = _SideCache(cutter, piece_ids)
        tokens = Tokens(
            ids=Ragged(cut.pieces.start, piece_ids[cut.pieces.values]),
            position=cut.position,
            is_parted=np.zeros(len(cut.position), bool),
            kind=np.frombuffer(cutter.kinds, np.int8)[cut.pieces.values],
            piece_numbers=cut.pieces,
            clings_left=cut.clings_left,
            clings_right=cut.clings_right,
            pieces=cutter.pieces,
            lines=lines,
            spans_of_line=spans_of_line,
            settings=self.settings,
            is_unspaced=side in self.settings.unspaced,
            facts=cutter.facts,
        )
        return _counting_words_in_spans(tokens) if spans_of_line else tokens

    def encode_pairs(self, source: list[str], target: list[str]) -> PairTokens:
        return PairTokens(self.encode(source, "source"), self.encode(target, "target"))

    def words(self, groups: Iterable[list[str]], side: str) -> Iterator[list[str]]:
        for lines in groups:
            words = self.encode(lines, side).words()
            for row in range(len(lines)):
                yield words.row(row).tolist()

    def _take_cache(self, side: str) -> _SideCache:
        """Take out a side's cache, so that nothing half done is kept if the work is interrupted."""
        cache = self._caches.pop(side, None)
        if cache is None or cache.cutter.bytes > self._cache_bytes:
            word_list = WordList.stored(self._store, side)
            cutter = Cutter(self.settings, side, word_list, self._finds_spans)
            return _SideCache(cutter, np.zeros(0, np.int32))
        return cache

    def _ids(self, cutter: Cutter, first: int, side: str) -> Array:
        """The word ids of the cutter's pieces, from `first` on."""
        store = self._store
        words = [piece.word for piece in cutter.pieces[first:]]
        vocabulary = {}
        if first > 0:  # For a single batch, one query is quicker.
            vocabulary = store.remember(("vocabulary", side), lambda: self._small_vocabulary(side))
        ids = np.array([vocabulary.get(word, UNKNOWN) for word in words], np.int32)
        may_be_escaped = self.settings.tokenized and "&" in "".join(words)
        if not vocabulary or may_be_escaped:
            with store.given("batch_word", number=np.arange(len(words)), word=texts(words)):
                known = store.rows("corpus/look_up", side=side, unescape=self.settings.tokenized)
            for number, word_id, word in known:
                ids[number] = word_id
                cutter.pieces[first + number] = cutter.pieces[first + number]._replace(word=word)
        if not self.settings.learns_spans:
            is_span = np.frombuffer(cutter.kinds, np.int8)[first:] > 0
            ids[is_span] = UNKNOWN
        return ids

    def _small_vocabulary(self, side: str) -> dict[str, int]:
        """Empty if it is not small."""
        rows = self._store.rows("corpus/first_words", side=side, most=_SMALL_VOCABULARY)
        return dict(rows) if len(rows) < _SMALL_VOCABULARY else {}


def _counting_words_in_spans(tokens: Tokens) -> Tokens:
    """The cutter saw each span as one character, but it may be several written words."""
    extra_before = starts(tokens.widths() - 1)
    extra_before_line = extra_before[tokens.ids.start[tokens.ids.owners()]]
    return tokens._replace(position=tokens.position + extra_before[:-1] - extra_before_line)
