"""Nothing is taken for another language, side or format than it is."""

import gzip
import io
import zipfile
from datetime import date, datetime
from pathlib import Path

import duckdb
import openpyxl
import polib
import pytest

from smtdb import SmtError
from smtdb._formats.streams import zstd
from tests.corpus import writers
from tests.faults.files import answer, catalogue, save, template, text_of, unit, xliff
from tests.support import in_process, refusal

CAT = "The cat sleeps."
VARIETIES = {
    "pt": "Ficheiro",
    "pt_PT": "Ficheiro",
    "pt_BR": "Arquivo",
    "zh_Hans": "文件",
    "zh_TW": "檔案",
    "sr": "Датотека",
    "sr@latin": "Datoteka",
    "de": "Datei",
}


def tree(*tags, has_headers=True):
    for tag in tags:
        entries = {"File": VARIETIES[tag], f"Only {tag}": "x"}
        save(f"locale/{tag}/LC_MESSAGES/app.po", catalogue(entries, tag if has_headers else ""))
    return "locale"


def targets(db):
    return {target for (target,) in db.sql("select target from sentences")} - {"x"}


@pytest.mark.parametrize("has_headers", [True, False])
@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ("pt-BR", "Arquivo"),
        ("pt", "Ficheiro"),
        ("zh-CN", "文件"),
        ("zh-Hant", "檔案"),
        ("sr-Latn", "Datoteka"),
        ("sr", "Датотека"),
    ],
)
def test_only_the_script_and_the_region_that_were_asked_for_are_loaded(
    db, asked, expected, has_headers
):
    db.load(tree(*VARIETIES, has_headers=has_headers), languages=f"en,{asked}")
    assert targets(db) == {expected}


@pytest.mark.parametrize("asked", ["en,de", "de,en"])
@pytest.mark.parametrize("msgids", [("File", "Colour"), ("Datei", "Farbe")])
def test_a_catalogue_in_the_language_of_its_msgids_is_no_translation(db, asked, msgids):
    words = {"en_GB": ("File", "Colour"), "de": ("Datei", "Farbe")}
    for tag, translation in words.items():
        save(f"locale/{tag}.po", catalogue(dict(zip(msgids, translation, strict=True)), tag))
    assert db.load("locale", languages=asked) == 2
    assert targets(db) == set(words["de" if asked == "en,de" else "en_GB"])


def test_two_programs_may_have_msgids_in_different_languages(db):
    save("apps/a/de.po", catalogue({"File": "Datei"}, "de"))
    save("apps/b/en.po", catalogue({"Farbe": "Colour"}, "en"))
    db.load("apps", languages="en,de")
    assert targets(db) == {"Datei", "Farbe"}


def test_forms_past_those_of_the_header_do_not_change_the_rule(db):
    entry = '\nmsgid "cat"\nmsgid_plural "cats"\n'
    header = 'msgid ""\nmsgstr "Language: fr\\nPlural-Forms: nplurals=2; plural=n>1;\\n"\n'
    forms = "".join(f'msgstr[{k}] "{x}"\n' for k, x in enumerate(["chat", "chats", "chats"]))
    db.train(save("fr.po", header + entry + forms), model="phrase")
    db.translate(save("a.pot", template() + entry + 'msgstr[0] ""\nmsgstr[1] ""\n'), "out.po")
    assert "nplurals=2" in text_of("out.po") and "fuzzy" not in text_of("out.po")


def test_a_json_array_is_read_under_the_name_of_json_lines(db):
    db.load(save("a.jsonl", '[\n {"en": "File", "fr": "Fichier"}\n]\n'))
    assert targets(db) == {"Fichier"}


def test_mustard_is_no_tar_archive(db):
    assert db.load(save("a.tsv", f"{'a ' * 128}mustard\tmoutarde\n")) == 1


def test_the_same_holds_within_a_zip_a_tmx_and_an_xliff(db):
    files = {f"{tag}/app.po": catalogue({"File": VARIETIES[tag]}, tag) for tag in ("pt", "pt_BR")}
    variant = '<tuv xml:lang="{}"><seg>{}</seg></tuv>'.format
    units = [variant("en", "File") + variant(x, VARIETIES[x]) for x in ("pt_PT", "pt_BR")]
    memory = "<tmx><body>" + "".join(f"<tu>{unit}</tu>" for unit in units) + "</body></tmx>"
    both = [(x, unit("a", "File", f"<target>{VARIETIES[x]}</target>")) for x in ("pt_PT", "pt_BR")]
    for name, content in {
        "a.zip": writers.zipped(files),
        "a.tmx": memory,
        "a.xlf": xliff(*both),
    }.items():
        db.load(save(name, content), languages="en,pt-BR")
    assert targets(db) - {""} == {"Arquivo"}


