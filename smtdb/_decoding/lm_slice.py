"""The n-grams that a batch of sentences can use, as a trie in a hash table.

A state is the slot of the longest stored n-gram that the words so far end in. Which slot that is
depends on the batch, so searches compare states but never order by them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smtdb._arrays import END, START, UNKNOWN, Array
from smtdb._kernel import helper, inner_kernel
from smtdb._models.lm import saved
from smtdb._store.engine import Store

MOST_SENTENCES = 63  # Each has a bit in a 64-bit mask.
_ROWS_AT_ONCE = 300_000
_LOG_FLOOR = -20.0  # Stands in for log 0, so that an unsmoothed model still translates.
_MOST_LOAD = 0.75
_SLOTS_PER_NGRAM = 3  # If memory allows.
NO_WORDS = -1  # The state with no context.
_NO_CONTEXT = 99.0  # In place of a backoff weight: nothing longer begins with this n-gram.
_ENTRY = np.dtype(
    [("context", "i4"), ("word", "i4"), ("log_p", "f4"), ("backoff", "f4"), ("suffix", "i4")]
)


class LmSlice(NamedTuple):
    table: Array
    start: int  # The state in which a sentence begins.


class LanguageModel:
    def __init__(self, store: Store, capacity: int) -> None:
        self._store = store
        self.record = saved.required(store)
        self._most_slots = capacity // _ENTRY.itemsize
        self._orders = range(1, self.record.settings["order"] + 1)
        self._whole: LmSlice | None = None
        self._calls = 0

    def slice(self, vocabularies: Sequence[Array]) -> LmSlice | None:
        """The n-grams within any one of these sets of words; None if that is too many to hold."""
        self._calls += 1  # From the second on, the whole model is kept if it fits.
        if self._calls == 2:
            self._whole = self._all()
        return self._whole or self._slice(vocabularies)

    def _all(self) -> LmSlice | None:
        """DuckDB, which then has no slices to make, may lend some of its memory."""
        size = sum(self.record.facts["ngrams"])
        slots = self._slots_for(size)
        if not self._store.borrow((slots - self._most_slots) * _ENTRY.itemsize):
            return None
        table = np.zeros(slots, _ENTRY)
        every_word = np.arange(self._store.value("corpus/vocabulary_size", side="target"))
        for n in self._orders:
            self._begin([every_word])
            self._fill(table, self._add(n))
        self._begin([np.zeros(0, int)])
        return LmSlice(table, _start(table, saved.start_markers(self.record)))

    def _slice(self, vocabularies: Sequence[Array]) -> LmSlice | None:
        self._begin(vocabularies)
        size = 0
        for n in self._orders:
            size += self._add(n)
            if size > _MOST_LOAD * self._most_slots and len(vocabularies) > 1:
                return None
        table = np.zeros(self._slots_for(size), _ENTRY)
        self._fill(table, size)
        return LmSlice(table, _start(table, saved.start_markers(self.record)))

    def _slots_for(self, size: int) -> int:
        roomy = min(_SLOTS_PER_NGRAM * size, self._most_slots - 1)
        return max(int(size / _MOST_LOAD), roomy) + 1

    def _begin(self, vocabularies: Sequence[Array]) -> None:
        mask = np.zeros(max(int(v.max(initial=UNKNOWN)) for v in vocabularies) + 1, np.int64)
        for bit, vocabulary in enumerate(vocabularies):
            mask[vocabulary] |= 1 << bit
        mask[[0, START, END, UNKNOWN]] = (1 << len(vocabularies)) - 1
        words = np.flatnonzero(mask).astype(np.int32)
        with self._store.given("batch_word", word=words, mask=mask[words]):
            self._store.run("decode/ngrams_begin")

    def _add(self, n: int) -> int:
        uniform = saved.uniform_backoff(self.record)
        order = self._orders[-1]
        return int(self._store.value("decode/ngrams_add", n=n, order=order, uniform=uniform))

    def _fill(self, table: Array, size: int) -> None:
        for first in range(0, size, _ROWS_AT_ONCE):
            rows = self._store.arrays("decode/ngrams", first=first, end=first + _ROWS_AT_ONCE)
            words = np.stack([rows[name] for name in ("h4", "h3", "h2", "h1", "word")], axis=1)
            _insert(table, words, rows["p"], rows["backoff"], self._orders[-1])


@helper
def _slot(table: Array, context: int, word: int) -> int:
    """Where this n-gram is, or else the free slot where it would go."""
    mixed = np.uint64(context * 2654435761 + word) * np.uint64(0x9E3779B97F4A7C15)
    slot = np.int64(((mixed >> np.uint64(32)) * np.uint64(len(table))) >> np.uint64(32))
    while table[slot].word and (table[slot].word != word or table[slot].context != context):
        slot = slot + 1 if slot + 1 < len(table) else np.int64(0)
    return slot  # type: ignore[return-value]


@inner_kernel
def _insert(table: Array, words: Array, p: Array, backoff: Array, order: int) -> None:
    """Add n-grams, shorter ones first. Each row of `words` is padded with zeros in front."""
    for row in range(len(p)):
        word = words[row, -1]
        context = NO_WORDS
        n = 1
        for k in range(words.shape[1] - 1):
            if words[row, k]:
                context = _slot(table, context, words[row, k])
                n += 1
        # The longest stored n-gram that this one ends in.
        suffix = NO_WORDS
        shorter = context
        while shorter != NO_WORDS and suffix == NO_WORDS:
            shorter = table[shorter].suffix
            slot = _slot(table, shorter, word)
            suffix = slot if table[slot].word else NO_WORDS
        entry = table[_slot(table, context, word)]
        entry.context = context
        entry.word = word
        entry.suffix = suffix
        entry.log_p = np.log(p[row]) if p[row] > 0 else _LOG_FLOOR
        entry.backoff = np.log(backoff[row]) if backoff[row] > 0 else _LOG_FLOOR
        if n == order:
            entry.backoff = _NO_CONTEXT


@helper
def advance(table: Array, state: int, word: int) -> tuple[float, int]:
    """log p(word | state), and the state after it."""
    log_p = 0.0
    slot = _slot(table, state, word)
    while not table[slot].word:
        if state == NO_WORDS:
            if word == UNKNOWN:
                return log_p + _LOG_FLOOR, NO_WORDS
            word = UNKNOWN
        else:
            log_p += table[state].backoff
            state = table[state].suffix
        slot = _slot(table, state, word)
    entry = table[slot]
    next_state = entry.suffix if entry.backoff == _NO_CONTEXT else slot
    return log_p + entry.log_p, next_state


@inner_kernel
def _start(table: Array, markers: int) -> int:
    state = NO_WORDS
    for _ in range(markers):
        _, state = advance(table, state, START)
    return state
