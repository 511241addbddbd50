"""Files that are parallel by key, by verse or by time."""

import pympi
import pytest

from smtdb import Database
from tests.formats.app_samples import eaf_text
from tests.formats.tools import output_of
from tests.support import message_of


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def loading(files, *paths, **options):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        db = Database(tmp_path / f".{len(list(tmp_path.glob('.*')))}.duckdb")
        db.load(*(paths or files), **options)
        return [tuple(row) for row in db.sql("select id, source, target from sentences")]

    return loading


def android(text):
    return f'<resources><string name="a">{text}</string></resources>'


SHAPES = {
    "xml": android,
    "strings": '"a" = "{}";'.format,
    "properties": "a={}".format,
    "json": '{{"a": "{}"}}'.format,
    "arb": '{{"a": "{}"}}'.format,
    "ftl": "a = {}".format,
    "yml": "a: {}".format,
}


@pytest.mark.parametrize(
    ("language", "source", "target", "others"),
    [
        ("ru", "values/s.xml", "values-ru/s.xml", ["values-de/s.xml", "values-night/s.xml"]),
        ("sr-Latn", "values/s.xml", "values-b+sr+Latn/s.xml", ["values-sr/s.xml"]),
        (
            "pt-BR",
            "values/s.xml",
            "values-pt-rBR/s.xml",
            ["values-pt/s.xml", "values-en-rGB/s.xml"],
        ),
        ("he", "values/s.xml", "values-iw/s.xml", []),
        ("zh-Hant", "Base.lproj/L.strings", "zh-Hant.lproj/L.strings", ["zh-Hans.lproj/L.strings"]),
        ("fr", "m.properties", "m_fr_FR.properties", ["m_fr_CA.properties"]),
        ("ru", "en.json", "ru.json", ["package.json"]),
        ("de", "en/nav.json", "de/nav.json", ["it/nav.json", "de/id.json"]),
        ("fil", "app_en.arb", "app_fil.arb", []),
        ("pl", "en-US/b/a.ftl", "pl/b/a.ftl", ["en-GB/b/a.ftl"]),
        ("no", "devise.en.yml", "devise.no.yml", []),
    ],
)
def test_a_project_s_languages_are_found_by_its_platform_s_names(
    load, language, source, target, others
):
    shape = SHAPES[source.rpartition(".")[2]]
    texts = {source: "one", target: "two"} | dict.fromkeys(others, "six")
    files = {f"app/{name}": shape(text) for name, text in texts.items()}
    assert load(files, "app", languages=f"en,{language}") == [("a", "one", "two")]
    assert load({}, "app", languages=f"{language},en") == [("a", "two", "one")]
    assert load({}, f"app/{target}", f"app/{source}", languages=f"en,{language}") == [
        ("a", "one", "two")
    ]


def test_an_empty_file_for_english_gives_way_to_the_default(load):
    files = {"a/m.properties": "a=one", "a/m_en.properties": "", "a/m_de.properties": "a=eins"}
    assert load(files, "a", languages="en,de") == [("a", "one", "eins")]
    assert "no partner" in message_of(load, {}, "a", languages="de,fr")
    assert "--languages" in message_of(load, {}, "a")


def test_keys_pair_whatever_their_order_and_the_lone_ones_are_counted(load, caplog):
    files = {
        "old/a.json": '{"a": "one", "b": {"c": "two"}, "d": "three", "e": "four"}',
        "new/a.json": '{"z": "zéro", "b": {"c": "deux"}, "a": "un", "e": ""}',
    }
    assert load(files, "old", "new") == [("a", "one", "un"), ("b.c", "two", "deux")]
    assert "2 keys that new/a.json lacks: d, e" in caplog.text
    assert "1 key that old/a.json lacks: z" in caplog.text
    assert "same format" in message_of(load, {"b.ftl": "a = b"}, "old/a.json", "b.ftl")


@pytest.mark.parametrize(
    ("ending", "written", "text"),
    [
        ("xml", '\n  Don\\\'t\n  \\"go\\" "a  \'b" &amp;\\u00e9 ', "Don't \"go\" a  'b &é"),
        ("xml", '\\@a <xliff:g id="n">%s</xliff:g> \\uD83D\\uDE00', "@a %s 😀"),
        ("properties", " a\\\n   b \\u00e9\\:", "ab é:"),
        ("properties", "l''eau {0}", "l'eau {0}"),
        ("strings", r"a \"b\" \U00e9", 'a "b" é'),
        ("yml", ">-\n  a\n  b", "a b"),
        ("ftl", "{ $n ->\n [one] a\n *[other] {$n} b\n}", "{ $n } b"),
    ],
)
def test_a_text_is_loaded_as_its_app_shows_it(load, ending, written, text):
    shape = SHAPES[ending]
    assert load({f"a.{ending}": shape(written), f"b.{ending}": shape("x")}) == [("a", text, "x")]


