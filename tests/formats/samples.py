"""For each entry of the registry, seeded files of any size, and the check of its own tool."""

import csv
import io
import json
import tempfile
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

import duckdb
import openpyxl
import polib
from lxml import etree

from tests.corpus import writers
from tests.formats import app_samples as apps
from tests.formats import tools
from tests.formats.wording import WORDS, pairs, sentence, words


def catalogue(rng, size):
    kinds = {
        "": ["<b>{}</b>", "**{}**", "[{}](a.md)", "%s", "&amp;"],
        "c-format": ["%s", "%d", "%%", "% 5.2f", "%<PRIu64>"],
        "python-format": ["%(name)s", "%(count)d", "%%", '<a href="%(url)s">{}</a>'],
        "python-brace-format": ["{name}", "{size}", "{{", "<i>{}</i>"],
        "java-format": ["{0}", "{1,number}", "'{'", "{2,choice,0#no cat|1<{2} cats}"],
        "sh-format": ["$HOME", "${user}"],
        "qt-format": ["%1"],
        "lisp-format": ["~A", "~D", "~%"],
    }
    text = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\nLanguage: fr\\n"\n'
    text += '"Plural-Forms: nplurals=2; plural=n>1;\\n"\n'
    for k in range(size):
        flag = rng.choice(list(kinds))
        source = f"{sentence(rng, *kinds[flag])} {k}" + rng.choice(["", "\n"])
        source = source.replace("l'eau", "l''eau") if flag == "java-format" else source
        quoted = json.dumps(source, ensure_ascii=False)
        answer = rng.choice(['""', '""', quoted])
        text += f"\n#: a.c:{k}\n" + (f"#, {flag}\n" if flag else "") + f"msgid {quoted}\n"
        if rng.random() < 0.2:
            text += f"msgid_plural {quoted}\nmsgstr[0] {answer}\nmsgstr[1] {answer}\n"
        else:
            text += f"msgstr {answer}\n"
    return text


def xliff(rng, size):
    is_new = rng.random() < 0.5
    codes = ['<pc id="a">{}</pc>', '<ph id="b"/>', '<sc id="c"/>{}<ec startRef="c"/>']
    if not is_new:
        codes = ['<g id="a">{}</g>', '<x id="b"/>', '<bpt id="c">&lt;b></bpt>{}<ept id="c"/>']
    units = ""
    for k in range(size):
        text = escape(sentence(rng, "@0", "@1", "@2"))
        for number, code in enumerate(codes):
            text = text.replace(f"@{number}", code.replace("{}", "big cat"))
        target = rng.choice(["", "<target/>", f"<target>Le {text}</target>"])
        body = f"<source>{text}</source>{target}"
        if is_new:
            units += f"\n <unit id='u{k}'><segment>{body}</segment></unit>"
        else:
            units += f"\n <trans-unit id='u{k}'>{body}<note>N</note></trans-unit>"
    if is_new:
        root = (
            'xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" srcLang="en" trgLang="fr"'
        )
        return f'<xliff {root}><file id="f">{units}\n</file></xliff>\n'
    return (
        '<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2"><file original="a" '
        f'datatype="plaintext" source-language="en"><body>{units}\n</body></file></xliff>\n'
    )


def messages(rng, size):
    codes = ["{name}", "{n, number}", "'{'", "{n, plural, =0 {no cat} one {# cat} other {# cats}}"]
    codes += ["{name, select, a {The cat} other {The <b>dog</b>}}"]
    codes += ["{n, selectordinal, one {#st cat} other {#th cat}}"]
    found = {f"k{k}": sentence(rng, *codes) for k in range(size)}
    found["count"] = {"first": "{n, plural, other {# cats}}", "size": 1.5, "list": [words(rng)]}
    return json.dumps(found, indent=rng.choice([None, 2]), ensure_ascii=rng.random() < 0.5)


