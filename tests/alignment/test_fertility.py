import math
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest

from smtdb._models.ibm345 import classes as word_classes
from smtdb._models.ibm345 import search as fertility_search
from smtdb._models.ibm345.score import (
    AlignedPair,
    CeptTables,
    log_placement,
    log_probability,
)
from tests.oracles import fertility
from tests.support import sides, t_of, toy_pairs

MODELS = [3, 4, 5]


class Toy:
    def __init__(self, model, m, l, seed=0):
        rng = np.random.default_rng(seed)
        self.model = model
        self.t = rng.random((m + 1, l + 1))
        self.n = rng.dirichlet(np.ones(10), l + 1)
        self.d = rng.dirichlet(np.ones(61), (33, 32))
        self.f_class = rng.integers(1, 4, m + 1)
        self.e_class = np.append(0, rng.integers(1, 4, l))
        sums = np.concatenate([np.zeros((*self.d.shape[:2], 1)), self.d.cumsum(axis=2)], axis=2)
        self.tables = CeptTables(model, np.log(self.n), np.log(self.d), sums, 0.2, -8.0)

    def pair(self, links):
        size = len(self.e_class)
        a = np.array([0, *links])
        sums = np.bincount(links, range(1, len(a)), size).astype(np.int64)
        return AlignedPair(
            np.log(self.t),
            np.arange(size),
            self.f_class,
            self.e_class,
            a,
            np.bincount(links, minlength=size),
            sums,
        )

    def by_formula(self, links):
        def d(row, column, distance):
            return self.d[row, column, max(-30, min(30, distance)) + 30]

        return fertility.probability(
            self.model, links, self.t, self.n, 0.2, self.e_class, self.f_class, d
        )


@pytest.mark.parametrize("model", MODELS)
def test_probability_equals_the_formula(model):
    small = Toy(model, 4, 3)
    long = Toy(model, 70, 40)
    cases = [(small, links) for links in product(range(4), repeat=4) if links.count(0) <= 2]
    cases.append((long, np.random.default_rng(1).integers(0, 41, 70).tolist()))
    for toy, links in cases:
        assert log_probability(toy.tables, toy.pair(links)) == pytest.approx(
            math.log(toy.by_formula(links))
        )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(8))
def test_incremental_scores_equal_a_full_recomputation(model, seed):
    m = 7
    l = 6
    toy = Toy(model, m, l, seed)
    links = np.random.default_rng(seed).integers(0, l + 1, m).tolist()
    pair = toy.pair(links)
    gains = np.empty(l + m + 1)
    now = log_probability(toy.tables, pair)
    factors = fertility_search.Factors(*np.zeros((3, l + 1)))
    fertility_search.refresh(toy.tables, pair, factors)
    for i in range(m):
        moves = [[*links[:i], j, *links[i + 1 :]] for j in range(l + 1)]
        swaps = [
            [links[{i: k, k: i}.get(x, x)] for x in range(m)] if k > i else links for k in range(m)
        ]
        expected = [
            -np.inf if a == links else log_probability(toy.tables, toy.pair(a)) - now
            for a in moves + swaps
        ]
        fertility_search.gains(toy.tables, pair, factors, i + 1, -np.inf, gains)
        assert gains == pytest.approx(expected)
    assert fertility_search.climb(toy.tables, pair, -np.inf)[1:].max() <= 1e-9
    assert log_probability(toy.tables, toy.pair(pair.a[1:].tolist())) >= now


@pytest.mark.parametrize("model", MODELS)
def test_only_model_5_wastes_no_probability(model):
    """Whatever the fertilities, the placements that are possible should sum to 1."""
    toy = Toy(model, 5, 3)
    totals = defaultdict(float)
    toy.f_class[:] = 1
    for links in product(range(4), repeat=5):
        pair = toy.pair(links)
        totals[tuple(pair.phi)] += math.exp(
            sum(log_placement(toy.tables, pair, j, None, 0.0) for j in (1, 2, 3))
        )
    placed = [total for phi, total in totals.items() if phi[0] <= 2]
    assert placed == pytest.approx([1] * len(placed)) if model == 5 else max(placed) < 0.95


def test_the_chain_learns_fertility_in_both_directions(db):
    pairs = [
        ([x for f in source for x in ([f, "g"] if f == "f1" else [f])], e)
        for source, e in toy_pairs(1, 300)
    ]
    db.train(*sides(pairs), model="ibm5", direction="both")
    for model in ("ibm3", "ibm4", "ibm5"):
        query = (
            "select word, arg_max(fertility, p) from fertility where model = ? and direction "
            "= 'forward' group by word"
        )
        usual = dict(db.sql(query, [model]))
        assert (usual["e0"], usual["e1"]) == (1, 2) and t_of(db, model, "reverse")["f0", "e0"] > 0.6
        assert str(next(db.align(["f0 f1 g f2"], ["e0 e1 e2"], model=model))) == "0-0 1-1 2-1 3-2"
        assert -50 < next(db.score(["f0 new"], ["e0 unseen"], model=model)).reverse < 0
    for view in (
        "fertility group by model, direction, word",
        "distortion group by model, direction, opens_cept, given_class, generated_class",
    ):
        totals = [total for (total,) in db.sql(f"select sum(p) from {view}")]
        assert totals and totals == pytest.approx([1] * len(totals))


def test_no_word_could_move_to_a_better_class(monkeypatch):
    monkeypatch.setattr(word_classes, "_SWEEPS", 30)
    rng = np.random.default_rng(0)
    bigrams = Counter(map(tuple, rng.integers(4, 50, (400, 2)).tolist()))
    classes = word_classes.cluster(
        *np.array(list(bigrams)).T, np.array(list(bigrams.values())), 50, 32
    )

    def likelihood(of):
        joint = Counter()
        first = Counter()
        second = Counter()
        for (a, b), count in bigrams.items():
            joint[of[a], of[b]] += count
            first[of[a]] += count
            second[of[b]] += count
        return sum(n * math.log(n / first[a] / second[b]) for (a, b), n in joint.items())

    for word, other in product(range(4, 50, 5), range(1, 32)):
        assert (
            likelihood(np.where(np.arange(50) == word, other, classes))
            <= likelihood(classes) + 1e-9
        )
