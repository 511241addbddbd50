"""Choose each span's place in the target from the posteriors of its whole sentence.

A target token gains by its links into the span, and loses by its links to the rest. A span takes
the run of tokens that gains most, inside its parent and beside its siblings; the surest goes first.
A run pays for its two ends: most for punctuation or a function word, unless the span ends in one.
The fuller the span's links are of letters, as with a compound, the dearer is each further token.
An empty span takes the boundary that the links near it cross least.
"""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import Array
from smtdb._jobs.word_kinds import CONTENT
from smtdb._kernel import kernel

# These were chosen on the dev halves of the entities and tags in docs/jobs.md, and of XQuAD.
_OUTSIDE_COST = 0.5  # Of a link to the rest of the source.
_TOKEN_COST = 0.1
_SURPLUS_COST = 0.25  # More for each token, if the span's links reach twice its share of letters.
_WHOLE_SHORTFALL = 1 / 3  # If they fall so far short of it, unlinked words have their full gain.
_END_COSTS = (0.1, 0.3, 0.1, 0.4)  # For each kind of word.
_NAME_GAIN = 0.45  # For a word with a capital, if the span is a name.
_SPARE_GAIN = 0.4  # For an unlinked content word, if the span has unlinked words too.
_LEAST_MASS = 0.05  # A run needs a token with so much of a link into the span.
_FADING = 0.7  # For each token between a link and an empty span.
_NEIGHBOUR_GAIN = 0.5  # For a boundary beside the translation of an empty span's neighbour.
_NO_GAIN = -1e9
_NONE = -1


class SourceSpans(NamedTuple):
    """The labelled spans of the source, measured in tokens."""

    row: Array
    first: Array
    end: Array
    parent: Array
    layer: Array
    ends: Array  # A bit for the kind of its first word, and one for that of its last.
    is_name: Array  # Whether both have capitals.
    share: Array  # Of its row's letters.


class TargetTokens(NamedTuple):
    start: Array  # Of each row's tokens.
    may_open: Array  # Whether a span may begin at each token.
    kind: Array
    has_capital: Array
    share: Array  # Of its row's letters.


class Places(NamedTuple):
    """Where each span goes. One that has no place is empty, with a confidence of 0."""

    first: Array
    end: Array
    confidence: Array
    gain: Array


class _LinkMass(NamedTuple):
    """How strongly each token of the target is linked to one span."""

    inside: Array  # Its links into the span,
    outside: Array  # and to the rest.
    is_taken: Array  # By a sibling.
    is_shut: Array  # The boundary before it is inside a word or a sibling.


def placed(links: Links, source_lengths: Array, target: TargetTokens, spans: SourceSpans) -> Places:
    """Place each span alone, to see how sure it is, and then among its siblings."""
    size = len(spans.row)
    places = Places(np.zeros(size, int), np.zeros(size, int), np.zeros(size), np.zeros(size))
    first_link = np.searchsorted(links.pair, np.arange(len(target.start)))
    depth = _depths(spans.parent)
    for is_alone in (True, False):
        order = np.lexsort((-places.gain, spans.first == spans.end, depth, spans.row))
        _place_all(links, first_link, source_lengths, target, spans, order, is_alone, places)
    return places


def _depths(parent: Array) -> Array:
    depth = np.zeros(len(parent), int)
    above = parent
    while (above >= 0).any():
        depth += above >= 0
        above = np.where(above >= 0, parent[above], _NONE)
    return depth


@kernel
def _place_all(
    links: Links,
    first_link: Array,
    source_lengths: Array,
    target: TargetTokens,
    spans: SourceSpans,
    order: Array,
    is_alone: bool,
    places: Places,
) -> None:
    for n in range(len(order)):
        s = order[n]
        row = spans.row[s]
        of_row = slice(first_link[row], first_link[row + 1])
        row_links = Links(
            links.pair[of_row], links.source[of_row], links.target[of_row], links.confidence[of_row]
        )
        evidence = _evidence(row_links, target, row, spans.first[s], spans.end[s])
        if not is_alone:
            _mark_siblings(spans, places, order[:n], s, evidence)
        _place(row_links, source_lengths[row], target, spans, s, evidence, places)


@kernel
def _evidence(links: Links, target: TargetTokens, row: int, first: int, end: int) -> _LinkMass:
    l = target.start[row + 1] - target.start[row]
    evidence = _LinkMass(
        np.zeros(l + 1), np.zeros(l + 1), np.zeros(l + 1, np.bool_), np.zeros(l + 1, np.bool_)
    )
    for j in range(1, l):
        evidence.is_shut[j] = not target.may_open[target.start[row] + j]
    for k in range(len(links.source)):
        mass = evidence.inside if first <= links.source[k] < end else evidence.outside
        mass[links.target[k]] += links.confidence[k]
    return evidence


@kernel
def _mark_siblings(
    spans: SourceSpans, places: Places, earlier: Array, s: int, evidence: _LinkMass
) -> None:
    for other in earlier[::-1]:
        if spans.row[other] != spans.row[s]:
            break
        if spans.parent[other] == spans.parent[s] and spans.layer[other] == spans.layer[s]:
            for j in range(places.first[other], places.end[other]):
                evidence.is_taken[j] = True
                if j > places.first[other]:
                    evidence.is_shut[j] = True


