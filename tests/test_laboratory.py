"""An edit to the SQL takes effect at the next training, and never joins an older history."""

import json
import shutil

import pytest

from smtdb import SmtError
from smtdb._store import steps
from tests import checksums
from tests.support import run, sides, t_of, toy_pairs, write

PAIRS = toy_pairs(1)
QUICK = {"model": "ibm1", "iterations": 2}
MAXIMISE = "model1/maximise.sql"
SQUARED = (MAXIMISE, "select fe, f, e, c / c_e as t", "select fe, f, e, (c / c_e) ** 2 as t")


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Change a copy of the SQL. It returns the number of the changed line."""
    folder = shutil.copytree(steps.SQL_FOLDER, tmp_path / "sql")
    monkeypatch.setattr(steps, "SQL_FOLDER", folder)
    steps.read_again()

    def replace(name, old, new):
        text = (folder / name).read_text(encoding="utf-8")
        (folder / name).write_text(text.replace(old, new, 1), encoding="utf-8")
        return 1 + text.count("\n", 0, text.index(old))

    yield replace
    steps.read_again()
    steps.released.cache_clear()


def history(db):
    return list(db.sql("select model, iteration, log_likelihood from training_log order by all"))


def test_the_checksums_are_those_of_the_sql():
    stored = json.loads(checksums.PATH.read_text(encoding="utf-8"))
    assert stored == checksums.current(), "Run: make checksums"


def test_an_edit_takes_effect_and_so_does_its_undoing(db, edit):
    db.train(*sides(PAIRS), model="ibm1", iterations=1)
    before = t_of(db, "ibm1")
    edit(*SQUARED)
    db.train(model="ibm1", iterations=1)
    assert t_of(db, "ibm1") == pytest.approx({pair: p**2 for pair, p in before.items()})
    edit(MAXIMISE, "(c / c_e) ** 2", "c / c_e")
    db.train(model="ibm1", iterations=1)
    assert t_of(db, "ibm1") == before


def test_more_iterations_never_join_those_of_another_formula(db, edit, tmp_path):
    db.train(*sides(PAIRS), **QUICK)
    edit(*SQUARED)
    db.train(model="ibm1", iterations=4, tolerance=0)
    fresh = type(db)(tmp_path / "fresh.duckdb")
    fresh.train(*sides(PAIRS), model="ibm1", iterations=4, tolerance=0)
    assert len(history(db)) == 4
    assert history(db) == history(fresh)


def test_an_edit_reaches_the_models_that_start_from_it_and_the_language_model(db, edit):
    db.train(*sides(PAIRS), iterations=1)
    db.build_lm(smoothing="add-alpha", alpha=1)
    t = t_of(db, "ibm2")
    ngrams = list(db.sql("select sum(p) from ngrams"))
    edit("model1/start.sql", "$words, n) as t", "$words, n + f) as t")
    edit("lm/add_alpha.sql", "count, (count + $alpha) /", "count, (count + $alpha / 2) /")
    db.train(iterations=1)
    assert t_of(db, "ibm2") != t
    assert list(db.sql("select sum(p) from ngrams")) < ngrams


def test_a_comment_or_a_new_layout_trains_nothing_again(db, edit):
    db.train(*sides(PAIRS), **QUICK)
    log = list(db.sql("from training_log"))  # With the seconds that each iteration took.
    edit(MAXIMISE, "e, c / c_e as t", "e,\n    c/c_e as t -- It's the maximum likelihood.\n")
    db.train(**QUICK)
    assert list(db.sql("from training_log")) == log


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (MAXIMISE, "c / c_e as t", "c / c_f as t"),
        (MAXIMISE, "inner join totals", "inner joyn totals"),
        ("model1/expect.sql", "t / z as delta", "t / zz as delta"),
        ("model1/expect.sql", "sum(ln(z /", "sum(lm(z /"),
    ],
)
def test_a_typo_is_reported_with_its_file_and_line_and_costs_no_model(db, edit, name, old, new):
    db.train(*sides(PAIRS), **QUICK)
    before = t_of(db, "ibm1")
    line = edit(name, old, new)
    with pytest.raises(SmtError, match=f"{name}, line {line}: "):
        db.train(**QUICK)
    assert t_of(db, "ibm1") == before


@pytest.mark.slow
def test_make_thesis_starts_afresh_with_other_files(tmp_path):
    def figures(seed, count):
        source, target = sides(toy_pairs(seed, count))
        files = write(tmp_path / f"{seed}.f", source), write(tmp_path / f"{seed}.e", target)
        result = run(tmp_path / "thesis.duckdb", *files, module="tests.benchmarks.thesis")
        assert result.returncode == 0, result.stderr
        return result.stdout

    figures(1, 30)
    printed = figures(2, 20)
    (pairs,) = (line for line in printed.splitlines() if line.startswith("Pairs"))
    assert pairs.split()[-1] == "20"
    assert "277,875" in printed
    assert "Translation: e" in printed.replace("Translation: E", "Translation: e")
