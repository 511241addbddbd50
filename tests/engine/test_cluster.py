"""--cluster gives what one machine gives, whatever becomes of its parts."""

import logging
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from smtdb import Database
from smtdb._cluster import coordinator
from smtdb._corpus import stored
from smtdb._decoding import session
from smtdb._formats import pairs
from smtdb._jobs.check import running
from smtdb._store import budget
from tests.engine.clusters import scheduler, until
from tests.support import (
    COMMAND,
    ROOT,
    cut_small,
    demo_sides,
    links_of,
    refusal,
    run,
    sides,
    toy_pairs,
    write,
)

TEXT = sides(toy_pairs(5, count=1500, words=25, longest=8))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with scheduler(tmp_path_factory.mktemp("cluster") / "dask", 2) as dask:
        yield dask


@pytest.fixture
def shared(tmp_path):
    (tmp_path / "shared").mkdir()
    return tmp_path / "shared"


def test_bulk_jobs_give_what_one_machine_gives(cluster, phrased, shared, monkeypatch, caplog):
    monkeypatch.setattr(stored, "_BATCH_BYTES", 3000)
    monkeypatch.setattr(running, "BATCH", 3000)
    monkeypatch.setattr(session, "_LINES_IN_A_TASK", 10)
    source, target = ([*side, *side[:50], "a " * 2001] for side in demo_sides())
    terms = {"glossary": ["chat\tMaine Coon"], "protect": ["chien"]}
    with Database(phrased.path, temp_dir=shared, cluster=cluster.address) as db:
        for job in (
            lambda db: db.align(source, target, with_words=True),
            lambda db: db.score(),
            lambda db: db.filter(source, target),
            lambda db: db.check(source, target, glossary=[("chat", "tomcat")]),
            lambda db: db.nbest(source[:40], 2, **terms),
        ):
            assert list(job(db)) == list(job(phrased))
    assert caplog.text.count(f"line {len(source)} is not aligned") == 2
    assert not list(shared.iterdir())


def test_loading_gives_one_database_whoever_cuts_the_text(cluster, tmp_path, shared, monkeypatch):
    monkeypatch.setattr(pairs.batched, "__defaults__", (2000,))
    monkeypatch.setattr(budget, "_CACHE_SHARE", 3e-5)  # The caches start afresh several times.
    source, target = demo_sides()
    target = [f"{line} <b>删除用户{len(line)}</b>" for line in target]
    ways = [{"threads": 1}, {"threads": 2}, {"cluster": cluster.client, "temp_dir": shared}]
    found = []
    for number, how in enumerate(ways):
        with Database(tmp_path / str(number), **how) as db:
            db.load(source, target)
            tables = ("sentence", "word", "paired_word", "spelling")
            found.append([list(db.sql(f"from coded.{table}")) for table in tables])
    assert found[0] == found[1] == found[2]
    ((tokens,),) = db.sql("select sum(count) from vocabulary where side = 'source'")
    assert tokens == sum(map(len, db.tokenize(source)))


def test_the_commands_take_the_flag(cluster, phrased, shared):
    for command in (["align"], ["filter"], ["decode"]):
        how = "--cluster", cluster.address, "--temp-dir", shared
        ours, local = (run(*command, phrased.path, *x, stdin="Le chat dort.") for x in (how, ()))
        assert ours.stdout == local.stdout != "" and "has 2 workers" in ours.stderr


def test_a_bulk_job_resumes_unless_the_model_has_changed(
    cluster, phrased, shared, monkeypatch, caplog
):
    monkeypatch.setattr(stored, "_BATCH_BYTES", 3000)
    db = Database(shutil.copy(phrased.path, shared.parent), temp_dir=shared, cluster=cluster.client)
    caplog.set_level(logging.INFO, "smtdb")
    for has_changed in (True, False):
        next(db.align())
        until(lambda: not cluster.is_busy())
        if has_changed:
            db.train(model="hmm", iterations=1)
        assert links_of(db) == links_of(Database(db.path))
        assert ("of the batches had been done" in caplog.text) != has_changed
    db.close()
    assert not list(shared.iterdir())


def test_workers_may_die_and_join_mid_pass(tmp_path, shared, monkeypatch, caplog):
    cut_small(monkeypatch.setattr)
    monkeypatch.setattr(coordinator, "_SECONDS_BETWEEN_LOOKS", 0.1)
    local = Database(tmp_path / "local")
    local.train(*TEXT, model="hmm", iterations=1)
    with scheduler(tmp_path / "dask", 1) as dask, ThreadPoolExecutor(1) as pool:
        db = Database(tmp_path / "db", temp_dir=shared, cluster=dask.client)
        training = pool.submit(db.train, *TEXT, model="hmm", iterations=1)
        until(lambda: any(shared.glob("*/hmm*/*-counts.parquet")) or training.done())
        dask.kill_worker()
        until(lambda: "Waiting for some to join" in caplog.text or training.done())
        assert not training.done()
        dask.add_workers(2)
        training.result()
        assert links_of(db) == links_of(local)


def test_a_lost_scheduler_or_coordinator_resumes(cluster, tmp_path, shared):
    files = [write(tmp_path / f"text.{k}", side) for k, side in enumerate(TEXT)]
    train = [
        "train",
        tmp_path / "db",
        *files,
        "--model",
        "hmm",
        "--iterations=6",
        "--temp-dir",
        shared,
    ]

    def cut_off(address, line, kill):
        with subprocess.Popen(
            [*COMMAND, *train, "--cluster", address], stderr=-1, text=True
        ) as dask:
            next(x for x in dask.stderr if line in x)
            kill(dask)
            return dask.stderr.read()

    with scheduler(tmp_path / "dask", 1) as doomed:
        said = cut_off(doomed.address, "step 2", lambda _: doomed.scheduler.kill())
    assert "the scheduler has gone" in said and "Traceback" not in said
    cut_off(cluster.address, "iteration 1", subprocess.Popen.kill)
    assert "resuming after iteration" in run(*train, "--cluster", cluster.address).stderr
    Database(tmp_path / "local").train(*files, model="hmm", iterations=6)
    assert links_of(Database(tmp_path / "db")) == links_of(Database(tmp_path / "local"))
    assert not list(shared.iterdir())


def test_what_would_fail_is_refused_before_any_work(tmp_path, shared, monkeypatch):
    def refused(message, cluster, folder=shared):
        with refusal(message):
            Database(tmp_path / "db", temp_dir=folder, cluster=cluster).train(*TEXT)
        assert not (tmp_path / "db").exists()

    monkeypatch.setattr(coordinator, "_SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        refused("no Dask scheduler answers", address)
        refused("needs --temp-dir", address, None)
    assert not logging.getLogger("distributed.client").isEnabledFor(logging.ERROR)
    other = tmp_path / "other"
    for part in ("smtdb", "sql"):
        shutil.copytree(ROOT / part, other / part, ignore=shutil.ignore_patterns("__pycache__"))
    write(other / "sql/model1/more.sql", ["-- model1/more: Of another release.", "select 1;"])
    with scheduler(tmp_path / "dask", 0) as dask:
        for message, how in (
            ("it has smtdb .* but this is smtdb", {"environment": {"PYTHONPATH": str(other)}}),
            ("--memory-limit 683MB", {"memory": "600MB"}),
        ):
            dask.add_workers(1, **how)
            refused(message, dask.client)
            dask.kill_worker()
        dask.add_workers(1)
        dask.client.run(lambda: setattr(__import__("os"), "access", lambda *_: False))
        refused("cannot read and write in .*shared", dask.client)
