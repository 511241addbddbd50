"""The HMM's passes over a batch: t from counts, posteriors both ways, and their agreement."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged
from smtdb._em.cells import CodedPairs
from smtdb._intrinsics import (
    LANES,
    Vector,
    above,
    bit_count,
    larger,
    load,
    load_some,
    lowest_bit,
    root,
    shared_bits,
    spread,
    store,
    total,
)
from smtdb._kernel import helper, inline, inner_kernel
from smtdb._models.hmm import chain as hmm_chain
from smtdb._models.hmm.chain import NULL_T, ROW, Chain, Jumps, matrix

_FLOOR = np.float32(1e-12)
_ZERO = np.float32(0)

MODEL_1, HMM, VITERBI = range(3)  # The stages of training; and HMM with the best path too.
AGREE, FORWARD, REVERSE = range(3)  # Whose posteriors are wanted.

# Rows of Side.terms, which has a column for each word of a sentence. The first are the factors of t
# that depend on one word alone.
_PER_COUNT = 0  # As e: 1 / (c(e) + prefix_prior)
_PER_BACKOFF = 1  # As e: the same, times prefix_prior / (c(prefix e) + frequency_prior)
_SHARE = 2  # As f: p(f | prefix f)
_FREQUENCY = 3  # As f: frequency_prior * p(f)
_BITS = 4  # The size of its signature.
_NULL_T = 5  # t(f | NULL)
_ROW = 6  # Of the jump table.
_LINKED = 7  # The sum of its expected counts.

_LOW, _HIGH = range(2)  # Rows of Side.signatures.


class Priors(NamedTuple):
    """The model's constants that t needs."""

    spelling_prior: float
    prefix_prior: float
    frequency_prior: float
    least_overlap: float
    discount: float  # Taken from every count, to leave out what one pair could have added.


# What the model knows of each word of one language.
WORD = np.dtype(
    [
        ("low_bits", "u8"),  # Of its spelling's signature.
        ("high_bits", "u8"),
        ("prefix", "i4"),
        ("jump_row", "i4"),
        ("frequency", "f4"),  # p(f)
        ("prefix_share", "f4"),  # p(f | prefix f)
        ("linked", "f4"),  # c(e)
        ("prefix_linked", "f4"),  # c(prefix e)
        ("t_null", "f4"),
    ],
    align=True,
)


class Side(NamedTuple):
    """One language's part in a batch."""

    start: Array  # Of each sentence's tokens.
    words: Array  # A WORD for each token.
    jumps: Jumps  # Among its positions.
    terms: Array
    signatures: Array
    t: Array  # Of generating it, at [own position, other's position]; later, the posteriors.
    best: Array  # For each token, its position in the Viterbi alignment.
    log_probability: Array

    @classmethod
    def of(cls, start: Array, words: Array, jumps: Jumps, longest: int) -> "Side":
        return cls(
            start=start,
            words=words,
            jumps=jumps,
            terms=matrix(longest, rows=_LINKED + 1),
            signatures=matrix(longest, rows=_HIGH + 1).astype(np.uint64),
            t=matrix(longest),
            best=np.empty(len(words), np.int32),
            log_probability=np.zeros(len(start) - 1),
        )


class Evidence(NamedTuple):
    """A batch, and the counts that each of its cells has, as matrices of one row."""

    first_cell: Array
    word_count: Array
    prefix_count: Array
    source: Side
    target: Side
    priors: Priors
    chain: Chain


class Expected(NamedTuple):
    """The cells with any count to speak of."""

    partners: Ragged  # For each source token, the target tokens of its cells.
    counts: Array  # For each of those.
    source_null: Array  # For each token, what NULL has of it.
    target_null: Array

    @classmethod
    def room_for(cls, pairs: CodedPairs) -> "Expected":
        source_tokens = len(pairs.generated.values)
        start = np.zeros(source_tokens + 1, np.int64)
        return cls(
            partners=Ragged(start, np.empty(pairs.cell_count(), np.int32)),
            counts=np.empty(pairs.cell_count(), np.float32),
            source_null=np.empty(source_tokens, np.float32),
            target_null=np.empty(len(pairs.given.values), np.float32),
        )


