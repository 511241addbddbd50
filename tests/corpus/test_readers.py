import gzip
import json
import logging
import random

import duckdb
import pytest

from smtdb import SmtError
from tests.corpus.writers import PAIRS, WRITERS, po, read, sheet, texts, tmx
from tests.support import run

SAVED = {
    "no spaces": "".join(f"{a}|||{b}\n" for a, b in PAIRS),
    "no header": sheet(PAIRS),
    "title and empty rows": sheet(
        [["My corpus", ""], ["", ""], ["Anglais", "Français"], *PAIRS, ["", ""], []]
    ),
    "sep line": "sep=;\n" + sheet([("Source text", "Target text"), *PAIRS], delimiter=";"),
    "reference": sheet([("Source", "Reference"), *PAIRS]),
    "target first": sheet([("target", "source"), *(pair[::-1] for pair in PAIRS)]),
    "empty columns": sheet(
        [("", "English (US)", "Kaqchikel", ""), *(("", *pair, "") for pair in PAIRS)]
    ),
    "pandas index": sheet(
        [("", "text_en", "text_fr"), *((k, *pair) for k, pair in enumerate(PAIRS))]
    ),
    "unicode text": sheet([("English", "French"), *PAIRS], delimiter="\t").encode("utf-16"),
    "numbered tsv": "".join(f"{k}\t{a}\t{k + 9}\t{b}\n" for k, (a, b) in enumerate(PAIRS)),
    "flat json": "".join(
        json.dumps({"id": 1, "ok": True, "src": a, "tgt": b}) + "\n" for a, b in PAIRS
    )
    + "\n",
    "declared tmx": tmx(PAIRS, '<?xml version="1.0" encoding="ISO-8859-1"?>').encode("latin-1"),
    "utf-16 tmx": tmx(PAIRS, '<?xml version="1.0" encoding="UTF-16"?>').encode("utf-16"),
    "no-break po": po(PAIRS).replace("msgid ", "msgid\u00a0"),
    "declared po": po(PAIRS, "ISO-8859-1").encode("latin-1"),
    "gzip": gzip.compress(WRITERS["csv"](PAIRS).encode("utf-8-sig"), mtime=0),
}


@pytest.mark.parametrize("how", SAVED)
def test_files_as_people_save_them_read_alike(tmp_path, how):
    assert texts(read(tmp_path, SAVED[how])) == PAIRS


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize("seed", range(10))
def test_any_text_survives_any_format(tmp_path, format, seed):
    rng = random.Random(seed)
    bits = [*"a中é,;'\"\\<&#|={ ", "</seg>", "msgid ", "&amp;", "😀"]
    pairs = [
        tuple(
            f"x{''.join(rng.choices(bits, k=rng.randrange(8)))}y".replace("|||", "|") for _ in "ab"
        )
        for _ in range(12)
    ]
    text = WRITERS[format](pairs).replace("\r\n", "\n").replace("\n", rng.choice(["\n", "\r\n"]))
    assert texts(read(tmp_path, text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))) == pairs


def test_columns_are_chosen_by_name_language_or_number_and_named(tmp_path, caplog):
    table = 'Verse,English,Deutsch,Swahili\nGEN 1:1,a,"b\nb",c\n,,,\nGEN 1:2,d,e,f\n'
    with caplog.at_level(logging.INFO, "smtdb"):
        assert read(tmp_path, table) == [
            (2, "a", "b b", "GEN 1:1"),
            (4, "", "", ""),
            (5, "d", "e", "GEN 1:2"),
        ]
    assert "source: English, target: Deutsch, id: Verse" in caplog.text
    assert texts(read(tmp_path, table, source_column="sw", target_column="2"))[0] == ("c", "a")
    for content in (tmx(PAIRS), po(PAIRS), WRITERS["jsonl"](PAIRS)):
        assert texts(read(tmp_path, content, source_column="French")) == [
            pair[::-1] for pair in PAIRS
        ]
    with pytest.raises(SmtError, match="Choose from: Verse, English"):
        read(tmp_path, table, source_column="Hindi")


