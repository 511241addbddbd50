"""The HMM's passes over a batch: t from counts, posteriors both ways, and their agreement."""

from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._em.cells import Pairs
from smtdb._intrinsics import bit_count
from smtdb._kernel import inline, vector_kernel
from smtdb._models.hmm import chain as hmm_chain
from smtdb._models.hmm.spelling import likeness

_FLOOR = np.float32(1e-12)
_ZERO = np.float32(0)

UNIFORM, MODEL_1, HMM = range(3)  # The stages of training.
AGREE, FORWARD, REVERSE = range(3)  # Whose posteriors become the counts.


class Priors(NamedTuple):
    """The model's constants that kernels need."""

    p_null: float
    uniform_share: float
    spelling_prior: float
    prefix_prior: float
    frequency_prior: float
    least_overlap: float


class Side(NamedTuple):
    """What the model knows of one language's words, by word id, and how it jumps among them."""

    prefix: Array
    jump_row: Array
    frequency: Array  # p(f)
    prefix_share: Array  # p(f | prefix f)
    linked: Array  # c(e)
    prefix_linked: Array  # c(prefix e)
    t_null: Array
    low_bits: Array
    high_bits: Array
    jumps: Array


class Evidence(NamedTuple):
    """A batch, which generates the source, and the counts that each of its cells has."""

    pairs: Pairs
    word_count: Array
    prefix_count: Array
    source: Side
    target: Side
    priors: Priors
    discount: float  # Taken from every count, to leave out what one pair could have added.


class Terms(NamedTuple):
    """The factors of t that depend on one word alone, for each word of a sentence."""

    per_count: Array  # As e: 1 / (c(e) + prefix_prior)
    per_backoff: Array  # As e: the same, times prefix_prior / (c(prefix e) + frequency_prior)
    prefix_share: Array  # As f: p(f | prefix f)
    frequency: Array  # As f: frequency_prior * p(f)
    bits: Array  # The size of its signature.


class Found(NamedTuple):
    """Room for one direction's results."""

    cell: Array
    log_probability: Array
    viterbi: Array  # Empty if it is not wanted.


class Expected(NamedTuple):
    """Room for one language's counts."""

    null: Array
    jumps: Array


@vector_kernel
def _translation(evidence: Evidence, k: int) -> tuple[Array, Array, Array, Array]:
    """Pair k's words, t[i, j] = t(f_i | e_j), and the reverse, t(e_j | f_i) at [j, i]."""
    pairs, source, target = evidence.pairs, evidence.source, evidence.target
    f = pairs.generated.values[pairs.generated.start[k] : pairs.generated.start[k + 1]]
    e = pairs.given.values[pairs.given.start[k] : pairs.given.start[k + 1]]
    m, l, discount = len(f), len(e), np.float32(evidence.discount)
    priors, low, high = evidence.priors, target.low_bits[e], target.high_bits[e]
    of_f, of_e = _terms(source, f, priors, discount), _terms(target, e, priors, discount)
    spelling_prior = np.float32(priors.spelling_prior)
    least, scale = np.float32(priors.least_overlap), np.float32(1 / (1 - priors.least_overlap))
    own = np.empty(l, np.float32)
    t, reverse = np.empty((m, l), np.float32), np.empty((l, m), np.float32)
    for i in range(m):
        first = pairs.first_cell[k] + i * (l + 1) + 1
        count, prefix_count = evidence.word_count[first:], evidence.prefix_count[first:]
        f_low, f_high, f_bits = source.low_bits[f[i]], source.high_bits[f[i]], of_f.bits[i]
        f_per_count, f_per_backoff = of_f.per_count[i], of_f.per_backoff[i]
        f_share, f_frequency = of_f.prefix_share[i], of_f.frequency[i]
        for j in range(l):
            sizes = f_bits + of_e.bits[j]
            alike = likeness(f_low & low[j], f_high & high[j], sizes, least, scale)
            own[j] = max(count[j] - discount, _ZERO) + spelling_prior * alike
        for j in range(l):
            shared = max(prefix_count[j] - discount, _ZERO)
            backoff = shared * f_share + f_frequency
            t[i, j] = own[j] * of_e.per_count[j] + backoff * of_e.per_backoff[j] + _FLOOR
            backoff = shared * of_e.prefix_share[j] + of_e.frequency[j]
            own[j] = own[j] * f_per_count + backoff * f_per_backoff + _FLOOR
        for j in range(l):
            reverse[j, i] = own[j]
    return f, e, t, reverse