def page(rng, size):
    codes = ["<b>{}</b>", '<a href="?a&amp;b" title="The cat">{}</a>', "<br>", "<code>x y</code>"]
    codes += ['<img src=a.png alt="The dog">', "<em><i>{}</i></em>", "cat<sup>1</sup>", "&nbsp;"]
    blocks = ["<p>{}</p>", "<ul><li>{}<li>The cat</ul>", "<h1 title='The cat'>\n{}\n</h1>"]
    blocks += ["<script>a = '<p>'</script><div>{}</div>", "<table><tr><td>{}</table><!-- c -->"]
    body = (
        rng.choice(blocks).replace("{}", sentence(rng, *codes).replace("x<y", "x&lt;y"))
        for _ in range(size)
    )
    return '<!doctype html><html lang="en"><title>The cat</title>\n' + "\n".join(body)


def markdown(rng, size):
    codes = [
        "**{}**",
        "_{}_",
        "`a b`",
        "[{}](a.md)",
        "[{}][ref]",
        "[ref]",
        "![{}](a.png)",
        "~~{}~~",
    ]
    codes += ["<kbd>Ctrl</kbd>", "<https://a.org>", r"\*", "[**{}** dog](b.md 'T')", "&copy;"]
    blocks = [
        "{}",
        "## {}",
        "- {}\n- The cat",
        "> {}\n> and a dog",
        "1. {}\n\n       code",
        "{}\n===",
    ]
    blocks += ["| The cat | b |\n|---|---|\n| {} | `a\\|b` |", "```\nThe cat\n```\n{}  \nThe dog"]
    blocks += ["<div>\n  The <b>cat</b> sleeps\n</div>\n\n{}"]
    body = (rng.choice(blocks).replace("{}", sentence(rng, *codes)) for _ in range(size))
    return "---\ntitle: The cat\n---\n\n" + "\n\n".join(body) + "\n\n[ref]: https://a.org/ref\n"


def subtitles(rng, size):
    shapes = ["{}", "- {}\n- The dog.", "{}\nand the dog", "♪ {} ♪\n♪ The cat ♪", "{\\an8}{}"]
    styles = ["<i>{}</i>", "{\\b1}{}{\\b0}"]
    cues = (rng.choice(shapes).replace("{}", sentence(rng, *styles)) for _ in range(size))
    timing = "00:00:01,000 --> 00:00:02,000"
    return "".join(f"{k}\n{timing}\n{cue}\n\n" for k, cue in enumerate(cues, 1))


def plain(rng, size):
    shapes = [
        "{}",
        "  - {}",
        "The cat and the dog are asleep in the\ngarden with {} too.\n",
        "{}\n",
    ]
    return "".join(rng.choice(shapes).replace("{}", words(rng)) + "\n" for _ in range(size))


def parquet(rng, size):
    with tempfile.TemporaryDirectory() as folder:
        rows = "select unnest($1) as en, unnest($2) as fr, 7 as other"
        sides = map(list, zip(*pairs(rng, size), strict=True))
        duckdb.execute(f"copy ({rows}) to '{folder}/a' (format parquet)", list(sides))
        return Path(folder, "a").read_bytes()


def squad(rng, size):
    questions = [{"question": "Which?", "answers": [{"text": "The", "answer_start": 0}]}]
    paragraphs = ({"context": words(rng), "qas": questions} for _ in range(size))
    lines = "\n, ".join(json.dumps(one, ensure_ascii=False) for one in paragraphs)
    return f'{{"data": [{{"paragraphs": [{lines}]}}]}}\n'


def lines_of(shape):
    return lambda rng, size: "".join(shape(rng, k) + "\n" for k in range(size))


def table(write):
    return lambda rng, size: write(pairs(rng, size))


def check_messages(source, content):
    for key, text in json.loads(content).items():
        if isinstance(text, str):
            shown = tools.icu(text, n=2, name="a")
            wanted = tools.icu(json.loads(source)[key], "en", n=2, name="a")
            assert "{name" not in shown and "{n," not in shown
            assert shown.count("{") == wanted.count("{")


def check_rows(read):
    def check(source, content):
        assert set(read(content)) <= set(read(source))

    return check