def test_indonesian_is_not_taken_for_an_id_nor_a_dictionary_s_entry_for_a_header(tmp_path):
    assert texts(read(tmp_path, '{"translation": {"id": "satu", "en": "one"}}')) == [
        ("satu", "one")
    ]
    assert len(read(tmp_path, "English\tanglais\ncat\tchat\n")) == 2


def test_parquet_is_read_from_files_and_pipes(tmp_path, db):
    rows = (
        "select 'v' || k as id, {'de': 'ja ' || k, 'en': 'yes'} as translation from range(2) "
        "as numbers (k)"
    )
    duckdb.execute(f"copy ({rows}) to ? (format parquet)", [str(tmp_path / "made")])
    content = (tmp_path / "made").read_bytes()
    expected = [(1, "ja 0", "yes", "v0"), (2, "ja 1", "yes", "v1")]
    assert read(tmp_path, content) == read(tmp_path, gzip.compress(content)) == expected
    db.load(tmp_path / "made")
    assert list(db.sql("select id from sentences")) == [("v0",), ("v1",)]
    with pytest.raises(SmtError, match="cannot be read as Parquet"):
        read(tmp_path, content[:-20])


def test_a_corpus_can_come_down_a_pipe(db):
    assert run("load", db.path, "-", "--source", "fr", stdin=WRITERS["csv"](PAIRS)).returncode == 0
    assert list(db.sql("select target, source from sentences")) == PAIRS


def test_gettext_leaves_out_what_is_not_translated(tmp_path):
    more = (
        '\n#, fuzzy, c-format\nmsgid "a"\nmsgstr "b"\n\nmsgid "c"\nmsgstr ""\n\n#, '
        'fuzzy\n#~ msgid "d"\n#~ msgstr "e"\n\n'
        'msgctxt "menu"\nmsgid ""\n"one\\n"\n"file"\nmsgid_plural "files"\nmsgstr[0] '
        '"un"\nmsgstr[1] "des"\n'
    )
    assert [row[1:] for row in read(tmp_path, po([]) + more)] == [
        ("one file", "un", "menu"),
        ("files", "des", "menu"),
    ]


def test_tmx_drops_formatting_codes_and_keeps_their_text(tmp_path):
    marked = tmx([("X", "b")]).replace(
        "X", '<bpt i="1">&lt;b></bpt>big <hi>cat</hi><ept i="1">&lt;/b></ept>'
    )
    assert texts(read(tmp_path, marked)) == [("big cat", "b")]


def test_sgml_and_europarl_lose_their_tags(tmp_path):
    sgml = (
        '<srcset>\n<DOC docid="d">\n<p>\n<seg id="1"> a &amp; b </seg>\n<seg id=2>c\nd</seg>'
        "</p>\n</DOC></srcset>\n"
    )
    assert read(tmp_path, sgml, "x\ny\n") == [(4, "a & b", "x", "d:1"), (5, "c d", "y", "d:2")]
    with pytest.raises(SmtError, match="line 5 is segment d:2, but"):
        read(tmp_path, sgml, sgml.replace("id=2", "id=3"))
    debate = '<CHAPTER ID=1>\na\n<SPEAKER ID=1 NAME="X">\n<P>\n<b> c\n'
    assert read(tmp_path, debate, debate) == [(2, "a", "a", ""), (5, "<b> c", "<b> c", "")]


