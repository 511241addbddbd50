"""The HMM: one alignment's probability factor by factor, and training by listing all of them."""

import math
from collections import Counter
from itertools import pairwise, product

JUMPS = range(-7, 8)


def jump_weight(row, jump, possible):
    """Jumps of 7 or more share their bucket with all the others in `possible` that fall in it."""
    bucket = max(-7, min(7, jump))
    return row[bucket + 7] / sum(max(-7, min(7, other)) == bucket for other in possible)


def probability(links, t, t_null, word_rows, jumps):
    """`links` has each word's position from 1, or 0 for NULL."""
    l = len(word_rows)
    last = 0
    p = 1.0
    for i, j in enumerate(links):
        if j == 0:
            p *= 0.07 * t_null[i]
            continue
        row = jumps[word_rows[last - 1] if last else 0]
        possible = range(1 - last, l + 1 - last)
        share = jump_weight(row, j - last, possible) / sum(
            jump_weight(row, d, possible) for d in possible
        )
        p = p * 0.93 * (0.98 * share + 0.02 / l) * t[i][j - 1]
        last = j
    return p * (jump_weight(jumps[1], l + 1 - last, range(1, l + 2)) + 0.02 / l)


class Language:
    """One side's words, and the jumps between its positions."""

    def __init__(self, sentences):
        self.count = Counter(word for sentence in sentences for word in sentence)
        self.frequency = {w: n / (self.count.total() + 4) for w, n in self.count.items()}
        self.t_null = dict(self.frequency)
        self.rows = {word: 3 + k for k, word in enumerate(self.count)}  # All are frequent.
        self.jumps = [[0.6 ** abs(d - 1) + 0.02 for d in JUMPS] for _ in range(53)]

    def maximise(self, unlinked, jumped):
        total = sum(unlinked.values())
        for word, p in self.frequency.items():
            self.t_null[word] = (unlinked[word] + (0.1 * total + 1) * p) / (1.1 * total + 1)
        if jumped:
            counts = [[0.1 + jumped[row, d] for d in JUMPS] for row in range(53)]
            pooled = [
                sum(column) / sum(map(sum, counts[2:])) for column in zip(*counts[2:], strict=True)
            ]
            counts[2:] = [
                [n + 20 * p for n, p in zip(row, pooled, strict=True)] for row in counts[2:]
            ]
            self.jumps = [[n / sum(row) for n in row] for row in counts]


def translation(f, e, counts, side):
    """t(f | e) for words that do not look alike. `counts` is by (f, e)."""

    def total(is_wanted):
        return sum(n for pair, n in counts.items() if is_wanted(*pair))

    share = side.count[f] / sum(n for word, n in side.count.items() if word[:4] == f[:4])
    shared = total(lambda a, b: (a[:4], b[:4]) == (f[:4], e[:4]))
    backoff = (shared * share + 0.3 * side.frequency[f]) / (
        total(lambda _, b: b[:4] == e[:4]) + 0.3
    )
    return (counts[f, e] + 5 * backoff) / (total(lambda _, b: b == e) + 5)


def posteriors(generated, given, counts, side, other, jumped):
    """By (i, j) from 0, and the log-likelihood. Model 1's, if `jumped` is None."""
    t = [[translation(f, e, counts, side) for e in given] for f in generated]
    t_null = [side.t_null[f] for f in generated]
    l = len(given)
    found = Counter()
    if jumped is None:
        for i, j in product(range(len(generated)), range(l)):
            found[i, j] = t[i][j] / (0.07 / 0.93 * l * t_null[i] + sum(t[i]))
        return found, 0
    rows = [other.rows[e] for e in given]
    every = {
        a: probability(a, t, t_null, rows, other.jumps)
        for a in product(range(l + 1), repeat=len(t))
    }
    total = sum(every.values())
    for links, p in every.items():
        found.update({(i, j - 1): p / total for i, j in enumerate(links) if j})
        for a, b in pairwise([0, *filter(None, links), l + 1]):
            jumped[1 if b > l else rows[a - 1] if a else 0, b - a] += p / total
    return found, math.log(total)


def train(pairs, warm_up, iterations):
    """Returns c(f, e), the target's Language, and each iteration's log-likelihood."""
    source, target = (Language(side) for side in zip(*pairs, strict=True))
    counts = Counter()
    likelihoods = []
    for number in range(warm_up + iterations):
        jumped = [Counter() if number >= warm_up else None for _ in range(2)]
        flipped = Counter({(e, f): n for (f, e), n in counts.items()})
        new = Counter()
        unlinked = [Counter(), Counter()]
        likelihood = 0
        for fs, es in pairs:
            forward, one = posteriors(fs, es, counts, source, target, jumped[1])
            reverse, other = posteriors(es, fs, flipped, target, source, jumped[0])
            likelihood += one + other
            linked = [0] * len(fs), [0] * len(es)
            for (i, j), p in forward.items():
                agreed = (p * reverse[j, i]) ** (1 if number else 0.5)
                new[fs[i], es[j]] += agreed
                linked[0][i] += agreed
                linked[1][j] += agreed
            for side, words in enumerate((fs, es)):
                for word, share in zip(words, linked[side], strict=True):
                    unlinked[side][word] += max(0, 1 - share)
        source.maximise(unlinked[0], jumped[0])
        target.maximise(unlinked[1], jumped[1])
        counts = new
        likelihoods += [likelihood] * (number >= warm_up)
    return counts, target, likelihoods
