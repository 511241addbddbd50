"""How well one side of a group explains the words of the other.

    evidence = sum over the words f of log(share * p(f | the other side) / p(f) + 1 - share)

p(f | the other side) is a mean of t(f | e) over its words e. The rough evidence takes the plain
mean, which is quick enough for every group in a band. The fine evidence favours the words at the
same place in the group, and is for the few groups that the rough one leaves possible.

A group must not vouch for itself, nor may its neighbours, which share its topic. So the groups
around a sentence are taken out of the lexicon while that sentence is scored.
"""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged
from smtdb._jobs.pair.lexicon import OneWay
from smtdb._jobs.pair.words import Passage
from smtdb._kernel import helper, kernel

MOST_SENTENCES = 6  # On one side of a group.
_MOST_ROUGH_ENTRIES = 300  # A word with more is common: slow to look up, and of little help.
_FACTORS_AT_ONCE = 32  # A product of more could overflow, and a logarithm of each would be slow.


class Trust(NamedTuple):
    """These were chosen on the documents of docs/pairing.md."""

    share: float = 0.6  # Of the words that translate something.
    left_out: int = 20  # The groups that start within so many sentences are taken out.
    reach: float = 6.0  # In tokens. A word's weight falls by a factor of e over this distance,
    reach_share: float = 0.05  # plus this share of the group's length.
    anywhere: float = 0.2  # The share of the mean that ignores places.


class Reach(NamedTuple):
    """For each sentence, the range of the other side's sentences that it may be grouped with."""

    first: Array
    end: Array
    row_start: Array  # Where its rows of the evidence start.


class Candidates(NamedTuple):
    """Some groups, by the tokens of their two sides."""

    scored_first: Array
    scored_end: Array
    given_first: Array
    given_end: Array
    of_sentence: Ragged  # For each scored sentence, the groups that have it.


@kernel
def rough(scored: Passage, given: Ragged, reach: Reach, lexicon: OneWay, trust: Trust) -> Array:
    """A row for each sentence and each first partner, with a column for each number of partners."""
    evidence = np.zeros((reach.row_start[-1], MOST_SENTENCES), np.float32)
    ratio_of_word = np.zeros(len(lexicon.linked), np.float32)
    left_out = np.zeros(2, np.int64)
    for i in range(len(scored.number)):
        _leave_out(lexicon, left_out, scored.number[i], trust.left_out)
        words = scored.words.values[scored.words.start[i] : scored.words.start[i + 1]]
        partners = Ragged(given.start[reach.first[i] : reach.end[i] + 1], given.values)
        rows = evidence[reach.row_start[i] : reach.row_start[i + 1]]
        _rough_sentence(words, partners, lexicon, trust.share, ratio_of_word, rows)
    _put_back(lexicon, left_out, left_out[1])
    return evidence


@kernel
def _rough_sentence(
    words: Array, partners: Ragged, lexicon: OneWay, share: float, ratio_of_word: Array, rows: Array
) -> None:
    count = len(rows)
    per_token = np.zeros((MOST_SENTENCES, count))
    for size in range(1, MOST_SENTENCES + 1):
        for j in range(count - size + 1):
            per_token[size - 1, j] = 1 / max(1, partners.start[j + size] - partners.start[j])
    smoothing = np.zeros(count)
    for j in range(count):
        for token in range(partners.start[j], partners.start[j + 1]):
            smoothing[j] += _smoothing_ratio(lexicon, partners.values[token])

    ratio_before = np.zeros(count + 1)  # Sums of t(f | e) / p(f), up to each partner.
    product = np.ones((MOST_SENTENCES, count))
    entry_starts = lexicon.e_of_entry.start
    telling = [f for f in words if entry_starts[f + 1] - entry_starts[f] <= _MOST_ROUGH_ENTRIES]
    for position, f in enumerate(telling):
        _set_ratios(lexicon, f, ratio_of_word)
        for j in range(count):
            total = np.float32(0)
            # An unsigned index spares numba its check for a negative one.
            for token in range(np.uint64(partners.start[j]), np.uint64(partners.start[j + 1])):
                total += ratio_of_word[np.uint32(partners.values[token])]
            ratio_before[j + 1] = ratio_before[j] + total + smoothing[j]
        _clear_ratios(lexicon, f, ratio_of_word)
        for size in range(1, MOST_SENTENCES + 1):
            for j in range(count - size + 1):
                ratio = (ratio_before[j + size] - ratio_before[j]) * per_token[size - 1, j]
                product[size - 1, j] *= share * ratio + 1 - share
        if (position + 1) % _FACTORS_AT_ONCE == 0 or position + 1 == len(telling):
            for size in range(MOST_SENTENCES):
                for j in range(count):
                    rows[j, size] += np.log(product[size, j])
                    product[size, j] = 1.0


