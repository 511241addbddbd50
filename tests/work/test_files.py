"""The user's files: who may read them, who else has them open, and what a failure leaves."""

import errno
import os
import signal
import subprocess
import sys
import time

import duckdb
import pytest

from smtdb import Database, SmtError
from smtdb._em.run import Run
from smtdb._store import folders
from tests.support import COMMAND, run, sides, t_of, toy_pairs, write

TEXT = sides(toy_pairs(1))


def refused(result, message):
    lines = result.stderr.splitlines()
    return (
        result.returncode == 1
        and lines[0].startswith("error: ")
        and message in lines[0]
        and len(lines) <= 2
    )


def client(path, query):
    code = "import duckdb, sys; duckdb.connect(sys.argv[1]).execute(sys.argv[2]).close()"
    return subprocess.run([sys.executable, "-c", code, path, query], capture_output=True, text=True)


def test_a_command_copies_the_file_once(db, monkeypatch):
    copies = []
    clone = folders.clone
    monkeypatch.setattr(folders, "clone", lambda *paths: (copies.append(paths), clone(*paths)))
    db.train(*TEXT)
    db.train(["f1"], ["e1"], direction="both")
    db.train()
    assert len(copies) == 2


@pytest.mark.parametrize("place", ["file", "folder"])
def test_a_read_only_database_is_refused_at_once(db, tmp_path, place):
    db.load(*TEXT)
    (db.path if place == "file" else tmp_path).chmod(0o555)
    assert refused(run("train", db.path), "is read-only") and db.info()["pairs"] == 30
    if place == "folder":
        assert refused(run("export", db.path, "vocabulary", tmp_path / "v.parquet"), "is read-only")
    tmp_path.chmod(0o755)


def test_a_file_error_keeps_the_finished_work(db, monkeypatch, caplog):
    each = Run.each

    def fail_in_model_2(run, label, *arguments, **more):
        if (run._job.record.name, label) == ("ibm2", "iteration 3"):
            run.store.execute("copy (select 1) to '/no such folder/file'")
        return each(run, label, *arguments, **more)

    with monkeypatch.context() as patch, pytest.raises(SmtError, match="Finished work is kept"):
        patch.setattr(Run, "each", fail_in_model_2)
        db.train(*TEXT)
    assert t_of(db, "ibm1")
    with caplog.at_level("INFO", "smtdb"):
        db.train()
    assert "ibm2: resuming after iteration 2" in caplog.text


@pytest.mark.parametrize("share", [0.001, 0.5, 0.95])
def test_a_database_that_was_cut_short_gets_one_message_from_every_command(demo, tmp_path, share):
    whole = demo.path.read_bytes()
    path = tmp_path / "db"
    path.write_bytes(part := whole[: int(len(whole) * share)])
    db = Database(path)
    for call in (db.info, db.train, db.build_lm, db.align, db.weights, lambda: db.sql("select 1")):
        with pytest.raises(SmtError, match="cannot be read(?s:.*)Restore it"):
            call()
    assert refused(run("decode", path, stdin="chat\n"), "cannot be read")
    assert path.read_bytes() == part and list(tmp_path.iterdir()) == [path]


def test_damage_within_a_database_gets_one_message(demo, tmp_path):
    damaged = bytearray(demo.path.read_bytes())
    damaged[300_000::1000] = bytes(len(damaged[300_000::1000]))
    (tmp_path / "db").write_bytes(damaged)
    assert refused(run("decode", tmp_path / "db", "-q", stdin="chat\n"), "be read")


def test_a_client_cannot_write_while_a_command_does(db):
    db.load(*TEXT)

    def lines():
        assert "lock" in client(db.path, "create table notes as select 1").stderr
        yield "f1 e1 0.9"

    db.import_file("lexicon", lines())
    assert client(db.path, "create table notes as select 1").returncode == 0
    with duckdb.connect(db.path), pytest.raises(SmtError, match="open for writing"):
        db.train()


def test_a_file_that_changed_all_the_same_is_not_overwritten(db, tmp_path):
    db.load(*TEXT)
    Database(tmp_path / "other").load(["a"], ["x"])

    def lines():
        os.replace(tmp_path / "other", db.path)
        yield "f1 e1 0.9"

    with pytest.raises(SmtError, match="another program changed"):
        db.import_file("lexicon", lines())
    assert db.info()["pairs"] == 1


