"""Case, edges and typography, in several languages."""

import os
import subprocess
import sys

import pytest

from smtdb import Database
from smtdb._decoding import casing
from tests.support import COMMAND, run

CATALOGUE = {
    "Yesterday": "Hier",
    "Delete": "Supprimer",
    "Password:": "Mot de passe\u00a0:",
    "The user": "L’utilisateur",
    "Delete the user?": "Supprimer l’utilisateur\u202f?",
    "Open": "Ou_vrir",
    "Disk 5 PB": "Disque 5 Po",
}


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    db = Database(tmp_path_factory.mktemp("french") / "db")
    links = ["0-0", "0-0", "0-0 0-1 0-2 0-3", "0-0 1-0", "0-0 1-1 2-1 2-2", "0-0", "0-0 1-1 2-2"]
    db.train(list(CATALOGUE), list(CATALOGUE.values()), model="phrase", alignments=links)
    return db


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("yesterday", "hier"),
        ("Yesterday", "Hier"),
        ("DELETE", "SUPPRIMER"),
        ("%s PB", "%s Po"),
        ("  Password: ", "  Mot de passe\u00a0: "),
        ("Delete\n  yesterday\n", "Supprimer\n  hier\n"),
        ("Delete the user?", "Supprimer l’utilisateur\u202f?"),
        ("the user", "l’utilisateur"),
        ("Open", "Ouvrir"),
        ("_Open", "_Ouvrir"),
        ("D&elete", "Supprim&er"),
        ("max_length HH:MM", "max_length HH:MM"),
    ],
)
def test_the_source_gives_case_and_edges_and_the_corpus_typography(french, source, target):
    assert list(french.decode([source])) == [target]


def test_lines_read_from_a_file_lose_their_newlines(french):
    assert list(french.decode(["Delete\n", "Open\n"])) == ["Supprimer", "Ouvrir"]


@pytest.mark.parametrize("fixture", ["demo", "phrased"])
def test_quotes_open_and_close_in_turn(request, fixture):
    lines = ['"Le chat dort", dit mon frère.', "“Le chat dort !” dit mon frère."]
    assert list(request.getfixturevalue(fixture).decode(lines)) == [
        '"The cat sleeps", dit my brother.',
        "“The cat sleeps!” dit my brother.",
    ]


@pytest.mark.parametrize("languages", [None, "en,tr"])
def test_turkish_keeps_its_two_i_s_apart(db, languages):
    source = ["Light", "the light", "two", "It"]
    target = ["Işık", "bu ışık", "iki", "O"]
    db.train(source, target, model="phrase", languages=languages)
    words = {word for (word,) in db.sql("select word from vocabulary")}
    assert words == {"light", "the", "two", "it", "ışık", "bu", "iki", "o"}
    assert list(db.decode(["Two", "TWO"])) == ["İki", "İKİ"]
    assert list(db.tokenize(["IŞIK"], side="target")) == [["ışık"]]


def test_dutch_and_greek_capitals():
    assert casing.capitalised("ijs", "nl") == "IJs" and casing.capitalised("ijs", "af") == "Ijs"
    assert casing.in_capitals("ο δρόμος é", "el") == "Ο ΔΡΟΜΟΣ É"


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("Ou_vrir so&us _Open AT&T max_length", "ouvrir sous open at&t max_length"),
        ("caf&eacute;&nbsp;! l&#x27;eau ba˥˩", "café <entity> ! l' eau ba˥˩"),
        ("👨‍👩‍👧🇫🇷👍🏽", "👨‍👩‍👧 🇫🇷 👍🏽"),
        ("l'%s %s's a\ufdd1b", "l' <placeholder> <placeholder> 's a <break> b"),
    ],
)
def test_marks_within_a_word_do_not_cut_it(demo, text, tokens):
    assert list(demo.tokenize([text])) == [tokens.split()]


def test_a_no_break_space_does_not_split_a_user_s_token(db):
    db.train(["10\u00a0000 chats"], ["10,000 cats"], tokenized=True, alignments=["0-0 1-1"])
    (pair,) = db.align(with_words=True)
    assert str(pair) == "0-0 1-1" and pair.source[0].text == "10\u00a0000"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_control_codes_spelled_out_and_a_prompt(demo):
    def at_terminal(*arguments, typed=b""):
        ours, theirs = os.openpty()
        os.write(ours, typed)
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        assert (
            subprocess.run([*COMMAND, *map(str, arguments)], **streams, timeout=100).returncode == 0
        )
        return os.read(ours, 10_000).decode()

    query = ("sql", demo.path, "select 'a' || chr(27) || chr(155) || 'b'", "--format", "csv")
    assert "a\\x1b\\x9bb" in at_terminal(*query)
    assert "a\x1b\x9bb" in run(*query).stdout
    assert "Ctrl-D" in at_terminal("perplexity", demo.path, typed=b"the cat\n\x04\x04")
