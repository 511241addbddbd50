"""A protected span that both sides have is linked to itself, whatever a model says."""

from collections import defaultdict

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import Array
from smtdb._corpus.spans import Kind
from smtdb._corpus.tokeniser import Tokens
from smtdb._em.sizes import LONGEST_PAIR


def pinned(links: Links, source: Tokens, target: Tokens) -> Links:
    """Spans with the same text are paired in order, if both sides have as many."""
    if not source.found or not target.found:
        return links
    left, right = _places(source), _places(target)
    longer = np.maximum(source.ids.lengths(), target.ids.lengths())
    pins = [
        (key[0], *pair)
        for key, own in left.items()
        if len(own) == len(right.get(key, ())) and longer[key[0]] <= LONGEST_PAIR
        for pair in zip(own, right[key], strict=True)
    ]
    pair, i, j = np.array(pins, np.int64).reshape(-1, 3).T

    def is_pinned(tokens: Tokens, places: Array, pins: Array) -> Array:
        return np.isin(tokens.ids.start[links.pair] + places, tokens.ids.start[pair] + pins)

    goes = is_pinned(source, links.source, i) | is_pinned(target, links.target, j)
    return links.replacing(goes, pair, i, j)


def _places(tokens: Tokens) -> dict[tuple[int, str], list[int]]:
    """By line and text. A closing tag is known by the tag that it closes."""
    places, opened, is_span = defaultdict(list), [], tokens.kind > 0
    rows, own = tokens.ids.owners()[is_span].tolist(), tokens.ids.places()[is_span].tolist()
    for row, place, span in zip(rows, own, tokens.spans(), strict=True):
        if span.kind == Kind.OPEN:
            opened.append(span.text)
        closed = opened.pop() if span.kind == Kind.CLOSE and opened else ""
        places[row, closed + span.text].append(place)
    return places
