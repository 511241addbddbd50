"""Phrase-based stack search (Koehn 2004), with one stack for each number of source words covered.

A stack is filled best first. Every way of extending an earlier hypothesis by a span waits in a
queue under an estimate of its score, future cost included; only those that reach the top are
scored by the language model. Hypotheses that agree in all that the future depends on are
recombined, and the losers are kept for n-best lists.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, Array, Ragged, starts
from smtdb._decoding.heap import push, replace_top
from smtdb._decoding.lm_slice import advance
from smtdb._decoding.phrase.paths import ROOT, best_paths
from smtdb._decoding.phrase.task import (
    CONTEXT,
    DISTORTION,
    LM,
    NONE,
    Estimates,
    PhraseOptions,
    PhraseTask,
    estimates_of,
    final_orientation,
    in_context,
    language,
    orientation,
)
from smtdb._intrinsics import bit_count
from smtdb._kernel import helper, inline, kernel
from smtdb._models.phrases.extraction import DISCONTINUOUS, MONOTONE, SWAP
from smtdb._models.phrases.network import START_CLASSES, START_HISTORY

_TRIES = 6  # Extensions scored for each place in the beam.
# A hypothesis.
_NODE = np.dtype(
    [
        ("score", "f8"),
        ("future", "f8"),
        ("covered", "i8"),  # A bit for each source word.
        ("history", "i8"),  # This and the next two are the context network's state,
        ("classes", "i4"),
        ("origin", "i4"),
        ("state", "i4"),  # and this is the language model's.
        ("option", "i4"),
        ("parent", "i4"),
        ("loser", "i4"),  # The next in the chain of hypotheses that were recombined with this one.
    ]
)
# A hypothesis and a span by which to extend it.
_EDGE = np.dtype(
    [
        ("base", "f8"),  # The part of the score that is the same for all the span's options.
        ("future", "f8"),
        ("parent", "i4"),
        ("rank", "i4"),  # Of the option to try next,
        ("last", "i4"),  # and of the span's last.
    ]
)


class _Room(NamedTuple):
    """The arrays for filling one stack.

    The loops that use them make no arrays, and so count no references.
    """

    priorities: Array
    queue: Array  # Of edges.
    slots: Array  # A hash table of the winners.
    winners: Array


def translate(task: PhraseTask, beam: int, count: int) -> Ragged:
    """The options of the `count` best different translations, in order."""
    nodes = np.empty(1 + task.length * beam * _TRIES, _NODE)
    best = _search(task, estimates_of(task), nodes, beam)
    paths, lengths = best_paths(task, nodes, best, count)
    return Ragged(starts(lengths), paths[np.arange(task.length) < lengths[:, None]])


@inline
def _first_gap(covered: int) -> int:
    return int(bit_count(np.uint64(covered & ~(covered + 1))))


@inline
def _has_skipped(covered: int) -> bool:
    return covered & (covered + 1) != 0


@inline
def _last_span(options: PhraseOptions, nodes: Array, node: int) -> tuple[int, int]:
    if node == ROOT:
        return NONE, 0
    return options.first[nodes[node].option], options.end[nodes[node].option]


@kernel
def _search(task: PhraseTask, estimates: Estimates, nodes: Array, beam: int) -> int:
    """Returns the best finished hypothesis. Every other finished one is among its losers."""
    m = task.length
    root = nodes[ROOT]
    root.score = 0.0
    root.future = estimates.future[0, m]
    root.covered = 0
    root.history = START_HISTORY
    root.classes = START_CLASSES
    root.origin = NONE
    root.state = task.lm.start
    root.option = NONE
    root.parent = NONE
    root.loser = NONE

    stacks = np.zeros((m + 1, beam), np.int32)
    sizes = np.zeros(m + 1, np.int64)
    sizes[0] = 1
    used = 1
    tries = beam * _TRIES
    for covered in range(1, m + 1):
        edges = np.empty(sizes[:covered].sum() * min(m, task.distortion_limit + 1), _EDGE)
        edges = edges[: _list_edges(task, estimates, nodes, stacks, sizes, covered, edges)]
        room = _Room(
            np.empty(len(edges)),
            np.empty(len(edges), np.int64),
            np.zeros(2 * tries + 1, np.int32),
            np.empty(tries, np.int32),
        )
        count, used = _fill(task, estimates, nodes, used, edges, room)
        sizes[covered] = min(beam, count)
        _choose(task, nodes, room.winners[:count], stacks[covered, : sizes[covered]])
    return int(stacks[m, 0])


@inline
def _choose(task: PhraseTask, nodes: Array, winners: Array, stack: Array) -> None:
    """Fill the stack with the most promising of the winners, in order."""
    priorities = np.empty(len(winners))
    ranked = np.empty(len(winners), np.int64)
    for k, winner in enumerate(winners):
        node = nodes[winner]
        promise = node.score + node.future
        if _has_skipped(node.covered):  # It is bound to pay for the jump back.
            way_back = max(0, task.options.end[node.option] - _first_gap(node.covered))
            promise += task.weights[DISTORTION] * way_back
        push(priorities, ranked, k, promise, winner)
    for k in range(len(stack)):
        stack[k] = ranked[0]
        left = len(winners) - k - 1
        replace_top(priorities, ranked, left, priorities[left], ranked[left])


@helper
def _list_edges(
    task: PhraseTask,
    estimates: Estimates,
    nodes: Array,
    stacks: Array,
    sizes: Array,
    covered: int,
    edges: Array,
) -> int:
    """Every way to extend an earlier hypothesis by one span so that it covers this many words.
    Returns their number."""
    m = task.length
    limit = task.distortion_limit
    size = 0
    for width in range(1, covered + 1):
        span_bits = (1 << width) - 1
        for parent in stacks[covered - width, : sizes[covered - width]]:
            node = nodes[parent]
            last_first, last_end = _last_span(task.options, nodes, parent)
            gap = _first_gap(node.covered)
            # Skipping words is allowed only as far as the jump back to them stays within the limit.
            furthest = min(max(gap, gap + limit - width), m - width)
            for first in range(gap, furthest + 1):
                end = first + width
                jump = abs(first - last_end)
                overlaps = node.covered & (span_bits << first)
                if not estimates.span_stop[first, end] or overlaps or jump > limit:
                    continue
                edge = edges[size]
                size += 1
                edge.future = _future_after(estimates.future, node, first, end, m)
                edge.base = node.score + task.weights[DISTORTION] * jump
                if parent != ROOT:
                    way = orientation(last_first, last_end, first, end)
                    edge.base += estimates.to_next[node.option, way]
                edge.parent = parent
                edge.rank = estimates.span_start[first, end]
                edge.last = estimates.span_stop[first, end] - 1
    return size


@inline
def _future_after(future: Array, node: np.record, first: int, end: int, m: int) -> float:
    """The span cuts a run of uncovered words in two."""
    run_first = first
    while run_first > 0 and not (node.covered >> (run_first - 1)) & 1:
        run_first -= 1
    run_end = end
    while run_end < m and not (node.covered >> run_end) & 1:
        run_end += 1
    elsewhere = node.future - future[run_first, run_end]
    return float(elsewhere + future[run_first, first] + future[end, run_end])


@helper
def _fill(
    task: PhraseTask, estimates: Estimates, nodes: Array, used: int, edges: Array, room: _Room
) -> tuple[int, int]:
    """Score the most promising extensions. Returns how many won their recombination, and how many
    nodes are now used."""
    estimate = estimates.estimate
    ranked = estimates.ranked
    waiting = len(edges)
    priorities, queue, slots, winners = room
    for k in range(waiting):
        push(priorities, queue, k, _promise(task, estimates, nodes, edges[k]), k)

    count = 0
    for _ in range(len(winners)):
        if not waiting:
            break
        edge = edges[queue[0]]
        option = ranked[edge.rank]
        new = nodes[used]
        _extend(task, estimates, nodes, edge, option, new)
        slot = _slot(task, estimates, nodes, slots, new)
        if slots[slot]:
            _recombine(nodes[slots[slot]], new, used)
        else:
            slots[slot] = used
            winners[count] = used
            count += 1
        used += 1

        if edge.rank < edge.last:
            edge.rank += 1
            priority = priorities[0] - estimate[option] + estimate[ranked[edge.rank]]
            replace_top(priorities, queue, waiting, priority, queue[0])
        else:
            waiting -= 1
            replace_top(priorities, queue, waiting, priorities[waiting], queue[waiting])
    return count, used


@inline
def _promise(task: PhraseTask, estimates: Estimates, nodes: Array, edge: np.record) -> float:
    option = estimates.ranked[edge.rank]
    gap = _first_gap(nodes[edge.parent].covered)
    way_back = 0.0
    if task.options.first[option] > gap:
        way_back = task.weights[DISTORTION] * (task.options.end[option] - gap)
    return float(edge.base + edge.future + way_back + estimates.estimate[option])


@inline
def _extend(
    task: PhraseTask,
    estimates: Estimates,
    nodes: Array,
    edge: np.record,
    option: int,
    new: np.record,
) -> None:
    """Make `new` the edge's hypothesis followed by the option, with its true score."""
    parent = nodes[edge.parent]
    first = task.options.first[option]
    end = task.options.end[option]
    new.covered = parent.covered | ((1 << end) - (1 << first))
    new.future = edge.future
    new.option = option
    new.parent = edge.parent
    new.loser = NONE

    last_first, last_end = _last_span(task.options, nodes, edge.parent)
    way = orientation(last_first, last_end, first, end)
    new.score = edge.base + estimates.fixed[option] + estimates.to_previous[option, way]
    log_p, new.state = language(task.lm.table, task.options.words, option, parent.state)
    is_finished = _is_finished(task, new)
    if is_finished:
        log_end, _ = advance(task.lm.table, new.state, END)
        log_p += log_end
        new.score += estimates.to_next[option, final_orientation(end, task.length)]
    fit, new.history, new.classes, new.origin = in_context(
        task.network,
        task.options,
        option,
        parent.history,
        parent.classes,
        parent.origin,
        is_finished,
    )
    new.score += task.weights[LM] * log_p + task.weights[CONTEXT] * fit


