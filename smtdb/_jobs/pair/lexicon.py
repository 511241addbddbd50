"""Which words translate which, learnt from the groups of the last pass.

Two directions of a word-for-word model are trained to agree, with a pull to the diagonal. Each
group's links are kept beside their sums, so that evidence.py can take a group out again.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both, Ragged, starts
from smtdb._jobs.pair.words import WordCounts
from smtdb._kernel import kernel

# These were chosen on the documents of docs/pairing.md.
_ITERATIONS = 5
_TENSION = 4.0  # Of the pull to the diagonal.
_NULL_SHARE = 0.15
_SMOOTHING = 1.0  # Each word has this count of translating as the other side's words are spread.
_LEAST_LINK = 0.02
_LEAST_SURE_COUNT = 1.5  # More than one group can give, so that none vouches for itself.
_LEAST_SURE_SHARE = 0.15


class Taught(NamedTuple):
    """One side of the groups to learn from."""

    words: Ragged
    first: Array  # The number of each group's first sentence.


class OneWay(NamedTuple):
    """What is needed to score the words f of one side, given the words e of the other.

    An entry is a pair of words. Its count may be taken down for a while, and is then put back.
    """

    e_of_entry: Ragged  # A row for each f.
    counts: Array  # Of each entry.
    frequency: Array  # p(f)
    linked: Array  # For each e, the sum of its entries' counts.
    smoothing: float
    # The groups, in the order of the scored side.
    first: Array
    entries: Ragged
    link_count: Array  # Parallel to entries.values.
    sure: Ragged  # For each f, the words that translate it beyond doubt.


class _Cells(NamedTuple):
    """Each source token of each group with each of its target tokens, and their words' entries."""

    group_start: Array
    entry: Array
    entries: WordCounts  # Their counts are the priors.


def learn(
    groups: Both[Taught], weight: Array, priors: WordCounts, counts: Both[Array]
) -> Both[OneWay]:
    """The lexicon for scoring each side. `counts` has each word's count in all the documents."""
    frequency = Both(*((side + 0.5) / (side.sum() + 1) for side in counts))
    size = len(counts.source)
    cells = _cells(groups, priors, size)
    entries = cells.entries
    links = _links(groups, weight, cells, frequency)

    kept_cells = np.flatnonzero(links >= _LEAST_LINK)
    by_group = Ragged(np.searchsorted(kept_cells, cells.group_start), cells.entry[kept_cells])
    link_count = links[kept_cells].astype(float)
    total = entries.counts + np.bincount(by_group.values, link_count, len(entries.counts))
    linked = Both(*(np.bincount(word, total, size).astype(float) for word in entries[:2]))
    is_sure = (entries.counts > 0) | (total >= _LEAST_SURE_COUNT)
    is_sure &= total >= _LEAST_SURE_SHARE * linked.source[entries.source]
    is_sure &= total >= _LEAST_SURE_SHARE * linked.target[entries.target]

    def one_way(scored: str, given: str) -> OneWay:
        f = getattr(entries, scored)
        e = getattr(entries, given)
        order = np.flatnonzero(total > 0)
        order = order[np.argsort(f[order], kind="stable")]
        new_place = np.zeros(len(total), np.int32)
        new_place[order] = np.arange(len(order))
        sure = order[is_sure[order]]
        in_order = np.argsort(groups.of(scored).first)
        links_in_order = Ragged(by_group.start, np.arange(len(link_count))).take(in_order)
        return OneWay(
            e_of_entry=Ragged(starts(np.bincount(f[order], minlength=size)), e[order]),
            counts=total[order],
            frequency=frequency.of(scored),
            linked=linked.of(given),
            smoothing=_SMOOTHING,
            first=groups.of(scored).first[in_order],
            entries=Ragged(links_in_order.start, new_place[by_group.values[links_in_order.values]]),
            link_count=link_count[links_in_order.values],
            sure=Ragged(starts(np.bincount(f[sure], minlength=size)), e[sure]),
        )

    return Both(one_way("source", "target"), one_way("target", "source"))


