"""Training that is killed, interrupted or starved of disk ends with an undisturbed run's model."""

import random
import resource
import shutil
import signal
import subprocess
import time
from types import SimpleNamespace

import pytest

from smtdb import Database, SmtError
from tests.support import COMMAND, refusal, run, sides, toy_pairs, write


def contents(path):
    db = Database(path)
    tables = [list(db.sql(f"from {view} order by all")) for view in ("t", "q", "ngrams", "phrases")]
    log = "select model, direction, iteration, log_likelihood from training_log order by all"
    return [*tables, list(db.sql(log)), list(map(str, db.align()))]


@pytest.fixture(scope="module", params=["ibm2", "phrase"])
def job(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    source, target = sides(toy_pairs(1, count=1500, words=200, longest=12))
    arguments = [write(folder / "f", source), write(folder / "e", target), "--model", request.param]
    Database(folder / "compiled").train(source[:9], target[:9], model=request.param)
    began = time.monotonic()
    assert run("train", folder / "db", *arguments, "--threads", "1").returncode == 0
    seconds = time.monotonic() - began
    return SimpleNamespace(arguments=arguments, seconds=seconds, model=contents(folder / "db"))


def start(path, job):
    command = [*COMMAND, "train", path, *job.arguments]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


def finish(path, job):
    result = run("train", path, *job.arguments, "--memory", "512MB")
    assert result.returncode == 0, result.stderr
    assert contents(path) == job.model
    assert list(path.parent.iterdir()) == [path]
    return result.stderr


@pytest.mark.parametrize("job", ["ibm2", "phrase", "diagonal"], indirect=True)
def test_kills_at_random_points_lose_nothing(job, tmp_path):
    rng = random.Random(1)
    for _ in range(6):
        with start(tmp_path / "db", job) as trainer:
            time.sleep(rng.uniform(0.15, 0.5) * job.seconds)
            trainer.kill()
        if (tmp_path / "db").exists():
            assert Database(tmp_path / "db").info()["pairs"] == 1500
    finish(tmp_path / "db", job)


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_resumes_after_the_last_finished_iteration(job, tmp_path, blow):
    with start(tmp_path / "db", job) as trainer:
        done = next(line for line in trainer.stderr if " iteration 1:" in line).split(":")[0]
        trainer.send_signal(blow)
        assert "Traceback" not in trainer.stderr.read()
    assert trainer.returncode != 0
    assert f"{done}:" not in finish(tmp_path / "db", job)


def test_others_can_read_during_training_but_not_write(job, tmp_path):
    with start(tmp_path / "db", job) as trainer:
        next(line for line in trainer.stderr if " iteration 1:" in line)
        trainer.send_signal(signal.SIGSTOP)
        try:
            assert list(Database(tmp_path / "db").sql("select count(*) from sentences")) == [
                (1500,)
            ]
            with pytest.raises(SmtError, match="another smtdb command is changing"):
                Database(tmp_path / "db").build_lm()
        finally:
            trainer.kill()
    shutil.rmtree(tmp_path / "db.scratch")  # Losing it costs only time.
    finish(tmp_path / "db", job)


def test_a_full_disk_loses_nothing(job, tmp_path):
    """A limit on the size of files fails writes part-way, as a full disk does."""
    limit = 20_000
    failures = 0
    while True:
        result = run(
            "train",
            tmp_path / "db",
            *job.arguments,
            preexec_fn=lambda n=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (n, n)),
        )
        if result.returncode == 0:
            break
        assert "error: the disk is full" in result.stderr and "Traceback" not in result.stderr
        limit = max(limit * 2, 1_000_000)
        failures = failures + 1
    assert failures >= 2
    finish(tmp_path / "db", job)


def test_too_little_disk_is_refused_before_training(db, monkeypatch):
    db.load(*sides(toy_pairs(1)))
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=100))
    with refusal("training needs about (?s:.*)--temp-dir"):
        db.train()
