"""Cut text that is loaded or unloaded into pieces, and count them.

This needs no database, and a batch's result follows from its text alone. So threads or a cluster's
workers can each take a batch, and the words get the same ids whoever has cut them.
"""

from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, runs_within
from smtdb._corpus.spool import PackedBatch, Spool, joined_and_packed, line_starts
from smtdb._corpus.tokeniser import finder_for, with_marks
from smtdb._store.allocator import release_memory
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.threads import in_order
from smtdb._store.workspace import Workspace
from smtdb._text.cutting import Cut, Cutter, Piece
from smtdb._text.settings import TextSettings
from smtdb._text.word_list import WordList

COUNTS = ("count", "line_initial", "clings_left", "clings_right")  # Of each spelling.
_LONG_LINE = 100_000  # Bytes. Such lines may be all new words, so they go a few at a time.


class PieceColumns(NamedTuple):
    """Pieces, field by field. So they come from a worker several times as fast."""

    written: Sequence[str] = ()
    spellings: Sequence[str] = ()
    words: Sequence[str] = ()

    def at(self, place: int) -> Piece:
        return Piece(self.written[place], self.spellings[place], self.words[place])


class PieceTally(NamedTuple):
    """Some lines of one side."""

    pieces: PieceColumns  # The different ones.
    edition: int  # Of the cutter that cut them,
    numbers: Array  # and its number for each.
    counts: Array  # A row for each of COUNTS, and a column for each piece.
    tokens: Ragged  # Each token's place among the pieces.


Tallies = dict[str, Iterable[PieceTally]]  # Of a batch, by side.


class Tallier:
    """Cuts batches, for one thread."""

    def __init__(self, settings: TextSettings, lists: dict[str, WordList], budget: Budget) -> None:
        """There is a list for each side that is to be cut."""
        self._finder = finder_for(settings) if settings.learns_spans else None
        self._cache_bytes = budget.loading_cache
        self._cutters = {
            side: Cutter(settings, side, words, settings.learns_spans)
            for side, words in lists.items()
        }

    def as_needed(self, batch: PackedBatch) -> Tallies:
        """Each tally is made when it is asked for, which takes least memory."""
        return {side: self.of_bytes(side, getattr(batch, side)) for side in self._cutters}

    def at_once(self, batch: PackedBatch) -> Tallies:
        return {side: list(tallies) for side, tallies in self.as_needed(batch).items()}

    def of_bytes(self, side: str, data: bytes) -> Iterator[PieceTally]:
        """Each line has a newline after it."""
        start = line_starts(data)
        sizes = np.diff(start)
        most = _LONG_LINE if sizes.max(initial=0) > _LONG_LINE else len(data)
        for first, end in runs_within(sizes, most):
            yield self._tally(self._cutters[side], data[start[first] : start[end]].decode())

    def _cut(self, cutter: Cutter, text: str) -> Cut:
        if self._finder is None:
            return cutter.cut_text(text)
        lines = text.split("\n")[:-1]
        return cutter.cut(with_marks(lines, self._finder.in_lines(lines)))

    def _tally(self, cutter: Cutter, text: str) -> PieceTally:
        cut = self._cut(cutter, text)
        counts = _counts_of(cut, len(cutter.pieces))
        is_used = counts[COUNTS.index("count")] > 0
        place = np.cumsum(is_used, dtype=np.int32) - 1
        numbers = np.flatnonzero(is_used)
        pieces = map(cutter.pieces.__getitem__, numbers.tolist())
        tally = PieceTally(
            pieces=PieceColumns(*zip(*pieces, strict=True)),
            edition=cutter.edition,
            numbers=numbers,
            counts=counts[:, numbers],
            tokens=Ragged(cut.pieces.start, place.take(cut.pieces.values)),
        )
        if cutter.bytes > self._cache_bytes:
            cutter.forget()
            release_memory()
        return tally


def _counts_of(cut: Cut, piece_count: int) -> Array:
    tokens = cut.pieces.values
    first = cut.pieces.start[:-1][cut.pieces.lengths() > 0]  # Of each line that has tokens.
    opens_line = cut.opens_form[first] & (cut.position[first] == 0)
    counted = tokens, tokens[first[opens_line]], tokens[cut.clings_left], tokens[cut.clings_right]
    return np.array([np.bincount(pieces, minlength=piece_count) for pieces in counted])


def word_lists(store: Store, sides: Sequence[str]) -> dict[str, WordList]:
    return {side: WordList.stored(store, side) for side in sides}


def tallied(
    workspace: Workspace,
    settings: TextSettings,
    sides: Sequence[str],
    spools: Sequence[Spool],
) -> Generator[Tallies, None, None]:
    """The tallies of each batch, in order."""
    budget = workspace.store.budget
    lists = word_lists(workspace.store, sides)
    is_large = sum(1 for _ in islice(joined_and_packed(spools), 2)) > 1
    batches = joined_and_packed(spools)
    if is_large and workspace.pool:
        workspace.pool.check()
        work = partial(_in_pool, settings, lists)
        yield from workspace.pool.run(None, work, batches, workspace.folder / "shared", True)
    elif is_large and budget.loading_threads > 1:
        helpers = budget.loading_threads - 1  # This thread stores what they have cut.
        talliers = [Tallier(settings, lists, budget) for _ in range(helpers)]
        yield from in_order([tallier.at_once for tallier in talliers], batches)
    else:
        yield from map(Tallier(settings, lists, budget).as_needed, batches)


def _in_pool(
    settings: TextSettings, lists: dict[str, WordList], store: Store, batch: PackedBatch
) -> Tallies:
    return store.remember("tallier", lambda: Tallier(settings, lists, store.budget)).at_once(batch)
