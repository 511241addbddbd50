"""The page that `align --html` writes: a heat map for each pair."""

from collections.abc import Iterable, Sequence
from typing import TextIO

from smtdb._pages.html import Markup, tag, write_page
from smtdb._pages.parts import BLUE
from smtdb._types import Alignment, Word

_MOST_CELLS = 200 * 200
# Chinese, Japanese and Korean, which are written downwards as they are.
_FIRST_UPRIGHT = "\u2e80"
_LAST_UPRIGHT = "\ud7af"


def line_of(words: Sequence[Word] | None) -> str:
    text = ""
    for word in words or ():
        text = text.ljust(word.start) + word.text
    return text


def write(file: TextIO, pairs: Iterable[tuple[Alignment, Alignment]], note: str) -> None:
    """Write each pair's chosen links, with its faint ones as a second alignment."""
    legend = f"Shade is a link's posterior; chosen links are framed. {note}"
    parts = [tag("p", legend, class_="note")]
    for chosen, faint in pairs:
        parts.append(tag("h2", f"Pair {chosen.line}"))
        parts.append(tag("p", line_of(chosen.source), dir="auto"))
        parts.append(tag("p", line_of(chosen.target), dir="auto"))
        if 0 < len(chosen.source or ()) * len(chosen.target or ()) <= _MOST_CELLS:
            parts.append(_heat_map(chosen, faint))
    write_page(file, "Word alignments", parts)


def _heat_map(chosen: Alignment, faint: Alignment) -> Markup:
    source = [word.text for word in chosen.source or ()]
    target = [word.text for word in chosen.target or ()]
    heat = dict(zip(faint.links, faint.confidences, strict=True))
    heat.update(zip(chosen.links, chosen.confidences, strict=True))
    links = set(chosen.links)

    def cell(i: int, j: int) -> Markup:
        if (i, j) not in heat:
            return tag("td")
        return tag(
            "td",
            class_="link" if (i, j) in links else "",
            style=f"background: rgba({BLUE}, {heat[i, j]:.2f})",
            title=f"{source[i]} / {target[j]}: {heat[i, j]:.2f}",
        )

    rows = [tag("tr", tag("th"), *map(_column_head, target))]
    for i, word in enumerate(source):
        cells = (cell(i, j) for j in range(len(target)))
        rows.append(tag("tr", tag("th", tag("bdi", word)), *cells))
    return tag("section", tag("table", *rows, class_="map"))


def _column_head(word: str) -> Markup:
    is_upright = any(_FIRST_UPRIGHT <= character <= _LAST_UPRIGHT for character in word)
    return tag("th", tag("bdi", word, class_="upright" if is_upright else ""), class_="top")
