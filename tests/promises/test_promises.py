"""Programs written against a release keep working, and its databases keep opening."""

import json
import lzma
import re
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from smtdb import Database, SmtError
from smtdb._models import hmm
from smtdb._models.ibm345.training import Fertility
from smtdb._store import migrations, steps
from smtdb._store.migrations import FORMAT_VERSION
from tests.promises import release_1
from tests.support import contents, links_of, write

HERE = Path(__file__).parent
RECORDED = json.loads(lzma.decompress((HERE / "release-1.json.xz").read_bytes()))
NUMBER = re.compile(r"(-?\d+\.\d+(?:e-?\d+)?)")
# Where release 1 was wrong: it lower-cased chrF, and gave a capital that the source did not have.
CORRECTED = [r"!evaluate .*case:lc.* became .*case:mixed", r"!explain .*'Cat' became 'cat'"]
# And its word decoders offered "white" where nothing in the source could bring it.
WITHOUT_A_REASON = ("/decode diagonal/0", "/decode diagonal/1", "/python/explain/runners_up")


def unpacked(folder, version):
    path = folder / f"format-{version}.duckdb"
    path.write_bytes(lzma.decompress((HERE / f"{path.name}.xz").read_bytes()))
    return Database(path)


def differences(old, new, where=""):
    """A dictionary may gain keys, a number may round differently, and so may a private hash or the
    version of the format or of a new database's tokeniser change. Nothing else may."""
    if where.endswith(("info/format", "text/version", "/dictionary", "/parent", *WITHOUT_A_REASON)):
        return
    if isinstance(old, str) and isinstance(new, str) and old.startswith('{"'):
        old = json.loads(old)
        new = json.loads(new)
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "missing"), f"{where}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for k, (one, other) in enumerate(zip(old, new, strict=True)):
            yield from differences(one, other, f"{where}/{k}")
    elif isinstance(old, str) and isinstance(new, str) and NUMBER.search(old) and old != new:
        parts = (
            [float(x) if k % 2 else x for k, x in enumerate(NUMBER.split(s))] for s in (old, new)
        )
        yield from differences(*parts, where)
    elif new != (pytest.approx(old, rel=1e-3, abs=2e-4) if isinstance(old, float) else old):
        yield f"{where}: {old!r:.200} became {new!r:.200}"


def test_a_program_for_release_1_gives_what_it_gave_then(tmp_path):
    command = [sys.executable, HERE / "release_1.py", tmp_path]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    now = json.loads(result.stdout)
    assert now["python"]["read"]["decode diagonal"][0][0]["text"] == release_1.NEW_ENGLISH[0]
    found = list(differences(RECORDED, now))
    assert len(found) == len(CORRECTED), found[:20]
    assert all(re.search(*pair) for pair in zip(CORRECTED, found, strict=True)), found


FORMATS = range(1, FORMAT_VERSION + 1)


def faults_in(db):
    """Every format's file was made by the same program, so all must read as release 1's did."""
    return list(differences(RECORDED["python"]["read"], release_1.reading(db)))[:20]


@pytest.mark.parametrize("version", FORMATS)
def test_a_file_is_read_whole_without_being_rewritten(tmp_path, version):
    db = unpacked(tmp_path, version)
    before = db.path.read_bytes()
    assert faults_in(db) == [] and db.info()["format"] == version
    for model in ("ibm5", "phrase", "bayes", "diagonal", "ibm2"):
        db.train(model=model)  # All are up to date.
    assert db.path.read_bytes() == before and list(tmp_path.iterdir()) == [db.path]


def test_writing_migrates_a_file_and_changes_nothing_that_it_held(tmp_path):
    db = unpacked(tmp_path, 1)
    before = contents(db)
    db.set_weights({"lm": 0.9})
    assert db.info()["format"] == FORMAT_VERSION and faults_in(db) == [] and contents(db) == before
    with duckdb.connect(db.path, read_only=True) as plain:
        assert plain.execute("select count(*) > 0 from constants").fetchall() == [(True,)]


def test_an_old_file_trains_on_as_a_new_one_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = unpacked(tmp_path, 1)
    new = release_1.every_model("new.duckdb")
    kept = set(contents(old)["constants"]) - set(contents(new)["constants"])
    assert {row[2:] for row in kept} == {("han_prefix_length", "4")}  # As it was trained.
    found = []
    for db in (old, new):
        db.train(model="ibm5", iterations={"ibm5": 3})
        db.train(iterations={"ibm2": 3})
        found.append([pair.forward for model in ("ibm5", "ibm2") for pair in db.score(model=model)])
    write(tmp_path / "pairs.tsv", map("\t".join, release_1.PAIRS[1:]))
    for db, scores in zip((old, new), found, strict=True):
        db.train("pairs.tsv", model="hmm")  # The file is known, and the dictionary is kept.
        scores += [pair.forward for pair in db.score()]
        assert db.info()["pairs"] == len(release_1.PAIRS) - 1
    assert found[0] == pytest.approx(found[1], rel=1e-4)


