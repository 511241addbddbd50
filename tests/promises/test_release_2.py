"""The release with format 2: its manual's program, and a localiser's database with its inbox."""

import json
import lzma
import re
import shutil
import subprocess
import sys

import pytest

from smtdb import Database
from smtdb._store.migrations import FORMAT_VERSION
from tests.promises import release_2
from tests.promises.test_promises import HERE, differences

RECORDED = json.loads(lzma.decompress((HERE / "release-2.json.xz").read_bytes()))


# It gave saved links, and gave up those that were taken back, only after the next training.
LINKS_AT_ONCE = [
    "/align/9: [[0, 0], [1, 1]] became [[0, 0], [1, 1], [2, 2]]",
    "/align/25: [[0, 0], [1, 1], [2, 2]] became [[0, 0], [1, 1]]",
]
CHANGED = [
    *map(re.escape, LINKS_AT_ONCE),
    r"!project .*mange\. O.* became .*mange O",  # It gave a word's label to its full stop too.
    r"!filter .* became .*Bonne nuit",  # It dropped a good pair, whose words it did not know.
]


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "work.duckdb"
    path.write_bytes(lzma.decompress((HERE / "work-2.duckdb.xz").read_bytes()))
    shutil.copy(HERE / "work-2.inbox", tmp_path / "work.duckdb.inbox")
    release_2.write_files()
    return Database(path)


def test_a_program_for_release_2_gives_what_it_gave_then(tmp_path):
    command = [sys.executable, HERE / "release_2.py", tmp_path]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    found = json.loads(result.stdout)
    # The manual gave no order for a page's results, and that release rewrote XLIFF's root tag.
    found["python"]["help.html"].reverse()
    assert found["python"]["fr-new.xlf"][0] == release_2.XLIFF.splitlines()[0]
    found["python"]["fr-new.xlf"][0] = RECORDED["python"]["fr-new.xlf"][0]
    changes = list(differences(RECORDED, found))
    assert len(changes) == len(CHANGED), changes
    assert all(re.search(*pair) for pair in zip(CHANGED, changes, strict=True)), changes


def test_its_database_and_inbox_are_read_whole_without_being_rewritten(work):
    before = work.path.read_bytes()
    assert list(differences(RECORDED["python"]["read"], release_2.reading(work))) == LINKS_AT_ONCE
    assert work.path.read_bytes() == before


def test_its_inbox_is_taken_in_once_and_nothing_else_changes(work):
    gold = list(work.gold())
    answers = [one.target for one in work.translate(release_2.QUESTIONS[:5])]
    work.load()
    info = work.info()
    assert (info["format"], info["waiting_corrections"]) == (FORMAT_VERSION, 0)
    assert info["pairs"] == RECORDED["python"]["read"]["info"][0]  # One pair replaces another.
    assert sorted(work.gold()) == sorted(gold)
    assert [one.target for one in work.translate(release_2.QUESTIONS[:5])] == answers


def test_its_files_count_as_loaded_and_its_models_as_up_to_date(work):
    work.path.with_name("work.duckdb.inbox").unlink()
    before = work.path.read_bytes()
    assert work.load("locale") == work.load("pairs.tsv") == 0
    work.train(model="phrase")
    assert work.path.read_bytes() == before