@inline
def _is_finished(task: PhraseTask, node: np.record) -> bool:
    return bool(node.covered == (1 << task.length) - 1)


@inline
def _slot(
    task: PhraseTask, estimates: Estimates, nodes: Array, slots: Array, new: np.record
) -> int:
    """The slot of a hypothesis with the same future, or else a free slot.

    Finished hypotheses share one.
    """
    slot = 0
    if not _is_finished(task, new):
        end = task.options.end[new.option]
        key = (new.covered * 67 + end) * 1_000_003 + new.state + new.history
        slot = int(np.int64(np.uint64(key * 0x2545F4914F6CDD1D) >> np.uint64(33))) % len(slots)
        while slots[slot] and not _is_alike(
            nodes[slots[slot]], new, task.options.first, task.options.end, estimates.to_next
        ):
            slot = (slot + 1) % len(slots)
    return slot


@inline
def _is_alike(one: np.record, other: np.record, firsts: Array, ends: Array, to_next: Array) -> bool:
    a = one.option
    b = other.option
    if one.covered != other.covered or one.state != other.state or ends[a] != ends[b]:
        return False
    if one.history != other.history or one.classes != other.classes or one.origin != other.origin:
        return False
    if to_next[a, MONOTONE] != to_next[b, MONOTONE]:
        return False
    if to_next[a, DISCONTINUOUS] != to_next[b, DISCONTINUOUS]:
        return False
    if not _has_skipped(one.covered):  # Then no swap can follow.
        return True
    return bool(firsts[a] == firsts[b] and to_next[a, SWAP] == to_next[b, SWAP])


@inline
def _recombine(kept: np.record, new: np.record, new_index: int) -> None:
    """The better of the two takes the place of `kept`, and the other joins its losers."""
    if new.score > kept.score:
        kept.score, new.score = new.score, kept.score
        kept.option, new.option = new.option, kept.option
        kept.parent, new.parent = new.parent, kept.parent
    new.loser = kept.loser
    kept.loser = new_index
