"""The interface that every trained alignment model offers, and the table that most of them read."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from smtdb._arrays import NULL, Array, Ragged
from smtdb._corpus.tokeniser import Tokens
from smtdb._em import lookup
from smtdb._em.cells import Pairs, distinct
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

Purpose = Literal["posteriors", "viterbi", "score"]

T_FLOOR = 1e-12  # For a pair of words that training never saw together, or pruned.
_ROWS_AT_ONCE = 700_000


class Posteriors(NamedTuple):
    cell: Array  # For each cell, the probability that the generated word comes from there.
    log_probability: Array  # For each pair, log p(generated | given).
    # For each generated word, its position in the best whole alignment, where that is not simply
    # its likeliest position.
    viterbi: Array | None = None


class Aligner(ABC):
    """A trained model, in each direction that it has."""

    needs_spellings = False
    bytes_per_word = 0  # Of the vocabulary.
    links = "best"  # The default for --links.

    def __init__(self, store: Store, records: list[Record]) -> None:
        self.store, self.records = store, {record.direction: record for record in records}

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        """A model that reads spellings gives unknown words their own ids, until the next call."""
        return tokens.ids

    @abstractmethod
    def posteriors(
        self, pairs: Pairs, directions: Sequence[str], purpose: Purpose
    ) -> list[Posteriors]:
        """`pairs` generate the source. Reverse posteriors are laid out for pairs.flipped()."""


class PairTable:
    """A saved table of word pairs, which is read a bounded piece at a time."""

    def __init__(self, store: Store, model_id: int, table: str = "t") -> None:
        self._store, self._keys = store, {"model_id": model_id, "table": f"model.coded.{table}"}
        self._ranges = store.remember(
            (table, model_id),
            lambda: store.rows("align/pair_ranges", rows=_ROWS_AT_ONCE, **self._keys),
        )

    def of_cells(self, pairs: Pairs, floor: float, kind: type = np.float64) -> Array:
        values: Array = np.full(pairs.first_cell[-1], floor, kind)
        occurrences = lookup.Occurrences.of(pairs)
        for rows in self._pieces(pairs):
            order = np.argsort(rows["f"], kind="stable")
            p: Array = np.maximum(rows["p"][order], floor).astype(kind)
            lookup.gather(pairs, occurrences, rows["f"][order], rows["e"][order], p, values)
        return values

    def _pieces(self, pairs: Pairs) -> Iterator[dict[str, Array]]:
        generated, given = distinct(pairs.generated.values), distinct(pairs.given.values)
        with (
            self._store.given("batch_generated", f=generated),
            self._store.given("batch_given", e=np.append(given, np.int32(NULL))),
        ):
            for first, last in self._ranges:
                yield self._store.arrays("align/pair_rows", first=first, last=last, **self._keys)
