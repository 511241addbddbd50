"""Find the row of a word-pair table that belongs to each cell of a batch.

Cells are visited word by word: a generated word's rows are spread over an array as long as the
other vocabulary, and all its cells read from there. That needs no hash table.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import NULL, Array, Ragged, grouped
from smtdb._em.cells import Pairs, distinct
from smtdb._kernel import inline, kernel


class Occurrences(NamedTuple):
    """Where each generated word occurs in a batch."""

    tokens_of_word: Ragged
    pair_of_token: Array

    @classmethod
    def of(cls, pairs: Pairs) -> "Occurrences":
        ids = pairs.generated.values
        tokens = grouped(ids, np.arange(len(ids), dtype=np.int32), int(ids.max()) + 1)
        return cls(tokens, pairs.generated.owners())


def rows_of_cells(pairs: Pairs, f: Array, e: Array) -> Array:
    """The rows of each f must lie together. A cell without a row gets -1."""
    rows = np.zeros(pairs.first_cell[-1], np.int32)
    gather(pairs, Occurrences.of(pairs), f, e, np.arange(1, len(f) + 1, dtype=np.int32), rows)
    rows -= 1
    return rows


def cooccurring(pairs: Pairs, stripe_of_word: Array) -> dict[str, Array]:
    """Every pair of words that the batch sees together, ordered by stripe and then by f."""
    words = distinct(pairs.generated.values)
    words = words[np.argsort(stripe_of_word[words], kind="stable")]
    e, sizes = _partners(pairs, Occurrences.of(pairs), words)
    return {"f": np.repeat(words, sizes), "e": e}


@inline
def _tokens(occurrences: Occurrences, word: int) -> Array:
    tokens = occurrences.tokens_of_word
    return tokens.values[tokens.start[word] : tokens.start[word + 1]]


@kernel
def _partners(pairs: Pairs, occurrences: Occurrences, words: Array) -> tuple[Array, Array]:
    given, given_start = pairs.given.values, pairs.given.start
    partners, sizes = np.empty(pairs.first_cell[-1] + 1, np.int32), np.zeros(len(words), np.int64)
    last_seen_with, size = np.full(given.max() + 1, -1, np.int32), 0
    for n, word in enumerate(words):
        first, partners[size] = size, NULL
        size += 1
        for token in _tokens(occurrences, word):
            k = occurrences.pair_of_token[token]
            for e in given[given_start[k] : given_start[k + 1]]:
                partners[size] = e
                size += last_seen_with[e] != word
                last_seen_with[e] = word
        sizes[n] = size - first
    return partners[:size].copy(), sizes


@kernel
def gather(
    pairs: Pairs, occurrences: Occurrences, f: Array, e: Array, p: Array, out: Array
) -> None:
    """Raise each cell's value in `out` to that of its row."""
    given, given_start = pairs.given.values, pairs.given.start
    dense, first = np.zeros(given.max() + 1, p.dtype), 0
    while first < len(f):
        end = first
        while end < len(f) and f[end] == f[first]:
            dense[e[end]] = p[end]
            end += 1
        for token in _tokens(occurrences, f[first]):
            k = occurrences.pair_of_token[token]
            words = given[given_start[k] : given_start[k + 1]]
            cell = pairs.first_cell[k] + (token - pairs.generated.start[k]) * (len(words) + 1)
            out[cell] = max(out[cell], dense[NULL])
            row = out[cell + 1 : cell + 1 + len(words)]
            for j in range(len(words)):
                row[j] = max(row[j], dense[words[j]])
        for k in range(first, end):
            dense[e[k]] = 0
        first = end


@kernel
def sum_by_row(row_of_cell: Array, cell_counts: Array, rows: int) -> Array:
    totals = np.zeros(rows + 1)  # The last takes the cells without a row.
    for cell in range(len(row_of_cell)):
        totals[row_of_cell[cell]] += cell_counts[cell]
    return totals[:rows]
