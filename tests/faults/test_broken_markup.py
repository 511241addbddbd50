"""Messages and markup come back as their own tools read them."""

import json
import re
import sys

import polib
import pytest

from smtdb import Database, SmtError
from tests.faults.files import catalogue, save, template, text_of, unit, xliff
from tests.formats import tools

CAT = "The cat sleeps."
PLURAL = "{n, plural, one {# cat} other {# cats}}"


@pytest.fixture
def messages(through):
    return lambda name="a.json", **texts: json.loads(through(name, json.dumps(texts)))


@pytest.fixture
def entries(through):
    def translated(*sources, flag=""):
        text = through(f"{flag}{len(sources)}.po", template(*sources, flag=flag))
        tools.msgfmt(text.encode())
        return list(polib.pofile(text))

    return translated


def test_an_apostrophe_is_quoted_as_icu_needs(messages):
    found = messages(exact="Photos of {name}", new="the book of {name}", icu=PLURAL)
    assert tools.icu(found["exact"], name="Eva") == "Photos d'Eva"
    assert tools.icu(found["new"], name="Eva") == "le livre d'Eva"


@pytest.mark.parametrize("name", ["a.json", "a.arb"])
def test_where_the_runtime_may_not_quote_it_is_one_that_all_print(messages, name):
    assert messages(name, a="Photos of {name}") == {"a": "Photos d’{name}"}


def test_an_apostrophe_is_doubled_as_java_needs(entries):
    exact, new = entries("The printer {0} is not ready", "the book of {0}", flag="java-format")
    assert (exact.msgstr, exact.fuzzy) == ("L''imprimante {0} n''est pas prête", False)
    assert new.msgstr == "le livre d''{0}"


def test_java_s_doubled_apostrophes_stay_out_of_the_models_and_of_other_syntaxes(writable):
    writable.load(
        save("a.po", catalogue({"Can''t see {0}": "Je n''ai pas vu {0}"}, flag="java-format"))
    )
    assert writable.translate(["Can't see {0}"])[0].target == "Je n'ai pas vu {0}"
    (found,) = writable.translate([template("Can''t see {0}", flag="java-format")], format="po")
    assert "\"Je n''ai pas vu {0}\"" in found.target and "fuzzy" not in found.target


@pytest.mark.parametrize(
    "code",
    [
        "$t(house)",
        '$t(a:cat, {"count": {{n}} })',
        "@:house.cat",
        "@.lower:cat",
        "{{- dog}}",
        "%cat%",
    ],
)
def test_a_framework_s_references_are_unchanged(messages, code):
    assert messages(a=f"The cat sleeps in {code} here.")["a"].startswith(
        f"Le chat dort dans {code} "
    )


def test_the_cases_of_a_message_are_translated_apart(messages):
    found = messages(vue=f"{CAT} | {{n}} cats", laravel=f"{{0}} {CAT}|[1,*] {CAT}")
    assert found == {
        "vue": "Le chat dort. | {n} chats",
        "laravel": "{0} Le chat dort.|[1,*] Le chat dort.",
    }


@pytest.mark.parametrize(
    ("flag", "codes"),
    [
        ("c-format", ["%<PRIu64>", "% d", "%.*s", "%ls"]),
        ("lisp-format", ["~A", "~D"]),
        ("scheme-format", ["~a", "~s"]),
        ("sh-format", ["$cat", "${house}"]),
        ("", ["%#@house@", "%@"]),
    ],
)
def test_directives_are_unchanged_and_in_order(entries, flag, codes):
    (entry,) = entries(f"The cat eats {' and '.join(codes)}", flag=flag)
    assert entry.msgstr == f"Le chat mange {' et '.join(codes)}"


def test_a_date_s_pattern_is_not_prose(entries):
    assert entries("MMMM d, yyyy h:mm a")[0].msgstr == "MMMM d, yyyy h:mm a"


GUIDE = """---
title: The cat
---

# {cat}

{bike} [{dog}](the-house.md "The house") `the cat`

```python
if dog and not cat:
    print(house)
```

| {cat} | `a` |
|---|---|
| ![{dog}](dog.png) | [{dog}]{label} |

- [ ] {cat}

> [!NOTE]
> {cat}[^1]

[The dog sleeps.]: https://example.org/the-dog
"""


def test_markdown_changes_only_in_its_prose(through):
    source = GUIDE.format(cat=CAT, dog="The dog sleeps.", bike="I want a **red** bike.", label="")
    texts = {"cat": "Le chat dort.", "dog": "Le chien dort.", "bike": "Je veux un vélo **rouge**."}
    assert through("a.md", source) == GUIDE.format(**texts, label="[The dog sleeps.]")


