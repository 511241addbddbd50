"""Pairs in columns: `source ||| target`, TSV, and CSV as spreadsheets save it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from smtdb._corpus.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns
from smtdb._corpus.readers.columns import Wanted
from smtdb._errors import SmtError
from smtdb._report import counted, log

FORMATS = {"pipes": ["|||"], "tsv": ["\t"], "csv": [",", ";", "|"]}
_HEAD_LINES, _HEAD_CHARACTERS, _MOST_TITLE_ROWS = 500, 300_000, 20
_MOST_LINES_IN_A_CELL = 200
_NAMES = {"|||": "|||", "\t": "tab", ",": "comma", ";": "semicolon", "|": "|", " ": "space"}
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_OR_BLANK = "or give --on-error blank to leave such lines empty."


class Dialect(NamedTuple):
    separator: str
    has_quotes: bool


class Record(NamedTuple):
    number: int
    cells: list[str] | None  # None for one that cannot be read.

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells or ())


def read(
    lines: Iterator[str], faults: Faults, wanted: Wanted, format: str | None, may_be_spaced: bool
) -> Iterator[Row]:
    head, size = [], 0
    for line in lines:
        head.append(line)
        if len(head) >= _HEAD_LINES or (size := size + len(line)) > _HEAD_CHARACTERS:
            break
    if not "".join(head).strip():
        if not any(map(str.strip, lines)):
            return
        raise faults.fatal(1, "the file starts with hundreds of empty lines", "Remove them.")
    separators = FORMATS[format] if format else [*chain(*FORMATS.values()), *" " * may_be_spaced]
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', head[0], re.IGNORECASE):
        separators, head[0] = [declared[1]], ""
    dialect = _dialect(head, separators, wanted, faults, is_sure=bool(format or declared))
    sample = [record for record in _records(head, dialect, None) if record.filled]
    header = _header(sample, wanted)
    data = [record.cells or [] for record in sample if not header or record.number > header.number]
    width = len(header.cells or ()) if header else _usual_width(data)
    chosen = columns.choose(
        faults.name, header and header.cells, [row[:width] for row in data], wanted
    )
    if header:
        log.info(f"{faults.name}: line {header.number} is the header; pairs start after it")

    blank: list[range] = []  # Empty rows are pairs only if a full one follows.
    for record in _records(chain(head, lines), dialect, faults):
        number, cells = record
        if header and number <= header.number:
            continue
        if cells is not None and not "".join(cells).strip():
            blank = [range(blank[0].start if blank else number, number + 1)]
            continue
        yield from map(Row, chain(*blank))
        blank = []
        if cells is None or not _fits(record, width, chosen, dialect, faults, all(wanted)):
            yield Row(number)
        else:
            id = (
                cells[chosen.id].strip() if chosen.id is not None and chosen.id < len(cells) else ""
            )
            yield Row(number, cells[chosen.source].strip(), cells[chosen.target].strip(), id)


def _fits(
    record: Record,
    width: int,
    chosen: columns.Columns,
    dialect: Dialect,
    faults: Faults,
    is_chosen: bool,
) -> bool:
    cells, name = record.cells or [], _NAMES.get(dialect.separator, dialect.separator)
    if len(cells) <= max(chosen.source, chosen.target):
        problem = (
            f"no {name} separator" if len(cells) == 1 else f"only {len(cells)} of {width} columns"
        )
        faults.report(record.number, problem, f"Give it a source and a target, {_OR_BLANK}")
    elif len(cells) > width and "".join(cells[width:]).strip() and not is_chosen:
        faults.report(
            record.number,
            f"{counted(len(cells), 'column')} where the others have {width}",
            f"Remove the stray {name}, name both columns with --source and --target, {_OR_BLANK}",
        )
    else:
        return True
    return False


def _usual_width(rows: Iterable[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 2


def _header(sample: list[Record], wanted: Wanted) -> Record | None:
    """The first row that is more than a title, if it is a header."""
    width = _usual_width(record.cells or [] for record in sample)
    for record in sample[:_MOST_TITLE_ROWS]:
        cells = record.cells or []
        if columns.is_header(cells, wanted):
            return record
        is_note = cells[0].lstrip().startswith("#") or cells[0].rstrip().endswith(":")
        if (
            record.filled > 1
            and len(cells) == width
            and not is_note
            and (width == 2 or record.filled > 2)
        ):
            break
    return None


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
        width = _usual_width(rows)
        evenness = sum(len(row) == width for row in rows) / max(1, len(records))
        if separator in ("|||", "\t") and sum(separator in line for line in head) > 0.3 * lines:
            if not any(line.lstrip().startswith('"') for line in head) or evenness > 0.3:
                return dialect
        elif evenness:
            has_header = _header([r for r in records if r.filled], wanted) is not None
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
    quoted = re.compile(rf"(?:^|(?<=\t)){_QUOTED.pattern}(?=\t|$)", re.MULTILINE)
    cells, rest = quoted.findall(text), quoted.sub("", text)
    if len(head) >= _HEAD_LINES:  # The last cell may be cut off.
        rest = rest[: -len(head[-1]) - 1]
    is_needed = any('""' in cell[1:-1] or "\n" in cell or "\t" in cell for cell in cells)
    return '"' not in rest and (is_needed or bool(cells) and not re.search(r"[^\W\d]", rest))


def _records(lines: Iterable[str], dialect: Dialect, faults: Faults | None) -> Iterator[Record]:
    numbered = enumerate(lines, 1)
    again: list[tuple[int, str]] = []  # Lines that an unclosed quote seemed to take in.
    while (item := again.pop(0) if again else next(numbered, None)) is not None:
        number, line = item
        if line == BLANKED:
            yield Record(number, None)
        elif not dialect.has_quotes or '"' not in line:
            yield Record(number, _split(line, dialect.separator))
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
                    remedy = f'Close it, and write a quote inside a cell as "", {_OR_BLANK}'
                    faults.report(number, "a quoted cell does not end properly", remedy)
            yield Record(number, cells if cells and BLANKED not in line else None)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split() or [""]
    cells = line.split(separator)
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
