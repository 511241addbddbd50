"""Look up source phrases: in slices, or for a sentence at a time, in the whole table if it fits."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.settings import TextSettings
from smtdb._corpus.tokeniser import texts
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.phrase.task import STORED_SCORES
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

_FEW = 500
_ROWS_AT_ONCE = 120_000
_BYTES_PER_PAIR = 100


class Entry(NamedTuple):
    """The translations of one source phrase."""

    lengths: Array
    words: Array
    origins: Array
    scores: Array


class _Found(NamedTuple):
    bounds: Array  # Of each phrase's options.
    words: Ragged
    origins: Array
    scores: Array

    def entry(self, number: int) -> Entry | None:
        a, b = self.bounds[number : number + 2].tolist()
        if a == b:
            return None
        start = self.words.start[a : b + 1]
        words = self.words.values[start[0] : start[-1]]
        return Entry(
            np.diff(start), words.copy(), self.origins[a:b].copy(), self.scores[a:b].copy()
        )


class PhraseTable:
    def __init__(self, store: Store, record: Record, cache: SliceCache) -> None:
        self._store, self._record, self._cache, self._small_fetches = store, record, cache, 0
        self._kinds = "|".join(TextSettings.stored(store).kinds) or r"\b\B"
        self._pieces: list[_Found] = []
        self._index = np.zeros((3, 0), np.int64)  # Each phrase's hash, piece and number, by hash.

    def entries(self, phrases: list[str]) -> dict[str, Entry | None]:
        return self._cache.get("phrase", phrases, self._fetch)

    def _fetch(self, phrases: list[str]) -> dict[str, Entry | None]:
        self._small_fetches += (is_small := len(phrases) < _FEW)
        size = _BYTES_PER_PAIR * self._record.facts["phrase_pairs"]
        if is_small and self._small_fetches == 2 and self._store.claim(size):
            self._read_whole()
        if not self._pieces:
            found = self._query(texts(phrases))
            return {text: found.entry(k) for k, text in enumerate(phrases)}
        keys = np.fromiter(map(hash, phrases), np.int64, len(phrases))
        places = self._index.take(np.searchsorted(self._index[0], keys), axis=1, mode="clip")
        return {
            text: self._pieces[piece].entry(number) if key == hash(text) else None
            for text, (key, piece, number) in zip(phrases, places.T.tolist(), strict=True)
        }

    def _read_whole(self) -> None:
        pieces, index = list[_Found](), []
        for first in range(0, self._record.facts["phrase_pairs"], _ROWS_AT_ONCE):
            phrases = self._store.arrays("decode/sources", first=first, rows=_ROWS_AT_ONCE)[
                "source"
            ]
            keys = np.fromiter(map(hash, phrases), np.int64, len(phrases))
            index.append(np.stack([keys, np.full(len(keys), len(pieces)), np.arange(len(keys))]))
            pieces.append(self._query(phrases))
        if pieces:
            whole = np.hstack(index)
            self._index, self._pieces = whole.take(np.argsort(whole[0]), axis=1), pieces

    def _query(self, phrases: Array) -> _Found:
        store, most = self._store, self._record.constants["options"]
        with store.given("batch_phrase", number=np.arange(len(phrases)), source=phrases):
            found = store.arrays("decode/phrases", most=most, kinds=self._kinds)
        scores = np.stack(list(found.values())[-STORED_SCORES:], axis=1)
        words = Ragged(starts(found["length"]), store.arrays("decode/phrase_words")["word_id"])
        bounds = np.searchsorted(found["number"], np.arange(len(phrases) + 1))
        return _Found(bounds, words, found["origins"], scores)
