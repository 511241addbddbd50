"""Corrections that are saved beside the database, and taken in later."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from smtdb import Database, SmtError
from smtdb._corpus.inbox import Inbox
from smtdb._store.workspace import writing
from tests.support import write


@pytest.fixture
def own(phrased, tmp_path):
    return Database(shutil.copy(phrased.path, tmp_path / "own"))


def test_a_saved_pair_is_used_at_once_by_all_and_is_older_than_the_next_load(own):
    before, text = own.path.read_bytes(), "Le chat\ndort ici. "
    own.remember(text, "first")
    with writing(own.path, own._handle.budget):  # Even while another command changes the file.
        own.remember(text, "The cat\nnaps. ")
    assert own.path.read_bytes() == before and own.info()["waiting_corrections"] == 2
    for _ in ("waiting", "taken in"):
        (found,) = Database(own.path).translate([text])
        assert (found.target, found.match) == ("The cat\nnaps. ", "exact")
        own.load(languages="fr,en")
    own.remember(text, "second")
    own.load(["Le chat dort ici."], ["third"])
    assert own.translate([text])[0].target == "third "
    assert [x["lines"] for x in own.info()["corpora"][1:]] == [1, 1, 1]
    assert list(own.path.parent.iterdir()) == [own.path]


def test_a_kill_neither_loses_nor_repeats_a_correction(own, monkeypatch):
    pairs = own.info()["pairs"]
    own.remember("un", "one")
    with own._handle.inbox.path.open("a") as file:
        file.write('{"id": "cut off')
    own.remember("deux", "two")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Inbox, "trim", lambda *_: 1 / 0)
        own.load()
    own.remember("trois", "three")
    own.load()
    added = own.sql("select target from sentences where line > ? order by line", [pairs])
    assert list(added) == [("one",), ("two",), ("three",)]


def test_savers_and_a_loader_at_once_lose_nothing(own):
    def save(k):
        with Database(own.path) as db:
            for n in range(30):
                db.remember(f"mot {k} {n}", "word")

    with ThreadPoolExecutor(2) as pool:
        saving = [pool.submit(save, k) for k in range(2)]
        while not all(x.done() for x in saving):
            own.load(languages="fr,en")
    own.load(languages="fr,en")
    assert list(own.sql("select count(*) from sentences where target = 'word'")) == [(60,)]


def test_gold_is_added_changed_and_removed_one_pair_at_a_time(own, tmp_path):
    own.train(model="hmm", gold=write(tmp_path / "g", ["a b\tx y\t0-0", "c\tz\t0-0", "d\tw\t0-0"]))
    own.save_gold("a  b", "x y", "1?0 0-1")
    own.save_gold("c", "z", None)
    expected = [("d", "w", "0-0"), ("a b", "x y", "0-1 1?0")]
    assert list(own.gold()) == expected
    own.train(model="hmm")
    assert list(own.sql("select source, target, links from gold")) == list(own.gold()) == expected
    for source, target, _ in expected:
        own.save_gold(source, target, None)
    own.train(model="hmm")
    assert not list(own.gold()) and own.info()["models"][0]["settings"]["gold"] is None


def test_bad_corrections_and_a_damaged_or_orphaned_inbox_get_messages(own):
    for bad, message in (("0-5", "points past"), ("0:0", "not a link")):
        with pytest.raises(SmtError, match=message):
            own.save_gold("a", "x", bad)
    with pytest.raises(SmtError, match="empty side"):
        own.remember("a", " ")
    assert not own._handle.inbox.path.exists()
    own._handle.inbox.path.write_text("[]\n")
    with pytest.raises(SmtError, match="inbox, line 1: not a saved"):
        own.translate(["a"])
    own.path.unlink()
    with pytest.raises(SmtError, match="a database that is gone"):
        own.load(["a"], ["x"])
