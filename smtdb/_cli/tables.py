"""Print rows as an aligned table, CSV or JSON, as they arrive."""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from smtdb._cli.terminal import printable
from smtdb._errors import require_choice
from smtdb._jobs.spreadsheet import write_csv

_ROWS_TO_MEASURE = 1000


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[Any]], style: str = "table") -> None:
    require_choice("--format", style, ("table", "csv", "json"))
    if style == "csv":
        write_csv(sys.stdout, columns, rows)
    elif style == "json":
        _print_json(columns, rows)
    else:
        _print_table(columns, rows)


def _print_json(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    names: list[str] = []
    for name in columns:
        names.append(f"{name}_{len(names) + 1}" if name in names else name)
    print("[", end="")
    for number, row in enumerate(rows):
        print(",\n" if number else "", to_json(dict(zip(names, row, strict=True))), sep="", end="")
    print("]")


def to_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(_finite(value), ensure_ascii=False, default=str, indent=indent)


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.2f}" if abs(value) >= 1e4 and math.isfinite(value) else f"{value:.6g}"
    return "<no value>" if value is None else printable(str(value))


def _print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    from rich.cells import cell_len

    rest = iter(rows)
    head = [columns, *islice(rest, _ROWS_TO_MEASURE)]
    widths = [
        max(cell_len(cell_text(value)) for value in column) for column in zip(*head, strict=True)
    ]
    numeric = [any(isinstance(v, int | float) for v in c) for c in zip(*head, strict=True)]
    for row in chain(head[:1], [["-" * width for width in widths]], head[1:], rest):
        cells = []
        for text, width, is_number in zip(map(cell_text, row), widths, numeric, strict=True):
            padding = " " * (width - cell_len(text))
            cells.append(padding + text if is_number else text + padding)
        print("  ".join(cells).rstrip())


def tabbed(*values: Any) -> str:
    cells = (f"{v:.6f}" if isinstance(v, float) else "" if v is None else str(v) for v in values)
    return "\t".join(cells)
