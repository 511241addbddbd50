"""The best way to cut two passages into groups, and the posterior of each of its groups.

A path goes from node to node of a band. Each step is a group, or skips one sentence of one side.
The state at a node is the kind of step that reached it, so that a run of skips can cost less than
as many single ones. Where both sides skip, the source does so first.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both
from smtdb._kernel import helper, kernel

GROUP, SOURCE_SKIP, TARGET_SKIP = range(3)
_STATES = 3
IMPOSSIBLE = -1e30
HOPELESS = -20.0  # A group with no better a score costs more than skipping all its sentences.
_NEGLIGIBLE = -12.0  # A term with this much less of a logarithm adds nothing to a sum.


class Lattice(NamedTuple):
    low: Array  # As in a Band.
    high: Array
    row_start: Array
    shapes: Array
    score: Array  # Of the group of each shape that ends at each node.
    transition: Array  # The log probability of each state, given the one before.
    first_state: int


class BestPath(NamedTuple):
    """The arrays before `log_total` have an item for each group of the path."""

    source_first: Array
    target_first: Array
    shape: Array
    confidence: Array
    score: Array
    log_total: float  # Of all paths.
    source_paired: Array  # For each sentence, the posterior that it is in some group.
    target_paired: Array


@helper
def node_at(lattice: Lattice, i: int, j: int) -> int:
    """The node's number, or -1 if it is outside the band."""
    if i < 0 or not lattice.low[i] <= j <= lattice.high[i]:
        return -1
    return int(lattice.row_start[i] + j - lattice.low[i])


@helper
def _plus(one: float, other: float) -> float:
    """Add two probabilities that are given as logarithms."""
    greater = max(one, other)
    gap = min(one, other) - greater
    if gap < _NEGLIGIBLE:
        return greater
    return float(greater + np.log1p(np.exp(gap)))


@helper
def _start_of(lattice: Lattice, i: int, j: int, shape: int) -> int:
    """The node at which the group of this shape starts, if it ends at (i, j)."""
    return node_at(lattice, i - lattice.shapes[shape, 0], j - lattice.shapes[shape, 1])


@kernel
def _forward(lattice: Lattice) -> tuple[Array, Array]:
    """For each node and state, the scores of reaching it, and of being about to step from it."""
    reached = np.full((len(lattice.score), _STATES), IMPOSSIBLE)
    leaving = np.full((len(lattice.score), _STATES), IMPOSSIBLE)
    reached[0, lattice.first_state] = 0
    for i in range(len(lattice.low)):
        for j in range(lattice.low[i], lattice.high[i] + 1):
            node = node_at(lattice, i, j)
            for shape in range(len(lattice.shapes)):
                if lattice.score[node, shape] > HOPELESS:
                    step = (
                        leaving[_start_of(lattice, i, j, shape), GROUP] + lattice.score[node, shape]
                    )
                    reached[node, GROUP] = _plus(reached[node, GROUP], step)
            above = node_at(lattice, i - 1, j)
            if above >= 0:
                reached[node, SOURCE_SKIP] = leaving[above, SOURCE_SKIP]
            if j > lattice.low[i]:
                reached[node, TARGET_SKIP] = leaving[node - 1, TARGET_SKIP]
            for state in range(_STATES):
                for following in range(_STATES):
                    step = reached[node, state] + lattice.transition[state, following]
                    leaving[node, following] = _plus(leaving[node, following], step)
    return reached, leaving


@kernel
def _backward(lattice: Lattice) -> Array:
    """For each node and state, the score of all the ways to go on from it to the end."""
    rest = np.full((len(lattice.score), _STATES), IMPOSSIBLE)
    by_step = np.full((len(lattice.score), _STATES), IMPOSSIBLE)  # By the kind of the next step.
    rest[-1] = 0
    for i in range(len(lattice.low) - 1, -1, -1):
        for j in range(lattice.high[i], lattice.low[i] - 1, -1):
            node = node_at(lattice, i, j)
            for state in range(_STATES):
                for following in range(_STATES):
                    step = lattice.transition[state, following] + by_step[node, following]
                    rest[node, state] = _plus(rest[node, state], step)
            for shape in range(len(lattice.shapes)):
                if lattice.score[node, shape] > HOPELESS:
                    start = _start_of(lattice, i, j, shape)
                    step = lattice.score[node, shape] + rest[node, GROUP]
                    by_step[start, GROUP] = _plus(by_step[start, GROUP], step)
            above = node_at(lattice, i - 1, j)
            if above >= 0:
                by_step[above, SOURCE_SKIP] = rest[node, SOURCE_SKIP]
            if j > lattice.low[i]:
                by_step[node - 1, TARGET_SKIP] = rest[node, TARGET_SKIP]
    return rest


