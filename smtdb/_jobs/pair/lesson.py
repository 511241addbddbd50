"""What one pass has to teach: a tally of all its groups, and the words of a sample of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both, Ragged, slices, starts
from smtdb._jobs.pair import habits, lexicon
from smtdb._jobs.pair.lexicon import Taught
from smtdb._jobs.pair.library import Couple, Library
from smtdb._jobs.pair.scoring import Knowledge
from smtdb._jobs.pair.sections import Pairing
from smtdb._jobs.pair.words import Passage, WordCounts

_LEAST_CONFIDENCE = 0.1
# A cell is a source token with a target token of the same group. These bound the lexicon's memory.
_MOST_CELLS = 3_000_000
_MOST_CELLS_OF_A_GROUP = 20_000


class _SampledSide(NamedTuple):
    words: Array
    word_count: Array  # This and the rest have an item for each group.
    first: Array
    length: Array

    @classmethod
    def of(cls, passage: Passage, first: Array, size: Array) -> "_SampledSide":
        word_count = _word_counts(passage, first, size)
        words = slices(passage.words.values, passage.words.start[first], word_count).values
        length = habits.group_lengths(passage, first, size)
        return cls(words, word_count, passage.number[first], length)

    @classmethod
    def joined(cls, parts: list["_SampledSide"]) -> "_SampledSide":
        nothing = cls(np.zeros(0, np.int32), *np.zeros((3, 0), np.int64))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    def taught(self) -> Taught:
        return Taught(Ragged(starts(self.word_count), self.words), self.first)


class Lesson:
    def __init__(self, library: Library, teachers: Sequence[tuple[Couple, int]] = ()) -> None:
        """Each teacher is two documents, and the place of their pairing in the library."""
        self._library = library
        self._teachers = teachers
        cells = 0
        groups = 0
        confidence = 0.0
        for passages, pairing in self._pairings():
            cells += _cells(passages, pairing).sum()
            groups += len(pairing.confidence)
            confidence += pairing.confidence.sum()
        self.mean_confidence = confidence / max(1, groups)
        self._share = min(1, _MOST_CELLS / max(1, cells))
        self.is_sampled = self._share < 1

    def _pairings(self) -> Iterator[tuple[Both[Passage], Pairing]]:
        for couple, place in self._teachers:
            yield self._library.passages(couple), self._library.get(place)

    def knowledge(self, old: habits.GroupModel, priors: WordCounts) -> Knowledge:
        tally = habits.GroupTally()
        random = np.random.default_rng(0)
        weights = [np.zeros(0)]
        parts: Both[list[_SampledSide]] = Both([], [])
        for passages, pairing in self._pairings():
            tally.add(passages, pairing.first, pairing.shape, pairing.confidence)
            is_drawn = random.random(len(pairing.shape)) < self._share
            chosen = np.flatnonzero(is_drawn & (_cells(passages, pairing) > 0))
            weights.append(np.sqrt(pairing.confidence[chosen]))
            for side, passage in enumerate(passages):
                first = pairing.first[side][chosen]
                parts[side].append(_SampledSide.of(passage, first, pairing.sizes()[side][chosen]))
        source, target = map(_SampledSide.joined, parts)
        taught = Both(source.taught(), target.taught())
        counts = self._library.vocabulary.counts()
        return Knowledge(
            lexicon=lexicon.learn(taught, np.concatenate(weights), priors, counts),
            groups=habits.learnt_model(old, tally, Both(source.length, target.length)),
        )


def _word_counts(passage: Passage, first: Array, size: Array) -> Array:
    counts: Array = passage.words.start[first + size] - passage.words.start[first]
    return counts


def _cells(passages: Both[Passage], pairing: Pairing) -> Array:
    """Each group's cells, or 0 if it is too long or too doubtful to teach."""
    source, target = map(_word_counts, passages, pairing.first, pairing.sizes())
    cells = source * target
    teaches = (cells <= _MOST_CELLS_OF_A_GROUP) & (pairing.confidence >= _LEAST_CONFIDENCE)
    return np.where(teaches, cells, 0)
