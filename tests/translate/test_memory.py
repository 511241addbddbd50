import json
import random
import shutil

import numpy as np
import pytest

from smtdb import Database
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._jobs.translate import nearest
from tests.promises.test_promises import unpacked
from tests.support import refusal, run, write


def test_each_way_is_reported_with_its_pair(russian):
    texts = ["Save file", "  Two\tlines\n", "Save this report right now", "Print list", ""]
    exact, spaced, near, decoded, empty = russian.translate(texts, min_similarity=0.7)
    assert (exact.target, exact.match, exact.review) == ("Сохранить файл", "exact", False)
    assert spaced.target == "  Две\tстроки\n" and empty.target == ""
    assert (near.target, near.match) == ("Сохранить этот отчёт немедленно", "near")
    assert (near.pair.source, near.similarity) == ("Save this file right now", 0.8) and near.review
    assert (decoded.target, decoded.match, decoded.pair) == ("Печатать список", "decoded", None)
    stored = russian.sql(
        "select source, file_line from sentences where line = ?", [exact.pair.line]
    )
    assert list(stored) == [("Save file", exact.pair.file_line)]
    assert russian.translate(texts[2:3], min_similarity=0.9)[0].match == "decoded"


def test_sentences_and_tagged_texts_are_found_in_the_memory(phrased):
    ((_, first, one), (_, second, other)) = phrased.sql(
        "select line, source, target from sentences where source like 'Le chat %.' limit 2"
    )
    both, tagged = phrased.translate([f"{first}  {second}", first.replace("chat", "<b>chat</b>")])
    assert both.target == f"{one}  {other}" and [x.match for x in both.parts] == ["exact"] * 2
    assert (tagged.target, tagged.match) == (one.replace("cat", "<b>cat</b>"), "near")


def test_the_newest_load_wins_before_any_training_until_it_is_unloaded(russian, tmp_path):
    db = Database(shutil.copy(russian.path, tmp_path / "copy"))
    fixes = write(tmp_path / "fixes.po", ['msgid "Save file"', 'msgstr "Записать\\nфайл "'])
    db.load(fixes)
    assert db.translate(["Save file"])[0].target == "Записать\nфайл "
    db.unload(tmp_path.parent / russian.path.parent.name / "ru.po")
    assert [x.match for x in db.translate(["Save file", "Open file"])] == ["exact", "decoded"]
    assert list(db.sql("select line, target from messages")) == [(1, "Записать\nфайл ")]


def test_a_glossary_overrules_a_draft_but_not_a_stored_translation(russian):
    texts = ["Save this file right now", "Save this report right now"]
    terms = ["now\tсейчас"]
    stored, new = russian.translate(texts, glossary=terms)
    assert stored.match == "exact" and "сейчас" in new.target


@pytest.mark.parametrize("model", ["phrase", "ibm2"])
def test_release_1_s_file_is_a_memory(tmp_path, model):
    db = unpacked(tmp_path, 1)
    ((source, target),) = db.sql("select source, target from sentences where line = 1")
    exact, other = db.translate([source, source + " zzz"], model=model)
    assert (exact.target, exact.match) == (target, "exact") and "zzz" in other.target.lower()


def shared(one, other):
    row = [0] * (len(other) + 1)
    for word in one:
        last = row
        row = [0]
        for k, other_word in enumerate(other):
            row.append(last[k] + 1 if word == other_word else max(last[k + 1], row[k]))
    return row[-1]


def test_the_nearest_are_those_that_a_full_search_finds(db, monkeypatch):
    monkeypatch.setattr(nearest, "_LINES_AT_ONCE", 70)
    rng = random.Random(0)
    sizes = [*range(1, 9)] * 30 + [60, 62, 63, 63]
    rng.shuffle(sizes)
    texts = [rng.choices("abcdefg", range(7, 0, -1), k=size) for size in sizes]
    db.load(map(" ".join, texts), ["x"] * len(texts))
    queries = [rng.choices("abcdefgz", k=size) for size in [*range(1, 9)] * 5 + [63]]
    ids = Tokeniser(db._handle.reader()).encode(list(map(" ".join, queries)), "source").ids
    searcher = nearest.Nearest(db._handle.reader())
    none = nearest.Sources.of(np.zeros(0, int), ids.take(np.zeros(0, int)), searcher.vocabulary)
    for query, found in zip(queries, searcher.find(ids, 0.4, none, []), strict=True):
        every = [(2 * shared(query, x) / len(query + x), k) for k, x in enumerate(texts, 1)]
        assert found == (max(every) if max(every)[0] >= 0.4 else None)


def test_the_command_writes_the_document_and_reports(russian, tmp_path):
    file = write(tmp_path / "a.txt", ["Save file", "", "Print list"])
    result = run(
        "translate",
        russian.path,
        file,
        "-o",
        tmp_path / "b",
        "--format",
        "json",
        "--min-similarity",
        0.7,
    )
    rows = list(map(json.loads, result.stdout.splitlines()))
    assert [(row["line"], row["match"]) for row in rows] == [(1, "exact"), (3, "decoded")]
    assert rows[0]["pair"]["corpus"].endswith("ru.po")
    assert (tmp_path / "b").read_text() == "Сохранить файл\n\nПечатать список\n"


def test_a_document_past_the_limit_is_refused(russian, tmp_path):
    (tmp_path / "a.txt").write_text("Save file\n\n" * 500_000)
    with refusal("too large for the(?s:.*)Raise --memory"):
        Database(russian.path, memory="512MB").translate(tmp_path / "a.txt", tmp_path / "b")
    assert not (tmp_path / "b").exists()


@pytest.mark.parametrize(
    "shape",
    [
        "{} <b>{}</b> {} {}.",
        "{} **{}** {} {}.",
        "{} ({}) {} {}.",
        "<b>{} {} {} {}.</b>",
        "**{} {} {} {}.**",
        "« {} {} {} {}. »",
        "- {} {} {} {}.",
    ],
)
def test_a_draft_keeps_signs_and_tags_close_and_the_capital_behind_them(phrased, shape):
    (found,) = phrased.translate([shape.format("Le", "chat", "boit du", "thé")], min_similarity=0.5)
    assert (found.match, found.target) == ("near", shape.format("The", "cat", "drinks", "tea"))
