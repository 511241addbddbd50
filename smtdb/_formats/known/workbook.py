"""Excel's xlsx, a row at a time. Its table of strings, which holds all the text, stays on disk."""

import io
import posixpath
import re
import struct
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime, timedelta
from itertools import chain
from typing import IO, NamedTuple, cast

from smtdb._errors import SmtError
from smtdb._formats import archives, streams, table, xml_parser
from smtdb._formats.base import Container
from smtdb._formats.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._formats.segment import Segment
from smtdb._formats.table import TableRow
from smtdb._formats.xml import Node
from smtdb._report import log

_SAMPLE = 500
_MOST_ROWS = 1_048_576  # Excel's own limits.
_MOST_COLUMNS = 16_384
_PLACE = struct.Struct("<QI")  # Of a string: its offset and size.
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
# The number formats that a workbook need not spell out.
_BUILT_IN = {"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%"}
_BUILT_IN |= dict.fromkeys(("14", "15", "16", "17"), "yyyy-mm-dd") | {"22": "yyyy-mm-dd h:mm"}
_BUILT_IN |= {"18": "h:mm", "19": "h:mm:ss", "20": "h:mm", "21": "h:mm:ss"}


class _Sheet(NamedTuple):
    name: str
    path: str
    is_shown: bool


class Workbook(Container):
    def segments(self) -> Iterator[Segment]:
        """The pairs of the sheet that was asked for, or else of the first visible one with two
        columns.
        """
        wanted = self.wanted
        with ExitStack() as stack:
            archive = stack.enter_context(archives.opened(self.file.path, self.faults.name))
            places = stack.enter_context(tempfile.TemporaryFile(dir=wanted.temp_dir))
            texts = stack.enter_context(tempfile.TemporaryFile(dir=wanted.temp_dir))
            book = _Book(archive, self.faults, places, texts)
            names = [sheet.name for sheet in book.sheets]
            least = 1 if wanted.side is not None or wanted.sheet else 2
            for sheet in self._candidates(book.sheets):
                records = book.records(sheet.path)
                head = _head_of(records)
                sample = [record for record in head if record.filled]
                if not any(record.filled >= least for record in sample):
                    continue
                if len(names) > 1 and wanted.sheet is None:
                    log.warning(
                        f"{self.faults.name}: read the sheet {sheet.name} alone. It has "
                        f"{', '.join(names)}; choose with --sheet."
                    )
                yield from table.read(self, _padded(sample), chain(head, records), "")
                return
        raise SmtError(
            f"{self.faults.name} has no sheet {wanted.sheet or 'with two columns of text'}.\n"
            f"Choose with --sheet from: {', '.join(names)}."
        )

    def _candidates(self, sheets: list[_Sheet]) -> list[_Sheet]:
        asked = self.wanted.sheet
        if asked is None:
            return [sheet for sheet in sheets if sheet.is_shown]
        named = [sheet for sheet in sheets if sheet.name == asked]
        return named or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == asked]


