"""Phrase-based stack search (Koehn 2004), with one stack for each number of source words covered.

A stack is filled best first. Every way of extending an earlier hypothesis by a span waits in a
queue under an estimate of its score, future cost included; only those that reach the top are
scored by the language model. Hypotheses that agree in all that the future depends on are
recombined, and the losers are kept for n-best lists.
"""

import numpy as np

from smtdb._arrays import END, Array, Ragged, starts
from smtdb._decoding.heap import push, replace_top
from smtdb._decoding.lm_slice import advance
from smtdb._decoding.phrase.paths import best_paths
from smtdb._decoding.phrase.task import (
    CONTEXT,
    DISTORTION,
    LM,
    NONE,
    Plan,
    Task,
    in_context,
    language,
    orientation,
    plan_of,
)
from smtdb._intrinsics import bit_count
from smtdb._kernel import inline, kernel
from smtdb._models.phrases.extraction import DISCONTINUOUS, MONOTONE
from smtdb._models.phrases.network import START_CLASSES, START_HISTORY

_TRIES = 6  # Extensions scored for each place in the beam.
_NODE = np.dtype(
    [
        ("score", "f8"),
        ("future", "f8"),
        ("covered", "i8"),
        ("history", "i8"),  # This and the next two are the context network's state,
        ("classes", "i4"),
        ("origin", "i4"),
        ("state", "i4"),  # and this is the language model's.
        ("option", "i4"),
        ("parent", "i4"),
        ("loser", "i4"),  # The next in the chain of hypotheses that were recombined with this one.
    ]
)
_EDGE = np.dtype(
    [("base", "f8"), ("future", "f8"), ("parent", "i4"), ("rank", "i4"), ("last", "i4")]
)


def translate(task: Task, beam: int, count: int) -> Ragged:
    """The options of the `count` best different translations, in order."""
    nodes = np.empty(1 + task.length * beam * _TRIES, _NODE)
    paths, lengths = best_paths(task, nodes, _search(task, plan_of(task), nodes, beam), count)
    return Ragged(starts(lengths), paths[np.arange(task.length) < lengths[:, None]])


@inline
def _first_gap(covered: int) -> int:
    return bit_count(np.uint64(covered & ~(covered + 1)))


@kernel
def _search(task: Task, plan: Plan, nodes: Array, beam: int) -> int:
    """Returns the best finished hypothesis. Every other finished one is among its losers."""
    m, root = task.length, nodes[0]
    root.score, root.future, root.covered, root.state = 0.0, plan.future[0, m], 0, task.lm.start
    root.option = root.parent = root.loser = NONE
    root.history, root.classes, root.origin = START_HISTORY, START_CLASSES, -1
    stacks, sizes, used = np.zeros((m + 1, beam), np.int32), np.zeros(m + 1, np.int64), 1
    sizes[0] = 1
    for covered in range(1, m + 1):
        edges = _edges(task, plan, nodes, stacks, sizes, covered)
        winners, used = _fill(task, plan, nodes, used, edges, beam * _TRIES)
        priorities, ranked = np.empty(len(winners)), np.empty(len(winners), np.int64)
        for k, node in enumerate(winners):
            promise = nodes[node].score + nodes[node].future + _way_back(task, nodes[node])
            push(priorities, ranked, k, promise, node)
        sizes[covered] = min(beam, len(winners))
        for k in range(sizes[covered]):
            stacks[covered, k], left = ranked[0], len(winners) - k - 1
            replace_top(priorities, ranked, left, priorities[left], ranked[left])
    return int(stacks[m, 0])


@inline
def _way_back(task: Task, node: np.record) -> float:
    """The distortion that a hypothesis is bound to pay to reach the words that it skipped."""
    return float(
        task.weights[DISTORTION]
        * max(0, task.options.end[node.option] - _first_gap(node.covered))
        * (node.covered & (node.covered + 1) != 0)
    )


@kernel
def _edges(
    task: Task, plan: Plan, nodes: Array, stacks: Array, sizes: Array, covered: int
) -> Array:
    """Every way to extend an earlier hypothesis by one span so that it covers this many words."""
    m, limit, bounds, future = task.length, task.distortion_limit, plan.bounds, plan.future
    firsts, ends, reordering = task.options.first, task.options.end, plan.reordering
    edges, size = np.empty(sizes[:covered].sum() * min(m, limit + 1), _EDGE), 0
    for width in range(1, covered + 1):
        for parent in stacks[covered - width, : sizes[covered - width]]:
            node, span = nodes[parent], (1 << width) - 1
            last_first, last_end = (firsts[node.option], ends[node.option]) if parent else (-1, 0)
            gap = _first_gap(node.covered)
            # Skipping words is allowed only as far as the jump back to them stays within the limit.
            for first in range(gap, min(max(gap, gap + limit - width), m - width) + 1):
                end = first + width
                if (
                    not bounds[first, end, 1]
                    or node.covered & span << first
                    or abs(first - last_end) > limit
                ):
                    continue
                a, b = first, end
                while a > 0 and not node.covered >> (a - 1) & 1:
                    a -= 1
                while b < m and not node.covered >> b & 1:
                    b += 1
                edge, size = edges[size], size + 1
                edge.future = node.future - future[a, b] + future[a, first] + future[end, b]
                edge.base = node.score + task.weights[DISTORTION] * abs(first - last_end)
                if parent:
                    edge.base += reordering[
                        node.option, 3 + orientation(last_first, last_end, first, end)
                    ]
                edge.parent, edge.rank, edge.last = (
                    parent,
                    bounds[first, end, 0],
                    bounds[first, end, 1] - 1,
                )
    return edges[:size]


