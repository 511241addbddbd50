"""The one tokeniser, for training and for use: text to the ids of a database's words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, starts
from smtdb._arrays import spans as runs_of
from smtdb._corpus.cutting import Cut, Cutter, Piece
from smtdb._corpus.settings import TextSettings
from smtdb._corpus.spans import Finder, Span, marked
from smtdb._store.budget import release_memory
from smtdb._store.engine import Store
from smtdb._types import Word

_SMALL_VOCABULARY = 50_000  # It is read whole, which spares each new line a query.
_LONG_LINE = 100_000
_IS_SPACE = np.array([chr(code).isspace() for code in range(0x3002)])


class Tokens(NamedTuple):
    """A batch of tokenised lines. The flat arrays run parallel to ids.values."""

    ids: Ragged
    position: Array  # Which whitespace-separated word of its line each token starts in.
    kind: Array  # Of span, or 0.
    cut: Cut
    pieces: list[Piece]  # What cut.pieces points to.
    lines: list[str]
    found: dict[int, list[Span]]  # By line, with the entities that are letters.
    settings: TextSettings
    facts: dict[object, Array]  # Of the pieces.

    def words(self) -> Ragged:
        numbers, index = np.unique(self.cut.pieces.values, return_inverse=True)
        return Ragged(self.ids.start, texts([self.pieces[k].word for k in numbers.tolist()])[index])

    def of_pieces(self, *functions: Callable[[Piece], int]) -> list[Array]:
        """Each function's value for each token. It must be pure: it sees a piece only once."""
        found = []
        for own in functions:
            known = self.facts.get(own.__code__, np.zeros(0, np.int64))
            if len(known) < len(self.pieces):
                more = np.fromiter(map(own, self.pieces[len(known) :]), np.int64)
                known = self.facts[own.__code__] = np.append(known, more)
            found.append(known[self.cut.pieces.values])
        return found

    def spans(self) -> list[Span]:
        """One for each token that has a kind."""
        return [span for some in self.found.values() for span in some if span.kind]

    def written(self, row: int) -> list[Word]:
        """A line's words, as whitespace bounds them."""
        return locate(self.settings.written_words(self.lines[row]), self.lines[row])

    def located(self, row: int) -> list[Word]:
        """A line's tokens, as they stand in it."""
        line, spans = self.lines[row], self.found.get(row, [])
        written = (self.pieces[k].written for k in self.cut.pieces.row(row).tolist())
        words = locate(written, marked(line, spans))
        if not spans:
            return words
        longer = starts(np.array([len(span.text) - 1 for span in spans]))
        marks = np.array([span.start for span in spans]) - longer[:-1]
        ends = np.array([word[1:] for word in words], int).reshape(-1, 2)
        ends += longer[np.searchsorted(marks, ends)]
        return [Word(line[start:end], start, end) for start, end in ends.tolist()]

    def offsets(self) -> tuple[Array, Array]:
        """Where each token starts and ends in its line. Most lines are just tokens and spaces."""
        codes, first = code_points(self.lines)
        visible = np.flatnonzero(~_IS_SPACE.take(codes, mode="clip"))
        (sizes,) = self.of_pieces(lambda piece: len(piece.written))
        before, owners, bounds = starts(sizes), self.ids.owners(), np.searchsorted(visible, first)
        at = before[:-1] + (bounds - before[self.ids.start])[owners]
        start, last = (visible.take(x, mode="clip") - first[owners] for x in (at, at + sizes - 1))
        is_odd = np.diff(bounds) != np.diff(before[self.ids.start])
        for row in {*np.flatnonzero(is_odd).tolist(), *self.found}:
            own, words = slice(*self.ids.start[row : row + 2]), self.located(row)
            start[own], last[own] = [word.start for word in words], [word.end - 1 for word in words]
        return start, last + 1


def code_points(lines: list[str]) -> tuple[Array, Array]:
    """Of the lines with a space after each, and where each starts."""
    text = " ".join([*lines, "."]).encode("utf-32-le")
    return np.frombuffer(text, np.uint32), starts(np.fromiter(map(len, lines), int, len(lines)) + 1)


