"""Sentences as numbers: their words, their lengths, and how they begin and end.

Both languages share one vocabulary. A word is the start of a token in Latin letters, so that its
inflections count together, and so that a name is the same word in two scripts.
"""

import re
from typing import NamedTuple

import numpy as np
import regex
from anyascii import anyascii
from icu4py.breakers import WordBreaker

from smtdb._arrays import SIDES, Array, Both, Ragged, starts
from smtdb._text.cutting import Cutter
from smtdb._text.settings import TextSettings
from smtdb._text.unspaced import HAN_CHARACTER
from smtdb._text.word_list import WordList

# These were chosen on the documents of docs/pairing.md.
_STEM_LETTERS = 5
_ALIKE_LETTERS = 4
_HAN_LENGTH = 3  # A Chinese character says about as much as so many letters.
_MOST_ALIKE = 3  # Of the words that begin alike, only each side's commonest are compared.

_CUTTER_BYTES = 30_000_000
_SENTENCES_AT_ONCE = 5000
# A character of these scripts is only a sound, so their words must be found with a dictionary.
_UNSPACED_SOUNDS = regex.compile(
    r"[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]+|[\p{Katakana}ー]+|\p{Hiragana}+"
)
_SOUNDS_ALIKE = str.maketrans("kqzywj", "cccivi", "h'`")
_DOUBLED = re.compile(r"(.)\1")


class Passage(NamedTuple):
    """Sentences of one document, in its order."""

    words: Ragged
    length: Array  # In Latin letters.
    marks: Array  # For each sentence, a class for each of the kinds in habits.py.
    number: Array  # Counted through all the documents of its side.

    @property
    def size(self) -> int:
        return len(self.number)

    def take(self, rows: Array) -> "Passage":
        return Passage(
            self.words.take(rows), self.length[rows], self.marks[rows], self.number[rows]
        )


class WordCounts(NamedTuple):
    """Some pairs of words, with a count for each pair."""

    source: Array
    target: Array
    counts: Array


class SharedVocabulary:
    def __init__(self) -> None:
        self._ids: dict[str, int] = {}
        self._counts = {side: np.zeros(0, np.int64) for side in SIDES}
        self._cutter = Cutter(TextSettings(), "source", WordList.of({}), has_marks=False)
        # Each has an item for each of the cutter's pieces.
        self._word_of_piece = np.zeros(0, np.int32)
        self._length_of_piece = np.zeros(0, np.int32)

    @property
    def size(self) -> int:
        return len(self._ids)

    def counts(self) -> Both[Array]:
        padded = (np.pad(counts, (0, self.size - len(counts))) for counts in self._counts.values())
        return Both(*padded)

    def id_of(self, token: str) -> int:
        """The word of a lower-case token, or -1 if the documents lack it."""
        return self._ids.get(_stem(token), -1)

    def learn(self, sentences: list[str], side: str) -> tuple[Ragged, Array]:
        """Count the words of these sentences. Returns each one's words, and its length."""
        words = [np.zeros(0, np.int32)]
        sizes = [np.zeros(0, np.int64)]
        lengths = [np.zeros(0, np.int64)]
        for first in range(0, len(sentences), _SENTENCES_AT_ONCE):
            pieces = self._pieces(sentences[first : first + _SENTENCES_AT_ONCE])
            words.append(self._word_of_piece[pieces.values])
            sizes.append(pieces.lengths())
            lengths.append(np.diff(starts(self._length_of_piece[pieces.values])[pieces.start]))
        all_words = np.concatenate(words)
        counts = self._counts[side]
        if len(counts) < self.size:
            counts = np.pad(counts, (0, self.size - len(counts)))
        np.add.at(counts, all_words, 1)
        self._counts[side] = counts
        return Ragged(starts(np.concatenate(sizes)), all_words), np.concatenate(lengths)

    def _pieces(self, sentences: list[str]) -> Ragged:
        if self._cutter.bytes > _CUTTER_BYTES:
            self._cutter.forget()
            self._word_of_piece = self._word_of_piece[:0]
            self._length_of_piece = self._length_of_piece[:0]
        pieces = self._cutter.cut(list(map(_with_spaces, sentences))).pieces
        tokens = [piece.word for piece in self._cutter.pieces[len(self._word_of_piece) :]]
        if tokens:
            ids = [self._ids.setdefault(_stem(token), self.size) for token in tokens]
            lengths = list(map(_length, tokens))
            self._word_of_piece = np.append(self._word_of_piece, np.array(ids, np.int32))
            self._length_of_piece = np.append(self._length_of_piece, np.array(lengths, np.int32))
        return pieces

    def alike(self) -> WordCounts:
        """The words that both sides have, and those that begin with about the same sounds."""
        counts = self.counts()
        shared = np.flatnonzero((counts.source > 0) & (counts.target > 0)).tolist()
        found = {(word, word): 1.0 for word in shared}
        by_sound: dict[str, list[int]] = {}
        for stem, word in self._ids.items():
            sound = _DOUBLED.sub(r"\1", stem.replace("ph", "f").translate(_SOUNDS_ALIKE))
            if len(sound) >= _ALIKE_LETTERS and sound.isalpha():
                by_sound.setdefault(sound[:_ALIKE_LETTERS], []).append(word)
        for words in by_sound.values():
            sources = _commonest(words, counts.source)
            targets = _commonest(words, counts.target)
            for source in sources:
                for target in targets:
                    found.setdefault((source, target), 1 / (len(sources) + len(targets)))
        pairs = np.array(list(found), np.int32).reshape(-1, 2)
        return WordCounts(pairs[:, 0], pairs[:, 1], np.array(list(found.values())))


def _commonest(words: list[int], counts: Array) -> list[int]:
    present = [word for word in words if counts[word]]
    return sorted(present, key=lambda word: -counts[word])[:_MOST_ALIKE]


def _with_spaces(sentence: str) -> str:
    return sentence if sentence.isascii() else _UNSPACED_SOUNDS.sub(_as_latin_words, sentence)


def _as_latin_words(run: regex.Match[str]) -> str:
    words = (anyascii(word).replace("'", "").replace("`", "") for word in WordBreaker(run[0], "en"))
    return f" {' '.join(words)} "


def _length(token: str) -> int:
    """In Latin letters, with the space after it."""
    return _HAN_LENGTH if HAN_CHARACTER.match(token) else len(anyascii(token)) + 1


def _stem(token: str) -> str:
    if HAN_CHARACTER.match(token):
        return token
    latin = anyascii(token).lower() or token
    if latin[0].isdigit():  # 1,000.5 and 1.000,5 are one number.
        return "".join(filter(str.isdigit, latin))
    if latin in ("<<", ">>", ",,"):
        return '"'
    return latin[:_STEM_LETTERS]
