"""The HMM's passes over a batch: t from counts, posteriors both ways, and their agreement.

t backs off from words to their prefixes, and from there to how common f is:

    t(f | e) = (c(e, f) + spelling(e, f) + 5 * backoff(f | e)) / (c(e) + 5)
    backoff(f | e) = (c(prefix e, prefix f) * p(f | prefix f) + 0.3 * p(f)) / (c(prefix e) + 0.3)

spelling(e, f) is a prior count of up to 5 for words that look alike.
"""

from typing import NamedTuple

import numpy as np

from smtdb._alignment import hmm_chain
from smtdb._alignment.batch import Pairs
from smtdb._alignment.hmm_chain import P_NULL
from smtdb._alignment.spelling import likeness
from smtdb._arrays import Array
from smtdb._intrinsics import bit_count
from smtdb._kernel import vector_kernel

SPELLING_PRIOR = 5.0
PREFIX_PRIOR = 5.0
FREQUENCY_PRIOR = 0.3
_FLOOR = np.float32(1e-12)
_ZERO = np.float32(0)

UNIFORM, MODEL_1, HMM = range(3)  # The stages of training.
AGREE, FORWARD, REVERSE = range(3)  # Whose posteriors become the counts.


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
    """A batch, which generates the source, and the counts that each of its links has."""

    pairs: Pairs
    word_count: Array
    prefix_count: Array
    source: Side
    target: Side
    discount: float  # Taken from every count, to leave out what one pair could have added.


class Found(NamedTuple):
    """Room for one direction's results."""

    link: Array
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
    x, y = _terms(source, f, discount), _terms(target, e, discount)
    low, high = target.low_bits[e], target.high_bits[e]
    own, t, reverse = (
        np.empty(l, np.float32),
        np.empty((m, l), np.float32),
        np.empty((l, m), np.float32),
    )
    for i in range(m):
        first = pairs.first_link[k] + i * (l + 1) + 1
        count, prefix_count = evidence.word_count[first:], evidence.prefix_count[first:]
        f_low, f_high = source.low_bits[f[i]], source.high_bits[f[i]]
        f_own, f_backoff, f_share, f_base, f_bits = x[0, i], x[1, i], x[2, i], x[3, i], x[4, i]
        for j in range(l):
            alike = likeness(f_low & low[j], f_high & high[j], f_bits + y[4, j])
            own[j] = max(count[j] - discount, _ZERO) + np.float32(SPELLING_PRIOR) * alike
        for j in range(l):
            shared = max(prefix_count[j] - discount, _ZERO)
            t[i, j] = own[j] * y[0, j] + (shared * f_share + f_base) * y[1, j] + _FLOOR
            own[j] = own[j] * f_own + (shared * y[2, j] + y[3, j]) * f_backoff + _FLOOR
        for j in range(l):
            reverse[j, i] = own[j]
    return f, e, t, reverse


@vector_kernel
def _terms(side: Side, words: Array, discount: np.float32) -> Array:
    """The factors of t that depend on one word alone."""
    terms = np.empty((5, len(words)), np.float32)
    for k, word in enumerate(words):
        terms[0, k] = 1 / (max(side.linked[word] - discount, _ZERO) + PREFIX_PRIOR)
        prefix_linked = max(side.prefix_linked[word] - discount, _ZERO)
        terms[1, k] = terms[0, k] * PREFIX_PRIOR / (prefix_linked + FREQUENCY_PRIOR)
        terms[2, k] = side.prefix_share[word]
        terms[3, k] = FREQUENCY_PRIOR * side.frequency[word]
        terms[4, k] = bit_count(side.low_bits[word]) + bit_count(side.high_bits[word])
    return terms


@vector_kernel
def _posterior(
    t: Array, t_null: Array, given: Side, words: Array, stage: int, jump_counts: Array
) -> tuple[Array, float]:
    posterior = np.empty_like(t)
    if stage == HMM:
        chain = hmm_chain.chain(t, t_null, given.jump_row[words], given.jumps)
        return posterior, hmm_chain.forward_backward(chain, posterior, jump_counts)
    m, l = t.shape
    for i in range(m):
        total = np.float32(P_NULL / (1 - P_NULL) * l) * t_null[i]
        for j in range(l):
            total += t[i, j]
        for j in range(l):
            posterior[i, j] = t[i, j] / total
    return posterior, 0.0


@vector_kernel
def expect(evidence: Evidence, stage: int, whose: int, source: Expected, target: Expected) -> float:
    """Replace evidence.word_count with each link's expected count. Returns the log-likelihood.

    Trained to agree (Liang, Taskar and Klein 2006), a link counts as the product of its two
    posteriors, and what a word then lacks of 1 goes to NULL.
    """
    total, x, y = 0.0, evidence.source, evidence.target
    for k in range(len(evidence.pairs.first_link) - 1):
        f, e, t, t_reverse = _translation(evidence, k)
        forward, one = _posterior(t, x.t_null[f], y, e, stage, target.jumps)
        reverse, other = _posterior(t_reverse, y.t_null[e], x, f, stage, source.jumps)
        total += (one if whose != REVERSE else 0) + (other if whose != FORWARD else 0)
        m, l, e_linked = len(f), len(e), np.zeros(len(e), np.float32)
        for i in range(m):
            first = evidence.pairs.first_link[k] + i * (l + 1)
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
    """Fill in each direction whose `link` is not empty."""
    x, y = evidence.source, evidence.target
    for k in range(len(evidence.pairs.first_link) - 1):
        f, e, t, t_reverse = _translation(evidence, k)
        if len(forward.link):
            _record(
                hmm_chain.chain(t, x.t_null[f], y.jump_row[e], y.jumps), evidence.pairs, k, forward
            )
        if len(reverse.link):
            _record(
                hmm_chain.chain(t_reverse, y.t_null[e], x.jump_row[f], x.jumps), flipped, k, reverse
            )


@vector_kernel
def _record(chain: hmm_chain.Chain, pairs: Pairs, k: int, found: Found) -> None:
    posterior, (m, l) = np.empty_like(chain.t), chain.t.shape
    found.log_probability[k] = hmm_chain.forward_backward(chain, posterior, np.zeros((0, 0)))
    for i in range(m):
        first, linked = pairs.first_link[k] + i * (l + 1), _ZERO
        row = found.link[first + 1 : first + 1 + l]
        for j in range(l):
            row[j] = posterior[i, j]
            linked += row[j]
        found.link[first] = max(1 - linked, 0)
    if len(found.viterbi):
        hmm_chain.viterbi(chain, found.viterbi[pairs.generated.start[k] :])