BAD_SECOND_PAIR = {
    "no separator": (b"a ||| b\nnothing\nc ||| d\n", "line 2: no ||| separator"),
    "stray tab": (b"a\tb\nx\ty\tz\nc\td\n", "line 2: 3 columns"),
    "legacy": (b"a\tb\ncaf\xe9\tx\nc\td\n", "line 2: not valid UTF-8"),
    "endless": (b"a\tb\n" + b"x" * 3_000_000 + b"\nc\td\n", "line 2: longer than"),
    "open quote": (b'en,fr\na,b\n"x,y\nc,d\n', "line 3: a quoted cell"),
    "json": (b'{"s": "a", "t": "b"}\n{"s": "x"\n{"s": "c", "t": "d"}', "line 2: not valid JSON"),
    "no field": (b'{"s": "a", "t": "b"}\n{"s": "x"}\n{"s": "c", "t": "d"}', "line 2: no text in"),
    "surrogate": (
        b'{"s": "a", "t": "b"}\n{"s": "\\ud800", "t": "y"}\n{"s": "c", "t": "d"}',
        "line 2: not valid",
    ),
    "nesting": (
        b'{"s": "a", "t": "b"}\n' + b"[" * 99_999 + b'\n{"s": "c", "t": "d"}',
        "line 2: nested",
    ),
    "legacy tmx": (
        tmx([("a", "b"), ("é", "y"), ("c", "d")]).encode("cp1252"),
        "line 3: not valid UTF-8",
    ),
    "legacy po": (
        po([("a", "b"), ("x", "é"), ("c", "d")]).encode("cp1252"),
        "line 11: not valid UTF-8",
    ),
}


@pytest.mark.parametrize("fault", BAD_SECOND_PAIR)
def test_a_bad_line_is_named_or_left_blank(tmp_path, caplog, fault):
    content, message = BAD_SECOND_PAIR[fault]
    with pytest.raises(SmtError) as refusal:
        read(tmp_path, content)
    assert texts(read(tmp_path, content, on_error="blank")) == [("a", "b"), ("", ""), ("c", "d")]
    assert message in str(refusal.value) and message in caplog.text


def test_a_bad_line_in_parallel_files_blanks_its_partner(tmp_path):
    assert texts(read(tmp_path, b"a\n\xff\nc\n", "x\ny\nz\n", on_error="blank")) == [
        ("a", "x"),
        ("", ""),
        ("c", "z"),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tmx([], '<!DOCTYPE tmx [<!ENTITY a "aaaa">]>'), "never expanded"),
        (
            tmx([("X", "b")], '<!DOCTYPE tmx SYSTEM "tmx14.dtd">').replace("X", "&nbsp;"),
            "&nbsp; is not expanded",
        ),
        ("id,English\n1,one\n2,two\n", "needs two different columns"),
        ('// note\n{"s": "a", "t": "b"}', "line 1: not valid JSON"),
        ("<tmx>" + "<a>" * 200, "nested more than 100"),
        (tmx(PAIRS)[:-9], "not well-formed"),
        (
            "Just a text, in one language.\nWith no partner.\nAt all.\n",
            "does not look like a file of pairs",
        ),
    ],
    ids=range(7),
)
def test_files_that_cannot_be_read_safely_are_refused(tmp_path, content, message):
    with pytest.raises(SmtError, match=message):
        read(tmp_path, content)


def test_real_files_of_other_tools_load(db, data):
    folder = data / "formats"
    for name in (
        "ImportTest2A.utf16le.tmx",
        "en-ca.utf8.tmx",
        "drf-fr.po",
        "tatoeba-hin.txt",
        "wmt16-en-ro.jsonl",
    ):
        assert db.load(folder / name) >= 3
    assert [db.load(file) for file in sorted((folder / "xliff").iterdir())] == [3, 1, 15, 10]
    segments = (folder / "test-src.fr.sgm").read_text("utf-8").count("<seg ")
    assert db.load(folder / "test-src.fr.sgm", folder / "test-ref.en.sgm") == segments
    assert db.load_monolingual(folder / "ep-00-02-03.txt") > 300
    assert not list(
        db.sql("from sentences where regexp_matches(target, '<(seg|SPEAKER|P>|bpt)|CC-BY')")
    )
