"""p(f, a | e) under Models 3, 4 and 5, in log space."""

import math
from typing import NamedTuple

from smtdb._arrays import Array
from smtdb._kernel import helper, inline, inner_kernel

_IMPOSSIBLE = 100  # Times `excess`, for each word that NULL has too many.


class CeptTables(NamedTuple):
    model: int
    log_n: Array  # [e, phi], up to the most fertility.
    # [class of e; class of f; distance + reach]. Unused indices are 0, and longer distances share
    # the probability of the reach. The last row is for words that do not open their cept.
    log_d: Array
    sum_d: Array  # The same indices: d summed over all smaller distances.
    p1: float
    excess: float  # The log cost of each word beyond the most fertility.


class AlignedPair(NamedTuple):
    """One pair and its current alignment. Positions count from 1; j = 0 is NULL."""

    log_t: Array  # [i, j]
    e: Array
    f_class: Array
    e_class: Array
    a: Array
    phi: Array
    position_sum: Array  # For each cept.


@inline
def relink(pair: AlignedPair, i: int, j: int) -> None:
    pair.phi[pair.a[i]] -= 1
    pair.position_sum[pair.a[i]] -= i
    pair.phi[j] += 1
    pair.position_sum[j] += i
    pair.a[i] = j


@inner_kernel
def log_probability(tables: CeptTables, pair: AlignedPair) -> float:
    m = len(pair.a) - 1
    total = 0.0
    for i in range(1, m + 1):
        total += pair.log_t[i, pair.a[i]]
    for j in range(len(pair.phi)):
        total += log_fertility(tables, pair.e[j], pair.phi[j], m)
        total += log_placement(tables, pair, j, None, 0.0)
    return total


@inner_kernel
def log_fertility(tables: CeptTables, e: int, phi: int, m: int) -> float:
    """The factor for one cept's size. Word 0 is NULL."""
    if e:
        most = tables.log_n.shape[1] - 1
        return float(tables.log_n[e, min(phi, most)] + tables.excess * max(0, phi - most))
    if 2 * phi > m:  # Impossible; the slope leads a climb back to what is possible.
        return _IMPOSSIBLE * tables.excess * (2 * phi - m)
    log_ways = math.lgamma(m - phi + 1) - math.lgamma(phi + 1) - math.lgamma(m - 2 * phi + 1)
    return log_ways + (m - 2 * phi) * math.log(1 - tables.p1) + phi * math.log(tables.p1)


@inner_kernel
def log_placement(
    tables: CeptTables, pair: AlignedPair, j: int, counts: Array | None, weight: float
) -> float:
    """The factor for where cept j's words stand. They can be counted too, with a weight."""
    if j == 0 or pair.phi[j] == 0:
        return 0.0
    if tables.model == 3:
        return _model3_placement(tables, pair, j, counts, weight)
    if tables.model == 4:
        return _model4_placement(tables, pair, j, counts, weight)
    return _model5_placement(tables, pair, j, counts, weight)


@helper
def _model3_placement(
    tables: CeptTables, pair: AlignedPair, j: int, counts: Array | None, weight: float
) -> float:
    m = len(pair.a) - 1
    l = len(pair.phi) - 1
    facing = _rounded_up(j * m, l)
    total = math.lgamma(pair.phi[j] + 1)
    i = 0
    for _ in range(pair.phi[j]):
        i = _next_word(pair, j, i)
        total += _log_d(tables.log_d, 0, 0, i - facing, counts, weight)
        total -= _log_sum_d(tables.sum_d[0, 0], 1 - facing, m - facing)
    return total


@helper
def _model4_placement(
    tables: CeptTables, pair: AlignedPair, j: int, counts: Array | None, weight: float
) -> float:
    before = _cept_before(pair, j)
    origin = _centre(pair, before)
    row = pair.e_class[before]
    total = 0.0
    i = 0
    for _ in range(pair.phi[j]):
        i = _next_word(pair, j, i)
        total += _log_d(tables.log_d, row, pair.f_class[i], i - origin, counts, weight)
        row = len(tables.log_d) - 1
        origin = i
    return total


@helper
def _model5_placement(
    tables: CeptTables, pair: AlignedPair, j: int, counts: Array | None, weight: float
) -> float:
    """Places are counted among the positions that no earlier cept has taken."""
    m = len(pair.a) - 1
    centre = _centre(pair, _cept_before(pair, j))
    origin = _vacancies(pair, j, 0, centre)
    vacancies = origin + _vacancies(pair, j, centre, m)
    row = 0
    total = 0.0
    i = 0
    place = 0
    for still_to_place in range(pair.phi[j] - 1, -1, -1):
        first_allowed = place + 1
        last_allowed = vacancies - still_to_place
        previous = i
        i = _next_word(pair, j, previous)
        place += _vacancies(pair, j, previous, i)
        column = pair.f_class[i]
        total += _log_d(tables.log_d, row, column, place - origin, counts, weight)
        total -= _log_sum_d(
            tables.sum_d[row, column], first_allowed - origin, last_allowed - origin
        )
        row = len(tables.log_d) - 1
        origin = place
    return total


@inline
def _rounded_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


@inline
def _next_word(pair: AlignedPair, j: int, after: int) -> int:
    """The next word of cept j, which must have one."""
    i = after + 1
    while pair.a[i] != j:
        i += 1
    return i


@inline
def _cept_before(pair: AlignedPair, j: int) -> int:
    """The last that has words, or 0."""
    before = j - 1
    while before and not pair.phi[before]:
        before -= 1
    return before


@inline
def _centre(pair: AlignedPair, j: int) -> int:
    return _rounded_up(pair.position_sum[j], pair.phi[j]) if j else 0


@inline
def _vacancies(pair: AlignedPair, j: int, after: int, last: int) -> int:
    """Among these positions, when it is cept j's turn. NULL's words are placed last."""
    count = 0
    for i in range(after + 1, last + 1):
        count += pair.a[i] == 0 or pair.a[i] >= j
    return count


@helper
def _log_d(
    log_d: Array, row: int, column: int, distance: int, counts: Array | None, weight: float
) -> float:
    reach = log_d.shape[2] // 2
    bucket = min(max(distance, -reach), reach) + reach
    if counts is not None:
        counts[row, column, bucket] += weight
    return float(log_d[row, column, bucket])


@inline
def _log_sum_d(sums: Array, first: int, last: int) -> float:
    """The logarithm of the sum of d over these distances."""
    return math.log(_sum_below(sums, last + 1) - _sum_below(sums, first))


@helper
def _sum_below(sums: Array, distance: int) -> float:
    """d summed over distances below this one, with the end values repeated beyond the reach."""
    buckets = len(sums) - 1
    bucket = distance + buckets // 2
    if bucket < 0:
        return float(bucket * sums[1])
    beyond = max(0, bucket - buckets)
    return float(sums[min(bucket, buckets)] + beyond * (sums[buckets] - sums[buckets - 1]))