@helper
def _set_terms(side: Side, k: int, priors: Priors) -> int:
    """Fill `side.terms` for sentence k, and return its length."""
    terms = side.terms
    length = side.start[k + 1] - side.start[k]
    for n in range(length):
        word = side.words[side.start[k] + n]
        per_count = 1 / (max(word.linked - priors.discount, 0.0) + priors.prefix_prior)
        prefix_total = max(word.prefix_linked - priors.discount, 0.0) + priors.frequency_prior
        terms[_PER_COUNT, n] = per_count
        terms[_PER_BACKOFF, n] = per_count * priors.prefix_prior / prefix_total
        terms[_SHARE, n] = word.prefix_share
        terms[_FREQUENCY, n] = priors.frequency_prior * word.frequency
        terms[_BITS, n] = bit_count(word.low_bits) + bit_count(word.high_bits)
        terms[_NULL_T, n] = word.t_null
        terms[_ROW, n] = word.jump_row
        terms[_LINKED, n] = 0
        side.signatures[_LOW, n] = word.low_bits
        side.signatures[_HIGH, n] = word.high_bits
    return int(length)


@inline
def _spelling_count(source: Side, target: Side, i: int, j: int, priors: Priors) -> Vector:
    """The prior count of words that look alike.

    It goes by Dice's overlap of their letter pairs, and is 0 up to least_overlap.
    """
    low = shared_bits(target.signatures, _LOW, j, source.signatures[_LOW, i])
    high = shared_bits(target.signatures, _HIGH, j, source.signatures[_HIGH, i])
    sizes = load(target.terms, _BITS, j) + source.terms[_BITS, i]
    dice = (low + high) * 2.0 / larger(sizes, 1.0)
    alike = larger(dice - priors.least_overlap, 0.0) * (1 / (1 - priors.least_overlap))
    return alike * alike * priors.spelling_prior


@inline
def _set_t(evidence: Evidence, k: int, m: int, l: int) -> None:
    """Leave t(f_i | e_j) in source.t, and t(e_j | f_i) in chain.back, both at [i, j]."""
    _, word_count, prefix_count, source, target, priors, chain = evidence
    f = source.terms
    e = target.terms
    for i in range(m):
        first_cell = evidence.first_cell[k] + i * (l + 1) + 1
        for j in range(0, l + 1, LANES):
            count = load_some(word_count, 0, first_cell + j, l - j) - priors.discount
            count = larger(count, 0.0) + _spelling_count(source, target, i, j, priors)
            by_prefix = load_some(prefix_count, 0, first_cell + j, l - j) - priors.discount
            by_prefix = larger(by_prefix, 0.0)

            backoff = by_prefix * f[_SHARE, i] + f[_FREQUENCY, i]
            forward_t = count * load(e, _PER_COUNT, j) + backoff * load(e, _PER_BACKOFF, j)
            store(source.t, i, j, forward_t + _FLOOR)

            backoff = by_prefix * load(e, _SHARE, j) + load(e, _FREQUENCY, j)
            reverse_t = count * f[_PER_COUNT, i] + backoff * f[_PER_BACKOFF, i]
            store(chain.back, i, j, reverse_t + _FLOOR)


@helper
def _posteriors(evidence: Evidence, k: int, stage: int, whose: int) -> tuple[int, int]:
    """Leave pair k's forward posteriors in source.t, and its reverse ones in chain.back, both at
    [i, j]. Returns its lengths."""
    source = evidence.source
    target = evidence.target
    chain = evidence.chain
    m = _set_terms(source, k, evidence.priors)
    l = _set_terms(target, k, evidence.priors)
    _set_t(evidence, k, m, l)
    hmm_chain.transpose(chain.back, target.t, m, l)
    if whose != REVERSE:
        _one_way(source, target, chain, k, m, l, stage)
    if whose != FORWARD:
        _one_way(target, source, chain, k, l, m, stage)
        hmm_chain.transpose(target.t, chain.back, l, m)
    return m, l


