"""A sample of the corpus, as the words and the affixes that each sentence has."""

from collections import defaultdict

import numpy as np
import regex

from smtdb._arrays import SIDES, Array, Both, Ragged, changes, grouped, packed, starts, unpacked
from smtdb._corpus.repeats import wordings_of
from smtdb._corpus.stored import LineRange, coded_lines, pair_count
from smtdb._store.engine import Store
from smtdb._text.unspaced import HAN_CHARACTER

_SAMPLE_TOKENS = 100_000  # On the target's side.
_LONGEST_SAMPLED = 60  # A longer sentence has nearly every common word.
_PREFIX = 3  # Letters.
_SUFFIX = 4
_KANA_ENDING = regex.compile(r"\p{Hiragana}{2}$")  # Two syllables are about so many letters.


def patterns_of(word: str) -> list[str]:
    """The word, its beginning and its ending. In many languages, a negation is an affix.

    A Chinese character keeps its meaning anywhere in a word, as 不 does in 不能 and 找不到.
    """
    patterns = [word]
    if len(word) >= _PREFIX:
        patterns.append(f"{word[:_PREFIX]}…")
    if len(word) > _SUFFIX:
        patterns.append(f"…{word[-_SUFFIX:]}")
    patterns += [f"…{ending}" for ending in _KANA_ENDING.findall(word)]
    patterns += [f"…{character}…" for character in HAN_CHARACTER.findall(word)]
    return patterns


class SampleSide:
    """The sentences of one language. A word or a pattern is known by its place in its list."""

    def __init__(self, tokens: Ragged, words: list[str], ids: Array) -> None:
        self.ids = ids  # The words' own.
        self.size = tokens.row_count()
        self.tokens = tokens
        self.words = words
        self.word_numbers = {word: number for number, word in enumerate(words)}
        self._words_in = _distinct_in_rows(tokens)
        self.word_totals = np.bincount(self._words_in.values, minlength=len(words))

        numbers: defaultdict[str, int] = defaultdict(lambda: len(numbers))
        of_words = [[numbers[pattern] for pattern in patterns_of(word)] for word in words]
        flat = np.array([number for some in of_words for number in some], int)
        lengths = np.array(list(map(len, of_words)), int)
        of_tokens = Ragged(starts(lengths), flat).take(self._words_in.values)
        every = _distinct_in_rows(Ragged(of_tokens.start[self._words_in.start], of_tokens.values))

        # A pattern that only one sentence has could never join a group.
        is_repeated = np.bincount(every.values, minlength=len(numbers)) > 1
        self.patterns = [name for name, number in numbers.items() if is_repeated[number]]
        repeated = every.keeping(is_repeated[every.values])
        self._patterns_in = repeated._replace(values=starts(is_repeated)[repeated.values])
        self.sentences_with = grouped(
            self._patterns_in.values, repeated.owners(), len(self.patterns)
        )

    def pattern_counts(self, sentences: Array) -> Array:
        """How many of these sentences have each pattern."""
        return np.bincount(self._patterns_in.take(sentences).values, minlength=len(self.patterns))

    def likeliest_partner(self, sentences: Array) -> int:
        """The pattern that goes best with these sentences, by Dice's measure."""
        overlaps = self.pattern_counts(sentences) / (self.sentences_with.lengths() + len(sentences))
        return int(overlaps.argmax())

    def how_many_of(self, is_wanted: Array) -> Array:
        """For each sentence, how many of the wanted words it has."""
        return np.bincount(self._words_in.owners(), is_wanted[self._words_in.values], self.size)

    def word_counts(self, is_chosen: Array) -> Array:
        """How many of the chosen sentences have each word."""
        chosen = self._words_in.take(np.flatnonzero(is_chosen))
        return np.bincount(chosen.values, minlength=len(self.words))


def _distinct_in_rows(rows: Ragged) -> Ragged:
    keys = np.sort(packed(rows.owners(), rows.values))
    row, value = unpacked(keys[changes(keys)])
    return Ragged(starts(np.bincount(row, minlength=rows.row_count())), value)


def sample_of(store: Store) -> Both[SampleSide]:
    """Each wording is in it once at most, so that repeats say nothing."""
    wordings = wordings_of(store)
    every = 1 + store.value("corpus/paired_tokens", side="target") // _SAMPLE_TOKENS
    lines = coded_lines(store, LineRange(1, pair_count(store)), _LONGEST_SAMPLED, every)
    _, *sentences = wordings.distinct(lines)
    sides = []
    for side, ids, is_word in zip(SIDES, sentences, wordings.is_word, strict=True):
        tokens = ids.keeping(is_word[ids.values])
        different, places = np.unique(tokens.values, return_inverse=True)
        with store.given("batch_word", word_id=different):
            words = store.column("corpus/spelt_words", side=side)
        sides.append(SampleSide(tokens._replace(values=places), words, different))
    return Both(*sides)