def test_stress_holds_in_a_script_without_spaces(db):
    db.train(
        ["I like cats.\t我喜欢猫。", "I like dogs.\t我喜欢狗。", "cats\t猫", "dogs\t狗"],
        model="phrase",
    )
    (found,) = db.translate(["I like _cats_."], format="markdown")
    assert found.target == "我喜欢*猫*。"


@pytest.mark.parametrize(
    "shape",
    ["[{}](the-house)", "**{}**", "_{}_", "`{} <https://a.org/dog>`_", ":ref:`{} <the-dog>`"],
)
def test_inline_markup_in_a_catalogue_encloses_its_words(entries, shape):
    (entry,) = entries(f"The cat sleeps in {shape.format('the garden')}.")
    assert entry.msgstr == f"Le chat dort dans {shape.format('le jardin')}."


def test_literals_in_a_catalogue_are_unchanged(entries):
    (entry,) = entries("The cat eats ``the cake`` and :file:`house` and |dog|::")
    assert entry.msgstr == "Le chat mange ``the cake`` et :file:`house` et |dog|::"


def selectors(message):
    return re.findall(
        r"(=\d|[a-z]+) ?\{(?!n)", message.partition("plural,")[2].replace("{{n}", "{")
    )


def test_flutter_s_exact_cases_are_not_overridden(messages, db):
    db.train(["a cat\tкот"], languages="en,ru", model="phrase")
    source = "{n, plural, =1{a cat} other{{n} cats}}"
    assert selectors(messages("a.arb", a=source)["a"]) == ["=1", "many", "other"]
    (found,) = db.translate(save("b.arb", json.dumps({"a": source})))
    assert selectors(found.target) == ["one", "few", "many", "other"]
    assert tools.icu(found.target, "ru", n=21).startswith("21 ")


def test_ordinals_have_the_language_s_categories_and_endings(messages):
    icu = messages(a="{n, selectordinal, one {#st cat} two {#nd cat} other {#th cat}}")["a"]
    assert [tools.icu(icu, n=n) for n in (1, 2, 21)] == ["1er chat", "2e chat", "21e chat"]
    forms = {
        f"a_ordinal_{x}": "{{count}}" + y + " cat"
        for x, y in [("one", "st"), ("two", "nd"), ("other", "th")]
    }
    found = messages("b.json", **forms)
    endings = {key: re.findall(r"}}(\w+)", text) for key, text in found.items()}
    assert endings == {"a_ordinal_one": ["er"], "a_ordinal_other": ["e"]}


def test_an_offset_and_any_name_are_read(messages):
    found = messages(a=f"{{a.n, plural, offset: 1 =0 {{{CAT}}} other {{{CAT}}}}}")
    assert found["a"].count("Le chat dort.") == 4 and "offset: 1" in found["a"]


def test_a_description_is_translated_or_counted(messages, caplog):
    described = {"message": CAT, "description": CAT}
    assert messages(a=described, b=CAT)["a"]["description"] == "Le chat dort."
    assert messages("b.json", a=described)["a"]["description"] == CAT
    assert "left 1 message description untranslated" in caplog.text


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            "<select><option>E</option></select>",
            f'<select><option value="{CAT}">F</option></select>',
        ),
        (
            '<input type=Submit name=a value="E"><p>E',
            f'<input type=Submit name=a value="{CAT}"><p>F',
        ),
        ('<p>E <i class="material-icons">house</i>', '<p>F <i class="material-icons">house</i>'),
        (
            "<p>The cat<sup><a href=#n>1</a></sup> sleeps.",
            "<p>Le chat<sup><a href=#n>1</a></sup> dort.",
        ),
        ('<p lang="en">E</p><p lang="de">E</p>', f'<p lang="fr">F</p><p lang="de">{CAT}</p>'),
        (
            '<p translate="NO">E <b translate="yes">E</b>',
            f'<p translate="NO">{CAT} <b translate="yes">F</b>',
        ),
        (
            '<meta name=description content="E"><xmp>E</xmp>',
            f'<meta name=description content="F"><xmp>{CAT}</xmp>',
        ),
        ("<p>\n<a href=a>E</a>\n<a href=b>E</a>", "<p>\n<a href=a>F</a>\n<a href=b>F</a>"),
    ],
)
def test_a_page_works_as_before(through, source, expected):
    assert through("a.html", source.replace("E", CAT)) == expected.replace("F", "Le chat dort.")


def test_a_page_in_a_script_from_the_right_says_so(db):
    db.train(["Open\tافتح"], languages="en,ar", model="phrase")
    (found,) = db.translate(['<html lang="en"><p>Open'], format="html")
    assert found.target == '<html lang="ar" dir="rtl"><p>افتح'


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (r"I want a {\i1}red{\i0} bike.", r"Je veux un vélo {\i1}rouge{\i0}."),
        ("♪ The cat sleeps ♪\n♪ The dog sleeps ♪", "♪ Le chat dort ♪\n♪ Le chien dort ♪"),
        (f"- {CAT}\n{{\\i1}}- {CAT}{{\\i0}}", "- Le chat dort.\n{\\i1}- Le chat dort.{\\i0}"),
    ],
)
def test_a_cue_keeps_its_styles_and_its_notes(through, source, expected):
    timing = "1\n00:00:01,000 --> 00:00:02,000\n"
    assert through("a.srt", timing + source) == timing + expected


