"""Find how a text file separates and quotes its cells, and cut its lines into rows."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import table
from smtdb._formats.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._formats.table import OR_BLANK, TableRow
from smtdb._formats.wanted import Wanted

# The dialect is judged by this much of a file.
_HEAD_LINES = 500
_HEAD_CHARACTERS = 300_000
_RARE_IN_TEXT = ("|||", "\t")
# Shares of those lines. They are rules of thumb, and were not fitted.
_A_FEW = 0.3
_MOST = 0.6

_MOST_LINES_IN_A_CELL = 200
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_QUOTED_BETWEEN_TABS = re.compile(rf"(?:^|(?<=\t)){_QUOTED.pattern}(?=\t|$)", re.MULTILINE)
_SPACED_PIPES = re.compile(r"(?<!\S)\|\|\|(?!\S)")


class _NumberedLines:
    """Lines with their numbers. Those that were taken by mistake can be put back."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._fresh = enumerate(lines, 1)
        self._returned = deque[tuple[int, str]]()

    def take(self) -> tuple[int, str] | None:
        return self._returned.popleft() if self._returned else next(self._fresh, None)

    def put_back(self, lines: list[tuple[int, str]]) -> None:
        self._returned.extendleft(reversed(lines))


class Dialect(NamedTuple):
    separator: str
    has_quotes: bool

    def rows(self, lines: Iterable[str], faults: Faults | None = None) -> Iterator[TableRow]:
        remaining = _NumberedLines(lines)
        for number, line in iter(remaining.take, None):
            if line == BLANKED:
                yield TableRow(number, None)
            elif self.has_quotes and '"' in line:
                yield self._quoted_row(number, line, remaining, faults)
            else:
                yield TableRow(number, _split(line, self.separator))

    def _quoted_row(
        self, number: int, text: str, remaining: _NumberedLines, faults: Faults | None
    ) -> TableRow:
        """A quoted cell may go on over the next lines."""
        cells = _parsed(text, self.separator)
        further: list[tuple[int, str]] = []
        while cells == [] and len(further) + 1 < _MOST_LINES_IN_A_CELL:
            if len(text) > LONGEST_LINE or (taken := remaining.take()) is None:
                break
            further.append(taken)
            _, line = taken
            text += "\n" + line
            if '"' in line:
                cells = _parsed(text, self.separator)
        if cells:
            return TableRow(number, None if BLANKED in text else cells, size=1 + len(further))
        remaining.put_back(further)
        if faults:
            remedy = f'Close it, and write a quote inside a cell as "", {OR_BLANK}'
            faults.report(number, "a quoted cell does not end properly", remedy)
        return TableRow(number, None)


class _Rating(NamedTuple):
    """How well a dialect suits a file. The first field that differs decides."""

    has_header: bool
    is_not_a_space: bool
    regularity: float


def head_of(lines: Iterator[str]) -> list[str]:
    head = []
    size = 0
    for line in lines:
        head.append(line)
        size += len(line)
        if len(head) >= _HEAD_LINES or size > _HEAD_CHARACTERS:
            break
    return head


def of(
    head: list[str], separators: list[str], wanted: Wanted, faults: Faults, is_surely_a_table: bool
) -> Dialect:
    """Tabs and ||| are rare in text, so a few decide. Commas must split the lines evenly."""
    ratings = {}
    for separator in separators:
        dialect = Dialect(separator, _has_quotes(head, separator))
        records = [row for row in dialect.rows(head) if row.filled or row.cells is None]
        if separator in _RARE_IN_TEXT and _is_in_a_few_lines(separator, head):
            may_be_quoted = any(line.lstrip().startswith('"') for line in head)
            if not may_be_quoted or _evenness(records) > _A_FEW:
                return dialect
        elif rating := _rating(records, separator, wanted, is_surely_a_table):
            ratings[dialect] = rating
    if ratings:
        return max(ratings, key=ratings.__getitem__)
    if is_surely_a_table:
        return Dialect(separators[0], has_quotes=separators[0] != "|||")
    raise SmtError(
        f"{faults.name} does not look like a file of pairs: its lines have no common separator.\n"
        "Give a second file with its translation, or name the format with --format. "
        "Text in the target language alone is loaded with: smtdb load --monolingual"
    )


def _is_in_a_few_lines(separator: str, head: list[str]) -> bool:
    filled = [line for line in head if line.strip()]
    having_it = [line for line in head if separator in line]
    return len(having_it) > _A_FEW * max(1, len(filled))


def _evenness(records: list[TableRow]) -> float:
    """The share of the records that have the usual number of cells."""
    rows = [record.cells for record in records if record.cells]
    width = table.usual_width(rows)
    return sum(len(row) == width for row in rows) / max(1, len(records))


def _rating(
    records: list[TableRow], separator: str, wanted: Wanted, is_surely_a_table: bool
) -> _Rating | None:
    """How well a separator suits the file, or None if the file is not a table with it."""
    evenness = _evenness(records)
    if not evenness:
        return None
    header, _ = table.header_of([record for record in records if record.filled], wanted)
    # In prose, a comma has a space after it. In a table, it has none.
    rows = [record.cells for record in records if record.cells]
    tightness = sum(len(row) > 1 and not row[1].startswith(" ") for row in rows) / len(rows)
    is_tight_and_even = tightness > 0.5 and evenness >= _MOST
    is_even = is_tight_and_even or (evenness == 1 and separator != ",")
    if not (header or is_surely_a_table or is_even):
        return None
    return _Rating(header is not None, separator != " ", evenness + tightness)


def _has_quotes(head: list[str], separator: str) -> bool:
    if separator == "\t":
        return _has_quoted_cells(head)
    return separator not in ("|||", " ")


def _has_quoted_cells(head: list[str]) -> bool:
    """Most TSV has no quoting. A spreadsheet's TSV quotes every cell that holds a quote."""
    text = "\n".join(head)
    quoted = _QUOTED_BETWEEN_TABS.findall(text)
    rest = _QUOTED_BETWEEN_TABS.sub("", text)
    are_lines_whole_rows = len({line.count("\t") for line in head if line.strip()}) == 1
    if are_lines_whole_rows and any("\n" in cell for cell in quoted):
        return False
    if len(head) >= _HEAD_LINES:  # The last cell may be cut off.
        rest = rest[: -len(head[-1]) - 1]
    if '"' in rest or not quoted:
        return False
    are_quotes_needed = any('""' in cell[1:-1] or "\n" in cell or "\t" in cell for cell in quoted)
    is_all_text_quoted = not re.search(r"[^\W\d]", rest)
    return are_quotes_needed or is_all_text_quoted


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split() or [""]
    cells = line.split(separator)
    if separator == "|||" and len(cells) > 2 and _SPACED_PIPES.search(line):  # Others are in words.
        return _SPACED_PIPES.split(line)
    if separator == "\t" and '""' in line:  # Quoted by a spreadsheet, further down than we looked.
        return list(map(_without_doubled_quotes, cells))
    return cells


def _without_doubled_quotes(cell: str) -> str:
    inner = cell[1:-1]
    return inner.replace('""', '"') if '""' in inner and _QUOTED.fullmatch(cell) else cell


def _parsed(text: str, separator: str) -> list[str] | None:
    """The cells; [] if a quote is still open; None if the quoting is wrong."""
    csv.field_size_limit(max(csv.field_size_limit(), 3 * LONGEST_LINE))
    try:
        lines = [text.replace("\r", " ").rstrip(" ")]
        return next(csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True))
    except csv.Error as error:
        return [] if "unexpected end" in str(error) else None
