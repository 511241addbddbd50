"""p(f, a | e) under Models 3, 4 and 5 (Brown et al. 1993), in log space.

Each given word e_j has a fertility phi_j and produces that many words, its cept. NULL then adds
phi_0 more. All three models share

    C(m - phi_0, phi_0) p0^(m - 2 phi_0) p1^phi_0  *  product of n(phi_j | e_j)  *  product of t

and differ in how a cept's words are placed, in increasing order of position i:

Model 3: phi_j! times, for each word, d(i - the position that faces j), normalised over 1..m.
Model 4: the first by d1(i - centre of the last cept | class of that cept's e, class of f_i),
         each later one by d>1(i - position of the one before | class of f_i).
Model 5: as Model 4, but counting vacant positions only, normalised over those that leave room for
         the rest of the cept, and without the class of e.
"""

import math
from typing import NamedTuple

from smtdb._arrays import Array
from smtdb._kernel import inline, inner_kernel

MOST_FERTILITY = 9  # Each word beyond this costs _EXCESS.
REACH = 30  # Longer distances share the probability of this one.
DISTANCES = 2 * REACH + 1
CLASSES = 32  # Class 0 is for unknown words and the start of the sentence.
LATER = CLASSES  # The row of a placement table for words that do not open their cept.
PLACEMENT_SHAPE = (CLASSES + 1, CLASSES, DISTANCES)
_EXCESS = -8.0


class Tables(NamedTuple):
    model: int
    log_n: Array  # [e, phi]
    log_d: Array  # [class of e, or LATER; class of f; distance + REACH]. Unused indices are 0.
    sum_d: Array  # The same indices: d summed over all smaller distances.
    p1: float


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
        return float(tables.log_n[e, min(phi, MOST_FERTILITY)]) + _EXCESS * max(
            0, phi - MOST_FERTILITY
        )
    if 2 * phi > m:  # Impossible; the slope leads a climb back to what is possible.
        return 100 * _EXCESS * (2 * phi - m)
    ways = math.lgamma(m - phi + 1) - math.lgamma(phi + 1) - math.lgamma(m - 2 * phi + 1)
    return ways + (m - 2 * phi) * math.log(1 - tables.p1) + phi * math.log(tables.p1)


@inline
def _sum_below(sums: Array, distance: int) -> float:
    """d summed over distances below this one, with the end values repeated beyond REACH."""
    k = distance + REACH
    if k < 0:
        return float(k * sums[1])
    return float(
        sums[min(k, DISTANCES)] + max(0, k - DISTANCES) * (sums[DISTANCES] - sums[DISTANCES - 1])
    )


@inner_kernel
def log_placement(tables: Tables, pair: Pair, j: int, counts: Array | None, weight: float) -> float:
    """The factor for where cept j's words stand. They can be counted too, with a weight."""
    a, phi, model, m = pair.a, pair.phi, tables.model, len(pair.a) - 1
    if not phi[j]:
        return 0.0
    before = j - 1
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
            min(max(place - origin, -REACH), REACH),
        )
        total += tables.log_d[row, column, distance + REACH]
        if model != 4:
            sums, last_allowed = tables.sum_d[row, column], vacancies - left if model == 5 else m
            total -= math.log(
                _sum_below(sums, last_allowed + 1 - origin)
                - _sum_below(sums, first_allowed - origin)
            )
        if counts is not None:
            counts[row, column, distance + REACH] += weight
        if not left:
            break
        if model != 3:
            row, origin, first_allowed = LATER, place, place + 1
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
