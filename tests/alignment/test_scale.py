"""What makes a large corpus or a single sentence quick must not change the results."""

import logging
import random

import pytest

from smtdb import Database, SmtError, _report, evaluate_alignment
from smtdb._corpus import stored
from smtdb._em import pair_table
from smtdb._models.hmm import tasks
from smtdb._models.hmm import training as hmm
from smtdb._store.engine import Store
from smtdb._text import cutting, numbering
from smtdb._text.settings import TextSettings
from smtdb._text.word_list import WordList
from tests.support import checkout, demo_sides, links_of, run, sides, t_of, toy_pairs


@pytest.mark.parametrize("tokenized", [False, True])
@pytest.mark.parametrize("slot_bits", [2, 17])
def test_arrays_number_words_as_python_does(monkeypatch, tokenized, slot_bits):
    monkeypatch.setattr(numbering, "_SLOT_BITS", slot_bits)
    monkeypatch.setattr(numbering, "_STRETCH", 500)
    rng = random.Random(0)
    bits = [*"ab é中.'\t\r\0\x1c\x85\xa0\u3000\x01", "  "]
    lines = ["".join(rng.choices(bits, k=rng.randrange(12))) for _ in range(500)]
    lines.append(" ".join(map(str, range(40_000))))
    # These differ in their last byte alone, at each edge of a limb.
    alike = ["x" * size + last for size in range(40) for last in "ab"]
    lines += [" ".join(rng.choices(alike, k=50)) for _ in range(50)]
    found = []
    for long in (10**9, 0):
        monkeypatch.setattr(cutting, "_LONG_BATCH", long)
        cutter = cutting.Cutter(TextSettings(tokenized), "source", WordList.of({}), False)
        cut = cutter.cut(lines)
        found.append((cutter.pieces, [x.tolist() for x in (*cut.pieces, *cut[1:])]))
    assert found[0] == found[1] and len(found[0][0]) > 40_000


@pytest.mark.parametrize("model", ["hmm", "ibm4"])
def test_threads_batches_and_mapped_tables_give_the_same_output(aligned, monkeypatch, model):
    def output(threads):
        db = Database(aligned.path, threads=threads)
        text = demo_sides()
        text[0][7] += " zèbre"
        return list(db.align(*text, model=model, with_words=True)), list(
            db.score(*text, model=model)
        )

    expected = output(1)
    monkeypatch.setattr(stored, "_BATCH_BYTES", 900)
    monkeypatch.setattr(pair_table, "_ROWS_AT_ONCE", 50)
    monkeypatch.setattr(Store, "claim", lambda store, size: False)
    assert output(2) == expected


def test_the_command_prints_the_links_that_python_gives(aligned):
    long = " ".join(["chat"] * 120)
    text = [
        f"{a}\t{b}"
        for a, b in [("", "x"), *zip(*demo_sides(), strict=True), (long, long), ("z", "")]
    ]
    expected = "".join(f"{pair}\n" for pair in aligned.align(text))
    assert run("align", aligned.path, "-", stdin="\n".join(text)).stdout == expected


@pytest.mark.parametrize("fixture", ["demo", "phrased"])
def test_one_sentence_at_a_time_is_translated_as_in_a_batch_and_soon_without_sql(
    request, fixture, caplog
):
    db = Database(request.getfixturevalue(fixture).path)
    lines = demo_sides()[0][::9]
    expected = list(db.nbest(lines, 3))
    db = Database(db.path)
    assert [next(db.nbest([line], 3)) for line in lines] == expected
    with caplog.at_level(logging.DEBUG, "smtdb"):
        for line in lines[:3]:
            list(db.align([line], [demo_sides()[1][9 * lines.index(line)]]))
        caplog.clear()
        list(db.decode([lines[0] if fixture == "demo" else "Le chat boit du café."]))
        list(db.align([lines[2]], [" ".join(demo_sides()[1][18].split()[::-1])]))
    assert "statement" not in caplog.text


def test_starting_on_samples_learns_the_same_language(tmp_path, monkeypatch, caplog):
    text, whole, sampled = sides(toy_pairs(1, 3000, 30, 8)), *(Database(tmp_path / x) for x in "ab")
    whole.train(*text, model="hmm", prune=0.001)
    monkeypatch.setattr(hmm, "BATCH_CELLS", 2000)
    monkeypatch.setattr(hmm, "FIRST_SAMPLE", 8000)
    monkeypatch.setattr(hmm, "SECOND_SAMPLE", 30_000)
    with caplog.at_level(logging.INFO, "smtdb"):
        sampled.train(*text, model="hmm", prune=0.001)
    assert "step 5 of 5" in caplog.text
    assert evaluate_alignment(links_of(sampled), links_of(whole)).aer < 0.05


