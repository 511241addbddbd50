"""A table of word pairs as kernels read it: in memory if it fits, and else in a mapped file."""

import mmap
import tempfile
from collections.abc import Iterable

import numpy as np

from smtdb._arrays import NULL, Array, changes
from smtdb._em.cells import CodedPairs, distinct
from smtdb._em.occurrences import RowRanges, WordTokens, gather
from smtdb._store.engine import Store

NO_ROW = -1

_ROWS_AT_ONCE = 500_000
_FEW_CELLS = 100_000
_ID_BYTES = 4
_BYTES_AT_ONCE = 1 << 20

Pieces = Iterable[dict[str, Array]]  # Of f, e and p. Each has all the rows of its words f.


class PairRows:
    """A table of word pairs, which threads may share.

    The rows of word f are e[first[f]:end[f]], and likewise in p.
    """

    def __init__(self, store: Store, size: int, kind: type, pieces: Pieces) -> None:
        """`size` is the number of rows, and `kind` the type of p."""
        self._kind = kind
        p_bytes = size * np.dtype(kind).itemsize
        all_bytes = p_bytes + size * _ID_BYTES
        self._file = None if store.claim(all_bytes) else _mapped_file(store, all_bytes)
        room = self._file or np.empty(all_bytes, np.uint8)
        self._p: Array = np.frombuffer(room, kind, size)
        self._e = np.frombuffer(room, np.int32, size, offset=p_bytes)
        # The last entry has no rows, and stands for every word beyond it.
        self._first = np.zeros(1, np.int64)
        self._end = np.zeros(1, np.int64)
        self._largest_e = 0
        self._size = 0
        for piece in pieces:
            if len(piece["f"]):
                self._add(**piece)

    def _add(self, f: Array, e: Array, p: Array) -> None:
        if (f[1:] < f[:-1]).any():
            order = np.argsort(f)
            f = f[order]
            e = e[order]
            p = p[order]
        missing_entries = int(f[-1]) + 2 - len(self._first)
        if missing_entries > 0:
            self._first = np.pad(self._first, (0, missing_entries))
            self._end = np.pad(self._end, (0, missing_entries))
        first = changes(f)
        self._first[f[first]] = self._size + first
        self._end[f[first]] = self._size + np.append(first[1:], len(f))
        rows = slice(self._size, self._size + len(f))
        self._e[rows] = e
        self._p[rows] = p
        self._largest_e = max(self._largest_e, int(e.max()))
        self._size += len(f)
        self._release()

    def _release(self) -> None:
        """The system keeps the pages at hand if it has room, but they no longer count as ours."""
        if self._file and hasattr(mmap, "MADV_DONTNEED"):
            self._file.madvise(mmap.MADV_DONTNEED)

    def of_cells(self, pairs: CodedPairs, floor: float, tokens: WordTokens | None = None) -> Array:
        """Each cell's p, or `floor` if that is more."""
        tokens = tokens or WordTokens.of(pairs)
        out: Array = np.empty(pairs.cell_count(), self._kind)
        largest_e = max(self._largest_e, pairs.given.values.max())
        by_e: Array = np.full(largest_e + 1, floor, self._kind)
        entries = np.minimum(tokens.words, len(self._first) - 1)
        first = self._first[entries]
        end = self._end[entries]
        for some in self._windows(first):
            rows = RowRanges(first[some], end[some], self._e, self._p)
            gather(pairs, tokens._replace(words=tokens.words[some]), rows, by_e, out)
            self._release()
        return out

    def _windows(self, first_rows: Array) -> list[Array]:
        """Words in the order of their rows; for a file, in groups whose rows lie close together."""
        order = np.argsort(first_rows)
        if not self._file:
            return [order]
        window = first_rows[order] // (2 * _ROWS_AT_ONCE)
        return np.split(order, changes(window)[1:])


def _mapped_file(store: Store, size: int) -> mmap.mmap:
    with tempfile.TemporaryFile(dir=store.scratch) as file:
        # Written, since a mapped page that finds the disk full would end the process.
        for written in range(0, size, _BYTES_AT_ONCE):
            file.write(bytes(min(_BYTES_AT_ONCE, size - written)))
        file.flush()
        return mmap.mmap(file.fileno(), size)


class PairTable:
    """A saved model's table. It is read whole, unless all that is wanted is one small batch."""

    def __init__(
        self, store: Store, model_id: int, table: str = "t", kind: type = np.float64
    ) -> None:
        self._store = store
        self._kind = kind
        self._parameters = {"model_id": model_id, "table": f"model.coded.{table}"}
        self._memo_key = (table, model_id, kind)

    def of_cells(self, pairs: CodedPairs, floor: float, tokens: WordTokens | None = None) -> Array:
        used_key = (self._memo_key, "used")
        is_first_use = used_key not in self._store.memo
        self._store.memo[used_key] = True
        if is_first_use and pairs.cell_count() < _FEW_CELLS:
            rows = self._rows_for(pairs)
        else:
            rows = self._store.remember(self._memo_key, self._all_rows)
        return rows.of_cells(pairs, floor, tokens)

    def _rows_for(self, pairs: CodedPairs) -> PairRows:
        store = self._store
        f = distinct(pairs.generated.values)
        e = np.append(distinct(pairs.given.values), np.int32(NULL))
        with store.given("batch_generated", f=f), store.given("batch_given", e=e):
            piece = store.arrays("align/pair_rows", **self._parameters)
        return PairRows(store, len(piece["f"]), self._kind, [piece])

    def _all_rows(self) -> PairRows:
        store = self._store
        ranges = store.rows("align/pair_ranges", rows=_ROWS_AT_ONCE, **self._parameters)
        pieces = (
            store.arrays("align/pair_range", first=first, last=last, **self._parameters)
            for first, last, _ in ranges
        )
        return PairRows(store, sum(size for _, _, size in ranges), self._kind, pieces)


def rows_of_cells(pairs: CodedPairs, f: Array, e: Array) -> Array:
    """Each cell's place among these rows, or NO_ROW. The rows of each f must lie together."""
    tokens = WordTokens.of(pairs)
    largest_f = max(tokens.words[-1], f.max(initial=0))
    first = np.zeros(largest_f + 1, np.int64)
    end = np.zeros(largest_f + 1, np.int64)
    bounds = np.append(changes(f), len(f))
    first[f[bounds[:-1]]] = bounds[:-1]
    end[f[bounds[:-1]]] = bounds[1:]
    rows = RowRanges(first[tokens.words], end[tokens.words], e, np.arange(len(f), dtype=np.int32))
    largest_e = max(e.max(initial=0), pairs.given.values.max())
    row_of_cell = np.empty(pairs.cell_count(), np.int32)
    gather(pairs, tokens, rows, np.full(largest_e + 1, NO_ROW, np.int32), row_of_cell)
    return row_of_cell
