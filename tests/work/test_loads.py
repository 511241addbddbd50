"""Loading again, loading many files, and unloading."""

import logging
import random
import shutil

import pytest

from smtdb import Database, SmtError
from tests.support import contents, links_of, refusal, run, sides, toy_pairs, write

MEMORY = {"Help": "Aide", "name": "nom", "user": "utilisateur", "Save it.": "Enregistrer."}


def catalogue(path, entries):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write(path, [f'msgid "{en}"\nmsgstr "{fr}"\n' for en, fr in entries.items()])


def table(path, pairs):
    return write(path, map("\t".join, zip(*sides(pairs), strict=True)))


def targets(db):
    return [target for (target,) in db.sql("select target from sentences order by line")]


def without_ids(db):
    found = contents(db)
    return found | {
        "vocabulary": sorted((side, word, n) for side, _, word, n in found["vocabulary"])
    }


def test_an_edited_file_replaces_its_earlier_self(db, tmp_path, caplog):
    db.train(catalogue(tmp_path / "memory.po", MEMORY), model="phrase")
    catalogue(tmp_path / "memory.po", MEMORY | {"Help": "Assistance"})
    with caplog.at_level(logging.INFO, "smtdb"):
        db.train(tmp_path / "memory.po", model="phrase")
    assert "still has 3 of the 4 pairs" in caplog.text and "replaces them" in caplog.text
    assert list(db.decode(["Help"])) == ["Assistance"]
    fresh = Database(tmp_path / "fresh")
    fresh.train(tmp_path / "memory.po", model="phrase")
    assert without_ids(db) | {"removed": []} == without_ids(fresh)
    with pytest.raises(SmtError, match="neither language"):
        db.lookup("aide")


@pytest.mark.parametrize(
    ("changed", "flags", "pairs"),
    [
        (2, {}, 4),
        (3, {}, 8),
        (3, {"replace": True}, 4),
        (1, {"append": True}, 8),
        (0, {"append": True}, 4),
    ],
)
def test_half_of_the_pairs_make_an_edit_unless_a_flag_says(db, tmp_path, changed, flags, pairs):
    db.load(catalogue(tmp_path / "a.po", MEMORY))
    catalogue(tmp_path / "a.po", MEMORY | dict.fromkeys(list(MEMORY)[:changed], "autre"))
    db.load(tmp_path / "a.po", **flags)
    db.load(tmp_path / "a.po")
    assert db.info()["pairs"] == pairs


def test_a_file_is_known_by_its_place_and_not_by_its_name(tmp_path, monkeypatch):
    for project in ("one", "two"):
        catalogue(tmp_path / project / "a.po", MEMORY | {"Help": project})
        monkeypatch.chdir(tmp_path / project)
        Database(tmp_path / "one/db").load("a.po")
    shutil.move(tmp_path / "one", tmp_path / "moved")
    db = Database(tmp_path / "moved/db")
    db.load(catalogue(tmp_path / "moved/a.po", MEMORY | {"Help": "edited"}))
    assert targets(db)[::4] == ["two", "edited"]


def test_parallel_and_monolingual_files_can_be_edited_too(db, tmp_path):
    for last in ("z", "zz"):
        db.load(write(tmp_path / "f", ["a", "b", "c"]), write(tmp_path / "e", ["x", "y", last]))
        db.load_monolingual(write(tmp_path / "m", ["p", "q", last]))
    assert sorted(targets(db)) == ["p", "q", "x", "y", "zz", "zz"]
    assert db.unload(tmp_path / "e") == 3 and db.info()["pairs"] == 0


def test_a_bad_edit_keeps_what_was_there(db, tmp_path):
    db.load(write(tmp_path / "a.tsv", ["un chat\ta cat", "un chien\ta dog"]))
    before = db.path.read_bytes()
    for text in (b"un chat\ta cat\ncaf\xe9\tx\n", b""):
        (tmp_path / "a.tsv").write_bytes(text)
        with pytest.raises(SmtError):
            db.load(tmp_path / "a.tsv", replace=True)
    assert db.path.read_bytes() == before


@pytest.mark.parametrize("seed", range(3))
def test_loads_and_unloads_in_any_order_equal_loading_what_is_left(tmp_path, seed):
    rng = random.Random(seed)
    db = Database(tmp_path / "db")
    left = []
    files = [table(tmp_path / f"{k}.tsv", toy_pairs(k, 12, 5 + 4 * k)) for k in range(4)]
    for file in rng.choices(files, k=8):
        if file in left and len(left) > 1:
            assert db.unload(file) == 12
            left.remove(file)
        elif file not in left:
            db.load(file)
            left.append(file)
    fresh = Database(tmp_path / "fresh")
    fresh.load(left)
    for one in (db, fresh):
        one.train(model="hmm")
        one.build_lm()
    assert without_ids(db) == without_ids(fresh) and links_of(db) == links_of(fresh)


