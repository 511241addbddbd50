import gzip
import random
import re

import numpy as np
import pytest

from smtdb._arrays import Ragged
from smtdb._models.phrases import training
from smtdb._models.phrases.extraction import Aligned, extract
from tests.oracles import phrases


@pytest.mark.parametrize("seed", range(60))
def test_extraction_equals_the_definition(seed):
    rng = random.Random(seed)
    m = rng.randint(1, 10)
    l = rng.randint(1, 10)
    longest = rng.choice([2, 4, 7])
    links = sorted(
        {
            (i, min(l - 1, max(0, i + rng.randint(-2, 2))))
            for i in rng.choices(range(m), k=rng.randint(0, m))
        }
    )
    i, j = np.array(links, np.int64).reshape(-1, 2).T.copy()
    source, target = (Ragged(np.array([0, size]), np.zeros(size, np.int32)) for size in (m, l))
    found = extract(Aligned(source, target, Ragged(np.array([0, len(i)]), i), j), longest)
    assert sorted(zip(*found[:4], strict=True)) == sorted(
        phrases.consistent_pairs(m, l, links, longest)
    )


def rows(db):
    table = db.sql("from phrases")
    return {row[:2]: dict(zip(table.columns, row, strict=True)) for row in table}


def test_scores_follow_their_formulas(db):
    db.train(
        ["a b", "a", "a c"], ["y x", "x", "z"], model="phrase", alignments=["0-1 1-0", "0-0", "0-0"]
    )
    table = rows(db)
    assert set(table) == {("a", "x"), ("b", "y"), ("a b", "y x"), ("a", "z"), ("a c", "z")}
    discount = 4 / (4 + 2 * 1 + 1)
    smoothed = 2 - discount + discount * 2 * 1 / 5
    expected = {
        "count": 2,
        "p_target": smoothed / 3,
        "p_source": smoothed / 2,
        "lex_target": 2 / 3,
        "lex_source": 1,
    }
    expected |= {
        "previous_monotone": 1.5 / 3.5,
        "previous_swap": 1.5 / 3.5,
        "next_discontinuous": 1.5 / 3.5,
    }
    assert {name: table["a", "x"][name] for name in expected} == pytest.approx(expected)


def test_only_the_most_frequent_translations_are_kept(db):
    target = [f"x{k}" for k in range(30)] + ["x7", "x29"]
    db.train(["a"] * 32, target, model="phrase", alignments=["0-0"] * 32)
    assert len(rows(db)) == 20 and {("a", "x7"), ("a", "x29")} <= set(rows(db))


def test_the_table_matches_moses_s(db, data, monkeypatch):
    monkeypatch.setitem(training.Phrases.CONSTANTS, "options", 10_000)
    monkeypatch.setattr(training, "STRIPE_CELLS", 100_000)
    folder = data / "formats/moses"

    def lines(name):
        return gzip.decompress((folder / name).read_bytes()).decode().splitlines()

    text = lines("fr-en.A3.final.gz")[1::3], lines("en-fr.A3.final.gz")[1::3]
    db.train(
        *text,
        model="phrase",
        alignments=folder / "aligned.grow-diag-final-and",
        tokenized=True,
        keep_case=True,
    )
    ours = rows(db)
    theirs = [re.split(r" ?\|\|\| ?", line) for line in lines("phrase-table.gz")]
    assert {pair: row["count"] for pair, row in ours.items()} == {
        (x[0], x[1]): int(x[4].split()[2]) for x in theirs
    }
    for source, target, scores, _, counts, *_ in theirs:
        if counts.endswith(" 1"):  # Otherwise Moses picks the commonest links, and we the best.
            found = ours[source, target]["lex_source"], ours[source, target]["lex_target"]
            assert found == pytest.approx(list(map(float, scores.split()[1::2])), rel=2e-3)
    for source, target, scores in (
        line.split(" ||| ") for line in lines("reordering-table.wbe-msd-bidirectional-fe.gz")
    ):
        assert list(ours[source, target].values())[-6:] == pytest.approx(
            list(map(float, scores.split())), abs=1e-5
        )
