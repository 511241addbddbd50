"""The score of every group in a band, from its shape, its lengths, its boundaries and its words."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Both, Ragged, slices, starts
from smtdb._jobs.pair import evidence, habits
from smtdb._jobs.pair.band import Band
from smtdb._jobs.pair.evidence import MOST_SENTENCES, Candidates, Reach, Trust
from smtdb._jobs.pair.habits import KINDS, LENGTH_FLOOR, SHAPES, GroupModel
from smtdb._jobs.pair.lattice import IMPOSSIBLE, Lattice, node_at, places_of, possible_groups
from smtdb._jobs.pair.lexicon import OneWay
from smtdb._jobs.pair.words import Passage
from smtdb._kernel import helper, inner_kernel

# These were chosen on the documents of docs/pairing.md. A sentence's words are not independent, so
# their evidence counts for less than it seems to.
_ROUGH_WORD_WEIGHT = 0.2  # Of each direction.
_FINE_WORD_WEIGHT = 0.35
_TRUST = Trust()
_WIDEST_RATIO = 0.9  # A group of several sentences is not tried if its log ratio is further off.
_LEAST_LOG_POSTERIOR = (
    -9.0
)  # A group gets the fine evidence if the rough one leaves it this likely.
_USUAL_LENGTH_SPREAD = 0.6  # Of the logarithm of a sentence's length, in a short document.
_PRIOR_SENTENCES = 10


class Knowledge(NamedTuple):
    """All that a pass has learnt."""

    lexicon: Both[OneWay]
    groups: GroupModel


class _SideTerms(NamedTuple):
    """What one side adds to a group's score.

    The first three arrays have a row for each sentence that a group may end with, and a column for
    each number of sentences that it may have.
    """

    log_length: Array
    spread: Array  # Of the ratio of lengths, in a group that is this long.
    alone: Array  # The terms that depend on this side alone.
    marks: Array
    reach: Reach
    evidence: Array


def scored(
    passages: Both[Passage], band: Band, known: Knowledge, transition: Array, first_state: int
) -> Lattice:
    """Score all groups with the rough evidence, and then the possible ones with the fine one."""
    row_start = band.row_start()
    score = np.full((row_start[-1], len(SHAPES)), IMPOSSIBLE, np.float32)
    lattice = Lattice(band.low, band.high, row_start, SHAPES, score, transition, first_state)
    source = _side_terms(passages, 0, band.source_reach(), known)
    target = _side_terms(passages, 1, band.target_reach(), known)
    without_words = np.empty_like(score)
    _fill_scores(lattice, source, target, known.groups, without_words)
    if not len(known.lexicon.source.first):  # The first pass has too few words to look closely.
        return lattice

    node, shape = possible_groups(lattice, _LEAST_LOG_POSTERIOR)
    words = _fine_evidence(passages, places_of(lattice, node), shape, known.lexicon)
    score.fill(IMPOSSIBLE)
    score[node, shape] = without_words[node, shape] + _FINE_WORD_WEIGHT * words
    return lattice


def _fine_evidence(
    passages: Both[Passage], end: Both[Array], shape: Array, lexicon: Both[OneWay]
) -> Array:
    """The sum of both directions, for the groups that have these ends and shapes."""
    total = np.zeros(len(shape))
    for side, other in ((0, 1), (1, 0)):
        size = SHAPES[shape, side]
        sentences = slices(np.arange(passages[side].size), end[side] - size, size)
        by_sentence = np.argsort(sentences.values, kind="stable")
        group_counts = np.bincount(sentences.values, minlength=passages[side].size)
        scored_words = passages[side].words
        given_words = passages[other].words
        candidates = Candidates(
            scored_first=scored_words.start[end[side] - size],
            scored_end=scored_words.start[end[side]],
            given_first=given_words.start[end[other] - SHAPES[shape, other]],
            given_end=given_words.start[end[other]],
            of_sentence=Ragged(starts(group_counts), sentences.owners()[by_sentence]),
        )
        total += evidence.fine(passages[side], given_words, candidates, lexicon[side], _TRUST)
    return total


def _side_terms(passages: Both[Passage], side: int, reach: Reach, known: Knowledge) -> _SideTerms:
    passage = passages[side]
    other = passages[1 - side]
    end = np.arange(1, passage.size + 1)[:, None]
    size = np.arange(1, MOST_SENTENCES + 1)
    first = np.maximum(0, end - size)
    # A passage of leftovers has gaps, which no group may span.
    is_adjacent = passage.number[end - 1] - passage.number[first] == size - 1

    length = habits.group_lengths(passage, first, end - first) + LENGTH_FLOOR
    log_length = np.log(length)
    inside = known.groups.inside[side, np.arange(KINDS), passage.marks].sum(axis=1)
    inside_before = np.append(0, np.cumsum(inside))
    alone = inside_before[end - 1] - inside_before[first]
    alone -= _log_density_if_unrelated(log_length, passage) / 2
    words = evidence.rough(passage, other.words, reach, known.lexicon[side], _TRUST)
    return _SideTerms(
        log_length=log_length,
        spread=known.groups.spread * habits.relative_spread(length),
        alone=np.where(is_adjacent, alone, IMPOSSIBLE),
        marks=passage.marks,
        reach=reach,
        evidence=np.float32(_ROUGH_WORD_WEIGHT) * words,
    )


def _log_density_if_unrelated(log_length: Array, passage: Passage) -> Array:
    """How usual each length is for so many sentences of this passage.

    This and the ratio of lengths both have Student's t distribution, with four degrees of freedom.
    """
    singles = log_length[:, 0]
    variance = passage.size * singles.var() + _PRIOR_SENTENCES * _USUAL_LENGTH_SPREAD**2
    variance /= passage.size + _PRIOR_SENTENCES
    # A sum of log-normal lengths is about log-normal (Fenton and Wilkinson).
    size = np.arange(1, MOST_SENTENCES + 1)
    variance_of_sum = np.log1p(np.expm1(variance) / size)
    mean_of_sum = singles.mean() + np.log(size) + (variance - variance_of_sum) / 2
    spread = np.sqrt(variance_of_sum)
    deviations = (log_length - mean_of_sum) / spread
    density: Array = -2.5 * np.log1p(deviations**2 / 4) - np.log(spread)
    return density


@helper
def _explained(side: _SideTerms, end: int, size: int, other_end: int, other_size: int) -> float:
    """The evidence for one side of a group, given its other side."""
    total = 0.0
    for sentence in range(end - size, end):
        row = side.reach.row_start[sentence] + other_end - other_size - side.reach.first[sentence]
        total += side.evidence[row, other_size - 1]
    return total


@helper
def _reaches(side: _SideTerms, end: int, size: int, other_end: int, other_size: int) -> bool:
    """Whether every sentence on this side of a group has evidence for its other side."""
    starts_within = side.reach.first[end - 1] <= other_end - other_size
    return bool(starts_within and other_end <= side.reach.end[end - size])


@inner_kernel
def _fill_scores(
    lattice: Lattice,
    source: _SideTerms,
    target: _SideTerms,
    model: GroupModel,
    without_words: Array,
) -> None:
    for i in range(1, len(lattice.low)):
        for j in range(max(1, lattice.low[i]), lattice.high[i] + 1):
            node = node_at(lattice, i, j)
            at_end = 0.0
            for kind in range(KINDS):
                at_end += model.at_end[kind, source.marks[i - 1, kind], target.marks[j - 1, kind]]
            for shape in range(len(lattice.shapes)):
                a = lattice.shapes[shape, 0]
                b = lattice.shapes[shape, 1]
                ratio = target.log_length[j - 1, b - 1] - source.log_length[i - 1, a - 1]
                if a + b > 2 and abs(ratio - model.ratio) > _WIDEST_RATIO:
                    continue
                if node_at(lattice, i - a, j - b) < 0:
                    continue
                if not (_reaches(source, i, a, j, b) and _reaches(target, j, b, i, a)):
                    continue
                variance = source.spread[i - 1, a - 1] * target.spread[j - 1, b - 1]
                tail = 1 + (ratio - model.ratio) ** 2 / (4 * variance)
                lengths = -0.5 * np.log(tail**5 * variance)  # Student's t, in one logarithm.
                score = model.shape[shape] + at_end + lengths
                score += source.alone[i - 1, a - 1] + target.alone[j - 1, b - 1]
                without_words[node, shape] = score
                score += _explained(source, i, a, j, b) + _explained(target, j, b, i, a)
                lattice.score[node, shape] = score
