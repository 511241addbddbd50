"""Grow a group from a frequent word: its answers, and the other words that bring them.

A word joins for the sentences that no member covers yet. So "exist" never joins the negations,
although it comes with "nicht": wherever it does, "not" is there already.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both
from smtdb._models.negation.sample import SampleSide

# These were chosen on catalogues of seven projects in 24 languages, and on news and debates.
_SEEDS = 60  # On each side.
_LEAST_SEED_PAIRS = 6
_MOST_SEED_SHARE = 0.3
_LEAST_ANSWERED = 0.72  # Of a seed's sentences.
# A group that began cheaply must do better. These were chosen on error messages and on captions.
_NEARLY_ALWAYS_ANSWERED = 0.88
_LEAST_WITH_SEED = 0.25  # Of its sentences.
_MOST_COVERED = 0.5  # Of all sentences.
_MOST_MEMBERS = 24
# A sentence that is rightly covered gains 1. One that is wrongly covered costs much if the word
# is to ask for an answer, and little if it is only to be accepted as one.
_COST_OF_ASKING = 3.0
_LEAST_COST_OF_ANSWERING = 0.2
_COST_PER_SHARE = 4.0  # The more sentences are wanted, the more of them any word has by chance.
_LEAST_GAIN = 1.5
_STAND_INS_TRIED = 8
_FEWEST_STOOD_IN = 3  # Sentences,
_LEAST_STOOD_IN = 0.1  # and their share of those that had no answer.
_TIMES_CHANCE = 5.0
_MOST_STAND_IN_SHARE = 0.6  # How common it may be, beside the words that ask.


class Covering:
    """Some patterns of one side, and the sentences that have any of them."""

    def __init__(self, side: SampleSide) -> None:
        self.side = side
        self.gains: dict[str, int] = {}  # For each member, the sentences that it was the first in.
        self.is_covered = np.zeros(side.size, bool)
        self._uncovered = side.sentences_with.lengths()  # For each pattern.

    def add(self, pattern: int) -> Array:
        """Returns the sentences that are newly covered."""
        sentences = self.side.sentences_with.row(pattern)
        new: Array = sentences[~self.is_covered[sentences]]
        self._uncovered -= self.side.pattern_counts(new)
        self.is_covered[new] = True
        self.gains[self.side.patterns[pattern]] = len(new)
        return new

    def grow(self, is_wanted: Array, cost: float) -> None:
        """Add the pattern that best covers the wanted sentences, as long as any is worth it."""
        right = self.side.pattern_counts(np.flatnonzero(is_wanted & ~self.is_covered))
        candidates = np.flatnonzero(right > _LEAST_GAIN)
        right = right[candidates]
        while len(candidates) and len(self.gains) < _MOST_MEMBERS:
            gain = right - cost * (self._uncovered[candidates] - right)
            if gain.max() <= _LEAST_GAIN:
                return
            new = self.add(int(candidates[gain.argmax()]))
            right -= self.side.pattern_counts(new[is_wanted[new]])[candidates]

    def answer(self, asking: "Covering") -> None:
        """Add whatever may stand for those words of the other side."""
        cost = max(_LEAST_COST_OF_ANSWERING, _COST_PER_SHARE * float(asking.is_covered.mean()))
        self.grow(asking.is_covered, cost)

    def add_stand_ins(self, asking: "Covering") -> None:
        """Add the answers that are mostly another word's, as "kein" is the translation of "no".

        Such a word stands in for an answer where its own partner is absent. That partner will
        ask for an answer too, so it must nearly always have one.
        """
        unanswered = np.flatnonzero(asking.is_covered & ~self.is_covered)
        needed = max(_FEWEST_STOOD_IN, _LEAST_STOOD_IN * len(unanswered))
        counts = self.side.pattern_counts(unanswered)
        counts[self._uncovered > _MOST_STAND_IN_SHARE * asking.is_covered.sum()] = 0
        for pattern in np.argsort(-counts, kind="stable")[:_STAND_INS_TRIED].tolist():
            sentences = self.side.sentences_with.row(pattern)
            is_asked = asking.is_covered[sentences]
            partner = asking.side.likeliest_partner(sentences[~is_asked])
            with_partner = asking.side.sentences_with.row(partner)
            unexplained = np.setdiff1d(sentences[is_asked], with_partner)
            stood_in = np.count_nonzero(~self.is_covered[unexplained])
            by_chance = len(unanswered) * len(sentences) / self.side.size
            is_answered = self.is_covered[with_partner] | np.isin(with_partner, sentences)
            is_reliable = is_answered.mean() >= _LEAST_ANSWERED
            if is_reliable and stood_in >= max(needed, _TIMES_CHANCE * by_chance):
                self.add(pattern)


class Grown(NamedTuple):
    seed: str
    side: int  # The seed's.
    has_seed: Array  # For each sentence.
    asking: Covering  # The seed, and the other words of its side that bring the answers.
    answers: Covering

    @property
    def answered_share(self) -> float:
        """Of the seed's sentences."""
        return float(self.answers.is_covered[self.has_seed].mean())

    @property
    def is_convincing(self) -> bool:
        covered = self.asking.is_covered.mean()
        keeps_to_seed = self.has_seed.mean() >= _LEAST_WITH_SEED * covered
        is_answered = self.answered_share >= _NEARLY_ALWAYS_ANSWERED
        return bool(is_answered and keeps_to_seed and covered <= _MOST_COVERED)


def grown_groups(sample: Both[SampleSide]) -> Iterator[Grown]:
    for number, side in enumerate(sample):
        commonest = np.argsort(-side.word_totals, kind="stable")[:_SEEDS].tolist()
        for word in commonest:
            if _LEAST_SEED_PAIRS <= side.word_totals[word] <= _MOST_SEED_SHARE * side.size:
                yield from _grown(sample, number, side.words[word])


def _grown(sample: Both[SampleSide], side: int, seed: str) -> Iterator[Grown]:
    """The seed's group, unless it is too often without an answer.

    In error messages, "not" brings only a third of the uses of "nicht", and the words that bring
    the rest cannot join until that is an answer. So the first answers may come cheaply. But words
    such as "is" and "an" then get groups too, so such a group must be convincing.
    """
    group = _grown_once(sample, side, seed, begins_cheaply=True)
    if group.answered_share >= _LEAST_ANSWERED and not group.is_convincing:
        group = _grown_once(sample, side, seed, begins_cheaply=False)
    if group.answered_share >= _LEAST_ANSWERED:
        yield group


def _grown_once(sample: Both[SampleSide], side: int, seed: str, begins_cheaply: bool) -> Grown:
    asking = Covering(sample[side])
    asking.add(sample[side].patterns.index(seed))
    has_seed = asking.is_covered.copy()
    first_answers = Covering(sample[1 - side])
    if begins_cheaply:
        first_answers.grow(has_seed, _LEAST_COST_OF_ANSWERING)
    else:
        first_answers.answer(asking)
    asking.grow(first_answers.is_covered, _COST_OF_ASKING)
    answers = Covering(sample[1 - side])
    answers.answer(asking)
    return Grown(seed, side, has_seed, asking, answers)
