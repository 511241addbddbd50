"""What these translators tend to do: the shapes of their groups, their lengths, their boundaries.

A shape is the numbers of sentences on a group's two sides. A mark is something that can be seen at
a sentence's end, such as a question mark or the end of a paragraph.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import regex

from smtdb._arrays import Array, Both, starts
from smtdb._jobs.pair.evidence import MOST_SENTENCES
from smtdb._jobs.pair.words import Passage

SHAPES = np.array(
    [
        (a, b)
        for a in range(1, MOST_SENTENCES + 1)
        for b in range(1, MOST_SENTENCES + 1)
        if a + b <= MOST_SENTENCES + 1
    ]
)

# The kinds of mark are a sentence's place in its document's layout, its last sign, and how the next
# sentence opens.
KINDS = 3
CLASSES = 8
WITHIN_PARAGRAPH, ENDS_PARAGRAPH, BEFORE_HEADING, HEADING = range(4)
_LAST_SIGNS = {
    **dict.fromkeys(".。।۔።", 1),
    **dict.fromkeys("?？؟", 2),
    **dict.fromkeys("!！", 3),
    **dict.fromkeys(":：", 4),
    **dict.fromkeys(";；,，", 5),
    **dict.fromkeys("\"'”’»«」』", 6),
    **dict.fromkeys("…)）—", 7),
}
_OPENING = regex.compile(r"(?P<quote>[\"'“‘«»„「『—–])|(?P<lower>\p{Ll})|(?P<digit>\d)|")
_OPENINGS = {None: 0, "quote": 1, "lower": 2, "digit": 3}

# These were chosen on the documents of docs/pairing.md.
_FURTHER_SENTENCE = 0.25  # It is assumed that each one makes a shape this much less likely.
_FIRST_SKIP_SHARE = 0.02
_FIRST_SPREAD = 0.2
# The probability that a run of sentences without partners goes on. Lengths alone are weak evidence,
# so the first pass would skip everything if it were as high as later.
_FIRST_GOES_ON = 0.5
_GOES_ON = 0.85
_PRIOR_GROUPS = 60  # What is assumed at first counts as this many groups.
_PRIOR_MARKS = 4.0
LENGTH_FLOOR = 6.0  # It is added to each length, so that very short ones do not vary wildly.
_USUAL_LENGTH = 120.0
_NOISE_AT_USUAL_LENGTH = 0.4  # The share of a ratio's variance that falls as groups grow.
_SMALLEST_SPREAD = 0.04
_SPREAD_PER_MEDIAN = 1.6  # Student's t has 1.35, but the groups that are found are too regular.


class GroupModel(NamedTuple):
    """All but `goes_on` are logarithms, or are about them."""

    shape: Array  # The probability of each of SHAPES.
    skip: float  # The probability that a group is followed by a sentence without a partner.
    goes_on: float  # The probability itself that such a sentence is followed by another.
    ratio: float  # Of the target's length to the source's.
    spread: float  # Of that ratio.
    at_end: (
        Array  # By kind and by both sides' classes: how much likelier they are at a group's end.
    )
    inside: Array  # By side, kind and class: how much likelier it is within a group.


def marks_of(sentences: list[str], layout: list[int]) -> Array:
    marks = np.zeros((len(sentences), KINDS), np.int8)
    marks[:, 0] = layout
    marks[:, 1] = [_LAST_SIGNS.get(sentence[-1:], 0) for sentence in sentences]
    openings = (_OPENING.match(sentence) for sentence in sentences[1:])
    marks[:-1, 2] = [_OPENINGS[opening.lastgroup] for opening in openings if opening]
    return marks


def relative_spread(length: Array) -> Array:
    """A short group's ratio of lengths varies more than a long one's."""
    noise = _NOISE_AT_USUAL_LENGTH * _USUAL_LENGTH / length
    spread: Array = np.sqrt(1 - _NOISE_AT_USUAL_LENGTH + noise)
    return spread


@dataclass
class GroupTally:
    """The groups of one pass, counted by their confidence."""

    shapes: Array = field(default_factory=lambda: np.zeros(len(SHAPES)))
    skips: float = 0
    at_end: Array = field(default_factory=lambda: np.zeros((KINDS, CLASSES, CLASSES)))
    inside: Array = field(default_factory=lambda: np.zeros((2, KINDS, CLASSES)))

    def add(self, passages: Both[Passage], first: Both[Array], shape: Array, weight: Array) -> None:
        self.shapes += np.bincount(shape, weight, len(SHAPES))
        last_marks = []
        for side, passage in enumerate(passages):
            size = SHAPES[shape, side]
            end = first[side] + size
            self.skips += np.count_nonzero(first[side][1:] != end[:-1]) / 2
            last_marks.append(passage.marks[end - 1])
            for place in range(MOST_SENTENCES - 1):
                is_inside = place < size - 1
                marks = passage.marks[first[side][is_inside] + place]
                np.add.at(self.inside[side], (np.arange(KINDS), marks), weight[is_inside, None])
        np.add.at(self.at_end, (np.arange(KINDS), *last_marks), weight[:, None])


def first_model(ratio: float, sentences_per_sentence: float) -> GroupModel:
    """From the ratio of lengths, and how many target sentences are as long as a source sentence."""
    assumed = _assumed_shapes()
    # Shapes are tilted towards the side that has the shorter sentences, until their means fit.
    tilts = np.exp(np.linspace(-3, 3, 61)[:, None] * (SHAPES[:, 1] - SHAPES[:, 0]))
    source_size, target_size = ((assumed * tilts) @ SHAPES).T
    shapes = assumed * tilts[np.argmin(abs(target_size / source_size - sentences_per_sentence))]
    return _model(GroupTally(), ratio, _FIRST_SPREAD)._replace(
        shape=np.log(shapes / shapes.sum()), goes_on=_FIRST_GOES_ON
    )


def learnt_model(old: GroupModel, tally: GroupTally, lengths: Both[Array]) -> GroupModel:
    """`lengths` are those of a sample of the groups."""
    if not len(lengths.source):
        return old
    source = lengths.source + LENGTH_FLOOR
    target = lengths.target + LENGTH_FLOOR
    ratios = np.log(target / source)
    ratio = float(np.median(ratios))
    deviation = np.median(abs(ratios - ratio) / relative_spread(np.sqrt(source * target)))
    spread = max(_SMALLEST_SPREAD, _SPREAD_PER_MEDIAN * float(deviation))
    trust = len(ratios) / (len(ratios) + _PRIOR_GROUPS)
    return _model(tally, ratio, trust * spread + (1 - trust) * _FIRST_SPREAD)


def _model(tally: GroupTally, ratio: float, spread: float) -> GroupModel:
    shapes = tally.shapes + _PRIOR_GROUPS * _assumed_shapes()
    skip = (tally.skips + _PRIOR_GROUPS * _FIRST_SKIP_SHARE) / (shapes.sum() + 2 * tally.skips)

    # Each ratio is of a count to what it would be if marks had nothing to do with groups.
    ends = np.stack([tally.at_end.sum(axis=2), tally.at_end.sum(axis=1)])
    share = _shares(ends + tally.inside)
    expected_at_end = tally.shapes.sum() * share[0][:, :, None] * share[1][:, None, :]
    expected_inside = tally.inside.sum(axis=2, keepdims=True) * share
    return GroupModel(
        shape=np.log(shapes / shapes.sum()),
        skip=float(np.log(skip)),
        goes_on=_GOES_ON,
        ratio=ratio,
        spread=spread,
        at_end=np.log((tally.at_end + _PRIOR_MARKS) / (expected_at_end + _PRIOR_MARKS)),
        inside=np.log((tally.inside + _PRIOR_MARKS) / (expected_inside + _PRIOR_MARKS)),
    )


def _assumed_shapes() -> Array:
    return _shares(_FURTHER_SENTENCE ** (SHAPES.sum(axis=1) - 2.0))


def _shares(counts: Array) -> Array:
    shares: Array = counts / np.maximum(1, counts.sum(axis=-1, keepdims=True))
    return shares


def group_lengths(passage: Passage, first: Array, size: Array) -> Array:
    before = starts(passage.length)
    lengths: Array = before[first + size] - before[first]
    return lengths
