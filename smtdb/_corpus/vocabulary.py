"""Tokenise text that is loaded or unloaded, and keep the vocabulary and its counts in step."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from smtdb._arrays import SIDES, Array, Ragged, runs_within, starts, texts
from smtdb._corpus.tokeniser import finder_for, with_marks
from smtdb._store.allocator import release_memory
from smtdb._store.engine import Store
from smtdb._text.cutting import Cut, Cutter
from smtdb._text.settings import TextSettings
from smtdb._text.word_list import WordList

_COUNTS = ("count", "line_initial", "clings_left", "clings_right")  # Of each spelling.
_LONG_LINE = 100_000  # Characters. Such lines may be all new words, so they go a few at a time.
_CACHE_SHARE = 1 / 20  # Of the whole budget, for each side.


class Learner:
    """Learns the vocabulary of one side, while its text is loaded."""

    def __init__(self, store: Store, settings: TextSettings, side: str) -> None:
        self.side = side
        self._store = store
        self._finder = finder_for(settings) if settings.learns_spans else None
        self._cutter = Cutter(
            settings,
            side,
            WordList.stored(store, side),
            has_marks=settings.learns_spans,
            may_compile=store.budget.loads_with_kernel,
        )
        self._batches = 0
        self._forget_pieces()
        store.run("corpus/begin_words", side=side)

    def _forget_pieces(self) -> None:
        self._cutter.forget()
        self._ids = np.zeros(0, np.int32)  # Of each of the cutter's pieces.
        # A row for each of _COUNTS, with what each piece has had since the batch when it was new.
        self._unsaved_counts = np.zeros((len(_COUNTS), 0), np.int64)

    def learn(self, lines: list[str], sign: int = 1) -> Ragged:
        """Returns their ids. With a sign of -1, their words are counted off."""
        if len(lines) == 1 or max(map(len, lines), default=0) <= _LONG_LINE:
            return self._learn(lines, sign)
        runs = runs_within(np.array(list(map(len, lines))), _LONG_LINE)
        parts = [self._learn(lines[first:end], sign) for first, end in runs]
        lengths = np.concatenate([part.lengths() for part in parts])
        return Ragged(starts(lengths), np.concatenate([part.values for part in parts]))

    def _learn(self, lines: list[str], sign: int) -> Ragged:
        spans_of_line = self._finder.in_lines(lines) if self._finder else {}
        cut = self._cutter.cut(with_marks(lines, spans_of_line))
        counts = sign * _counts_of(cut, len(self._cutter.pieces))
        first_new = len(self._ids)
        self._batches += 1
        new_ids = self._save_counts(first_new, counts[:, first_new:])
        self._ids = np.append(self._ids, new_ids)
        counts[:, :first_new] += self._unsaved_counts
        counts[:, first_new:] = 0
        self._unsaved_counts = counts
        ids = Ragged(cut.pieces.start, self._ids[cut.pieces.values])
        if self._cutter.bytes > _CACHE_SHARE * self._store.budget.memory:
            self._flush()
        return ids

    def _save_counts(self, first: int, counts: Array) -> Array:
        """Save the counts of the pieces from `first` on, and return their ids."""
        ids = np.zeros(counts.shape[1], np.int32)
        seen = np.flatnonzero(counts[_COUNTS.index("count")])
        if not len(seen):
            return ids
        pieces = self._cutter.pieces[first:]
        with self._store.given(
            "piece",
            number=seen,
            word=texts([piece.word for piece in pieces])[seen],
            spelling=texts([piece.spelling for piece in pieces])[seen],
            **{name: row[seen] for name, row in zip(_COUNTS, counts, strict=True)},
        ):
            added = self._store.arrays("corpus/add_words", batch=self._batches)
        ids[added["number"]] = added["word_id"]
        return ids

    def _flush(self) -> None:
        self._save_counts(0, self._unsaved_counts)
        self._forget_pieces()
        release_memory()

    def finish(self, parallel: bool) -> None:
        self._flush()
        self._store.run("corpus/finish_words", side=self.side)
        if parallel:
            self._store.run("corpus/finish_paired_words", side=self.side)


def _counts_of(cut: Cut, piece_count: int) -> Array:
    """A row for each of _COUNTS, and a column for each piece."""
    tokens = cut.pieces.values
    first = cut.pieces.start[:-1][cut.pieces.lengths() > 0]  # Of each line that has tokens.
    opens_line = cut.opens_form[first] & (cut.position[first] == 0)
    counted = tokens, tokens[first[opens_line]], tokens[cut.clings_left], tokens[cut.clings_right]
    return np.array([np.bincount(pieces, minlength=piece_count) for pieces in counted])


@contextmanager
def learners_for(store: Store, settings: TextSettings, parallel: bool) -> Iterator[list[Learner]]:
    """A learner for each side.

    Each has a connection of its own, since within the transaction that adds the sentences, DuckDB
    would keep every batch's temporary tables.
    """
    store.limit_memory(store.budget.loading_memory)
    sides = SIDES if parallel else ("target",)
    with ExitStack() as branches:
        learners = [
            Learner(branches.enter_context(store.branch()), settings, side) for side in sides
        ]
        yield learners
        for learner in learners:
            learner.finish(parallel)
    store.memo.clear()
    store.share_memory_with_kernels(False)