@pytest.mark.parametrize("order", ["little", "big"])
def test_a_compiled_catalogue_has_the_pairs_of_its_source(load, order):
    source = (
        'msgid ""\nmsgstr "Content-Type: text/plain; charset=ISO-8859-1\\nLanguage: fr\\n"\n'
        'msgctxt "c"\nmsgid "a\\n\\"b"\nmsgstr "é\\nb"\n'
        'msgid "one"\nmsgid_plural "ones"\nmsgstr[0] "un"\nmsgstr[1] "uns"\n'
    ).encode("latin-1")
    compiled = output_of("msgfmt", f"--endianness={order}", "-o", "-", "-", stdin=source)
    pairs = sorted(load({"l/a.po": source}), key=str)
    assert sorted(load({"l/a.mo": compiled}), key=str) == pairs and len(pairs) == 3
    assert len(load({}, "l")) == 3
    assert "damaged" in message_of(load, {"cut.mo": compiled[:-9]})


def test_cues_are_paired_by_their_times(load, caplog):
    def cues(*texts):
        return "WEBVTT\n" + "".join(f"\n{time}.000 --> 01:00.000\n{x}\n" for time, x in texts)

    files = {
        "a.vtt": cues(
            ("00:01", "<v Al>R&amp;D\n<i>now</i>"), ("00:02", "Lone"), ("00:03", "Three")
        ),
        "b.vtt": cues(("00:00:01", "Un"), ("00:00:03", "Trois")),
    }
    assert [row[1:] for row in load(files)] == [("R&D now", "Un"), ("Three", "Trois")]
    assert "1 cue that b.vtt lacks" in caplog.text


def test_verses_are_paired_whatever_their_files_names_and_bridges(load, caplog):
    french = r"""\id MRK
\ip Introduction
\c 1 \s1 Titre
\p \v 1 Un\f + \ft note\f*, \wj \+w mot|lemma="a"\+w*\wj*
\s1 Titre
\q1 suite.
\v 2 Deux. \v 3 Trois. \v 4-5 Quatre.
\esb \p Encadré \esbe
\v 6a Six \v 6b bis. \v 7 Sept.
\c 2 \p \v 1 Autre."""
    other = r"""\id MRK x
\c 1 \p \v 1 One. \v 2-4 Two. \v 5 Five. \v 6 Six.
\c 2 \p \v 7 Seven. \v 1 Other."""
    files = {"fr/47.usfm": french, "wo/41X.SFM": other, "wo/Settings.xml": "<ScriptureText/>"}
    assert load(files, "fr", "wo") == [
        ("MRK 1:1", "Un, mot suite.", "One."),
        ("MRK 1:2-5", "Deux. Trois. Quatre.", "Two. Five."),
        ("MRK 1:6", "Six bis.", "Six."),
        ("MRK 1:7", "Sept.", "Seven."),
        ("MRK 2:1", "Autre.", "Other."),
    ]
    assert "MRK" not in caplog.text
    assert "are both MRK" in message_of(load, {"wo/copy.SFM": other}, "fr", "wo")


@pytest.mark.parametrize("extra_at", [1, 4, 8])
def test_verses_that_are_numbered_differently_are_never_shifted(load, caplog, extra_at):
    def psalm(verses):
        return "\\id PSA\n\\c 3\n\\q " + " ".join(f"\\v {k} {x}" for k, x in enumerate(verses, 1))

    verses = [" ".join([f"v{k}"] * size) for k, size in enumerate([9, 20, 6, 14, 25, 8, 17, 11])]
    longer = [*verses[:extra_at], "extra words", *verses[extra_at:]]
    pairs = load({"a.usfm": psalm(verses), "b.usfm": psalm(longer)})
    assert [row[1:] for row in pairs] == [(x, x) for x in verses[:extra_at]]
    assert "PSA 3 ends at verse 9, but its source at 8" in caplog.text