@kernel
def _place(
    links: Links,
    m: int,
    target: TargetTokens,
    spans: SourceSpans,
    s: int,
    evidence: _LinkMass,
    places: Places,
) -> None:
    """Place span s within its parent's place, or else anywhere in the target."""
    parent = spans.parent[s]
    has_parent = parent >= 0
    left = places.first[parent] if has_parent else 0
    right = places.end[parent] if has_parent else len(evidence.inside) - 1
    opens_parent = spans.first[s] == (spans.first[parent] if has_parent else 0)
    closes_parent = spans.end[s] == (spans.end[parent] if has_parent else m)
    width = spans.end[s] - spans.first[s]

    first, end, places.gain[s] = _best_run(target, spans, s, evidence, left, right)
    if opens_parent and closes_parent and width and left < right and not evidence.is_taken.any():
        first = left
        end = right
        confidence = places.confidence[parent] if has_parent else 1.0
    elif first < end:
        mass = evidence.inside[first:end].sum()
        purity = mass / (mass + evidence.outside[first:end].sum())
        confidence = purity * mass / evidence.inside.sum()
        confidence *= min(1.0, mass / min(width, end - first))
    elif not width and (opens_parent or closes_parent):
        first = left if opens_parent else right
        end = first
        confidence = 1.0
    else:
        first, share = _boundary(links, spans.first[s], left, right, evidence.is_shut)
        end = first
        confidence = 0.0 if width else share
    places.first[s] = first
    places.end[s] = end
    places.confidence[s] = confidence


@kernel
def _best_run(
    target: TargetTokens, spans: SourceSpans, s: int, evidence: _LinkMass, left: int, right: int
) -> tuple[int, int, float]:
    """The best run's first token, end and gain, found in one pass over the sums of the tokens'
    gains.
    """
    inside, outside, is_taken, is_shut = evidence
    offset = target.start[spans.row[s]]
    unlinked = spans.end[s] - spans.first[s] - inside.sum()
    reached = 0.0
    for j in range(left, right):
        reached += min(inside[j], 1) * target.share[offset + j]
    surplus = reached / max(spans.share[s], 1e-9) - 1
    spare_gain = _SPARE_GAIN * _clipped(unlinked) * _clipped(-surplus / _WHOLE_SHORTFALL)
    token_cost = _TOKEN_COST + _SURPLUS_COST * _clipped(surplus)
    best_first = left
    best_end = left
    best_gain = _NO_GAIN
    summed = 0.0
    # The cheapest start so far, and its price: the sum up to it, with the cost of its first word.
    cheapest = _NONE
    cheapest_price = 0.0
    # Likewise, but of the starts after which there has been a link into the span.
    anchor = _NONE
    anchor_price = 0.0
    for j in range(left, right):
        kind = target.kind[offset + j]
        end_cost = _END_COSTS[CONTENT if (spans.ends[s] >> kind) & 1 else kind]
        if not is_shut[j] and (cheapest == _NONE or summed + end_cost <= cheapest_price):
            cheapest = j
            cheapest_price = summed + end_cost

        summed += inside[j] * np.sqrt(min(inside[j], 1)) - _OUTSIDE_COST * outside[j] - token_cost
        if kind == CONTENT:
            summed += spare_gain * max(1 - inside[j] - outside[j], 0)
        if spans.is_name[s] and target.has_capital[offset + j]:
            summed += _NAME_GAIN

        if is_taken[j]:
            cheapest = _NONE
            anchor = _NONE
        elif inside[j] >= _LEAST_MASS:
            anchor = cheapest
            anchor_price = cheapest_price
        gain = summed - end_cost - anchor_price
        if anchor != _NONE and not is_shut[j + 1] and gain > best_gain:
            best_first = anchor
            best_end = j + 1
            best_gain = gain
    return best_first, best_end, best_gain


@kernel
def _clipped(value: float) -> float:
    return min(1.0, max(0.0, value))


@kernel
def _boundary(links: Links, at: int, left: int, right: int, is_shut: Array) -> tuple[int, float]:
    """Where the boundary before source token `at` goes, and the share of the links that agree."""
    change = np.zeros(len(is_shut) + 1)  # In the weight that agrees, from the boundary before.
    beside = np.zeros(len(is_shut) + 1)
    whole = 0.0
    for k in range(len(links.source)):
        i = links.source[k]
        j = links.target[k]
        distance = i - at if i >= at else at - 1 - i
        weight = links.confidence[k] * _FADING**distance
        whole += weight
        if i >= at:  # It agrees with the boundaries up to j.
            change[0] += weight
            change[j + 1] -= weight
        else:
            change[j + 1] += weight
        if distance == 0:
            beside[j if i >= at else j + 1] += _NEIGHBOUR_GAIN * links.confidence[k]

    best = left
    best_score = -1.0
    share = 0.0
    agreeing = 0.0
    for j in range(right + 1):
        agreeing += change[j]
        if j >= left and not is_shut[j] and agreeing + beside[j] > best_score:
            best = j
            best_score = agreeing + beside[j]
            share = agreeing / max(whole, 1e-9)
    return best, min(share, 1.0)
