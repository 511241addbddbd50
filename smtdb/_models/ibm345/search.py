"""Hill climbing, and counting over a neighbourhood, for Models 3, 4 and 5 alike.

A neighbour of an alignment moves one word to another cept, or swaps the cepts of two words. Its
score is found from the current one by redoing only the factors that change.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._em.cells import Pairs
from smtdb._kernel import inline, inner_kernel, kernel
from smtdb._models.ibm345.score import (
    Pair,
    Tables,
    log_fertility,
    log_placement,
    log_probability,
    relink,
)

# A neighbour that loses this much on t and fertility alone is not worth placing.
HOPELESS = -6.0
_LEAST_WEIGHT = 1e-4
_MOST_SWEEPS = 20
_LONGEST_SEARCHED = 150  # A longer pair keeps the alignment that it starts with.


class Batch(NamedTuple):
    pairs: Pairs
    cell: Array  # t for each cell on the way in, and its posterior on the way out.
    alignment: Array  # For each generated token: where to start, and then the best found.
    f_class: Array  # By word id.
    e_class: Array
    log_probability: Array


class Counted(NamedTuple):
    """Room for the counts of a model, which may be the successor of the one that searches."""

    tables: Tables
    fertility: Array
    placement: Array


class Factors(NamedTuple):
    """For each cept of the current alignment."""

    placement: Array
    one_more: Array  # What its fertility's factor would gain from another word.
    one_less: Array


@inner_kernel
def refresh(tables: Tables, pair: Pair, factors: Factors) -> None:
    m = len(pair.a) - 1
    for j in range(len(pair.phi)):
        e, phi = pair.e[j], pair.phi[j]
        now = log_fertility(tables, e, phi, m)
        factors.one_more[j] = log_fertility(tables, e, phi + 1, m) - now
        factors.one_less[j] = log_fertility(tables, e, max(phi - 1, 0), m) - now
        factors.placement[j] = log_placement(tables, pair, j, None, 0.0) if j else 0.0


@inline
def apply(pair: Pair, i: int, change: int) -> int:
    """Up to l, a change moves word i to that cept; l + k swaps it with word k. Returns the undo."""
    old, l = pair.a[i], len(pair.phi) - 1
    if change <= l:
        relink(pair, i, change)
        return int(old)
    relink(pair, i, pair.a[change - l])
    relink(pair, change - l, old)
    return change


@inner_kernel
def gains(
    tables: Tables, pair: Pair, factors: Factors, i: int, hopeless: float, out: Array
) -> None:
    """The change in log probability for each change to word i. Swaps are with later words only."""
    log_t, a, l, old = pair.log_t, pair.a, len(pair.phi) - 1, pair.a[i]
    one_more, one_less = factors.one_more, factors.one_less
    for change in range(l + len(a)):
        k = change - l
        new = change if k <= 0 else a[k]
        gain = log_t[i, new] - log_t[i, old]
        gain += one_more[new] + one_less[old] if k <= 0 else log_t[k, old] - log_t[k, new]
        out[change] = -np.inf if new == old or 0 < k <= i or gain < hopeless else gain
    for change in range(l + len(a)):
        if out[change] == -np.inf:
            continue
        undoing = apply(pair, i, change)
        # In Model 4 a cept's centre matters to the next. In Model 5 so do the vacancies that it
        # leaves, until both changed cepts are placed; NULL's words are placed last.
        new, follows = a[i], False
        for j in range(max(1, min(old, new)) if old and new else max(old, new), l + 1):
            is_changed = j == old or j == new  # noqa: SIM109
            is_between = tables.model == 5 and (j < max(old, new) or not old or not new)
            if j > max(old, new) and not follows and not is_between:
                break
            if is_changed or (pair.phi[j] and (follows or is_between)):
                out[change] += log_placement(tables, pair, j, None, 0.0) - factors.placement[j]
                follows = is_changed and tables.model != 3
        apply(pair, i, undoing)


@kernel
def climb(tables: Tables, pair: Pair, hopeless: float) -> Array:
    """Improve the alignment, word by word, until no neighbour is better. Returns their gains."""
    m, l = len(pair.a) - 1, len(pair.phi) - 1
    found, factors = (
        np.empty((m + 1, l + m + 1)),
        Factors(np.zeros(l + 1), np.zeros(l + 1), np.zeros(l + 1)),
    )
    refresh(tables, pair, factors)
    for sweep in range(_MOST_SWEEPS):
        improved = False
        for i in range(1, m + 1):
            gains(tables, pair, factors, i, hopeless, found[i])
            best = 0
            for change in range(l + m + 1):
                if found[i, change] > 1e-9 and found[i, change] > found[i, best] + 1e-9:
                    best = change
            if found[i, best] > 1e-9 and sweep < _MOST_SWEEPS - 1:
                apply(pair, i, best)
                refresh(tables, pair, factors)
                improved = True
        if not improved:
            break
    return found


@inner_kernel
def _count(pair: Pair, weight: float, posterior: Array, counted: Counted) -> None:
    for i in range(1, len(pair.a)):
        posterior[(i - 1) * len(pair.phi) + pair.a[i]] += weight
    for j in range(1, len(pair.phi) if len(counted.fertility) else 0):
        counted.fertility[pair.e[j], min(pair.phi[j], counted.fertility.shape[1] - 1)] += weight
        log_placement(counted.tables, pair, j, counted.placement, weight)


@kernel
def _pair(batch: Batch, k: int) -> Pair:
    f_start, e_start = batch.pairs.generated.start[k] - 1, batch.pairs.given.start[k] - 1
    m, l = (
        batch.pairs.generated.start[k + 1] - f_start - 1,
        batch.pairs.given.start[k + 1] - e_start - 1,
    )
    by_i, by_j = np.zeros((2, m + 1), np.int64), np.zeros((4, l + 1), np.int64)
    pair = Pair(np.zeros((m + 1, l + 1)), by_j[0], by_i[0], by_j[1], by_i[1], by_j[2], by_j[3])
    for j in range(1, l + 1):
        # The tables' last rows are for words that they have never seen.
        pair.e[j] = min(batch.pairs.given.values[e_start + j], len(batch.e_class) - 1)
        pair.e_class[j] = batch.e_class[pair.e[j]]
    cell = batch.pairs.first_cell[k]
    for i in range(1, m + 1):
        f = min(batch.pairs.generated.values[f_start + i], len(batch.f_class) - 1)
        pair.f_class[i], pair.a[i] = batch.f_class[f], batch.alignment[f_start + i]
        pair.phi[pair.a[i]] += 1
        pair.position_sum[pair.a[i]] += i
        for j in range(l + 1):
            pair.log_t[i, j], batch.cell[cell] = np.log(batch.cell[cell]), 0
            cell += 1
    return pair


@kernel
def expect(tables: Tables, batch: Batch, counted: Counted, searches: bool) -> None:
    """Climb from each pair's alignment, and weigh the top with its neighbours by probability."""
    for k in range(len(batch.log_probability)):
        pair, posterior = _pair(batch, k), batch.cell[batch.pairs.first_cell[k] :]
        is_searched = searches and max(len(pair.a), len(pair.phi)) <= _LONGEST_SEARCHED
        weights, total = climb(tables, pair, HOPELESS) if is_searched else np.zeros((0, 0)), 1.0
        for i in range(1, len(weights)):
            for change in range(weights.shape[1]):
                gain = weights[i, change]
                weights[i, change] = np.exp(min(gain, 0.0)) if gain > np.log(_LEAST_WEIGHT) else 0
                total += weights[i, change]
        _count(pair, 1 / total, posterior, counted)
        for i in range(1, len(weights)):
            for change in range(weights.shape[1]):
                if weights[i, change]:
                    undoing = apply(pair, i, change)
                    _count(pair, weights[i, change] / total, posterior, counted)
                    apply(pair, i, undoing)
        batch.log_probability[k] = log_probability(tables, pair) + np.log(total)
        for i in range(1, len(pair.a)):
            batch.alignment[batch.pairs.generated.start[k] + i - 1] = pair.a[i]
