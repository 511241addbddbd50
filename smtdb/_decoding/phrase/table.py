"""Look up source phrases: in slices, or for a sentence at a time, in the whole table if it fits."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts, texts
from smtdb._decoding.cache import SliceCache
from smtdb._decoding.phrase.task import STORED_SCORES
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._text.settings import TextSettings

_FEW_PHRASES = 500  # A request for fewer is taken to be for one sentence.
_ROWS_AT_ONCE = 120_000
_BYTES_PER_PAIR = 100
_MATCHES_NOTHING = r"\b\B"


class Targets(NamedTuple):
    """The translations of one source phrase."""

    lengths: Array
    words: Array
    origins: Array
    scores: Array


class _TableSlice(NamedTuple):
    bounds: Array  # Of each phrase's options.
    words: Ragged
    origins: Array
    scores: Array

    def targets(self, number: int) -> Targets | None:
        """A source phrase's translations.

        They are copies, so that the cache does not keep the whole slice alive.
        """
        first, end = self.bounds[number : number + 2].tolist()
        if first == end:
            return None
        start = self.words.start[first : end + 1]
        return Targets(
            lengths=np.diff(start),
            words=self.words.values[start[0] : start[-1]].copy(),
            origins=self.origins[first:end].copy(),
            scores=self.scores[first:end].copy(),
        )


class PhraseTable:
    def __init__(self, store: Store, record: Record, cache: SliceCache) -> None:
        self._store = store
        self._record = record
        self._cache = cache
        self._kinds = "|".join(TextSettings.stored(store).kinds) or _MATCHES_NOTHING
        self._small_fetches = 0
        self._whole: list[_TableSlice] = []
        # A column for each phrase of the whole: its hash, slice and number. They are by hash.
        self._index = np.zeros((3, 0), np.int64)

    def targets(self, phrases: list[str]) -> dict[str, Targets | None]:
        return self._cache.get("phrase", phrases, self._fetch)

    def _fetch(self, phrases: list[str]) -> dict[str, Targets | None]:
        if len(phrases) < _FEW_PHRASES:
            self._small_fetches += 1
            size = _BYTES_PER_PAIR * self._record.facts["phrase_pairs"]
            if self._small_fetches == 2 and self._store.claim(size):
                self._read_whole()
        if self._whole:
            return self._from_whole(phrases)
        found = self._query(texts(phrases))
        return {text: found.targets(k) for k, text in enumerate(phrases)}

    def _from_whole(self, phrases: list[str]) -> dict[str, Targets | None]:
        places = np.searchsorted(self._index[0], _hashes(phrases))
        columns = self._index.take(places, axis=1, mode="clip").T.tolist()
        return {
            text: self._whole[part].targets(number) if key == hash(text) else None
            for text, (key, part, number) in zip(phrases, columns, strict=True)
        }

    def _read_whole(self) -> None:
        slices: list[_TableSlice] = []
        columns = []
        for first in range(0, self._record.facts["phrase_pairs"], _ROWS_AT_ONCE):
            rows = self._store.arrays("decode/sources", first=first, rows=_ROWS_AT_ONCE)
            phrases = rows["source"]
            part = np.full(len(phrases), len(slices))
            columns.append(np.stack([_hashes(phrases), part, np.arange(len(phrases))]))
            slices.append(self._query(phrases))
        if slices:
            index = np.hstack(columns)
            self._index = index.take(np.argsort(index[0]), axis=1)
            self._whole = slices

    def _query(self, phrases: Array) -> _TableSlice:
        most = self._record.constants["options"]
        with self._store.given("batch_phrase", number=np.arange(len(phrases)), source=phrases):
            found = self._store.arrays("decode/phrases", most=most, kinds=self._kinds)
        words = self._store.arrays("decode/phrase_words")["word_id"]
        return _TableSlice(
            bounds=np.searchsorted(found["number"], np.arange(len(phrases) + 1)),
            words=Ragged(starts(found["length"]), words),
            origins=found["origins"],
            scores=np.stack(list(found.values())[-STORED_SCORES:], axis=1),
        )


def _hashes(phrases: list[str] | Array) -> Array:
    return np.fromiter(map(hash, phrases), np.int64, len(phrases))
