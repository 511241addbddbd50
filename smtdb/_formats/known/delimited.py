"""Pairs in columns: `source ||| target`, TSV, and CSV as spreadsheets save it."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO, ClassVar

from smtdb._formats import dialects, table
from smtdb._formats.base import Pairs, Stretch
from smtdb._formats.outputs import as_text
from smtdb._formats.segment import Segment
from smtdb._formats.spreadsheet import write_csv
from smtdb._text.languages import Pair

_NAMES = {"|||": "|||", "\t": "tab", ",": "comma", ";": "semicolon", "|": "|", " ": "space"}
_DECLARATION = re.compile(r'"?sep=(?P<separator>.)"?\W*', re.IGNORECASE)  # Excel's first line.


class Delimited(Pairs):
    """Columns with any of the usual separators."""

    separators: ClassVar[tuple[str, ...]] = ("|||", "\t", ",", ";", "|")
    has_columns = True
    places_are_lines = True
    _separator = ""

    def segments(self) -> Iterator[Segment]:
        lines = self.file.lines()
        head = dialects.head_of(lines)
        if not "".join(head).strip():
            if not any(map(str.strip, lines)):
                return
            problem = "the file starts with hundreds of empty lines"
            raise self.faults.fatal(1, problem, "Remove them.")
        separators = list(self.separators)
        if self.wanted.may_be_spaced:
            separators.append(" ")
        if declared := _DECLARATION.fullmatch(head[0]):
            separators = [declared["separator"]]
            head[0] = ""
        is_surely_a_table = type(self) is not Delimited or bool(declared)
        dialect = dialects.of(head, separators, self.wanted, self.faults, is_surely_a_table)
        self._separator = dialect.separator
        sample = [record for record in dialect.rows(head) if record.filled]
        records = dialect.rows(chain(head, lines), self.faults)
        name = _NAMES.get(dialect.separator, dialect.separator)
        yield from table.read(self, sample, records, name)

    def is_like(self, other: type[Pairs]) -> bool:
        return issubclass(other, Delimited) and self._separator in other.separators

    def selected(self, stretches: Iterable[Stretch], with_reasons: bool) -> Iterator[str]:
        remaining = iter(stretches)
        first = next(remaining)
        lines_before = first.gap.rstrip().splitlines()
        has_header = lines_before and self._separator in lines_before[-1]
        if with_reasons and has_header:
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
        if first and first.note:
            header.append("notes")
        with as_text(output) as file:
            write_csv(file, header, map(_cells, chain([first] if first else [], remaining)))


class Pipes(Delimited):
    separators = ("|||",)


def _cells(segment: Segment) -> list[str]:
    cells = [segment.text, segment.translation]
    if segment.note:
        cells.append(segment.note)
    return cells
