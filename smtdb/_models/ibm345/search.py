"""Hill climbing, and counting over a neighbourhood, for Models 3, 4 and 5 alike.

A neighbour of an alignment moves one word to another cept, or swaps the cepts of two words. Its
score is found from the current one by redoing only the factors that change.

The changes to word i are numbered: up to l, it moves to that cept; at l + k, it swaps with word k.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._em.cells import CodedPairs
from smtdb._kernel import helper, inline, inner_kernel, kernel
from smtdb._models.ibm345.score import (
    AlignedPair,
    CeptTables,
    log_fertility,
    log_placement,
    log_probability,
    relink,
)

# A neighbour that loses this much on t and fertility alone is not worth placing.
HOPELESS = -6.0
_LEAST_WEIGHT = 1e-4  # Of a neighbour that is counted, beside the best alignment.
_LEAST_GAIN = 1e-9  # Less may be only rounding.
_MOST_SWEEPS = 20
_LONGEST_SEARCHED = 150  # A longer pair keeps the alignment that it starts with.


class ClimbBatch(NamedTuple):
    pairs: CodedPairs
    cell: Array  # t for each cell on the way in, and its posterior on the way out.
    alignment: Array  # For each generated token: where to start, and then the best found.
    f_class: Array  # By word id.
    e_class: Array
    log_probability: Array


class CeptCounts(NamedTuple):
    """Room for the counts of a model, which may be the successor of the one that searches."""

    tables: CeptTables
    fertility: Array
    placement: Array

    @classmethod
    def room_for(cls, tables: CeptTables) -> "CeptCounts":
        return cls(tables, np.zeros(tables.log_n.shape), np.zeros(tables.log_d.shape))

    @classmethod
    def none(cls, tables: CeptTables) -> "CeptCounts":
        return cls(tables, np.zeros((0, 0)), np.zeros((0, 0, 0)))


class Factors(NamedTuple):
    """The factors of each cept of the current alignment."""

    placement: Array
    one_more: Array  # What its fertility's factor would gain from another word.
    one_less: Array


@inner_kernel
def refresh(tables: CeptTables, pair: AlignedPair, factors: Factors) -> None:
    m = len(pair.a) - 1
    for j in range(len(pair.phi)):
        e = pair.e[j]
        phi = pair.phi[j]
        now = log_fertility(tables, e, phi, m)
        factors.one_more[j] = log_fertility(tables, e, phi + 1, m) - now
        factors.one_less[j] = log_fertility(tables, e, max(phi - 1, 0), m) - now
        factors.placement[j] = log_placement(tables, pair, j, None, 0.0)


@inline
def apply(pair: AlignedPair, i: int, change: int) -> int:
    """Returns the change that undoes it."""
    old = pair.a[i]
    l = len(pair.phi) - 1
    if change <= l:
        relink(pair, i, change)
        return int(old)
    relink(pair, i, pair.a[change - l])
    relink(pair, change - l, old)
    return change


@inner_kernel
def gains(
    tables: CeptTables, pair: AlignedPair, factors: Factors, i: int, hopeless: float, out: Array
) -> None:
    """The change in log probability for each change to word i. Swaps are with later words only."""
    log_t = pair.log_t
    m = len(pair.a) - 1
    l = len(pair.phi) - 1
    old = pair.a[i]
    for new in range(l + 1):
        gain = log_t[i, new] - log_t[i, old]
        gain += factors.one_more[new] + factors.one_less[old]
        out[new] = -np.inf if new == old or gain < hopeless else gain
    for k in range(1, m + 1):
        new = pair.a[k]
        gain = log_t[i, new] - log_t[i, old]
        gain += log_t[k, old] - log_t[k, new]
        out[l + k] = -np.inf if new == old or k <= i or gain < hopeless else gain
    for change in range(l + m + 1):
        if out[change] != -np.inf:
            undoing = apply(pair, i, change)
            out[change] = _with_placement(out[change], tables, pair, factors, old, pair.a[i])
            apply(pair, i, undoing)


@inline
def _with_placement(
    gain: float, tables: CeptTables, pair: AlignedPair, factors: Factors, old: int, new: int
) -> float:
    """Add what placement gains, now that these two cepts have changed.

    In Model 4 a cept's centre matters to the next. In Model 5 so do the vacancies that it leaves,
    until both changed cepts are placed; NULL's words are placed last.
    """
    last_changed = max(old, new)
    has_null = old == 0 or new == 0
    first = last_changed if has_null else min(old, new)
    follows_change = False
    for j in range(first, len(pair.phi)):
        is_changed = j == old or j == new  # noqa: SIM109
        is_between = tables.model == 5 and (j < last_changed or has_null)
        if j > last_changed and not follows_change and not is_between:
            break
        if is_changed or (pair.phi[j] and (follows_change or is_between)):
            gain += log_placement(tables, pair, j, None, 0.0) - factors.placement[j]
            follows_change = is_changed and tables.model != 3
    return gain


@kernel
def climb(tables: CeptTables, pair: AlignedPair, hopeless: float) -> Array:
    """Improve the alignment, word by word, until no neighbour is better. Returns their gains."""
    m = len(pair.a) - 1
    l = len(pair.phi) - 1
    gain = np.empty((m + 1, l + m + 1))
    factors = Factors(np.zeros(l + 1), np.zeros(l + 1), np.zeros(l + 1))
    refresh(tables, pair, factors)
    for sweep in range(_MOST_SWEEPS):
        may_move = sweep < _MOST_SWEEPS - 1  # The last leaves the gains as they are.
        has_improved = False
        for i in range(1, m + 1):
            gains(tables, pair, factors, i, hopeless, gain[i])
            best = 0
            for change in range(l + m + 1):
                if gain[i, change] > _LEAST_GAIN and gain[i, change] > gain[i, best] + _LEAST_GAIN:
                    best = change
            if may_move and gain[i, best] > _LEAST_GAIN:
                apply(pair, i, best)
                refresh(tables, pair, factors)
                has_improved = True
        if not has_improved:
            break
    return gain


@kernel
def _pair(batch: ClimbBatch, k: int) -> AlignedPair:
    """Pair k of the batch. Its cells are cleared, once t has been taken from them."""
    pairs = batch.pairs
    f = pairs.generated.values[pairs.generated.start[k] : pairs.generated.start[k + 1]]
    e = pairs.given.values[pairs.given.start[k] : pairs.given.start[k + 1]]
    m = len(f)
    l = len(e)
    pair = AlignedPair(
        log_t=np.zeros((m + 1, l + 1)),
        e=np.zeros(l + 1, np.int64),
        f_class=np.zeros(m + 1, np.int64),
        e_class=np.zeros(l + 1, np.int64),
        a=np.zeros(m + 1, np.int64),
        phi=np.zeros(l + 1, np.int64),
        position_sum=np.zeros(l + 1, np.int64),
    )
    # The tables' last rows are for words that they have never seen.
    for j in range(1, l + 1):
        pair.e[j] = min(e[j - 1], len(batch.e_class) - 1)
        pair.e_class[j] = batch.e_class[pair.e[j]]
    cell = pairs.first_cell[k]
    for i in range(1, m + 1):
        pair.f_class[i] = batch.f_class[min(f[i - 1], len(batch.f_class) - 1)]
        pair.a[i] = batch.alignment[pairs.generated.start[k] + i - 1]
        pair.phi[pair.a[i]] += 1
        pair.position_sum[pair.a[i]] += i
        for j in range(l + 1):
            pair.log_t[i, j] = np.log(batch.cell[cell])
            batch.cell[cell] = 0
            cell += 1
    return pair


@helper
def _count(pair: AlignedPair, weight: float, posterior: Array, counts: CeptCounts) -> None:
    width = len(pair.phi)
    for i in range(1, len(pair.a)):
        posterior[(i - 1) * width + pair.a[i]] += weight
    if len(counts.fertility) == 0:
        return
    most_fertility = counts.fertility.shape[1] - 1
    for j in range(1, width):
        counts.fertility[pair.e[j], min(pair.phi[j], most_fertility)] += weight
        log_placement(counts.tables, pair, j, counts.placement, weight)


@helper
def _weigh(gain: Array) -> float:
    """Turn each neighbour's gain into its weight. Returns their sum, with 1 for the best."""
    total = 1.0
    for i in range(1, len(gain)):
        for change in range(gain.shape[1]):
            is_counted = gain[i, change] > np.log(_LEAST_WEIGHT)
            gain[i, change] = np.exp(min(gain[i, change], 0.0)) if is_counted else 0
            total += gain[i, change]
    return total


@kernel
def expect(tables: CeptTables, batch: ClimbBatch, counts: CeptCounts, searches: bool) -> None:
    """Climb from each pair's alignment, and weigh the top with its neighbours by probability."""
    for k in range(len(batch.log_probability)):
        pair = _pair(batch, k)
        posterior = batch.cell[batch.pairs.first_cell[k] :]
        is_searched = searches and max(len(pair.a), len(pair.phi)) <= _LONGEST_SEARCHED
        weights = climb(tables, pair, HOPELESS) if is_searched else np.zeros((0, 0))
        total = _weigh(weights)
        _count(pair, 1 / total, posterior, counts)
        for i in range(1, len(weights)):
            for change in range(weights.shape[1]):
                if weights[i, change]:
                    undoing = apply(pair, i, change)
                    _count(pair, weights[i, change] / total, posterior, counts)
                    apply(pair, i, undoing)
        batch.log_probability[k] = log_probability(tables, pair) + np.log(total)
        for i in range(1, len(pair.a)):
            batch.alignment[batch.pairs.generated.start[k] + i - 1] = pair.a[i]
