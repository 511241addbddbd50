"""Every format, and how a file is known to be in it. A new format needs one entry here.

Classes are named as "module:Class", so that only the formats in use are imported. Signatures are
regular expressions for the start of a file's text. They are possessive, and so take linear time.
"""

import pkgutil
from dataclasses import dataclass
from enum import Enum
from typing import Any


class Use(Enum):
    PAIRS = "a file of pairs"
    SENTENCES = "a file with a sentence on each line"
    DOCUMENT = "a document that translate can fill"
    LABELS = "a file of labelled sentences"
    KEYED = "a document that is paired with its translation by key"


@dataclass(frozen=True)
class Entry:
    title: str  # For messages: "a.po is {title}".
    name: str = ""  # For --format.
    code: str = ""
    uses: tuple[Use, ...] = ()
    endings: tuple[str, ...] = ()
    signature: str = ""  # Unmistakable, and so stronger than the file's name.
    look: str = ""  # Counts only where the name does not decide.
    looks_like: str = ""  # A function, for a look that no pattern describes.
    magic: bytes | tuple[bytes, ...] = b""  # The first bytes of a format that is not text.
    encoding: str = ""  # Finds the name of the encoding, where the format declares one.
    older_encoding: str = ""  # What its specification says it is in, if it is not UTF-8.
    remedy: str = ""  # For a format that smtdb does not read.

    @property
    def format(self) -> Any:
        return pkgutil.resolve_name(self.code)


_KNOWN = "smtdb._formats.known"
_PAIRS = (Use.PAIRS,)
_BILINGUAL = (Use.PAIRS, Use.DOCUMENT)
_DOCUMENT = (Use.DOCUMENT,)
_KEYED = (Use.DOCUMENT, Use.KEYED)
_SENTENCES = (Use.SENTENCES,)
_LABELS = (Use.LABELS,)

_PROLOGUE = r"(?:\s|<\?[^>]*+>|<!--(?>.*?-->)|<!DOCTYPE[^\[>]*+(?>\[.*?\]\s*)?>)*+"
_XML_ROOT = rf"(?is){_PROLOGUE}<(?:\w+:)?"
_XML_ENCODING = r"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([-\w]+)"""
_REMARK = r"\s*+(?:[#/`][^\t\n]*+\n\s*+)?"  # So that JSON under a remark gets JSON's message.
_RECORD = r"""(?:\{\s*"[^"\n]*"\s*:[^\n]*\}|\[\s*"[^\n]*\])"""
_TWO_RECORDS = rf'\s*+{_RECORD}[ \t]*[\r\n]\s*+[\[{{][ \t]*"'

TEXT = Entry(
    "plain text",
    "text",
    f"{_KNOWN}.plain:Plain",
    (Use.SENTENCES, Use.DOCUMENT),
)
COLUMNS = Entry("text in columns", code=f"{_KNOWN}.delimited:Delimited", uses=_PAIRS)
TAGS = Entry("XML", "tags", f"{_KNOWN}.tags:Tags", _LABELS, ("xml", "html", "htm", "xhtml"))
TSV = Entry("TSV", "tsv", f"{_KNOWN}.delimited:Tsv", _PAIRS, ("tsv", "tab"))
PIPES = Entry("text with |||", "pipes", f"{_KNOWN}.delimited:Pipes", _PAIRS)
ZIP = Entry("a zip archive", endings=("zip",), magic=b"PK\x03\x04")

WORD = Entry(
    "a Word document",
    "docx",
    f"{_KNOWN}.word:WordFile",
    _DOCUMENT,
    ("docx", "docm", "dotx"),
    magic=ZIP.magic,
)
_USFM_ID = r"\s*+\\id [A-Z0-9]{3}\b"
_USFM_ENDINGS = ("usfm", "sfm", "ptx")

