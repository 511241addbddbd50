"""The interface that every trained alignment model offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._em.cells import CodedPairs
from smtdb._em.pair_table import PairTable
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

Purpose = Literal["posteriors", "viterbi", "score"]

T_FLOOR = 1e-12  # For a pair of words that training never saw together, or pruned.


class Posteriors(NamedTuple):
    cell: Array  # For each cell, the probability that the generated word comes from there.
    log_probability: Array  # For each pair, log p(generated | given).
    # For each generated word, its position in the best whole alignment, where that is not simply
    # its likeliest position.
    viterbi: Array | None = None


# For each direction. The reverse ones are laid out for the flipped pairs.
ByDirection = dict[str, Posteriors]


class LinkCounts(NamedTuple):
    """What training saw of a batch's words, or of their stems."""

    pairs: CodedPairs  # With the ids of those words or stems.
    direction: str  # In which the pairs face.
    cell: Array  # How often the cell's two were linked.
    generated: Array  # For each token, how often it was seen.
    given: Array


class Aligner(ABC):
    """A trained model, in each direction that it has."""

    bytes_per_word = 0  # Of the vocabulary.
    links = "best"  # The default for --links.
    threshold = 0.5  # The default for --threshold.
    has_gold = False  # If so, pairs get the gold links of files too, and not only saved ones.
    refines = False  # If so, links are chosen from what `refined` gives.
    is_slow = False

    def __init__(self, store: Store, records: list[Record]) -> None:
        self.store = store
        self.records = {record.direction: record for record in records}

    @property
    def directions(self) -> list[str]:
        return sorted(self.records)

    @cached_property
    def tokeniser(self) -> Tokeniser:
        return Tokeniser(self.store)

    def ids(self, tokens: Tokens, side: str) -> Ragged:
        """A model that reads spellings gives unknown words their own ids, until the next call."""
        return tokens.ids

    def link_counts(self, pairs: CodedPairs) -> list[LinkCounts]:
        """The counts behind t, and then those that it backs off to. `pairs` generate the source."""
        direction = self.directions[0]
        pairs = pairs.facing(direction)
        sides = ("source", "target") if direction == "forward" else ("target", "source")
        generated = self.seen(sides[0], pairs.generated.values)
        given = self.seen(sides[1], pairs.given.values)
        t = PairTable(self.store, self.records[direction].model_id).of_cells(pairs, 0.0)
        counts = (t * pairs.of_given(given)).astype(np.float32)
        return [LinkCounts(pairs, direction, counts, generated, given)]

    def linked_shares(self, side: str, ids: Array) -> Array:
        """How often each token's word was linked, as a share of the times that it was seen."""
        return np.ones(len(ids), np.float32)

    def seen(self, side: str, ids: Array) -> Array:
        """How often the parallel text has each token's word."""

        def read() -> Array:
            word_ids, counts = self.store.arrays("corpus/word_counts", side=side).values()
            # The last stands for new words.
            return np.bincount(word_ids, counts, word_ids.max(initial=0) + 2).astype(np.float32)

        return self.store.remember(("seen", side), read).take(ids, mode="clip")

    def refined(self, pairs: CodedPairs, text: PairTokens, rows: Array) -> ByDirection:
        """Better posteriors for both directions' cells. `pairs` are these rows of the text."""
        raise NotImplementedError

    @abstractmethod
    def posteriors(
        self, pairs: CodedPairs, directions: Sequence[str], purpose: Purpose
    ) -> ByDirection:
        """`pairs` generate the source."""
