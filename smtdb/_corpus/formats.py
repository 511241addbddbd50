"""Recognise a file's format by its content, and hand it to the right reader."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import chain, combinations
from pathlib import Path

from smtdb._corpus import archives, languages, lines
from smtdb._corpus.lines import Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import delimited, gettext, records, tagged, tmx, wmt, workbook, xliff
from smtdb._corpus.streams import as_file, decoded, open_bytes
from smtdb._corpus.wanted import Wanted
from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._types import Text

_XML = {"tmx": tmx.read, "xliff": xliff.read, "wmt": wmt.read}
IN_COLUMNS = (*delimited.FORMATS, "xlsx", "jsonl", "json", "parquet")
ONE_FILE = (*IN_COLUMNS, "po", *_XML)
ONE_LANGUAGE = ("text", *tagged.FORMATS)
PARQUET = b"PAR1\x15"

_HEAD = 200_000  # Characters to recognise a format by.
_PROLOGUE = r"(?:\s|<\?[^>]*+>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+<(?:\w+:)?"
_SIGNS = {
    "tmx": rf"(?is){_PROLOGUE}tmx\b",
    "xliff": rf"(?s){_PROLOGUE}xliff\b",
    "wmt": rf"(?s){_PROLOGUE}dataset\b[^>]*>\s*<(doc|collection|!--)",
    "po": r'(\s*+#[^\r\n]*+)*+\s*+(domain\s+"[^"]*"\s+)?(msgid|msgctxt)\s+"',
    "json": r'\s*([#/`][^\t\n]*\n\s*)?\[\s*(\{\s*"|(\[\s*){1,2}")',
    "jsonl": r"""\s*([#/`][^\t\n]*\n\s*)?(\{\s*("[^"\n]*"\s*:|\n)|\[\s*"[^"\n]*",\s*")""",
}


def recognise(head: str) -> str | None:
    """A format of pairs that has a sign of its own, unlike columns of text."""
    format = next((name for name, sign in _SIGNS.items() if re.match(sign, head[:_HEAD])), None)
    if format == "json":
        first, _, rest = head[:_HEAD].lstrip().partition("\n")
        return "jsonl" if rest.strip() and _is_json(first) else format
    return format


def _is_json(line: str) -> bool:
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


@dataclass
class Document:
    """An open file, which can be read once. Without a format, it is columns of text."""

    format: str
    faults: Faults
    chunks: Iterator[str] = field(default_factory=lambda: iter(()))
    file: Path = Path()  # For the formats that are read from their end.
    strings: Iterator[list[str]] | None = None  # Lines that were given as such.

    def groups(self) -> Iterator[list[str]]:
        return lines.checked(self.strings or lines.split(self.chunks), self.faults)

    def rows(self, wanted: Wanted, may_be_spaced: bool = False) -> Iterator[Row]:
        format, faults = self.format, self.faults
        if format == "zip":
            raise SmtError(f"{faults.name} holds several files. Name one: {faults.name}/NAME")
        if format == "parquet":
            return records.read_parquet(self.file, faults, wanted)
        if format == "xlsx":
            return workbook.read(self.file, faults, wanted)
        if format in _XML:
            return _XML[format](self.chunks, faults, wanted)
        if format == "json":
            return records.read_array(self.chunks, faults, wanted)
        every_line = chain.from_iterable(self.groups())
        if format == "jsonl":
            return records.read_lines(every_line, faults, wanted)
        if format == "po":
            return gettext.read(every_line, faults, wanted)
        return delimited.read(every_line, faults, wanted, format, may_be_spaced)


Opening = AbstractContextManager[Document]


@contextmanager
def opened(
    text: Text, faults: Faults, format: str | None, wanted: Wanted, is_one_side: bool = False
) -> Iterator[Document]:
    """If `is_one_side`, a file is plain text unless it is plainly something else."""
    with ExitStack() as stack:
        if isinstance(text, str | os.PathLike):
            path = os.fspath(text)
            stream = stack.enter_context(open_bytes(path))
            start = stream.peek(5)
            if start.startswith((PARQUET, archives.MAGIC)) or format in ("parquet", "xlsx"):
                file = stack.enter_context(as_file(stream, path, wanted.budget))
                document = Document(_container(file, start, format, faults.name), faults, file=file)
            else:
                can_wait = not is_one_side or os.path.isfile(path)
                chunks = decoded(stream, path, faults.encoding)
                document = _of_text(chunks, faults, format, is_one_side, can_wait)
        elif format in ("parquet", "xlsx"):
            raise SmtError(f"--format {format} is for a file. Give its path.")
        elif is_one_side and format not in ONE_FILE:
            groups = lines.group_strings(text)
            first = next(groups, [])
            strings = chain([first] * bool(first), groups)
            document = Document(format or tagged.recognise(first), faults, strings=strings)
        else:
            chunks = ("\n".join(group) + "\n" for group in lines.group_strings(text))
            document = _of_text(chunks, faults, format, False, True)
        yield document
    faults.finish()


def _container(file: Path, start: bytes, format: str | None, name: str) -> str:
    if not start.startswith(archives.MAGIC):
        return format if format == "xlsx" else "parquet"
    with archives.opened(file, name) as archive:
        if archives.is_workbook(archive):
            return "xlsx"
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise SmtError(f"{name} is an Office document. Save it as xlsx, CSV or text.")
    return "zip"


def _of_text(
    chunks: Iterator[str], faults: Faults, format: str | None, is_one_side: bool, can_wait: bool
) -> Document:
    head = ""
    while (
        len(head) < _HEAD and (can_wait or not head) and (chunk := next(chunks, None)) is not None
    ):
        head += chunk
    if not format:
        format, first = recognise(head) or "", head.lstrip().partition("\n")[0]
        if is_one_side and (not format or format == "jsonl" and not _is_json(first)):
            format = tagged.recognise(re.split(r"\r\n?|\n", head[:5000]))
        elif not format and re.match(r"\s*<\?xml\b[^\t|]*$", first):
            format = "tmx"  # Whose reader says what it is.
    return Document(format, faults, chain([head], chunks))


def zipped(document: Document, wanted: Wanted) -> list[tuple[str, str | None]]:
    """The corpora in an archive: files whose names differ in the language, or files of pairs."""
    name = document.faults.name
    with archives.opened(document.file, name) as archive:
        files = archives.members(archive)
    flags = tuple(flag and (languages.language(flag) or flag) for flag in wanted.flags)
    asked = (flags[0], flags[1]) if any(flags) else wanted.languages
    corpora, others = list[tuple[str, str | None]](), set(files)
    for one, other in combinations(files[:1000], 2):
        found = languages.of_files(one, other)
        if len(files) == 2 and not any(found):
            ends = [file.rpartition(".") for file in files]
            found = (ends[0][2], ends[1][2]) if ends[0][0] == ends[1][0] != "" else found
        if not all(found):
            continue
        others -= {one, other}
        is_named_first = f"{found[1]}-{found[0]}" in one  # As in news.fr-en.en.
        if languages.is_reversed(found, asked) or is_named_first and not any(asked):
            one, other, found = other, one, (found[1], found[0])
        if len(files) == 2 and not any(flags) or not languages.conflict(found, asked):
            corpora.append((one, other))
    corpora += [(file, None) for file in sorted(others) if not corpora]
    sources = [one for one, _ in corpora]
    if not corpora or len({*sources, *(other or one for one, other in corpora)}) < sum(
        1 + bool(other) for _, other in corpora
    ):
        raise SmtError(
            f"{name} has {', '.join(files[:8]) or 'no text'}.\n"
            "Choose two languages with --source and --target."
        )
    if corpora[0][1] and others:
        log.warning(f"{name}: left out {', '.join(sorted(others)[:8])}")
    for source, target in corpora:
        if target:
            log.info(f"{name}: source: {source}, target: {target}")
    return [(f"{document.file}/{a}", b and f"{document.file}/{b}") for a, b in corpora]
