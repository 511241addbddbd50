"""Apps' files are filled in place, and their drafts never pass for people's work."""

import json
import shutil

import polib
import pytest
from lxml import etree

from smtdb import Database
from tests.formats import platform_tools, tools
from tests.support import message_of

ANDROID = """<resources xmlns:x="urn:x" xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">
    <string name="app" translatable="false">Open file</string>
    <dimen name="gap">4dp</dimen>
    <string name="open">Open file</string>
    <string name="save">Save file</string>
    <string name="print">Print <xliff:g id="n">%1$s</xliff:g> <b>list</b></string>
    <plurals name="files">
        <item quantity="one">%d file</item>
        <item quantity="other">%d files</item>
    </plurals>
    <string-array name="kinds"><item>report</item><item>@string/open</item></string-array>
</resources>
"""
KEPT = "<resources>\r\n\t<string name='save'>\"Моё\"</string> <!-- Mine -->\n\r\n</resources>"


def put(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


@pytest.fixture
def res(tmp_path):
    put(tmp_path / "res/values/strings.xml", ANDROID)
    return tmp_path / "res"


def loaded(tmp_path, *paths):
    db = Database(tmp_path / f"memory{len(list(tmp_path.glob('memory*')))}")
    db.load(*paths, languages="en,ru")
    return dict(db.sql("select source, target from sentences"))


def test_android_gains_what_it_lacks_and_nothing_else_changes(russian, res):
    output = put(res / "values-ru/strings.xml", KEPT)
    russian.translate(res / "values/strings.xml", output)
    content = output.read_bytes()
    assert set(KEPT.encode().splitlines(True)) <= set(content.splitlines(True))
    found = platform_tools.android(content)
    assert sorted(found) == [
        *("array/kinds", "plurals/files", "string/open", "string/print", "string/save")
    ]
    forms = [line.strip() for line in found["plurals/files"].splitlines()[1:]]
    assert {'one="%d файл"', 'few="%d файла"', 'many="%d файлов"'} < set(forms)
    assert '<xliff:g id="n">%1$s</xliff:g> <b>список</b>' in content.decode()
    russian.translate(res / "values/strings.xml", output)
    assert output.read_bytes() == content


@pytest.mark.parametrize("has_record", [True, False])
def test_a_draft_is_loaded_only_once_a_person_has_seen_it(russian, tmp_path, has_record):
    source = put(tmp_path / "a/m.properties", "a=Print list\nb=Print list now\nc=Print\nd=Open\n")
    output = tmp_path / "a/m_ru.properties"
    russian.translate(source.parent, source.parent)
    if not has_record:
        output.with_name(f".{output.name}.smtdb").unlink()
    assert output.read_text().count("# smtdb draft") == 3
    assert loaded(tmp_path, source.parent) == {"Open": "Открыть"}
    lines = output.read_text().splitlines()
    lines[3] = "b=Moj"
    put(output, "\n".join(lines[1:]))
    approved = {"Open": "Открыть", "Print list": "Печатать список", "Print list now": "Moj"}
    assert loaded(tmp_path, source.parent) == approved
    russian.translate(source, output)
    assert loaded(tmp_path, source.parent) == approved


def test_json_s_drafts_are_listed_beside_it(russian, tmp_path):
    source = put(tmp_path / "a/en.json", '{"menu": {"print": "Print list", "open": "Open"}}')
    russian.translate(source, tmp_path / "a/ru.json")
    record = tmp_path / "a/.ru.json.smtdb"
    lines = record.read_text().splitlines()
    assert [json.loads(line)["review"] for line in lines if "review" in line] == ["menu.print"]
    assert list(loaded(tmp_path, source.parent)) == ["Open"]
    put(record, "\n".join(line for line in lines if "review" not in line))
    russian.translate(source, tmp_path / "a/ru.json")
    assert list(loaded(tmp_path, source.parent)) == ["Print list", "Open"]


@pytest.mark.parametrize(
    ("name", "text", "existing", "expected"),
    [
        ("en.json", '{"a": "Zebra", "b": "Open", "c": {"d": "Yak"}}', "", '{"b": "Открыть"}'),
        ("en.json", '{"a": "Zebra", "b": "Open"}', '{"a": ""}', '{"a": "","b": "Открыть"}'),
        ("en.yml", "en:\n  a:\n    b: Zebra\n  c: Open\n", "", 'ru:\n  c: "Открыть"\n'),
        ("en.yml", "en:\n  a: Zebra\n  n: 2\n", "", "ru:\n  n: 2\n"),
        ("en.yml", "en:\n  a:\n    b: Open\n", "ru:\n", 'ru:\n  a:\n    b: "Открыть"\n'),
        ("en.yml", "en:\n  b: Open\n", "# Mine\n", '# Mine\nru:\n  b: "Открыть"\n'),
        (
            "en.yml",
            "en:\n  a: Zebra\n  b:\n    c: Open\n",
            "ru:\n    a: Я # Mine\n",
            'ru:\n    a: Я # Mine\n    b:\n      c: "Открыть"\n',
        ),
        ("en.ftl", "# Note\na = Zebra\nb = Open\n", "", "b = Открыть\n"),
        ("en.ftl", "a = Yak\n  .title = Open\n", "a = Як", "a = Як\n    .title = Открыть"),
        ("en.strings", '"a" = "Zebra";\n"Open";\n', "// Mine", '// Mine\n"Open" = "Открыть";\n'),
        ("en.properties", "a=Zebra\nb Open\n", "z=Я", "b Открыть\nz=Я"),
        (
            "en.xml",
            '<resources>\n <string name="a">Open</string>\n</resources>',
            "<resources/>",
            '<resources>\n <string name="a">Открыть</string>\n</resources>',
        ),
    ],
)
def test_the_memory_alone_leaves_the_rest_out(russian, tmp_path, name, text, existing, expected):
    output = put(tmp_path / name.replace("en", "ru"), existing)
    russian.translate(put(tmp_path / name, text), output, memory_only=True)
    assert output.read_text("utf-8") == expected


@pytest.mark.parametrize(
    ("ending", "encoding", "kept", "entry"),
    [
        ("properties", "latin-1", "a=café\n", "b=Open\n"),
        ("strings", "utf-16", '"a" = "café";\n', '"b" = "Open";\n'),
    ],
)
def test_a_file_keeps_its_encoding(russian, tmp_path, ending, encoding, kept, entry):
    output = put(tmp_path / f"ru.{ending}", kept, encoding)
    source = put(tmp_path / f"en.{ending}", kept.replace("café", "coffee") + entry)
    russian.translate(source, output)
    assert output.read_bytes().startswith(kept.encode(encoding))
    assert loaded(tmp_path, source, output) == {"coffee": "café", "Open": "Открыть"}


def test_plurals_get_the_target_language_s_forms(russian, tmp_path):
    def translated(name, text):
        russian.translate(put(tmp_path / name, text), tmp_path / f"out-{name}")
        return (tmp_path / f"out-{name}").read_bytes()

    rails = translated("a.yml", "en:\n  n:\n    one: One file\n    other: '%{count} files'\n")
    forms = platform_tools.rails(rails)["ru"]["n"]
    assert list(forms) == ["one", "few", "many", "other"] and "%{count}" in forms["one"]
    fluent = translated("a.ftl", "n = { $n ->\n [one] One file\n *[other] { $n } list\n}\n")
    assert b"[few]" in fluent and platform_tools.fluent(fluent, "ru", n=21) == {"n": "21 список"}
    units = {"one": "%d file", "other": "%d files"}
    plural = {name: {"stringUnit": {"state": "new", "value": x}} for name, x in units.items()}
    strings = {
        "n": {"localizations": {"en": {"variations": {"plural": plural}}}},
        "Open": {"shouldTranslate": False},
    }
    catalogue = json.dumps({"sourceLanguage": "en", "strings": strings})
    filled = json.loads(translated("a.xcstrings", catalogue))["strings"]
    many = filled["n"]["localizations"]["ru"]["variations"]["plural"]["many"]["stringUnit"]
    assert many == {"state": "needs_review", "value": "%d файлов"}
    assert filled["Open"] == strings["Open"]


def test_a_string_catalogue_is_brought_up_to_date_under_another_name(russian, tmp_path):
    def catalogue(*keys):
        strings = {key: {} for key in keys}
        return put(
            tmp_path / "a.xcstrings", json.dumps({"sourceLanguage": "en", "strings": strings})
        )

    output = tmp_path / "b.xcstrings"
    russian.translate(catalogue("Open"), output)
    put(output, output.read_text("utf-8").replace("Открыть", "Моё"))
    russian.translate(catalogue("Open", "Save file"), output)
    assert loaded(tmp_path, output) == {"Open": "Моё", "Save file": "Сохранить файл"}


def test_lists_of_other_lengths_are_neither_filled_nor_paired(russian, tmp_path, caplog):
    source = put(tmp_path / "en.yml", "en:\n  a: [Open, Save file]\n  b: Open\n")
    output = put(tmp_path / "ru.yml", "ru:\n  a: [Сохранить]\n")
    russian.translate(source, output)
    assert output.read_text("utf-8") == 'ru:\n  a: [Сохранить]\n  b: "Открыть"\n'
    assert loaded(tmp_path, source, output) == {"Open": "Открыть"}
    assert "left 1 list alone" in caplog.text


def test_a_project_is_its_own_output(russian, tmp_path):
    sources = {
        "res/values/strings.xml": ANDROID,
        "res/values/colors.xml": '<resources><color name="a">#fff</color></resources>',
        "res/values-de/strings.xml": KEPT,
        "ios/en.lproj/A.strings": '"a" = "Open";',
        "java/m.properties": "a=Open",
        "web/en-US/a.json": '{"a": "Open"}',
        "web/en-US/b.json": '{"a": "Open"}',
        "web/ru-RU/a.json": "{}",
        "web/package.json": '{"name": "Open"}',
        "l10n/app_en.arb": '{"@@locale": "en", "a": "Open"}',
        "po/de.po": 'msgid "Open"\nmsgstr ""\n',
        "po/ru.po": 'msgid "Open"\nmsgstr ""\n',
    }
    for name, text in sources.items():
        put(tmp_path / name, text)
    results = russian.translate(tmp_path, tmp_path)
    files = [x for x in tmp_path.rglob("*") if x.is_file() and not x.name.startswith(".")]
    now = {x.relative_to(tmp_path).as_posix(): x.read_bytes().decode() for x in files}
    changed = {name for name, text in now.items() if text != sources.get(name)}
    assert changed == {
        *("res/values-ru/strings.xml", "ios/ru.lproj/A.strings", "java/m_ru.properties"),
        *("web/ru-RU/a.json", "web/ru-RU/b.json", "l10n/app_ru.arb", "po/ru.po"),
    }
    assert len({result.file for result in results}) == len(changed)


def test_a_folder_is_translated_into_another_or_not_at_all(russian, tmp_path, caplog):
    put(tmp_path / "docs/guide/a.md", "Open file\n")
    put(tmp_path / "docs/b.md", "Open\n\nSave file\n")
    broken = put(tmp_path / "docs/z.json", "{")
    assert "z.json, line 1" in message_of(russian.translate, tmp_path / "docs", tmp_path / "out")
    assert not (tmp_path / "out").exists()
    broken.unlink()
    mine = put(tmp_path / "out/b.md", "Моё\n")
    russian.translate(tmp_path / "docs", tmp_path / "out")
    assert (tmp_path / "out/guide/a.md").read_text("utf-8") == "Открыть файл\n"
    assert mine.read_text("utf-8") == "Моё\n" and "left as it is" in caplog.text


def test_another_language_s_file_is_never_filled(russian, res):
    message = message_of(
        russian.translate, res / "values/strings.xml", res / "values-de/strings.xml"
    )
    assert "to de, but the database is en to ru" in message and not (res / "values-de").exists()


NEAR = "Save this report right now"
OLD = "Save this file right now"


def test_a_catalogue_shows_the_near_match_beside_the_draft(russian, tmp_path):
    template = put(tmp_path / "a.pot", f'#: a.c\n#, c-format\nmsgid "{NEAR}"\nmsgstr ""\n')
    output = put(tmp_path / "ru.po", 'msgid "Open"\nmsgstr "Моё"\n')
    for _ in range(2):
        russian.translate(template, output)
    tools.msgfmt(output.read_bytes())
    entry = polib.pofile(output).find(NEAR)
    assert entry.fuzzy and entry.previous_msgid == OLD and "отчёт" in entry.msgstr
    assert entry.tcomment == f'smtdb: 80% like "{OLD}", which is "Сохранить этот файл немедленно"'


@pytest.mark.parametrize(
    ("start", "unit", "end", "score"),
    [
        (
            '<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2"><file original="a"'
            ' datatype="plaintext" source-language="en"><body>',
            '<trans-unit id="1"><source>{}</source><note>N</note></trans-unit>',
            "</body></file></xliff>",
            "80%",
        ),
        (
            '<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" srcLang="en">'
            '<file id="f">',
            '<unit id="1"><segment><source>{}</source></segment></unit>',
            "</file></xliff>",
            "80",
        ),
    ],
)
def test_so_does_xliff(russian, tmp_path, start, unit, end, score):
    path = put(tmp_path / "a.xlf", start + unit.format(NEAR) + end)
    for _ in range(2):
        russian.translate(path, path)
    assert tools.xliff_errors(path.read_bytes()) == []
    (match,) = etree.parse(path).xpath("//*[@origin = 'smtdb']")
    assert match[0].text == OLD and score in match.values()


def test_the_memory_alone_needs_no_model(russian, tmp_path):
    db = Database(tmp_path / "db")
    db.load(russian.path.with_name("ru.po"))
    exact, near, none = db.translate(["Open", NEAR, "Zebra"], memory_only=True)
    assert (exact.target, exact.review, none.match) == ("Открыть", False, "untranslated")
    assert (near.target, near.review) == ("Сохранить этот файл немедленно", True)
    db.translate(
        put(tmp_path / "en.json", json.dumps({"a": NEAR})), tmp_path / "ru.json", memory_only=True
    )
    assert (tmp_path / "ru.json").read_text() == "{}"
    assert "needs an aligner" in message_of(
        db.translate, ["Open"], memory_only=True, min_quality=0.5
    )


def test_poor_drafts_are_left_empty(russian, tmp_path):
    texts = ["Open", "Print list", "Zebras graze quietly beside the river"]
    _, good, poor = (result.quality for result in russian.translate(texts))
    template = put(tmp_path / "a.pot", "".join(f'msgid "{x}"\nmsgstr ""\n\n' for x in texts))
    results = russian.translate(template, tmp_path / "a.po", min_quality=(good + poor) / 2)
    assert [entry.msgstr for entry in polib.pofile(tmp_path / "a.po")] == [
        "Открыть",
        "Печатать список",
        "",
    ]
    assert "low-quality" in results[2].reasons
    assert russian.translate(texts, min_quality=1)[0].match == "exact"


def test_the_memory_is_exported_with_what_was_saved(russian, tmp_path):
    db = Database(shutil.copy(russian.path, tmp_path / "copy"))
    db.remember("R&D <x>", "НИОКР")
    db.export("memory", tmp_path / "a.tmx")
    pairs = [
        tuple(unit.xpath("tuv/seg/text()")) for unit in etree.parse(tmp_path / "a.tmx").iter("tu")
    ]
    assert ("  Two\tlines\n", "  Две\tстроки\n") in pairs and pairs[-1] == ("R&D <x>", "НИОКР")
    assert len(pairs) == db.info()["pairs"] + 1


def test_the_dictionary_is_exported_as_lift(russian, tmp_path):
    russian.export("dictionary", tmp_path / "a.lift", examples=1, min_count=2)
    (entry,) = etree.parse(tmp_path / "a.lift").xpath(
        "entry[lexical-unit/form[@lang='en']/text='report']"
    )
    assert entry.xpath("sense/gloss[@lang='ru']/text/text()") == ["отчёт"]
    assert "отчёт" in entry.xpath("string(sense/example/translation/form[@lang='ru']/text)")
