"""The HMM's passes over a batch: t from counts, posteriors both ways, and their agreement."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._em.cells import Pairs
from smtdb._intrinsics import (
    LANES,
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
from smtdb._kernel import helper, inner_kernel
from smtdb._models.hmm import chain as hmm_chain
from smtdb._models.hmm.chain import NULL_T, ROW, Chain, Jumps, matrix

_FLOOR = np.float32(1e-12)
_ZERO = np.float32(0)

UNIFORM, MODEL_1, HMM, VITERBI = range(4)  # The stages of training; and HMM with the best path too.
AGREE, FORWARD, REVERSE = range(3)  # Whose posteriors are wanted.

# The factors of t that depend on one word alone, as rows with a column for each word of a sentence.
_PER_COUNT = 0  # As e: 1 / (c(e) + prefix_prior)
_PER_BACKOFF = 1  # As e: the same, times prefix_prior / (c(prefix e) + frequency_prior)
_SHARE = 2  # As f: p(f | prefix f)
_FREQUENCY = 3  # As f: frequency_prior * p(f)
_BITS = 4  # The size of its signature.
_NULL_T, _ROW, _LINKED = 5, 6, 7  # The last sums its expected counts.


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
        ("low_bits", "u8"),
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
        terms, signatures = matrix(longest, 8), matrix(longest, 2).astype(np.uint64)
        best, scores = np.empty(len(words), np.int32), np.zeros(len(start) - 1)
        return cls(start, words, jumps, terms, signatures, matrix(longest), best, scores)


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
    """The cells with any count to speak of. Source token i has those up to end[i + 1]."""

    end: Array
    token: Array  # Of the target.
    counts: Array
    source_null: Array  # For each token.
    target_null: Array

    @classmethod
    def room_for(cls, pairs: Pairs) -> "Expected":
        cells, m, l = pairs.first_cell[-1], len(pairs.generated.values), len(pairs.given.values)
        counts = (np.empty(size, np.float32) for size in (cells, m, l))
        return cls(np.zeros(m + 1, np.int64), np.empty(cells, np.int32), *counts)


@helper
def _set_terms(side: Side, k: int, priors: Priors) -> int:
    terms, size = side.terms, side.start[k + 1] - side.start[k]
    for n in range(size):
        word = side.words[side.start[k] + n]
        per_count = 1 / (max(word.linked - priors.discount, 0.0) + priors.prefix_prior)
        prefix_total = max(word.prefix_linked - priors.discount, 0.0) + priors.frequency_prior
        terms[_PER_COUNT, n] = per_count
        terms[_PER_BACKOFF, n] = per_count * priors.prefix_prior / prefix_total
        terms[_SHARE, n] = word.prefix_share
        terms[_FREQUENCY, n] = priors.frequency_prior * word.frequency
        terms[_BITS, n] = bit_count(word.low_bits) + bit_count(word.high_bits)
        terms[_NULL_T, n], terms[_ROW, n], terms[_LINKED, n] = word.t_null, word.jump_row, 0
        side.signatures[0, n], side.signatures[1, n] = word.low_bits, word.high_bits
    return int(size)


@helper
def _posteriors(evidence: Evidence, k: int, stage: int, whose: int) -> tuple[int, int]:
    """Leave pair k's forward posteriors in source.t, and its reverse ones in chain.back, both at
    [i, j]. Returns its lengths."""
    _, word_count, prefix_count, source, target, priors, chain = evidence
    m, l = _set_terms(source, k, priors), _set_terms(target, k, priors)
    f, e, bits, discount = source.terms, target.terms, target.signatures, priors.discount
    scale = 1 / (1 - priors.least_overlap)
    for i in range(m):
        first = evidence.first_cell[k] + i * (l + 1) + 1
        low, high = source.signatures[0, i], source.signatures[1, i]
        for j in range(0, l + 1, LANES):
            # Dice's overlap of their letter pairs, which counts for nothing up to least_overlap.
            shared = shared_bits(bits, 0, j, low) + shared_bits(bits, 1, j, high)
            dice = shared * 2.0 / larger(load(e, _BITS, j) + f[_BITS, i], 1.0)
            alike = larger(dice - priors.least_overlap, 0.0) * scale
            own = larger(load_some(word_count, 0, first + j, l - j) - discount, 0.0)
            own = own + alike * alike * priors.spelling_prior
            by_prefix = larger(load_some(prefix_count, 0, first + j, l - j) - discount, 0.0)
            backoff = by_prefix * f[_SHARE, i] + f[_FREQUENCY, i]
            t = own * load(e, _PER_COUNT, j) + backoff * load(e, _PER_BACKOFF, j)
            store(source.t, i, j, t + _FLOOR)
            backoff = by_prefix * load(e, _SHARE, j) + load(e, _FREQUENCY, j)
            store(chain.back, i, j, own * f[_PER_COUNT, i] + backoff * f[_PER_BACKOFF, i] + _FLOOR)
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
    t, jumps = generated.t, given.jumps
    if stage < HMM:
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
def expect(evidence: Evidence, stage: int, whose: int, least: float, out: Expected) -> None:
    """Trained to agree (Liang, Taskar and Klein 2006), a cell counts as the product of its two
    posteriors, and what a word then lacks of 1 goes to NULL."""
    source, target, size = evidence.source, evidence.target, 0
    forward = evidence.chain.back if whose == REVERSE else source.t
    for k in range(len(evidence.first_cell) - 1):
        m, l = _posteriors(evidence, k, stage, whose)
        for i in range(m):
            linked = spread(0.0)
            for j in range(0, l, LANES):
                count = load_some(forward, i, j, l - j)
                if whose == AGREE:
                    count = count * load_some(evidence.chain.back, i, j, l - j)
                    count = root(count) if stage == UNIFORM else count
                store(forward, i, j, count)
                store(target.terms, _LINKED, j, load(target.terms, _LINKED, j) + count)
                linked, lanes = linked + count, above(count, least)
                while lanes:
                    own, lanes = j + lowest_bit(lanes), lanes & lanes - 1
                    out.token[size], out.counts[size] = target.start[k] + own, forward[i, own]
                    size += 1
            out.source_null[source.start[k] + i] = max(1 - total(linked), _ZERO)
            out.end[source.start[k] + i + 1] = size
        for j in range(l):
            out.target_null[target.start[k] + j] = max(1 - target.terms[_LINKED, j], _ZERO)


@inner_kernel
def infer(evidence: Evidence, stage: int, whose: int, forward: Array, reverse: Array) -> None:
    """Fill in each wanted direction's cells: a matrix of one row, with LANES to spare."""
    done, done_reverse = 0, 0
    for k in range(len(evidence.first_cell) - 1):
        m, l = _posteriors(evidence, k, stage, whose)
        if whose != REVERSE:
            done = _record(evidence.source.t, m, l, forward, done)
        if whose != FORWARD:
            done_reverse = _record(evidence.target.t, l, m, reverse, done_reverse)


@helper
def _record(posterior: Array, m: int, l: int, cells: Array, first: int) -> int:
    for i in range(m):
        linked = spread(0.0)
        for j in range(0, l, LANES):
            store(cells, 0, first + 1 + j, load(posterior, i, j))
            linked = linked + load(posterior, i, j)
        cells[0, first], first = max(1 - total(linked), _ZERO), first + l + 1
    return first
