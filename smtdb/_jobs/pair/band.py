"""Which groups to consider, so that the time grows only with the length of the documents.

A node (i, j) is the point after i source sentences and j target sentences. An anchor is a node
whose next two sentences share rare words. The band follows the longest chain of anchors that keeps
the order of both documents, and is wide only where they lie far apart.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both, Ragged, starts
from smtdb._jobs.pair.evidence import Reach
from smtdb._jobs.pair.retrieval import retrieve
from smtdb._jobs.pair.words import Passage

# These were chosen on the documents of docs/pairing.md.
_MARGIN = 4  # Sentences of each side, around an anchor.
_NEARBY = 5  # An anchor needs others within so many sentences,
_DRIFT = 3  # which are off its diagonal by no more than this.
_LEAST_SUPPORT = 2
_WIDEST = 150  # On either hand of the diagonal between two anchors.

_BLOCK = 2000  # Sentences. In a longer text, too few words are rare.
_FEW_NODES = 900  # Documents that have no more are searched whole.
_MOST_NODES = 400_000  # In one stretch, which is searched at once.


class Band(NamedTuple):
    """For each i from 0 to the source's size, the nodes from (i, low) to (i, high)."""

    low: Array
    high: Array

    def row_start(self) -> Array:
        return starts(self.high - self.low + 1)

    def source_reach(self) -> Reach:
        return _reach(self.low[:-1], self.high[1:])

    def target_reach(self) -> Reach:
        columns = np.arange(self.high[-1] + 1)
        low = np.searchsorted(self.high, columns)
        high = np.searchsorted(self.low, columns, "right") - 1
        return _reach(low[:-1], high[1:])


def _reach(first: Array, end: Array) -> Reach:
    return Reach(first, end, starts(end - first))


class BandStretch(NamedTuple):
    rows: Both[Array]  # The sentences of each side.
    band: Band


def stretches(passages: Both[Passage], translations: Ragged) -> Iterator[BandStretch]:
    """The band, cut into stretches that each fit in memory."""
    sizes = Both(passages.source.size, passages.target.size)
    i, j = _corners(passages, translations)
    if sizes.source > 2 * _BLOCK:
        i, j = _with_corners_of_blocks(i, j, passages, translations)
    band, middle = _band_through(i, j)

    row_start = band.row_start()
    first = 0
    while first < sizes.source:
        end = int(np.searchsorted(row_start, row_start[first] + _MOST_NODES))
        last_anchor = i[np.searchsorted(i, end, "right") - 1]
        if end >= sizes.source or last_anchor > (first + end) // 2:
            end = last_anchor
        left = middle[first] if first else 0
        right = middle[end]
        low = np.clip(band.low[first : end + 1], left, right) - left
        high = np.clip(band.high[first : end + 1], left, right) - left
        if left < right:
            yield BandStretch(Both(np.arange(first, end), np.arange(left, right)), Band(low, high))
        first = end


def _corners(passages: Both[Passage], translations: Ragged) -> Both[Array]:
    """The nodes that the band goes through: the first, a chain of anchors, and the last."""
    sizes = Both(passages.source.size, passages.target.size)
    anchors = Both(np.zeros(0, np.int64), np.zeros(0, np.int64))
    if sizes.source * sizes.target > _FEW_NODES:
        anchors = _longest_chain(_anchors(passages, translations))
    return Both(
        np.concatenate([[0], anchors.source, [sizes.source]]),
        np.concatenate([[0], anchors.target, [sizes.target]]),
    )


def _with_corners_of_blocks(
    i: Array, j: Array, passages: Both[Passage], translations: Ragged
) -> Both[Array]:
    """Look for anchors again between some of these, where far more words are rare."""
    ends = np.unique(np.append(np.searchsorted(i, np.arange(0, i[-1], _BLOCK)), len(i) - 1))
    found = Both([i[:1]], [j[:1]])
    for first, last in pairwise(ends):
        source = passages.source.take(np.arange(i[first], i[last]))
        target = passages.target.take(np.arange(j[first], j[last]))
        corners = _corners(Both(source, target), translations)
        found.source.append(i[first] + corners.source[1:])
        found.target.append(j[first] + corners.target[1:])
    return Both(*map(np.concatenate, found))


def _anchors(passages: Both[Passage], translations: Ragged) -> Both[Array]:
    target = passages.target
    found = retrieve(passages.source.words, target.words, translations, np.ones(target.size), 1)
    is_telling = found.score[:, 0] > np.log(target.size)
    i = np.flatnonzero(is_telling)
    j = found.row[i, 0]
    support = np.zeros(len(i), np.int64)
    for step in range(1, _NEARBY + 1):
        down = i[step:] - i[:-step]
        across = j[step:] - j[:-step]
        agree = (down <= _NEARBY) & (across > 0) & (abs(across - down) <= _DRIFT)
        support[step:] += agree
        support[:-step] += agree
    is_kept = (support >= _LEAST_SUPPORT) & (i > 0)
    return Both(i[is_kept], j[is_kept])


def _longest_chain(anchors: Both[Array]) -> Both[Array]:
    """The longest increasing subsequence of the targets, by patience sorting."""
    least_end: list[int] = []  # For each length, the least target at which such a chain ends,
    last_anchor: list[int] = []  # and the anchor that has it.
    previous = np.full(len(anchors.target), -1)
    for anchor, target in enumerate(anchors.target.tolist()):
        length = bisect_left(least_end, target)
        if length:
            previous[anchor] = last_anchor[length - 1]
        least_end[length : length + 1] = [target]
        last_anchor[length : length + 1] = [anchor]
    chain = last_anchor[-1:]
    while chain and previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    in_order = np.array(chain[::-1], np.int64)
    return Both(anchors.source[in_order], anchors.target[in_order])


def _band_through(i: Array, j: Array) -> tuple[Band, Array]:
    """The band through these nodes, and for each row, the column of the line that joins them."""
    rows = np.arange(i[-1] + 1)
    middle = np.interp(rows, i, j).round().astype(np.int64)
    before = np.searchsorted(i, rows, "right") - 1
    after = np.searchsorted(i, rows)
    low = np.maximum(j[before], middle - _WIDEST)
    high = np.minimum(j[after], middle + _WIDEST)
    high[:-1] = np.maximum(high[:-1], low[1:])  # Each row must lead to the next.
    low = low[np.maximum(rows - _MARGIN, 0)] - _MARGIN
    high = high[np.minimum(rows + _MARGIN, i[-1])] + _MARGIN
    return Band(np.maximum(low, 0), np.minimum(high, j[-1])), middle