ENTRIES = [
    TEXT,
    TSV,
    Entry("CSV", "csv", f"{_KNOWN}.delimited:Csv", _PAIRS, ("csv",)),
    PIPES,
    Entry(
        "an Excel workbook",
        "xlsx",
        f"{_KNOWN}.workbook:Workbook",
        _PAIRS,
        ("xlsx", "xlsm"),
        magic=ZIP.magic,
    ),
    WORD,
    Entry(
        "Parquet", "parquet", f"{_KNOWN}.parquet:Parquet", _PAIRS, ("parquet",), magic=b"PAR1\x15"
    ),
    Entry(
        "JSON Lines",
        "jsonl",
        f"{_KNOWN}.json_lines:JsonLines",
        _PAIRS,
        ("jsonl", "ndjson"),
        signature=_TWO_RECORDS,
        look=rf"""{_REMARK}(?:\{{\s*"[^"\n]*"\s*:|\[\s*"[^"\n]*",\s*")""",
    ),
    Entry(
        "a JSON array",
        "json",
        f"{_KNOWN}.json_array:JsonArray",
        _PAIRS,
        ("json", "jsonl", "ndjson"),
        look=rf'{_REMARK}\[\s*(?:\{{\s*"|(?:\[\s*){{1,2}}")',
    ),
    Entry(
        "Xcode's string catalogue",
        "xcstrings",
        f"{_KNOWN}.xcstrings:StringCatalogue",
        _BILINGUAL,
        ("xcstrings",),
        signature=r'\s*+\{\s*"sourceLanguage"\s*:\s*"[^"]*"\s*,\s*"strings"',
    ),
    Entry(
        "Android's resources",
        "android",
        f"{_KNOWN}.android:Android",
        _KEYED,
        signature=rf"{_XML_ROOT}resources\b",
        encoding=_XML_ENCODING,
    ),
    Entry("Apple's strings", "strings", f"{_KNOWN}.strings:Strings", _KEYED, ("strings",)),
    Entry("YAML", "yaml", f"{_KNOWN}.rails:Yaml", _KEYED, ("yml", "yaml")),
    Entry(
        "Java's properties",
        "properties",
        f"{_KNOWN}.properties:Properties",
        _KEYED,
        ("properties",),
        older_encoding="latin-1",
    ),
    Entry("Fluent", "fluent", f"{_KNOWN}.fluent:FluentFile", _KEYED, ("ftl",)),
    Entry(
        "a JSON file of messages",
        "json",
        f"{_KNOWN}.messages:Messages",
        _KEYED,
        ("json", "arb"),
        look=r'\s*+(?:\{\s*"[^"\n]*"\s*:|\[\s*(?:\{\s*)?")',
    ),
    Entry(
        "TMX",
        "tmx",
        f"{_KNOWN}.tmx:Tmx",
        _PAIRS,
        ("tmx",),
        signature=rf"{_XML_ROOT}tmx\b",
        encoding=_XML_ENCODING,
    ),
    Entry(
        "XLIFF",
        "xliff",
        f"{_KNOWN}.xliff:Xliff",
        _BILINGUAL,
        ("xlf", "xliff", "sdlxliff", "mqxliff", "mxliff"),
        signature=rf"{_XML_ROOT}xliff\b",
        encoding=_XML_ENCODING,
    ),
    Entry(
        "WMT's XML",
        "wmt",
        f"{_KNOWN}.wmt:Wmt",
        _PAIRS,
        signature=rf"{_XML_ROOT}dataset\b[^>]*>\s*<(?:doc|collection|!--)",
        encoding=_XML_ENCODING,
    ),
    Entry(
        "a gettext catalogue",
        "po",
        f"{_KNOWN}.gettext:Gettext",
        _BILINGUAL,
        ("po", "pot"),
        signature=r'(?:\s*+#[^\r\n]*+)*+\s*+(?:domain\s+"[^"]*"\s+)?(?:msgid|msgctxt)\s+"',
        encoding=r'(?m)^msgid\s+""\s+msgstr(?:\s*"[^"]*")*?\s*"[^"]*\bcharset=(?!CHARSET)([-\w]+)',
    ),
    Entry(
        "a compiled catalogue",
        "mo",
        f"{_KNOWN}.gettext.compiled:Compiled",
        _PAIRS,
        ("mo", "gmo"),
        magic=(b"\xde\x12\x04\x95", b"\x95\x04\x12\xde"),
    ),
    Entry(
        "FLEx's interlinear text",
        "flextext",
        f"{_KNOWN}.flextext:FlexText",
        _PAIRS,
        ("flextext",),
        signature=rf"{_XML_ROOT}document\b[^>]*>\s*<interlinear-text\b",
        encoding=_XML_ENCODING,
    ),
    Entry(
        "ELAN's annotations",
        "eaf",
        f"{_KNOWN}.elan:Elan",
        _PAIRS,
        ("eaf",),
        signature=rf"{_XML_ROOT}annotation_document\b",
        encoding=_XML_ENCODING,
    ),
    Entry(
        "SGML",
        "sgml",
        f"{_KNOWN}.sgml:Sgml",
        _SENTENCES,
        ("sgm", "sgml"),
        signature=rf"{_XML_ROOT}(?:srcset|refset|tstset|mteval|s\s+snum|doc\s[^<>]*docid)\b",
        encoding=_XML_ENCODING,
    ),
    Entry(
        "Europarl's text",
        "europarl",
        f"{_KNOWN}.europarl:Europarl",
        _SENTENCES,
        signature=r"\s*+(?:<(?:CHAPTER|SPEAKER) [^<>]*+>|<P>)[ \t]*(?:[\r\n]|\Z)",
    ),
    Entry(
        "HTML",
        "html",
        f"{_KNOWN}.html:Html",
        _DOCUMENT,
        ("html", "htm", "xhtml"),
        signature=r"(?is)(?:\s|<\?xml[^>]*+>|<!--(?>.*?-->))*+<(?:!doctype\s+html|html)\b",
        look=r"(?is)(?:\s|<!--(?>.*?-->))*+<(?:head|body|div|p|h[1-6])\b",
        encoding=r"""(?i)<meta\s[^>]{0,200}?\bcharset\s*=\s*["']?([-\w]+)""",
    ),
    Entry(
        "Markdown",
        "markdown",
        f"{_KNOWN}.markdown:Markdown",
        _DOCUMENT,
        ("md", "markdown", "mdown", "mkd"),
        look=r"(?s)---\r?\n\w+:|(?:.*?\n)?(?:```|~~~)\w*\r?\n",
    ),
    Entry(
        "SRT",
        "srt",
        f"{_KNOWN}.subtitles:Subtitles",
        _KEYED,
        ("srt",),
        signature=r"\s*+(?:\d++\s*?[\r\n]\s*+)?-?\d+:\d+:\d+(?:[,.:]\d+)?\s*-->\s*\d+:\d+:\d+",
    ),
    Entry("WebVTT", "vtt", f"{_KNOWN}.webvtt:WebVtt", _KEYED, ("vtt",), signature=r"\s*+WEBVTT\b"),
    Entry(
        "a book in USFM",
        "usfm",
        f"{_KNOWN}.scripture:UsfmBook",
        _KEYED,
        _USFM_ENDINGS,
        signature=_USFM_ID,
    ),
    Entry(
        "JSON Lines with spans",
        "jsonl",
        f"{_KNOWN}.spans:Spans",
        _LABELS,
        ("jsonl", "ndjson", "json"),
        signature=_TWO_RECORDS,
        look=r'\s*+\{\s*"',
    ),
    Entry(
        "SQuAD's JSON",
        "squad",
        f"{_KNOWN}.spans:Squad",
        _LABELS,
        signature=r'\s*+\{[^\[]{0,200}"data"\s*:\s*\[\s*\{[^\[]{0,500}"paragraphs"\s*:',
    ),
    Entry(
        "CoNLL",
        "conll",
        f"{_KNOWN}.conll:Conll",
        _LABELS,
        ("conll", "conllu", "conllup", "iob", "bio"),
        looks_like=f"{_KNOWN}.conll:looks_like",
    ),
    Entry(
        "USFM",
        "usfm",
        f"{_KNOWN}.usfm:Usfm",
        _LABELS,
        _USFM_ENDINGS,
        signature=_USFM_ID,
        look=r"(?ms).*?(?:^\\(?:id|[cv] \d|[pqms]\d?\b)|\\\+?[a-z]\w*+\*)",
    ),
    TAGS,
]

