"""How well the other side of a pair accounts for each token, by what the other pairs showed.

Two tokens are associated by c(f, e) / sqrt(c(f) c(e)), of their words or their stems, or else by
their spelling. A pair that the corpus has r times may have added r to each of those counts for
each time that it has the words. That much is taken off, so no pair can speak for itself.
"""

from typing import NamedTuple

import numpy as np

from smtdb._aligning import batches
from smtdb._aligning.aligner import Aligner, LinkCounts
from smtdb._arrays import SIDES, Array, Both, Ragged
from smtdb._corpus.tokens import Tokens
from smtdb._em.cells import CodedPairs
from smtdb._intrinsics import bit_count
from smtdb._kernel import inner_kernel
from smtdb._models.hmm import CONSTANTS
from smtdb._models.hmm.spelling import Signatures, signatures

# These were chosen on mistakes that were planted in catalogues and news, in fifteen languages.
_PRIOR_COUNT = 0.4
_FULL_ASSOCIATION = 0.25
_LEAST_OVERLAP = 0.45  # Of two spellings' letter pairs.
_FULL_OVERLAP = 0.75
_HALF_KNOWN = 2.0  # A word seen so often has had half of its usual translations.
_MOST_EXPECTED = 0.95


class Support(NamedTuple):
    """Each field has a value for each token of one side."""

    found: Array  # How sure it is that the other side has a counterpart, from 0 to 1.
    expected: Array  # How likely that is in a sound pair.
    seen: Array  # How often other pairs have the word.

    @classmethod
    def lacking(cls, tokens: Tokens) -> "Support":
        return cls(*np.zeros((len(cls._fields), len(tokens.kind)), np.float32))


class _Counted(NamedTuple):
    """One side's tokens, at one level of the counts."""

    start: Array
    from_itself: Array  # The most that its own pair can have added to a token's counts.
    seen: Array  # Without that.
    association: Array  # With its best partner.

    @classmethod
    def of(cls, ids: Ragged, seen: Array, repeats: Array) -> "_Counted":
        from_itself = np.zeros(len(seen), np.float32)
        _count_own_uses(ids, repeats, from_itself)
        return cls(
            ids.start, from_itself, np.maximum(seen - from_itself, 0), np.zeros_like(from_itself)
        )


def support_of(aligner: Aligner, text: Both[Tokens], repeats: Array) -> Both[Support]:
    """`repeats` says how often the corpus has each pair."""
    sides = Both(Support.lacking(text.source), Support.lacking(text.target))
    spellings = Both(_spellings(text.source), _spellings(text.target))
    numbers = [Ragged(side.ids.start, np.arange(len(side.kind))) for side in text]
    for rows, pairs in batches.usable(aligner.store, text.source.ids, text.target.ids):
        tokens = Both(*(side.take(rows).values for side in numbers))
        levels = [_associated(counts, repeats[rows]) for counts in aligner.link_counts(pairs)]
        overlaps = _overlaps(pairs, spellings, tokens)
        for k, (side, at) in enumerate(zip(sides, tokens, strict=True)):
            association = np.max([level[k].association for level in levels], axis=0)
            by_spelling = (overlaps[k] - _LEAST_OVERLAP) / (_FULL_OVERLAP - _LEAST_OVERLAP)
            side.found[at] = np.minimum(np.maximum(association / _FULL_ASSOCIATION, by_spelling), 1)
            known = np.mean(
                [level[k].seen / (level[k].seen + _HALF_KNOWN) for level in levels], axis=0
            )
            linked = aligner.linked_shares(SIDES[k], text[k].ids.values[at])
            side.expected[at] = _MOST_EXPECTED * known * linked
            side.seen[at] = levels[0][k].seen
    return sides


def _associated(counts: LinkCounts, repeats: Array) -> Both[_Counted]:
    generated = _Counted.of(counts.pairs.generated, counts.generated, repeats)
    given = _Counted.of(counts.pairs.given, counts.given, repeats)
    _associate(counts.cell, generated, given)
    return Both(generated, given) if counts.direction == "forward" else Both(given, generated)


def _spellings(tokens: Tokens) -> Signatures:
    """Each token's. Those of the pieces are kept for the next batch."""
    known = tokens.facts.get(signatures, np.zeros((2, 0), np.uint64))
    more = signatures([piece.word for piece in tokens.pieces[known.shape[1] :]], CONSTANTS)
    tokens.facts[signatures] = np.hstack([known, more])
    return Signatures(*tokens.facts[signatures][:, tokens.piece_numbers.values])


def _overlaps(pairs: CodedPairs, spellings: Both[Signatures], tokens: Both[Array]) -> Both[Array]:
    """For each of these tokens, the most that its letter pairs overlap with another's."""
    source, target = (
        Signatures(side.low_bits[at], side.high_bits[at])
        for side, at in zip(spellings, tokens, strict=True)
    )
    overlaps = Both(
        np.zeros(len(tokens.source), np.float32), np.zeros(len(tokens.target), np.float32)
    )
    _overlap(pairs, source, target, *overlaps)
    return overlaps


@inner_kernel
def _count_own_uses(ids: Ragged, repeats: Array, uses: Array) -> None:
    for k in range(len(repeats)):
        if not repeats[k]:
            continue
        line = ids.values[ids.start[k] : ids.start[k + 1]]
        for place in range(len(line)):
            times = 0
            for word in line:
                times += word == line[place]
            uses[ids.start[k] + place] = times * repeats[k]


@inner_kernel
def _associate(cell: Array, generated: _Counted, given: _Counted) -> None:
    at = 0
    for k in range(len(generated.start) - 1):
        for i in range(generated.start[k], generated.start[k + 1]):
            at += 1  # Past the cell of NULL.
            for j in range(given.start[k], given.start[k + 1]):
                if cell[at] > 0:
                    count = cell[at] - min(generated.from_itself[i], given.from_itself[j])
                    seen = (generated.seen[i] + _PRIOR_COUNT) * (given.seen[j] + _PRIOR_COUNT)
                    association = count / np.sqrt(seen)
                    generated.association[i] = max(generated.association[i], association)
                    given.association[j] = max(given.association[j], association)
                at += 1


@inner_kernel
def _overlap(
    pairs: CodedPairs, source: Signatures, target: Signatures, of_source: Array, of_target: Array
) -> None:
    """Dice's overlap, of each token with its best partner."""
    for k in range(len(pairs.first_cell) - 1):
        for i in range(pairs.generated.start[k], pairs.generated.start[k + 1]):
            low = source.low_bits[i]
            high = source.high_bits[i]
            size = bit_count(low) + bit_count(high)
            for j in range(pairs.given.start[k], pairs.given.start[k + 1]):
                shared = bit_count(low & target.low_bits[j]) + bit_count(high & target.high_bits[j])
                if shared > 1:
                    sizes = size + bit_count(target.low_bits[j]) + bit_count(target.high_bits[j])
                    of_source[i] = max(of_source[i], 2 * shared / sizes)
                    of_target[j] = max(of_target[j], 2 * shared / sizes)
