"""Models 1 and 2 and the diagonal model, as the textbook loops. None is the NULL word."""

import math
from collections import defaultdict
from itertools import product


def start(pairs, init, has_null=True):
    seen = defaultdict(set)
    for source, target in pairs:
        for e in [None, *target]:
            seen[e].update(source)
    everything = len(seen[None])
    return {
        (f, e): 1 / (everything if init == "uniform" else len(words))
        for e, words in seen.items()
        for f in words
        if e or has_null
    }


def uniform(j, i, l, m):
    return 1 / (l + 1)


def diagonal(tension):
    def q(j, i, l, m):
        weights = [math.exp(-tension * abs(i / m - k / l)) for k in range(1, l + 1)]
        return 0.92 * weights[j - 1] / sum(weights) if j else 0.08

    return q


def expect(pairs, t, q, has_null=True):
    pair_counts = defaultdict(float)
    cell_counts = defaultdict(float)
    likelihood = 0
    for source, target in pairs:
        l = len(target)
        m = len(source)
        for i, f in enumerate(source, 1):
            given = list(enumerate([None, *target]))[not has_null :]
            z = sum(q(j, i, l, m) * t[f, e] for j, e in given)
            likelihood += math.log(z)
            for j, e in given:
                pair_counts[f, e] += q(j, i, l, m) * t[f, e] / z
                cell_counts[j, i, l, m] += q(j, i, l, m) * t[f, e] / z
    return pair_counts, cell_counts, likelihood


def normalised(counts):
    """Divide each count by the total of those that share all of its key but the first part."""
    totals = defaultdict(float)
    for key, count in counts.items():
        totals[key[1:]] += count
    return {key: count / totals[key[1:]] for key, count in counts.items()}


def train(pairs, model1, model2, init="cooccurrence", has_null=True):
    t = start(pairs, init, has_null)
    table = None
    likelihoods = []
    for iteration in range(model1 + model2):
        q = uniform if table is None else lambda *cell, table=table: table[cell]
        pair_counts, cell_counts, likelihood = expect(pairs, t, q, has_null)
        t = normalised(pair_counts)
        table = normalised(cell_counts) if iteration >= model1 else None
        likelihoods.append(likelihood)
    return t, table, likelihoods


def digamma(x):
    return (math.lgamma(x * (1 + 1e-6)) - math.lgamma(x * (1 - 1e-6))) / (2e-6 * x)


def variational(counts, prior=0.01):
    totals = defaultdict(float)
    for (_, e), count in counts.items():
        totals[e] += count + prior
    return {k: math.exp(digamma(c + prior) - digamma(totals[k[1]])) for k, c in counts.items()}


def probability(source, target, t, q):
    """p(f | e) as the sum over every alignment."""
    l = len(target)
    m = len(source)
    given = [None, *target]
    return sum(
        math.prod(q(j, i + 1, l, m) * t.get((source[i], given[j]), 0) for i, j in enumerate(links))
        for links in product(range(l + 1), repeat=m)
    )