@kernel
def fine(
    scored: Passage, given: Ragged, groups: Candidates, lexicon: OneWay, trust: Trust
) -> Array:
    """The evidence of each candidate."""
    evidence = np.zeros(len(groups.scored_first))
    ratio_of_word = np.zeros(len(lexicon.linked), np.float32)
    ratio = np.zeros(len(given.values))  # Of each given token, for the word that is being scored.
    left_out = np.zeros(2, np.int64)
    for i in range(len(scored.number)):
        having_it = groups.of_sentence.values[
            groups.of_sentence.start[i] : groups.of_sentence.start[i + 1]
        ]
        if len(having_it) == 0:
            continue
        _leave_out(lexicon, left_out, scored.number[i], trust.left_out)
        first = len(ratio)
        end = 0
        for group in having_it:
            first = min(first, groups.given_first[group])
            end = max(end, groups.given_end[group])
        for token in range(scored.words.start[i], scored.words.start[i + 1]):
            f = scored.words.values[token]
            _set_ratios(lexicon, f, ratio_of_word)
            for other in range(first, end):
                e = given.values[other]
                ratio[other] = ratio_of_word[e] + _smoothing_ratio(lexicon, e)
            _clear_ratios(lexicon, f, ratio_of_word)
            for group in having_it:
                mean = _mean_near(ratio, groups, group, token, trust)
                evidence[group] += np.log(trust.share * mean + 1 - trust.share)
    _put_back(lexicon, left_out, left_out[1])
    return evidence


@helper
def _mean_near(ratio: Array, groups: Candidates, group: int, token: int, trust: Trust) -> float:
    """The mean ratio of a group's given tokens, weighted towards the scored token's place."""
    first = groups.given_first[group]
    l = groups.given_end[group] - first
    m = groups.scored_end[group] - groups.scored_first[group]
    if l == 0:
        return 1.0
    opposite = first + int((token - groups.scored_first[group] + 0.5) * l / m)
    fading = 1 - 1 / (trust.reach + trust.reach_share * l)
    plain_sum = 0.0
    from_left = 0.0
    left_weight = 0.0
    for other in range(first, opposite + 1):
        plain_sum += ratio[other]
        from_left = fading * from_left + ratio[other]
        left_weight = fading * left_weight + 1
    from_right = 0.0
    right_weight = 0.0
    for other in range(first + l - 1, opposite, -1):
        plain_sum += ratio[other]
        from_right = fading * from_right + ratio[other]
        right_weight = fading * right_weight + 1
    near = (from_left + fading * from_right) / (left_weight + fading * right_weight)
    return float(trust.anywhere * plain_sum / l + (1 - trust.anywhere) * near)


# t(f | e) / p(f) is the sum of two ratios. One is from the count of f with e, and the other is from
# the smoothing.


@helper
def _smoothing_ratio(lexicon: OneWay, e: int) -> float:
    return float(lexicon.smoothing / (lexicon.linked[e] + lexicon.smoothing))


@helper
def _set_ratios(lexicon: OneWay, f: int, ratio_of_word: Array) -> None:
    entries = lexicon.e_of_entry
    for entry in range(entries.start[f], entries.start[f + 1]):
        e = entries.values[entry]
        expected = (lexicon.linked[e] + lexicon.smoothing) * lexicon.frequency[f]
        ratio_of_word[e] = max(0.0, lexicon.counts[entry]) / expected


@helper
def _clear_ratios(lexicon: OneWay, f: int, ratio_of_word: Array) -> None:
    entries = lexicon.e_of_entry
    for entry in range(entries.start[f], entries.start[f + 1]):
        ratio_of_word[entries.values[entry]] = 0


@kernel
def _leave_out(lexicon: OneWay, left_out: Array, number: int, distance: int) -> None:
    """Move the range of groups that are left out forward, to those around this sentence."""
    first = np.searchsorted(lexicon.first, number - distance)
    end = np.searchsorted(lexicon.first, number + distance + 1)
    _put_back(lexicon, left_out, min(int(first), left_out[1]))
    for group in range(max(first, left_out[1]), end):
        _count(lexicon, group, -1.0)
    left_out[0] = first
    left_out[1] = end


@helper
def _put_back(lexicon: OneWay, left_out: Array, end: int) -> None:
    for group in range(left_out[0], end):
        _count(lexicon, group, 1.0)


@helper
def _count(lexicon: OneWay, group: int, sign: float) -> None:
    """Add a group's links to the lexicon, or with a sign of -1, take them out."""
    for link in range(lexicon.entries.start[group], lexicon.entries.start[group + 1]):
        entry = lexicon.entries.values[link]
        lexicon.counts[entry] += sign * lexicon.link_count[link]
        lexicon.linked[lexicon.e_of_entry.values[entry]] += sign * lexicon.link_count[link]
