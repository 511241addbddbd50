"""Rows of cells to pairs: find the header, and check each row's width."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from smtdb._corpus.lines import Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns
from smtdb._corpus.wanted import Wanted
from smtdb._report import counted, log

OR_BLANK = "or give --on-error blank to leave such lines empty."
_MOST_TITLE_ROWS = 20


class Record(NamedTuple):
    number: int
    cells: list[str] | None  # None for one that cannot be read.

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells or ())


def read(
    sample: list[Record], records: Iterable[Record], faults: Faults, wanted: Wanted, separator: str
) -> Iterator[Row]:
    """`sample` has the first records that hold anything. With no `separator`, any width fits."""
    header = header_of(sample, wanted)
    data = [record.cells or [] for record in sample if not header or record.number > header.number]
    width = len(header.cells or ()) if header else usual_width(data)
    chosen = columns.choose(
        faults.name, header and header.cells, [row[:width] for row in data], wanted
    )
    if header:
        log.info(f"{faults.name}: line {header.number} is the header; pairs start after it")

    blank: list[range] = []  # Empty rows are pairs only if a full one follows.
    for number, cells in records:
        if header and number <= header.number:
            continue
        if cells is not None and not "".join(cells).strip():
            blank = [range(blank[0].start if blank else number, number + 1)]
            continue
        yield from map(Row, chain(*blank))
        blank = []
        if cells is not None and not separator:
            cells = cells + [""] * (width - len(cells))
        elif cells is not None and (fault := _fault(cells, width, chosen, separator, wanted)):
            faults.report(number, *fault)
            cells = None
        if cells is None:
            yield Row(number)
        else:
            id = cells[chosen.id] if chosen.id is not None and chosen.id < len(cells) else ""
            yield Row(
                number, cells[chosen.source].strip(), cells[chosen.target].strip(), id.strip()
            )


def _fault(
    cells: list[str], width: int, chosen: columns.Columns, separator: str, wanted: Wanted
) -> tuple[str, str] | None:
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


def header_of(sample: list[Record], wanted: Wanted) -> Record | None:
    """The first row that is more than a title, if it is a header."""
    if wanted.header is False:
        return None
    width = usual_width(record.cells or [] for record in sample)
    for record in sample[:_MOST_TITLE_ROWS]:
        cells = record.cells or []
        if columns.is_header(cells, wanted):
            return record
        is_note = cells[0].lstrip().startswith("#") or cells[0].rstrip().endswith(":")
        is_full = len(cells) == width and record.filled > (1 if width == 2 else 2)
        if is_full and not is_note:
            break
    return next((r for r in sample if r.filled > 1), None) if wanted.header else None
