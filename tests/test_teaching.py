"""What a student sees: the textbook's numbers, every iteration's tables, and the worked example."""

import math
import re

import duckdb
import pytest

from tests.oracles import ibm
from tests.support import ROOT, links_of, q_of, run, sides, t_of, toy_pairs

PAGE = (ROOT / "docs/model1.md").read_text(encoding="utf-8")


def test_the_worked_example_is_the_real_sql_and_gives_the_numbers_shown(tmp_path):
    real = "".join(path.read_text() for path in (ROOT / "sql/model1").iterdir()).replace(
        "$prune", "0"
    )
    blocks = re.findall(r"(?s)```sql\n(.*?)```\n+((?:\|[^\n]*\n)*)", PAGE)
    checked = 0
    (tmp_path / "three.txt").write_text(re.search(r"printf '(.*)'", PAGE)[1].replace("\\n", "\n"))
    assert run(*re.search(r"smtdb (train .*)", PAGE)[1].split(), cwd=tmp_path).returncode == 0
    plain = duckdb.connect(tmp_path / "em.duckdb", read_only=True)
    for number, (code, table) in enumerate(blocks):
        assert number < 2 or re.sub(r"\Acreate temp table \w+ as\n", "", code) in real
        plain.execute(code)
        if table:
            header, _, *rows = (line.strip("| ").split(" | ") for line in table.splitlines())
            name = re.search(r"(?:table|view) (\w+)", code)[1]
            found = plain.execute(f"select {', '.join(header)} from {name}").fetchall()
            shown = [
                [f"{round(x, 4):g}" if isinstance(x, float) else str(x) for x in row]
                for row in found
            ]
            assert sorted(shown) == sorted(rows)
            checked += 1
    assert checked == 5

    for ours, view, iteration in (
        ("t", "t_history", 1),
        ("counts", "expected_counts", 2),
        ("next_t", "t_history", 2),
    ):
        trained = plain.execute(f"from em.{view} where iteration = {iteration}").fetchall()
        expected = {row[1:3]: row[3] for row in plain.execute(f"from {ours}").fetchall()}
        assert {row[3:5]: row[5] for row in trained} == pytest.approx(expected)
    third = "select p from em.t_history where iteration = 3 and source = 'das' and target = 'the'"
    assert round(plain.execute(third).fetchall()[0][0], 4) == 0.7479  # As in Koehn's textbook.


@pytest.mark.parametrize("no_null", [False, True])
def test_every_iteration_s_counts_and_q_are_those_of_the_textbook_loop(db, no_null):
    pairs = toy_pairs(2)
    db.train(
        *sides(pairs), iterations=2, keep_iterations=True, no_null=no_null, language_model=False
    )
    db.train(iterations={"ibm2": 3}, language_model=False)

    def kept(query, iteration):
        rows = db.sql(f"select {query} where model = 'ibm2' and iteration = ?", [iteration])
        return {row[:-1]: row[-1] for row in rows}

    t = ibm.train(pairs, 2, 0, has_null=not no_null)[0]
    first_q = kept("j, i, l, m, p from q_history", 0)
    q = {cell: 1 / (cell[2] + 1 - no_null) for cell in first_q}
    assert first_q == pytest.approx(q)
    for iteration in (1, 2, 3):
        counts, cells, likelihood = ibm.expect(pairs, t, lambda *cell, q=q: q[cell], not no_null)
        t = ibm.normalised(counts)
        q = ibm.normalised(cells)
        assert kept("source, target, count from expected_counts", iteration) == pytest.approx(
            counts
        )
        assert kept("j, i, l, m, count from q_history", iteration) == pytest.approx(cells)
        assert kept("j, i, l, m, p from q_history", iteration) == pytest.approx(q)
        assert kept("log_likelihood from training_log", iteration) == {
            (): pytest.approx(likelihood)
        }
    assert q_of(db) == pytest.approx(q)


@pytest.mark.parametrize("model", ["ibm1", "ibm2", "diagonal", "bayes"])
def test_without_null_every_word_is_linked_and_scored_by_the_formula(db, model):
    pairs = toy_pairs(3)
    db.train(*sides(pairs), model=model, no_null=True)
    t = t_of(db, model)
    assert all(e for _, e in t) and [len(line.split()) for line in links_of(db, model)] == [
        len(f) for f, _ in pairs
    ]
    if model in ("ibm1", "bayes"):
        expected = [math.log(ibm.probability(f, e, t, lambda j, i, l, m: 1 / l)) for f, e in pairs]
        assert [pair.forward for pair in db.score(model=model)] == pytest.approx(expected)
    else:
        assert list(db.decode(["f1 f0"])) in (["e1 e0"], ["e0 e1"])
    db.train(model=model, no_null=False)
    assert any(e is None for _, e in t_of(db, model))


def test_explain_gives_each_segment_s_probabilities_and_rivals(phrased, demo):
    about = phrased.explain("Le chat dort.")
    stored = {
        row[:2]: row[2] for row in phrased.sql("select source, target, p_target from phrases")
    }
    for segment in about["segments"]:
        for one in (segment, *segment["rivals"]):
            pair = segment["source"].lower(), one["target"].lower()
            assert one["probabilities"]["p_target"] == pytest.approx(stored[pair], rel=1e-4)
    assert any(segment["rivals"] for segment in about["segments"])
    logs = [math.log(segment["probabilities"]["p_source"]) for segment in about["segments"]]
    assert sum(logs) == pytest.approx(about["best"]["features"]["p_source"], abs=1e-4)

    sleeps = demo.explain("Le chat dort.")["segments"][2]
    assert sleeps["probabilities"]["t"] == pytest.approx(
        t_of(demo, "ibm2")["dort", "sleeps"], rel=1e-4
    )
    assert "asleep" in [rival["target"] for rival in sleeps["rivals"]]
    shown = run("explain", demo.path, "Le chat dort.").stdout
    assert "or asleep" in shown and "fluency, by the language model" in shown
