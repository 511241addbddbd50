"""Kernels that go through a batch's cells word by word: all the cells of one word f, then the next.

What is known of f and each word e can then lie in one array, indexed by e, which is as long as the
other vocabulary. That needs no hash table.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import NULL, Array, Ragged
from smtdb._em.cells import CodedPairs, distinct
from smtdb._kernel import inner_kernel, kernel

_NO_TOKEN = -1


class WordTokens(NamedTuple):
    """The tokens of each generated word of a batch, as a list that is linked from last to first."""

    words: Array  # Those to visit, in the order of the visit.
    last: Array  # For each word, its last token.
    before: Array  # For each token, the one before it with the same word.
    pair_of_token: Array

    @classmethod
    def of(cls, pairs: CodedPairs) -> "WordTokens":
        ids = pairs.generated.values
        words = distinct(ids)
        last = np.full(words[-1] + 1, _NO_TOKEN, np.int32)
        before = np.empty(len(ids), np.int32)
        _link_tokens(ids, last, before)
        return cls(words, last, before, pairs.generated.owners())


class RowRanges(NamedTuple):
    """Rows of a table of word pairs. The nth word to visit has those from first[n] up to end[n]."""

    first: Array
    end: Array
    e: Array
    value: Array


class PairCounts(NamedTuple):
    f: Array
    e: Array
    c: Array


@inner_kernel
def _link_tokens(ids: Array, last: Array, before: Array) -> None:
    for token in range(len(ids)):
        before[token] = last[ids[token]]
        last[ids[token]] = token


@inner_kernel
def gather(pairs: CodedPairs, tokens: WordTokens, rows: RowRanges, by_e: Array, out: Array) -> None:
    """Give each cell its row's value. `by_e` is filled with the floor, the least that any gets."""
    given = pairs.given
    floor = by_e[NULL]
    # Unsigned indices spare each access a test for negative ones.
    for n in range(len(tokens.words)):
        word_rows = range(np.uint64(rows.first[n]), np.uint64(rows.end[n]))
        for row in word_rows:
            value = rows.value[row]
            by_e[np.uint32(rows.e[row])] = value if value > floor else floor  # Also for a NaN.
        token = tokens.last[tokens.words[n]]
        while token >= 0:
            k = tokens.pair_of_token[token]
            first_given = np.uint64(given.start[k])
            l = given.start[k + 1] - given.start[k]
            i = token - pairs.generated.start[k]
            null_cell = np.uint64(pairs.first_cell[k] + i * (l + 1))
            out[null_cell] = by_e[NULL]
            for j in range(np.uint64(l)):
                out[null_cell + np.uint64(1) + j] = by_e[np.uint32(given.values[first_given + j])]
            token = tokens.before[token]
        for row in word_rows:
            by_e[np.uint32(rows.e[row])] = floor


def cooccurring(pairs: CodedPairs, stripe_of_word: Array) -> dict[str, Array]:
    """Every pair of words that the batch sees together, ordered by stripe and then by f."""
    tokens = WordTokens.of(pairs)
    words = tokens.words[np.argsort(stripe_of_word[tokens.words], kind="stable")]
    partners, partner_counts = _partners(pairs, tokens._replace(words=words))
    return {"f": np.repeat(words, partner_counts), "e": partners}


@kernel
def _partners(pairs: CodedPairs, tokens: WordTokens) -> tuple[Array, Array]:
    """The different words that each generated word meets, NULL first, and how many they are."""
    given = pairs.given
    partners = np.empty(pairs.first_cell[-1] + 1, np.int32)
    partner_counts = np.zeros(len(tokens.words), np.int64)
    last_met_by = np.full(given.values.max() + 1, -1, np.int32)
    size = 0
    for n, f in enumerate(tokens.words):
        first = size
        partners[size] = NULL
        size += 1
        token = tokens.last[f]
        while token >= 0:
            k = tokens.pair_of_token[token]
            for e in given.values[given.start[k] : given.start[k + 1]]:
                # It is written in any case, and kept if it is new: a branch would be slower.
                partners[size] = e
                size += last_met_by[e] != f
                last_met_by[e] = f
            token = tokens.before[token]
        partner_counts[n] = size - first
    return partners[:size].copy(), partner_counts


def summed(tokens: WordTokens, partners: Ragged, counts: Array, least: float) -> PairCounts:
    """Add up the counts of each pair of words, and keep the sums above `least`.

    `partners` has a row of words e for each generated token, and `counts` a count for each of them.
    """
    room = len(counts)
    sums = PairCounts(
        np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.float32)
    )
    by_e = np.zeros(partners.values.max(initial=0) + 1)
    size = _sum(tokens, partners, counts, least, by_e, sums)
    return PairCounts(sums.f[:size].copy(), sums.e[:size].copy(), sums.c[:size].copy())


@inner_kernel
def _sum(
    tokens: WordTokens, partners: Ragged, counts: Array, least: float, by_e: Array, out: PairCounts
) -> int:
    size = 0
    for f in tokens.words:
        # List each e that f meets after the rows so far, and sum its counts.
        end = size
        token = tokens.last[f]
        while token >= 0:
            for n in range(partners.start[token], partners.start[token + 1]):
                e = partners.values[n]
                out.e[end] = e
                end += by_e[e] == 0
                by_e[e] += counts[n]
            token = tokens.before[token]
        # Keep those whose sum is large enough.
        for n in range(size, end):
            e = out.e[n]
            out.f[size] = f
            out.e[size] = e
            out.c[size] = by_e[e]
            size += by_e[e] > least
            by_e[e] = 0
    return size


@kernel
def sum_by_row(row_of_cell: Array, cell_counts: Array, rows: int) -> Array:
    totals = np.zeros(rows + 1)  # The last takes the cells without a row.
    for cell in range(len(row_of_cell)):
        totals[row_of_cell[cell]] += cell_counts[cell]
    return totals[:rows]