def locate(words: Iterable[str], line: str) -> list[Word]:
    located, end = [], 0
    for word in words:
        start = line.index(word, end)
        end = start + len(word)
        located.append(Word(word, start, end))
    return located


def texts(lines: list[str]) -> Array:
    return np.array(lines, dtype=object)


def finder_for(settings: TextSettings, more: Sequence[str] = ()) -> Finder:
    return Finder([*settings.protect, *more], settings.tokenized, settings.word_characters)


def _marked(lines: list[str], found: dict[int, list[Span]]) -> list[str]:
    lines = lines.copy() if found else lines
    for row, spans in found.items():
        lines[row] = marked(lines[row], spans)
    return lines


class Tokeniser:
    """Tokenises with the vocabulary as it is, for one thread.

    With `protect`, which may be empty, it finds spans even if the models know nothing of them.
    """

    def __init__(self, store: Store, protect: Sequence[str] | None = None) -> None:
        self._store, self.settings = store, TextSettings.stored(store)
        self.finder = finder_for(self.settings, protect or ())
        self._protects = protect is not None or self.settings.learns_spans
        self._room = store.budget.array_memory // 5 // store.budget.threads
        self._sides: dict[str, tuple[Cutter, Array]] = {}  # With the id of each piece.

    def encode(self, lines: list[str], side: str) -> Tokens:
        if side not in self._sides or self._sides[side][0].bytes > self._room:
            self._sides[side] = Cutter(self.settings, side, self._protects), np.zeros(0, np.int32)
        # If this is interrupted, nothing half done is kept.
        (cutter, known), found = self._sides.pop(side), {}
        if self._protects:
            found = self.finder.in_lines(lines)
        cut = cutter.cut(_marked(lines, found))
        if len(known) < len(cutter.pieces):
            known = np.append(known, self._ids(cutter, len(known), side))
        self._sides[side] = cutter, known
        ids = Ragged(cut.pieces.start, known[cut.pieces.values])
        kind = np.frombuffer(cutter.kinds, np.int8)[cut.pieces.values]
        tokens = Tokens(
            ids, cut.position, kind, cut, cutter.pieces, lines, found, self.settings, cutter.facts
        )
        if found:  # A span may hold spaces.
            inner = np.zeros(len(kind), np.int32)
            inner[kind > 0] = self.widths(tokens) - 1
            before = starts(inner)
            return tokens._replace(
                position=cut.position + before[:-1] - before[ids.start[ids.owners()]]
            )
        return tokens

    def _ids(self, cutter: Cutter, first: int, side: str) -> Array:
        """Of the pieces from `first` on."""
        store, words = self._store, [piece.word for piece in cutter.pieces[first:]]
        whole = (
            store.remember(("vocabulary", side), lambda: self._small_vocabulary(side))
            if first
            else {}
        )
        ids = np.array([whole.get(word, UNKNOWN) for word in words], np.int32)
        if not whole or self.settings.tokenized and "&" in "".join(words):
            with store.given("batch_word", number=np.arange(len(words)), word=texts(words)):
                found = store.rows("corpus/look_up", side=side, unescape=self.settings.tokenized)
            for k, word_id, word in found:
                ids[k], cutter.pieces[first + k] = (
                    word_id,
                    cutter.pieces[first + k]._replace(word=word),
                )
        if not self.settings.learns_spans:
            ids[np.frombuffer(cutter.kinds, np.int8)[first:] > 0] = UNKNOWN
        return ids

    def _small_vocabulary(self, side: str) -> dict[str, int]:
        rows = self._store.rows("corpus/first_words", side=side, most=_SMALL_VOCABULARY)
        return dict(rows) if len(rows) < _SMALL_VOCABULARY else {}

    def widths(self, tokens: Tokens) -> Array:
        """How many written words each span reaches into."""
        return np.array([len(self.settings.written_words(s.text)) for s in tokens.spans()], int)

    def words(self, groups: Iterable[list[str]], side: str) -> Iterator[list[str]]:
        for lines in groups:
            words = self.encode(lines, side).words()
            yield from (words.row(k).tolist() for k in range(len(lines)))


