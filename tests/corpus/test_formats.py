"""What is peculiar to each format."""

import gzip
import json
import subprocess

import pytest

from smtdb import SmtError
from smtdb._formats import streams
from smtdb._formats.lines import LONGEST_LINE
from smtdb._formats.streams import zstd
from tests.corpus.writers import PAIRS, WRITERS, po, read, texts, tmx, wmt, xliff, xlsx, zipped
from tests.support import COMMAND, refusal, run, write

TWO = [("the cat", "le chat"), ("the dog", "le chien")]


def memory(first, *units):
    variants = (
        "".join(f'<tuv xml:lang="{tag}"><seg>{text}</seg></tuv>' for tag, text in unit.items())
        for unit in units
    )
    body = "".join(f"<tu>{variant}</tu>" for variant in variants)
    return f'<tmx><header srclang="{first}"/><body>{body}</body></tmx>'


def lines_of(*records):
    return "\n".join(map(json.dumps, records))


READ_AS_TWO = {
    "small language first": "Kinyakyusa,English\nthe cat,le chat\nthe dog,le chien\n",
    "small code first": lines_of(*({"translation": {"nyy": a, "en": b}} for a, b in TWO)),
    "addresses first": "".join(f"http://a.b/x\thttp://a.b/y\t{a}\t{b}\t0.9\n" for a, b in TWO),
    "keys first": "".join(f"home.{a[4:]}\t{a}\t{b}\n" for a, b in TWO),
    "notes first": "Notes\tEnglish\tKaqchikel\n" + "".join(f"so so\t{a}\t{b}\n" for a, b in TWO),
    "flores": lines_of(
        *({"URL": "u", "a": "x y", "sentence_eng_Latn": a, "sentence_fra_Latn": b} for a, b in TWO)
    ),
    "listed languages": lines_of(
        {"translation": {"language": ["en", "fr"], "translation": list(TWO[0])}},
        {"translation": {"language": ["fr", "en"], "translation": list(TWO[1][::-1])}},
    ),
    "tokens": lines_of(
        *({"tokens": a.split(), "ner_tags": ["O", "O"], "tgt": b.split()} for a, b in TWO)
    ),
    "srclang": memory("en", *({"fr": b, "en": a} for a, b in TWO)),
    "variants": memory(
        "en",
        {"en": "the cat", "fr": "le chat"},
        {"en-US-x-a": "the dog", "fr-FR-1694acad": "le chien"},
    ),
    "two englishes": memory("en-US", *({"en-US": a, "en-GB": a, "fr": b} for a, b in TWO)),
    "codes": tmx(TWO).replace("the ", "the<ph>&lt;br/&gt;</ph>").replace("le ", "le&#xB;"),
    "free layout": 'msgid "the " "cat" msgstr "le chat" # a\nmsgid\n"the dog"\nmsgstr\n"le chien"',
    "escaped bytes": po(TWO).replace("le c", r"le\040\x63").replace("chien", r"\143hien"),
    "zstd": zstd.compress(WRITERS["pipes"](TWO).encode()),
    "one in a zip": zipped({"a/b.tmx.gz": gzip.compress(tmx(TWO).encode()), "README": "Hello"}),
    "several in a zip": zipped({"a.po": po(TWO[:1]), "b.xlf": xliff(TWO[1:]), "__MACOSX/._a": "?"}),
    "opus": zipped(
        {
            "Books.en-fr.fr": "le chat\nle chien\n",
            "Books.en-fr.en": "the cat\nthe dog\n",
            **dict.fromkeys(("Books.en-fr.xml", "Books.en-fr.ids", "README", "LICENSE"), "?"),
        }
    ),
    "xlsx": xlsx(
        cover=[["About"]],
        text=[["Title"], [], [None, "id", "English", "French"], *([None, 1, *p] for p in TWO)],
    ),
}


