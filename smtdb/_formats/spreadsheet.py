"""CSV that a spreadsheet opens without running any of it."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, TextIO

_FORMULA = re.compile(r"\s*[=+\-@]\s*\S|[\t\r]")


def _as_text(value: Any) -> Any:
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def write_csv(file: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    # Where the separator is a semicolon or a tab, an unquoted one would start a new cell.
    quoting = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in chain([columns], rows):
        cells = list(map(_as_text, row))
        is_risky = any(isinstance(cell, str) and re.search("[;\t\r]", cell) for cell in cells)
        (quoting if is_risky else writer).writerow(cells)


def write_table(
    file: TextIO, format: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """CSV, or TSV without quoting."""
    if format == "csv":
        write_csv(file, columns, rows)
        return
    for row in chain([columns], rows):
        file.write(
            "\t".join("" if x is None else re.sub("[\t\r\n]", " ", str(x)) for x in row) + "\n"
        )
