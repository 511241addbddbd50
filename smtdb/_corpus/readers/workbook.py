"""Excel's xlsx, a row at a time. Its table of strings, which holds all the text, stays on disk."""

import io
import posixpath
import re
import struct
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import IO, cast

from smtdb._corpus import archives
from smtdb._corpus.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import markup, table
from smtdb._corpus.readers.markup import Node
from smtdb._corpus.readers.table import Record
from smtdb._corpus.streams import decoded
from smtdb._corpus.wanted import Wanted
from smtdb._errors import SmtError
from smtdb._report import log

_SAMPLE = 500
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's own.
_PLACE = struct.Struct("<QI")  # Of a string: its offset and size.


class _Book:
    def __init__(self, archive: zipfile.ZipFile, faults: Faults, files: list[IO[bytes]]) -> None:
        self._archive, self._faults, (self._places, self._texts) = archive, faults, files
        links = list(self._trees("xl/_rels/workbook.xml.rels", "relationships", "relationship"))
        paths = {
            link.attributes.get("Id"): posixpath.join("/xl", link.attributes.get("Target", ""))[1:]
            for link in links
        }
        self.sheets = [
            (sheet.attributes, paths.get(sheet.attributes.get("id"), ""))
            for sheet in self._trees("xl/workbook.xml", "workbook", "sheet")
        ]
        for path in paths.values():
            for item in self._trees(path, "sst", "si") if "sharedstrings" in path.lower() else ():
                text = _text(item).encode(errors="surrogatepass")
                self._places.write(_PLACE.pack(self._texts.tell(), len(text)))
                self._texts.write(text)

    def _damaged(self, how: str) -> SmtError:
        return SmtError(f"{self._faults.name} is damaged ({how}). Save it again, as xlsx or CSV.")

    def _trees(self, path: str, root: str, tag: str) -> Iterator[Node]:
        if path not in self._archive.namelist():
            raise self._damaged(f"it lacks {path or 'a sheet'}")
        with self._archive.open(path) as part:
            chunks = decoded(cast(io.BufferedReader, part), self._faults.name, None)
            yield from markup.trees(chunks, self._faults, root, tag)

    def _value(self, cell: Node) -> str:
        kind, value = cell.attributes.get("t"), "".join(v.text() for v in cell.children("v"))
        if kind == "inlineStr":
            return "".join(map(_text, cell.children("is")))
        if kind != "s" or not value:
            return {"1": "TRUE", "0": "FALSE"}.get(value, value) if kind == "b" else value
        self._places.seek(
            int(value) * _PLACE.size if re.fullmatch("[0-9]{1,10}", value) else 1 << 40
        )
        if len(place := self._places.read(_PLACE.size)) < _PLACE.size:
            raise self._damaged("a cell's text is missing")
        offset, size = _PLACE.unpack(place)
        self._texts.seek(offset)
        return self._texts.read(size).decode(errors="surrogatepass")

    def records(self, path: str) -> Iterator[Record]:
        done = 0
        for row in self._trees(path, "worksheet", "row"):
            named, cells, size = row.attributes.get("r", ""), list[str](), 0
            number = int(named) if re.fullmatch("[0-9]{1,7}", named) else done + 1
            if not done < number <= _MOST_ROWS:
                raise self._damaged(f"row {number:,} is out of place")
            for cell in row.children("c"):
                column = _column(cell.attributes.get("r", "")) or len(cells) + 1
                if not len(cells) < column <= _MOST_COLUMNS:
                    raise self._damaged(f"a cell of row {number:,} is out of place")
                cells += [""] * (column - len(cells) - 1) + [self._value(cell)]
                if (size := size + len(cells[-1])) > LONGEST_LINE:
                    break
            while cells and not cells[-1]:
                cells.pop()
            yield from (Record(empty, [""]) for empty in range(done + 1, number))
            is_sound = BLANKED not in cells and self._faults.is_sound(number, "".join(cells))
            yield Record(done := number, cells or [""] if is_sound else None)


def _text(item: Node) -> str:
    """Without phonetic guides. Excel writes a control character as _x000D_."""
    runs = chain(item.children("t"), *(run.children("t") for run in item.children("r")))
    text = "".join(run.text() for run in runs)
    return re.sub(r"_x(00[01][0-9A-F]|005F)_", lambda code: chr(int(code[1], 16)), text)


def _column(reference: str) -> int:
    letters = reversed(reference.rstrip("0123456789")[:4].upper())
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(letters))


def read(file: Path, faults: Faults, wanted: Wanted) -> Iterator[Row]:
    """The sheet that was asked for, or else the first visible one that has two columns."""
    with ExitStack() as stack:
        folder = wanted.budget.temp_dir if wanted.budget else None
        files = [stack.enter_context(tempfile.TemporaryFile(dir=folder)) for _ in range(2)]
        book = _Book(stack.enter_context(archives.opened(file, faults.name)), faults, list(files))
        names = [about.get("name", "") for about, _ in book.sheets]
        for number, (about, path) in enumerate(book.sheets, 1):
            if wanted.sheet is None:
                if about.get("state", "visible") != "visible" or "chartsheets/" in path:
                    continue
            elif wanted.sheet != (names[number - 1] if wanted.sheet in names else str(number)):
                continue
            records, head, sample, size = book.records(path), list[Record](), list[Record](), 0
            for record in records:
                head.append(record)
                sample += [record] * bool(record.filled)
                size += sum(map(len, record.cells or ())) + 10 * len(record.cells or ())
                if len(sample) >= _SAMPLE or size > 5 * LONGEST_LINE:
                    break
            least = 1 if wanted.side is not None or wanted.sheet else 2
            if not any(record.filled >= least for record in sample):
                continue
            if len(names) > 1 and wanted.sheet is None:
                log.warning(
                    f"{faults.name}: read the sheet {names[number - 1]} alone. It has "
                    f"{', '.join(names)}; choose with --sheet."
                )
            width = max(len(record.cells or ()) for record in sample)
            padded = [Record(k, [*(c or ()), *[""] * width][:width]) for k, c in sample]
            yield from table.read(padded, chain(head, records), faults, wanted, "")
            return
    raise SmtError(
        f"{faults.name} has no sheet {wanted.sheet or 'with two columns of text'}.\n"
        f"Choose with --sheet from: {', '.join(names)}."
    )
