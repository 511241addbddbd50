import json
import re

import polib
import pytest

from tests.support import refusal, write

TEMPLATE = r"""# A comment.
msgid ""
msgstr ""
"Project-Id-Version: x\n"
"Language: LANGUAGE\n"
"Content-Type: text/plain; charset=CHARSET\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"

#. For translators
#: a.py:1
msgctxt "state"
msgid "Open"
msgstr ""

msgid "Open"
msgstr ""

msgid "Save file"
msgstr   "Моё"

#, python-format
msgid "%d file"
msgid_plural "%d files"
msgstr[0] ""
msgstr[1] ""

#, python-format
msgid "Print %d list"
msgid_plural "Print %d lists"
msgstr[0] ""
msgstr[1] ""

#~ msgid "Gone"
#~ msgstr "Нет"
"""


@pytest.fixture
def translated(russian, tmp_path):
    def through(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        russian.translate(tmp_path / name, tmp_path / "out")
        return (tmp_path / "out").read_bytes().decode()

    return through


@pytest.mark.parametrize("language", ["", "en"])
def test_a_template_is_filled(translated, tmp_path, language):
    text = translated("a.pot", TEMPLATE.replace("LANGUAGE", language))
    state, verb, kept, stored, new, _ = catalogue = polib.pofile(text)
    assert [entry.msgstr for entry in (state, verb, kept)] == ["Открыто", "Открыть", "Моё"]
    assert list(stored.msgstr_plural.values()) == ["%d файл", "%d файла", "%d файлов"]
    assert [form.count("%d") for form in new.msgstr_plural.values()] == [1, 1, 1]
    assert catalogue.fuzzy_entries() == [new] and catalogue.metadata["Language"] == "ru"
    for kept in ("# A comment.\n", "#. For translators\n#: a.py:1\n", 'msgstr   "Моё"', "#~ msgid"):
        assert kept in text
    assert translated("again.po", text) == text


def test_xliff_1_keeps_its_codes_and_says_what_to_review(translated):
    units = """<!-- a note --><trans-unit id="a"><source>Save file</source></trans-unit>
<trans-unit id="b"><source>Print <g id="1" ctype="bold">list</g><x id="2"/></source><note>N</note></trans-unit>
<trans-unit id="c"><source>Open</source><target state="final">Моё</target></trans-unit>
<trans-unit id="d" translate="no"><source>Open</source></trans-unit>
<trans-unit id="e"><source>Save file Open file</source><seg-source><mrk mtype="seg" mid="1">Save file</mrk> <mrk mtype="seg" mid="2">Open file</mrk></seg-source></trans-unit>"""  # noqa: E501
    text = translated(
        "a.xlf",
        '<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">'
        f'<file source-language="en"><body>{units}</body></file></xliff>',
    )
    assert re.findall(r'<target state="(.*?)".*?>(.*?)</target>', text) == [
        ("translated", "Сохранить файл"),
        ("needs-review-translation", 'Печатать <g id="1" ctype="bold">список</g><x id="2"/>'),
        ("final", "Моё"),
        (
            "translated",
            '<mrk mtype="seg" mid="1">Сохранить файл</mrk> <mrk mtype="seg" mid="2">Открыть файл</mrk>',  # noqa: E501
        ),
    ]
    assert "</target><note>N</note>" in text and "<!-- a note -->" in text
    assert 'target-language="ru"' in text


def test_xliff_2_marks_the_segment(translated):
    text = translated(
        "a.xlf",
        '<xliff version="2.0" srcLang="en" xmlns="urn:oasis:names:tc:xliff:document:2.0"><file '
        'id="f"><unit id="a"><segment><source>Print <pc id="1">list</pc></source></segment>'
        "<segment><source>Save file</source></segment></unit></file></xliff>",
    )
    assert '<target>Печатать <pc id="1">список</pc></target>' in text and 'trgLang="ru"' in text
    assert re.findall(r' state="(\w+)"', text) == ["initial", "translated"]


def test_a_memory_s_codes_become_the_document_s(db, tmp_path):
    unit = '<tu><tuv xml:lang="en"><seg>{}</seg></tuv><tuv xml:lang="fr"><seg>{}</seg></tuv></tu>'
    bold = '<bpt i="1">&lt;b></bpt>{}<ept i="1">&lt;/b></ept>'.format
    body = unit.format(f"A {bold('red')} car", f"Une voiture {bold('rouge')}")
    memory = f'<tmx version="1.4"><header srclang="en"/><body>{body}</body></tmx>'
    db.train(write(tmp_path / "a.tmx", [memory]), model="phrase")
    source = '<trans-unit id="a"><source>A <g id="7">red</g> car</source></trans-unit>'
    document = f'<xliff version="1.2"><file><body>{source}</body></file></xliff>'
    (found,) = db.translate([document], format="xliff")
    assert 'Une voiture <g id="7">rouge</g></target>' in found.target and found.match == "exact"
    assert db.translate(["A red car"])[0].target == "Une voiture rouge"


def test_json_keeps_its_layout_and_gains_the_language_s_plurals(translated):
    text = translated(
        "en.json",
        '{\n\t"a": {"defaultMessage": "Save file", "description": "Open"},\n\t"n": 1.50,\n\t'
        '"f_one": "%d file",\n\t"f_other": "%d files",\n\t'
        '"icu": "{n, plural, one {# file} other {# text}}"\n}',
    )
    assert text.startswith(
        '{\n\t"a": {"defaultMessage": "Сохранить файл", "description": "Open"},\n\t"n": 1.50,'
    )
    found = json.loads(text)
    assert [found[f"f_{x}"] for x in ("one", "few", "many")] == ["%d файл", "%d файла", "%d файлов"]
    assert re.findall(r"(\w+) \{#", found["icu"]) == ["one", "few", "many", "other"]


def test_html_changes_only_in_what_is_read(translated):
    page = """<!DOCTYPE html><html lang={0}><title>{1}</title><script>a = "Open" < 1</script>
<p class=x>{2} <a href="?a=1&amp;b">{3}</a><p translate=no>Open<p><img alt="{1}"> <code>Open</code>
<!-- Open --><li>{3} &lt;b&gt;</html>"""
    english = page.format("en", "Save file", "Print", "list")
    assert translated("a.html", english) == page.format(
        '"ru"', "Сохранить файл", "Печатать", "список"
    )


def test_subtitles_keep_their_times_and_the_file_its_line_ends(translated):
    cues = "\ufeff1\r\n00:00:01,000 --> 00:00:02,000\r\n- {}\r\n- <i>{}</i>\r\n\r\n2\r\n"
    cues += "00:00:03,000 --> 00:00:04,000\r\n{}\r\n"
    english = cues.format("Save file", "Open file", "Save this file\r\nright now")
    expected = cues.format("Сохранить файл", "Открыть файл", "Сохранить этот\r\nфайл немедленно")
    assert translated("a.srt", english) == expected


def test_wrapped_paragraphs_are_joined_and_lists_are_not(russian):
    text = "Open file. Save file. Delete this file right\nnow. Open file.\n\n"
    (found,) = russian.translate([text + "  - Save file\n  - Open file"], format="text")
    assert [part.line for part in found.parts] == [1, 4, 5]
    assert found.target.endswith("\n\n  - Сохранить файл\n  - Открыть файл")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"a": "Open",\n"b" "x"}', "a.json, line 2"),
        ("a.po", 'msgid "a"\nmsgstr ""\n\nmsgid "b\n', "a.po, line 4"),
        ("a.xlf", '<xliff version="1.2">\n<file></xliff>', "a.xlf, line 2"),
        ("a.xlf", '<!DOCTYPE x [<!ENTITY a "b">]><xliff version="1.2"/>', "entit"),
        ("a.srt", "1\n00:00:01,000 --> 00:00:02,000\nOpen\n\n2\n00:03 --> x\n", "a.srt, line 6"),
        ("a.csv", "Open,Save\n", "is CSV, and not a document"),
        ("a.txt", "Open\ncafé\n", "a.txt, line 2(?s:.*)--encoding"),
    ],
)
def test_a_bad_document_is_refused_and_the_old_output_kept(
    translated, tmp_path, name, text, message
):
    (tmp_path / "out").write_text("old")
    with refusal(message):
        translated(name, text, "latin-1")
    assert (tmp_path / "out").read_text() == "old"
