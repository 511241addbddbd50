"""Find every phrase pair that is consistent with a sentence pair's links (Koehn et al. 2003).

A pair of spans is consistent if it holds at least one link, and no link leaves it.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, grouped
from smtdb._kernel import inline, inner_kernel, kernel

MONOTONE, SWAP, DISCONTINUOUS = range(3)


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


def extract(aligned: Aligned, longest: int) -> Occurrences:
    found = np.empty((8 * len(aligned.source.values), 6), np.int32)
    while (size := _extract(aligned, longest, found)) > len(found):
        found = np.empty((size, 6), np.int32)
    return Occurrences(*found[:size].T)


@inline
def _orientation(in_order: bool, swapped: bool) -> int:
    return DISCONTINUOUS if in_order == swapped else MONOTONE if in_order else SWAP


@kernel
def _extract(aligned: Aligned, longest: int, found: Array) -> int:
    """Returns how many there are, even if `found` has no room for them all."""
    size = 0
    for k in range(len(aligned.source.start) - 1):
        source, target = aligned.source.start[k] - 1, aligned.target.start[k] - 1
        m, l = aligned.source.start[k + 1] - source - 1, aligned.target.start[k + 1] - target - 1
        # Positions count from 1 here. The sentences' starts are linked, and so are their ends.
        linked = np.zeros((m + 2, l + 2), np.bool_)
        linked[0, 0] = linked[m + 1, l + 1] = True
        first_j, last_j = np.full(m + 2, l + 1), np.zeros(m + 2, np.int64)
        first_i, last_i = np.full(l + 2, m + 1), np.zeros(l + 2, np.int64)
        for link in range(aligned.link_source.start[k], aligned.link_source.start[k + 1]):
            i, j = aligned.link_source.values[link] + 1, aligned.link_target[link] + 1
            linked[i, j] = True
            first_j[i], last_j[i] = min(first_j[i], j), max(last_j[i], j)
            first_i[j], last_i[j] = min(first_i[j], i), max(last_i[j], i)
        for j1 in range(1, l + 1):
            low, high = m + 1, 0
            for j2 in range(j1, min(j1 + longest, l + 1)):
                low, high = min(low, first_i[j2]), max(high, last_i[j2])
                is_consistent = 0 <= high - low < longest
                for i in range(low, high + 1):
                    is_consistent &= first_j[i] >= j1 and last_j[i] <= j2
                if not is_consistent:
                    continue
                # The source span may take in unlinked words at either edge.
                for i1 in range(low, max(0, high - longest), -1):
                    if i1 < low and last_j[i1]:
                        break
                    for i2 in range(high, min(m + 1, i1 + longest)):
                        if i2 > high and last_j[i2]:
                            break
                        if size < len(found):
                            row = found[size]
                            row[0], row[1] = source + i1, source + i2 + 1
                            row[2], row[3] = target + j1, target + j2 + 1
                            row[4] = _orientation(linked[i1 - 1, j1 - 1], linked[i2 + 1, j1 - 1])
                            row[5] = _orientation(linked[i2 + 1, j2 + 1], linked[i1 - 1, j2 + 1])
                        size += 1
    return size


def origins_of(aligned: Aligned) -> Array:
    """The source position that gave each target token: the middle one of its links; else that of
    the next token with a link, or of the last one."""
    owners, size = aligned.target.owners(), len(aligned.target.values)
    tokens = aligned.target.start[aligned.link_source.owners()] + aligned.link_target
    links = grouped(tokens, aligned.link_source.values, size)
    linked = np.flatnonzero(links.lengths())
    origins = np.zeros(size, np.int64)
    for shift in (-1, 0) if len(linked) else ():
        near = linked.take(np.searchsorted(linked, np.arange(size)) + shift, mode="clip")
        middle = links.values[(links.start[near] + links.start[near + 1] - 1) // 2]
        origins = np.where(owners[near] == owners, middle, origins)
    return origins


@inner_kernel
def insides(found: Occurrences, origins: Array, source: Array, target: Array, out: Array) -> None:
    """Each pair's origins, three bits each; above them whether it drops a content word, and above
    that its unlinked words. A token is 0 if it has a link, else 1, or 2 if it is a content word."""
    for k in range(len(out)):
        first, end, unlinked, lost, out[k] = found.source_start[k], found.source_end[k], 0, 0, 0
        for i in range(first, end):
            unlinked, lost = unlinked + (source[i] > 0), lost + (source[i] > 1)
        for j in range(found.target_start[k], found.target_end[k]):
            unlinked, lost = unlinked + (target[j] > 0), lost - (target[j] > 1)
            out[k] |= max(0, min(origins[j], end - 1) - first) << 3 * (j - found.target_start[k])
        out[k] |= unlinked << 22 | (lost > 0) << 21


def spelled(words: Ragged, ids: Array, first: Array, end: Array) -> Ragged:
    """The UTF-8 text of each range of tokens. Each row of `words` ends in a space."""
    text = words.take(ids)
    return text.slices(text.start[first], text.start[end] - text.start[first] - 1)
