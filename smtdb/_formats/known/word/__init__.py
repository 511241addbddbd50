"""Word's documents. The text that stands for one is its XML parts, each after its name."""

import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import archives, xml, xml_parser
from smtdb._formats.base import Package
from smtdb._formats.known.word import paragraphs
from smtdb._formats.lines import Faults
from smtdb._formats.segment import Edit, Filling, Segment
from smtdb._formats.xml import Node
from smtdb._store.budget import MB

MOST_UNPACKED = 500 * MB
_ROOTS = {
    "document": "document",
    "header": "hdr",
    "footer": "ftr",
    "footnotes": "footnotes",
    "endnotes": "endnotes",
    "styles": "styles",
}
_PART = re.compile(rf"word/({'|'.join(_ROOTS)})\d*\.xml")
_LEFT_ALONE = {
    "comment file": re.compile(r"word/comments\.xml"),
    "chart": re.compile(r"word/charts/chart\w*\.xml"),
    "diagram": re.compile(r"word/diagrams/data\w*\.xml"),
}
_BETWEEN_PARTS = "\0"
_LANGUAGE = re.compile(r"""<\w+:lang\s[^<>]*?\b\w+:val=["']([^"']*)""")


class _Part(NamedTuple):
    name: str
    start: int  # Of its XML.
    xml: str


def _parts(text: str) -> Iterator[_Part]:
    """What comes before the first is a list of the other files, which changes if they do."""
    contents, *named = text.split(_BETWEEN_PARTS)
    end = len(contents)
    for part in named:
        name, _, content = part.partition("\n")
        end += len(_BETWEEN_PARTS) + len(part)
        yield _Part(name, end - len(content), content)


class WordFile(Package):
    costs = {"<": 100, r"<\w+:p[ >]": 2000}

    @classmethod
    def text_of(cls, path: Path, faults: Faults, reserve: Callable[[int], None]) -> str:
        with archives.opened(path, faults.name) as archive:
            files = archive.infolist()
            if sum(file.file_size for file in files) > MOST_UNPACKED:
                raise SmtError(
                    f"{faults.name} unpacks to over {MOST_UNPACKED // MB} MB.\n"
                    "Split it, or compress its pictures."
                )
            parts = [file for file in files if _PART.fullmatch(file.filename)]
            parts.sort(key=lambda file: not file.filename.startswith("word/document"))
            if not parts or not parts[0].filename.startswith("word/document"):
                raise SmtError(f"{faults.name} has no body. Open it in Word, and save it again.")
            reserve(sum(file.file_size for file in parts))
            others = (file for file in files if not _PART.fullmatch(file.filename))
            contents = "".join(f"{file.filename} {file.CRC}\n" for file in others)
            try:
                if damaged := archive.testzip():
                    raise zipfile.BadZipFile(damaged)
                texts = [f"{x.filename}\n{archive.read(x).decode('utf-8-sig')}" for x in parts]
            except (*archives.FAULTS, zlib.error, EOFError, OSError, ValueError) as error:
                raise SmtError(f"{faults.name} is damaged ({error}). Fetch it again.") from None
        if any(_BETWEEN_PARTS in text for text in texts):
            raise SmtError(f"{faults.name} is damaged: its text has zero bytes. Fetch it again.")
        return _BETWEEN_PARTS.join([contents, *texts])

    @classmethod
    def pack(cls, text: str, original: Path, output: BinaryIO) -> None:
        parts = {part.name: part.xml for part in _parts(text)}
        with zipfile.ZipFile(original) as old, zipfile.ZipFile(output, "w") as new:
            for file in old.infolist():
                copy = zipfile.ZipInfo(file.filename, file.date_time)
                copy.compress_type = zipfile.ZIP_DEFLATED
                if file.filename in parts:
                    new.writestr(copy, parts[file.filename])
                    continue
                with old.open(file) as content, new.open(copy, "w") as written:
                    shutil.copyfileobj(content, written)

    def segments(self) -> Iterator[Segment]:
        """A segment's line is the number of its paragraph."""
        contents = self.file.text.partition(_BETWEEN_PARTS)[0]
        for kind, pattern in _LEFT_ALONE.items():
            if count := len(pattern.findall(contents)):
                self.left_alone[kind] = count
        number = 0
        for part in _parts(self.file.text):
            root = _ROOTS[_PART.sub(r"\1", part.name)]
            faults = Faults(f"{self.faults.name}/{part.name}")
            for outermost in xml_parser.trees([part.xml], faults, root, "p"):
                for node in _inmost_first(outermost):
                    number += 1
                    if segment := paragraphs.segment_of(node, part.xml, part.start):
                        yield segment._replace(line=number)

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        """The edits of a text box become part of that of the paragraph around it."""
        done: list[Edit] = []
        for filling in fillings:
            segment = filling.segment
            inner = []
            while done and done[-1].start >= segment.start:
                inner.append(done.pop())
            content = segment.layout.as_xml(filling.texts[0], self.file.text, inner)
            done.append(Edit(segment.start, segment.end, content))
        yield from done
        yield from self._language_edits()

    def _language_edits(self) -> Iterator[Edit]:
        """So that Word checks the spelling of the right language."""
        language = self.wanted.languages[1]
        for part in _parts(self.file.text):
            if language and part.name.startswith("word/styles"):
                for named in _LANGUAGE.finditer(part.xml):
                    start, end = named.span(1)
                    yield Edit(part.start + start, part.start + end, xml.escaped(language))

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        return [segment.line for segment in segments]


def _inmost_first(paragraph: Node) -> Iterator[Node]:
    for box in paragraph.descendants("txbxcontent"):
        for inner in box.descendants("p"):
            yield from _inmost_first(inner)
    yield paragraph
