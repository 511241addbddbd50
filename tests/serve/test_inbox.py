"""Corrections that are saved beside the database, and taken in later."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from smtdb import Database, SmtError
from smtdb._corrections.inbox import Inbox
from smtdb._store.workspace import writing
from tests.support import write


@pytest.fixture
def writable(phrased, tmp_path):
    return Database(shutil.copy(phrased.path, tmp_path / "own"))


def test_a_saved_pair_is_used_at_once_by_all_and_is_older_than_the_next_load(writable):
    before = writable.path.read_bytes()
    text = "Le chat\ndort ici. "
    writable.remember(text, "first")
    with writing(
        writable.path, writable._handle.budget
    ):  # Even while another command changes the file.
        writable.remember(text, "The cat\nnaps. ")
    assert writable.path.read_bytes() == before and writable.info()["waiting_corrections"] == 4
    for _ in ("waiting", "taken in"):
        (found,) = Database(writable.path).translate([text])
        assert (found.target, found.match) == ("The cat\nnaps. ", "exact")
        writable.load(languages="fr,en")
    writable.remember(text, "second")
    assert writable.translate([text])[0].target == "second"
    writable.forget("Le chat")
    writable.load(["Le chat dort ici."], ["third"])
    assert writable.translate([text])[0].target == "third "
    assert [x["lines"] for x in writable.info()["corpora"][1:]] == [2, 1]
    assert list(writable.path.parent.iterdir()) == [writable.path]


def test_a_kill_neither_loses_nor_repeats_a_correction(writable, monkeypatch):
    pairs = writable.info()["pairs"]
    writable.remember("un", "one")
    with writable._handle.inbox.path.open("a") as file:
        file.write('{"id": "cut off')
    writable.remember("deux", "two")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Inbox, "trim", lambda *_: 1 / 0)
        writable.load()
    writable.remember("trois", "three")
    writable.load()
    added = writable.sql("select target from sentences where line > ? order by line", [pairs])
    assert list(added) == [("one",), ("two",), ("three",)]


def test_savers_and_a_loader_at_once_lose_nothing(writable):
    def save(k):
        with Database(writable.path) as db:
            for n in range(30):
                db.remember(f"mot {k} {n}", "word")

    with ThreadPoolExecutor(2) as pool:
        saving = [pool.submit(save, k) for k in range(2)]
        while not all(x.done() for x in saving):
            writable.load(languages="fr,en")
    writable.load(languages="fr,en")
    assert list(writable.sql("select count(*) from sentences where target = 'word'")) == [(60,)]


def test_gold_is_added_changed_and_removed_one_pair_at_a_time(writable, tmp_path):
    writable.train(
        model="hmm", gold=write(tmp_path / "g", ["a b\tx y\t0-0", "c\tz\t0-0", "d\tw\t0-0"])
    )
    writable.save_gold("a  b", "x y", "1?0 0-1")
    writable.save_gold("c", "z", None)
    expected = [("d", "w", "0-0"), ("a b", "x y", "0-1 1?0")]
    assert list(writable.gold()) == expected
    writable.train(model="hmm")
    assert (
        list(writable.sql("select source, target, links from gold"))
        == list(writable.gold())
        == expected
    )
    for source, target, _ in expected:
        writable.save_gold(source, target, None)
    writable.train(model="hmm")
    assert not list(writable.gold()) and writable.info()["models"][0]["settings"]["gold"] is None


def test_bad_corrections_and_a_damaged_or_orphaned_inbox_get_messages(writable):
    for bad, message in (("0-5", "points past"), ("0:0", "not a link")):
        with pytest.raises(SmtError, match=message):
            writable.save_gold("a", "x", bad)
    with pytest.raises(SmtError, match="empty side"):
        writable.remember("a", " ")
    assert not writable._handle.inbox.path.exists()
    writable._handle.inbox.path.write_text("[]\n")
    with pytest.raises(SmtError, match="inbox, line 1: not a saved"):
        writable.translate(["a"])
    writable.path.unlink()
    with pytest.raises(SmtError, match="a database that is gone"):
        writable.load(["a"], ["x"])