def _cells(groups: Both[Taught], priors: WordCounts, size: int) -> _Cells:
    source = groups.source.words
    target = groups.target.words
    group_start = starts(source.lengths() * target.lengths())
    keys = np.empty(group_start[-1] + len(priors.counts), np.int64)
    _fill_keys(source, target, size, keys)
    keys[group_start[-1] :] = priors.source.astype(np.int64) * size + priors.target
    order = np.argsort(keys)
    keys.sort()
    is_new = np.ones(len(keys), bool)
    is_new[1:] = keys[1:] != keys[:-1]
    different = keys[is_new]
    entry = np.empty(len(keys), np.int32)
    entry[order] = np.cumsum(is_new, dtype=np.int32) - 1
    entries = WordCounts(
        source=(different // size).astype(np.int32),
        target=(different % size).astype(np.int32),
        counts=np.bincount(entry[group_start[-1] :], priors.counts, len(different)).astype(float),
    )
    return _Cells(group_start, entry[: group_start[-1]], entries)


@kernel
def _fill_keys(source: Ragged, target: Ragged, size: int, keys: Array) -> None:
    cell = 0
    for group in range(len(source.start) - 1):
        for i in range(source.start[group], source.start[group + 1]):
            for j in range(target.start[group], target.start[group + 1]):
                keys[cell] = np.int64(source.values[i]) * size + target.values[j]
                cell += 1


def _links(groups: Both[Taught], weight: Array, cells: _Cells, frequency: Both[Array]) -> Array:
    """The expected count of each cell, after EM."""
    entries = cells.entries
    size = len(frequency.source)
    links = np.zeros(len(cells.entry), np.float32)
    count = entries.counts
    for _ in range(_ITERATIONS):
        linked = Both(
            np.bincount(entries.source, count, size), np.bincount(entries.target, count, size)
        )
        expected = entries.counts.copy()
        words = Both(groups.source.words, groups.target.words)
        smoothed = Both(linked.source + _SMOOTHING, linked.target + _SMOOTHING)
        _expect(words, weight, cells.entry, count, smoothed, frequency, links, expected)
        count = expected
    return links


@kernel
def _expect(
    words: Both[Ragged],
    weight: Array,
    entry: Array,
    count: Array,
    linked: Both[Array],
    frequency: Both[Array],
    links: Array,
    expected: Array,
) -> None:
    """One E-step. A link's count is the geometric mean of its posteriors in the two directions."""
    first_cell = 0
    for group in range(len(weight)):
        source = words.source.values[words.source.start[group] : words.source.start[group + 1]]
        target = words.target.values[words.target.start[group] : words.target.start[group + 1]]
        m = len(source)
        l = len(target)
        forward = np.empty((m, l))
        reverse = np.empty((m, l))
        source_total = _NULL_SHARE * l * frequency.source[source]
        target_total = _NULL_SHARE * m * frequency.target[target]
        for i in range(m):
            for j in range(l):
                f = source[i]
                e = target[j]
                pull = np.exp(-_TENSION * abs((i + 0.5) / m - (j + 0.5) / l))
                together = count[entry[first_cell + i * l + j]]
                forward[i, j] = (
                    pull * (together + _SMOOTHING * frequency.source[f]) / linked.target[e]
                )
                reverse[i, j] = (
                    pull * (together + _SMOOTHING * frequency.target[e]) / linked.source[f]
                )
                source_total[i] += forward[i, j]
                target_total[j] += reverse[i, j]
        for i in range(m):
            for j in range(l):
                cell = first_cell + i * l + j
                agreed = forward[i, j] / source_total[i] * reverse[i, j] / target_total[j]
                links[cell] = weight[group] * np.sqrt(agreed)
                expected[entry[cell]] += links[cell]
        first_cell += m * l
