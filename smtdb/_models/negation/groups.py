"""The groups that may be the negation, and which of a sentence's words have no answer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Both
from smtdb._models.negation import likeness
from smtdb._models.negation.growing import Covering, Grown, grown_groups
from smtdb._models.negation.sample import SampleSide, patterns_of, sample_of
from smtdb._store.engine import Store
from smtdb._text.cutting import Piece

_USUAL_WORDS = 3  # That a message names,
_USUAL_SHARE = 0.05  # if they have so much of the commonest's count.
# These were chosen with the numbers in growing.py.
_LEAST_PROBABILITY = 0.01
_MOST_GROUPS = 12
_PRIOR_PAIRS = 3  # Each word is taken to have so many more, which behave as its whole group does.
_LEAST_RELIABILITY = 0.62
_FEWEST_ANSWERED = 4
_LEAST_WEIGHT = 1.3
_MOST_OF_NEUTRAL = 0.5  # The share of its pairs that have an answer, with one more that has.
_FEWEST_HINTS = 2  # Pairs in which a word alone brought an answer,
_LEAST_HINTING = 0.07  # and their share of its pairs.
_LEAST_EXCEPTIONS = 0.02  # The share of them that any word is taken to have.


class Demand(NamedTuple):
    """A word's record of bringing an answer, in the sample."""

    group: int
    p_negation: float  # That the group is the negation.
    pairs: int  # That have the word, and no other of its group.
    answered: int
    of_group: float  # The share that is answered, for all the group's words on this side.

    def reliability(self, is_among_them: bool = False) -> float:
        """How likely the word is to be answered. A pair that fails it may be among its pairs."""
        pairs = max(self.answered, self.pairs - is_among_them)
        return (self.answered + _PRIOR_PAIRS * self.of_group) / (pairs + _PRIOR_PAIRS)

    def weight(self, is_among_them: bool = False) -> float:
        """It is high if the word is likely to be a negation, and is seldom without an answer."""
        return self.p_negation / (1 - self.reliability(is_among_them) + _LEAST_EXCEPTIONS)

    def is_telling(self, is_among_them: bool) -> bool:
        """Whether a pair in which the word has no answer is likely to have lost a negation."""
        is_reliable = self.reliability(is_among_them) >= _LEAST_RELIABILITY
        is_weighty = self.weight(is_among_them) >= _LEAST_WEIGHT
        return is_reliable and is_weighty and self.answered >= _FEWEST_ANSWERED


