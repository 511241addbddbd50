"""The kernels of `pair`, each beside a slow statement of what it computes."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np
import pytest

from smtdb._arrays import Both, Ragged, starts
from smtdb._jobs.pair import band, evidence, lattice, lexicon, retrieval
from smtdb._jobs.pair.words import Passage, WordCounts

SHAPES = np.array([(1, 1), (1, 2), (2, 1), (2, 2)])
WORDS = 12


def ragged(rows):
    return Ragged.of_rows([np.array(row, np.int32) for row in rows])


def paths(grid, i=0, j=0, state=lattice.GROUP):
    """Every path from (i, j) on, as its log score and its steps."""
    if (i, j) == (len(grid.low) - 1, grid.high[-1]):
        yield 0, []
    steps = [(1, 0, lattice.SOURCE_SKIP, None), (0, 1, lattice.TARGET_SKIP, None)]
    steps += [(a, b, lattice.GROUP, shape) for shape, (a, b) in enumerate(SHAPES.tolist())]
    for a, b, following, shape in steps:
        if i + a < len(grid.low) and j + b <= grid.high[-1]:
            score = grid.transition[state, following]
            if shape is not None:
                score += grid.score[grid.row_start[i + a] + j + b, shape]
            for rest, later in paths(grid, i + a, j + b, following):
                yield score + rest, [(range(i, i + a), range(j, j + b)), *later]


@pytest.mark.parametrize("seed", range(5))
def test_posteriors_and_the_best_path_match_an_enumeration_of_all_paths(seed):
    rng = np.random.default_rng(seed)
    nodes = band.Band(np.zeros(5, np.int64), np.full(5, 3))
    score = rng.normal(0, 2, (20, len(SHAPES))).astype(np.float32)
    for (i, j), (shape, (a, b)) in itertools.product(np.ndindex(5, 4), enumerate(SHAPES)):
        if a > i or b > j:
            score[4 * i + j, shape] = lattice.IMPOSSIBLE
    transition = np.log(rng.dirichlet(np.ones(3), 3))
    transition[lattice.TARGET_SKIP, lattice.SOURCE_SKIP] = lattice.IMPOSSIBLE
    grid = lattice.Lattice(*nodes, nodes.row_start(), SHAPES, score, transition, lattice.GROUP)

    def named(step):
        return tuple(step[0]), tuple(step[1])

    every = [(math.exp(score), list(map(named, steps))) for score, steps in paths(grid)]
    total = sum(weight for weight, _ in every)
    posterior = Counter()
    for weight, steps in every:
        posterior.update(dict.fromkeys(steps, weight / total))
    _, best = max(every, key=lambda path: sum(posterior[x] * len(x[0] + x[1]) for x in path[1]))

    found = lattice.best_path(grid)
    groups = [
        named((range(i, i + a), range(j, j + b)))
        for i, j, (a, b) in zip(
            found.source_first, found.target_first, SHAPES[found.shape], strict=True
        )
    ]
    assert found.log_total == pytest.approx(math.log(total), abs=1e-3)
    assert groups == [step for step in best if all(step)]
    assert found.confidence == pytest.approx([posterior[group] for group in groups], abs=1e-3)
    assert 1 - found.target_paired == pytest.approx(
        [posterior[(), (j,)] for j in range(3)], abs=1e-3
    )


def slow_links(sources, targets, frequency):
    """Each group's counts of (f, e), after EM with agreement."""
    counts = Counter()
    for _ in range(lexicon._ITERATIONS):
        of_f = Counter()
        of_e = Counter()
        for (f, e), count in counts.items():
            of_f[f] += count
            of_e[e] += count
        links = []
        for source, target in zip(sources, targets, strict=True):
            m = len(source)
            l = len(target)
            places = (np.arange(m)[:, None] + 0.5) / m - (np.arange(l) + 0.5) / l
            pull = np.exp(-lexicon._TENSION * abs(places))
            forward = pull * [
                [(counts[f, e] + frequency[0][f]) / (of_e[e] + 1) for e in target] for f in source
            ]
            reverse = pull * [
                [(counts[f, e] + frequency[1][e]) / (of_f[f] + 1) for e in target] for f in source
            ]
            forward /= (forward.sum(1) + lexicon._NULL_SHARE * l * frequency[0][source])[:, None]
            reverse /= reverse.sum(0) + lexicon._NULL_SHARE * m * frequency[1][target]
            agreed = np.sqrt(forward * reverse)
            links.append([(source[i], target[j], agreed[i, j]) for i, j in np.ndindex(m, l)])
        counts = Counter()
        for f, e, count in itertools.chain(*links):
            counts[f, e] += count
    return [[link for link in group if link[2] >= lexicon._LEAST_LINK] for group in links]


