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
from smtdb._decoding.lm_slice import NO_WORDS, LmSlice, advance
from smtdb._intrinsics import bit_count
from smtdb._kernel import inline, kernel
from smtdb._phrases.extraction import DISCONTINUOUS, MONOTONE, SWAP

FEATURES = (
    *("p_source", "lex_source", "p_target", "lex_target"),
    *("previous_monotone", "previous_swap", "previous_discontinuous"),
    *("next_monotone", "next_swap", "next_discontinuous"),
    *("rarity", "lm", "distortion", "words", "phrases", "copies"),
)
_PREVIOUS, _NEXT, _RARITY, _LM, _DISTORTION, _WORDS, _PHRASES, _COPIES = 4, 7, *range(10, 16)
STORED_SCORES = _RARITY + 1

_TRIES = 6  # Extensions scored for each place in the beam.
_PATHS_PER_TRANSLATION = 15  # Many paths give the same words.
_NONE = -1
_NODE = np.dtype(
    [
        ("score", "f8"),
        ("future", "f8"),
        ("covered", "i8"),
        ("state", "i4"),
        ("option", "i4"),
        ("parent", "i4"),
        ("loser", "i4"),  # The next in the chain of hypotheses that were recombined with this one.
    ]
)
_EDGE = np.dtype(
    [("base", "f8"), ("future", "f8"), ("parent", "i4"), ("rank", "i4"), ("last", "i4")]
)


class Options(NamedTuple):
    """A sentence's translation options. Those of one source span lie together."""

    first: Array
    end: Array
    words: Ragged
    scores: Array  # The first STORED_SCORES features.
    is_copy: Array


class Task(NamedTuple):
    options: Options
    length: int
    lm: LmSlice
    weights: Array
    distortion_limit: int


class Plan(NamedTuple):
    """What is known before the search, all weighted."""

    own: Array  # Each option's score without the language model and reordering.
    estimate: Array  # The same, with a guess at those two.
    ranked: Array  # Options by span, best estimate first.
    bounds: Array  # bounds[first, end] is that span's range in `ranked`.
    future: Array  # future[first, end] is the best estimate for translating that span.
    reordering: Array


def translate(task: Task, beam: int, count: int) -> Ragged:
    """The options of the `count` best different translations, in order."""
    nodes = np.empty(1 + task.length * beam * _TRIES, _NODE)
    paths, lengths = _best_paths(task, nodes, _search(task, plan_of(task), nodes, beam), count)
    return Ragged(starts(lengths), paths[np.arange(task.length) < lengths[:, None]])


@kernel
def plan_of(task: Task) -> Plan:
    (first, end, words, scores, is_copy), w, m = task.options, task.weights, task.length
    own, estimate, ranked = np.zeros(len(first)), np.zeros(len(first)), np.arange(len(first))
    bounds, future = np.zeros((m + 1, m + 1, 2), np.int32), np.zeros((m + 1, m + 1))
    reordering = np.zeros((len(first), 6))
    for o in range(len(first)):
        own[o] = w[_WORDS] * (words.start[o + 1] - words.start[o]) + w[_PHRASES]
        own[o] += w[_COPIES] * is_copy[o] + w[_RARITY] * scores[o, _RARITY]
        for k in range(_PREVIOUS):
            own[o] += w[k] * scores[o, k]
        for k in range(6):
            reordering[o, k] = w[_PREVIOUS + k] * scores[o, _PREVIOUS + k]
        estimate[o] = own[o] + w[_LM] * _language(task.lm.table, words, o, NO_WORDS)[0]
        estimate[o] += max(reordering[o, 0], reordering[o, 1], reordering[o, 2])
        span = bounds[first[o], end[o]]
        span[0], span[1], place = span[0] if span[1] else o, o + 1, o
        while place > span[0] and estimate[ranked[place - 1]] < estimate[o]:
            ranked[place], place = ranked[place - 1], place - 1
        ranked[place] = o
    for width in range(1, m + 1):
        for a in range(m - width + 1):
            b = a + width
            future[a, b] = estimate[ranked[bounds[a, b, 0]]] if bounds[a, b, 1] else -np.inf
            for middle in range(a + 1, b):
                future[a, b] = max(future[a, b], future[a, middle] + future[middle, b])
    return Plan(own, estimate, ranked, bounds, future, reordering)


@inline
def _language(table: Array, words: Ragged, option: int, state: int) -> tuple[float, int]:
    total = 0.0
    for k in range(words.start[option], words.start[option + 1]):
        log_p, state = advance(table, state, words.values[k])
        total += log_p
    return total, state


@inline
def _orientation(last_first: int, last_end: int, first: int, end: int) -> int:
    return MONOTONE if first == last_end else SWAP if end == last_first else DISCONTINUOUS


@inline
def _first_gap(covered: int) -> int:
    return bit_count(np.uint64(covered & ~(covered + 1)))


