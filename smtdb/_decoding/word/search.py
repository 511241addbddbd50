"""Wang and Waibel's stack search (thesis 3.4), with one stack for each length and depth.

The target grows left to right. A hypothesis keeps S(i), the sum of q(j | i, l, m) t(f_i | e_j)
over its words so far, and is ranked by

    sum over i of log(S(i) + R(i))  +  weight * log p(e_1 .. e_j)

where R(i) estimates what the positions still to come will add. R is 0 at the last position, so a
finished hypothesis has its true score. Greedy edits (Germann et al. 2001) then polish the best.
"""

import itertools
from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, Array
from smtdb._decoding.lm_slice import LmSlice, advance
from smtdb._kernel import helper, inner_kernel

_HOPE = 0.003  # R(i) is this share of the most that one later word could add to S(i).
_MEMO_CELLS = 1 << 19
_POOL = 3  # Extensions kept for each place in the beam, before recombination.
_LONGEST_MOVE = 6


class Task(NamedTuple):
    t: Array  # t[i, c]; the last column is NULL's.
    words: Array  # Each candidate's id in the language model.
    lm: LmSlice
    lm_weight: float  # As a multiple of the translation model's.


class Memo(NamedTuple):
    """The language model's answers for every candidate, for some recent states."""

    state: Array
    log_p: Array
    factor: Array  # p ** lm_weight
    next_state: Array


class Stack(NamedTuple):
    s: Array  # s[h, i] is hypothesis h's S(i).
    log_lm: Array
    state: Array
    bag: Array  # A hash of the words that ignores their order.
    words: Array

    @classmethod
    def room_for(cls, size: int, m: int, l: int) -> "Stack":
        state, bag = np.empty(size, np.int32), np.empty(size, np.uint64)
        return cls(np.empty((size, m)), np.empty(size), state, bag, np.empty((size, l), np.int32))


class Pool(NamedTuple):
    """Extensions, each as hypothesis * candidates + candidate, and room to work on them."""

    scores: Array
    items: Array
    order: Array  # Two rows, for sorting.
    gain: Array
    seen: Array

    @classmethod
    def room_for(cls, beam: int, candidates: int) -> "Pool":
        size = 2 * beam * _POOL + candidates
        items, order = np.empty(size, np.int64), np.empty((2, size), np.int64)
        return cls(np.empty(size), items, order, np.empty(candidates), np.empty(4 * beam, np.int64))