@kernel
def _fill(
    task: Task, plan: Plan, nodes: Array, used: int, edges: Array, tries: int
) -> tuple[Array, int]:
    """Score the most promising extensions. Returns those that won their recombination."""
    (firsts, ends, words, _, _, _), table, w = task.options, task.lm.table, task.weights
    own, estimate, ranked, _, _, reordering = plan
    priorities, queue, waiting = np.empty(len(edges)), np.empty(len(edges), np.int64), len(edges)
    for k in range(waiting):
        edge, o = edges[k], ranked[edges[k].rank]
        gap = _first_gap(nodes[edge.parent].covered)
        way_back = w[DISTORTION] * (ends[o] - gap) if firsts[o] > gap else 0.0
        push(priorities, queue, k, edge.base + edge.future + way_back + estimate[o], k)
    slots, winners, count = np.zeros(2 * tries + 1, np.int32), np.empty(tries, np.int32), 0
    for _ in range(tries):
        if not waiting:
            break
        edge, new = edges[queue[0]], nodes[used]
        o, parent = ranked[edge.rank], nodes[edge.parent]
        last_first, last_end = (
            (firsts[parent.option], ends[parent.option]) if edge.parent else (-1, 0)
        )
        log_p, new.state = language(table, words, o, parent.state)
        new.score = (
            edge.base
            + own[o]
            + reordering[o, orientation(last_first, last_end, firsts[o], ends[o])]
        )
        new.covered = parent.covered | (1 << ends[o]) - (1 << firsts[o])
        new.future, new.option, new.parent, new.loser = edge.future, o, edge.parent, NONE
        is_finished = new.covered == (1 << task.length) - 1
        if is_finished:
            log_p += advance(table, new.state, END)[0]
            new.score += reordering[o, 3 + (MONOTONE if ends[o] == task.length else DISCONTINUOUS)]
        fit, new.history, new.classes, new.origin = in_context(
            task.context,
            task.options,
            o,
            parent.history,
            parent.classes,
            parent.origin,
            is_finished,
        )
        new.score += w[LM] * log_p + w[CONTEXT] * fit

        key = (new.covered * 67 + ends[o]) * 1_000_003 + new.state + new.history
        slot = (
            0
            if is_finished
            else np.int64(np.uint64(key * 0x2545F4914F6CDD1D) >> np.uint64(33)) % len(slots)
        )
        while slots[slot] and not (
            is_finished or _is_alike(nodes[slots[slot]], new, firsts, ends, reordering)
        ):
            slot = (slot + 1) % len(slots)
        if slots[slot]:
            _recombine(nodes[slots[slot]], new, used)
        else:
            slots[slot], winners[count], count = used, used, count + 1
        used += 1

        if edge.rank < edge.last:
            edge.rank += 1
            priority = priorities[0] - estimate[o] + estimate[ranked[edge.rank]]
            replace_top(priorities, queue, waiting, priority, queue[0])
        else:
            waiting -= 1
            replace_top(priorities, queue, waiting, priorities[waiting], queue[waiting])
    return winners[:count], used


@inline
def _is_alike(
    one: np.record, other: np.record, firsts: Array, ends: Array, reordering: Array
) -> bool:
    a, b = one.option, other.option
    if one.covered != other.covered or one.state != other.state or ends[a] != ends[b]:
        return False
    if one.history != other.history or one.classes != other.classes or one.origin != other.origin:
        return False
    could_swap = one.covered & (one.covered + 1) != 0
    if reordering[a, 3] != reordering[b, 3] or reordering[a, 5] != reordering[b, 5]:
        return False
    return bool(not could_swap or firsts[a] == firsts[b] and reordering[a, 4] == reordering[b, 4])


@inline
def _recombine(kept: np.record, new: np.record, new_index: int) -> None:
    """The better of the two takes the place of `kept`, and the other joins its losers."""
    if new.score > kept.score:
        kept.score, new.score = new.score, kept.score
        kept.option, new.option = new.option, kept.option
        kept.parent, new.parent = new.parent, kept.parent
    new.loser, kept.loser = kept.loser, new_index
