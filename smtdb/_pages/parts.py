"""Tables and charts, which several pages have."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from smtdb._pages.html import Markup, tag
from smtdb._text_table import cell_text, has_numbers

BLUE = "31, 111, 208"

# A chart's size, and the edges of its plot, in pixels.
_WIDTH = 410
_HEIGHT = 155
_LEFT = 90
_RIGHT = 390
_TOP = 10
_BOTTOM = 130
_NARROW_RANGE = 20  # Within it, values are labelled with decimals.


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Markup:
    rows = list(rows)
    classes = [
        "number" if has_numbers(column) else "" for column in zip(header, *rows, strict=True)
    ]

    def line(cell_tag: str, row: Sequence[Any]) -> Markup:
        cells = (
            tag(cell_tag, tag("bdi", cell_text(value)), class_=name)
            for value, name in zip(row, classes, strict=True)
        )
        return tag("tr", *cells)

    return tag("section", tag("table", line("th", header), *(line("td", row) for row in rows)))


def figure(caption: str, marks: Iterable[Markup], width: int, height: int) -> Markup:
    drawing = tag("svg", *marks, width=width, height=height, role="img", aria_label=caption)
    return tag("figure", tag("figcaption", caption), drawing)


def chart(title: str, points: Mapping[int, float], has_bars: bool) -> Markup:
    first = min(points)
    last = max(points)
    low = 0 if has_bars else min(points.values())
    high = max(points.values())

    def across(x: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * (x - first) / (last - first or 1)

    def down(y: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * (y - low) / (high - low or 1)

    spots = [(across(x), down(y)) for x, y in points.items()]
    colour = f"rgb({BLUE})"
    if has_bars:
        marks = [
            tag("rect", x=x - 2, y=y, width=4, height=_BOTTOM - y, fill=colour) for x, y in spots
        ]
    else:
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in spots)
        marks = [tag("polyline", points=path, fill="none", stroke=colour, stroke_width=2)]
        marks += [tag("circle", cx=x, cy=y, r=3, fill=colour) for x, y in spots]
    decimals = 0 if has_bars or high - low > _NARROW_RANGE else 2
    for y in {low, high}:
        label = f"{y:,.{decimals}f}"
        marks.append(tag("text", label, x=_LEFT - 8, y=down(y) + 4, text_anchor="end"))
    for x in {first, last}:
        marks.append(tag("text", x, x=across(x), y=_BOTTOM + 18, text_anchor="middle"))
    return figure(title, marks, _WIDTH, _HEIGHT)
