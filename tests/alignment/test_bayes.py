import math
from collections import Counter
from itertools import product

import numpy as np
import pytest

from smtdb import Database
from smtdb._arrays import Ragged
from smtdb._em import occurrences, pair_table
from smtdb._em.cells import CodedPairs
from smtdb._models import bayes
from tests.support import cut_small, sides, t_of, toy_pairs

THETA = 1e-4


def test_the_sampler_draws_from_the_exact_posterior():
    """Prior counts of 1/2 go in as other shards' counts would, so that the chain mixes."""
    corpus = [([4, 5], [4]), ([4], [4, 5]), ([5], [5])]
    prior = 0.5 + THETA
    vocabulary = 2
    tokens = [(f, [0, *given]) for generated, given in corpus for f in generated]
    expected = Counter()
    total = 0
    for choice in product(*(given for _, given in tokens)):
        counts = Counter(zip((f for f, _ in tokens), choice, strict=True))
        p = math.prod(math.gamma(n + prior) / math.gamma(prior) for n in counts.values())
        p /= math.prod(math.gamma(choice.count(e) + vocabulary * prior) for e in (0, 4, 5))
        total += p
        expected.update({pair: n * p for pair, n in counts.items()})

    pairs = CodedPairs.of(
        Ragged(np.array([0, 2, 3, 4]), np.array([4, 5, 4, 5], np.int32)),
        Ragged(np.array([0, 1, 3, 4]), np.array([4, 4, 5, 5], np.int32)),
    )
    f, e = occurrences.cooccurring(pairs, np.zeros(6, np.int16)).values()
    pair_count = 0.5 + 2.0 * (e == 0)
    given_count = vocabulary * prior + np.array([4.0, 0, 0, 0, 0, 0])
    link = np.zeros(4, np.int32)
    streams = np.arange(3, dtype=np.uint64)
    drawn = np.zeros(len(f))
    sampler = bayes.Sampler(
        pairs, pair_table.rows_of_cells(pairs, f, e), link, pair_count, given_count, streams, THETA
    )
    bayes.sample(sampler, 100_000, drawn)
    exact = [expected[pair] / total for pair in zip(f, e, strict=True)]
    assert drawn / 100_000 == pytest.approx(exact, abs=0.015)


def test_the_seed_alone_decides_the_result(tmp_path, monkeypatch):
    cut_small(monkeypatch.setattr)  # With one shard, a second thread would have no work.

    def trained(name, seed, threads):
        db = Database(tmp_path / name, threads=threads)
        db.train(*sides(toy_pairs(1, 150)), model="bayes", iterations=70, seed=seed)
        return t_of(db, "bayes")

    t = trained("a", 1, 1)
    assert t == trained("b", 1, 2) != trained("c", 2, 1)
    assert all(t[f"f{k}", f"e{k}"] > 0.7 for k in range(4))
