"""A mistake fails at its call, in Python's words, and Python can do whatever a command can."""

import json
import logging
import pickle
import re
from pathlib import Path

import pytest

from smtdb import Database, SmtError, demo_pairs
from tests.support import ROOT, run, write

PAIRS = demo_pairs()[:5]


@pytest.mark.parametrize(
    ("options", "error", "problem"),
    [
        ({"bogus": 1}, TypeError, "bogus"),
        ({"threshold": "high"}, TypeError, "threshold must be float"),
        ({"threshold": 2}, SmtError, "threshold=2 is out of range"),
        ({"symmetrize": "all"}, SmtError, 'symmetrize="all" is unknown'),
        ({"model": "bayes"}, SmtError, "bayes"),
    ],
)
def test_a_wrong_argument_fails_before_any_result_is_read(aligned, options, error, problem):
    with pytest.raises(error, match=problem) as raised:
        aligned.align(PAIRS, **options)
    assert "--" not in str(raised.value)


def test_the_same_mistake_names_a_flag_on_the_command_line(aligned):
    assert "--threshold 2.0 is out of range" in run("align", aligned.path, "--threshold", 2).stderr


def test_the_names_of_files_are_not_loaded_as_sentences(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = [write(Path("a.txt"), ["one", "two"]), write(Path("b.txt"), ["three"])]
    with pytest.raises(SmtError, match="Path"):
        db.load_monolingual(["a.txt", "b.txt"])
    assert db.load_monolingual(files) == 3


def test_a_used_database_can_be_pickled(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(demo.path.parent)
    used = Database(demo.path.name, memory="600MB")
    translation = list(used.decode(["Le chat dort."]))
    pickled = pickle.dumps(used)
    monkeypatch.chdir(tmp_path)
    assert list(pickle.loads(pickled).decode(["Le chat dort."])) == translation == [PAIRS[0][1]]


@pytest.mark.parametrize(
    ("command", "method"), [("align", "write_alignments"), ("filter", "write_filtered")]
)
def test_python_writes_what_the_command_prints(aligned, tmp_path, command, method):
    pairs = write(tmp_path / "pairs.tsv", map("\t".join, PAIRS))
    getattr(aligned, method)(pairs, output=tmp_path / "out.jsonl", output_format="json")
    printed = run(command, aligned.path, pairs, "--format", "json").stdout
    assert len(printed.splitlines()) == len(PAIRS)
    assert (tmp_path / "out.jsonl").read_text(encoding="utf-8") == printed


def test_only_a_bare_train_points_to_the_better_models(db, caplog):
    with caplog.at_level(logging.INFO, "smtdb"):
        db.train(PAIRS, model="ibm2", iterations=1)
        assert "textbook" not in caplog.text
        db.train()
    assert re.search(r"better links.*hmm", caplog.text)
    assert re.search(r"better translations.*phrase", caplog.text)


def test_the_notebook_takes_a_dataframe_there_and_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notebook = json.loads((ROOT / "docs/notebook.ipynb").read_text(encoding="utf-8"))
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)

    assert names["pairs"]["links"][0] == [(0, 0), (1, 1), (2, 2)]
    rejected = names["rejected"].set_index("line")["reasons"]
    assert {line: rejected[line][0] for line in (299, 300)} == {299: "copy", 300: "empty"}
    assert 280 < len(names["clean"]) <= 298
    assert dict(names["words"][["source", "target"]].values)["chien"] == "dog"
