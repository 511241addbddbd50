import bz2
import gzip
import lzma
import random
import unicodedata

import pytest

from smtdb import Database
from smtdb._formats import streams
from smtdb._formats.opening import all_lines
from tests.support import refusal, write

LINES = ["Où est l'été ?", "", "un deux"]
CLEAN = "\n".join(LINES) + "\n"
SAVED = {
    "no last newline": CLEAN[:-1].encode(),
    "extra newline": (CLEAN + "\n").encode(),
    "windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(db, tmp_path, how):
    (tmp_path / "a[1]*").write_bytes(SAVED[how])
    assert db.load(tmp_path / "a[1]*", write(tmp_path / "b", ["x", "y", "z"])) == 3
    assert list(db.sql("select line, source_length from sentences")) == [(1, 5), (2, 0), (3, 2)]
    words = {word for (word,) in db.sql("select word from vocabulary where side = 'source'")}
    assert words == {"où", "est", "l'", "été", "?", "un", "deux"}


@pytest.mark.parametrize("seed", range(20))
def test_only_line_feeds_end_lines_wherever_the_chunks_fall(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(streams, "CHUNK", rng.randint(5, 30))
    lines = [
        "a" + "".join(rng.choices("é中 \r\f\v\x85\u2028\t😀", k=rng.randrange(9))) + "z"
        for _ in range(20)
    ]
    (tmp_path / "text").write_bytes(rng.choice(["\n", "\r\n"]).join(lines).encode())
    assert list(all_lines(tmp_path / "text")) == lines


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"one\n", "has 1 line but .* has 2"),
        (b"one\ncaf\xe9\n", "line 2: not valid UTF-8(?s:.*)--encoding"),
        (gzip.compress(b"one\ntwo\n", mtime=0)[:-6], "damaged or cut short"),
        (b" \n\t\n", "no pair has words on both sides"),
        (b"one\n" + b"x" * 1_100_000, "line 2: longer than"),
        (None, "does not exist"),
    ],
    ids=["unequal", "legacy", "cut short", "blank", "endless", "missing"],
)
def test_bad_input_leaves_the_database_as_it_was(db, tmp_path, content, message):
    if content is not None:
        (tmp_path / "bad").write_bytes(content)
    good = write(tmp_path / "good", ["un", "deux"])
    with refusal(message):
        db.load(tmp_path / "bad", good)
    assert {path.name for path in tmp_path.iterdir()} <= {"bad", "good"}
    db.load(good, good)
    before = db.path.read_bytes()
    with refusal(message):
        db.load(tmp_path / "bad", good)
    assert db.path.read_bytes() == before


def test_a_declared_encoding_is_honoured(db, tmp_path):
    (tmp_path / "a").write_bytes("cœur\n".encode("cp1252"))
    db.load(tmp_path / "a", ["heart"], encoding="cp1252")
    assert list(db.sql("select source from sentences")) == [("cœur",)]


def test_corpora_add_up_and_the_same_text_loads_once(db):
    assert [db.load(["a b"], ["x"]), db.load_monolingual(["x y"]), db.load(["a b"], ["x"])] == [
        1,
        1,
        0,
    ]
    db.load(["b", "c"], ["x", "z"])
    assert list(db.sql("select line, file_line, target from sentences")) == [
        (1, 1, "x"),
        (None, 1, "x y"),
        (2, 1, "x"),
        (3, 2, "z"),
    ]
    counts = dict(db.sql("select word, count from vocabulary"))
    assert counts == {"a": 1, "b": 2, "c": 1, "x": 3, "y": 1, "z": 1}


def test_text_settings_are_fixed_by_the_first_load(db):
    db.load(["A, b"], ["x"], keep_case=True)
    assert list(db.tokenize(["C, d"])) == [["C", ",", "d"]]
    with refusal("--tokenized differs"):
        db.load(["c"], ["y"], tokenized=True)


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("L'homme n’est pas là, aujourd'hui...", "l' homme n' est pas là , aujourd'hui ..."),
        ("\"John's dog won't (ever) bite.\"", "\" john 's dog won 't ( ever ) bite . \""),
        ("$1,250.50 at 10:30 for a T-shirt", "$ 1,250.50 at 10:30 for a t-shirt"),
        ("मैं ठीक हूँ।", "मैं ठीक हूँ ।"),
        ("我爱Python。", "我 爱 python 。"),
        ("می\u200cخواهم ΟΔΟΣ οδος", "می\u200cخواهم οδος οδος"),
        ("a\0b\rc\u00a0d\u2028e soft\u00adware", "a b c d e software"),
        ("the dog &apos;s", "the dog &apos;s"),
    ],
)
def test_the_tokeniser_suits_many_scripts(demo, text, tokens):
    assert list(demo.tokenize([text])) == [tokens.split()]


@pytest.mark.parametrize(
    ("settings", "tokens"),
    [
        ({"tokenized": True}, "ng'ombe, t'a @x!"),
        ({"strip_punctuation": True}, "ng'ombe t' a <address>"),
        ({"word_characters": "'@"}, "ng'ombe , t'a @x !"),
    ],
)
def test_text_settings_change_the_tokens(tmp_path, settings, tokens):
    db = Database(tmp_path / "db")
    db.load(["a"], ["x"], **settings)
    assert list(db.tokenize(["Ng'ombe, t'a @x!"])) == [tokens.split()]