@kernel
def _best_steps(lattice: Lattice, before: Array, after: Array, alone_before: Both[Array]) -> Array:
    """For each node, the last step of the path to it that has the most sentences right, on average.

    A step is a shape, or else minus the state of a skip. A group's log posterior is its score, plus
    `before` at its start, plus `after` at its end. `alone_before` has running sums of the
    posteriors that sentences have no partner.
    """
    gain = np.full(len(lattice.score), -np.inf)
    step = np.zeros(len(lattice.score), np.int64)
    gain[0] = 0
    for i in range(len(lattice.low)):
        for j in range(lattice.low[i], lattice.high[i] + 1):
            node = node_at(lattice, i, j)
            above = node_at(lattice, i - 1, j)
            if above >= 0:
                gain[node] = gain[above]
                step[node] = -SOURCE_SKIP
            if j > lattice.low[i] and gain[node - 1] > gain[node]:
                gain[node] = gain[node - 1]
                step[node] = -TARGET_SKIP
            for shape in range(len(lattice.shapes)):
                if lattice.score[node, shape] <= HOPELESS:
                    continue
                start = _start_of(lattice, i, j, shape)
                log_posterior = before[start] + lattice.score[node, shape] + after[node]
                if log_posterior < _NEGLIGIBLE:
                    continue
                a = lattice.shapes[shape, 0]
                b = lattice.shapes[shape, 1]
                if_alone = alone_before.source[i] - alone_before.source[i - a]
                if_alone += alone_before.target[j] - alone_before.target[j - b]
                through = gain[start] + (a + b) * np.exp(log_posterior) - if_alone
                if through > gain[node]:
                    gain[node] = through
                    step[node] = shape
    return step


@kernel
def _groups(lattice: Lattice, step: Array) -> Array:
    """The i, the j and the shape of each group's end, from the last group to the first."""
    groups = np.empty((len(lattice.low), 3), np.int64)
    count = 0
    i = len(lattice.low) - 1
    j = lattice.high[i]
    while i > 0 or j > 0:
        shape = step[node_at(lattice, i, j)]
        if shape == -SOURCE_SKIP:
            i -= 1
        elif shape == -TARGET_SKIP:
            j -= 1
        else:
            groups[count, 0] = i
            groups[count, 1] = j
            groups[count, 2] = shape
            count += 1
            i -= lattice.shapes[shape, 0]
            j -= lattice.shapes[shape, 1]
    return groups[:count]


def possible_groups(lattice: Lattice, least_log_posterior: float) -> tuple[Array, Array]:
    """The last node and the shape of each group whose posterior is that high."""
    _, leaving = _forward(lattice)
    rest = _backward(lattice)
    before = leaving[:, GROUP] - rest[0, lattice.first_state] - least_log_posterior
    node, shape = np.nonzero(_are_possible(lattice, before, rest[:, GROUP].copy()))
    return node, shape


@kernel
def _are_possible(lattice: Lattice, before: Array, after: Array) -> Array:
    is_possible = np.zeros(lattice.score.shape, np.bool_)
    for i in range(len(lattice.low)):
        for j in range(lattice.low[i], lattice.high[i] + 1):
            node = node_at(lattice, i, j)
            for shape in range(len(lattice.shapes)):
                score = lattice.score[node, shape]
                if score > HOPELESS:
                    start = _start_of(lattice, i, j, shape)
                    is_possible[node, shape] = before[start] + score + after[node] > 0
    return is_possible


def places_of(lattice: Lattice, node: Array) -> Both[Array]:
    """The i and the j of these nodes."""
    i = np.searchsorted(lattice.row_start, node, "right") - 1
    return Both(i, node - lattice.row_start[i] + lattice.low[i])


def best_path(lattice: Lattice) -> BestPath:
    reached, leaving = _forward(lattice)
    rest = _backward(lattice)
    log_total = float(rest[0, lattice.first_state])

    # A skip that reaches (i, j) has passed over source sentence i - 1, or target sentence j - 1.
    skip = np.exp(reached[:, SOURCE_SKIP:] + rest[:, SOURCE_SKIP:] - log_total)
    i, j = places_of(lattice, np.arange(len(skip)))
    alone = Both(np.bincount(i, skip[:, 0]), np.bincount(j, skip[:, 1]))

    before = leaving[:, GROUP] - log_total
    after = rest[:, GROUP].copy()
    step = _best_steps(lattice, before, after, Both(*map(np.cumsum, alone)))
    end_i, end_j, shape = _groups(lattice, step)[::-1].T
    first_i = end_i - lattice.shapes[shape, 0]
    first_j = end_j - lattice.shapes[shape, 1]
    start = lattice.row_start[first_i] + first_j - lattice.low[first_i]
    end = lattice.row_start[end_i] + end_j - lattice.low[end_i]
    return BestPath(
        source_first=first_i,
        target_first=first_j,
        shape=shape,
        confidence=np.minimum(1, np.exp(before[start] + lattice.score[end, shape] + after[end])),
        score=lattice.score[end, shape],
        log_total=log_total,
        source_paired=np.maximum(0, 1 - alone.source[1:]),
        target_paired=np.maximum(0, 1 - alone.target[1:]),
    )