@pytest.mark.parametrize("independent", [False, True])
def test_an_update_reads_only_the_new_pairs_and_comes_close_to_training_afresh(
    db, monkeypatch, independent
):
    old = toy_pairs(1, 400, 10, 6)
    new = toy_pairs(2, 150, 14, 6)
    db.train(*sides(old), model="hmm", independent=independent)
    read = []
    original = tasks.coded_lines
    monkeypatch.setattr(tasks, "coded_lines", lambda *x: read.append(x[1].first) or original(*x))
    db.train(*sides(new), model="hmm", update=True)
    assert min(read) == 401 and db.info()["models"][0]["up_to_date"]
    links = links_of(db)
    t = t_of(db, "hmm")
    db.train(model="hmm", update=True)
    assert min(read) == 401
    db.train(model="hmm")
    assert min(read) == 1 and evaluate_alignment(links, links_of(db)).aer < 0.02
    afresh = t_of(db, "hmm")
    assert all(
        t[f"f{k}", f"e{k}"] == pytest.approx(afresh[f"f{k}", f"e{k}"], abs=0.06) for k in range(11)
    )


def test_an_updated_phrase_table_has_the_counts_of_both_texts(db, caplog):
    def counts():
        query = (
            "select source, target, count, source_count, p_target, next_swap from coded.phrase_pair"
        )
        return {row[:2]: row[2:] for row in db.sql(query)}

    db.train(*demo_sides(), model="phrase")
    before = counts()
    db.train(
        ["Le chat dort.", "Le zèbre dort."],
        ["The cat sleeps.", "The zebra sleeps."],
        model="phrase",
        update=True,
    )
    after = counts()
    assert "afresh" not in caplog.text and list(db.decode(["Le zèbre mange."])) == [
        "The zebra eats."
    ]
    assert after["dort", "sleeps"][:2] == tuple(n + 2 for n in before["dort", "sleeps"][:2])
    assert after["chien", "dog"] == before["chien", "dog"] and before.keys() < after.keys()
    db.train(model="phrase")
    assert after["dort", "sleeps"] == pytest.approx(counts()["dort", "sleeps"], abs=0.02)


def test_an_update_that_cannot_be_made_says_why(db, caplog):
    db.train(*sides(toy_pairs(1)), model="hmm")
    db.train(*sides(toy_pairs(2)), model="hmm", update=True, max_length=50)
    db.unload("1")
    db.train(model="hmm", update=True)
    assert "more has changed" in caplog.text and "replaced or unloaded" in caplog.text
    with pytest.raises(SmtError, match="ibm2 cannot be updated"):
        db.train(update=True)


def test_a_forecast_learns_the_machine_s_pace(monkeypatch):
    monkeypatch.setattr(_report.time, "monotonic", lambda: now)
    now = 0
    token = _report.forecast.set(None)
    assert _report.time_left(0.25, 60) == "; about 3 min left"
    _report.forecast.set(whole := _report.Forecast(6000))
    assert _report.time_left() == "; about 100 min left"
    now = 2000
    whole.finished(1000)
    assert _report.time_left() == "; about 3 h left"
    _report.forecast.reset(token)


@pytest.mark.slow
def test_compile_leaves_nothing_for_a_first_use(db, tmp_path, monkeypatch):
    cache = tmp_path / "kernels"
    cold = {"NUMBA_CACHE_DIR": str(cache), "XDG_CACHE_HOME": str(cache)}
    monkeypatch.chdir(checkout(tmp_path / "checkout", with_kernels=False))
    assert run("compile", "hmm", environment=cold).returncode == 0
    compiled = sorted(cache.rglob("*.nbc"))
    assert len(compiled) > 10

    text = "\n".join(map("\t".join, zip(*demo_sides(), strict=True)))
    trained = run("train", db.path, "-", "--model", "hmm", stdin=text, environment=cold)
    assert "iteration 3" in trained.stderr
    assert run("align", db.path, environment=cold).stdout
    assert sorted(cache.rglob("*.nbc")) == compiled


def test_compile_names_the_models_that_it_knows():
    assert "Choose from" in run("compile", "x").stderr
