"""How much a group behaves as negation does, in any language.

A negation is a short word in about a tenth of the sentences. It stands within a sentence, which
reads as well without it. Quite different words bring the same answer. And it fuses with other
words, as in can-not, or has a prefix to do its work, as in un-able.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both, among, packed
from smtdb._models.negation.growing import Grown
from smtdb._models.negation.sample import SampleSide

_USUAL_SHARE = 0.12
_SHORT = 4  # Letters.
_PREFIXES = (2, 3, 4)
_MOST_FUSED = 0.15  # Of the seed's sentences.
_BRINGS = 0.75  # A word brings the answers if they come with so many of its sentences,
_NEUTRAL = 0.5  # and is neutral if with fewer than these.


class Traits(NamedTuple):
    unusual_share: float
    is_one_letter: float
    long: float
    inner: float  # The share of its uses that are neither first nor last.
    last: float
    repeated: float  # Within a sentence.
    omissible: float  # The share of its uses whose neighbours are also seen side by side.
    other_words: float
    fused: float
    prefixed: float


# Fitted on catalogues of seven projects in 24 languages, and prose in 13. With that as a prior,
# they were fitted on 84 corpora that also have debates, scripture and programs' error messages.
_WEIGHTS = Traits(
    unusual_share=-1.8,
    is_one_letter=-3.8,
    long=-1.0,
    inner=5.5,
    last=-12.9,
    repeated=-11.1,
    omissible=6.4,
    other_words=1.3,
    fused=3.7,
    prefixed=2.8,
)

_SCORE_OF_NONE = 3.0  # That the corpus has no negation. No real one has scored so little.


class _Neighbours:
    """The word before and after each token of one side."""

    def __init__(self, side: SampleSide) -> None:
        words = side.tokens.values
        self.edge = len(side.words)  # Stands for the start of a sentence, and for its end.
        is_first = side.tokens.places() == 0
        self.before = np.where(is_first, self.edge, np.roll(words, 1))
        self.after = np.where(np.roll(is_first, -1), self.edge, np.roll(words, -1))
        self.is_omissible = among(packed(self.before, self.after), packed(self.before, words))


def probabilities(groups: list[Grown], sample: Both[SampleSide]) -> Array:
    """For each group, the probability that it is the negation."""
    neighbours = [_Neighbours(side) for side in sample]
    traits = [traits_of(group, sample[group.side], neighbours[group.side]) for group in groups]
    scores = np.array(traits) @ np.array(_WEIGHTS)
    odds = np.exp(scores - _SCORE_OF_NONE)
    return np.asarray(odds / (1 + odds.sum()))


def traits_of(group: Grown, side: SampleSide, neighbours: _Neighbours) -> Traits:
    seed = group.seed
    sentences = int(group.has_seed.sum())
    uses = np.flatnonzero(side.tokens.values == side.word_numbers[seed])
    is_last = neighbours.after[uses] == neighbours.edge
    inner = uses[~is_last & (neighbours.before[uses] != neighbours.edge)]
    _, *others = group.asking.gains.items()
    by_others = sum(gain for word, gain in others if gain > 2 and not _is_form_of(seed, word))
    bringing = _Bringing(group, side)
    return Traits(
        unusual_share=np.log(sentences / side.size / _USUAL_SHARE) ** 2,
        is_one_letter=len(seed) == 1,
        long=max(0, len(seed) - _SHORT),
        inner=len(inner) / len(uses),
        last=is_last.mean(),
        repeated=np.log(len(uses) / sentences),
        omissible=neighbours.is_omissible[inner].sum() / (len(inner) + 2),
        other_words=np.log1p(5 * by_others / sentences),
        fused=min(bringing.fused_with(seed) / sentences, _MOST_FUSED),
        prefixed=np.log1p(bringing.with_one_prefix()),
    )


def _is_form_of(seed: str, word: str) -> bool:
    return len(seed) >= _SHORT and seed[:2] == word[:2]


class _Bringing:
    """The words that bring a group's answers where its seed is absent."""

    def __init__(self, group: Grown, side: SampleSide) -> None:
        self._side = side
        self._answered = side.word_counts(group.answers.is_covered & ~group.has_seed)
        self._pairs = side.word_totals - side.word_counts(group.has_seed)
        brings = (self._answered > 0) & (self._answered >= _BRINGS * self._pairs)
        self._counts = {side.words[k]: int(self._answered[k]) for k in np.flatnonzero(brings)}
        # How many in a hundred words would, by chance.
        self._by_chance = group.answers.is_covered[~group.has_seed].mean() * len(side.words) / 100

    def _is_neutral_word(self, text: str, shortest: int) -> bool:
        number = self._side.word_numbers.get(text)
        if number is None or len(text) < shortest:
            return False
        return bool(self._answered[number] < _NEUTRAL * self._pairs[number])

    def fused_with(self, seed: str) -> int:
        """The sentences of those that are the seed and a neutral word."""
        return sum(
            count
            for word, count in self._counts.items()
            for rest in {word.removeprefix(seed), word.removesuffix(seed)} - {word}
            if self._is_neutral_word(rest, shortest=3)
        )

    def with_one_prefix(self) -> float:
        """How many are a neutral word with the same prefix, against how many chance would give."""
        prefixes = Counter(
            word[:size]
            for word in self._counts
            for size in _PREFIXES
            if self._is_neutral_word(word[size:], shortest=4)
        )
        return float(max(prefixes.values(), default=0) / (1 + self._by_chance))
