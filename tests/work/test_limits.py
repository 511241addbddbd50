"""Large totals, long pairs, peak memory and scratch space."""

import math
import random
import re
import shutil
from types import SimpleNamespace

import duckdb
import numpy as np
import pytest

from smtdb import Database, SmtError
from smtdb._em import sizes
from smtdb._em.run import Run
from smtdb._em.tables import Tables
from tests.benchmarks.harness import Lab
from tests.oracles import ibm
from tests.support import q_of, run, sides, toy_pairs, write


def test_totals_hold_a_billion_pairs(db, monkeypatch):
    """Every shard's counts are multiplied, as if the corpus were that large."""
    given = sizes.Store.given
    inflated_tables = set()

    def inflated(store, table, /, **columns):
        if table in ("pair_count", "arrays") and "count" in columns:
            columns["count"] = columns["count"] * np.float32(1e10)
            inflated_tables.add(table)
        return given(store, table, **columns)

    monkeypatch.setattr(sizes.Store, "given", inflated)
    db.train(*sides(toy_pairs(1, 60)), model="ibm4", iterations=1)
    assert inflated_tables == {"pair_count", "arrays"}
    totals = [
        total
        for (total,) in db.sql(
            "select sum(p) from t where direction = 'forward' group by model, target"
        )
    ]
    assert (
        totals == pytest.approx([1] * 21) and db.lookup("f0")[0]["translations"][0]["word"] == "e0"
    )


def test_a_pair_whose_positions_overflow_16_bits_trains_exactly(db):
    pairs = [
        ([f"f{k % 7}" for k in range(200)], [f"e{k % 5}" for k in range(182)]),
        (["f1"], ["e1"]),
    ]
    db.train(*sides(pairs), max_length=0, iterations=1, language_model=False)
    assert q_of(db) == pytest.approx(ibm.train(pairs, 1, 1)[1], abs=1e-9)
    for model in ("diagonal", "bayes"):
        db.train(model=model, max_length=0, iterations=1, language_model=False)
        assert all(math.isfinite(pair.forward) for pair in db.score(model=model))


@pytest.mark.parametrize("seed", range(5))
def test_shards_cover_the_corpus_however_it_is_read(db, monkeypatch, seed):
    rng = random.Random(seed)
    source, target = sides(toy_pairs(seed, 120, longest=12))
    db.load([line * (rng.random() < 0.8) for line in source], target)
    store = db._handle.reader()
    size = sizes.Size.of(store, False, 10)
    cells = dict(
        db.sql(
            "select line, (source_length + 1) * (target_length + 1) from sentences "
            "where source_length between 1 and 10 and target_length <= 10"
        )
    )
    whole = sizes.shards(store, size, 300, step=4)
    parts = [[line for line in cells if first <= line <= last] for first, last in whole]
    assert (
        sum(parts, []) == sorted(cells) and max(sum(map(cells.get, part)) for part in parts) <= 300
    )
    monkeypatch.setattr(sizes, "_LINES_AT_ONCE", rng.randint(1, 30))
    assert sizes.shards(store, size, 300, step=4) == whole


CORPORA = {
    "usual": sides(toy_pairs(1, 4000, 3000, 25)),
    "no word twice": [
        [" ".join(f"{x}{k}x{i}" for i in range(1 + k % 40)) for k in range(700)] for x in "fe"
    ],
    "short": [[f"{x}{k} {x}{k // 2}" for k in range(40_000)] for x in "fe"],
}


@pytest.mark.parametrize("corpus", CORPORA)
def test_the_check_for_scratch_space_is_an_upper_bound(db, tmp_path, monkeypatch, corpus):
    db.load(*CORPORA[corpus])
    sizes_seen = []
    write_file = Tables._write
    drop = Run.drop

    def measure():
        files = [path for path in tmp_path.glob("*.scratch/*/*")]
        sizes_seen.append(sum(path.stat().st_size for path in files))

    db = Database(db.path, threads=1)
    monkeypatch.setattr(Tables, "_write", lambda *a: (write_file(*a), measure())[0])
    monkeypatch.setattr(Run, "drop", lambda *a: (measure(), drop(*a))[1])
    plans = [{"model": model} for model in ("ibm1", "ibm2", "diagonal", "hmm", "ibm3", "phrase")]
    for plan in plans:
        options = {**plan, "language_model": False} | (
            {"iterations": {plan["model"]: 2}} if plan["model"] != "phrase" else {}
        )
        free = 0
        while True:  # Give it no more room than it asks for.
            monkeypatch.setattr(
                shutil,
                "disk_usage",
                lambda folder, n=free: SimpleNamespace(
                    free=n if folder.suffix != ".draft" else 10**12
                ),
            )
            sizes_seen.clear()
            try:
                db.train(**options)
                break
            except SmtError as error:
                free = (
                    int(re.search(r"needs about ([\d,]+) MB", str(error))[1].replace(",", ""))
                    * 10**6
                )
        assert max(sizes_seen) <= free, plan
        assert plan["model"] == "ibm3" or free < 12 * max(sizes_seen), plan


