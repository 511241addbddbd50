"""Findings that need no knowledge of what the words mean."""

import random

import pytest

from tests.checking.conftest import findings, kinds
from tests.support import refusal, write

SOURCE = "You can save this document today"
TARGET = "Sie können dieses Dokument heute speichern"
HEADER = r"""msgid ""
msgstr ""
"Language: de\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"
"""


def of_form(db, source, target):
    found = kinds(db, f"{SOURCE} {source}", f"{TARGET} {target}")
    return [kind for kind in found if kind in ("numbers", "placeholders", "tags", "address")]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("2.5 million", "2,5 Millionen"),
        ("4,808.45", "4 808,45"),
        ("12", "١٢"),
        ("at 5:05 pm", "um 17:05"),
        ("2", "zwei"),
        ("$5", "5 Dollar"),
        ("2024-03-05", "05.03.2024"),
        ("%s, %d", "%2$d, %1$s"),
        ("<a title='Help' href='/a'>x</a>", '<a href="/a" title="Hilfe">x</a>'),
        ("`%(app)s.%(name)s`", "„%(app)s.%(name)s“"),
        ("https://example.org/", "https://example.org"),
    ],
)
def test_the_same_thing_may_be_written_in_another_way(german, source, target):
    assert of_form(german, source, target) == []


@pytest.mark.parametrize(
    ("source", "target", "kind"),
    [
        ("2.5 million", "2,5 Milliarden", "numbers"),
        ("-15", "15", "numbers"),
        ("1.5", "5.1", "numbers"),
        ("$5", "$6", "numbers"),
        ("30", "", "numbers"),
        ("0 to 100, or 0", "4 bis 100, oder 0", "numbers"),
        ("%s, %d", "%d, %s", "placeholders"),
        ("{name}", "{Name}", "placeholders"),
        ("%(a)s, %(a)s", "%(a)s", "placeholders"),
        ("<a href='/help'>x</a>", "<a href='/hlep'>x</a>", "tags"),
        ("<b>x</b>", "</b>x<b>", "tags"),
        ("<b>x</b>", "x", "tags"),
        ("https://example.org/a", "https://example.org/b", "address"),
        ("help@example.org", "", "address"),
    ],
)
def test_a_change_is_found(german, source, target, kind):
    assert of_form(german, source, target) == [kind]


@pytest.mark.parametrize(
    ("source", "target", "differ"),
    [("2.5 million", "250万", False), ("15,000", "1万5000", False), ("2.5 million", "2.5万", True)],
)
def test_myriads_count_in_a_database_that_names_no_languages(aligned, source, target, differ):
    assert ("numbers" in kinds(aligned, source, target)) == differ


def test_a_number_is_the_same_in_any_style_and_no_other_number_is(german):
    chance = random.Random(0)
    styles = [{}, {44: ".", 46: ","}, {44: "\u202f", 46: ","}, {44: ""}, {44: "'"}]
    pairs = []
    for k in range(400):
        value = chance.randrange(100, 10 ** chance.randint(3, 9))
        cents = chance.choice(["", f".{chance.randint(1, 99):02}"])
        other = value + k % 2 * chance.randint(1, 50)
        written = f"{other:,}{cents}".translate(chance.choice(styles))
        pairs.append((f"{SOURCE} {value:,}{cents}", f"{TARGET} {written}"))
    found = [[one.kind for one in pair.findings] for pair in german.check(pairs)]
    assert ["numbers" in some for some in found] == [False, True] * 200


def test_a_finding_has_the_words_of_each_side(german):
    (found,) = findings(german, f"😀 {SOURCE} 18", f"{TARGET} 16")
    assert (found.severity, found.source_words, found.target_words) == ("error", ["18"], ["16"])
    assert found.source == [(35, 37)] and "“18”" in found.message


def test_a_catalogue_s_entries_are_read_in_their_own_syntax(german, tmp_path):
    entries = """
#, c-format
msgid "Save %s and %d"
msgstr "%d und %s speichern"

#, python-format
msgid "Save 100%% of %(name)s"
msgstr "100% von %(name)s speichern"

#, python-format
msgid "Save one image"
msgid_plural "Save %(n)s images"
msgstr[0] "Ein Bild speichern"
msgstr[1] "Bilder speichern"

#, fuzzy, python-brace-format
msgid "Print {name}"
msgstr "{Name} drucken"
"""
    found = [
        (pair.file_line, finding.severity)
        for pair in german.check(write(tmp_path / "de.po", [HEADER + entries]))
        for finding in pair.findings
        if finding.kind == "placeholders"
    ]
    assert found == [(8, "error"), (12, "error"), (16, "error"), (22, "warning")]


@pytest.mark.parametrize(
    ("source", "target", "is_missed"),
    [
        ("Save this image", "Dieses Bild speichern", True),
        ("Save these images", "Diese Bilder speichern", True),
        ("Save these images", "Diese Grafiken speichern", False),
        ("Save this image", "Diese Titelgrafik speichern", False),
        ("Save it", "Es speichern", False),
        ("Save IT", "Es speichern", True),
    ],
)
def test_a_term_has_its_forms_and_its_capitals(db, source, target, is_missed):
    nouns = "image page note link book form word".split()
    pairs = [(f"the {noun}{s}", f"das x{noun}{s}") for noun in nouns for s in ("", "s")]
    db.train(pairs, model="ibm1")
    glossary = [("image", "Grafik"), ("IT", "EDV")]
    assert ("glossary" in kinds(db, source, target, glossary=glossary)) == is_missed


def test_a_glossary_without_translations_is_refused(german, tmp_path):
    with refusal("has no term with a translation"):
        german.check([(SOURCE, TARGET)], glossary=write(tmp_path / "a.csv", ["en,de", "a,", "b,"]))


def test_one_source_that_is_translated_in_two_ways_names_the_other_place(german, tmp_path):
    usual = "Save both\tBeide speichern"
    paths = [write(tmp_path / "a.tsv", [usual, usual]), tmp_path / "b.tsv"]
    write(paths[1], ["Save both\tBeides sichern", "Print both\tBeide drucken"])
    found = [
        (pair.file, pair.file_line, finding.message)
        for pair in german.check(paths, header=False)
        for finding in pair.findings
        if finding.kind == "inconsistent"
    ]
    message = f"The same source has another translation at {paths[0]}:1."
    assert found == [(str(paths[1]), 1, message)]
