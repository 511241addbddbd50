"""Values as text that is safe on a terminal, and rows as an aligned table."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_ROWS_TO_MEASURE = 1000
_LARGE = 1e4  # From here on, a number has two decimals in place of six digits.


def printable(text: str) -> str:
    """Spell out the characters with which a user's text could command a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def cell_text(value: Any) -> str:
    if value is None:
        return "<no value>"
    if not isinstance(value, float):
        return printable(str(value))
    is_large = math.isfinite(value) and abs(value) >= _LARGE
    return f"{value:.2f}" if is_large else f"{value:.6g}"


def has_numbers(values: Iterable[Any]) -> bool:
    return any(isinstance(value, int | float) for value in values)


def as_lines(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """The first rows decide the columns' widths, so that the rest need not be held."""
    from rich.cells import cell_len

    remaining = iter(rows)
    head = list(islice(remaining, _ROWS_TO_MEASURE))
    columns = list(zip(header, *head, strict=True))
    widths = [max(cell_len(cell_text(value)) for value in column) for column in columns]
    are_numbers = list(map(has_numbers, columns))
    rule = ["-" * width for width in widths]
    for row in chain([header, rule], head, remaining):
        cells = []
        for text, width, is_number in zip(map(cell_text, row), widths, are_numbers, strict=True):
            padding = " " * (width - cell_len(text))
            cells.append(padding + text if is_number else text + padding)
        yield "  ".join(cells).rstrip()
