"""A run of the benchmarks carries on where it stopped."""

import os
import signal
import sys

import pytest

from tests.benchmarks import harness


def steady(lab):
    with (lab.data / "runs").open("a") as file:
        file.write("steady ")
    yield ["Steady"]


def shaky(lab):
    yield ["Shaky"]
    yield [(lab.data / "figure").read_text()]


def interrupting(lab):
    os.kill(os.getppid(), signal.SIGINT)
    yield ["Interrupting"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr(harness, "ROOT", tmp_path)
    monkeypatch.setattr(sys, "argv", ["bench", str(tmp_path)])


def test_no_table_begins_after_an_interruption(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        harness.main(interrupting, steady)
    assert not (tmp_path / "runs").exists()


def test_a_finished_table_is_not_made_again_until_all_are(tmp_path):
    (tmp_path / "docs").mkdir()
    page = tmp_path / "docs/page.md"
    page.write_text("<!-- table: shaky -->\n")
    with pytest.raises(SystemExit, match="failed: shaky"):
        harness.main(steady, shaky)
    (tmp_path / "figure").write_text("42")
    harness.main(steady, shaky)
    assert (tmp_path / "runs").read_text() == "steady " and "| 42 |" in page.read_text()
    harness.main(steady, shaky)
    assert (tmp_path / "runs").read_text() == "steady steady "