def test_a_drafted_verse_is_loaded_once_it_is_changed(phrased, load, tmp_path):
    source = tmp_path / "a.usfm"
    source.write_text("\\id MRK\n\\c 1\n\\p\n\\v 1 Le chat dort.\n\\v 2 Le chien dort.\n")
    phrased.translate(source, tmp_path / "b.usfm")
    edited = (tmp_path / "b.usfm").read_text().replace("dog", "hound").replace("\n\\v", " \\v")
    approved = [("MRK 1:2", "Le chien dort.", "The hound sleeps.")]
    assert load({"b.usfm": edited}, "a.usfm", "b.usfm") == approved
    phrased.translate(source, tmp_path / "b.usfm")
    assert load({}, "a.usfm", "b.usfm") == approved


def test_the_real_new_testament(data, tmp_path):
    db = Database(tmp_path / "db")
    db.load(data / "scripture", languages="fr,wo")
    rows = {
        id: source + target
        for id, source, target in db.sql("select id, source, target from sentences")
    }
    assert len({id.partition(":")[0] for id in rows}) == 260 and len(rows) == 7918
    assert "JHN 7:53" in rows and not any("\\" in text for text in rows.values())


def test_flex_s_phrases(load):
    def item(kind, language, text):
        return f'<item type="{kind}" lang="{language}">{text}</item>'

    words = [item("punct", "seh", "“"), item("txt", "seh", "Mtu") + item("gls", "en", "man")]
    words += [item("txt", "seh", "aliona"), item("punct", "seh", ".”")]
    phrase = (
        item("segnum", "en", "1.2") + f"<words><word>{'</word><word>'.join(words)}</word></words>"
    )
    phrase += item("gls", "en", "A man saw.") + item("gls", "pt", "Um homem viu.")
    text = (
        f"<document><interlinear-text>{item('title', 'en', 'Fish')}<paragraphs><paragraph>"
        f"<phrases><word>{phrase}</word></phrases></paragraph></paragraphs></interlinear-text></document>"
    )
    assert load({"a.flextext": text}) == [("Fish 1.2", "“Mtu aliona.”", "A man saw.")]
    assert load({}, "a.flextext", languages="pt,seh")[0][1] == "Um homem viu."


def test_elan_s_utterances_of_every_speaker(load):
    file = pympi.Eaf()
    file.add_linguistic_type("one", "Symbolic_Association", timealignable=False)
    file.add_linguistic_type("many", "Symbolic_Subdivision", timealignable=False)
    for who, text in (("A", "Mtu aliona"), ("B", "Samaki alikuja")):
        file.add_tier(f"ref@{who}", part=who)
        file.add_annotation(f"ref@{who}", 1, 9, f"story.{who}1")
        parent = f"a{file.maxaid}"
        tiers = [("tx", "one", parent, text), ("note", "one", parent, "A long note on this")]
        tiers += [("ft", "one", f"tx{who}", text.upper()), ("wd", "many", f"tx{who}", "Mtu")]
        for name, kind, refers_to, value in [*tiers, ("gls", "one", f"wd{who}", "man")]:
            file.add_tier(f"{name}@{who}", kind, f"ref@{who}", part=who)
            file.tiers[f"{name}@{who}"][1][name + who] = (refers_to, value, None, None)
    assert load({"a.eaf": eaf_text(file)}) == [
        ("story.A1", "Mtu aliona", "MTU ALIONA"),
        ("story.B1", "Samaki alikuja", "SAMAKI ALIKUJA"),
    ]
    unnamed = eaf_text(file).replace('"tx@', '"x@').replace('"ft@', '"y@').replace('"note@', '"z@')
    assert "Choose two" in message_of(load, {"b.eaf": unnamed})
    assert load({}, "b.eaf", source_column="y", target_column="x")[0][1] == "MTU ALIONA"


@pytest.mark.parametrize(
    ("ending", "text"),
    [
        ("xml", "<resources>\n<string name='a'>b</resources>"),
        ("strings", '"a" = "b";\n"c" = "d"'),
        ("properties", "a=b\nc=\\u12"),
        ("yml", "a: b\n c: d: e"),
        ("yml", "a: b\nc: *d"),
        ("ftl", "a = b\nc = { $d"),
        ("vtt", "WEBVTT\n00:01 --> 00:02\nText"),
        ("usfm", "\\id MRK\n\\c 1 \\p \\v x Text"),
        ("usfm", "\\id MRK\n\\c 1 \\p \\v 1 Text\\f + \\ft note"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(load, ending, text):
    assert f"a.{ending}, line 2: " in message_of(load, {f"a.{ending}": text, f"b.{ending}": text})