@pytest.fixture
def lab(tmp_path):
    return Lab(None, tmp_path, None)


def test_very_long_lines_load_within_the_least_memory(lab):
    rng = random.Random(1)
    for name in "fe":
        lines = [" ".join(rng.choices("abcdefgh", k=450_000)) for _ in range(4)]
        lines += ["".join(rng.choices("中文的字", k=900_000)) for _ in range(3)]
        lines += [" ".join(f"{rng.randrange(10**7):x}," for _ in range(110_000)) for _ in range(3)]
        write(lab.folder / name, lines)
    assert lab.smtdb("load", "db", "f", "e", "--memory", "512MB").memory < 512


def test_many_very_long_lines_join_a_database_or_ask_for_more_memory(lab):
    line = " ".join(f"{word % 4000:06x}" for word in range(135_000))
    lab.smtdb("load", "db", write(lab.folder / "short", ["a ||| b"]))
    some = write(lab.folder / "some", [line] * 40)
    assert lab.smtdb("load", "db", some, some, "--memory", "512MB").memory < 512
    many = write(lab.folder / "many", [line] * 200)
    with pytest.raises(SystemExit, match="Raise --memory"):
        lab.smtdb("load", "db", many, many, "--memory", "512MB")


def test_a_large_vocabulary_trains_within_the_least_memory(lab):
    files = [
        write(
            lab.folder / x,
            [" ".join(f"{k * 10 + i:x}{x}"[::-1] for i in range(10)) for k in range(50_000)],
        )
        for x in "fe"
    ]
    lab.compile_kernels("hmm")
    options = ("--model", "hmm", "--iterations", "ibm1=1,hmm=1", "--memory", "512MB")
    assert lab.smtdb("train", "db", *files, *options).memory < 490  # With room to spare.


@pytest.mark.parametrize(("pairs", "length"), [(6000, 100), (50, 1000)])
def test_long_pairs_train_within_the_least_memory(lab, pairs, length):
    rng = random.Random(1)
    words = [f"w{number}" for number in range(50)]
    for name in "fe":
        write(lab.folder / name, [" ".join(rng.choices(words, k=length)) for _ in range(pairs)])
    options = ("--tokenized", "--no-lm", "--iterations", 1, "--max-length", 0, "--memory", "512MB")
    assert lab.smtdb("train", "db", "f", "e", *options).memory < 512


@pytest.mark.parametrize("fixture", ["demo", "phrased"])
def test_a_wide_search_stays_within_the_least_memory_or_is_refused(request, lab, fixture):
    db = request.getfixturevalue(fixture)
    line = "Le chat noir dort dans le jardin et "
    list(db.nbest([line], 2))
    options = ("decode", db.path, "--beam", 20_000, "--nbest", 2000, "--memory", "512MB")
    assert lab.smtdb(*options, write(lab.folder / "short", [line[:17]] * 12)).memory < 512
    if fixture == "phrased":
        result = run(*options, "-q", stdin=line * 7)
        assert result.returncode == 1 and "Lower --beam or --nbest" in result.stderr


def test_a_query_that_is_tried_again_on_one_thread_keeps_its_result(demo):
    class Crowded:
        """Runs out of memory whenever it has more than one thread."""

        def __getattr__(self, name):
            return getattr(connection, name)

        def execute(self, query, parameters):
            threads = connection.execute("select current_setting('threads')").fetchall()[0][0]
            if threads > 1 and "set threads" not in query:
                raise duckdb.OutOfMemoryException
            connection.execute(query, parameters)

    store = Database(demo.path, threads=2)._handle.reader()
    connection = store.connection
    store.connection = Crowded()
    assert [store.value("corpus/size") for _ in range(2)] == [demo.info()["pairs"]] * 2
