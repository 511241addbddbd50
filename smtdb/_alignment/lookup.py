"""Look up t for every link of a batch, reading the table a bounded piece at a time."""

from typing import NamedTuple

import numpy as np

from smtdb._alignment.batch import Pairs, distinct
from smtdb._arrays import NULL, Array, Ragged, grouped
from smtdb._kernel import kernel
from smtdb._store.engine import Store

T_FLOOR = 1e-12  # For a pair of words that training never saw together, or pruned.
_ROWS_AT_ONCE = 1_000_000


class Occurrences(NamedTuple):
    """Where each generated word occurs in a batch."""

    tokens_of_word: Ragged
    pair_of_token: Array

    @classmethod
    def of(cls, pairs: Pairs) -> "Occurrences":
        ids = pairs.generated.values
        tokens = grouped(ids, np.arange(len(ids), dtype=np.int32), int(ids.max()) + 1)
        return cls(tokens, pairs.generated.owners())


class TranslationTable:
    def __init__(self, store: Store, model_id: int) -> None:
        self._store, self._model_id = store, model_id
        self._ranges = store.rows("align/t_ranges", model_id=model_id, rows=_ROWS_AT_ONCE)

    def of_links(self, pairs: Pairs) -> Array:
        t = np.full(pairs.first_link[-1], T_FLOOR)
        occurrences = Occurrences.of(pairs)
        generated, given = distinct(pairs.generated.values), distinct(pairs.given.values)
        with (
            self._store.given("batch_generated", f=generated),
            self._store.given("batch_given", e=np.append(given, np.int32(NULL))),
        ):
            for first, last in self._ranges:
                rows = self._store.arrays(
                    "align/t_rows", model_id=self._model_id, first_word=first, last_word=last
                )
                order = np.argsort(rows["f"], kind="stable")
                _gather(pairs, occurrences, rows["f"][order], rows["e"][order], rows["p"][order], t)
        return t


@kernel
def _gather(pairs: Pairs, occurrences: Occurrences, f: Array, e: Array, p: Array, t: Array) -> None:
    """Spread each word's rows over a dense array, and read its links' values from there."""
    dense = np.zeros(pairs.given.values.max() + 1)
    tokens, first = occurrences.tokens_of_word, 0
    while first < len(f):
        end = first
        while end < len(f) and f[end] == f[first]:
            dense[e[end]] = p[end]
            end += 1
        for token in tokens.values[tokens.start[f[first]] : tokens.start[f[first] + 1]]:
            k = occurrences.pair_of_token[token]
            start, l = pairs.given.start[k], pairs.given.start[k + 1] - pairs.given.start[k]
            link = pairs.first_link[k] + (token - pairs.generated.start[k]) * (l + 1)
            t[link] = max(dense[NULL], T_FLOOR)
            for j in range(l):
                t[link + 1 + j] = max(dense[pairs.given.values[start + j]], T_FLOOR)
        for row in range(first, end):
            dense[e[row]] = 0
        first = end