@pytest.mark.parametrize("how", READ_AS_TWO)
def test_the_sentences_are_found(tmp_path, how):
    assert texts(read(tmp_path, READ_AS_TWO[how])) == TWO


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('a\t"b\nc\td"\n', [("a", '"b'), ("c", 'd"')]),
        ('a\t"b\nc"\nd\te\n', [("a", "b c"), ("d", "e")]),
        ('{"a": null, "b": "x"}\n{"a": "y", "b": "z"}', [("", "x"), ("y", "z")]),
        ("[[name]] left\tb\n", [("[[name]] left", "b")]),
        ("No\tNon\nyes\toui\n", [("No", "Non"), ("yes", "oui")]),
        ("<!-- x --> a\tb\n", [("<!-- x --> a", "b")]),
        ("a ||| b\nc|||d ||| e\n", [("a", "b"), ("c|||d", "e")]),
        (
            memory("en", {"en": "a", "zh-CN": "车"}, {"en": "b", "zh-TW": "門"}),
            [("a", "车"), ("b", "")],
        ),
        (xliff([("X of it", "b")]).replace("X", '<ph id="1">%d</ph>'), [("%d of it", "b")]),
        (xliff(TWO).replace("<target>", '<target state="needs-translation">', 1), TWO[1:]),
        (po([("translator-credits", "A. B."), ("a", "é")]).replace("é", r"\303\251"), [("a", "é")]),
        (
            xlsx(a=[["a", "b"], [], ["c"], ["d\ne", 2]]),
            [("a", "b"), ("", ""), ("c", ""), ("d e", "2")],
        ),
    ],
    ids=range(12),
)
def test_no_pair_is_lost_or_invented(tmp_path, content, expected):
    assert texts(read(tmp_path, content)) == expected


def test_flags_settle_the_header_the_sheet_and_the_sides(tmp_path):
    assert len(read(tmp_path, "en\tfr\na\tb\n", header=False)) == 2
    assert texts(read(tmp_path, "Mine\tYours\na\tb\n", header=True)) == [("a", "b")]
    book = xlsx(one=TWO, two=PAIRS)
    assert (
        texts(read(tmp_path, book, sheet="two")) == texts(read(tmp_path, book, sheet="2")) == PAIRS
    )
    with refusal("Choose with --sheet from: one, two"):
        read(tmp_path, book, sheet="three")
    for content in ('msgid "the cat"\nmsgstr "le chat"', READ_AS_TWO["opus"], xliff(TWO), wmt(TWO)):
        rows = read(tmp_path, content, source_column="fr", target_column="en")
        assert texts(rows)[0] == TWO[0][::-1]
    both = xliff([("a", "x")], "de")[:-8] + xliff(TWO)[21:]
    assert texts(read(tmp_path, both)) == [("a", "x")]
    assert texts(read(tmp_path, both, target_column="fr")) == TWO
    assert texts(read(tmp_path, wmt([("a", "x", "y")]), target_column="B")) == [("a", "y")]


def test_gettext_s_own_header_gives_the_plural_forms_and_the_charset(tmp_path):
    content = (
        'msgid ""\nmsgstr "Language: sr@latin\\nContent-Type: text/plain; charset=ISO-8859-1\\n"\n'
        '"Plural-Forms: nplurals=4; plural=n<3 ? n : 3;\\n"\nmsgid "one"\nmsgid_plural "many"\n'
        'msgstr[0] "0"\nmsgstr[1] "é"\nmsgstr[2] "2"\nmsgstr[3] "\\350"\n'
    ).encode("latin-1")
    assert texts(read(tmp_path, content, source_column="sr")) == [("é", "one"), ("è", "many")]


