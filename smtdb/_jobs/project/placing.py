"""Choose each span's place in the target from the posteriors of its whole sentence.

A span takes the run of tokens that gains most, inside its parent and beside its siblings; the
surest goes first.
An empty span takes the boundary that the links near it cross least.
"""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import Array, Both
from smtdb._jobs.project.runs import (
    NO_GAIN,
    WEIGHTS,
    LineTraits,
    LinkMass,
    SpanInLine,
    best_run,
    traits_of_line,
)
from smtdb._jobs.word_kinds import CONTENT, NUMBER, SIGN
from smtdb._kernel import kernel

# These were chosen on the dev half of the tags in docs/jobs.md.
_FADING = 0.7  # For each token between a link and an empty span.
_NEIGHBOUR_GAIN = 0.5  # For a boundary beside the translation of an empty span's neighbour.
_NONE = -1


class SourceSpans(NamedTuple):
    """The labelled spans of the source, measured in tokens."""

    row: Array
    first: Array
    end: Array
    parent: Array
    layer: Array
    is_name: Array  # Whether its first word and its last have capitals.


class Lines(NamedTuple):
    """One side of a batch."""

    start: Array  # Of each row's tokens.
    traits: LineTraits


class Places(NamedTuple):
    """Where each span goes. One that has no place is empty, with a confidence of 0."""

    first: Array
    end: Array
    confidence: Array
    gain: Array


def placed(links: Links, text: Both[Lines], spans: SourceSpans) -> Places:
    """Place each span alone, to see how sure it is, and then among its siblings."""
    size = len(spans.row)
    places = Places(np.zeros(size, int), np.zeros(size, int), np.zeros(size), np.zeros(size))
    first_link = np.searchsorted(links.pair, np.arange(len(text.target.start)))
    depth = _depths(spans.parent)
    for is_alone in (True, False):
        order = np.lexsort((-places.gain, spans.first == spans.end, depth, spans.row))
        _place_all(links, first_link, text.source, text.target, spans, order, is_alone, places)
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
    source: Lines,
    target: Lines,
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
        source_line = traits_of_line(source.traits, source.start[row], source.start[row + 1])
        target_line = traits_of_line(target.traits, target.start[row], target.start[row + 1])
        span = SpanInLine(source_line, spans.first[s], spans.end[s], spans.is_name[s])
        evidence = link_mass(row_links, span, target_line)
        if not is_alone:
            _mark_siblings(spans, places, order[:n], s, evidence)
        _place(row_links, span, target_line, spans, s, evidence, places)


@kernel
def link_mass(links: Links, span: SpanInLine, target: LineTraits) -> LinkMass:
    l = len(target.kind)
    sums = np.zeros((5, l + 1))
    flags = np.zeros((2, l + 1), np.bool_)
    mass = LinkMass(sums[0], sums[1], sums[2], sums[3], sums[4], flags[0], flags[1])
    for j in range(1, l):
        mass.is_shut[j] = not target.may_open[j]
    for k in range(len(links.source)):
        i = links.source[k]
        j = links.target[k]
        p = links.confidence[k]
        is_inside = span.first <= i < span.end
        is_content = span.line.kind[i] == CONTENT or span.line.kind[i] == NUMBER
        is_content &= target.kind[j] != SIGN  # A sign translates no such word.
        mass.inside[j] += p * is_inside
        mass.inside_content[j] += p * (is_inside and is_content)
        mass.outside[j] += p * (not is_inside)
        mass.before[j] += p * (i == span.first - 1)
        mass.after[j] += p * (i == span.end)
    return mass


@kernel
def _mark_siblings(
    spans: SourceSpans, places: Places, earlier: Array, s: int, evidence: LinkMass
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
    span: SpanInLine,
    target: LineTraits,
    spans: SourceSpans,
    s: int,
    evidence: LinkMass,
    places: Places,
) -> None:
    """Place span s within its parent's place, or else anywhere in the target."""
    parent = spans.parent[s]
    has_parent = parent >= 0
    left = places.first[parent] if has_parent else 0
    right = places.end[parent] if has_parent else len(evidence.inside) - 1
    opens_parent = spans.first[s] == (spans.first[parent] if has_parent else 0)
    closes_parent = spans.end[s] == (spans.end[parent] if has_parent else len(span.line.kind))
    width = spans.end[s] - spans.first[s]

    first = left
    end = left
    places.gain[s] = NO_GAIN
    if width:
        first, end, places.gain[s] = best_run(span, target, evidence, left, right, WEIGHTS)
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
