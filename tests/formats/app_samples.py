"""Seeded files of apps, translators and linguists, and the checks of their own tools."""

import io
import json
import re
import tempfile
from pathlib import Path
from xml.sax.saxutils import escape

import docx
import polib
import pympi
import webvtt
from docx.oxml import parse_xml

from tests.formats import platform_tools
from tests.formats.wording import pairs, sentence, words

W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'


def android(rng, size):
    def text(*codes):
        plain = escape(sentence(rng, *(f"@{k}@" for k in range(len(codes)))))
        plain = plain.replace("'", r"\'").replace('"', r"\"")
        return re.sub(r"@(\d)@", lambda k: codes[int(k[1])], plain)

    codes = ["%1$s", "%2$d%%", "<b>big cat</b>", r"\n", '<xliff:g id="n">%3$s</xliff:g>', "&lt;i>"]
    shapes = [
        lambda k: f'<string name="s{k}">{text(*codes)}</string>',
        lambda k: f'<string name="s{k}">"  The  cat"<![CDATA[ <u>dog</u>]]></string> <!-- c -->',
        lambda k: (
            f'<plurals name="p{k}">\n    <item quantity="one">{text()} %d</item>\n'
            f'    <item quantity="other">{text()} %d</item>\n  </plurals>'
        ),
        lambda k: f'<string-array name="a{k}"><item>{text()}</item><item>2</item></string-array>',
    ]
    body = "".join(f"  {rng.choice(shapes)(k)}\n" for k in range(size))
    return f'<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">\n{body}</resources>\n'


def check_android(source, content):
    assert platform_tools.android(content).keys() == platform_tools.android(source).keys()


def strings(rng, size):
    def quoted():
        return json.dumps(sentence(rng, "%@", "%2$lld", "%%", "\n"), ensure_ascii=False)

    shapes = ['/* A "note". */\n"k{}" = {};\n', "k{}={}; // c", '"k{}"\n  = {} ;']
    return "".join(rng.choice(shapes).format(k, quoted()) + "\n" for k in range(size))


def check_strings(source, content):
    assert platform_tools.apple(content) == platform_tools.apple(source)


def properties(rng, size):
    def text():
        if rng.random() < 0.5:
            return sentence(rng, "\\\n    ", r"\u00e9", r"\n")
        return sentence(rng, "{1,number}").replace("'", "''") + " {0}"

    shapes = ["# A note\nk{}={}", "  k{} : {}", r"k\ {} {}"]
    return "".join(rng.choice(shapes).format(k, text()) + "\n" for k in range(size))


def check_properties(source, content):
    before = platform_tools.java(source.removeprefix(b"\xef\xbb\xbf"))
    after = platform_tools.java(content)
    assert {key: "7" in text for key, text in after.items()} == {
        key: "7" in text for key, text in before.items()
    }


def rails(rng, size):
    def text():
        return json.dumps(sentence(rng, "%{name}", "<b>{}</b>"), ensure_ascii=False)

    shapes = [
        lambda k: f"k{k}: {text()} # c",
        lambda k: f"k{k}: &a{k} The cat\n  also{k}: *a{k}",
        lambda k: f"k{k}: |\n    The cat.\n    The dog.\n",
        lambda k: f"k{k}:\n    one: '%{{count}} cat'\n    other: '%{{count}} cats'",
        lambda k: f"k{k}: {{one: The cat, other: '%{{count}} cats'}}",
        lambda k: f"k{k}:\n  -\n  - {text()}\n  - name: The dog\n    size: 2",
        lambda k: f"k{k}: [The cat, 2, {text()}]\n  order{k}:\n  - :day",
    ]
    return "---\nen:\n" + "".join(f"  {rng.choice(shapes)(k)}\n" for k in range(size))


def check_rails(source, content):
    assert platform_tools.rails(content)["fr"].keys() == platform_tools.rails(source)["en"].keys()


def fluent(rng, size):
    def text():
        return sentence(rng, "{ $name }", "{ -brand }", '{"{"}', "{ NUMBER($n) }", "<b>{}</b>")

    shapes = [
        lambda k: f"# A note\nk{k} = {text()}",
        lambda k: f"k{k} =\n    .title = {text()}\n    .accesskey = T",
        lambda k: f"k{k} = {text()}\n  and the dog\n  .label = The cat\n",
        lambda k: f"k{k} = {{ $n ->\n  [0] No cat\n  [one] A cat\n *[other] {{ $n }} {text()}\n}}",
    ]
    return "-brand = The cat\n" + "".join(rng.choice(shapes)(k) + "\n" for k in range(size))


def check_fluent(source, content):
    def with_name(text):
        found = platform_tools.fluent(text.replace(b"\r\n", b"\n"), n=5, name="Zoe")
        return {key: "Zoe" in message for key, message in found.items()}

    assert with_name(content) == with_name(source)


def string_catalogue(rng, size):
    def unit(text):
        return {"stringUnit": {"state": "translated", "value": text}}

    entries = {}
    for k in range(size):
        text = f"{sentence(rng, '%@', '%%')} {k}"
        plural = {"variations": {"plural": {"one": unit("%lld cat"), "other": unit("%lld cats")}}}
        devices = {"variations": {"device": {"mac": unit(text), "other": unit(f"{text} dog")}}}
        substituted = unit("The %#@n@") | {"substitutions": {"n": {"argNum": 1, **plural}}}
        entries[text] = rng.choice(
            [{}, {"comment": "c"}]
            + [{"localizations": {"en": one}} for one in (plural, devices, substituted)]
            + [{"localizations": {"fr": unit(f"Le {text}")}}] * 3
        )
    catalogue = {"sourceLanguage": "en", "strings": entries, "version": "1.0"}
    return json.dumps(catalogue, indent=2, separators=(",", " : "), ensure_ascii=False)


