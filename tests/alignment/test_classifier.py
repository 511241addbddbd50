from itertools import product

import numpy as np
import pytest

from smtdb._arrays import Ragged, starts
from smtdb._em.cells import CodedPairs
from smtdb._models.classifier import features, fitting
from smtdb._models.classifier.features import FEATURES, TRAITS, UNITS, LinkBatch, LinkNetwork
from smtdb._models.classifier.inputs import NO_VIEWS
from smtdb._models.hmm.passes import WORD
from tests.oracles import classifier as oracle


@pytest.mark.parametrize("seed", range(8))
def test_the_kernel_agrees_with_the_definitions(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 9, (2, 4))
    pairs = CodedPairs.of(*(Ragged(starts(size), np.zeros(size.sum(), np.int32)) for size in sizes))
    grids = [
        [rng.dirichlet([0.3] + [0.03] * l, m).astype(np.float32) for m, l in zip(*way, strict=True)]
        for way in (sizes, sizes[::-1])
    ]
    traits = [rng.normal(size=(size.sum(), len(TRAITS))).astype(np.float32) for size in sizes]
    counts = list(rng.random((2, pairs.first_cell[-1]), np.float32))
    words = [np.ones(size.sum(), WORD) for size in sizes]
    for records in words:
        records["linked"], records["prefix_linked"] = 5 * rng.random((2, len(records)))
    cells = [np.concatenate([grid.ravel() for grid in way]) for way in grids]
    batch = LinkBatch(pairs, pairs.flipped().first_cell, *cells, NO_VIEWS, *traits, *counts, *words)
    weights = rng.normal(0, 0.2, (len(FEATURES) + 1, UNITS))
    named = dict(zip(product([*FEATURES, "output"], range(UNITS)), weights.ravel(), strict=True))

    rows = dict(zip(*features.describe(batch), strict=True))
    features.decide(batch, LinkNetwork.of(weights, 0.5))
    for k, (m, l) in enumerate(sizes.T):
        tokens = [
            [dict(zip(TRAITS, x, strict=True)) for x in of_side[side.start[k] : side.start[k + 1]]]
            for of_side, side in zip(traits, pairs[:2], strict=True)
        ]
        for i, j in product(range(m), range(l)):
            found = oracle.features(grids[0][k][:, 1:], grids[1][k][:, 1:].T, *tokens, i, j)
            cell = pairs.first_cell[k] + i * (l + 1) + j + 1
            p = found["prior"]
            f = words[0][pairs.generated.start[k] + i]
            e = words[1][pairs.given.start[k] + j]
            found |= oracle.count_features(counts[0][cell], counts[1][cell], f, e)
            assert (cell in rows) == oracle.is_likely(found)
            if cell in rows:
                computed = dict(zip(FEATURES, rows[cell], strict=True))
                assert computed == pytest.approx(found, abs=1e-3)
                p = (p + oracle.network(named, found)) / 2
            reverse = batch.reverse[batch.first_reverse[k] + j * (m + 1) + i + 1]
            assert batch.forward[cell] == reverse == pytest.approx(p, abs=1e-3)


def test_the_gradient_is_the_slope_of_the_log_loss():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(30, 3))
    is_link = rng.random(30) < 0.4
    weights = rng.normal(0, 0.3, (4, UNITS))
    names = ["a", "b", "c", "output"]

    def loss(values):
        named = dict(zip(product(names, range(UNITS)), values.ravel(), strict=True))
        p = np.array([oracle.network(named, dict(zip(names, row, strict=False))) for row in rows])
        return -np.log(np.where(is_link, p, 1 - p)).sum()

    gradient = fitting.loss_gradient(weights, rows, is_link)
    for place in product(range(4), (0, 1, 17)):
        step = np.zeros_like(weights)
        step[place] = 1e-6
        slope = (loss(weights + step) - loss(weights - step)) / 2e-6
        assert gradient[place] == pytest.approx(slope, abs=1e-4)