def test_new_migrated_and_frozen_files_have_the_same_tables(tmp_path, db):
    """If this fails, sql/schema has changed: add a migration, and a file of the new format."""
    query = """select schema_name, table_name, column_name, data_type from duckdb_columns()
        where database_name = 'model' order by schema_name, table_name, column_index"""
    db.load(["a"], ["x"])
    for version in FORMATS:
        other = unpacked(tmp_path, version)
        other.load(["a"], ["x"])
        assert list(other.sql(query)) == list(db.sql(query))


def test_a_model_keeps_its_constants_when_the_release_s_change(tmp_path, monkeypatch):
    old = unpacked(tmp_path, 1)
    changes = {
        "p_null": 0.3,
        "prefix_length": 2,
        "longest_jump": 3,
        "frequent_words": 4,
        "hash_factor": 7,
    }
    for name, value in changes.items():
        monkeypatch.setitem(hmm.CONSTANTS, name, value)
    for name, value in {"p1": 0.4, "reach": 5, "classes": 4, "most_fertility": 3}.items():
        monkeypatch.setitem(Fertility.CONSTANTS, name, value)
    new = Database(tmp_path / "new")
    new.train(release_1.FRENCH, release_1.ENGLISH, model="ibm4")
    links = links_of(new, "hmm"), links_of(new, "ibm4")
    assert faults_in(old) == []
    monkeypatch.undo()
    assert (links_of(Database(new.path), "hmm"), links_of(Database(new.path), "ibm4")) == links
    limits = (
        "select (select max(jump) from jumps), max(distance), max(generated_class) from distortion"
    )
    assert list(new.sql(limits)) == [(3, 5, 3)]


def test_views_follow_the_release_without_a_new_format(db, monkeypatch):
    db.load(["a"], ["x"])
    views = steps.find("schema/views")
    later = views._replace(text=views.text + "create view answer as select 42;")
    monkeypatch.setitem(steps.steps_in("schema"), "schema/views", later)
    monkeypatch.setattr(steps, "read_again", lambda: None)
    assert list(db.sql("from answer")) == [(42,)]
    db.load(["b"], ["y"])
    with duckdb.connect(db.path, read_only=True) as plain:
        assert plain.execute("from answer").fetchall() == [(42,)]
    assert migrations.version_of(db._handle.reader()) == FORMAT_VERSION


def test_a_user_s_own_tables_and_views_are_kept_even_under_a_new_view_s_name(tmp_path):
    db = unpacked(tmp_path, 1)
    with duckdb.connect(db.path) as plain:
        plain.execute("""create table Q_history as select 1; create view constants as select 2;
            create schema mine; create view mine."a "" b" as select count(*) from t;
            create table gone as select 1; create view broken as from gone; drop table gone""")
        expected = plain.execute(query := 'from q_history, constants, mine."a "" b"').fetchall()
    for _ in ("as it is", "migrated"):
        assert list(db.sql(query)) == expected
        db.load(["a"], ["x"])


def test_a_file_that_duckdb_rebuilt_in_its_newest_storage_version_can_be_written(tmp_path):
    with duckdb.connect(tmp_path / "rebuilt") as plain:
        plain.execute(
            f"attach '{unpacked(tmp_path, 1).path}' as old; copy from database old to rebuilt"
        )
    assert Database(tmp_path / "rebuilt").load(["a"], ["x"]) == 1


def test_a_newer_format_is_refused(db):
    db.load(["a"], ["x"])
    with duckdb.connect(db.path) as connection:
        connection.execute("update coded.setting set value = '999' where name = 'format_version'")
    for attempt in (db.info, db.train):
        with pytest.raises(SmtError, match="has format 999(?s:.*)Upgrade smtdb"):
            attempt()


def test_release_1_s_file_does_the_later_jobs(tmp_path):
    db = unpacked(tmp_path, 1)
    (french, english) = release_1.PAIRS[0]
    first, rest = french.split(" ", 1)
    (found,) = db.project([f"<b>{first}</b> {rest}"], [english])
    assert found.text == f"<b>{english.replace(' ', '</b> ', 1)}"
    assert [verdict.reasons for verdict in db.filter([french] * 2, [english, french])] == [
        (),
        ("copy",),
    ]
    db.export("dictionary", tmp_path / "terms")
    assert "\nchat\tcat\t" in (tmp_path / "terms").read_text()
    db.train(model="hmm", gold=["0-1 1-0"])
    assert links_of(db)[0] == "0-1 1-0"
