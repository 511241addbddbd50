"""Read a document, have its units translated, and write it as it was saved."""

import codecs
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smtdb._corpus import formats, languages
from smtdb._corpus.lines import Faults, checked, name_of
from smtdb._corpus.streams import COMPRESSIONS, INVALID, decoded, open_bytes
from smtdb._errors import SmtError
from smtdb._jobs.output import text_output
from smtdb._jobs.translate.documents import gettext, html, messages, plain, xliff
from smtdb._jobs.translate.documents.base import Document
from smtdb._jobs.translate.translator import Translator
from smtdb._jobs.translate.units import Unit, combined
from smtdb._report import counted, log, progress
from smtdb._store.budget import MB
from smtdb._types import Translated

FORMATS: dict[str, type[Document]] = {
    "po": gettext.Gettext,
    "xliff": xliff.Xliff,
    "json": messages.Messages,
    "html": html.Html,
    "srt": plain.Subtitles,
    "text": plain.Paragraphs,
}
_ENDINGS = {
    "pot": "po",
    "xlf": "xliff",
    "arb": "json",
    "htm": "html",
    "xhtml": "html",
    "txt": "text",
}
_MEMORY_PER_CHARACTER = 100


class _Saved(NamedTuple):
    text: str
    mark: str  # Of byte order.
    newline: str


def _read(path: str, faults: Faults, most: int) -> _Saved:
    text = ""
    with open_bytes(path) as stream:
        head = stream.peek(2000)[:2000]
        has_mark = head.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        for chunk in decoded(stream, path, faults.encoding):
            if len(text := text + chunk) > most:
                raise SmtError(
                    f"{faults.name} has over {most / MB:.3g} million characters, which do not "
                    "fit in the memory allowed.\nSplit it, or raise --memory; or for plain lines, "
                    "use decode."
                )
    feeds, pairs = text.count("\n"), text.count("\r\n")
    newline = "\r\n" if 2 * pairs > feeds else "\r" if not feeds and "\r" in text else "\n"
    text = text.replace("\r\n", "\n").replace(newline, "\n")
    if (at := text.find(INVALID)) >= 0:
        faults.is_sound(text.count("\n", 0, at) + 1, text[max(0, at - 20) : at + 20])
    return _Saved(text, "\ufeff" * has_mark, newline)


def _format_of(name: str, text: str) -> str:
    """By content, and failing that by name, so that a damaged file is not taken for plain text."""
    path, own = Path(name.lower()), formats.recognise(text)
    ending = (path.with_suffix("") if path.suffix in COMPRESSIONS else path).suffix[1:]
    ending = _ENDINGS.get(ending, ending)
    if own in ("po", "xliff"):
        return own
    if ending in FORMATS and ending != "text":
        return ending
    if re.match(r"\s*\d*\s*\n", "\n" + text[:100]) and plain.TIMING.match(
        re.sub(r"^\s*\d+\s*\n", "", text[:200])
    ):
        return "srt"
    if re.match(
        r"(?is)\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*)*<(!doctype html|html|head|body|div|p|h[1-6])\b",
        text[:5000],
    ):
        return "html"
    if ending != "text" and (own in ("json", "jsonl") or re.match(r'\s*\[\s*"', text[:100])):
        return "json"
    if own in ("tmx", "wmt") or text.lstrip().startswith("<?xml") or ending in _REFUSED:
        raise SmtError(
            f"{name} is not a kind of document that translate knows.\nGive one of "
            f"{', '.join(FORMATS)}; or to take its lines as they are, --input-format text."
        )
    return "text"


_REFUSED = (
    "csv",
    "tsv",
    "xml",
    "yml",
    "yaml",
    "properties",
    "strings",
    "resx",
    "ts",
    "vtt",
    "jsonl",
    "mo",
)


def _filled(translator: Translator, document: Document) -> list[Translated]:
    results = []
    with progress("translating", len(document.units)) as advance:
        for result in translator.translate(document.units):
            results.append(result)
            advance(1)
    if results and languages.conflict(document.declared, translator.languages):
        log.warning(
            f"{document.faults.name} is {languages.shown(document.declared)}, but the database is "
            f"{languages.shown(translator.languages)}. All that is filled is marked for review."
        )
        return [replace(result, review=True) for result in results]
    return results


def translate_file(
    translator: Translator,
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None,
    format: str | None,
    encoding: str | None,
) -> list[Translated]:
    """`output` may be - for stdout."""
    faults, store = Faults(name_of(path), encoding), translator.store
    saved = _read(os.fspath(path), faults, store.budget.memory // _MEMORY_PER_CHARACTER)
    rule = next(iter(store.steady("memory/plural_rule")), None)
    kind = FORMATS[format or _format_of(faults.name, saved.text)]
    document = kind(saved.text, faults, translator.languages, rule)
    if output is None:
        results = _filled(translator, document)
    else:
        with text_output(None if output == "-" else Path(output)) as file:
            text = document.written(results := _filled(translator, document))
            mark = saved.mark * (kind is not gettext.Gettext)  # msgfmt refuses one.
            file.write(mark + text.replace("\n", saved.newline))
            sys.stdout.flush()
    ways = Counter(result.match for result in results)
    log.info(
        f"{faults.name}: {counted(len(results), 'text')} translated: {ways['exact']:,} from the "
        f"memory, {ways['near'] + ways['mixed']:,} partly so, {ways['decoded']:,} by the decoder; "
        f"{sum(result.review for result in results):,} to review"
        + f"; {document.kept:,} kept as they were"
        * bool(document.kept)
    )
    return results


def translate_strings(
    translator: Translator, texts: Iterable[str], format: str | None
) -> list[Translated]:
    """Each is one message; or with a format, a whole document, whose units are its parts."""
    faults = Faults(name_of([]))
    strings = [text for group in checked(([text] for text in texts), faults) for text in group]
    if not format:
        return list(translator.translate(Unit(k, text) for k, text in enumerate(strings, 1)))
    rule, found = next(iter(translator.store.steady("memory/plural_rule")), None), []
    documents = [FORMATS[format](text, faults, translator.languages, rule) for text in strings]
    results = translator.translate(unit for document in documents for unit in document.units)
    for line, document in enumerate(documents, 1):
        parts = [next(results) for _ in document.units]
        found.append(combined(Unit(line, document.text), document.written(parts), parts))
    return found
