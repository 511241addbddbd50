"""Rows of cells to pairs: find the header, and check each row's width."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import columns, headings
from smtdb._formats.base import Pairs
from smtdb._formats.segment import Segment
from smtdb._formats.wanted import Wanted
from smtdb._report import counted, log

OR_BLANK = "or give --on-error blank to leave such lines empty."
_MOST_TITLE_ROWS = 20


class TableRow(NamedTuple):
    number: int
    cells: list[str] | None  # None for one that cannot be read.
    size: int = 1  # In lines.

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells or ())


def read(
    format: Pairs, sample: list[TableRow], records: Iterable[TableRow], separator: str
) -> Iterator[Segment]:
    """`sample` has the first records that hold anything. With no `separator`, any width fits.

    A segment's place is its lines.
    """
    faults = format.faults
    wanted = format.wanted
    header = _sure_header(sample, wanted, faults.name)
    data = [record.cells or [] for record in sample if not header or record.number > header.number]
    width = len(header.cells or ()) if header else usual_width(data)
    rows = [row[:width] for row in data]
    chosen = columns.choose(faults.name, header and header.cells, rows, wanted)
    format.languages = chosen.languages
    format.is_turned = chosen.is_turned
    if header:
        log.info(f"{faults.name}: line {header.number} is the header; pairs start after it")

    first_blank = 0  # Empty rows are pairs only if a full one follows.
    for number, cells, size in records:
        if header and number <= header.number:
            continue
        if cells is not None and not "".join(cells).strip():
            first_blank = first_blank or number
            continue
        for blank in range(first_blank or number, number):
            yield Segment(blank, "", start=blank, end=blank + 1)
        first_blank = 0
        if cells is not None and len(cells) != width:
            if not separator:
                cells = cells + [""] * (width - len(cells))
            elif fault := _fault(cells, width, chosen, separator, wanted):
                faults.report(number, *fault)
                cells = None
        if cells is None:
            yield Segment(number, "", start=number, end=number + size)
            continue
        id = cells[chosen.id].strip() if chosen.id is not None and chosen.id < len(cells) else ""
        source = cells[chosen.source].strip()
        target = cells[chosen.target].strip()
        yield Segment(number, source, target, id, number, number + size)


def _fault(
    cells: list[str], width: int, chosen: columns.Columns, separator: str, wanted: Wanted
) -> tuple[str, str] | None:
    """The problem and the remedy, if a row that has not the usual width cannot be read."""
    if len(cells) <= max(chosen.source, chosen.target):
        few = f"only {len(cells)} of {width} columns" if cells[1:] else f"no {separator} separator"
        return few, f"Give it a source and a target, {OR_BLANK}"
    if len(cells) > width and "".join(cells[width:]).strip() and not all(wanted.flags):
        return (
            f"{counted(len(cells), 'column')} where the others have {width}",
            f"Remove the stray {separator}, name both columns with --source and --target, "
            + OR_BLANK,
        )
    return None


def usual_width(rows: Iterable[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 2


def _sure_header(sample: list[TableRow], wanted: Wanted, name: str) -> TableRow | None:
    header, is_sure = header_of(sample, wanted)
    if header and not is_sure:
        cells = ", ".join(filter(None, header.cells or ()))
        raise SmtError(
            f"{name}, line {header.number}: {cells} could be a header, or the first pair.\n"
            "Give --header or --no-header. In a glossary, head the columns source and target."
        )
    return header


def header_of(sample: list[TableRow], wanted: Wanted) -> tuple[TableRow | None, bool]:
    """The first row that is more than a title, if it may be a header; and whether it surely is."""
    if wanted.header is False:
        return None, True
    rows = [record.cells or [] for record in sample]
    width = usual_width(rows)
    for place, record in enumerate(sample[:_MOST_TITLE_ROWS]):
        cells = rows[place]
        verdict = headings.is_header(cells, rows[place + 1 :], wanted)
        if verdict is not False:
            return record, bool(verdict or wanted.header)
        is_note = cells[0].lstrip().startswith("#") or cells[0].rstrip().endswith(":")
        is_full = len(cells) == width and record.filled >= min(width, 3)
        if is_full and not is_note:
            break
    if not wanted.header:
        return None, True
    full = (record for record in sample if record.filled > 1)
    return next(full, None), True
