"""From posteriors to links: one direction's choice, and the ways of combining two."""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Posteriors
from smtdb._arrays import Array
from smtdb._em.cells import Pairs
from smtdb._kernel import kernel

SYMMETRISATIONS = (
    "intersection",
    "union",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
    "mean",
)
_INTERSECTION, _UNION, _GROW_DIAG, _FINAL, _FINAL_AND, _MEAN = range(6)
_FORWARD, _REVERSE = 1, 2  # Bits that say which direction proposes a link.
_TIE = 1 + 1e-9  # Values this close are equal but for rounding, and the first one wins.
_NEIGHBOURS = ((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))


class Rule(NamedTuple):
    best_only: bool
    threshold: float  # Negative for none.
    symmetrisation: int


class Links(NamedTuple):
    """Ordered by pair, then source position, then target position."""

    pair: Array
    source: Array
    target: Array
    confidence: Array

    def replacing(self, goes: Array, pair: Array, source: Array, target: Array) -> "Links":
        """With certain links in place of some of these."""
        new = pair, source, target, np.ones(len(pair), np.float32)
        joined = Links(*(np.append(old[~goes], more) for old, more in zip(self, new, strict=True)))
        order = np.lexsort((joined.target, joined.source, joined.pair))
        return Links(*(column[order] for column in joined))


def choose(
    pairs: Pairs, forward: Posteriors | None, reverse: Posteriors | None, rule: Rule
) -> Links:
    some = forward or reverse
    assert some is not None
    if forward is None or reverse is None:
        rule = rule._replace(symmetrisation=_UNION)
    sides = []
    for facing, posteriors in ((pairs, forward), (pairs.flipped(), reverse)):
        cell, best = posteriors.cell if posteriors else some.cell[:0], np.zeros(0, np.int32)
        if posteriors and rule.best_only:
            best = likeliest(facing, cell) if posteriors.viterbi is None else posteriors.viterbi
        sides.append(_Side(facing.first_cell, cell, best))
    room = [
        np.empty(pairs.first_cell[-1], kind) for kind in (np.int32, np.int32, np.int32, np.float32)
    ]
    size = _link(pairs, sides[0], sides[1], rule, Links(*room))
    pair, source, target, confidence = (column[:size] for column in room)
    return Links(pair.astype(int), source.astype(int), target.astype(int), confidence.copy())


class _Side(NamedTuple):
    first_cell: Array
    posterior: Array  # Empty for a direction that is not used.
    best: Array


@kernel
def likeliest(pairs: Pairs, posterior: Array) -> Array:
    best = np.zeros(len(pairs.generated.values), np.int32)
    for k in range(len(pairs.first_cell) - 1):
        width, row = pairs.given.start[k + 1] - pairs.given.start[k] + 1, pairs.first_cell[k]
        for token in range(pairs.generated.start[k], pairs.generated.start[k + 1]):
            top = posterior[row] * _TIE
            for j in range(1, width):
                if posterior[row + j] > top:
                    best[token], top = j, posterior[row + j] * _TIE
            row += width
    return best


@kernel
def _link(pairs: Pairs, forward: _Side, reverse: _Side, rule: Rule, out: Links) -> int:
    source, target, size, u = pairs.generated.start, pairs.given.start, 0, np.uint64
    has_forward, has_reverse = len(forward.posterior) > 0, len(reverse.posterior) > 0
    weight, is_mean = 0.5 if has_forward and has_reverse else 1.0, rule.symmetrisation == _MEAN
    threshold = -1.0 if is_mean else rule.threshold  # For each direction by itself.
    for k in range(len(source) - 1):
        m, l, first = source[k + 1] - source[k], target[k + 1] - target[k], size
        proposed = np.zeros((m, l), np.uint8)
        for i in range(m):
            row, column = forward.first_cell[k] + i * (l + 1) + 1, reverse.first_cell[k] + i + 1
            for j in range(l):
                p = forward.posterior[u(row + j)] if has_forward else 0.0
                r = reverse.posterior[u(column + j * (m + 1))] if has_reverse else 0.0
                if p + r <= rule.threshold:
                    continue
                confidence, bits = np.float32(np.float32(weight * p) + weight * r), 0
                if has_forward and p > threshold:
                    bits |= _FORWARD * (not rule.best_only or forward.best[source[k] + i] == j + 1)
                if has_reverse and r > threshold:
                    bits |= _REVERSE * (not rule.best_only or reverse.best[target[k] + j] == i + 1)
                if bits and (not is_mean or confidence > rule.threshold):
                    out.pair[size], out.source[size], out.target[size] = k, i, j
                    out.confidence[size], proposed[i, j], size = confidence, bits, size + 1
        if not is_mean and rule.symmetrisation != _UNION:
            linked, end, size = symmetrise(proposed, rule.symmetrisation), size, first
            for n in range(first, end):
                out.source[size], out.target[size] = out.source[n], out.target[n]
                out.confidence[size] = out.confidence[n]
                size += linked[out.source[n], out.target[n]]
    return size


@kernel
def symmetrise(proposed: Array, method: int) -> Array:
    """Koehn, Och and Marcu's heuristic on a source-by-target grid, in the order Moses takes."""
    m, l = proposed.shape
    linked = np.zeros((m, l), np.uint8)
    has_source, has_target = np.zeros(m, np.bool_), np.zeros(l, np.bool_)
    for i in range(m):
        for j in range(l):
            if proposed[i, j] == _FORWARD | _REVERSE:
                linked[i, j] = has_source[i] = has_target[j] = True
    growing = method != _INTERSECTION
    while growing:
        growing = False
        for j in range(l):
            for i in range(m):
                if not linked[i, j]:
                    continue
                for j_step, i_step in _NEIGHBOURS:
                    a, b = i + i_step, j + j_step
                    is_proposed = 0 <= a < m and 0 <= b < l and proposed[a, b] != 0
                    if is_proposed and not (has_source[a] and has_target[b]):
                        linked[a, b] = has_source[a] = has_target[b] = growing = True
    if method >= _FINAL:
        for bit in (_REVERSE, _FORWARD):
            for j in range(l):
                for i in range(m):
                    taken = int(has_source[i]) + int(has_target[j])
                    if proposed[i, j] & bit and taken < (1 if method == _FINAL_AND else 2):
                        linked[i, j] = has_source[i] = has_target[j] = True
    return linked