def test_work_is_kept_if_the_file_cannot_be_replaced(db, tmp_path, monkeypatch):
    """As on Windows, while a reader has it open."""
    db.load(*TEXT)
    replace = os.replace

    def refuse(new, path):
        if path == db.path:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(new, path)

    with monkeypatch.context() as patch, pytest.raises(SmtError, match="The work is kept"):
        patch.setattr(os, "replace", refuse)
        db.train(model="ibm1")
    db.build_lm()
    assert t_of(db, "ibm1") and list(tmp_path.iterdir()) == [db.path]


def test_a_user_s_own_tables_survive_compaction(db):
    db.train(*sides(toy_pairs(1, 1500, 900, 12)), model="ibm1", iterations=4, keep_iterations=True)
    query = "create table tree (id int primary key, up int references tree (id));"
    query += "insert into tree values (1, null)"
    assert client(db.path, f"{query}; insert into tree values (2, 1)").returncode == 0
    db.train(model="ibm1", iterations=1, keep_iterations=False)
    assert list(db.sql("from tree")) == [(1, None), (2, 1)]


def test_modes_and_owners_are_kept(db, tmp_path, monkeypatch):
    db.load(*TEXT)
    owner = (1234, 5678) if os.getuid() == 0 else (os.getuid(), os.getgid())
    files = [db.path, write(tmp_path / "v.csv", []), write(tmp_path / "v.parquet", [])]
    for path in files:
        path.chmod(0o600)
        os.chown(path, *owner)
    modes = set()
    finish_pass = Run.finish_pass

    def look(run, **found):
        modes.update(path.stat().st_mode & 0o77 for path in tmp_path.glob("*.scratch/*/*.parquet"))
        modes.update(path.stat().st_mode & 0o77 for path in tmp_path.glob("*.duckdb.[sd]*"))
        finish_pass(run, **found)

    monkeypatch.setattr(Run, "finish_pass", look)
    db.train()
    for path in files[1:]:
        db.export("vocabulary", path)
    assert modes == {0} and all(path.stat().st_size for path in files)
    assert {(s.st_mode & 0o777, s.st_uid, s.st_gid) for s in map(os.stat, files)} == {
        (0o600, *owner)
    }


@pytest.mark.parametrize("odd", ["a?b", "a\\b", os.fsdecode(b"a\xffb"), "it's *[a]"])
def test_an_odd_path_works_or_gets_one_line(db, tmp_path, odd):
    (tmp_path / odd).mkdir()
    db.load(write(tmp_path / odd / f"{odd}.f", TEXT[0]), write(tmp_path / odd / "e", TEXT[1]))
    db.export("sentences", tmp_path / odd / f"{odd}.parquet")
    assert Database(tmp_path / "again").load(tmp_path / odd / f"{odd}.parquet") == 30
    for path, scratch in ((f"{odd}.db", "."), (f"{odd}/db", "."), ("plain.db", odd)):
        try:
            other = Database(tmp_path / path, temp_dir=tmp_path / scratch)
            other.train(*TEXT, model="ibm1", iterations=1)
            assert t_of(other, "ibm1")
        except SmtError as error:
            assert str(error).endswith("Rename or move it.") and "it's" not in odd


@pytest.mark.parametrize("unbuffered", ["1", ""])
@pytest.mark.parametrize("command", ["align", "info"])
def test_output_that_cannot_be_written_is_an_error(demo, command, unbuffered):
    with open("/dev/full", "w") as full:
        environment = {**os.environ, "PYTHONUNBUFFERED": unbuffered}
        streams = {"stdout": full, "stderr": subprocess.PIPE, "text": True}
        result = subprocess.run([*COMMAND, command, demo.path, "-q"], env=environment, **streams)
    assert refused(result, "") and ("space" in result.stderr)


@pytest.mark.parametrize("blow", [signal.SIGTERM, signal.SIGKILL])
def test_an_export_that_is_ended_leaves_nothing_behind(db, tmp_path, blow):
    db.load(*TEXT)
    assert client(db.path, "create view endless as from range(1000000000000)").returncode == 0
    (tmp_path / "out").mkdir()
    options = [tmp_path / "out/file.csv", "--temp-dir", tmp_path / "out"]
    with subprocess.Popen([*COMMAND, "export", db.path, "endless", *options]) as exporter:
        while not list(tmp_path.glob("out/*/*")) and exporter.poll() is None:
            time.sleep(0.05)
        exporter.send_signal(blow)
    if blow == signal.SIGTERM:
        assert exporter.returncode == 143 and list(tmp_path.glob("out/*")) == []
    assert run("export", db.path, "vocabulary", *options).returncode == 0
    assert list(tmp_path.glob("out/*")) == [tmp_path / "out/file.csv"]