@pytest.mark.parametrize("seed", range(3))
def test_evidence_is_that_of_a_lexicon_without_the_groups_nearby(seed):
    rng = np.random.default_rng(seed)
    size = 9
    sources, targets = (
        [rng.integers(0, WORDS, rng.integers(1, 6)) for _ in range(size)] for _ in "st"
    )
    counts = Both(
        *(np.bincount(np.concatenate(side), minlength=WORDS) for side in (sources, targets))
    )
    frequency = [(side + 0.5) / (side.sum() + 1) for side in counts]
    numbers = np.arange(size)
    taught = Both(
        lexicon.Taught(ragged(sources), numbers), lexicon.Taught(ragged(targets), numbers)
    )
    no_priors = WordCounts(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    learnt = lexicon.learn(taught, np.ones(size), no_priors, counts).source
    before = learnt.counts.copy()
    links = slow_links(sources, targets, frequency)
    trust = evidence.Trust(left_out=1)

    def slow_evidence(i, given, is_fine):
        count = defaultdict(float)
        for f, e, n in itertools.chain(*(links[k] for k in range(size) if abs(k - i) > 1)):
            count[f, e] += n
            count[e] += n
        total = 0
        for position, f in enumerate(sources[i]):
            ratios = np.array([(count[f, e] / frequency[0][f] + 1) / (count[e] + 1) for e in given])
            mean = ratios.mean()
            if is_fine:
                opposite = int((position + 0.5) * len(given) / len(sources[i]))
                fading = 1 - 1 / (trust.reach + trust.reach_share * len(given))
                near = np.average(ratios, weights=fading ** abs(np.arange(len(given)) - opposite))
                mean = trust.anywhere * mean + (1 - trust.anywhere) * near
            total += math.log(trust.share * mean + 1 - trust.share)
        return total

    passage = Passage(
        ragged(sources), np.ones(size, np.int64), np.zeros((size, 3), np.int8), numbers
    )
    given = ragged(targets)
    reach = evidence.Reach(
        np.zeros(size, np.int64), np.full(size, size), starts(np.full(size, size))
    )
    rough = evidence.rough(passage, given, reach, learnt, trust)
    for i, j in np.ndindex(size, size - 1):
        two = np.concatenate(targets[j : j + 2])
        assert rough[i * size + j, 1] == pytest.approx(slow_evidence(i, two, False), abs=1e-3)

    one_each = Ragged(np.arange(size + 1), np.arange(size, dtype=np.int32))
    ends = passage.words.start[:-1], passage.words.start[1:], given.start[:-1], given.start[1:]
    fine = evidence.fine(passage, given, evidence.Candidates(*ends, one_each), learnt, trust)
    assert fine == pytest.approx(
        [slow_evidence(i, targets[i], True) for i in range(size)], abs=1e-3
    )
    assert learnt.counts == pytest.approx(before)


def test_retrieval_ranks_rows_by_the_rarity_of_the_words_that_they_share():
    rows = ragged([[0, 1], [0, 2], [0, 1, 3], [4]])
    translations = ragged([[1], [2], [3], [0], []])
    found = retrieval.retrieve(ragged([[0, 2], [1, 3], [4]]), rows, translations, np.ones(4), 2)
    assert found.row.tolist() == [[2, 0], [1, 2], [-1, -1]]
    assert found.score[0] == pytest.approx([math.log(5 / 2 * 5), math.log(5 / 2)], abs=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_a_band_leads_from_the_first_node_to_the_last(seed):
    rng = np.random.default_rng(seed)
    i, j = (starts(rng.choice([1, 2, 30, 900], 6)) for _ in "ij")
    nodes, _ = band._band_through(i, j)
    assert nodes.low[0] == 0 and nodes.high[-1] == j[-1]
    assert (nodes.low[1:] <= nodes.high[:-1]).all()
    assert (np.diff(nodes.low) >= 0).all() and (np.diff(nodes.high) >= 0).all()
    assert ((nodes.low[i] <= j) & (j <= nodes.high[i])).all()