def test_another_region_is_marked_for_review_and_gives_way_to_the_right_one(db):
    db.load(save("br.po", catalogue({"Screen": "Tela"}, "pt_BR")), languages="en,pt-BR")
    db.train(save("pt.po", catalogue({"File": "Ficheiro", "Screen": "Ecrã"}, "pt")), model="phrase")
    assert answer(db, "File") == ("Ficheiro", True) and answer(db, "Screen") == ("Tela", False)


def test_another_script_is_refused_and_a_mixed_folder_needs_its_languages(db):
    with pytest.raises(SmtError, match="Choose the two languages"):
        db.load(tree("pt", "pt_BR"))
    db.load(save("a.po", catalogue({"File": "文件"}, "zh_CN")))
    with pytest.raises(SmtError, match="is en to zh-TW, not en to zh-CN"):
        db.load(save("b.po", catalogue({"File": "檔案"}, "zh_TW")))


def test_a_bare_language_in_a_file_s_name_means_the_one_that_was_asked_for(db):
    db.train(save("a.en", "File\n"), save("a.zh", "檔案\n"), languages="en,zh-TW", model="phrase")
    assert answer(db, "File") == ("檔案", False)


def test_only_segments_in_the_database_s_languages_are_filled(french, through, caplog):
    text = through("a.xlf", xliff(*((tag, unit("a", CAT)) for tag in ("de", "fr", "fr-CA"))))
    german, of_france, canadian = text.split("<file")[1:]
    assert "<target" not in german and "left 1 text alone" in caplog.text
    assert '"translated"' in of_france and '"needs-review-translation"' in canadian
    for output in ("new.po", save("de.po", catalogue({CAT: ""}, "de"))):
        source = "de.po" if output == "new.po" else save("a.pot", template(CAT))
        with pytest.raises(SmtError, match="to de, but the database is en to fr"):
            french.translate(source, output)


def test_a_catalogue_in_another_script_is_not_filled(db):
    db.train(["File\t檔案"], languages="en,zh-TW", model="phrase")
    with pytest.raises(SmtError, match="zh-CN, but the database is en to zh-TW"):
        db.translate(save("a.po", catalogue({"File": ""}, "zh_CN")), "b.po")


@pytest.mark.parametrize("outputs", [("a", "b"), ("b.fr", "b.en"), ("b.en", "b.fr")])
def test_filter_s_outputs_follow_their_names_or_else_the_inputs(french, outputs):
    inputs = save("a.fr", "Le chat dort.\n"), save("a.en", f"{CAT}\n")
    in_process("filter", french.path, *inputs, "-o", outputs[0], "-o", outputs[1])
    in_french = "b.fr" if "b.fr" in outputs else "a"
    assert text_of(in_french) == "Le chat dort.\n"
    assert in_process("filter", french.path, *inputs) == f"Le chat dort.\t{CAT}\n"


@pytest.mark.parametrize("first", ["my\tmon", "Polish\tPolir", "so\tsi"])
def test_a_first_pair_that_could_be_a_header_is_asked_about(french, first):
    path = save("a.tsv", f"{first}\nwine\tvin\ncat\tchat\n")
    with refusal("--header or --no-header"):
        list(french.align(path))
    assert [len(list(french.align(path, header=x))) for x in (False, True)] == [3, 2]


@pytest.mark.parametrize("first", ["en\tfr", "English\tFrançais", "source\ttarget", "eng\tfra"])
def test_a_plain_header_is_not(french, first):
    assert len(list(french.align(save("a.tsv", f"{first}\nwine\tvin\n")))) == 1


def test_every_member_of_a_zip_is_loaded_or_named(db, caplog):
    members = {
        "fr/info.po": catalogue({"a": "A"}),
        "fr/license.po": catalogue({"b": "B"}),
        "app-menu.xml": xliff(("fr", unit("a", "c", "<target>C</target>"))),
        "info.tsv": "d\tD\n",
        "notes.rst": "No pairs",
    }
    db.load(save("a.zip", writers.zipped(members)))
    assert targets(db) == set("ABCD") and "left out notes.rst" in caplog.text


