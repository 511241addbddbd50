"""Each guide's commands, run as they are printed, on the files that it says its reader has."""

import os
import re
import subprocess
import sys
from pathlib import Path

import polib
import pytest

from tests.serve.serving import serving
from tests.support import ROOT, demo_sides, write

PAIRS = list(zip(*demo_sides(), strict=True))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def follow(guide, review=lambda: None):
    """Returns what each command printed. The reader's `review` comes before an update."""
    printed = []
    for line in re.findall(r"(?m)^    (.+)", (ROOT / f"docs/guides/{guide}.md").read_text("utf-8")):
        if line.startswith("smtdb serve"):
            with serving(*line.split()[2:]) as server:
                printed.append(server.get("/databases")[1][0])
            continue
        if "--update" in line:
            review()
        result = subprocess.run(line, shell=True, capture_output=True, encoding="utf-8")
        assert result.returncode == 0, (line, result.stderr)
        printed.append(result.stdout)
    return printed


def read(name):
    return Path(name).read_text("utf-8")


def catalogue(name, pairs):
    head = 'msgid ""\nmsgstr "Language: fr\\nContent-Type: text/plain; charset=UTF-8\\n"\n'
    write(Path(name), [head, *(f'msgid "{e}"\nmsgstr "{f}"\n' for f, e in pairs)])


def test_the_engineer():
    lines = list(map("\t".join, PAIRS))
    Path("crawl.tsv").write_bytes(
        "\n".join([*lines[9:], "Le chat\tLe chat\n"]).encode() + b"\xff\tx"
    )
    write(Path("more.tsv"), lines[:9])
    write(Path("entities.conll"), ["Le O", "chat B-PET", "noir O", "dort O"])
    write(Path("translation.txt"), ["The black cat sleeps"])
    follow("engineer")
    assert "Le chat\tLe chat\tcopy" in read("rejected.tsv") and "\ncat chat 0." in read("lex.s2t")
    assert read("aligned.tsv").count("\t") == 2 * read("clean.tsv").count("\n") > 500
    assert read("projected.conll").split()[1::2] == ["O", "O", "B-PET", "O"]


def test_the_localiser():
    Path("locale").mkdir()
    catalogue("locale/fr.po", {e: (f, e) for f, e in PAIRS}.values())
    sources = [PAIRS[0][1], "%(name)s likes the wine.", "Welcome!"]
    catalogue("messages.pot", [("", source) for source in sources])
    write(Path("terms.csv"), ["wine,pinard"])
    write(Path("help.html"), ["<h1>Welcome!</h1>"])

    def review():
        entries = polib.pofile("fr.po")
        entries[2].msgstr = "Bonjour !"
        entries[2].fuzzy = False
        entries.save()

    assert follow("localiser", review)[-1]["languages"] == ["en", "fr"]
    old, new, reviewed = polib.pofile("fr.po")
    assert (reviewed.msgstr, reviewed.fuzzy) == ("Bonjour !", False)
    assert (old.msgstr, old.fuzzy) == (PAIRS[0][0], False)
    assert (new.msgstr, new.fuzzy) == ("%(name)s aime le pinard.", True)
    assert read("aide.html") == "<h1>Bonjour !</h1>\n"


def test_the_linguist():
    write(Path("sentences.csv"), ["No;English;French", *(f"1;{e};{f}" for f, e in PAIRS)])
    assert re.search(r"\ncat +0\.9", follow("linguist")[-2])
    assert read("gold.tsv").count("\n") == 25 and "voiture" in read("dictionary.html")


def test_the_student():
    printed = follow("student")
    assert "0.636364" in printed[2] and printed[6].startswith("The dog sleeps in the garden.")
    assert "· · ■ · chat" in printed[-1]
