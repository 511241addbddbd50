"""The one tokeniser, for training and for use."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import numpy as np

from smtdb._arrays import UNKNOWN, Array, Ragged, starts
from smtdb._corpus.settings import TextSettings
from smtdb._corpus.spans import Finder, Span, marked
from smtdb._store.engine import Store
from smtdb._types import Word


class Spellings(NamedTuple):
    """How each of a batch's distinct pieces is written."""

    word: Array
    written: Array  # Exactly as in the text, but for a span's being one character.
    spelling: Array  # With its accents composed.
    clings_left: Array
    clings_right: Array


class Tokens(NamedTuple):
    """A batch of tokenised lines. The flat arrays run parallel to ids.values."""

    ids: Ragged
    position: Array  # Which whitespace-separated word of its line each token starts in.
    piece: Array  # Each token's row in `spellings`.
    kind: Array  # Of span, or 0.
    spellings: Spellings | None
    lines: list[str]
    found: dict[int, list[Span]]  # By line, with the entities that are letters.

    def words(self) -> Ragged:
        assert self.spellings is not None
        return Ragged(self.ids.start, self.spellings.word[self.piece])

    def spans(self) -> list[Span]:
        """One for each token that has a kind."""
        return [span for some in self.found.values() for span in some if span.kind]

    def located(self, row: int) -> list[Word]:
        """A line's tokens, as they stand in it."""
        assert self.spellings is not None
        line, spans = self.lines[row], self.found.get(row, [])
        written = self.spellings.written[self.piece[self.ids.start[row] : self.ids.start[row + 1]]]
        words = locate(written, marked(line, spans))
        if not spans:
            return words
        longer = starts(np.array([len(span.text) - 1 for span in spans]))
        marks = np.array([span.start for span in spans]) - longer[:-1]
        ends = np.array([word[1:] for word in words], int).reshape(-1, 2)
        ends += longer[np.searchsorted(marks, ends)]
        return [Word(line[start:end], start, end) for start, end in ends.tolist()]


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


class Tokeniser:
    """Tokenises with the vocabulary as it is.

    With `protect`, which may be empty, it finds spans even if the models know nothing of them.
    """

    def __init__(self, store: Store, protect: Sequence[str] | None = None) -> None:
        self._store, self.settings = store, TextSettings.stored(store)
        self.finder = finder_for(self.settings, protect or ())
        self._protects = protect is not None or self.settings.learns_spans

    def encode(self, lines: list[str], side: str, spelled: bool = False) -> Tokens:
        store, found = self._store, self.finder.in_lines(lines) if self._protects else {}
        forms = _forms(store, self.settings, side, lines, found)
        if self.settings.tokenized and "&" in "".join(lines):
            store.run("corpus/unescape_pieces", side=side)
        known = store.arrays("corpus/piece_ids", side=side)
        if not self.settings.learns_spans:
            known["word_id"] = np.where(known["kind"], np.int32(UNKNOWN), known["word_id"])
        ids, piece, sizes = _pieces(forms, known)
        spellings = Spellings(**store.arrays("corpus/piece_spellings")) if spelled else None
        position = np.repeat(forms.places().astype(np.int32), sizes)
        tokens = Tokens(ids, position, piece, known["kind"][piece], spellings, lines, found)
        if found:  # A span may hold spaces.
            inner = np.zeros(len(piece), np.int32)
            inner[tokens.kind > 0] = self.widths(tokens) - 1
            before = starts(inner)
            position += before[:-1] - before[ids.start[ids.owners()]]
        return tokens

    def widths(self, tokens: Tokens) -> Array:
        """How many written words each span reaches into."""
        return np.array([len(self.settings.written_words(s.text)) for s in tokens.spans()], int)

    def words(self, groups: Iterable[list[str]], side: str) -> Iterator[list[str]]:
        for lines in groups:
            words = self.encode(lines, side, spelled=True).words()
            yield from (words.row(k).tolist() for k in range(len(lines)))


class Learner:
    """Tokenises one side of text that is loaded or unloaded, and keeps the vocabulary in step."""

    def __init__(self, store: Store, settings: TextSettings, side: str) -> None:
        self._store, self._settings, self.side, self._batches = store, settings, side, 0
        store.run("corpus/begin_words", side=side)

    def learn(self, lines: list[str], sign: int = 1) -> Ragged:
        found = finder_for(self._settings).in_lines(lines) if self._settings.learns_spans else {}
        forms = _forms(self._store, self._settings, self.side, lines, found)
        count, self._batches = np.bincount(forms.values), self._batches + 1
        first_forms = forms.values[forms.start[:-1][forms.lengths() > 0]]
        with self._store.given(
            "form_count",
            form_id=np.arange(len(count), dtype=np.int32),
            count=sign * count,
            line_initial=sign * np.bincount(first_forms, minlength=len(count)),
        ):
            return _pieces(forms, self._store.arrays("corpus/add_words", batch=self._batches))[0]

    def finish(self, parallel: bool) -> None:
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
    store.share_memory_with_kernels(False)


def _forms(
    store: Store, settings: TextSettings, side: str, lines: list[str], found: dict[int, list[Span]]
) -> Ragged:
    if found:
        lines = [marked(line, found[k]) if k in found else line for k, line in enumerate(lines)]
    lines = [x if x.isprintable() else " ".join(settings.written_words(x)) for x in lines]
    with store.given("batch_text", line=np.arange(len(lines), dtype=np.int32), text=texts(lines)):
        store.run("corpus/tokenise", **settings.for_sql(side, bool(found)))
    forms = store.arrays("corpus/written_forms")
    lengths = np.bincount(forms["line"], minlength=len(lines))
    return Ragged(starts(lengths), forms["form_id"][np.argsort(forms["place"], kind="stable")])


def _pieces(forms: Ragged, found: dict[str, Array]) -> tuple[Ragged, Array, Array | int]:
    """The tokens' word ids, their rows in `found`, and how many tokens each written word has."""
    sizes = np.bincount(found["form_id"], minlength=int(forms.values.max(initial=0)) + 1)
    if (sizes == 1).all():  # As in tokenised text.
        return Ragged(forms.start, found["word_id"][forms.values]), forms.values, 1
    pieces_of_form = Ragged(starts(sizes), np.arange(len(found["word_id"]), dtype=np.int32))
    pieces = pieces_of_form.take(forms.values)
    ids = Ragged(pieces.start[forms.start], found["word_id"][pieces.values])
    return ids, pieces.values, pieces.lengths()
