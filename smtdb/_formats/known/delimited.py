"""Pairs in columns: `source ||| target`, TSV, and CSV as spreadsheets save it."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO, ClassVar, NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import table
from smtdb._formats.base import Pairs, Stretch
from smtdb._formats.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._formats.outputs import as_text
from smtdb._formats.segment import Segment
from smtdb._formats.spreadsheet import write_csv
from smtdb._formats.table import OR_BLANK, TableRow
from smtdb._formats.wanted import Wanted
from smtdb._text.languages import Pair

_HEAD_LINES, _HEAD_CHARACTERS = 500, 300_000
_MOST_LINES_IN_A_CELL = 200
_NAMES = {"|||": "|||", "\t": "tab", ",": "comma", ";": "semicolon", "|": "|", " ": "space"}
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_SPACED_PIPES = re.compile(r"(?<!\S)\|\|\|(?!\S)")


class Dialect(NamedTuple):
    separator: str
    has_quotes: bool


class Delimited(Pairs):
    """Columns with any of the usual separators."""

    separators: ClassVar[tuple[str, ...]] = ("|||", "\t", ",", ";", "|")
    has_columns = True
    places_are_lines = True
    _separator = ""

    def segments(self) -> Iterator[Segment]:
        lines = self.file.lines()
        head = _head_of(lines)
        if not "".join(head).strip():
            if not any(map(str.strip, lines)):
                return
            problem = "the file starts with hundreds of empty lines"
            raise self.faults.fatal(1, problem, "Remove them.")
        separators = [*self.separators, *([" "] if self.wanted.may_be_spaced else [])]
        if declared := re.fullmatch(r'"?sep=(.)"?\W*', head[0], re.IGNORECASE):
            separators = [declared[1]]
            head[0] = ""
        is_sure = type(self) is not Delimited or bool(declared)
        dialect = _dialect(head, separators, self.wanted, self.faults, is_sure)
        self._separator = dialect.separator
        sample = [record for record in _records(head, dialect, None) if record.filled]
        records = _records(chain(head, lines), dialect, self.faults)
        name = _NAMES.get(dialect.separator, dialect.separator)
        yield from table.read(self, sample, records, name)

    def is_like(self, other: type[Pairs]) -> bool:
        return issubclass(other, Delimited) and self._separator in other.separators

    def selected(self, stretches: Iterable[Stretch], with_reasons: bool) -> Iterator[str]:
        remaining = iter(stretches)
        first = next(remaining)
        if with_reasons and self._separator in "".join(first.gap.rstrip().splitlines()[-1:]):
            first = first._replace(gap=self.with_reasons(first.gap, ("reasons",)))
        return super().selected(chain([first], remaining), with_reasons)

    def with_reasons(self, record: str, reasons: tuple[str, ...]) -> str:
        row = record.rstrip("\r\n")
        separator = " ||| " if self._separator == "|||" else self._separator
        return row + separator + " ".join(reasons) + (record.removeprefix(row) or "\n")


class Tsv(Delimited):
    separators = ("\t",)

    @classmethod
    def create(cls, segments: Iterable[Segment], pair: Pair, output: BinaryIO) -> None:
        for segment in segments:
            cells = (cell.replace("\t", " ") for cell in _cells(segment))
            output.write(("\t".join(cells) + "\n").encode())


class Csv(Delimited):
    separators = (",", ";", "|")

    @classmethod
    def create(cls, segments: Iterable[Segment], pair: Pair, output: BinaryIO) -> None:
        remaining = iter(segments)
        first = next(remaining, None)
        header = [pair[0] or "source", pair[1] or "target"]
        header += ["notes"] if first and first.note else []
        with as_text(output) as file:
            write_csv(file, header, map(_cells, chain([first] if first else [], remaining)))


class Pipes(Delimited):
    separators = ("|||",)


def _cells(segment: Segment) -> list[str]:
    return [segment.text, segment.translation, *([segment.note] if segment.note else [])]


def _head_of(lines: Iterator[str]) -> list[str]:
    head = []
    size = 0
    for line in lines:
        head.append(line)
        size += len(line)
        if len(head) >= _HEAD_LINES or size > _HEAD_CHARACTERS:
            break
    return head


def _dialect(
    head: list[str], separators: list[str], wanted: Wanted, faults: Faults, is_sure: bool
) -> Dialect:
    """Tabs and ||| are rare in text, so a few decide. Commas must split the lines evenly."""
    lines = max(1, sum(bool(line.strip()) for line in head))
    rated: list[tuple[bool, bool, float, int, Dialect]] = []
    for separator in separators:
        dialect = Dialect(
            separator,
            separator not in ("|||", " ") and (separator != "\t" or _has_quoted_cells(head)),
        )
        records = [r for r in _records(head, dialect, None) if r.filled or r.cells is None]
        rows = [record.cells for record in records if record.cells]
        width = table.usual_width(rows)
        evenness = sum(len(row) == width for row in rows) / max(1, len(records))
        if separator in ("|||", "\t") and sum(separator in line for line in head) > 0.3 * lines:
            if not any(line.lstrip().startswith('"') for line in head) or evenness > 0.3:
                return dialect
        elif evenness:
            has_header = table.header_of([r for r in records if r.filled], wanted)[0] is not None
            # In prose a comma has a space after it.
            is_tight = sum(not row[1].startswith(" ") for row in rows if len(row) > 1) / len(rows)
            is_even = evenness >= 0.6 if is_tight > 0.5 else evenness == 1 and separator != ","
            if has_header or is_sure or is_even:
                rated.append(
                    (has_header, separator != " ", evenness + is_tight, -len(rated), dialect)
                )
    if rated:
        return max(rated)[-1]
    if is_sure:
        return Dialect(separators[0], separators[0] != "|||")
    raise SmtError(
        f"{faults.name} does not look like a file of pairs: its lines have no common separator.\n"
        "Give a second file with its translation, or name the format with --format. "
        "Text in the target language alone is loaded with: smtdb load --monolingual"
    )


def _has_quoted_cells(head: list[str]) -> bool:
    """Most TSV has no quoting. A spreadsheet's quotes every cell that holds a quote."""
    text = "\n".join(head)
    is_even = len({line.count("\t") for line in head if line.strip()}) == 1
    quoted = re.compile(rf"(?:^|(?<=\t)){_QUOTED.pattern}(?=\t|$)", re.MULTILINE)
    cells, rest = quoted.findall(text), quoted.sub("", text)
    if is_even and any("\n" in cell for cell in cells):  # Each line is a whole row as it is.
        return False
    if len(head) >= _HEAD_LINES:  # The last cell may be cut off.
        rest = rest[: -len(head[-1]) - 1]
    is_needed = any('""' in cell[1:-1] or "\n" in cell or "\t" in cell for cell in cells)
    return '"' not in rest and (is_needed or bool(cells) and not re.search(r"[^\W\d]", rest))


