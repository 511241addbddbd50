"""One direction of the HMM on one pair: transitions, forward-backward and Viterbi.

Each generated word i comes from a given position j or from NULL, which leaves the position as it
was. So the state after i is the last real position: from 0 to l - 1, or l while there is none. The
next real position depends on the jump from there, and on the class of the word there.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._intrinsics import LANES, Vector, add_product, load, load_some, spread, store, total
from smtdb._kernel import inline, inner_kernel

FIRST, LAST, OTHER = range(3)  # Rows of a jump table. Each frequent word has one after these.
_BACK, _NEAR, _AHEAD = range(3)
_END, _BETA, _SCALE, _REAL, NULL_T, ROW = range(6)  # Rows of Chain.vectors.
_TINY = np.float32(1e-18)  # Keeps 32-bit floats away from underflow, which is slow.


class Chain(NamedTuple):
    """Room to work on any pair up to some length."""

    # Its user fills in NULL_T, t(f_i | NULL), and ROW, each position's row of the jump table.
    vectors: Array
    move: Array  # move[a, j]: the probability of going from state a to position j.
    back: Array  # The same at [j, a].
    alpha: Array  # alpha[i, a]: that of being in state a before word i, given the words so far.
    onward: Array

    @classmethod
    def up_to(cls, length: int) -> "Chain":
        return cls(matrix(length, 6), *(matrix(length) for _ in range(4)))


def matrix(length: int, rows: int = 0) -> Array:
    return np.zeros((rows or length + 4, (length // LANES + 1) * LANES), np.float32)


class Jumps(NamedTuple):
    """A column for each jump up to the longest, which longer ones share. The outer columns are
    repeated, so that a vector can be loaded from wherever a state is."""

    p: Array
    zones: Array  # 1 in the columns that are _BACK, _NEAR or _AHEAD.
    counts: Array  # Expected jumps are added to it, unless it is empty.
    p_null: float
    uniform_share: float

    @classmethod
    def of(cls, table: Array, p_null: float, uniform_share: float, is_counted: bool) -> "Jumps":
        columns = np.clip(np.arange(-LANES, table.shape[1] + LANES), 0, table.shape[1] - 1)
        zone = np.sign(columns) + (columns == table.shape[1] - 1)
        p, zones = (
            np.ascontiguousarray(x, np.float32) for x in (table[:, columns], np.eye(3)[:, zone])
        )
        return cls(p, zones, np.zeros_like(p[: len(p) * is_counted]), p_null, uniform_share)

    def counted(self) -> Array:
        first = [0, *range(LANES + 1, self.p.shape[1] - LANES)]
        return np.add.reduceat(self.counts.astype(float), first, axis=1)


@inline
def _column(jump: int, longest: int) -> int:
    return min(max(jump + longest + LANES, 0), 2 * longest + LANES)


@inner_kernel
def set_moves(chain: Chain, jumps: Jumps, l: int) -> None:
    vectors, move, p, zones = chain.vectors, chain.move, jumps.p, jumps.zones
    longest, linked = p.shape[1] // 2 - LANES, np.float32(1 - jumps.p_null)
    uniform, vectors[ROW, l] = np.float32(jumps.uniform_share / l), FIRST
    for j in range((l // LANES + 1) * LANES):
        vectors[_REAL, j], vectors[_END, j] = j < l, 0
    for a in range(l + 1):
        row, here, summed = int(vectors[ROW, a]), a if a < l else -1, spread(0.0)
        # The positions that are a longest jump away, or more, share its probability.
        back = np.float32(1) / np.float32(max(here + 1 - longest, 1))
        ahead = np.float32(1) / np.float32(max(l - here - longest, 1))
        for j in range(0, l + 1, LANES):
            at = _column(j - here, longest)
            share = load(zones, _NEAR, at) + load(zones, _BACK, at) * back
            own = (share + load(zones, _AHEAD, at) * ahead) * load(p, row, at)
            store(move, a, j, own := own * load(vectors, _REAL, j))
            summed = summed + own
        scale = np.float32(1 - jumps.uniform_share) / total(summed)
        for j in range(0, l + 1, LANES):
            store(
                move, a, j, (load(move, a, j) * scale + load(vectors, _REAL, j) * uniform) * linked
            )
        sharing = np.float32(l + 2 - longest if l - here >= longest else 1)
        vectors[_END, a] = p[LAST, _column(l - here, longest)] / sharing + uniform


@inner_kernel
def transpose(source: Array, target: Array, rows: int, columns: int) -> None:
    for j in range(np.uint64(columns)):
        for i in range(np.uint64(rows)):
            target[j, i] = source[i, j]


@inline
def _times(weights: Array, r: int, c: int, down: int, size: int, rows: Array, j: int) -> Vector:
    """Some columns of a weighted sum of rows. The weights lie along a row, or `down` a column."""
    u, even, odd = np.uint64, spread(0.0), spread(0.0)
    for k in range(0, size - 1, 2):
        first = weights[u(r + down * k), u(c + (1 - down) * k)]
        second = weights[u(r + down * (k + 1)), u(c + (1 - down) * (k + 1))]
        even = add_product(even, load(rows, k, j), first)
        odd = add_product(odd, load(rows, k + 1, j), second)
    if size % 2:
        last = weights[u(r + down * (size - 1)), u(c + (1 - down) * (size - 1))]
        even = add_product(even, load(rows, size - 1, j), last)
    return even + odd


@inner_kernel
def forward_backward(chain: Chain, jumps: Jumps, t: Array, m: int, l: int) -> float:
    """Replace t[i, j] = t(f_i | e_j) with its posterior, and return log p(f | e)."""
    vectors, move, back, alpha, onward = chain
    p_null, log_probability, probability = np.float32(jumps.p_null), 0.0, 1.0
    for j in range(0, l + 1, LANES):
        store(alpha, 0, j, spread(0.0))
    alpha[0, l] = 1
    for i in range(m):
        summed, stay = spread(0.0), vectors[NULL_T, i] * p_null
        for j in range(0, l + 1, LANES):
            arrived = _times(alpha, i, 0, 0, l + 1, move, j) * load(t, i, j)
            store(onward, i, j, arrived)
            summed = summed + arrived
        z = total(summed) + stay
        vectors[_SCALE, i] = scale = np.float32(1) / z
        for j in range(0, l + 1, LANES):
            store(alpha, i + 1, j, (load(alpha, i, j) * stay + load(onward, i, j)) * scale + _TINY)
        if (probability := probability * z) < 1e-200:
            log_probability, probability = log_probability + np.log(probability), 1.0

    transpose(move, back, l + 1, l)
    summed = spread(0.0)
    for j in range(0, l + 1, LANES):
        summed = summed + load(vectors, _END, j) * load(alpha, m, j)
    ending = total(summed)
    for j in range(0, l + 1, LANES):
        store(vectors, _BETA, j, load(vectors, _END, j) / ending)
    counts, longest = jumps.counts, jumps.p.shape[1] // 2 - LANES
    for a in range(l + 1 if len(counts) else 0):
        counts[LAST, _column(l - a if a < l else l + 1, longest)] += alpha[m, a] * vectors[_BETA, a]
    for i in range(m - 1, -1, -1):
        scale = vectors[_SCALE, i]
        for j in range(0, l + 1, LANES):
            beta, own = load_some(vectors, _BETA, j, l - j) * scale, load(t, i, j)
            store(t, i, j, load(onward, i, j) * beta)
            store(onward, i, j, own * beta)
        kept = vectors[NULL_T, i] * p_null * scale
        for j in range(0, l + 1, LANES):
            beta = _times(onward, i, 0, 0, l, back, j) + load(vectors, _BETA, j) * kept
            store(vectors, _BETA, j, beta + _TINY)
    for a in range(l + 1 if len(counts) else 0):
        row, here = int(vectors[ROW, a]), a if a < l else -1
        for j in range(0, l, LANES):
            taken, at = _times(alpha, 0, a, 1, m, onward, j), _column(j - here, longest)
            store(counts, row, at, add_product(load(counts, row, at), taken, load(move, a, j)))
    return float(log_probability + np.log(probability * ending))


@inner_kernel
def viterbi(chain: Chain, jumps: Jumps, t: Array, m: int, l: int, best: Array) -> None:
    """Fill best[i] with each word's position, from 1, in the likeliest alignment; 0 is NULL."""
    vectors, move, score, came_from = chain.vectors, chain.move, chain.alpha, chain.onward
    for a in range(l + 1):
        score[0, a] = a == l
    for i in range(m):
        top = np.float32(0)
        for j in range(l + 1):
            score[i + 1, j] = score[i, j] * vectors[NULL_T, i] * np.float32(jumps.p_null)
            came_from[i, j], arrived, origin = -1, score[i, l] * move[l, j], l  # -1 is for NULL.
            for a in range(l):
                if score[i, a] * move[a, j] > arrived:
                    arrived, origin = score[i, a] * move[a, j], a
            if arrived * t[i, j] > score[i + 1, j]:
                score[i + 1, j], came_from[i, j] = arrived * t[i, j], origin
            top = max(top, score[i + 1, j])
        for a in range(l + 1):
            score[i + 1, a] = score[i + 1, a] / top if score[i + 1, a] > top * _TINY else 0
    state = l
    for a in range(l):
        if score[m, a] * vectors[_END, a] > score[m, state] * vectors[_END, state]:
            state = a
    for i in range(m - 1, -1, -1):
        best[i] = 0 if came_from[i, state] < 0 else state + 1
        state = state if came_from[i, state] < 0 else int(came_from[i, state])
