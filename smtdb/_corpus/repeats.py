"""How often the corpus has a pair, if case, numbers, signs and codes do not count."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both, Ragged, texts
from smtdb._corpus.stored import CodedLines, LineRange, coded_lines, pair_count
from smtdb._store.engine import Store

_PAIRS_AT_ONCE = 20_000
_ANY_LENGTH = 1_000_000
_MIX = np.uint64(0x9E3779B97F4A7C15)  # A multiplier that scatters hashes.


def scattered(numbers: Array) -> Array:
    """A hash of each number. Sums of different numbers' hashes hardly ever agree."""
    mixed = numbers.astype(np.uint64) * _MIX
    hashes: Array = (mixed ^ (mixed >> np.uint64(29))) * _MIX
    return hashes


def summed_by_line(start: Array, hashes: Array) -> Array:
    """The sum of each line's hashes, where line k has those from start[k] on."""
    before = np.zeros(len(hashes) + 1, np.uint64)
    np.cumsum(hashes, out=before[1:])
    return np.diff(before[start])


class WordingKeys(NamedTuple):
    source: Array  # Of the source's words alone.
    pair: Array


class Wordings:
    """Gives pairs of word ids a key, which is the same for pairs that have the same words."""

    def __init__(self, store: Store) -> None:
        self.is_word = Both(_is_word(store, "source"), _is_word(store, "target"))

    def keys(self, source: Ragged, target: Ragged) -> WordingKeys:
        source_keys = self._side_keys(source, 0)
        return WordingKeys(source_keys, source_keys + self._side_keys(target, 1))

    def _side_keys(self, ids: Ragged, side: int) -> Array:
        hashes = scattered(2 * ids.values.astype(np.int64) + side)
        hashes[~self.is_word[side].take(ids.values, mode="clip")] = 0
        return summed_by_line(ids.start, hashes)

    def distinct(self, pairs: CodedLines) -> CodedLines:
        """The first pair of each wording, in an order that has nothing to do with the corpus's."""
        _, rows = np.unique(self.keys(pairs.source, pairs.target).pair, return_index=True)
        return CodedLines(pairs.lines[rows], pairs.source.take(rows), pairs.target.take(rows))


def _is_word(store: Store, side: str) -> Array:
    """For each id, whether it has a letter and is no span. The last stands for new words."""
    is_word = np.ones(store.value("corpus/vocabulary_size", side=side) + 1, bool)
    is_word[store.arrays("corpus/signs", side=side)["word_id"]] = False
    return is_word


def wordings_of(store: Store) -> Wordings:
    return store.remember("wordings", lambda: Wordings(store))


def repeats_in_corpus(store: Store, keys: Array) -> Array:
    """How many loaded pairs have each of these keys."""
    list_wordings(store)
    with store.given("batch_key", number=np.arange(len(keys)), key=keys):
        found = store.arrays("corpus/repeats")
    return np.bincount(found["number"], found["pairs"], len(keys)).astype(np.float32)


def stored_translations(
    store: Store, source_keys: Array, sources: list[str], hidden_lines: list[int]
) -> dict[int, str]:
    """The corpus's translation of each of these sources that it has, by the source's place."""
    list_wordings(store)
    numbers = np.arange(len(sources))
    with store.given("batch_source", number=numbers, source_key=source_keys, text=texts(sources)):
        return dict(store.rows("corpus/other_translations", hidden=hidden_lines))


def list_wordings(store: Store) -> None:
    """Make the table corpus_wording, unless it is there."""
    store.remember("corpus_wording", lambda: _fill_wordings(store))


def _fill_wordings(store: Store) -> None:
    wordings = wordings_of(store)
    store.run("corpus/begin_wordings")
    for first in range(1, pair_count(store) + 1, _PAIRS_AT_ONCE):
        some = coded_lines(store, LineRange(first, first + _PAIRS_AT_ONCE - 1), _ANY_LENGTH)
        keys = wordings.keys(some.source, some.target)
        with store.given("batch_key", line=some.lines, source_key=keys.source, key=keys.pair):
            store.run("corpus/add_wordings")