@kernel
def _search(task: Task, plan: Plan, nodes: Array, beam: int) -> int:
    """Returns the best finished hypothesis. Every other finished one is among its losers."""
    m, root = task.length, nodes[0]
    root.score, root.future, root.covered, root.state = 0.0, plan.future[0, m], 0, task.lm.start
    root.option = root.parent = root.loser = _NONE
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
        task.weights[_DISTORTION]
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
                edge.base = node.score + task.weights[_DISTORTION] * abs(first - last_end)
                if parent:
                    edge.base += reordering[
                        node.option, 3 + _orientation(last_first, last_end, first, end)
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
    (firsts, ends, words, _, _), table, w = task.options, task.lm.table, task.weights
    own, estimate, ranked, _, _, reordering = plan
    priorities, queue, waiting = np.empty(len(edges)), np.empty(len(edges), np.int64), len(edges)
    for k in range(waiting):
        edge, o = edges[k], ranked[edges[k].rank]
        gap = _first_gap(nodes[edge.parent].covered)
        way_back = w[_DISTORTION] * (ends[o] - gap) if firsts[o] > gap else 0.0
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
        log_p, new.state = _language(table, words, o, parent.state)
        new.score = (
            edge.base
            + own[o]
            + reordering[o, _orientation(last_first, last_end, firsts[o], ends[o])]
        )
        new.covered = parent.covered | (1 << ends[o]) - (1 << firsts[o])
        new.future, new.option, new.parent, new.loser = edge.future, o, edge.parent, _NONE
        is_finished = new.covered == (1 << task.length) - 1
        if is_finished:
            log_p += advance(table, new.state, END)[0]
            new.score += reordering[o, 3 + (MONOTONE if ends[o] == task.length else DISCONTINUOUS)]
        new.score += w[_LM] * log_p

        key = (new.covered * 67 + ends[o]) * 1_000_003 + new.state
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


@kernel
def _best_paths(task: Task, nodes: Array, best: int, count: int) -> tuple[Array, Array]:
    """Each further path is an earlier one with one detour, through a loser, nearer the start."""
    m, words, most = (
        task.length,
        task.options.words,
        (count + 30) * _PATHS_PER_TRANSLATION if count > 1 else 1,
    )
    trails = np.empty((most, m + 1), np.int32)  # Hypotheses from the last back to the root.
    paths, lengths, hashes, found = (
        np.zeros((count, m), np.int32),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        0,
    )
    priorities, detours, waiting = np.empty(most * 16), np.empty(most * 16, np.int64), 1
    priorities[0], detours[0] = nodes[best].score, best
    for number in range(most):
        if not waiting or found == count:
            break
        score, earlier, place, node = (
            priorities[0],
            detours[0] >> 40,
            detours[0] >> 32 & 255,
            detours[0] & 0xFFFFFFFF,
        )
        waiting -= 1
        replace_top(priorities, detours, waiting, priorities[waiting], detours[waiting])
        trail, length, digest = trails[number], place, 0
        for k in range(place):
            trail[k] = trails[earlier, k]
        while node:
            trail[length], node, length = node, nodes[node].parent, length + 1
        for k in range(length):
            o = paths[found, length - 1 - k] = nodes[trail[k]].option
            for at in range(words.start[o + 1] - 1, words.start[o] - 1, -1):
                word = ~task.options.first[o] if task.options.is_copy[o] else words.values[at]
                digest = digest * 1_000_000_007 + word
        hashes[found], lengths[found], is_new = digest, length, True
        for k in range(found):
            is_new &= hashes[k] != digest
        found += is_new
        for k in range(place + (number > 0), length if count > 1 else 0):
            loser = nodes[trail[k]].loser
            while loser != _NONE:
                if waiting == len(detours):
                    priorities, detours = _doubled(priorities), _doubled(detours)
                detour = score + nodes[loser].score - nodes[trail[k]].score
                push(priorities, detours, waiting, detour, number << 40 | k << 32 | loser)
                waiting, loser = waiting + 1, nodes[loser].loser
    return paths[:found], lengths[:found]


@kernel
def _doubled(array: Array) -> Array:
    larger = np.empty(2 * len(array), array.dtype)
    for k in range(len(array)):
        larger[k] = array[k]
    return larger


@kernel
def features_of(task: Task, chosen: Ragged) -> Array:
    (firsts, ends, words, scores, is_copy), table = task.options, task.lm.table
    features = np.zeros((len(chosen.start) - 1, _COPIES + 1))
    for rank in range(len(features)):
        h, state, last, last_first, last_end = features[rank], task.lm.start, _NONE, -1, 0
        for o in chosen.values[chosen.start[rank] : chosen.start[rank + 1]]:
            for k in range(_PREVIOUS):
                h[k] += scores[o, k]
            way = _orientation(last_first, last_end, firsts[o], ends[o])
            h[_PREVIOUS + way] += scores[o, _PREVIOUS + way]
            h[_NEXT + way] += scores[last, _NEXT + way] if last != _NONE else 0
            log_p, state = _language(table, words, o, state)
            h[_LM] += log_p
            h[_RARITY] += scores[o, _RARITY]
            h[_DISTORTION] += abs(firsts[o] - last_end)
            h[_WORDS] += words.start[o + 1] - words.start[o]
            h[_PHRASES] += 1
            h[_COPIES] += is_copy[o]
            last, last_first, last_end = o, firsts[o], ends[o]
        way = MONOTONE if last_end == task.length else DISCONTINUOUS
        h[_NEXT + way] += scores[last, _NEXT + way]
        h[_LM] += advance(table, state, END)[0]
    return features
