"""p(f, a | e) under Models 3, 4 and 5, in log space."""

import math
from typing import NamedTuple

from smtdb._arrays import Array
from smtdb._kernel import inline, inner_kernel


class Tables(NamedTuple):
    model: int
    log_n: Array  # [e, phi], up to the most fertility.
    # [class of e; class of f; distance + reach]. Unused indices are 0, and longer distances share
    # the probability of the reach. The last row is for words that do not open their cept.
    log_d: Array
    sum_d: Array  # The same indices: d summed over all smaller distances.
    p1: float
    excess: float  # The log cost of each word beyond the most fertility.


class Pair(NamedTuple):
    """One pair and its current alignment. Positions count from 1; j = 0 is NULL."""

    log_t: Array  # [i, j]
    e: Array
    f_class: Array
    e_class: Array
    a: Array
    phi: Array
    position_sum: Array  # For each cept.


@inline
def relink(pair: Pair, i: int, j: int) -> None:
    pair.phi[pair.a[i]] -= 1
    pair.position_sum[pair.a[i]] -= i
    pair.phi[j] += 1
    pair.position_sum[j] += i
    pair.a[i] = j


@inner_kernel
def log_fertility(tables: Tables, e: int, phi: int, m: int) -> float:
    """The factor for one cept's size. Word 0 is NULL."""
    if e:
        most = tables.log_n.shape[1] - 1
        return float(tables.log_n[e, min(phi, most)] + tables.excess * max(0, phi - most))
    if 2 * phi > m:  # Impossible; the slope leads a climb back to what is possible.
        return 100 * tables.excess * (2 * phi - m)
    ways = math.lgamma(m - phi + 1) - math.lgamma(phi + 1) - math.lgamma(m - 2 * phi + 1)
    return ways + (m - 2 * phi) * math.log(1 - tables.p1) + phi * math.log(tables.p1)


@inline
def _sum_below(sums: Array, distance: int) -> float:
    """d summed over distances below this one, with the end values repeated beyond the reach."""
    distances = len(sums) - 1
    k = distance + distances // 2
    if k < 0:
        return float(k * sums[1])
    return float(
        sums[min(k, distances)] + max(0, k - distances) * (sums[distances] - sums[distances - 1])
    )


@inner_kernel
def log_placement(tables: Tables, pair: Pair, j: int, counts: Array | None, weight: float) -> float:
    """The factor for where cept j's words stand. They can be counted too, with a weight."""
    a, phi, model, m = pair.a, pair.phi, tables.model, len(pair.a) - 1
    if not phi[j]:
        return 0.0
    before, later, reach = j - 1, len(tables.log_d) - 1, tables.log_d.shape[2] // 2
    while before and not phi[before]:
        before -= 1
    origin = -(-pair.position_sum[before] // phi[before]) if before else 0
    row, total, vacancies, left = pair.e_class[before] if model == 4 else 0, 0.0, m, phi[j]
    if model == 3:
        origin, total = -(-j * m // (len(phi) - 1)), math.lgamma(phi[j] + 1)
    elif model == 5:
        centre, origin, vacancies = origin, 0, 0
        for i in range(1, m + 1):
            vacancies += a[i] == 0 or a[i] >= j
            origin = vacancies if i == centre else origin
    place, first_allowed = 0, 1  # `place` counts positions; in Model 5, vacant ones.
    for i in range(1, m + 1):
        place += model != 5 or a[i] == 0 or a[i] >= j
        if a[i] != j:
            continue
        left -= 1
        column, distance = (
            pair.f_class[i] if model != 3 else 0,
            min(max(place - origin, -reach), reach),
        )
        total += tables.log_d[row, column, distance + reach]
        if model != 4:
            sums, last_allowed = tables.sum_d[row, column], vacancies - left if model == 5 else m
            total -= math.log(
                _sum_below(sums, last_allowed + 1 - origin)
                - _sum_below(sums, first_allowed - origin)
            )
        if counts is not None:
            counts[row, column, distance + reach] += weight
        if not left:
            break
        if model != 3:
            row, origin, first_allowed = later, place, place + 1
    return total


@inner_kernel
def log_probability(tables: Tables, pair: Pair) -> float:
    total, m = 0.0, len(pair.a) - 1
    for i in range(1, m + 1):
        total += pair.log_t[i, pair.a[i]]
    for j in range(len(pair.phi)):
        total += log_fertility(tables, pair.e[j], pair.phi[j], m)
        total += log_placement(tables, pair, j, None, 0.0) if j else 0.0
    return total
