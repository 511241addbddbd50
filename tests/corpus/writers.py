"""Write pairs in each format, and read files back."""

import csv
import io
import json
import zipfile
from xml.sax.saxutils import escape

import openpyxl

from smtdb._formats.sources import Source
from smtdb._formats.wanted import Wanted

PAIRS = [("Hello, you.", "Salut, toi."), ('Say "é"; go', "Dis « é » ; va"), ("One", "Un")]


def read(tmp_path, *contents, **options):
    paths = [tmp_path / f"file[{k}]" for k in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    batches = Source(
        paths[0], paths[1] if paths[1:] else None, options, Wanted.of(options)
    ).batches()
    return [
        row for b in batches for row in zip(b.file_lines, b.source, b.target, b.ids, strict=True)
    ]


def texts(rows):
    return [row[1:3] for row in rows]


def sheet(rows, **options):
    text = io.StringIO()
    csv.writer(text, **options).writerows(rows)
    return text.getvalue()


def tmx(pairs, prologue=""):
    units = "".join(
        f'<tu><tuv xml:lang="en"><seg>{escape(a)}</seg></tuv><tuv xml:lang="fr-FR"><seg>'
        f"{escape(b)}</seg></tuv></tu>\n"
        for a, b in pairs
    )
    return f'{prologue}<tmx version="1.4"><body>\n{units}</body></tmx>'


def po(pairs, charset="UTF-8"):
    header = (
        f'# Title\nmsgid ""\nmsgstr ""\n"Content-Type: text/plain; charset={charset}\\n"\n'
        '"Language: fr\\n"\n'
    )
    quoted = ([json.dumps(text, ensure_ascii=False) for text in pair] for pair in pairs)
    return header + "".join(f"\nmsgid {a}\nmsgstr {b}\n" for a, b in quoted)


def xliff(pairs, target="fr"):
    units = "".join(
        f'<trans-unit id="{k}"><source>{escape(a)}</source><target>{escape(b)}</target>'
        "</trans-unit>\n"
        for k, (a, b) in enumerate(pairs)
    )
    return (
        f'<xliff version="1.2"><file source-language="en" target-language="{target}"><body>\n'
        f"{units}</body></file></xliff>"
    )


def xliff_2(pairs):
    segments = "".join(
        f"<segment><source>{escape(a)}</source><target>{escape(b)}</target></segment>\n"
        for a, b in pairs
    )
    return f'<xliff srcLang="en" trgLang="fr"><file><unit id="u">{segments}</unit></file></xliff>'


def wmt(pairs):
    """Further items of a pair are further references."""
    documents = "".join(
        f'<doc id="d{first or ""}">{_versions(pairs[first : first + 1000])}</doc>'
        for first in range(0, len(pairs), 1000)
    )
    return f'<?xml version="1.0"?>\n<dataset id="t">{documents}</dataset>'


def _versions(pairs):
    versions = ""
    for k, side in enumerate(zip(*pairs, strict=True)):
        tag, about = ("ref", f'lang="fr" translator="{"_AB"[k]}"') if k else ("src", 'lang="en"')
        segments = "".join(f'<seg id="{n}">{escape(x)}</seg>\n' for n, x in enumerate(side, 1))
        versions += f"<{tag} {about}><p>{segments}</p></{tag}>"
    return versions


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, compression)
    return content.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


WRITERS = {
    "pipes": lambda pairs: "".join(f"{a} ||| {b}\n" for a, b in pairs),
    "tatoeba": lambda pairs: "".join(
        f"{a}\t{b}\tCC-BY 2.0 #{k}\n" for k, (a, b) in enumerate(pairs)
    ),
    "csv": lambda pairs: sheet([("English", "French"), *pairs]),
    "semicolons": lambda pairs: sheet([("source", "target"), *pairs], delimiter=";"),
    "quoted": lambda pairs: sheet([("en", "fr"), *pairs], quoting=csv.QUOTE_ALL),
    "jsonl": lambda pairs: "".join(
        json.dumps({"translation": {"en": a, "fr": b}}) + "\n" for a, b in pairs
    ),
    "tmx": tmx,
    "po": po,
    "xliff 1.2": xliff,
    "xliff 2": xliff_2,
    "wmt": wmt,
    "json": lambda pairs: json.dumps([{"en": a, "fr": b} for a, b in pairs], indent=1),
    "json lists": lambda pairs: json.dumps([list(pair) for pair in pairs]),
}