def test_models_stay_usable_and_say_that_they_are_stale(db, tmp_path, caplog):
    db.load([catalogue(tmp_path / "a.po", MEMORY), catalogue(tmp_path / "b.po", {"cat": "chat"})])
    db.train(model="phrase")
    db.unload(tmp_path / "b.po")
    assert "now out of date, until trained again: hmm" in caplog.text
    assert list(db.decode(["cat"])) == ["chat"] and "phrase is older than the corpus" in caplog.text


def test_supplied_links_follow_their_pairs(db, tmp_path, caplog):
    db.load([write(tmp_path / f"{x}.tsv", [f"{x} c\tx {x}y"]) for x in "ab"], format="tsv")
    db.train(alignments=["0-0", "0-1 1-0"])
    db.unload(tmp_path / "a.tsv")
    db.train()
    assert list(db.sql("from given_links")) == [(1, 0, 1), (1, 1, 0)] and links_of(db) == [
        "0-1 1-0"
    ]
    assert "1 supplied link went" in caplog.text and "not built from" not in caplog.text


def test_a_name_that_fits_several_corpora_or_none_is_refused(db):
    db.load(["a"], ["x"])
    db.load(["b"], ["y"])
    for name in ("the given text", "other", ""):
        with pytest.raises(SmtError, match="2  the given text, 1 pair"):
            db.unload(name)
    assert db.unload("1") == 1 and targets(db) == ["y"]


def test_a_folder_loads_whole_and_follows_its_files(tmp_path):
    catalogue(tmp_path / "locale/app/fr.po", MEMORY)
    catalogue(tmp_path / "locale/empty.po", {"cat": ""})
    catalogue(tmp_path / "locale/.old/fr.po", {"old": "vieux"})
    write(tmp_path / "locale/more.txt", ["a cat\tun chat", "a dog\tun chien"])
    (tmp_path / "locale/app/fr.mo").write_bytes(b"\xde\x12\x04\x95\0\0")
    (tmp_path / "locale/guide.pdf").write_bytes(b"%PDF-1.4")
    db = Database(tmp_path / "locale/db")
    result = run("load", db.path, tmp_path / "locale")
    assert "left out 1 file" in result.stderr and "empty.po: no lines" in result.stderr
    assert targets(db) == [*MEMORY.values(), "un chat", "un chien"]
    (tmp_path / "locale/more.txt").unlink()
    assert db.load(tmp_path / "locale") == 0 and db.info()["pairs"] == 6
    assert db.load(tmp_path / "locale", replace=True) == 0 and db.info()["pairs"] == 4
    assert run("unload", db.path, "locale/app", cwd=tmp_path).returncode == 0
    assert db.info()["corpora"] == []


def test_two_files_of_pairs_are_two_corpora_and_two_columns_are_one(db, tmp_path):
    assert (
        db.load(catalogue(tmp_path / "a.po", {"a": "x"}), catalogue(tmp_path / "b.po", {"b": "y"}))
        == 2
    )
    assert (
        db.load(
            table(tmp_path / "c.tsv", toy_pairs(1, 3)), table(tmp_path / "d.tsv", toy_pairs(2, 3))
        )
        == 6
    )
    assert (
        db.load(
            write(tmp_path / "f.csv", ["un chat", "oui"]),
            write(tmp_path / "e.csv", ["a cat", "yes"]),
        )
        == 2
    )
    assert targets(db)[-2:] == ["a cat", "yes"]


def test_parallel_files_are_paired_by_the_languages_in_their_names(db, tmp_path):
    names = [f"{part}.en-fr.{language}" for part in ("dev", "train") for language in ("en", "fr")]
    files = [write(tmp_path / name, [name]) for name in names]
    with refusal("give --source fr --target en"):
        db.load(files)
    assert db.load(files, source_column="fr", target_column="en") == 2 and targets(db) == names[::2]


def test_one_bad_file_among_many_loads_none(db, tmp_path):
    good = [table(tmp_path / f"{k}.tsv", toy_pairs(k, 3)) for k in range(2)]
    (tmp_path / "bad.tsv").write_bytes(b"un chat\ta cat\ncaf\xe9\tx\n")
    result = run("load", db.path, *good, tmp_path / "bad.tsv")
    assert result.returncode == 1 and "bad.tsv, line 2" in result.stderr and not db.path.exists()


def test_a_project_s_source_code_is_passed_over_though_named_by_language(db, tmp_path, caplog):
    project = tmp_path / "project"
    project.mkdir()
    for language, word in (("en", "cat"), ("fr", "chat")):
        write(project / f"{language}.js", [f"var word = '{word}';"])
        write(project / f"words.{language}", [word])
    assert db.load(project, languages="en,fr") == 1
    assert "en.js" in caplog.text
