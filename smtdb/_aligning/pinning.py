"""A protected span that both sides have is linked to itself, whatever a model says."""

from collections import defaultdict

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._text.spans import Kind, pairs_among


def pinned(links: Links, text: PairTokens) -> Links:
    """Spans with the same text are paired in order, if both sides have as many."""
    if not text.source.spans_of_line or not text.target.spans_of_line:
        return links
    in_target = _places(text.target)
    longer = np.maximum(text.source.ids.lengths(), text.target.ids.lengths())
    triples = []
    for (row, span), source_places in _places(text.source).items():
        target_places = in_target.get((row, span), [])
        if len(source_places) == len(target_places) and longer[row] <= LONGEST_PAIR:
            triples += [(row, i, j) for i, j in zip(source_places, target_places, strict=True)]
    pins = Links.certain(triples)
    pinned_source, pinned_target = pins.tokens(text)
    linked_source, linked_target = links.tokens(text)
    is_gone = np.isin(linked_source, pinned_source) | np.isin(linked_target, pinned_target)
    return links.replacing(is_gone, pins)


def _places(tokens: Tokens) -> dict[tuple[int, str], list[int]]:
    """The places of the spans, by line and text.

    A closing tag is known by the tag that it closes.
    """
    is_span = tokens.kind > 0
    rows = tokens.ids.owners()[is_span].tolist()
    positions = tokens.ids.places()[is_span].tolist()
    spans = tokens.spans()
    partners = pairs_among(span.kind for span in spans)
    places = defaultdict(list)
    for k, span in enumerate(spans):
        closed = spans[partners[k]].text if span.kind == Kind.CLOSE and k in partners else ""
        places[rows[k], closed + span.text].append(positions[k])
    return places