def csv_rows(content):
    return map(tuple, csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def parquet_rows(content):
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(content)
        return duckdb.execute("from read_parquet(?)", [file.name]).fetchall()


def check_catalogue(source, content):
    tools.msgfmt(content)
    assert polib.pofile(content.decode()).metadata["Language"] == "fr"


def check_same(view):
    def check(source, content):
        assert view(content) == view(source)

    return check


def without_front_matter(content):
    return tools.commonmark_tree(content.partition(b"\n---")[2])


def timings(content):
    return [line for line in content.splitlines() if b"-->" in line or not line]


class Sample(NamedTuple):
    ending: str
    make: object  # From a random generator and a number of segments.
    check: object = None  # Given the source's bytes and those that we wrote.


LINES = check_rows(bytes.splitlines)
BY_TITLE = {
    "plain text": Sample("txt", plain, check_same(lambda content: len(content.splitlines()))),
    "TSV": Sample("tsv", table(writers.WRITERS["tatoeba"]), LINES),
    "CSV": Sample("csv", table(writers.WRITERS["csv"]), check_rows(csv_rows)),
    "text with |||": Sample("txt", table(writers.WRITERS["pipes"]), LINES),
    "an Excel workbook": Sample(
        "xlsx",
        table(lambda some: writers.xlsx(a=some)),
        check_rows(lambda content: openpyxl.load_workbook(io.BytesIO(content)).active.values),
    ),
    "Parquet": Sample("parquet", parquet, check_rows(parquet_rows)),
    "JSON Lines": Sample("jsonl", table(writers.WRITERS["jsonl"]), LINES),
    "a JSON array": Sample(
        "json",
        table(writers.WRITERS["json"]),
        check_rows(lambda content: map(str, json.loads(content))),
    ),
    "a JSON file of messages": Sample("json", messages, check_messages),
    "TMX": Sample(
        "tmx",
        table(writers.tmx),
        check_rows(lambda content: etree.fromstring(content).xpath("//seg/text()")),
    ),
    "XLIFF": Sample("xlf", xliff, check_same(tools.xliff_errors)),
    "WMT's XML": Sample("xml", table(writers.wmt)),
    "a gettext catalogue": Sample("po", catalogue, check_catalogue),
    "SGML": Sample("sgm", lines_of(lambda rng, k: f"<s snum={k + 1}> {words(rng)} </s>")),
    "Europarl's text": Sample("txt", lines_of(lambda rng, k: f"<P>\n{words(rng)}")),
    "HTML": Sample("html", page, check_same(tools.html_elements)),
    "Markdown": Sample("md", markdown, check_same(without_front_matter)),
    "SRT": Sample("srt", subtitles, check_same(timings)),
    "WebVTT": Sample("vtt", apps.cues, apps.check_cues),
    "Android's resources": Sample("xml", apps.android, apps.check_android),
    "Apple's strings": Sample("strings", apps.strings, apps.check_strings),
    "Xcode's string catalogue": Sample(
        "xcstrings", apps.string_catalogue, apps.check_string_catalogue
    ),
    "YAML": Sample("yml", apps.rails, apps.check_rails),
    "Java's properties": Sample("properties", apps.properties, apps.check_properties),
    "Fluent": Sample("ftl", apps.fluent, apps.check_fluent),
    "a book in USFM": Sample("usfm", apps.book, apps.check_book),
    "a Word document": Sample("docx", apps.word_document, apps.check_word_document),
    "a compiled catalogue": Sample("mo", apps.compiled),
    "FLEx's interlinear text": Sample("flextext", apps.interlinear),
    "ELAN's annotations": Sample("eaf", apps.annotations),
    "JSON Lines with spans": Sample(
        "jsonl",
        lines_of(
            lambda rng, k: json.dumps(
                {"text": words(rng), "spans": [[0, 3, "A"]]}, ensure_ascii=False
            )
        ),
    ),
    "SQuAD's JSON": Sample("json", squad),
    "CoNLL": Sample("conll", lines_of(lambda rng, k: f"The O\n{rng.choice(WORDS)} B-A\ncat I-A\n")),
    "USFM": Sample("usfm", lines_of(lambda rng, k: f"\\v {k} " + sentence(rng, r"\nd {}\nd*"))),
    "XML": Sample("xml", lines_of(lambda rng, k: sentence(rng, "<b>{}</b>", "<i><u>{}</u></i>"))),
}


def made(entry, rng, size):
    content = BY_TITLE[entry.title].make(rng, size)
    return content if isinstance(content, bytes) else content.encode()