UNKNOWN = {
    "a.stringsdict": ("<plist/>", "a property list"),
    "a.toml.gz": (gzip.compress(b'cat = "The cat"'), "a file of settings"),
    "strings.xml": ("<texts><text>A</text></texts>", "XML"),
    "a.ts": ('<?xml version="1.0"?>\n<TS version="2.1"/>', "Qt's translations"),
    "elan.txt": ("tx\t\t00:00:00.000\t00:00:00.900\tMtu\n", "a table that ELAN exported"),
    "toolbox.txt": ("\\ref 001\n\\tx Mtu\n", "Toolbox's text"),
    "clip": ("[Script Info]\nTitle: The cat\n", "subtitles that are not SRT or WebVTT"),
    "a.pptx": (
        writers.zipped({"ppt/presentation.xml": "<a/>", "b.xml": "<a/>"}),
        "an Office document",
    ),
    "a.bin": (b"%PDF-1.4", "a PDF"),
}


@pytest.mark.parametrize("name", UNKNOWN)
def test_a_format_that_we_do_not_know_is_refused_by_name(french, db, name):
    content, title = UNKNOWN[name]
    one = save(name, content)
    other = save(f"other/{name}", content)
    for attempt in (
        lambda: french.translate(one),
        lambda: list(french.decode(one)),
        lambda: list(french.align(one, other)),
        lambda: db.load(one),
        lambda: db.load(one, other),
        lambda: db.load_monolingual(one),
    ):
        with pytest.raises(SmtError, match=f"{name} is {title}, "):
            attempt()


NOT_LINES = {
    "a.ftl": ("cat = The cat\n", "Fluent"),
    "book.txt": ("\\id MRK\n\\c 1\n", "a book in USFM"),
    "a.strings.gz": (gzip.compress(b'"a" = "The cat";'), "Apple's strings"),
    "strings.xml": ('<resources><string name="a">A</string></resources>', "Android's resources"),
    "clip": ("WEBVTT\n\n00:01.000 --> 00:02.000\nThe cat\n", "WebVTT"),
    "en.yml": ("en:\n  cat: The cat\n", "YAML"),
}


@pytest.mark.parametrize("name", NOT_LINES)
def test_a_known_format_is_refused_by_a_command_that_cannot_use_it(french, db, name):
    content, title = NOT_LINES[name]
    one = save(name, content)
    for attempt in (
        lambda: list(french.decode(one)),
        lambda: db.load(one),
        lambda: db.load_monolingual(one),
    ):
        with pytest.raises(SmtError, match=f"{name} is {title}, and not "):
            attempt()


def test_two_documents_are_not_paired_line_by_line_unless_asked(db):
    files = save("en.md", "# The cat\n"), save("fr.md", "# Le chat\n")
    with refusal("en.md is Markdown(?s:.*)--input-format text"):
        db.load(*files)
    assert db.load(*files, format="text") == 1


def test_an_output_has_the_format_of_its_name(french):
    source = save("a.tsv", f"{CAT}\tLe chat dort.\n{CAT}\t{CAT}\n")
    in_process("filter", french.path, source, "-o", "a.parquet", "--rejected", "a.tmx")
    assert duckdb.execute("from 'a.parquet'").fetchall() == [(CAT, "Le chat dort.")]
    assert "<note>copy</note>" in text_of("a.tmx")
    french.export("dictionary", "a.htm")
    french.export("t", "t.tsv")
    assert text_of("a.htm").lower().startswith("<!doctype") and "\t" in text_of("t.tsv")


@pytest.mark.parametrize(
    "command",
    [
        "export DB dictionary b.tmx",
        "export DB dictionary b.docx",
        "export DB sentences b.xlsx",
        "export DB arpa b.json",
        "filter DB a.tsv -o b.xlsx",
        "filter DB a.tsv -o b.zip",
        "filter DB a.tsv --format json -o b.tsv",
        "filter DB a.tsv -o b.csv -o c.csv",
        "translate DB a.pot -o b.json",
        "info DB --html b.pdf",
    ],
)
def test_or_else_it_is_refused(french, command):
    save("a.tsv", f"{CAT}\tLe chat dort.\n")
    save("a.pot", template(CAT))
    with pytest.raises(SmtError, match="is a name for|cannot write these pairs as"):
        in_process(*command.replace("DB", str(french.path)).split())
    assert not list(Path().glob("b.*"))


