"""Find every phrase pair that is consistent with a sentence pair's links (Koehn et al. 2003).

A pair of spans is consistent if it holds at least one link, and no link leaves it.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, grouped, slices
from smtdb._kernel import inline, inner_kernel, kernel

MONOTONE, SWAP, DISCONTINUOUS = range(3)
LINKED, OPTIONAL, CONTENT = range(3)  # A token that has a link, or else what kind of word it is.

# The bits of a pair's `inside`: first three for the origin of each target word,
ORIGIN_BITS = 3
DROPS_BIT = 21  # then one for whether it drops a content word,
UNLINKED_BIT = 22  # and then the number of its unlinked words.

_USUAL_PAIRS_PER_TOKEN = 8


class Aligned(NamedTuple):
    """Sentence pairs, and the source and target position of each of their links."""

    source: Ragged
    target: Ragged
    link_source: Ragged
    link_target: Array


class Occurrences(NamedTuple):
    """Phrase pairs, as half-open ranges of a batch's tokens, and how each meets its neighbours."""

    source_start: Array
    source_end: Array
    target_start: Array
    target_end: Array
    previous: Array
    following: Array

    @classmethod
    def room_for(cls, size: int) -> "Occurrences":
        return cls._make(np.empty(size, np.int32) for _ in cls._fields)

    def take(self, chosen: Array | slice) -> "Occurrences":
        return Occurrences._make(column[chosen] for column in self)


class _PairLinks(NamedTuple):
    """Positions count from 1. The sentences' starts are linked, and so are their ends."""

    is_linked: Array
    # For each source position, the first and the last that it is linked to: or else l + 1 and 0.
    first_j: Array
    last_j: Array
    first_i: Array  # The same for each target position.
    last_i: Array


def extract(aligned: Aligned, longest: int) -> Occurrences:
    found = Occurrences.room_for(_USUAL_PAIRS_PER_TOKEN * len(aligned.source.values))
    size = _extract(aligned, longest, found)
    if size > len(found.previous):
        found = Occurrences.room_for(size)
        _extract(aligned, longest, found)
    return found.take(slice(size))


@kernel
def _links_of(aligned: Aligned, k: int, m: int, l: int) -> _PairLinks:
    links = _PairLinks(
        is_linked=np.zeros((m + 2, l + 2), np.bool_),
        first_j=np.full(m + 2, l + 1),
        last_j=np.zeros(m + 2, np.int64),
        first_i=np.full(l + 2, m + 1),
        last_i=np.zeros(l + 2, np.int64),
    )
    links.is_linked[0, 0] = True
    links.is_linked[m + 1, l + 1] = True
    for link in range(aligned.link_source.start[k], aligned.link_source.start[k + 1]):
        i = aligned.link_source.values[link] + 1
        j = aligned.link_target[link] + 1
        links.is_linked[i, j] = True
        links.first_j[i] = min(links.first_j[i], j)
        links.last_j[i] = max(links.last_j[i], j)
        links.first_i[j] = min(links.first_i[j], i)
        links.last_i[j] = max(links.last_i[j], i)
    return links


@inline
def _orientation(is_in_order: bool, is_swapped: bool) -> int:
    if is_in_order == is_swapped:
        return DISCONTINUOUS
    return MONOTONE if is_in_order else SWAP


@kernel
def _extract(aligned: Aligned, longest: int, found: Occurrences) -> int:
    """Returns how many there are, even if `found` has no room for them all."""
    size = 0
    for k in range(len(aligned.source.start) - 1):
        m = aligned.source.start[k + 1] - aligned.source.start[k]
        l = aligned.target.start[k + 1] - aligned.target.start[k]
        is_linked, first_j, last_j, first_i, last_i = _links_of(aligned, k, m, l)
        for j1 in range(1, l + 1):
            # The source words that the target span from j1 to j2 is linked to.
            low = m + 1
            high = 0
            for j2 in range(j1, min(j1 + longest, l + 1)):
                low = min(low, first_i[j2])
                high = max(high, last_i[j2])
                is_consistent = 0 <= high - low < longest
                for i in range(low, high + 1):
                    is_consistent &= first_j[i] >= j1 and last_j[i] <= j2
                if not is_consistent:
                    continue
                # The source span, from i1 to i2, may take in unlinked words at either edge.
                for i1 in range(low, max(0, high - longest), -1):
                    if i1 < low and last_j[i1]:
                        break
                    for i2 in range(high, min(m + 1, i1 + longest)):
                        if i2 > high and last_j[i2]:
                            break
                        if size < len(found.previous):
                            found.source_start[size] = aligned.source.start[k] + i1 - 1
                            found.source_end[size] = aligned.source.start[k] + i2
                            found.target_start[size] = aligned.target.start[k] + j1 - 1
                            found.target_end[size] = aligned.target.start[k] + j2
                            found.previous[size] = _orientation(
                                is_linked[i1 - 1, j1 - 1], is_linked[i2 + 1, j1 - 1]
                            )
                            found.following[size] = _orientation(
                                is_linked[i2 + 1, j2 + 1], is_linked[i1 - 1, j2 + 1]
                            )
                        size += 1
    return size


def origins_of(aligned: Aligned) -> Array:
    """The source position that gave each target token: the middle one of its links; else that of
    the next token with a link, or of the last one."""
    pair_of_token = aligned.target.owners()
    size = len(aligned.target.values)
    linked_tokens = aligned.target.start[aligned.link_source.owners()] + aligned.link_target
    links = grouped(linked_tokens, aligned.link_source.values, size)
    with_links = np.flatnonzero(links.lengths())
    origins = np.zeros(size, np.int64)
    if not len(with_links):
        return origins
    next_place = np.searchsorted(with_links, np.arange(size))
    for place in (next_place - 1, next_place):  # The later choice overrules the earlier.
        near = with_links.take(place, mode="clip")
        middle = links.values[(links.start[near] + links.start[near + 1] - 1) // 2]
        origins = np.where(pair_of_token[near] == pair_of_token, middle, origins)
    return origins


@inner_kernel
def insides(found: Occurrences, origins: Array, source: Array, target: Array, out: Array) -> None:
    """`source` and `target` say whether each token is LINKED, OPTIONAL or CONTENT."""
    for k in range(len(out)):
        first = found.source_start[k]
        end = found.source_end[k]
        inside = 0
        unlinked = 0
        dropped = 0
        for i in range(first, end):
            unlinked += source[i] != LINKED
            dropped += source[i] == CONTENT
        for j in range(found.target_start[k], found.target_end[k]):
            unlinked += target[j] != LINKED
            dropped -= target[j] == CONTENT
            origin = max(0, min(origins[j], end - 1) - first)
            inside |= origin << (ORIGIN_BITS * (j - found.target_start[k]))
        if dropped > 0:
            inside |= 1 << DROPS_BIT
        out[k] = inside | (unlinked << UNLINKED_BIT)


def spelled(words: Ragged, ids: Array, first: Array, end: Array) -> Ragged:
    """The UTF-8 text of each range of tokens. Each row of `words` ends in a space."""
    text = words.take(ids)
    return slices(text.values, text.start[first], text.start[end] - text.start[first] - 1)