class Learner:
    """Tokenises one side of text that is loaded or unloaded, and keeps the vocabulary in step."""

    _COUNTS = ("count", "line_initial", "clings_left", "clings_right")

    def __init__(self, store: Store, settings: TextSettings, side: str) -> None:
        self._store, self.side, self._batches = store, side, 0
        self._finder = finder_for(settings) if settings.learns_spans else None
        self._cutter = Cutter(settings, side, settings.learns_spans, store.budget.loads_with_kernel)
        # Each piece's id, and its counts since the batch in which it was new.
        self._ids, self._counts = np.zeros(0, np.int32), np.zeros((4, 0), np.int64)
        store.run("corpus/begin_words", side=side)

    def learn(self, lines: list[str], sign: int = 1) -> Ragged:
        if len(lines) > 1 and max(map(len, lines)) > _LONG_LINE:  # They may be all new words.
            runs = runs_of(np.array(list(map(len, lines))), _LONG_LINE)
            parts = [self.learn(lines[first:end], sign) for first, end in runs]
            lengths = np.concatenate([part.lengths() for part in parts])
            return Ragged(starts(lengths), np.concatenate([part.values for part in parts]))
        cut = self._cutter.cut(_marked(lines, self._finder.in_lines(lines) if self._finder else {}))
        (start, tokens), old, size = cut.pieces, len(self._ids), len(self._cutter.pieces)
        first = start[:-1][cut.pieces.lengths() > 0]
        initial = tokens[first[cut.opens_form[first] & (cut.position[first] == 0)]]
        counted = tokens, initial, tokens[cut.clings_left], tokens[cut.clings_right]
        counts = sign * np.array([np.bincount(some, minlength=size) for some in counted])
        self._batches += 1
        self._ids = np.append(self._ids, self._note(old, counts[:, old:]))
        self._counts = np.hstack([self._counts + counts[:, :old], 0 * counts[:, old:]])
        ids = Ragged(start, self._ids[tokens])
        if self._cutter.bytes > self._store.budget.memory // 20:
            self._flush()
        return ids

    def _note(self, first: int, counts: Array) -> Array:
        """Store the counts of the pieces from `first` on, and return their ids."""
        ids, own = np.zeros(counts.shape[1], np.int32), np.flatnonzero(counts[0])
        if len(own):
            pieces = self._cutter.pieces[first:]
            spelling, word = (texts(list(map(itemgetter(k), pieces)))[own] for k in (1, 2))
            columns = dict(zip(self._COUNTS, counts[:, own].copy(), strict=True))
            with self._store.given(
                "piece",
                number=own,
                word=word,
                spelling=spelling,
                **columns,
            ):
                found = self._store.arrays("corpus/add_words", batch=self._batches)
            ids[found["number"]] = found["word_id"]
        return ids

    def _flush(self) -> None:
        self._note(0, self._counts)
        self._cutter.forget()
        release_memory()
        self._ids, self._counts = self._ids[:0], self._counts[:, :0]

    def finish(self, parallel: bool) -> None:
        self._flush()
        self._store.run("corpus/finish_words", side=self.side)
        if parallel:
            self._store.run("corpus/finish_paired_words", side=self.side)


@contextmanager
def learners_for(store: Store, settings: TextSettings, parallel: bool) -> Iterator[list[Learner]]:
    """Each has a connection of its own: within the transaction that adds the sentences, DuckDB
    would keep every batch's temporary tables."""
    store.limit_memory(store.budget.loading_memory)
    with ExitStack() as stack:
        sides = ("source", "target") if parallel else ("target",)
        learners = [Learner(stack.enter_context(store.branch()), settings, side) for side in sides]
        yield learners
        for learner in learners:
            learner.finish(parallel)
    store.memo.clear()
    store.share_memory_with_kernels(False)
