"""A table of word pairs as kernels read it: in memory if it fits, and else in a mapped file.

Cells are visited word by word: a generated word's rows are spread over an array as long as the
other vocabulary, and all its cells read from there. That needs no hash table.
"""

import mmap
import tempfile
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from smtdb._arrays import NULL, Array
from smtdb._em.cells import Pairs, distinct
from smtdb._kernel import inner_kernel
from smtdb._store.engine import Store

_ROWS_AT_ONCE = 500_000
_FEW_CELLS = 100_000

Pieces = Iterable[dict[str, Array]]  # Of f, e and p. Each has all the rows of its words f.


class Chains(NamedTuple):
    """Where each generated word of a batch occurs: `last` by word, then `before` by token."""

    words: Array
    last: Array
    before: Array
    pair_of_token: Array

    @classmethod
    def of(cls, pairs: Pairs) -> "Chains":
        ids = pairs.generated.values
        words = distinct(ids)
        last, before = np.full(words[-1] + 1, -1, np.int32), np.empty(len(ids), np.int32)
        _chain(ids, last, before)
        return cls(words, last, before, pairs.generated.owners())


class Rows:
    """Those of word f are e[first[f]:end[f]], and likewise p. Threads may share them."""

    def __init__(self, store: Store, size: int, kind: type, pieces: Pieces) -> None:
        self.kind, width = kind, np.dtype(kind).itemsize
        self._file = None if store.claim(size * (4 + width)) else _mapped(store, size * (4 + width))
        room = self._file or np.empty(size * (4 + width), np.uint8)
        self._p: Array = np.frombuffer(room, kind, size)
        self._e = np.frombuffer(room, np.int32, size, size * width)
        self._bounds, self._partners, done = np.zeros((2, 1), np.int64), 1, 0
        for piece in (piece for piece in pieces if len(piece["f"])):
            f, e, p = piece["f"], piece["e"], piece["p"]
            if (f[1:] < f[:-1]).any():
                order = np.argsort(f)
                f, e, p = f[order], e[order], p[order]
            first = np.flatnonzero(np.diff(f, prepend=-1))
            if (more := int(f[-1]) + 2 - self._bounds.shape[1]) > 0:
                self._bounds = np.pad(self._bounds, ((0, 0), (0, more)))
            self._bounds[:, f[first]] = done + first, done + np.append(first[1:], len(f))
            self._e[done : done + len(f)], self._p[done : done + len(f)] = e, p
            self._partners, done = max(self._partners, int(e.max()) + 1), done + len(f)
            self._release()

    def _release(self) -> None:
        """The system keeps the pages at hand if it has room, but they no longer count as ours."""
        if self._file and hasattr(mmap, "MADV_DONTNEED"):
            self._file.madvise(mmap.MADV_DONTNEED)

    def of_cells(self, pairs: Pairs, floor: float, chains: Chains | None = None) -> Array:
        chains = chains or Chains.of(pairs)
        out: Array = np.empty(pairs.first_cell[-1], self.kind)
        dense: Array = np.full(max(self._partners, pairs.given.values.max() + 1), floor, self.kind)
        first, end = self._bounds[:, np.minimum(chains.words, self._bounds.shape[1] - 1)]
        order = np.argsort(first)
        window = first[order] // (2 * _ROWS_AT_ONCE) * bool(self._file)
        for some in np.split(order, np.flatnonzero(np.diff(window)) + 1):
            own = chains._replace(words=chains.words[some])
            _gather(pairs, own, first[some], end[some], self._e, self._p, dense, out)
            self._release()
        return out


def _mapped(store: Store, size: int) -> mmap.mmap:
    with tempfile.TemporaryFile(dir=store.scratch) as file:
        # Written, since a mapped page that finds the disk full would end the process.
        file.writelines(bytes(min(1 << 20, size - done)) for done in range(0, size, 1 << 20))
        file.flush()
        return mmap.mmap(file.fileno(), size)


