"""The stored list of words by which one side's unspaced text is cut."""

import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts
from smtdb._store.engine import Store
from smtdb._text.unspaced import IS_SPACE, Letters, codes_of


class Parted(NamedTuple):
    """A text, with a space put between each two words of a run."""

    text: str
    is_glued: Array  # For each stretch between spaces, whether it was joined to the one before.


class WordList(NamedTuple):
    """The words of one side, in order. A run is cut into those whose costs add up to least."""

    words: Ragged  # As code points.
    costs: Array

    @classmethod
    def of(cls, cost_of_word: Mapping[str, float]) -> "WordList":
        decomposed = {unicodedata.normalize("NFD", word): x for word, x in cost_of_word.items()}
        every = decomposed | dict(cost_of_word)
        words = sorted(every)
        lengths = np.fromiter(map(len, words), np.int64)
        costs = np.fromiter(map(every.__getitem__, words), np.float64)
        return cls(Ragged(starts(lengths), codes_of("".join(words))), costs)

    @classmethod
    def stored(cls, store: Store, side: str) -> "WordList":
        return store.remember(("word list", side), lambda: cls.of(stored_costs(store, side)))

    def parted(self, text: str) -> Parted:
        from smtdb._text.word_starts import word_starts

        letters = Letters.of(text)
        places = np.flatnonzero(word_starts(letters, self.words, self.costs))
        codes = np.insert(letters.code, places, ord(" "))
        is_space = IS_SPACE.take(codes, mode="clip")
        form_starts = np.flatnonzero(~is_space & np.append(True, is_space[:-1]))
        is_new_form = np.zeros(len(form_starts), bool)
        is_new_form[np.searchsorted(form_starts, places + np.arange(len(places)))] = True
        return Parted(codes.tobytes().decode("utf-32-le", "surrogatepass"), is_new_form)


def stored_costs(store: Store, side: str) -> dict[str, float]:
    return dict(store.rows("corpus/unspaced_words", side=side))