class _Book:
    def __init__(
        self, archive: zipfile.ZipFile, faults: Faults, places: IO[bytes], texts: IO[bytes]
    ) -> None:
        self._archive = archive
        self._faults = faults
        self._places = places
        self._texts = texts
        self._parts = {name.lower(): name for name in archive.namelist()}
        by_id = {}
        by_type = {}
        for link in self._trees("xl/_rels/workbook.xml.rels", "relationships", "relationship"):
            path = posixpath.normpath(posixpath.join("/xl", link.attributes.get("Target", "")))[1:]
            by_id[link.attributes.get("Id")] = path
            by_type[
                posixpath.basename(link.attributes.get("Type") or path.removesuffix(".xml"))
            ] = path
        self.sheets: list[_Sheet] = []
        self._epoch = datetime(1899, 12, 30)
        for node in self._trees("xl/workbook.xml", "workbook", "sheet", "workbookpr"):
            about = node.attributes
            path = by_id.get(about.get("id"), "")
            if node.tag == "sheet":
                is_shown = about.get("state", "visible") == "visible" and "chartsheets/" not in path
                self.sheets.append(_Sheet(about.get("name", ""), path, is_shown))
            elif about.get("date1904") in ("1", "true"):
                self._epoch = datetime(1904, 1, 1)
        self._formats = self._number_formats(by_type["styles"]) if "styles" in by_type else {}
        if strings := by_type.get("sharedStrings"):
            for item in self._trees(strings, "sst", "si"):
                text = _text(item).encode(errors="surrogatepass")
                places.write(_PLACE.pack(texts.tell(), len(text)))
                texts.write(text)

    def _number_formats(self, path: str) -> dict[str, str]:
        """The number format of each style, by the style's number."""
        codes = dict(_BUILT_IN)
        styles = []
        for node in self._trees(path, "stylesheet", "numfmt", "xf"):
            id = node.attributes.get("numFmtId", "")
            if node.tag == "numfmt":
                codes[id] = node.attributes.get("formatCode", "")
            elif node.parent and node.parent.tag == "cellxfs":
                styles.append(id)
        return {str(number): codes[id] for number, id in enumerate(styles) if id in codes}

    def _damaged(self, how: str) -> SmtError:
        return SmtError(f"{self._faults.name} is damaged ({how}). Save it again, as xlsx or CSV.")

    def _trees(self, path: str, root: str, *tags: str) -> Iterator[Node]:
        if path.lower() not in self._parts:
            raise self._damaged(f"it lacks {path or 'a sheet'}")
        with self._archive.open(self._parts[path.lower()]) as part:
            chunks = streams.byte_chunks(cast(io.BufferedReader, part))
            texts = streams.decoded(chunks, self._faults.name, None)
            yield from xml_parser.trees(texts, self._faults, root, *tags)

    def _value(self, cell: Node) -> str:
        """A formula's error, such as #N/A, is no text."""
        kind = cell.attributes.get("t", "n")
        if kind == "inlineStr":
            return "".join(map(_text, cell.children("is")))
        value = "".join(node.text() for node in cell.children("v"))
        if kind == "e" or not value:
            return ""
        if kind == "s":
            return self._shared(value)
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        if kind != "n":
            return _unescaped(value)
        try:
            return _shown(
                float(value), self._formats.get(cell.attributes.get("s", ""), ""), self._epoch
            )
        except (ValueError, OverflowError):
            return value

    def _shared(self, number: str) -> str:
        self._places.seek(
            int(number) * _PLACE.size if re.fullmatch("[0-9]{1,10}", number) else 1 << 40
        )
        place = self._places.read(_PLACE.size)
        if len(place) < _PLACE.size:
            raise self._damaged("a cell's text is missing")
        offset, size = _PLACE.unpack(place)
        self._texts.seek(offset)
        return self._texts.read(size).decode(errors="surrogatepass")

    def records(self, path: str) -> Iterator[TableRow]:
        done = 0
        for row in self._trees(path, "worksheet", "row"):
            named = row.attributes.get("r", "")
            number = int(named) if re.fullmatch("[0-9]{1,7}", named) else done + 1
            if not done < number <= _MOST_ROWS:
                raise self._damaged(f"row {number:,} is out of place")
            cells = self._cells(row, number)
            yield from (TableRow(empty, [""]) for empty in range(done + 1, number))
            is_sound = BLANKED not in cells and self._faults.is_sound(number, "".join(cells))
            yield TableRow(number, cells or [""] if is_sound else None)
            done = number

    def _cells(self, row: Node, number: int) -> list[str]:
        cells: list[str] = []
        size = 0
        for cell in row.children("c"):
            column = _column(cell.attributes.get("r", "")) or len(cells) + 1
            if not len(cells) < column <= _MOST_COLUMNS:
                raise self._damaged(f"a cell of row {number:,} is out of place")
            cells += [""] * (column - len(cells) - 1) + [self._value(cell)]
            size += len(cells[-1])
            if size > LONGEST_LINE:
                break
        while cells and not cells[-1]:
            cells.pop()
        return cells


def _head_of(records: Iterator[TableRow]) -> list[TableRow]:
    head = []
    filled = 0
    size = 0
    for record in records:
        head.append(record)
        filled += bool(record.filled)
        size += sum(len(cell) + 10 for cell in record.cells or ())
        if filled >= _SAMPLE or size > 5 * LONGEST_LINE:
            break
    return head


def _padded(records: list[TableRow]) -> list[TableRow]:
    width = max(len(record.cells or ()) for record in records)
    return [TableRow(x.number, [*(x.cells or ()), *[""] * width][:width]) for x in records]


def _shown(number: float, code: str, epoch: datetime) -> str:
    """A number as its cell's format shows it, except that a date is always like 2024-12-25."""
    code = re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].|general', "", code.lower().partition(";")[0])
    has_day = "d" in code or "y" in code
    has_time = "h" in code or "s" in code
    if has_day or has_time:
        moment = epoch + timedelta(seconds=round(number * 86_400))
        clock = "%H:%M:%S" if "s" in code else "%H:%M"
        return moment.strftime(
            f"{'%Y-%m-%d' if has_day else ''} {clock if has_time else ''}"
        ).strip()
    if not (digits := re.search(r"[#,]*(0+)(?:\.(0+))?(%?)", code)) or "e" in code:
        return f"{number:.15g}"
    grouping = "," if "," in digits[0] else ""
    text = f"{number:{grouping}.{len(digits[2] or '')}{digits[3] or 'f'}}"
    return text.zfill(len(digits[1]))


def _text(item: Node) -> str:
    """A cell's text, without phonetic guides."""
    runs = chain(item.children("t"), *(run.children("t") for run in item.children("r")))
    return _unescaped("".join(run.text() for run in runs))


def _unescaped(text: str) -> str:
    """Excel may write any unit of UTF-16 as _x00E9_."""

    def decoded(escapes: re.Match[str]) -> str:
        units = bytes.fromhex(re.sub("[_x]", "", escapes[0]))
        return units.decode("utf-16-be", "smtdb-mark")

    return _ESCAPES.sub(decoded, text)


def _column(reference: str) -> int:
    letters = reversed(reference.rstrip("0123456789")[:4].upper())
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters))
