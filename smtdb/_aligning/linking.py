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


def choose(
    pairs: Pairs, forward: Posteriors | None, reverse: Posteriors | None, rule: Rule
) -> Links:
    flipped = pairs.flipped()
    if forward is None or reverse is None:
        rule = rule._replace(symmetrisation=_UNION)
    proposed = np.zeros(pairs.first_cell[-1], np.uint8)
    confidence = np.zeros(pairs.first_cell[-1], np.float32)
    weight = 1 / ((forward is not None) + (reverse is not None))
    for bit, facing, posteriors in ((_FORWARD, pairs, forward), (_REVERSE, flipped, reverse)):
        if posteriors is not None:
            best = posteriors.viterbi
            if best is None:
                best = likeliest(facing, posteriors.cell)
            side = _Side(bit, weight, facing, posteriors.cell, best)
            _propose(side, pairs.first_cell, rule, proposed, confidence)
    _combine(pairs, rule, proposed, confidence)
    index = np.flatnonzero(proposed)
    pair = np.searchsorted(pairs.first_cell, index, "right") - 1
    source, target = np.divmod(index - pairs.first_cell[pair], pairs.given.lengths()[pair] + 1)
    return Links(pair, source, target - 1, confidence[index])


class _Side(NamedTuple):
    bit: int
    weight: float
    pairs: Pairs
    posterior: Array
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
def _propose(
    side: _Side, first_cell: Array, rule: Rule, proposed: Array, confidence: Array
) -> None:
    """Mark one direction's links, and add in its posteriors, in the forward layout."""
    generated, given, posterior = side.pairs.generated.start, side.pairs.given.start, side.posterior
    threshold = -1.0 if rule.symmetrisation == _MEAN else rule.threshold
    for k in range(len(first_cell) - 1):
        m, l = generated[k + 1] - generated[k], given[k + 1] - given[k]
        i_step, j_step = (l + 1, 1) if side.bit == _FORWARD else (1, m + 1)
        for i in range(m):
            row, best = side.pairs.first_cell[k] + i * (l + 1), side.best[generated[k] + i]
            for j in range(l):
                p, cell = posterior[row + j + 1], first_cell[k] + i * i_step + j * j_step + 1
                confidence[cell] += side.weight * p
                if p > threshold and (j + 1 == best or not rule.best_only):
                    proposed[cell] |= side.bit


@kernel
def _combine(pairs: Pairs, rule: Rule, proposed: Array, confidence: Array) -> None:
    if rule.symmetrisation == _MEAN:
        for cell in range(len(proposed)):
            if confidence[cell] <= rule.threshold:
                proposed[cell] = 0
    elif rule.symmetrisation != _UNION:
        for k in range(len(pairs.first_cell) - 1):
            width = pairs.given.start[k + 1] - pairs.given.start[k] + 1
            grid = proposed[pairs.first_cell[k] : pairs.first_cell[k + 1]].reshape(-1, width)
            grid[:, 1:] = symmetrise(grid[:, 1:], rule.symmetrisation)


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