@vector_kernel
def _terms(side: Side, words: Array, priors: Priors, discount: np.float32) -> Terms:
    room = np.empty((5, len(words)), np.float32)
    terms = Terms(room[0], room[1], room[2], room[3], room[4])
    for k, word in enumerate(words):
        terms.per_count[k] = 1 / (max(side.linked[word] - discount, _ZERO) + priors.prefix_prior)
        prefix_total = max(side.prefix_linked[word] - discount, _ZERO) + priors.frequency_prior
        terms.per_backoff[k] = terms.per_count[k] * priors.prefix_prior / prefix_total
        terms.prefix_share[k] = side.prefix_share[word]
        terms.frequency[k] = priors.frequency_prior * side.frequency[word]
        terms.bits[k] = bit_count(side.low_bits[word]) + bit_count(side.high_bits[word])
    return terms


@inline
def _chain(t: Array, t_null: Array, given: Side, words: Array, priors: Priors) -> hmm_chain.Chain:
    rows = given.jump_row[words]
    return hmm_chain.chain(t, t_null, rows, given.jumps, priors.p_null, priors.uniform_share)


@vector_kernel
def _posterior(
    t: Array,
    t_null: Array,
    given: Side,
    words: Array,
    priors: Priors,
    stage: int,
    jump_counts: Array,
) -> tuple[Array, float]:
    posterior = np.empty_like(t)
    if stage == HMM:
        chain = _chain(t, t_null, given, words, priors)
        return posterior, hmm_chain.forward_backward(chain, posterior, jump_counts)
    m, l = t.shape
    for i in range(m):
        total = np.float32(priors.p_null / (1 - priors.p_null) * l) * t_null[i]
        for j in range(l):
            total += t[i, j]
        for j in range(l):
            posterior[i, j] = t[i, j] / total
    return posterior, 0.0


@vector_kernel
def expect(evidence: Evidence, stage: int, whose: int, source: Expected, target: Expected) -> float:
    """Replace evidence.word_count with each cell's expected count. Returns the log-likelihood.

    Trained to agree (Liang, Taskar and Klein 2006), a cell counts as the product of its two
    posteriors, and what a word then lacks of 1 goes to NULL.
    """
    total, x, y = 0.0, evidence.source, evidence.target
    for k in range(len(evidence.pairs.first_cell) - 1):
        f, e, t, t_reverse = _translation(evidence, k)
        forward, one = _posterior(t, x.t_null[f], y, e, evidence.priors, stage, target.jumps)
        reverse, other = _posterior(
            t_reverse, y.t_null[e], x, f, evidence.priors, stage, source.jumps
        )
        total += (one if whose != REVERSE else 0) + (other if whose != FORWARD else 0)
        m, l, e_linked = len(f), len(e), np.zeros(len(e), np.float32)
        for i in range(m):
            first = evidence.pairs.first_cell[k] + i * (l + 1)
            count, f_linked = evidence.word_count[first + 1 : first + 1 + l], _ZERO
            for j in range(l):
                p, r = forward[i, j], reverse[j, i]
                both = np.sqrt(p * r) if stage == UNIFORM else p * r
                count[j] = both if whose == AGREE else p if whose == FORWARD else r
                f_linked += count[j]
                e_linked[j] += count[j]
            evidence.word_count[first] = 0
            source.null[f[i]] += max(1 - f_linked, 0)
        for j in range(l):
            target.null[e[j]] += max(1 - e_linked[j], 0)
    return total


@vector_kernel
def infer(evidence: Evidence, flipped: Pairs, forward: Found, reverse: Found) -> None:
    """Fill in each direction whose `cell` is not empty."""
    x, y = evidence.source, evidence.target
    for k in range(len(evidence.pairs.first_cell) - 1):
        f, e, t, t_reverse = _translation(evidence, k)
        if len(forward.cell):
            _record(_chain(t, x.t_null[f], y, e, evidence.priors), evidence.pairs, k, forward)
        if len(reverse.cell):
            _record(_chain(t_reverse, y.t_null[e], x, f, evidence.priors), flipped, k, reverse)


@vector_kernel
def _record(chain: hmm_chain.Chain, pairs: Pairs, k: int, found: Found) -> None:
    posterior, (m, l) = np.empty_like(chain.t), chain.t.shape
    found.log_probability[k] = hmm_chain.forward_backward(chain, posterior, np.zeros((0, 0)))
    for i in range(m):
        first, linked = pairs.first_cell[k] + i * (l + 1), _ZERO
        row = found.cell[first + 1 : first + 1 + l]
        for j in range(l):
            row[j] = posterior[i, j]
            linked += row[j]
        found.cell[first] = max(1 - linked, 0)
    if len(found.viterbi):
        hmm_chain.viterbi(chain, found.viterbi[pairs.generated.start[k] :])
