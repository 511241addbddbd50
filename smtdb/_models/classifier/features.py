"""The kernel that finds a batch's likely links, describes each, and runs the network on it."""

from typing import Any, NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._em.cells import Pairs
from smtdb._intrinsics import LANES, add_product, larger, load, spread, total
from smtdb._kernel import inline, inner_kernel

UNITS = 2 * LANES  # The first is linear, and the rest are rectified.

HABITS = ("unlinked", "with_previous", "with_next", "several")
TRAITS = ("frequency", "length", "link_rate", *HABITS)
_PREVIOUS, _NEXT = TRAITS.index("with_previous"), TRAITS.index("with_next")
_AROUND = [f"{i:+d} {j:+d}" for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
_WAYS = ("previous source", "next source", "previous target", "next target")

# A saved classifier names its features, so a name must keep its meaning. "Joins the next source"
# is how unlinked the source word is, times how surely the next linked one has this target word.
FEATURES = (
    *("constant", "prior odds", "prior", "forward odds", "forward", "reverse odds", "reverse"),
    *("both", "rest of row", "rest of column", "both unlinked", "fills a gap"),
    *(f"prior {step}" for step in _AROUND),
    *(f"{verb} {way}" for way in _WAYS for verb in ("joins", "tends to join")),
    *(f"{side} {trait}" for trait in TRAITS for side in ("source", "target")),
    *("frequencies differ", "lengths differ"),
    *("count", "share of source", "share of target", "prefix count", "share of prefixes"),
)
# The rows of Batch.views, which come after the prior.
VIEWS = (
    *("encoder", "encoder odds", "encoder forward", "encoder forward odds", "encoder reverse"),
    *("encoder reverse odds", "cosine", "cosine below row", "cosine below column"),
)
WITH_ENCODER = (*FEATURES, *VIEWS, *(f"encoder {step}" for step in _AROUND))

_PRIOR, _ENCODER, _JOINS = range(3)  # Grids, with a margin of 1. Each of _WAYS has one.
_FADING = np.float32(0.8)  # For each unlinked word on the way.
_ONE, _ZERO, _SURE = np.float32(1), np.float32(0), np.float32(1e-4)


class Batch(NamedTuple):
    pairs: Pairs
    first_reverse: Array  # Each pair's first cell in `reverse`.
    forward: Array  # The HMM's posteriors.
    reverse: Array
    views: Array  # With an encoder, the prior and VIEWS, each laid out like `forward`.
    source: Array  # Each token's TRAITS.
    target: Array
    word_count: Array  # The HMM's, for each cell.
    prefix_count: Array
    source_words: Array  # Its WORD for each token.
    target_words: Array


class Network(NamedTuple):
    hidden: Array  # A row for each feature, and a column for each unit.
    output: Array  # A row of the units' weights, and a row of their least values.
    trust: float

    @classmethod
    def of(cls, hidden: Array, output: Array, trust: float) -> "Network":
        rows = np.array([output, np.append(-np.inf, np.zeros(UNITS - 1))], np.float32)
        return cls(np.ascontiguousarray(hidden, np.float32), rows, float(trust))


def _run(batch: Batch, network: Network, rows: Array, cells: Array) -> int:
    size = max(int(side.lengths().max()) for side in batch.pairs[:2]) + 2
    grids, sums = np.zeros((_JOINS + 4, size * size), np.float32), np.zeros((4, size), np.float32)
    return _visit(batch, network, grids, sums, rows, cells)


def describe(batch: Batch) -> tuple[Array, Array]:
    """The forward cell of each likely link, and a row of its features."""
    width = len(WITH_ENCODER if len(batch.views) else FEATURES)
    none = Network.of(np.zeros((0, UNITS)), np.zeros(UNITS), -1)
    size = _run(batch, none, np.empty((1, width), np.float32), np.zeros(0, np.int64))
    rows, cells = np.empty((size + 1, width), np.float32), np.empty(size, np.int64)
    _run(batch, none, rows, cells)
    return cells, rows[:size]


def decide(batch: Batch, network: Network) -> None:
    """Replace the posteriors of both directions with p(link)."""
    _run(batch, network, np.empty((1, len(WITH_ENCODER)), np.float32), np.zeros(0, np.int64))


@inline
def _odds(p: float) -> float:
    return float(np.log((p + _SURE) / (max(_ONE - p, _ZERO) + _SURE)) * np.float32(0.25))


@inner_kernel
def _lay_out(batch: Batch, k: int, m: int, l: int, grids: Array, sums: Array) -> None:
    """Fill in pair k's grids, the prior's sums by row and column, and what those lack of 1."""
    u, width, first = np.uint64, l + 2, batch.pairs.first_cell[k]
    for n in range(len(grids)):
        for at in range(u((m + 2) * width)):
            grids[n, at] = 0
    for j in range(l + 2):
        sums[1, j] = 0
    for i in range(1, m + 1):
        row, column, summed = first + (i - 1) * (l + 1), batch.first_reverse[k] + i - m - 1, _ZERO
        for j in range(1, l + 1):
            p = (batch.forward[u(row + j)] + batch.reverse[u(column + j * (m + 1))]) * np.float32(
                0.5
            )
            if len(batch.views):
                p, grids[_ENCODER, u(i * width + j)] = (
                    batch.views[0, u(row + j)],
                    batch.views[1, u(row + j)],
                )
            p = p if p > 1e-9 else _ZERO  # Underflow is slow.
            grids[_PRIOR, u(i * width + j)], summed = p, summed + p
            sums[1, u(j)] += p
        sums[0, i], sums[2, i] = summed, max(_ONE - summed, _ZERO)
    for j in range(1, l + 1):
        sums[3, j] = max(_ONE - sums[1, j], _ZERO)
    for way in range(4):
        side, back = way // 2, 1 - 2 * (way % 2)
        size, lines, along, across = (l, m, 1, width) if side else (m, l, width, 1)
        for n in range(2, size + 1):
            own = n if back > 0 else size + 1 - n
            fading = sums[2 + side, own - back] * _FADING
            fading = fading if fading > 0.01 else _ZERO
            for line in range(1, lines + 1):
                at = own * along + line * across
                beside = u(at - back * along)
                grids[_JOINS + way, u(at)] = (
                    grids[_PRIOR, beside] + fading * grids[_JOINS + way, beside]
                )


@inner_kernel
def _visit(
    batch: Batch, network: Network, grids: Array, sums: Array, rows: Array, cells: Array
) -> int:
    """With a negative trust, keep the rows that there is room for. Returns their number."""
    source, target, u, count = batch.pairs.generated.start, batch.pairs.given.start, np.uint64, 0
    forward, reverse, views, hidden = batch.forward, batch.reverse, batch.views, network.hidden
    for k in range(len(source) - 1):
        m, l = source[k + 1] - source[k], target[k + 1] - target[k]
        _lay_out(batch, k, m, l, grids, sums)
        width, first, first_reverse = l + 2, batch.pairs.first_cell[k], batch.first_reverse[k]
        for j in range(l if network.trust >= 0 else 0):
            reverse[first_reverse + j * (m + 1)] = 1
        for i in range(1, m + 1):
            row, f, free, linked = first + (i - 1) * (l + 1), source[k] + i - 1, sums[2, i], _ZERO
            for j in range(1, l + 1):
                at, null = i * width + j, u(first_reverse + (j - 1) * (m + 1))
                p, other = grids[_PRIOR, u(at)], sums[3, u(j)]
                joins = free * max(grids[_JOINS, u(at)], grids[_JOINS + 1, u(at)])
                joins = max(joins, other * max(grids[_JOINS + 2, u(at)], grids[_JOINS + 3, u(at)]))
                gap = max(grids[_PRIOR, u(at - width - 1)], grids[_PRIOR, u(at + width + 1)])
                gap *= free * other
                if network.trust != 0 and (p > 0.005 or joins > 0.08 or gap > 0.15):
                    r, e = u(min(count, len(rows) - 1)), target[k] + j - 1
                    a, b = forward[u(row + j)], reverse[null + u(i)]
                    rows[r, 0], rows[r, 1], rows[r, 2] = 1, _odds(p), p
                    rows[r, 3], rows[r, 4], rows[r, 5], rows[r, 6] = _odds(a), a, _odds(b), b
                    rows[r, 7], rows[r, 10], rows[r, 11] = a * b, free * other, gap
                    rows[r, 8], rows[r, 9] = min(sums[0, i] - p, 2), min(sums[1, j] - p, 2)
                    n = _note_around(grids, _PRIOR, at, width, rows, r, 12)
                    for way in range(4):
                        joins, habit = grids[_JOINS + way, u(at)], _NEXT if way % 2 else _PREVIOUS
                        tends = batch.source[u(f), habit] if way < 2 else batch.target[u(e), habit]
                        rows[r, n] = joins * (free if way < 2 else other)
                        rows[r, n + 1], n = joins * tends, n + 2
                    for t in range(len(TRAITS)):
                        rows[r, n], rows[r, n + 1] = batch.source[u(f), t], batch.target[u(e), t]
                        n += 2
                    for t in range(2):
                        rows[r, n], n = abs(batch.source[u(f), t] - batch.target[u(e), t]), n + 1
                    one, two = batch.source_words[u(f)], batch.target_words[u(e)]
                    c, by_prefix = batch.word_count[u(row + j)], batch.prefix_count[u(row + j)]
                    rows[r, n], rows[r, n + 3] = np.log(_ONE + c) / 2, np.log(_ONE + by_prefix) / 2
                    rows[r, n + 1], rows[r, n + 2] = c / (one.linked + 1), c / (two.linked + 1)
                    rows[r, n + 4] = 2 * by_prefix / (one.prefix_linked + two.prefix_linked + 1)
                    n += 5
                    if len(views):
                        for t in range(1, len(views)):
                            rows[r, n], n = views[t, u(row + j)], n + 1
                        _note_around(grids, _ENCODER, at, width, rows, r, n)
                    if count < len(cells):
                        cells[count] = row + j
                    low, high, count = spread(0.0), spread(0.0), count + 1
                    for t in range(len(hidden)):
                        low = add_product(low, load(hidden, t, 0), rows[r, u(t)])
                        high = add_product(high, load(hidden, t, LANES), rows[r, u(t)])
                    low = larger(low, load(network.output, 1, 0)) * load(network.output, 0, 0)
                    odds = total(low + larger(high, 0.0) * load(network.output, 0, LANES))
                    p += np.float32(network.trust) * (_ONE / (_ONE + np.exp(-odds)) - p)
                if network.trust >= 0:
                    forward[u(row + j)] = reverse[null + u(i)] = p
                    reverse[null], linked = max(reverse[null] - p, _ZERO), linked + p
            if network.trust >= 0:
                forward[row] = max(_ONE - linked, _ZERO)
    return count


@inline
def _note_around(grids: Array, grid: int, at: int, width: int, rows: Array, r: Any, n: int) -> int:
    for k in range(8):
        step = k + k // 4
        rows[r, n + k] = grids[grid, np.uint64(at + (step // 3 - 1) * width + step % 3 - 1)]
    return n + 8