class Negators:
    """One language's part in the groups. A set of groups is a number, with a bit for each."""

    def __init__(self, side: SampleSide) -> None:
        self._groups_of_pattern = defaultdict[str, int](int)
        self._demands = defaultdict[str, list[Demand]](list)
        self._word_numbers = side.word_numbers
        self._neutral_in = np.zeros(len(side.words), np.int64)
        self._hints_at = np.zeros(len(side.words), np.int64)
        self.usual: list[list[str]] = []  # Each group's commonest words.
        self.commonest_ids: list[int] = []
        # What `answers` and `asks` give for the sample's words. The last stands for all others.
        self.answers_by_id = np.zeros(side.ids.max(initial=0) + 2, np.int64)
        self.asks_by_id = self.answers_by_id.copy()

    def add(self, cover: Covering, other: Covering, p_negation: float, of_group: float) -> None:
        """Add this side's part of a group."""
        group = len(self.usual)
        for pattern in cover.gains:
            self._groups_of_pattern[pattern] |= 1 << group
        side = cover.side
        is_member = np.array([self.answers(word) >> group & 1 for word in side.words], bool)
        self.answers_by_id[side.ids[is_member]] |= 1 << group
        members = side.how_many_of(is_member)

        pairs = side.word_counts(members == 0)
        answered = side.word_counts((members == 0) & other.is_covered)
        self._neutral_in[answered + 1 <= _MOST_OF_NEUTRAL * (pairs + 1)] |= 1 << group

        is_hint = (answered >= _FEWEST_HINTS) & (answered >= _LEAST_HINTING * pairs)
        self._hints_at[is_hint] |= 1 << group

        # A member earns its record where no other could have brought the answer.
        is_alone = members == 1
        pairs = side.word_counts(is_alone)
        answered = side.word_counts(is_alone & other.is_covered) * is_member
        ranked = np.argsort(-answered, kind="stable")
        commonest_first = ranked[answered[ranked] > 0].tolist()
        is_usual = answered >= _USUAL_SHARE * answered.max()
        self.usual.append([side.words[k] for k in commonest_first[:_USUAL_WORDS] if is_usual[k]])
        self.commonest_ids.append(int(side.ids[answered.argmax()]))
        for k in commonest_first:
            demand = Demand(group, p_negation, int(pairs[k]), int(answered[k]), of_group)
            if demand.is_telling(is_among_them=True):
                self._demands[side.words[k]].append(demand)
                self.asks_by_id[side.ids[k]] |= 1 << group

    def answers(self, word: str) -> int:
        """The groups for which this word is an answer."""
        groups = 0
        for pattern in patterns_of(word):
            groups |= self._groups_of_pattern.get(pattern, 0)
        return groups

    def answered_by(self, words: Iterable[str]) -> int:
        groups = 0
        for word in words:
            groups |= self.answers(word)
        return groups

    def asks(self, word: str) -> int:
        """The groups from which this word brings an answer."""
        return sum(1 << demand.group for demand in self._demands.get(word, ()))

    def may_bring(self, word: str) -> int:
        """The groups that are not known to be absent when this word is there, as for "unsaved"."""
        number = self._word_numbers.get(word)
        if number is None:
            return -1 if any(map(str.isalpha, word)) and not word.startswith("<") else 0
        return ~int(self._neutral_in[number])

    def hints_at(self, word: str, group: int) -> bool:
        """Whether the word often brings an answer, though it asks for none, as "failed" does."""
        number = self._word_numbers.get(word)
        return number is not None and bool(self._hints_at[number] >> group & 1)

    def may_answer(self, word: str, group: int) -> bool:
        """Whether the word may be an answer with an ending, as "nothing" is."""
        has_prefix = any(len(one) > 1 and word.startswith(one) for one in self.usual[group])
        return has_prefix and bool(self.may_bring(word) >> group & 1)

    def answered_by_piece(self, piece: Piece) -> int:
        return self.answers(piece.word)

    def asked_by_piece(self, piece: Piece) -> int:
        return self.asks(piece.word)

    def unanswered(self, word: str, answered: int) -> Iterator[Demand]:
        """The word's demands, but for the groups that the other side has answered."""
        return (one for one in self._demands.get(word, ()) if not answered >> one.group & 1)


def negators_of(store: Store) -> Both[Negators]:
    return store.remember("negators", lambda: _learnt(store))


def _learnt(store: Store) -> Both[Negators]:
    sample = sample_of(store)
    negators = Both(*map(Negators, sample))
    groups = list(grown_groups(sample))
    if not groups:
        return negators
    merged = _merged(groups, likeness.probabilities(groups, sample).tolist())
    for group, probability in merged[:_MOST_GROUPS]:
        if probability < _LEAST_PROBABILITY:
            break
        asking = group.asking
        answers = group.answers
        answers.add_stand_ins(asking)
        answered = float(answers.is_covered[asking.is_covered].mean())
        asking.answer(answers)  # So that the group serves in the other direction too.
        asked_for = float(asking.is_covered[answers.is_covered].mean())
        negators[group.side].add(asking, answers, probability, answered)
        negators[1 - group.side].add(answers, asking, probability, asked_for)
    return negators


def _merged(groups: list[Grown], probabilities: list[float]) -> list[tuple[Grown, float]]:
    """The likeliest first. A group takes the probability of any whose seed is one of its words."""
    totals: dict[int, float] = {}
    for place in np.argsort(probabilities, kind="stable")[::-1].tolist():
        owners = (other for other in totals if _has_seed_of(groups[other], groups[place]))
        owner = next(owners, place)
        totals[owner] = totals.get(owner, 0) + probabilities[place]
    likeliest_first = sorted(totals, key=lambda place: -totals[place])
    return [(groups[place], totals[place]) for place in likeliest_first]


def _has_seed_of(group: Grown, other: Grown) -> bool:
    cover = group.asking if group.side == other.side else group.answers
    return not cover.gains.keys().isdisjoint(patterns_of(other.seed))