@helper
def _one_way(
    generated: Side, given: Side, chain: Chain, k: int, m: int, l: int, stage: int
) -> None:
    """Turn generated.t into posteriors."""
    t = generated.t
    jumps = given.jumps
    if stage < HMM:  # Every position is as likely as any other.
        for i in range(m):
            summed = spread(0.0)
            for j in range(0, l, LANES):
                summed = summed + load_some(t, i, j, l - j)
            null = jumps.p_null / (1 - jumps.p_null) * l * generated.terms[_NULL_T, i]
            for j in range(0, l, LANES):
                store(t, i, j, load_some(t, i, j, l - j) / (total(summed) + null))
        return
    for n in range(0, max(m, l), LANES):
        store(chain.vectors, NULL_T, n, load(generated.terms, _NULL_T, n))
        store(chain.vectors, ROW, n, load(given.terms, _ROW, n))
    hmm_chain.set_moves(chain, jumps, l)
    if stage == VITERBI:
        hmm_chain.viterbi(chain, jumps, t, m, l, generated.best[generated.start[k] :])
    generated.log_probability[k] = hmm_chain.forward_backward(chain, jumps, t, m, l)


@inner_kernel
def expect(
    evidence: Evidence, stage: int, is_opening: bool, whose: int, least: float, out: Expected
) -> None:
    """Trained to agree (Liang, Taskar and Klein 2006), a cell counts as the product of its two
    posteriors, and what a word then lacks of 1 goes to NULL. An opening pass meets words that have
    no counts yet."""
    source = evidence.source
    target = evidence.target
    reverse = evidence.chain.back
    counts = reverse if whose == REVERSE else source.t
    size = 0
    for k in range(len(evidence.first_cell) - 1):
        m, l = _posteriors(evidence, k, stage, whose)
        for i in range(m):
            linked = spread(0.0)
            for j in range(0, l, LANES):
                count = load_some(counts, i, j, l - j)
                if whose == AGREE:
                    count = count * load_some(reverse, i, j, l - j)
                    if is_opening:  # The product of two flat posteriors would be tiny.
                        count = root(count)
                store(counts, i, j, count)
                store(target.terms, _LINKED, j, load(target.terms, _LINKED, j) + count)
                linked = linked + count
                lanes = above(count, least)
                while lanes:
                    position = j + lowest_bit(lanes)
                    lanes &= lanes - 1  # Without that bit.
                    out.partners.values[size] = target.start[k] + position
                    out.counts[size] = counts[i, position]
                    size += 1
            out.source_null[source.start[k] + i] = max(1 - total(linked), _ZERO)
            out.partners.start[source.start[k] + i + 1] = size
        for j in range(l):
            out.target_null[target.start[k] + j] = max(1 - target.terms[_LINKED, j], _ZERO)


@inner_kernel
def infer(evidence: Evidence, stage: int, whose: int, forward: Array, reverse: Array) -> None:
    """Fill in each wanted direction's cells: a matrix of one row, with LANES to spare."""
    forward_size = 0
    reverse_size = 0
    for k in range(len(evidence.first_cell) - 1):
        m, l = _posteriors(evidence, k, stage, whose)
        if whose != REVERSE:
            forward_size = _record(evidence.source.t, m, l, forward, forward_size)
        if whose != FORWARD:
            reverse_size = _record(evidence.target.t, l, m, reverse, reverse_size)


@helper
def _record(posterior: Array, m: int, l: int, cells: Array, null_cell: int) -> int:
    """Copy one pair's posteriors to its cells. Returns where they end."""
    for i in range(m):
        linked = spread(0.0)
        for j in range(0, l, LANES):
            store(cells, 0, null_cell + 1 + j, load(posterior, i, j))
            linked = linked + load(posterior, i, j)
        cells[0, null_cell] = max(1 - total(linked), _ZERO)
        null_cell += l + 1
    return null_cell
