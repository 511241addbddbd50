"""Print rows as an aligned table, CSV, TSV or JSON, as they arrive."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from smtdb._formats.spreadsheet import write_table
from smtdb._jobs.reports import to_json
from smtdb._text_table import as_lines


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[Any]], style: str = "table") -> None:
    if style in ("csv", "tsv"):
        write_table(sys.stdout, style, columns, rows)
    elif style == "json":
        _print_json(columns, rows)
    else:
        for line in as_lines(columns, rows):
            print(line)


def _print_json(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    names: list[str] = []
    for number, name in enumerate(columns, 1):
        names.append(f"{name}_{number}" if name in names else name)
    print("[", end="")
    separator = ""
    for row in rows:
        print(separator + to_json(dict(zip(names, row, strict=True))), end="")
        separator = ",\n"
    print("]")


def tabbed(*values: Any) -> str:
    return "\t".join(map(_cell, values))


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.6f}" if isinstance(value, float) else str(value)
