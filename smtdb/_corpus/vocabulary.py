"""Keep the vocabulary and its counts in step with the text that is loaded or unloaded."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

import numpy as np

from smtdb._arrays import SIDES, Array, Ragged, starts, texts
from smtdb._corpus.tallying import COUNTS, PieceTally
from smtdb._store.allocator import release_memory
from smtdb._store.engine import Store
from smtdb._text.cutting import Numbering, Piece

_BYTES_PER_PIECE = 300
_NOT_MET = -1


class Learner:
    """Learns the vocabulary of one side. SQL is asked only about the pieces that are new."""

    def __init__(self, store: Store, side: str) -> None:
        self._side = side
        self._store = store
        self._batches = 0
        self._forget_pieces()
        store.run("corpus/begin_words", side=side)

    def _forget_pieces(self) -> None:
        self._numbers = Numbering()  # Of the pieces, as they are written.
        self._by_edition: dict[int, Array] = {}  # The same, by the numbers that each cutter has.
        self._pieces: list[Piece] = []
        self._ids = np.zeros(0, np.int32)
        # A row for each of COUNTS, with what each piece has had since the batch when it was new.
        self._unsaved_counts = np.zeros((len(COUNTS), 0), np.int64)

    def learn(self, tallies: Iterable[PieceTally], sign: int = 1) -> Ragged:
        """Returns their lines' ids. With a sign of -1, their words are counted off."""
        parts = [self._learn(tally, sign) for tally in tallies]
        lengths = np.concatenate([part.lengths() for part in parts])
        return Ragged(starts(lengths), np.concatenate([part.values for part in parts]))

    def _learn(self, tally: PieceTally, sign: int) -> Ragged:
        first_new = len(self._pieces)
        numbers = self._numbers_of(tally)
        is_new = numbers >= first_new
        counts = sign * tally.counts
        self._pieces += map(tally.pieces.at, np.flatnonzero(is_new).tolist())
        self._batches += 1
        self._ids = np.append(self._ids, self._save_counts(first_new, counts[:, is_new]))
        self._unsaved_counts[:, numbers[~is_new]] += counts[:, ~is_new]
        self._unsaved_counts = np.pad(self._unsaved_counts, ((0, 0), (0, is_new.sum())))
        ids = Ragged(tally.tokens.start, self._ids[numbers].take(tally.tokens.values))
        if _BYTES_PER_PIECE * len(self._pieces) > self._store.budget.loading_cache:
            self._flush()
        return ids

    def _numbers_of(self, tally: PieceTally) -> Array:
        known = self._by_edition.get(tally.edition, np.zeros(0, np.int32))
        lacking = max(0, tally.numbers.max(initial=0) + 1 - len(known))
        known = np.pad(known, (0, lacking), constant_values=_NOT_MET)
        not_met = np.flatnonzero(known[tally.numbers] == _NOT_MET)
        written = [tally.pieces.written[place] for place in not_met.tolist()]
        known[tally.numbers[not_met]] = self._numbers.of(written)
        self._by_edition[tally.edition] = known
        return np.asarray(known[tally.numbers])

    def _save_counts(self, first: int, counts: Array) -> Array:
        """Save the counts of the pieces from `first` on, and return their ids."""
        ids = np.zeros(counts.shape[1], np.int32)
        seen = np.flatnonzero(counts[COUNTS.index("count")])
        if not len(seen):
            return ids
        pieces = [self._pieces[number] for number in (first + seen).tolist()]
        with self._store.given(
            "piece",
            number=seen,
            word=texts([piece.word for piece in pieces]),
            spelling=texts([piece.spelling for piece in pieces]),
            **{name: row[seen] for name, row in zip(COUNTS, counts, strict=True)},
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
        self._store.run("corpus/finish_words", side=self._side)
        if parallel:
            self._store.run("corpus/finish_paired_words", side=self._side)


def sides_of(parallel: bool) -> Sequence[str]:
    return SIDES if parallel else ("target",)


@contextmanager
def learners_for(store: Store, parallel: bool) -> Iterator[dict[str, Learner]]:
    """A learner for each side.

    Each has a connection of its own, since within the transaction that adds the sentences, DuckDB
    would keep every batch's temporary tables.
    """
    store.limit_memory(store.budget.loading_memory)
    with ExitStack() as branches:
        learners = {
            side: Learner(branches.enter_context(store.branch()), side)
            for side in sides_of(parallel)
        }
        yield learners
        for learner in learners.values():
            learner.finish(parallel)
    store.memo.clear()
    store.share_memory_with_kernels(False)
