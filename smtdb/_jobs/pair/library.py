"""The documents of both sides, kept in a scratch file and read back one at a time."""

import pickle
from typing import IO, Any, NamedTuple

import numpy as np

from smtdb._arrays import Array, Both, Ragged
from smtdb._jobs.pair.habits import marks_of
from smtdb._jobs.pair.words import Passage, SharedVocabulary

_MOST_KEYWORDS = 300  # The rarest words of a document, by which it is looked for.


class Sentences(NamedTuple):
    """The text of one document."""

    texts: list[str]
    numbers: list[int]  # By which the user knows them.
    layout: list[int]  # For each, its place in the layout, as in habits.py.

    def add(self, text: str, number: int, layout: int) -> None:
        self.texts.append(text)
        self.numbers.append(number)
        self.layout.append(layout)


class Shelved(NamedTuple):
    """A document in the library."""

    name: str
    size: int  # In sentences.
    length: int  # In Latin letters.
    sentences_at: int  # Places in the scratch file.
    passage_at: int


Couple = Both[Shelved]


class Library:
    def __init__(self, scratch: IO[bytes]) -> None:
        self._scratch = scratch
        self.vocabulary = SharedVocabulary()
        self.documents: Both[list[Shelved]] = Both([], [])
        self._next_number = 0

    def add(self, side: str, name: str, sentences: Sentences) -> None:
        texts = sentences.texts
        words, length = self.vocabulary.learn(texts, side)
        number = self._next_number + np.arange(len(texts))
        self._next_number += len(texts)
        passage = Passage(words, length, marks_of(texts, sentences.layout), number)
        shelved = Shelved(
            name, len(texts), int(length.sum()), self.put(sentences), self.put(passage)
        )
        self.documents.of(side).append(shelved)

    def put(self, value: object) -> int:
        """Keep a value on disk, and return the place from which `get` gives it back."""
        place = self._scratch.seek(0, 2)
        pickler = pickle.Pickler(self._scratch, pickle.HIGHEST_PROTOCOL)
        pickler.fast = True  # Otherwise it would remember every sentence.
        pickler.dump(value)
        return place

    def get(self, place: int) -> Any:
        self._scratch.seek(place)
        return pickle.load(self._scratch)

    def sentences(self, document: Shelved) -> Sentences:
        sentences: Sentences = self.get(document.sentences_at)
        return sentences

    def passage(self, document: Shelved) -> Passage:
        passage: Passage = self.get(document.passage_at)
        return passage

    def passages(self, couple: Couple) -> Both[Passage]:
        return Both(self.passage(couple.source), self.passage(couple.target))

    def keywords(self, documents: list[Shelved], rank: Array) -> Ragged:
        """Each document's different words of the lowest rank, unless that is infinite."""
        rows = []
        for document in documents:
            words = np.unique(self.passage(document).words.values)
            words = words[np.isfinite(rank[words])]
            rows.append(words[np.argsort(rank[words], kind="stable")[:_MOST_KEYWORDS]])
        return Ragged.of_rows(rows)