def check_string_catalogue(source, content):
    """Xcode runs only on a Mac. All but the French is as it was."""
    before, after = (json.loads(text)["strings"] for text in (source, content))
    for key, entry in after.items():
        french = entry.get("localizations", {}).pop("fr", None)
        assert french == before[key].get("localizations", {}).pop("fr", french)
        assert entry.get("localizations", {}) == before[key].get("localizations", {})
        if "substitutions" in (french or ()):
            assert french["substitutions"]["n"]["argNum"] == 1


def cues(rng, size):
    shapes = [
        "{}",
        "<v Ann>{}\n<v.loud Bo>The dog",
        "{}\nand the dog",
        "- {}\n- The <00:01.500>cat",
    ]
    blocks = ["WEBVTT The title\nKind: captions", "NOTE The note\ngoes on", "STYLE\n::cue {}"]
    for k in range(size):
        text = sentence(rng, "<i>{}</i>", "<c.red>{}</c>").replace("&", "&amp;")
        cue = rng.choice(shapes).format(text.replace("x<y", "x&lt;y"))
        name = rng.choice(["", f"The cue {k}\n"])
        blocks.append(f"{name}00:{k // 1000:02}.{k % 1000:03} --> 59:59.000 align:start\n{cue}")
    return "\n\n".join(blocks) + "\n"


def check_cues(source, content):
    def read(text):
        captions = webvtt.from_string(text.decode().replace("\x01", "?"))
        return [(cue.identifier, cue.start, cue.end, cue.voice) for cue in captions]

    assert read(content) == read(source)
    assert b"NOTE The note" in content


def book(rng, size):
    codes = [r"\wj {}\wj*", r"\f + \fr 1:1 \ft The note\f*", r"\x - \xo 1:1 \xt Mt 3:1\x*", "1:14"]
    codes += [r'\w {}|lemma="cat"\w*', r"\add The \+nd cat\+nd*\add*"]
    shapes = ["\\v {k} {text}", "\\s1 The title\n\\r (Mt 3:1)\n\\p\n\\v {k} {text}"]
    shapes += ["\\q1\n\\v {k} {text}\n\\q2 The dog", "\\p \\v {k} {text}\nand the dog"]
    lines = []
    for k in range(size):
        lines += [] if k % 100 else [f"\\c {1 + k // 100}\n\\p"]
        lines.append(rng.choice(shapes).format(k=1 + k % 100, text=sentence(rng, *codes)))
    return "\\id MRK The book\n\\h The cat\n" + "\n".join(lines) + "\n"


def check_book(source, content):
    assert platform_tools.usfm_structure(content) == platform_tools.usfm_structure(source)


def word_document(rng, size):
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = words(rng)
    for k in range(size):
        holder = document.add_table(1, 1).cell(0, 0) if k % 5 == 4 else document
        paragraph = holder.add_paragraph(words(rng) + " ")
        paragraph.add_run("big cat").bold = True
        paragraph.add_run(rng.choice([" dog", "\tThe dog"]))
        inside = rng.choice(
            [
                '<w:hyperlink {} w:anchor="a"><w:r><w:t> The link</w:t></w:r></w:hyperlink>',
                '<w:fldSimple {} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>',
                '<w:proofErr {} w:type="spellStart"/>',
            ]
        )
        paragraph._p.append(parse_xml(inside.format(W)))
    document.save(content := io.BytesIO())
    return content.getvalue()


def check_word_document(source, content):
    def read(saved):
        document = docx.Document(io.BytesIO(saved))
        cells = [one for table in document.tables for one in table.cell(0, 0).paragraphs]
        return [
            (any(run.bold for run in one.runs), len(one.hyperlinks), one._p.xml.count("w:instr"))
            for one in [*document.paragraphs, *cells]
        ]

    assert read(content) == read(source)


def compiled(rng, size):
    catalogue = polib.POFile()
    catalogue.metadata = {"Content-Type": "text/plain; charset=UTF-8", "Language": "fr"}
    catalogue.extend(polib.POEntry(msgid=one, msgstr=other) for one, other in pairs(rng, size))
    return catalogue.to_binary()


def interlinear(rng, size):
    phrases = "".join(
        f'\n<phrase><item type="txt" lang="en">{escape(one)}</item><words/>'
        f'<item type="gls" lang="fr">{escape(other)}</item></phrase>'
        for one, other in pairs(rng, size)
    )
    return (
        "<document><interlinear-text><paragraphs><paragraph><phrases>"
        f"{phrases}</phrases></paragraph></paragraphs></interlinear-text></document>\n"
    )


def annotations(rng, size):
    file = pympi.Eaf()
    file.add_linguistic_type("free", "Symbolic_Association", timealignable=False)
    file.add_tier("tx@A")
    file.add_tier("ft@A", "free", "tx@A")
    for k, (one, other) in enumerate(pairs(rng, size)):
        file.add_annotation("tx@A", 10 * k + 1, 10 * k + 9, one)
        file.tiers["ft@A"][1][f"f{k}"] = (f"a{file.maxaid}", other, None, None)
    return eaf_text(file)


def eaf_text(file):
    with tempfile.TemporaryDirectory() as folder:
        file.to_file(f"{folder}/a.eaf")
        return Path(folder, "a.eaf").read_text("utf-8")