class PairTable:
    """A saved model's table. It is read whole, unless all that is wanted is one small batch."""

    def __init__(
        self, store: Store, model_id: int, table: str = "t", kind: type = np.float64
    ) -> None:
        self._store, self._keys = store, {"model_id": model_id, "table": f"model.coded.{table}"}
        self._kind, self._name = kind, (table, model_id, kind)

    def of_cells(self, pairs: Pairs, floor: float, chains: Chains | None = None) -> Array:
        store, is_first = self._store, (self._name, "used") not in self._store.memo
        store.memo[self._name, "used"] = True
        if is_first and pairs.first_cell[-1] < _FEW_CELLS:
            with (
                store.given("batch_generated", f=distinct(pairs.generated.values)),
                store.given(
                    "batch_given", e=np.append(distinct(pairs.given.values), np.int32(NULL))
                ),
            ):
                piece = store.arrays("align/pair_rows", **self._keys)
            return Rows(store, len(piece["f"]), self._kind, [piece]).of_cells(pairs, floor, chains)
        return store.remember(self._name, self._read).of_cells(pairs, floor, chains)

    def _read(self) -> Rows:
        ranges = self._store.rows("align/pair_ranges", rows=_ROWS_AT_ONCE, **self._keys)
        pieces = (
            self._store.arrays("align/pair_range", first=first, last=last, **self._keys)
            for first, last, _ in ranges
        )
        return Rows(self._store, sum(size for *_, size in ranges), self._kind, pieces)


def summed(
    chains: Chains, end: Array, partner: Array, counts: Array, least: float
) -> dict[str, Array]:
    """Add up the counts of each pair of words, and keep the sums above `least`.

    Generated token i has the partners and counts from end[i] to end[i + 1].
    """
    f, e, count = (np.empty(len(counts), kind) for kind in (np.int32, np.int32, np.float32))
    dense = np.zeros(partner.max(initial=0) + 1)
    size = _sum(chains, end, partner, counts, least, dense, f, e, count)
    return {"f": f[:size].copy(), "e": e[:size].copy(), "count": count[:size].copy()}


@inner_kernel
def _chain(ids: Array, last: Array, before: Array) -> None:
    for token in range(len(ids)):
        before[token], last[ids[token]] = last[ids[token]], token


@inner_kernel
def _gather(
    pairs: Pairs,
    chains: Chains,
    first: Array,
    end: Array,
    e: Array,
    p: Array,
    dense: Array,
    out: Array,
) -> None:
    # Unsigned indices spare each access a test for negative ones.
    given, given_start, floor, u = pairs.given.values, pairs.given.start, dense[NULL], np.uint64
    for n in range(len(chains.words)):
        for row in range(u(first[n]), u(end[n])):
            dense[np.uint32(e[row])] = p[row] if p[row] > floor else floor  # Also for a NaN.
        token = chains.last[chains.words[n]]
        while token >= 0:
            k = chains.pair_of_token[token]
            start, l = u(given_start[k]), given_start[k + 1] - given_start[k]
            cell = u(pairs.first_cell[k] + (token - pairs.generated.start[k]) * (l + 1))
            out[cell] = dense[NULL]
            for j in range(u(l)):
                out[cell + u(1) + j] = dense[np.uint32(given[start + j])]
            token = chains.before[token]
        for row in range(u(first[n]), u(end[n])):
            dense[np.uint32(e[row])] = floor


@inner_kernel
def _sum(
    chains: Chains,
    end: Array,
    partner: Array,
    counts: Array,
    least: float,
    dense: Array,
    f: Array,
    e: Array,
    count: Array,
) -> int:
    size = 0
    for word in chains.words:
        token, met = chains.last[word], size
        while token >= 0:
            for k in range(end[token], end[token + 1]):
                e[met], met = partner[k], met + (dense[partner[k]] == 0)
                dense[partner[k]] += counts[k]
            token = chains.before[token]
        for k in range(size, met):
            own = e[k]
            f[size], e[size], count[size] = word, own, dense[own]
            size, dense[own] = size + (dense[own] > least), 0
    return size