def test_a_limit_on_length_is_met_or_marked(through, entries):
    limit = ' maxwidth="{}" size-unit="char"'.format
    text = through(
        "a.xlf", xliff(("fr", unit("a", CAT, "", limit(12)) + unit("b", CAT, "", limit(13))))
    )
    assert re.findall(r' state="(.*?)"', text) == ["needs-review-translation", "translated"]
    assert entries(CAT, flag="max-length:5")[0].fuzzy


def test_xliff_2_s_markers_are_honoured(through):
    kept = '<sm id="m" translate="no"/>cat<em startRef="m"/>'
    fixed = '<pc id="{}" canReorder="{}" canCopy="no" canDelete="no">{}</pc>'.format
    sources = [f"The {kept} sleeps.", f"A {fixed(1, 'firstNo', 'red')} {fixed(2, 'no', 'car')}"]
    units = "".join(
        f'<unit id="u{k}"><segment><source>{x}</source></segment></unit>'
        for k, x in enumerate(sources)
    )
    root = 'xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" srcLang="en"'
    text = through("a.xlf", f'<xliff {root}><file id="f">{units}</file></xliff>')
    first, second = re.findall("<segment.*?<target>(.*?)</target>", text)
    assert first == f"Le {kept} dort." and second.index('"1"') < second.index('"2"')
    assert tools.xliff_errors(text.encode()) == []


def test_a_shortcut_key_is_kept_and_marked(entries):
    found = entries("The &cat sleeps.", "The ~cat sleeps.", "_The dog sleeps.")
    assert [x.msgstr for x in found] == ["Le &chat dort.", "Le ~chat dort.", "Le chien dor_t."]
    assert all(entry.fuzzy for entry in found)


def test_a_stored_translation_with_other_placeholders_is_never_final(writable):
    writable.remember("Bye {{who}}", "Salut {{qui}}")
    found = writable.translate(
        save("a.json", json.dumps({"a": "Hello {name}", "b": "Bye {{who}}"}))
    )
    assert [one.review for one in found] == [True, True]
    assert "{name}" in found[0].target and "{{who}}" in found[1].target
    assert writable.translate(["Hello {name}"])[0].review


def test_plain_text_keeps_its_lines(french):
    short = ["the cat sleeps in the garden and the dog sleeps in the house", "the baby sleeps"]
    wrapped = ["The cat sleeps in the garden and the", "dog sleeps in the house."]
    found = french.translate(save("a.txt", "\n".join([*short * 3, "", *wrapped, ""])), "b.txt")
    assert [one.line for one in found] == [1, 2, 3, 4, 5, 6, 8]
    lines = text_of("b.txt").split("\n")
    assert len(lines) == 10 and lines[1:6:2] == ["le bébé dort"] * 3 and all(lines[7:9])


def steps_of(work):
    """Calls of Python's functions and of built-in ones, which no other job changes."""
    count = 0

    def note(*event):
        nonlocal count
        count += 1

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    return count


GROWING = {
    "a.md": lambda size: "<!-- note -->\n" * size + CAT,
    "a.srt": lambda size: f"1\n00:00:01,000 --> 00:00:02,000\n{CAT}\n\n" * size,
    "a.html": lambda size: "<p>The <b>cat</b> sleeps.</p>\n" * size,
    "a.txt": lambda size: "{a" * size,
    "b.txt": lambda size: "<a " * size,
}


@pytest.mark.parametrize("name", GROWING)
def test_ten_times_the_document_is_ten_times_the_work(french, name):
    def work(size):
        save(name, GROWING[name](size))
        return steps_of(lambda: french.translate(name))

    work(100)
    assert work(1000) < 12 * work(100)


def test_many_small_files_share_their_queries(db, caplog):
    files = [save(f"many/{k}.tsv", f"a cat {k}\tun chat {k}\n") for k in range(200)]
    with caplog.at_level("DEBUG", "smtdb"):
        assert db.load(files) == 200
    assert caplog.text.count(", statement ") < 200


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.po", 'msgid "The cat"\nmsgstr ""\n\n'), ("a.html", "<tr><td>The cat</td></tr>\n")],
)
def test_a_document_that_would_not_fit_in_memory_is_refused_first(french, name, text):
    with pytest.raises(SmtError, match="too large for the"):
        Database(french.path, memory="512MB").translate(save(name, text * 200_000), "out")