def test_utf_8_is_never_read_as_an_older_encoding(french, db):
    source = save("a.txt", "The café likes the wine.\n".encode("cp1252"))
    with pytest.raises(SmtError, match="terms.csv looks like UTF-8"):
        french.translate(source, encoding="cp1252", glossary=save("terms.csv", "wine,rosé\n"))
    marked = save("terms.csv", "wine,rosé\n".encode("utf-8-sig"))
    assert "rosé" in french.translate(source, encoding="cp1252", glossary=marked)[0].target
    with pytest.raises(SmtError, match="a.po looks like UTF-8"):
        db.load(save("a.po", catalogue({"a": "é"}).replace("UTF-8", "ISO-8859-1")))


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-16-le", "utf-32"])
def test_unicode_without_a_known_mark_is_named(db, encoding):
    with pytest.raises(SmtError, match="UTF-16 without a byte-order mark, or UTF-32"):
        db.load(save("a.tsv", "a cat\tun chat\n".encode(encoding)))
    assert db.load(save("a.tsv", "a cat\tun chat\n".encode("utf-16-be")), encoding="utf-16-be") == 1


def test_xliff_targets_that_are_not_finished_stay_out_of_the_memory(db):
    states = "needs-adaptation needs-l10n needs-review-adaptation needs-review-l10n new final"
    units = [unit(x, "a", f'<target state="{x}">{x}</target>') for x in states.split()]
    units.append(unit("r", "a", '<target state-qualifier="rejected-spelling">r</target>'))
    units.append(unit("h", "a", "<target>h</target>", ' restype="x-gettext-domain-header"'))
    db.load(save("a.xlf", xliff(("fr", "".join(units)))))
    assert targets(db) == {"final"}


def test_a_workbook_s_cells_are_as_excel_shows_them(tmp_path):
    cells = {
        "2024-12-25": (date(2024, 12, 25), None),
        "2024-12-25 08:30": (datetime(2024, 12, 25, 8, 30), "d/m/yy h:mm"),
        "50%": (0.5, "0%"),
        "1,234.50": (1234.5, "#,##0.00"),
        "007": (7, "000"),
        "0.3": (0.1 + 0.2, None),
        "": ("#N/A", None),
        "café 😀 _x0041_": ("caf_x00E9_ _xD83D__xDE00_ _x005F_x0041_", None),
    }
    book = openpyxl.Workbook()
    book.active.append(["source", "target"])
    for value, code in cells.values():
        book.active.append(["a cat", value])
        if code:
            book.active.cell(book.active.max_row, 2).number_format = code
    book.save(content := io.BytesIO())
    assert [row[2] for row in writers.read(tmp_path, content.getvalue())] == list(cells)


def test_a_workbook_s_parts_may_have_any_names(tmp_path):
    link = '<Relationship Id="{}" Type="http://a/{}" Target="{}"/>'.format
    links = link(1, "worksheet", "./sheets/../A.xml") + link(2, "sharedStrings", "words.xml")
    members = {
        "xl/workbook.xml": '<workbook><sheet name="a" id="1"/></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/words.xml": "<sst><si><t>a cat</t></si><si><t>un chat</t></si></sst>",
        "xl/a.xml": '<worksheet><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row></worksheet>',
    }
    content = writers.zipped(members, zipfile.ZIP_STORED)
    assert writers.texts(writers.read(tmp_path, content)) == [("a cat", "un chat")]


def test_zstd_with_a_long_window_is_read(db):
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 30})
    assert db.load(save("a.tsv.zst", packer.compress(b"a\tb\n") + packer.flush())) == 1


@pytest.mark.parametrize("are_identical", [False, True])
def test_catalogues_that_disagree_give_the_majority_marked_for_review(db, are_identical):
    for name in "abc":
        entries = {"Order": "Bestellung"} | ({} if are_identical else {name: name})
        save(f"locale/{name}/de.po", catalogue(entries, "de"))
    save("locale/z/de.po", catalogue({"Order": "Reihenfolge"}, "de"))
    db.train("locale", model="phrase")
    db.translate(save("a.pot", template("Order")), "de.po")
    assert [(one.msgstr, one.fuzzy) for one in polib.pofile("de.po")] == [("Bestellung", True)]
    db.load(save("reviewed.po", catalogue({"Order": "Reihenfolge", "A": "B"}, "de")))
    assert answer(db, "Order") == ("Reihenfolge", False)


def test_a_capital_is_the_corpus_s_own(db):
    source = ["Two cats came.", "Two cats left.", "One cat came."]
    db.train(source, ["İki kedi geldi.", "İki kedi gitti.", "Bir kedi geldi."], model="phrase")
    assert list(db.decode(source[:1])) == ["İki kedi geldi."]


def test_eflomal_s_priors_have_the_source_first_and_bicleaner_s_words_are_packed(french):
    for direction in ("forward", "reverse"):
        french.export("priors", "priors", direction=direction)
        assert "LEX\tcat\tchat\t" in text_of("priors")
    french.export("bicleaner", "words")
    assert b"\nchat cat " in gzip.decompress(Path("words").read_bytes())