def translate(
    t: Array,
    words: Array,
    lengths: list[tuple[Array, float]],
    lm: LmSlice,
    weights: Array,
    beam: int,
    count: int,
) -> list[tuple[Array, Array, Array]]:
    """The `count` best: candidate numbers, feature values, and the q of their length."""
    task = Task(t, words, lm, float(weights[1] / max(weights[0], 1e-3)))
    shape = max(1, _MEMO_CELLS // len(words)), len(words)
    memo = Memo(
        np.full(shape[0], -2, np.int32),
        np.empty(shape, np.float32),
        np.empty(shape, np.float32),
        np.empty(shape, np.int32),
    )
    found: list[tuple[float, int, Array, Array, Array]] = []
    order = itertools.count()
    for q, log_length in lengths:
        l = q.shape[1] - 1
        later = np.maximum.accumulate(q[:, :0:-1], axis=1)[:, ::-1]
        hopes = np.vstack([later.T[1:] * _HOPE * t[:, :-1].max(axis=1), np.zeros(len(q))])
        best, polished = (
            _search(task, q, np.ascontiguousarray(hopes), memo, beam)[:count],
            np.empty(l, np.int32),
        )
        polished[:] = best[0]
        _polish(task, q, polished, polished.copy())
        if not (best == polished).all(axis=1).any():
            best = np.vstack([polished, best])
        for sentence in best:
            features = np.array([*scores(task, q, sentence), log_length, l])
            found.append((-float(features @ weights), next(order), sentence.copy(), features, q))
        found = sorted(found)[:count]
    return [(sentence, features, q) for _, _, sentence, features, q in found]


def _search(task: Task, q: Array, hopes: Array, memo: Memo, beam: int) -> Array:
    """The finished hypotheses of one length, best first."""
    m, l = q.shape[0], q.shape[1] - 1
    old, new = (Stack.room_for(beam, m, l) for _ in range(2))
    old.s[0], old.state[0], old.log_lm[0], old.bag[0] = q[:, 0] * task.t[:, -1], task.lm.start, 0, 0
    size = _grow(task, old, new, q.T.copy(), hopes, memo, Pool.room_for(beam, len(task.words)))
    return (new if l % 2 else old).words[:size]


@inner_kernel
def _grow(
    task: Task, old: Stack, new: Stack, q_by_j: Array, hopes: Array, memo: Memo, pool: Pool
) -> int:
    size, l = min(1, len(hopes)), len(hopes)
    for j in range(l):
        count = _best_extensions(task, old, size, q_by_j[j + 1], hopes[j], memo, pool, j == l - 1)
        _sort(pool, count)
        size = _extend(task, old, new, q_by_j[j + 1], j, memo, pool.order[0, :count], pool.seen)
        old, new = new, old
    return size


@helper
def _recall(task: Task, memo: Memo, state: int) -> int:
    row = (state + 1) % len(memo.state)
    if memo.state[row] != state:
        memo.state[row], table = state, task.lm.table
        for c in range(len(task.words)):
            log_p, memo.next_state[row, c] = advance(table, state, task.words[c])
            memo.log_p[row, c] = log_p
            memo.factor[row, c] = np.exp(np.float32(task.lm_weight * log_p))
    return row


@helper
def _best_extensions(
    task: Task,
    stack: Stack,
    hypotheses: int,
    q_j: Array,
    hope: Array,
    memo: Memo,
    pool: Pool,
    is_last: bool,
) -> int:
    """Put about the best in the pool, and return their number."""
    t, candidates, most = task.t, len(task.words), len(stack.state) * _POOL
    scores, chosen, gain, size, cutoff = pool.scores, pool.items, pool.gain, 0, -np.inf
    for h in range(hypotheses):
        row = _recall(task, memo, stack.state[h])
        base, product = task.lm_weight * stack.log_lm[h], 1.0
        for c in range(candidates):
            gain[c] = memo.factor[row, c] + 1e-60
        # Multiplying the gains spares a logarithm for every extension that falls short.
        for i in range(len(q_j)):
            so_far = stack.s[h, i] + hope[i] + 1e-40
            share, t_i = q_j[i] / so_far, t[i]
            for c in range(candidates):
                gain[c] *= 1 + share * t_i[c]
            product *= so_far
            if product < 1e-200:
                base, product = base + np.log(product), 1.0
        base += np.log(product)
        least = np.exp(cutoff - base)
        for c in range(candidates):
            if gain[c] > least:
                scores[size], chosen[size] = base + np.log(gain[c]), h * candidates + c
                if is_last:
                    ending = advance(task.lm.table, memo.next_state[row, c], END)[0]
                    scores[size] += task.lm_weight * ending
                size += 1
        if size >= 2 * most:
            size, cutoff = _keep_best(scores, chosen, size, most)
    return _keep_best(scores, chosen, size, most)[0]


@helper
def _sort(pool: Pool, size: int) -> None:
    """Leave the extensions in order[0], best first. numba's own sort is slow to compile."""
    scores, old, new, width = pool.scores, pool.order[0], pool.order[1], 1
    for k in range(size):
        old[k] = k
    while width < size:
        for first in range(0, size, 2 * width):
            a, middle, end = first, min(first + width, size), min(first + 2 * width, size)
            b = middle
            for k in range(first, end):
                if b == end or a < middle and scores[old[a]] >= scores[old[b]]:
                    new[k], a = old[a], a + 1
                else:
                    new[k], b = old[b], b + 1
        old, new, width = new, old, 2 * width
    for k in range(size):
        pool.order[0, k] = pool.items[old[k]]


@helper
def _keep_best(scores: Array, items: Array, count: int, most: int) -> tuple[int, float]:
    """Move about the `most` best to the front, in order. Returns how many, and the cutoff."""
    if count <= most:
        return count, -np.inf
    low = high = scores[0]
    for k in range(count):
        low, high = min(low, scores[k]), max(high, scores[k])
    for _ in range(12):
        middle, above = (low + high) / 2, 0
        for k in range(count):
            above += scores[k] >= middle
        low, high = (middle, high) if above >= most else (low, middle)
    size = 0
    for k in range(count):
        if scores[k] >= low and size < 2 * most - 1:
            scores[size], items[size] = scores[k], items[k]
            size += 1
    return size, low


@helper
def _extend(
    task: Task,
    old: Stack,
    new: Stack,
    q_j: Array,
    j: int,
    memo: Memo,
    extensions: Array,
    seen: Array,
) -> int:
    """Fill the next stack. If not all fit, those with the same words and state are recombined."""
    beam, size = len(new.state), 0
    for slot in range(len(seen)):
        seen[slot] = -1
    for extension in extensions:
        h, c = extension // len(task.words), extension % len(task.words)
        row, code = (
            _recall(task, memo, old.state[h]),
            np.uint64(c + 1) * np.uint64(0x9E3779B97F4A7C15),
        )
        state = memo.next_state[row, c]
        bag = old.bag[h] + (code ^ (code >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
        if len(extensions) > beam:
            slot = int(np.int64(bag >> np.uint64(33))) % len(seen)
            while seen[slot] >= 0 and (
                new.bag[seen[slot]] != bag or new.state[seen[slot]] != state
            ):
                slot = (slot + 1) % len(seen)
            if seen[slot] >= 0:
                continue
            seen[slot] = size
        for i in range(len(q_j)):
            new.s[size, i] = old.s[h, i] + q_j[i] * task.t[i, c]
        for k in range(j):
            new.words[size, k] = old.words[h, k]
        new.words[size, j], new.state[size], new.bag[size] = c, state, bag
        new.log_lm[size] = old.log_lm[h] + memo.log_p[row, c]
        size += 1
        if size == beam:
            break
    return size


@inner_kernel
def scores(task: Task, q: Array, sentence: Array) -> tuple[float, float]:
    """log p(f | e), by equation 3.33, and log p(e)."""
    t, table = task.t, task.lm.table
    log_translation, log_lm, state = 0.0, 0.0, task.lm.start
    for i in range(len(q)):
        s = q[i, 0] * t[i, -1]
        for j in range(len(sentence)):
            s += q[i, j + 1] * t[i, sentence[j]]
        log_translation += np.log(s)
    for c in sentence:
        log_p, state = advance(table, state, task.words[c])
        log_lm += log_p
    return log_translation, log_lm + advance(table, state, END)[0]


@inner_kernel
def _polish(task: Task, q: Array, sentence: Array, trial: Array) -> None:
    """Swap neighbouring runs of words for as long as that raises the score."""
    log_translation, log_lm = scores(task, q, sentence)
    best, l = log_translation + task.lm_weight * log_lm, len(sentence)
    improved = True
    while improved:
        improved = False
        for first in range(l - 1):
            for end in range(first + 2, min(l, first + _LONGEST_MOVE) + 1):
                for shift in range(1, end - first):
                    for k in range(l):
                        moved = first + (k - first + shift) % (end - first)
                        trial[k] = sentence[moved if first <= k < end else k]
                    log_translation, log_lm = scores(task, q, trial)
                    if log_translation + task.lm_weight * log_lm > best + 1e-9:
                        best, improved = log_translation + task.lm_weight * log_lm, True
                        for k in range(l):
                            sentence[k] = trial[k]
