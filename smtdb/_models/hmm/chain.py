"""One direction of the HMM on one pair: transitions, forward-backward and Viterbi.

Each generated word i comes from a given position j or from NULL, which leaves the position as it
was. So the state after i is the last real position: from 0 to l - 1, or l while there is none. The
next real position depends on the jump from there, and on the class of the word there.

A loop over j in steps of LANES works on a vector of positions at a time.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._intrinsics import LANES, Vector, add_product, load, load_some, spread, store, total
from smtdb._kernel import inline, inner_kernel

# Rows of a jump table: into the sentence, out of it, and from any word. Each frequent word has a
# row after these.
FIRST, LAST, OTHER = range(3)
_BACK, _NEAR, _AHEAD = range(3)  # Rows of Jumps.zones.

# Rows of Chain.vectors.
_END = 0  # For each state, the probability of ending the sentence there.
_BETA = 1  # For each state, that of the words still to come.
_SCALE = 2  # For each word, 1 / p(word | the words before it).
_REAL = 3  # 1 for each position of the sentence, and 0 after them.
NULL_T = 4  # For each word, t(f_i | NULL). The caller fills it in.
ROW = 5  # For each position, its row of the jump table. The caller fills it in.

_TINY = np.float32(1e-18)  # Keeps 32-bit floats away from underflow, which is slow.
_LEAST_PRODUCT = 1e-200  # Of probabilities, before it goes into their logarithm.
_FROM_NULL = -1


class Chain(NamedTuple):
    """Room to work on any pair up to some length."""

    vectors: Array
    move: Array  # move[a, j]: the probability of going from state a to position j.
    back: Array  # The same at [j, a].
    alpha: Array  # alpha[i, a]: that of being in state a before word i, given the words so far.
    # onward[i, j]: going forward, that of reaching j with word i; and going back, that of word i
    # and those after it, from j.
    onward: Array

    @classmethod
    def up_to(cls, length: int) -> "Chain":
        vectors = matrix(length, rows=ROW + 1)
        return cls(vectors, matrix(length), matrix(length), matrix(length), matrix(length))


def matrix(length: int, rows: int = 0) -> Array:
    """A matrix with room for a whole vector at position `length`; by default, as many rows."""
    columns = (length // LANES + 1) * LANES
    return np.zeros((rows or length + 4, columns), np.float32)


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
        last = table.shape[1] - 1
        columns = np.clip(np.arange(-LANES, last + 1 + LANES), 0, last)
        p = np.ascontiguousarray(table[:, columns], np.float32)
        is_back = columns == 0
        is_ahead = columns == last
        zones = np.array([is_back, ~is_back & ~is_ahead, is_ahead], np.float32)
        counts = np.zeros_like(p if is_counted else p[:0])
        return cls(p, zones, counts, p_null, uniform_share)

    def counted(self) -> Array:
        """The counts of the jumps, with the repeated columns added up."""
        first_columns = [0, *range(LANES + 1, self.p.shape[1] - LANES)]
        return np.add.reduceat(self.counts.astype(float), first_columns, axis=1)


@inline
def _longest(jumps: Jumps) -> int:
    return int(jumps.p.shape[1] // 2 - LANES)


@inline
def _column(jump: int, longest: int) -> int:
    return min(max(jump + longest + LANES, 0), 2 * longest + LANES)


@inline
def _position(state: int, l: int) -> int:
    """The position from which a state jumps.

    Before any real position, that is just before the sentence.
    """
    return state if state < l else -1


@inner_kernel
def set_moves(chain: Chain, jumps: Jumps, l: int) -> None:
    vectors = chain.vectors
    move = chain.move
    zones = jumps.zones
    longest = _longest(jumps)
    p_linked = np.float32(1 - jumps.p_null)
    uniform = np.float32(jumps.uniform_share / l)
    vectors[ROW, l] = FIRST
    for j in range((l // LANES + 1) * LANES):
        vectors[_REAL, j] = j < l
        vectors[_END, j] = 0
    for a in range(l + 1):
        row = int(vectors[ROW, a])
        here = _position(a, l)
        # The positions that are a longest jump away, or more, share its probability.
        back_share = np.float32(1) / np.float32(max(here + 1 - longest, 1))
        ahead_share = np.float32(1) / np.float32(max(l - here - longest, 1))
        summed = spread(0.0)
        for j in range(0, l + 1, LANES):
            at = _column(j - here, longest)
            share = load(zones, _NEAR, at) + load(zones, _BACK, at) * back_share
            share = share + load(zones, _AHEAD, at) * ahead_share
            weight = share * load(jumps.p, row, at) * load(vectors, _REAL, j)
            store(move, a, j, weight)
            summed = summed + weight
        scale = np.float32(1 - jumps.uniform_share) / total(summed)
        for j in range(0, l + 1, LANES):
            smoothed = load(move, a, j) * scale + load(vectors, _REAL, j) * uniform
            store(move, a, j, smoothed * p_linked)
        sharing = np.float32(l + 2 - longest if l - here >= longest else 1)
        vectors[_END, a] = jumps.p[LAST, _column(l - here, longest)] / sharing + uniform


@inner_kernel
def transpose(source: Array, target: Array, rows: int, columns: int) -> None:
    for j in range(np.uint64(columns)):
        for i in range(np.uint64(rows)):
            target[j, i] = source[i, j]


@inline
def _weighted_sum(weights: Array, rows: Array, size: int, j: int) -> Vector:
    """The weighted sum of the first `size` rows, in the columns from j on.

    Two sums can be added to at once.
    """
    even = spread(0.0)
    odd = spread(0.0)
    for k in range(0, size - 1, 2):
        even = add_product(even, load(rows, k, j), weights[np.uint64(k)])
        odd = add_product(odd, load(rows, k + 1, j), weights[np.uint64(k + 1)])
    if size % 2:
        even = add_product(even, load(rows, size - 1, j), weights[np.uint64(size - 1)])
    return even + odd


@inner_kernel
def forward_backward(chain: Chain, jumps: Jumps, t: Array, m: int, l: int) -> float:
    """Replace t[i, j] = t(f_i | e_j) with its posterior, and return log p(f | e)."""
    is_counted = len(jumps.counts) > 0
    log_probability = _forward(chain, jumps, t, m, l)
    if is_counted:
        _count_endings(chain, jumps, m, l)
    _backward(chain, jumps, t, m, l)
    if is_counted:
        _count_jumps(chain, jumps, m, l)
    return log_probability


@inline
def _forward(chain: Chain, jumps: Jumps, t: Array, m: int, l: int) -> float:
    """Fill in alpha, and beta after the last word. Returns log p(f | e)."""
    vectors, move, _, alpha, onward = chain
    log_probability = 0.0
    probability = 1.0  # The factors that are not yet in that.
    for j in range(0, l + 1, LANES):
        store(alpha, 0, j, spread(0.0))
    alpha[0, l] = 1
    for i in range(m):
        stay = vectors[NULL_T, i] * np.float32(jumps.p_null)
        summed = spread(0.0)
        for j in range(0, l + 1, LANES):
            arrived = _weighted_sum(alpha[i], move, l + 1, j) * load(t, i, j)
            store(onward, i, j, arrived)
            summed = summed + arrived
        z = total(summed) + stay
        scale = np.float32(1) / z
        vectors[_SCALE, i] = scale
        for j in range(0, l + 1, LANES):
            store(alpha, i + 1, j, (load(alpha, i, j) * stay + load(onward, i, j)) * scale + _TINY)
        probability *= z
        if probability < _LEAST_PRODUCT:
            log_probability += np.log(probability)
            probability = 1.0
    summed = spread(0.0)
    for j in range(0, l + 1, LANES):
        summed = summed + load(vectors, _END, j) * load(alpha, m, j)
    ending = total(summed)
    for j in range(0, l + 1, LANES):
        store(vectors, _BETA, j, load(vectors, _END, j) / ending)
    return float(log_probability + np.log(probability * ending))


@inline
def _backward(chain: Chain, jumps: Jumps, t: Array, m: int, l: int) -> None:
    vectors, move, back, _, onward = chain
    transpose(move, back, l + 1, l)
    for i in range(m - 1, -1, -1):
        scale = vectors[_SCALE, i]
        for j in range(0, l + 1, LANES):
            beta = load_some(vectors, _BETA, j, l - j) * scale
            emission = load(t, i, j)
            store(t, i, j, load(onward, i, j) * beta)
            store(onward, i, j, emission * beta)
        stay = vectors[NULL_T, i] * np.float32(jumps.p_null) * scale
        for a in range(0, l + 1, LANES):
            beta = _weighted_sum(onward[i], back, l, a) + load(vectors, _BETA, a) * stay
            store(vectors, _BETA, a, beta + _TINY)


@inline
def _count_endings(chain: Chain, jumps: Jumps, m: int, l: int) -> None:
    for a in range(l + 1):
        column = _column(l - _position(a, l), _longest(jumps))
        jumps.counts[LAST, column] += chain.alpha[m, a] * chain.vectors[_BETA, a]


@inline
def _count_jumps(chain: Chain, jumps: Jumps, m: int, l: int) -> None:
    counts = jumps.counts
    for a in range(l + 1):
        row = int(chain.vectors[ROW, a])
        for j in range(0, l, LANES):
            at = _column(j - _position(a, l), _longest(jumps))
            around = _weighted_sum(chain.alpha[:, a], chain.onward, m, j)
            store(
                counts, row, at, add_product(load(counts, row, at), around, load(chain.move, a, j))
            )


@inner_kernel
def viterbi(chain: Chain, jumps: Jumps, t: Array, m: int, l: int, best: Array) -> None:
    """Fill best[i] with each word's position, from 1, in the likeliest alignment; 0 is NULL."""
    vectors = chain.vectors
    score = chain.alpha  # Of the best path to each state.
    came_from = chain.onward
    for a in range(l + 1):
        score[0, a] = a == l
    for i in range(m):
        top = np.float32(0)
        for j in range(l + 1):
            origin, arrived = _best_move(score[i], chain.move, j, l)
            score[i + 1, j] = score[i, j] * vectors[NULL_T, i] * np.float32(jumps.p_null)
            came_from[i, j] = _FROM_NULL
            if arrived * t[i, j] > score[i + 1, j]:
                score[i + 1, j] = arrived * t[i, j]
                came_from[i, j] = origin
            top = max(top, score[i + 1, j])
        for a in range(l + 1):
            score[i + 1, a] = score[i + 1, a] / top if score[i + 1, a] > top * _TINY else 0
    state = l
    for a in range(l):
        if score[m, a] * vectors[_END, a] > score[m, state] * vectors[_END, state]:
            state = a
    for i in range(m - 1, -1, -1):
        if came_from[i, state] == _FROM_NULL:
            best[i] = 0
        else:
            best[i] = state + 1
            state = int(came_from[i, state])


@inline
def _best_move(score: Array, move: Array, j: int, l: int) -> tuple[int, float]:
    """The state from which position j is best reached, and the score on arriving."""
    origin = l
    arrived = score[l] * move[l, j]
    for a in range(l):
        if score[a] * move[a, j] > arrived:
            origin = a
            arrived = score[a] * move[a, j]
    return origin, arrived