def test_two_files_are_paired_by_ids_and_blank_lines_at_the_end_do_not_count(tmp_path):
    def sgml(*documents):
        body = (f'<doc docid="{id}">\n<seg id="1">{text}</seg>\n</doc>\n' for id, text in documents)
        return f"<refset>\n{''.join(body)}</refset>"

    expected = [("a", "x"), ("b", "y")]
    assert texts(read(tmp_path, sgml("1a", "2b"), sgml("2y", "1x", "1z", "2z"))) == expected
    naacl = "<s snum=0001> a </s>\n<s snum=0002> b </s>\n"
    assert texts(read(tmp_path, naacl, "x\ny\n")) == expected
    assert texts(read(tmp_path, "a\nb\n\n\n\n", "x\ny\n")) == expected
    with pytest.raises(SmtError, match="each hold pairs"):
        read(tmp_path, po(TWO), po(PAIRS))


def test_a_file_of_pairs_gives_its_side_where_one_language_is_wanted(db, demo, tmp_path):
    file = write(tmp_path / "a.po", [po([("Le chat dort.", "x"), ("Le chien mange.", "")])])
    assert list(demo.decode(file)) == ["The cat sleeps.", "The dog eats."]
    assert run("decode", demo.path, file, "--input-format", "text").stdout.count("\n") > 8
    twice = write(tmp_path / "wmt.xml", [wmt(TWO)])
    assert db.load(twice, twice) == 2
    assert db.load_monolingual(write(tmp_path / "a.jsonl", ['{"text": "a b", "id": 1}'])) == 1
    assert list(db.sql("select target from sentences")) == [("le chat",), ("le chien",), ("a b",)]


def test_containers_come_down_pipes_and_exports_are_compressed(db, tmp_path):
    for how in ("opus", "xlsx"):
        subprocess.run([*COMMAND, "load", db.path, "-"], input=READ_AS_TWO[how], check=True)
    db.export("sentences", tmp_path / "out.csv.zst")
    assert zstd.decompress((tmp_path / "out.csv.zst").read_bytes()).count(b"le chien") == 1


@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_json_and_xml_read_alike_wherever_the_chunks_fall(tmp_path, monkeypatch, size):
    pairs = [('a\\"],[{', "b\\"), ("c\x0bd", "e")]
    monkeypatch.setattr(streams, "CHUNK", size)
    monkeypatch.setattr("smtdb._formats.opening.HEAD", 12)
    assert texts(read(tmp_path, WRITERS["json"](pairs))) == pairs
    content = tmx(pairs).replace("\x0b", "&#11;")
    assert texts(read(tmp_path, content)) == [pairs[0], ("c d", "e")]


def with_shared_strings(text):
    return zipped(
        {
            "xl/workbook.xml": '<workbook><sheet name="a" id="1"/></workbook>',
            "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="1" Target="a.xml"/>'
            '<Relationship Id="2" Target="/xl/sharedStrings.xml"/></Relationships>',
            "xl/sharedStrings.xml": f"<sst><si><t>{text}</t><rPh><t>?</t></rPh></si></sst>",
            "xl/a.xml": '<worksheet><row><c t="s"><v>0</v></c><c t="inlineStr"><is><r><t>b</t></r>'
            "</is></c></row></worksheet>",
        }
    )


PACKED = {
    "zstd": lambda text: zstd.compress(f"{text}\tb".encode()),
    "zip": lambda text: zipped({"a.en": text, "a.fr": "b"}),
    "xlsx": with_shared_strings,
    "xliff": lambda text: gzip.compress(xliff([(text, "b")]).encode()),
    "json": lambda text: zstd.compress(json.dumps([[text, "b"]]).encode()),
    "po": lambda text: gzip.compress(po([(text, "b")]).encode()),
}


@pytest.mark.parametrize("how", PACKED)
def test_the_limit_on_a_line_holds_after_unpacking(tmp_path, how):
    longest = "a " * (LONGEST_LINE // 2 - 10) + "z"
    assert texts(read(tmp_path, PACKED[how](longest))) == [(longest, "b")]
    for size in (LONGEST_LINE + 1, 20 * LONGEST_LINE):
        with pytest.raises(SmtError, match="longer than 1,000,000 characters"):
            read(tmp_path, PACKED[how]("a" * size))