_AS_TEXT = "Save its text with a sentence on each line, or export it as XLIFF, gettext or CSV."


def _unknown(title: str, endings: str, signature: str = "", magic: bytes = b"") -> Entry:
    each_ending = tuple(endings.split())
    return Entry(title, endings=each_ending, signature=signature, magic=magic, remedy=_AS_TEXT)


# Formats that smtdb does not read. Their keys and markers must never be taken for prose.
UNKNOWN = [
    _unknown("a property list", "stringsdict plist"),
    _unknown("a file of settings", "toml ini cfg conf desktop lang json5 jsonc hjson"),
    _unknown(
        "subtitles that are not SRT or WebVTT", "ass ssa sbv sub ttml dfxp", r"\s*+\[Script Info\]"
    ),
    _unknown("Qt's translations", "qm", rf"{_XML_ROOT}TS\s+version"),
    Entry(
        "a table that ELAN exported",
        signature=r"[^\t\n]*\t[^\t\n]*\t\d\d:\d\d:\d\d\.\d{3}\t",
        remedy="Give its .eaf file.",
    ),
    _unknown("Toolbox's text", "", r"\s*+\\(?:_sh|ref|lx) "),
    _unknown("LIFT", "lift"),
    _unknown("TBX", "tbx"),
    _unknown("XML", "xml resx resw xaml svg dita usx osis ttx", r"\s*+<\?xml\s[^\t|\n]*(?:\n|\Z)"),
    _unknown("reStructuredText", "rst"),
    _unknown("AsciiDoc", "adoc asciidoc"),
    _unknown("MDX or R Markdown", "mdx rmd qmd"),
    _unknown("TeX", "tex latex texi", r"(?:\s|%[^\n]*+)*+\\documentclass\b"),
    _unknown("a notebook", "ipynb"),
    _unknown("source code", "py js mjs jsx tsx vue php java swift cpp css rb ejs erb twig j2"),
    _unknown("RTF", "rtf", r"\{\\rtf"),
    _unknown("a PDF", "pdf", magic=b"%PDF-"),
    _unknown("an Office document", "doc xls ppt", magic=b"\xd0\xcf\x11\xe0"),
    _unknown("an Office document", "pptx odt ods odp"),
    _unknown("an e-book", "epub"),
    _unknown("a database", "duckdb sqlite"),
    _unknown("Arrow", "arrow feather"),
    Entry("an archive", endings=("tar", "tgz", "7z", "rar"), remedy="Unpack it first."),
]


def having(*uses: Use) -> list[Entry]:
    return [entry for entry in ENTRIES if set(uses) & set(entry.uses)]


def names(*uses: Use) -> list[str]:
    return list(dict.fromkeys(entry.name for entry in having(*uses)))
