"""Find the run of target tokens that best translates one span.

A run's gain is a weighted sum over what its tokens are, what its two ends are, and how its length
and its brackets compare with the span's.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._jobs.word_kinds import CONTENT, FUNCTION, SIGN
from smtdb._kernel import inline, kernel


class Weights(NamedTuple):
    # For each token of the run:
    inside: float  # Its links into the span,
    inside_content: float  # those of them that go to content words and numbers,
    outside: float  # and its links to the rest.
    spare: float  # It is an unlinked content word, and the span has such words too.
    # For each end:
    end_inside: float
    end_function: float  # It is a function word, and neither end of the span is.
    end_sign: float  # Likewise for punctuation.
    end_small: float  # It has no capital, though the span is a name.
    beside_neighbour: float  # The token beyond it translates the token beyond the span.
    cuts_letters: float  # No space or sign stands between it and the token beyond.
    cuts_term: float  # The two often come together.
    # For the whole run:
    opens_after_sign: float  # And the span does not.
    length: float  # How far its share of the line is from the span's, as a log ratio.
    brackets: float  # It leaves open a bracket or a quote that the span does not, or the reverse.


# These were fitted on the answers, entities and tags of docs/jobs.md.
WEIGHTS = Weights(
    inside=1.4,
    inside_content=1.6,
    outside=-1.4,
    spare=1.4,
    end_inside=1.9,
    end_function=-1.0,
    end_sign=-2.5,
    end_small=-2.2,
    beside_neighbour=0.8,
    cuts_letters=-1.2,
    cuts_term=-6.3,
    opens_after_sign=-1.1,
    length=-1.8,
    brackets=-2.2,
)
_WHOLE_SHORTFALL = 1 / 3  # If a span's links fall so far short of its share, `spare` counts fully.
_LEAST_MASS = 0.05  # A run needs a token with so much of a link into the span.
_TINY = 1e-9
NO_GAIN = -1e9


class LineTraits(NamedTuple):
    """What the tokens of some lines are. Each has an item for each token."""

    kind: Array
    share: Array  # Of its line's letters.
    brackets: Array  # 1 if it opens one, and -1 if it closes one.
    is_quote: Array
    is_small: Array  # Its script has capitals, and it has none that its place does not explain.
    may_open: Array  # Whether a span may begin at it.
    follows_letters: Array  # It is a word, with no space or sign between it and the word before.
    cohesion: Array  # With the token before.


class SpanInLine(NamedTuple):
    """A span, among the tokens of its line."""

    line: LineTraits
    first: int
    end: int
    is_name: bool  # Whether both its ends have capitals.


class LinkMass(NamedTuple):
    """How strongly each token of the target is linked to one span. One more item follows."""

    inside: Array
    inside_content: Array
    outside: Array
    before: Array  # To the token before the span.
    after: Array
    is_taken: Array  # By a sibling.
    is_shut: Array  # The boundary before it is inside a word or a sibling.


class Gains(NamedTuple):
    """What a run gains by its start and by its end, for each boundary between tokens.

    They hold the sum of the tokens' gains up to there, so that a run needs only to add the two.
    """

    start: Array
    end: Array
    share: Array  # These three are sums up to each boundary too.
    brackets: Array
    quotes: Array


@kernel
def traits_of_line(traits: LineTraits, first: int, end: int) -> LineTraits:
    return LineTraits(
        kind=traits.kind[first:end],
        share=traits.share[first:end],
        brackets=traits.brackets[first:end],
        is_quote=traits.is_quote[first:end],
        is_small=traits.is_small[first:end],
        may_open=traits.may_open[first:end],
        follows_letters=traits.follows_letters[first:end],
        cohesion=traits.cohesion[first:end],
    )


@kernel
def best_run(
    span: SpanInLine, target: LineTraits, mass: LinkMass, left: int, right: int, weights: Weights
) -> tuple[int, int, float]:
    """The first token, the end and the gain of the best run between `left` and `right`."""
    gains = gains_of(span, target, mass, weights)
    share = span.line.share[span.first : span.end].sum()
    brackets = span.line.brackets[span.first : span.end].sum()
    quotes = span.line.is_quote[span.first : span.end].sum()
    best_first = left
    best_end = left
    best_gain = NO_GAIN
    free_from = left  # No sibling has a token from here on.
    last_linked = left - 1
    for end in range(left + 1, right + 1):
        if mass.is_taken[end - 1]:
            free_from = end
        elif mass.inside[end - 1] >= _LEAST_MASS:
            last_linked = end - 1
        if mass.is_shut[end]:
            continue
        for first in range(last_linked, free_from - 1, -1):
            gain = gains.start[first] + gains.end[end]
            if gain <= best_gain or mass.is_shut[first]:  # What follows only takes away.
                continue
            run_share = gains.share[end] - gains.share[first]
            gain += weights.length * abs(np.log((run_share + _TINY) / (share + _TINY)))
            has_its_brackets = gains.brackets[end] - gains.brackets[first] == brackets
            has_its_quotes = (gains.quotes[end] - gains.quotes[first] - quotes) % 2 == 0
            if not (has_its_brackets and has_its_quotes):
                gain += weights.brackets
            if gain > best_gain:
                best_first = first
                best_end = end
                best_gain = gain
    return best_first, best_end, best_gain


@kernel
def gains_of(span: SpanInLine, target: LineTraits, mass: LinkMass, weights: Weights) -> Gains:
    l = len(target.kind)
    sums = np.zeros((5, l + 1))
    gains = Gains(sums[0], sums[1], sums[2], sums[3], sums[4])
    spare_gain = weights.spare * _lack(span, target, mass)
    follows_sign = span.first == 0 or span.line.kind[span.first - 1] == SIGN
    summed = 0.0
    for j in range(l):
        as_an_end = _end_gain(span, target, mass, j, weights)
        gains.start[j] = as_an_end + _cut_gain(target, j, weights) - summed
        if j > 0:
            gains.start[j] += weights.beside_neighbour * mass.before[j - 1]
        if not follows_sign and (j == 0 or target.kind[j - 1] == SIGN):
            gains.start[j] += weights.opens_after_sign

        summed += weights.inside * min(mass.inside[j], 1)
        summed += weights.inside_content * min(mass.inside_content[j], 1)
        summed += weights.outside * min(mass.outside[j], 1)
        if target.kind[j] == CONTENT:
            summed += spare_gain * max(1 - mass.inside[j] - mass.outside[j], 0)

        gains.end[j + 1] = as_an_end + _cut_gain(target, j + 1, weights) + summed
        gains.end[j + 1] += weights.beside_neighbour * mass.after[j + 1]
        gains.share[j + 1] = gains.share[j] + target.share[j]
        gains.brackets[j + 1] = gains.brackets[j] + target.brackets[j]
        gains.quotes[j + 1] = gains.quotes[j] + target.is_quote[j]
    return gains


@inline
def _lack(span: SpanInLine, target: LineTraits, mass: LinkMass) -> float:
    """From 0 to 1: how far the span's links leave words and letters of it unaccounted for."""
    unlinked = span.end - span.first - mass.inside.sum()
    reached = 0.0
    for j in range(len(target.share)):
        reached += min(mass.inside[j], 1) * target.share[j]
    shortfall = 1 - reached / (span.line.share[span.first : span.end].sum() + _TINY)
    return _clipped(unlinked) * _clipped(shortfall / _WHOLE_SHORTFALL)


@inline
def _end_gain(
    span: SpanInLine, target: LineTraits, mass: LinkMass, j: int, weights: Weights
) -> float:
    kind = target.kind[j]
    gain: float = weights.end_inside * min(mass.inside[j], 1)
    if kind != span.line.kind[span.first] and kind != span.line.kind[span.end - 1]:
        gain += weights.end_function * (kind == FUNCTION) + weights.end_sign * (kind == SIGN)
    if span.is_name and target.is_small[j]:
        gain += weights.end_small
    return gain


@inline
def _cut_gain(target: LineTraits, j: int, weights: Weights) -> float:
    """For an end just before token j."""
    if j == len(target.kind):
        return 0.0
    return float(
        weights.cuts_letters * target.follows_letters[j] + weights.cuts_term * target.cohesion[j]
    )


@inline
def _clipped(value: float) -> float:
    return min(1.0, max(0.0, value))
