"""One direction of the HMM on one pair: transitions, forward-backward and Viterbi.

Each generated word i comes from a given position j or from NULL, which leaves the position as it
was. So the state after i is the last real position a, from 0 (none yet) to l. The next real
position depends on the jump from a, and on the class of the word there.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._intrinsics import LANES, multiply
from smtdb._kernel import inline, vector_kernel

FIRST, LAST, OTHER = range(3)  # Rows of a jump table. Each frequent word has one after these.
_TINY = np.float32(1e-18)  # Keeps 32-bit floats away from underflow, which is slow.


class Chain(NamedTuple):
    t: Array  # t[i, j]: t(f_i | e_j) for the real positions.
    t_null: Array  # t(f_i | NULL).
    p_null: np.float32
    row: Array  # The row of the jump table for each state.
    move: Array  # move[a, j]: the probability of going from state a to real position j + 1.
    end: Array  # The weight of ending in each state.


@inline
def _padded(size: int) -> int:
    return (size + LANES - 1) // LANES * LANES


@inline
def _bucket(jump: int, jumps: Array) -> int:
    """A jump table has a column for each jump up to the longest, which longer ones share."""
    longest = int(jumps.shape[1]) // 2
    return min(max(jump, -longest), longest) + longest


@vector_kernel
def chain(
    t: Array, t_null: Array, word_rows: Array, jumps: Array, p_null: float, uniform_share: float
) -> Chain:
    l, longest = t.shape[1], jumps.shape[1] // 2
    row, end = np.empty(l + 1, np.int32), np.empty(l + 1, np.float32)
    move = np.zeros((l + 1, _padded(l)), np.float32)
    for a in range(l + 1):
        row[a] = word_rows[a - 1] if a else FIRST
        # Positions before `near` and from `far` on are a longest jump away, or more.
        near, far = max(a - longest, 0), min(a + longest - 1, l)
        p, out = jumps[row[a]], move[a]
        back, ahead = p[0] / max(near, 1), p[-1] / max(l - far, 1)
        total = back * near + ahead * (l - far)
        for j in range(near, far):
            total += p[j + 1 - a + longest]
        scale, uniform = (
            (1 - p_null) * (1 - uniform_share) / total,
            (1 - p_null) * uniform_share / l,
        )
        for j in range(near):
            out[j] = back * scale + uniform
        for j in range(near, far):
            out[j] = p[j + 1 - a + longest] * scale + uniform
        for j in range(far, l):
            out[j] = ahead * scale + uniform
        sharing = l + 2 - longest if l + 1 - a >= longest else 1
        end[a] = jumps[LAST, _bucket(l + 1 - a, jumps)] / sharing + uniform_share / l
    return Chain(t, t_null, np.float32(p_null), row, move, end)


@vector_kernel
def forward_backward(model: Chain, posterior: Array, jump_counts: Array) -> float:
    """Fill posterior[i, j] for the real positions, and return log p(f | e).

    Expected jumps are added to `jump_counts`, unless that is empty.
    """
    t, t_null, move, end = model.t, model.t_null, model.move, model.end
    m, l = t.shape
    alpha = np.zeros((m + 1, l + 1), np.float32)  # Scaled so that each row sums to 1.
    scale, moved = np.empty(m, np.float32), np.empty(_padded(l + 1), np.float32)
    alpha[0, 0], log_probability = 1, 0.0
    for i in range(m):
        multiply(alpha[i], l + 1, move, moved)
        total = stay = t_null[i] * model.p_null
        for j in range(l):
            total += moved[j] * t[i, j]
        scale[i], log_probability = 1 / total, log_probability + np.log(total)
        inverse, kept = scale[i], stay * scale[i]
        alpha[i + 1, 0] = alpha[i, 0] * kept + _TINY
        for j in range(l):
            posterior[i, j] = moved[j] * t[i, j] * inverse
            alpha[i + 1, j + 1] = alpha[i, j + 1] * kept + posterior[i, j] + _TINY

    beta, ending = np.empty(l + 1, np.float32), np.float32(0)
    onward, back = np.zeros((m, _padded(l)), np.float32), np.zeros((l, len(moved)), np.float32)
    for a in range(l + 1):
        ending += end[a] * alpha[m, a]
        for j in range(l):
            back[j, a] = move[a, j]
    for a in range(l + 1):
        beta[a] = end[a] / ending
        if len(jump_counts):
            jump_counts[LAST, _bucket(l + 1 - a, jump_counts)] += alpha[m, a] * beta[a]
    for i in range(m - 1, -1, -1):
        inverse, kept = scale[i], t_null[i] * model.p_null * scale[i]
        for j in range(l):
            posterior[i, j] *= beta[j + 1]
            onward[i, j] = beta[j + 1] * t[i, j] * inverse
        multiply(onward[i], l, back, moved)
        for a in range(l + 1):
            beta[a] = beta[a] * kept + moved[a] + _TINY
    if len(jump_counts):
        _count_jumps(model, alpha, onward, jump_counts)
    return float(log_probability + np.log(ending))


@vector_kernel
def _count_jumps(model: Chain, alpha: Array, onward: Array, jump_counts: Array) -> None:
    (m, l), move, longest = model.t.shape, model.move, jump_counts.shape[1] // 2
    visits, taken = np.empty(m, np.float32), np.empty(_padded(l), np.float32)
    for a in range(l + 1):
        for i in range(m):
            visits[i] = alpha[i, a]
        multiply(visits, m, onward, taken)
        near, far = max(a - longest, 0), min(a + longest - 1, l)
        row, back, ahead = model.row[a], np.float32(0), np.float32(0)
        for j in range(near):
            back += taken[j] * move[a, j]
        for j in range(near, far):
            jump_counts[row, j + 1 - a + longest] += taken[j] * move[a, j]
        for j in range(far, l):
            ahead += taken[j] * move[a, j]
        jump_counts[row, 0] += back
        jump_counts[row, 2 * longest] += ahead


@vector_kernel
def viterbi(model: Chain, best: Array) -> None:
    """Fill best[i] with the position of each word in the likeliest alignment; 0 is NULL."""
    m, l = model.t.shape
    score, arrived = np.zeros(l + 1, np.float32), np.empty(l, np.float32)
    came_from = np.full((m, l + 1), -1, np.int32)  # -1: the word came from NULL.
    score[0] = 1
    for i in range(m):
        arrived[:] = 0
        origin = came_from[i, 1:]
        for a in range(l + 1):
            for j in range(l):
                candidate = score[a] * model.move[a, j]
                origin[j] = a if candidate > arrived[j] else origin[j]
                arrived[j] = max(candidate, arrived[j])
        score *= model.t_null[i] * model.p_null
        for j in range(l):
            if arrived[j] * model.t[i, j] > score[j + 1]:
                score[j + 1] = arrived[j] * model.t[i, j]
            else:
                origin[j] = -1
        top = score.max()
        for a in range(l + 1):
            score[a] = score[a] / top if score[a] > top * _TINY else 0
    state = np.argmax(score * model.end)
    for i in range(m - 1, -1, -1):
        best[i] = 0 if came_from[i, state] < 0 else state
        state = state if came_from[i, state] < 0 else came_from[i, state]
