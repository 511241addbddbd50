"""A mend changes one translation, and no other byte."""

import re

import polib
import pytest

from smtdb._jobs.check.mending import mend
from tests.support import refusal, write

PO_HEADER = r"""msgid ""
msgstr ""
"Language: en\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Plural-Forms: nplurals=2; plural=n != 1;\n"

"""
TMX = """<?xml version="1.0"?>
<tmx version="1.4"><header srclang="fr"/><body>
<tu><tuv xml:lang="fr"><seg>Oui</seg></tuv><tuv xml:lang="en"><seg>Old</seg></tuv></tu>
<tu><tuv xml:lang="fr"><seg>Old</seg></tuv>
<tuv xml:lang="en"><seg>@</seg></tuv></tu>
</body></tmx>
"""
XLIFF = """<xliff version="1.2"><file source-language="fr" target-language="en" original="a"><body>
<trans-unit id="1"><source>Oui</source><target>Old</target></trans-unit>
<trans-unit id="2"><source>Old</source><target>@</target><note>Old</note></trans-unit>
</body></file></xliff>
"""
NEW = 'R&D, "é"'
POLISH = """pl:
  file:
    one: "1 plik"
    few: "@"
    many: "%{count} plików"
    other: "%{count} pliku"
"""

# The second pair's translation stands at the @. It is "Old", as its source and its neighbour are.
FILES = {
    "a.po": (
        PO_HEADER + 'msgid "Oui"\nmsgstr "Old"\n\n# Old\nmsgid "Old"\nmsgstr "@"\n',
        r"R&D, \"é\"",
    ),
    "plural.po": (
        PO_HEADER + 'msgid "Oui"\nmsgid_plural "Old"\nmsgstr[0] "Old"\nmsgstr[1] "@"\n',
        r"R&D, \"é\"",
    ),
    "a.tsv": ("fr\ten\r\nOui\tOld\r\nOld\t@\r\n", NEW),
    "a.csv": ("fr,en\nOui,Old\nOld,@\n", '"R&D, ""é"""'),
    "a.jsonl": ('{"fr": "Oui", "en": "Old"}\n{"en": "@", "fr": "Old"}\n', r"R&D, \"é\""),
    "a.tmx": (TMX, 'R&amp;D, "é"'),
    "a.xlf": (XLIFF, 'R&amp;D, "é"'),
}


@pytest.fixture
def store(db):
    db.load(["a"], ["x"], languages="fr,en")
    return db._handle.reader()


@pytest.mark.parametrize("name", FILES)
def test_a_file_of_pairs(store, tmp_path, name):
    template, written = FILES[name]
    path = tmp_path / name
    path.write_bytes(template.replace("@", "Old").encode())
    mend(store, path, None, {1: NEW})
    assert re.sub(r' state[\w-]*="[^"]*"', "", path.read_bytes().decode()) == template.replace(
        "@", written
    )


@pytest.mark.parametrize(
    ("ending", "template", "written"),
    [
        ("json", '{"a": "Old",\n "b": "@"}\n', r"R&D, \"é\""),
        ("txt", "Old\n@\n", NEW),
        (
            "xml",
            '<resources><string name="a">Old</string>\n<string name="b">@</string></resources>',
            r"R&amp;D, \"é\"",
        ),
    ],
)
def test_a_translation_beside_its_source(store, tmp_path, ending, template, written):
    source = tmp_path / f"fr.{ending}"
    target = tmp_path / f"en.{ending}"
    source.write_text(template.replace("Old", "Oui").replace("@", "Non"))
    target.write_text(template.replace("@", "Old"))
    mend(store, source, target, {1: NEW})
    assert target.read_text("utf-8") == template.replace("@", written)


def test_an_apostrophe_is_escaped_for_android_though_it_would_read_back_without(store, tmp_path):
    files = [
        write(tmp_path / name, [f'<resources><string name="a">{text}</string></resources>'])
        for name, text in (("fr.xml", "Oui"), ("en.xml", "Old"))
    ]
    mend(store, *files, {0: "it's"})
    assert r">it\'s<" in files[1].read_text()


def test_one_form_of_an_app_s_plural(db, tmp_path):
    db.load(["a"], ["x"], languages="en,pl")
    source = write(
        tmp_path / "en.yml", ["en:", "  file:", "    one: 1 file", "    other: '%{count} files'"]
    )
    target = tmp_path / "pl.yml"
    target.write_text(POLISH.replace("@", "Old"), "utf-8")
    mend(db._handle.reader(), source, target, {1: "%{count} pliki"})
    assert target.read_text("utf-8") == POLISH.replace("@", "%{count} pliki")


def test_a_mended_draft_is_one_no_longer(store, tmp_path):
    path = write(tmp_path / "a.po", [PO_HEADER, "#, fuzzy", 'msgid "Oui"', 'msgstr "No"'])
    mend(store, path, None, {0: "Yes"})
    (entry,) = polib.pofile(path)
    assert (entry.msgstr, entry.fuzzy) == ("Yes", False)


def test_a_language_s_only_plural_form_is_mended(store, tmp_path):
    header = PO_HEADER.replace("nplurals=2; plural=n != 1", "nplurals=1; plural=0")
    path = write(
        tmp_path / "a.po", [header, 'msgid "oie"', 'msgid_plural "oies"', 'msgstr[0] "Old"']
    )
    mend(store, path, None, {1: "goose"})
    assert polib.pofile(path)[0].msgstr_plural == {0: "goose"}


def test_a_mend_that_would_shift_lines_is_refused(store, tmp_path):
    path = tmp_path / "a.tsv"
    path.write_text("fr\ten\nOui\tYes\nNon\tNo\n")
    with refusal("at line 2"):
        mend(store, path, None, {0: "Yes\nor\tno"})
    assert path.read_text() == "fr\ten\nOui\tYes\nNon\tNo\n"
