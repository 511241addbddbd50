"""Choose each span's place in the target from the posteriors of its whole sentence.

A target token gains by its links into the span, and loses by its links to the rest. A span takes
the run of tokens that gains most, inside its parent and beside its siblings; the surest goes first.
A run pays for its two ends: most for punctuation or a function word, unless the span ends in one.
An empty span takes the boundary that the links near it cross least.
"""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import Array
from smtdb._jobs.word_kinds import CONTENT
from smtdb._kernel import kernel

_OUTSIDE, _TOKEN = 0.5, 0.1  # What a link to the rest costs, and a token by itself.
_ENDS = (0.1, 0.3, 0.1, 0.4)  # What each kind of word costs there.
_NAME = 0.45  # The gain for a word with a capital, if the span is a name.
_LEAST_MASS = 0.05
_SPARE = 0.4  # And for an unlinked content word, if the span has unlinked words too.
_FADING = 0.7  # For each token between a link and an empty span.


class Spans(NamedTuple):
    """In tokens."""

    row: Array
    first: Array
    end: Array
    parent: Array
    layer: Array
    ends: Array  # A bit for the kind of its first word, and one for that of its last.
    is_name: Array  # Whether both have capitals.


class Target(NamedTuple):
    start: Array  # Of each row's tokens.
    may_open: Array  # Whether a span may begin at each token.
    kind: Array
    has_capital: Array


def placed(
    links: Links, source_lengths: Array, target: Target, spans: Spans
) -> tuple[Array, Array, Array]:
    """Each span's first token, end and confidence. One that has no place is empty, with 0."""
    size, depth, above = len(spans.row), np.zeros(len(spans.row), int), spans.parent
    while (above >= 0).any():
        depth, above = depth + (above >= 0), np.where(above >= 0, spans.parent[above], -1)
    out, bounds = np.zeros((4, size)), np.searchsorted(links.pair, np.arange(len(target.start)))
    given = links, bounds, source_lengths, target, spans
    for is_alone in (True, False):
        order = np.lexsort((-out[3], spans.first == spans.end, depth, spans.row))
        _place(*given, order, is_alone, out)
    return out[0].astype(int), out[1].astype(int), out[2]


@kernel
def _place(
    links: Links,
    bounds: Array,
    lengths: Array,
    target: Target,
    spans: Spans,
    order: Array,
    is_alone: bool,
    out: Array,
) -> None:
    for n in range(len(order)):
        s = order[n]
        row, first, end, parent = spans.row[s], spans.first[s], spans.end[s], spans.parent[s]
        l, low, high = target.start[row + 1] - target.start[row], 0, lengths[row]
        left, right = 0, l
        if parent >= 0:
            low, high, left, right = (
                spans.first[parent],
                spans.end[parent],
                int(out[0, parent]),
                int(out[1, parent]),
            )
        # For each token its links into the span and out of it; and whether it is taken, or the
        # boundary before it is inside a word or a sibling.
        inside, outside = np.zeros(l + 1), np.zeros(l + 1)
        is_taken, is_shut = np.zeros(l + 1, np.bool_), np.zeros(l + 1, np.bool_)
        for j in range(1, l):
            is_shut[j] = not target.may_open[target.start[row] + j]
        k = n - 1
        while k >= 0 and spans.row[order[k]] == row and not is_alone:
            other, k = order[k], k - 1
            if spans.parent[other] == parent and spans.layer[other] == spans.layer[s]:
                a, b = int(out[0, other]), int(out[1, other])
                for j in range(a, b):
                    is_taken[j], is_shut[j] = True, is_shut[j] or j > a
        for k in range(bounds[row], bounds[row + 1]):
            own = inside if first <= links.source[k] < end else outside
            own[links.target[k]] += links.confidence[k]

        spare = _SPARE * min(1, max(0, end - first - inside.sum()))
        # The best run to end here starts at `anchor`, so that it has a link into the span.
        a, b, best, summed, opened, opening, anchor, lead = left, left, -1e9, 0.0, -1, 0.0, -1, 0.0
        for j in range(left, right):
            kind = target.kind[target.start[row] + j]
            cost = _ENDS[CONTENT if spans.ends[s] >> kind & 1 else kind]
            if not is_shut[j] and (opened < 0 or summed + cost <= opening):
                opened, opening = j, summed + cost
            summed += inside[j] * np.sqrt(min(inside[j], 1)) - _OUTSIDE * outside[j] - _TOKEN
            summed += spare * max(1 - inside[j] - outside[j], 0) * (kind == CONTENT)
            summed += _NAME * (spans.is_name[s] and target.has_capital[target.start[row] + j])
            if is_taken[j]:
                opened = anchor = -1
            elif inside[j] >= _LEAST_MASS:
                anchor, lead = opened, opening
            if anchor >= 0 and not is_shut[j + 1] and summed - cost - lead > best:
                a, b, best = anchor, j + 1, summed - cost - lead
        mass, confidence = inside[a:b].sum(), 0.0
        if first == low and end == high and first < end and left < right and not is_taken.any():
            a, b, confidence = left, right, 1.0 if parent < 0 else out[2, parent]
        elif a < b:
            confidence = mass / (mass + outside[a:b].sum()) * mass / inside.sum()
            confidence *= min(1.0, mass / min(end - first, b - a))
        elif first == end and (first == low or end == high):
            a = b = left if first == low else right
            confidence = 1.0
        else:
            a, share = _boundary(links, bounds[row], bounds[row + 1], first, left, right, is_shut)
            b, confidence = a, share * (first == end)
        out[0, s], out[1, s], out[2, s], out[3, s] = a, b, confidence, best


@kernel
def _boundary(
    links: Links, first: int, end: int, at: int, left: int, right: int, is_shut: Array
) -> tuple[int, float]:
    """For the boundary before source token `at`. With the share of the links that agree."""
    steps, beside, whole = np.zeros(len(is_shut) + 1), np.zeros(len(is_shut) + 1), 0.0
    for k in range(first, end):
        i, j, p = links.source[k], links.target[k], links.confidence[k]
        weight = p * _FADING ** (i - at if i >= at else at - 1 - i)
        steps[0] += weight * (i >= at)
        steps[j + 1] += -weight if i >= at else weight
        beside[j + (i < at)] += 0.5 * p * (at - 1 <= i <= at)
        whole += weight
    best, top, agreeing, share = left, -1.0, 0.0, 0.0
    for j in range(right + 1):
        agreeing += steps[j]
        if j >= left and not is_shut[j] and agreeing + beside[j] > top:
            best, top, share = j, agreeing + beside[j], agreeing / max(whole, 1e-9)
    return best, min(share, 1.0)
