"""Wang and Waibel's stack search (thesis 3.4), with one stack for each length and depth.

The target grows left to right. A hypothesis keeps S(i), the sum of q(j | i, l, m) t(f_i | e_j)
over its words so far, and is ranked by

    sum over i of log(S(i) + R(i))  +  weight * log p(e_1 .. e_j)

where R(i) estimates what the positions still to come will add. R is 0 at the last position, so a
finished hypothesis has its true score. Greedy edits then polish the best.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, Array
from smtdb._decoding.lm_slice import LmSlice, advance
from smtdb._decoding.word.extensions import KEPT_PER_PLACE, Extensions, keep_best, sort
from smtdb._decoding.word.task import WordTask, polish, scores
from smtdb._kernel import helper, inline, inner_kernel

_HOPE = 0.003  # R(i) is this share of the most that one later word could add to S(i).
_MEMO_CELLS = 1 << 19
_NO_STATE = -2
_FREE = -1
_LEAST_TRANSLATION_WEIGHT = 1e-3
# These keep products and logarithms within the range of floats.
_LEAST_FACTOR = 1e-60
_LEAST_SUM = 1e-40
_LEAST_PRODUCT = 1e-200


class TargetLength(NamedTuple):
    q: Array  # q[i, j]
    log_p: float  # log p(m | l)


class Finished(NamedTuple):
    chosen: Array  # Each word's number among the candidates.
    features: Array
    q: Array  # That of its length.


class _Memo(NamedTuple):
    """The language model's answers for every candidate, for some recent states."""

    state: Array
    log_p: Array
    factor: Array  # p ** lm_weight
    next_state: Array

    @classmethod
    def room_for(cls, candidates: int) -> "_Memo":
        states = max(1, _MEMO_CELLS // candidates)
        return cls(
            state=np.full(states, _NO_STATE, np.int32),
            log_p=np.empty((states, candidates), np.float32),
            factor=np.empty((states, candidates), np.float32),
            next_state=np.empty((states, candidates), np.int32),
        )


class _Stack(NamedTuple):
    s: Array  # s[h, i] is hypothesis h's S(i).
    log_lm: Array
    state: Array
    bag: Array  # A hash of the words that ignores their order.
    words: Array

    @classmethod
    def room_for(cls, size: int, m: int, l: int) -> "_Stack":
        return cls(
            s=np.empty((size, m)),
            log_lm=np.zeros(size),
            state=np.empty(size, np.int32),
            bag=np.zeros(size, np.uint64),
            words=np.empty((size, l), np.int32),
        )


def translate(
    t: Array,
    words: Array,
    lengths: list[TargetLength],
    lm: LmSlice,
    weights: Array,
    beam: int,
    count: int,
) -> list[Finished]:
    """The `count` best, of all these lengths."""
    translation_weight, lm_weight, *_ = weights
    relative_weight = lm_weight / max(translation_weight, _LEAST_TRANSLATION_WEIGHT)
    task = WordTask(t, words, lm, float(relative_weight))
    memo = _Memo.room_for(len(words))
    found: list[Finished] = []
    for q, log_length in lengths:
        best = _search(task, q, memo, beam)[:count]
        polished = best[0].copy()
        polish(task, q, polished, polished.copy())
        if not (best == polished).all(axis=1).any():
            best = np.vstack([polished, best])
        for chosen in best:
            features = np.array([*scores(task, q, chosen), log_length, len(chosen)])
            found.append(Finished(chosen.copy(), features, q))
        found.sort(key=lambda sentence: -float(sentence.features @ weights))
        del found[count:]
    return found


def _hopes(t: Array, q: Array) -> Array:
    """R(i) after each position j, as hopes[j - 1, i]."""
    most_q_from = np.maximum.accumulate(q[:, :0:-1], axis=1)[:, ::-1]
    most_t = t[:, :-1].max(axis=1)
    hopes = np.vstack([most_q_from.T[1:] * _HOPE * most_t, np.zeros(len(q))])
    return np.ascontiguousarray(hopes)


def _search(task: WordTask, q: Array, memo: _Memo, beam: int) -> Array:
    """The finished hypotheses of one length, best first."""
    m = q.shape[0]
    l = q.shape[1] - 1
    # Two stacks take turns: that of the even depths, and that of the odd.
    even = _Stack.room_for(beam, m, l)
    odd = _Stack.room_for(beam, m, l)
    even.s[0] = q[:, 0] * task.t[:, -1]
    even.state[0] = task.lm.start
    extensions = Extensions.room_for(beam, len(task.words))
    size = _grow(task, even, odd, q.T.copy(), _hopes(task.t, q), memo, extensions)
    return (odd if l % 2 else even).words[:size]


@inner_kernel
def _grow(
    task: WordTask,
    old: _Stack,
    new: _Stack,
    q_by_j: Array,
    hopes: Array,
    memo: _Memo,
    extensions: Extensions,
) -> int:
    l = len(hopes)
    size = min(1, l)  # A literal 1 would have numba compile the helpers twice.
    for j in range(l):
        q_j = q_by_j[j + 1]
        count = _best_extensions(task, old, size, q_j, hopes[j], memo, extensions, j == l - 1)
        sort(extensions, count)
        size = _extend(task, old, new, q_j, j, memo, extensions.order[0, :count], extensions.seen)
        old, new = new, old
    return size


@helper
def _recall(task: WordTask, memo: _Memo, state: int) -> int:
    """The memo's row for this state, which is filled if need be."""
    row = (state + 1) % len(memo.state)
    if memo.state[row] != state:
        memo.state[row] = state
        table = task.lm.table
        for c in range(len(task.words)):
            log_p, next_state = advance(table, state, task.words[c])
            memo.next_state[row, c] = next_state
            memo.log_p[row, c] = log_p
            memo.factor[row, c] = np.exp(np.float32(task.lm_weight * log_p))
    return row


@helper
def _best_extensions(
    task: WordTask,
    stack: _Stack,
    hypotheses: int,
    q_j: Array,
    hope: Array,
    memo: _Memo,
    extensions: Extensions,
    is_last: bool,
) -> int:
    """Put about the best in `extensions`, and return their number."""
    candidates = len(task.words)
    most = len(stack.state) * KEPT_PER_PLACE
    scores = extensions.scores
    items = extensions.items
    gain = extensions.gain
    size = 0
    cutoff = -np.inf
    for h in range(hypotheses):
        row = _recall(task, memo, stack.state[h])
        for c in range(candidates):
            gain[c] = memo.factor[row, c] + _LEAST_FACTOR
        base = _weigh(task.t, stack.s[h], q_j, hope, task.lm_weight * stack.log_lm[h], gain)
        least = np.exp(cutoff - base)
        for c in range(candidates):
            if gain[c] > least:
                scores[size] = base + np.log(gain[c])
                items[size] = h * candidates + c
                if is_last:
                    log_end, _ = advance(task.lm.table, memo.next_state[row, c], END)
                    scores[size] += task.lm_weight * log_end
                size += 1
        if size >= 2 * most:
            size, cutoff = keep_best(scores, items, size, most)
    size, _ = keep_best(scores, items, size, most)
    return size


@inline
def _weigh(t: Array, s: Array, q_j: Array, hope: Array, base: float, gain: Array) -> float:
    """Add to `base` a hypothesis's sum of log(S(i) + R(i)), and multiply `gain` by the factor that
    each candidate would bring. That spares a logarithm for every extension that falls short."""
    product = 1.0
    for i in range(len(q_j)):
        so_far = s[i] + hope[i] + _LEAST_SUM
        share = q_j[i] / so_far
        t_i = t[i]
        for c in range(len(gain)):
            gain[c] *= 1 + share * t_i[c]
        product *= so_far
        if product < _LEAST_PRODUCT:
            base += np.log(product)
            product = 1.0
    return float(base + np.log(product))


@helper
def _extend(
    task: WordTask,
    old: _Stack,
    new: _Stack,
    q_j: Array,
    j: int,
    memo: _Memo,
    items: Array,
    seen: Array,
) -> int:
    """Fill the next stack. If not all fit, those with the same words and state are recombined."""
    beam = len(new.state)
    size = 0
    for slot in range(len(seen)):
        seen[slot] = _FREE
    for item in items:
        h = item // len(task.words)
        c = item % len(task.words)
        row = _recall(task, memo, old.state[h])
        state = memo.next_state[row, c]
        bag = old.bag[h] + _hash(c)
        if len(items) > beam:
            slot = _slot(new, seen, bag, state)
            if seen[slot] != _FREE:
                continue
            seen[slot] = size
        for i in range(len(q_j)):
            new.s[size, i] = old.s[h, i] + q_j[i] * task.t[i, c]
        for k in range(j):
            new.words[size, k] = old.words[h, k]
        new.words[size, j] = c
        new.state[size] = state
        new.bag[size] = bag
        new.log_lm[size] = old.log_lm[h] + memo.log_p[row, c]
        size += 1
        if size == beam:
            break
    return size


@inline
def _hash(candidate: int) -> np.uint64:
    """A hash of the candidate, made with the constants of SplitMix64."""
    code = np.uint64(candidate + 1) * np.uint64(0x9E3779B97F4A7C15)
    return (code ^ (code >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)


@inline
def _slot(stack: _Stack, seen: Array, bag: np.uint64, state: int) -> int:
    """The slot of a hypothesis with these words and this state, or else a free slot."""
    slot = int(np.int64(bag >> np.uint64(33))) % len(seen)
    while seen[slot] != _FREE and (
        stack.bag[seen[slot]] != bag or stack.state[seen[slot]] != state
    ):
        slot = (slot + 1) % len(seen)
    return slot