def _records(lines: Iterable[str], dialect: Dialect, faults: Faults | None) -> Iterator[TableRow]:
    numbered = enumerate(lines, 1)
    again: list[tuple[int, str]] = []  # Lines that an unclosed quote seemed to take in.
    while (item := again.pop(0) if again else next(numbered, None)) is not None:
        number, line = item
        if line == BLANKED:
            yield TableRow(number, None)
        elif not dialect.has_quotes or '"' not in line:
            yield TableRow(number, _split(line, dialect.separator))
        else:
            taken, cells = [item], _parsed(line, dialect.separator)
            while cells == [] and len(taken) < _MOST_LINES_IN_A_CELL and len(line) <= LONGEST_LINE:
                if (more := again.pop(0) if again else next(numbered, None)) is None:
                    break
                taken.append(more)
                line += "\n" + more[1]
                cells = _parsed(line, dialect.separator) if '"' in more[1] else []
            if not cells:
                again = taken[1:] + again
                if faults:
                    remedy = f'Close it, and write a quote inside a cell as "", {OR_BLANK}'
                    faults.report(number, "a quoted cell does not end properly", remedy)
            size = len(taken) if cells else 1
            yield TableRow(number, cells if cells and BLANKED not in line else None, size)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split() or [""]
    cells = line.split(separator)
    if separator == "|||" and len(cells) > 2 and _SPACED_PIPES.search(line):  # Others are in words.
        return _SPACED_PIPES.split(line)
    if separator == "\t" and '""' in line:  # Quoted by a spreadsheet, further down than we looked.
        return [
            c[1:-1].replace('""', '"') if '""' in c[1:-1] and _QUOTED.fullmatch(c) else c
            for c in cells
        ]
    return cells


def _parsed(text: str, separator: str) -> list[str] | None:
    """The cells; [] if a quote is still open; None if the quoting is wrong."""
    csv.field_size_limit(max(csv.field_size_limit(), 3 * LONGEST_LINE))
    try:
        lines = [text.replace("\r", " ").rstrip(" ")]
        return next(csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True))
    except csv.Error as error:
        return [] if "unexpected end" in str(error) else None
