"""No command quietly undoes, ignores or distorts what the user asked for."""

import logging

import pytest

from smtdb import Database
from smtdb._em.run import Run
from tests.support import contents, links_of, refusal, sides, t_of, toy_pairs

TEXT = sides(toy_pairs(1, 80, 15, 6))
LINKS = ["0-0"] * 80


def stale(db):
    return {m["model"]: m["older_than"] for m in db.info()["models"] if not m["up_to_date"]}


def test_text_that_is_not_parallel_has_no_say_in_any_aligner(tmp_path):
    other = ["e14 e13 e12 e12 e1x e1y"] * 50 + ["eeee e0"]
    plain = Database(tmp_path / "plain")
    mixed = Database(tmp_path / "mixed")
    mixed.load_monolingual(other)
    mixed.import_file("lexicon", ["f1z e1z 1"])
    found = []
    for db in (plain, mixed):
        db.load(*TEXT)
        db.train(model="diagonal", prune=0.001, language_model=False)
        db.train(model="bayes", iterations=60)
        db.train(model="ibm4", iterations=1)
        db.import_file(
            "arpa", ["\\data\\", "ngram 1=2", "\\1-grams:", "-1 e0", "-1 </s>", "\\end\\"]
        )
        numbers = {
            "lookup": [x["p"] for x in db.lookup("f12", model="diagonal")[0]["translations"]]
        }
        numbers["decode"] = [best.score for (best,) in db.nbest(TEXT[0][:20], 1, model="diagonal")]
        for model in ("diagonal", "bayes", "hmm", "ibm4"):
            numbers[model] = [pair.forward for pair in db.score(model=model)]
            numbers[model] += [
                pair.forward for pair in db.score(["f1x f1z"], ["e1x e1z"], model=model)
            ]
        found.append(numbers)
    for name, values in found[0].items():
        assert found[1][name] == pytest.approx(values, rel=1e-9), name


@pytest.mark.parametrize("model", ["ibm1", "ibm2"])
def test_a_counted_model_stays_until_em_is_asked_for(db, model, caplog):
    db.train(*TEXT, model=model, alignments=LINKS)
    counted = t_of(db, model)
    for later in ({}, {"model": "bayes"}, {"model": model, "direction": "both"}, {"model": "hmm"}):
        db.train(**later)
        assert t_of(db, model) == counted
    assert "not built from" not in caplog.text
    db.train(model=model, iterations=2)
    assert t_of(db, model) != counted and ": `iterations` asks for EM" in caplog.text
    assert len(list(db.sql("from given_links"))) == 80


def test_supplied_links_can_be_changed_and_removed(db):
    db.train(*TEXT, alignments=LINKS)
    db.train(model="phrase")
    db.import_file("alignments", [""] + LINKS[1:])
    assert stale(db) == {"ibm2": "the supplied links", "phrase": "the supplied links"}
    db.train(model="phrase", no_alignments=True)
    assert (
        list(db.sql("from given_links")) == [] and t_of(db, "hmm") and list(stale(db)) == ["ibm2"]
    )


def test_a_dictionary_counts_for_later_text_and_can_be_removed(db):
    db.train(["ok"], ["fine"], model="hmm", dictionary=["ab xy", "cd uv"])
    db.train(["ab cd"] * 2, ["uv xy"] * 2, model="hmm")
    assert links_of(db)[1] == "0-1 1-0"
    db.train(model="hmm", no_dictionary=True)
    assert links_of(db)[1] == "0-0 1-1"


def test_retraining_a_model_makes_all_that_were_built_on_it_stale(db, caplog):
    db.train(*TEXT, model="ibm4", iterations=1)
    db.train(model="phrase")
    db.train()
    db.train(model="hmm", iterations=2)
    db.train(model="ibm1", max_length=4)
    assert stale(db) == {"ibm3": "hmm", "ibm4": "hmm", "phrase": "hmm", "ibm2": "ibm1"}
    assert "until trained again: ibm3, ibm4, phrase" in caplog.text
    links_of(db, "ibm4"), list(db.decode(["f1"]))
    assert "ibm4 is older than hmm" in caplog.text and "phrase is older than hmm" in caplog.text
    for model in ("ibm4", "phrase", "ibm2"):
        db.train(model=model)
    by_name = {model["model"]: model for model in db.info()["models"]}
    assert not stale(db) and by_name["hmm"]["facts"]["iterations"] == 2
    assert (
        by_name["ibm1"]["settings"]["max_length"] == by_name["ibm2"]["settings"]["max_length"] == 4
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "hmm", "iterations": {"ibm4": 9}}, "no use for --iterations ibm4"),
        ({"model": "ibm1", "iterations": {"ibm2": 9}}, "no use for --iterations ibm2"),
        ({"model": "hmm", "no_null": True}, "no use for --no-null"),
        ({"alignments": LINKS, "iterations": 3}, "--iterations is for EM"),
        ({"alignments": LINKS, "model": "phrase", "independent": True}, "--independent is for EM"),
        ({"swap": True}, "--swap is for --alignments"),
        ({"replace": True, "append": True}, "opposite"),
    ],
)
def test_an_option_that_would_be_ignored_is_refused(db, options, message):
    with refusal(message):
        db.train(*TEXT, **options)
    assert not db.path.exists()


def cut_off(monkeypatch, after):
    """Interrupt training once this iteration is in the journal."""
    finish_pass = Run.finish_pass

    def finish_and_stop(run, **found):
        finish_pass(run, **found)
        if found.get("iteration") == after:
            monkeypatch.undo()
            raise KeyboardInterrupt

    monkeypatch.setattr(Run, "finish_pass", finish_and_stop)
    return pytest.raises(KeyboardInterrupt)


@pytest.mark.parametrize(
    ("model", "first", "cut", "then", "repeated"),
    [
        ("hmm", 3, 2, 5, [3, 4, 5]),
        ("diagonal", 3, 2, 4, [3, 4]),
        ("diagonal", 5, 3, 2, [1, 2]),
        ("bayes", 100, 50, 120, [100, 120]),
        ("bayes", 70, 70, 120, [50, 100, 120]),
    ],
)
def test_a_run_that_was_cut_off_resumes_for_another_number_of_iterations(
    db, tmp_path, monkeypatch, caplog, model, first, cut, then, repeated
):
    with cut_off(monkeypatch, cut):
        db.train(*TEXT, model=model, iterations=first)
    with caplog.at_level(logging.INFO, "smtdb"):
        db.train(model=model, iterations=then)
    made = [int(line.split(":")[0].split()[-1]) for line in caplog.messages if "likelihood" in line]
    fresh = Database(tmp_path / "fresh")
    fresh.train(*TEXT, model=model, iterations=then)
    assert made == repeated and contents(db) == contents(fresh)


def test_damaged_scratch_files_cost_only_time(db, tmp_path, monkeypatch, caplog):
    with cut_off(monkeypatch, 2):
        db.train(*TEXT, model="ibm1")
    with next(tmp_path.glob("*.scratch/*/*-t.parquet")).open("rb+") as file:
        file.seek(1000)
        file.write(bytes(50))
    db.train(model="ibm1")
    fresh = Database(tmp_path / "fresh")
    fresh.train(*TEXT, model="ibm1")
    assert "damaged" in caplog.text and contents(db) == contents(fresh)
