"""Find the terms of a batch of linked pairs.

A term is a run of up to four words that does not begin or end with a function word, unless that
word is all of it. Two terms translate each other if their words have links to each other alone.
One of the two may also have unlinked words at its ends, as the `mot` of `mot de passe` often is.
"""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.linked import Linked
from smtdb._arrays import Array
from smtdb._jobs.word_kinds import CONTENT, FUNCTION, clitics
from smtdb._kernel import inline, inner_kernel

THRESHOLD = 0.3  # Low enough for a link that only one direction makes.
_LONGEST = 4  # Tokens.
_MOST_FOR_A_TOKEN = _LONGEST**3 // 2  # A bound on the pairs of terms that begin at one token.
_NO_LOW = 1 << 40
_NO_HIGH = -1


class Runs(NamedTuple):
    """Runs of tokens, by their positions in one side of the batch."""

    first: Array
    last: Array

    def at(self, chosen: Array | slice) -> "Runs":
        return Runs(self.first[chosen], self.last[chosen])


class _LinkedSide(NamedTuple):
    """One side of a batch with its links. Each array has an item for each token."""

    kind: Array
    low: Array  # The first token of the other side that it is linked to.
    high: Array  # The last such token.
    row: Array  # Its pair.


def found_in(batch: Linked, source_kinds: Array, target_kinds: Array) -> tuple[Runs, Runs]:
    """The source terms, and the target term of each."""
    links = batch.links
    source_end = batch.source.ids.start[links.pair] + links.source
    target_end = batch.target.ids.start[links.pair] + links.target
    stays = _stays(source_end, target_kinds[target_end])
    stays &= _stays(target_end, source_kinds[source_end])
    source_end = source_end[stays]
    target_end = target_end[stays]
    source = _linked_side(source_kinds, batch.source.ids.owners(), source_end, target_end)
    target = _linked_side(target_kinds, batch.target.ids.owners(), target_end, source_end)

    room = _MOST_FOR_A_TOKEN * len(source_kinds) + 1
    source_terms = Runs(np.empty(room, np.int32), np.empty(room, np.int32))
    target_terms = Runs(np.empty(room, np.int32), np.empty(room, np.int32))
    size = _find(source, target, source_terms, target_terms)

    begins_with_clitic = clitics(batch.source)[source_terms.first[:size]]
    begins_with_clitic |= clitics(batch.target)[target_terms.first[:size]]
    kept = np.flatnonzero(~begins_with_clitic)
    return source_terms.at(kept), target_terms.at(kept)


def _stays(token: Array, other_kind: Array) -> Array:
    """Whether each link stays.

    A token that has a link to a content word loses its links to anything else.
    """
    is_to_content = other_kind == CONTENT
    content_links = np.bincount(token, is_to_content)
    stays: Array = is_to_content | (content_links[token] == 0)
    return stays


def _linked_side(kinds: Array, rows: Array, token: Array, other_token: Array) -> _LinkedSide:
    low = np.full(len(kinds), _NO_LOW)
    high = np.full(len(kinds), _NO_HIGH)
    np.minimum.at(low, token, other_token)
    np.maximum.at(high, token, other_token)
    return _LinkedSide(kinds, low, high, rows)


@inner_kernel
def _find(source: _LinkedSide, target: _LinkedSide, source_terms: Runs, target_terms: Runs) -> int:
    """Fill in the terms, and return their number."""
    size = 0
    for first in range(len(source.kind)):
        # The links of the run from `first` to `last` reach from `low` to `high`.
        low = source.low[first]
        high = source.high[first]
        longest = _LONGEST if source.kind[first] == CONTENT else 1
        for last in range(first, min(first + longest, len(source.kind))):
            if source.kind[last] > FUNCTION:
                break
            if source.kind[last] == CONTENT:
                low = min(low, source.low[last])
                high = max(high, source.high[last])
            if high == _NO_HIGH:
                continue
            if high - low >= _LONGEST:
                break
            if not _is_term(source, first, last, low, high):
                continue

            spare = 0  # How many unlinked words the target term may have at its ends.
            if source.high[first] != _NO_HIGH and source.high[last] != _NO_HIGH:
                spare = _LONGEST - (high - low + 1)
            for target_first in range(max(low - spare, 0), low + 1):
                spare_at_end = spare - (low - target_first)
                for target_last in range(high, min(high + spare_at_end + 1, len(target.kind))):
                    if _is_term(target, target_first, target_last, first, last):
                        source_terms.first[size] = first
                        source_terms.last[size] = last
                        target_terms.first[size] = target_first
                        target_terms.last[size] = target_last
                        size += 1
    return size


@inline
def _is_term(side: _LinkedSide, first: int, last: int, low: int, high: int) -> bool:
    """Whether the run is a term whose links stay between `low` and `high` on the other side.

    The links of a function word inside it may go anywhere.
    """
    is_one_word = first == last
    has_content_at_ends = side.kind[first] == CONTENT and side.kind[last] == CONTENT
    is_term = side.row[first] == side.row[last] and (is_one_word or has_content_at_ends)
    for token in range(first, last + 1):
        is_within = side.low[token] >= low and side.high[token] <= high
        is_free = side.kind[token] == FUNCTION and not is_one_word
        is_term &= side.kind[token] <= FUNCTION and (is_within or is_free)
    return bool(is_term)
