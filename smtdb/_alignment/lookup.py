"""Find the row of a word-pair table that belongs to each link of a batch.

Links are visited word by word: a generated word's rows are spread over an array as long as the
other vocabulary, and all its links read from there. That needs no hash table.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtdb._alignment.batch import Pairs, distinct
from smtdb._arrays import NULL, Array, Ragged, grouped
from smtdb._kernel import inline, kernel
from smtdb._store.engine import Store

T_FLOOR = 1e-12  # For a pair of words that training never saw together, or pruned.
_ROWS_AT_ONCE = 700_000


class Occurrences(NamedTuple):
    """Where each generated word occurs in a batch."""

    tokens_of_word: Ragged
    pair_of_token: Array

    @classmethod
    def of(cls, pairs: Pairs) -> "Occurrences":
        ids = pairs.generated.values
        tokens = grouped(ids, np.arange(len(ids), dtype=np.int32), int(ids.max()) + 1)
        return cls(tokens, pairs.generated.owners())


class PairTable:
    """A published table of word pairs, which is read a bounded piece at a time."""

    def __init__(self, store: Store, model_id: int, table: str = "t") -> None:
        self._store, self._keys = store, {"model_id": model_id, "table": f"model.coded.{table}"}
        self._ranges = store.remembered("align/pair_ranges", rows=_ROWS_AT_ONCE, **self._keys)

    def of_links(self, pairs: Pairs, floor: float, kind: type = np.float64) -> Array:
        values: Array = np.full(pairs.first_link[-1], floor, kind)
        occurrences = Occurrences.of(pairs)
        for rows in self._pieces(pairs):
            order = np.argsort(rows["f"], kind="stable")
            p: Array = np.maximum(rows["p"][order], floor).astype(kind)
            _gather(pairs, occurrences, rows["f"][order], rows["e"][order], p, values)
        return values

    def _pieces(self, pairs: Pairs) -> Iterator[dict[str, Array]]:
        generated, given = distinct(pairs.generated.values), distinct(pairs.given.values)
        with (
            self._store.given("batch_generated", f=generated),
            self._store.given("batch_given", e=np.append(given, np.int32(NULL))),
        ):
            for first, last in self._ranges:
                yield self._store.arrays("align/pair_rows", first=first, last=last, **self._keys)


def rows_of_links(pairs: Pairs, f: Array, e: Array) -> Array:
    """The rows of each f must lie together. A link without a row gets -1."""
    rows = np.zeros(pairs.first_link[-1], np.int32)
    _gather(pairs, Occurrences.of(pairs), f, e, np.arange(1, len(f) + 1, dtype=np.int32), rows)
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
    partners, sizes = np.empty(pairs.first_link[-1] + 1, np.int32), np.zeros(len(words), np.int64)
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
def _gather(
    pairs: Pairs, occurrences: Occurrences, f: Array, e: Array, p: Array, out: Array
) -> None:
    """Raise each link's value in `out` to that of its row."""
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
            link = pairs.first_link[k] + (token - pairs.generated.start[k]) * (len(words) + 1)
            out[link] = max(out[link], dense[NULL])
            row = out[link + 1 : link + 1 + len(words)]
            for j in range(len(words)):
                row[j] = max(row[j], dense[words[j]])
        for k in range(first, end):
            dense[e[k]] = 0
        first = end


@kernel
def sum_by_row(row_of_link: Array, link_counts: Array, rows: int) -> Array:
    totals = np.zeros(rows + 1)  # The last takes the links without a row.
    for link in range(len(row_of_link)):
        totals[row_of_link[link]] += link_counts[link]
    return totals[:rows]
