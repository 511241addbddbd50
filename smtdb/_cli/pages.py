"""The pages that commands write with --html."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import smtdb
from smtdb._cli.tables import cell_text
from smtdb._jobs.html import Markup, tag, write_page

BLUE = "31, 111, 208"


def _write(path: str, title: str, parts: Iterable[Markup]) -> None:
    from smtdb._jobs.output import text_output

    with text_output(Path(path)) as file:
        write_page(file, title, parts)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Markup:
    rows = list(rows)
    kinds = [
        "number" * any(isinstance(r[k], int | float) for r in rows) for k in range(len(header))
    ]

    def line(kind: str, row: Sequence[Any]) -> Markup:
        cells = (
            tag(kind, tag("bdi", cell_text(v)), class_=c) for v, c in zip(row, kinds, strict=True)
        )
        return tag("tr", *cells)

    return tag("section", tag("table", line("th", header), *(line("td", row) for row in rows)))


def _heat_map(
    rows: Sequence[str],
    columns: Sequence[str],
    heat: dict[tuple[int, int], float],
    links: set[tuple[int, int]],
) -> Markup:
    def cell(i: int, j: int) -> Markup:
        if (i, j) not in heat:
            return tag("td")
        colour, tip = (
            f"background: rgba({BLUE}, {heat[i, j]:.2f})",
            f"{rows[i]} / {columns[j]}: {heat[i, j]:.2f}",
        )
        return tag("td", class_="link" * ((i, j) in links), style=colour, title=tip)

    # Chinese, Japanese and Korean are written downwards as they are.
    heads = (
        tag("bdi", word, class_="upright" * any("\u2e80" <= c <= "\ud7af" for c in word))
        for word in columns
    )
    top = tag("tr", tag("th"), *(tag("th", head, class_="top") for head in heads))
    body = (
        tag("tr", tag("th", tag("bdi", word)), *(cell(i, j) for j in range(len(columns))))
        for i, word in enumerate(rows)
    )
    return tag("section", tag("table", top, *body, class_="map"))


def _chart(title: str, points: dict[int, float], has_bars: bool) -> Markup:
    first, last = min(points), max(points)
    low, high = 0 if has_bars else min(points.values()), max(points.values())

    def place(x: float, y: float) -> tuple[float, float]:
        return 90 + 300 * (x - first) / (last - first or 1), 130 - 120 * (y - low) / (
            high - low or 1
        )

    spots, colour = [place(x, y) for x, y in points.items()], f"rgb({BLUE})"
    if has_bars:
        marks = [tag("rect", x=x - 2, y=y, width=4, height=130 - y, fill=colour) for x, y in spots]
    else:
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in spots)
        marks = [tag("polyline", points=path, fill="none", stroke=colour, stroke_width=2)]
        marks += [tag("circle", cx=x, cy=y, r=3, fill=colour) for x, y in spots]
    digits = 0 if has_bars or high - low > 20 else 2
    marks += [
        tag("text", f"{y:,.{digits}f}", x=82, y=place(first, y)[1] + 4, text_anchor="end")
        for y in {low, high}
    ]
    marks += [
        tag("text", x, x=place(x, low)[0], y=148, text_anchor="middle") for x in {first, last}
    ]
    return tag(
        "figure",
        tag("figcaption", title),
        tag("svg", *marks, width=410, height=155, role="img", aria_label=title),
    )


def line_of(words: Sequence[smtdb.Word] | None) -> str:
    text = ""
    for word in words or ():
        text = text.ljust(word.start) + word.text
    return text


def write_alignments(
    path: str, pairs: Iterable[tuple[smtdb.Alignment, smtdb.Alignment]], note: str
) -> None:
    """Each pair's links, with its posteriors as a second alignment."""
    parts = [
        tag("p", f"Shade is a link's posterior; chosen links are framed. {note}", class_="note")
    ]
    for chosen, faint in pairs:
        heat = {
            link: p for a in (faint, chosen) for link, p in zip(a.links, a.confidences, strict=True)
        }
        source, target = (
            [word.text for word in side or ()] for side in (chosen.source, chosen.target)
        )
        parts.append(tag("h2", f"Pair {chosen.line}"))
        parts += [tag("p", line_of(side), dir="auto") for side in (chosen.source, chosen.target)]
        if 0 < len(source) * len(target) <= 200**2:
            parts.append(_heat_map(source, target, heat, set(chosen.links)))
    _write(path, "Word alignments", parts)


def write_explanation(
    path: str, about: dict[str, Any], tables: Iterable[tuple[str, list[str], list[Any]]]
) -> None:
    parts = [
        tag("p", about["sentence"], dir="auto"),
        tag("p", tag("strong", about["best"]["text"]), dir="auto"),
    ]
    if about["reference"]:
        parts.append(tag("p", about["reference"]["reason"], class_="note"))
    for title, header, rows in tables:
        parts += [tag("h2", title), table(header, rows)]
    _write(path, f"Why this translation ({about['model']})", parts)


def write_info(path: str, about: dict[str, Any], models: list[tuple[str, str, str]]) -> None:
    sides = [(side, about[side]) for side in ("source", "target")]
    corpora = (
        [c["name"], "pairs" if c["parallel"] else "monolingual", c["lines"]]
        for c in about["corpora"]
    )
    parts = [tag("h2", "Corpus"), table(["Files", "Kind", "Lines"], corpora)]
    parts.append(
        table(
            ["Side", "Tokens", "Different words"], ([s, x["tokens"], x["words"]] for s, x in sides)
        )
    )
    for side, x in sides:
        words = (
            tag("span", tag("bdi", word), f" ({count:,})  ")
            for word, count in x["frequent"].items()
        )
        parts.append(tag("p", f"Commonest {side} words: ", *words))
    parts += [
        _chart(f"{side.title()} sentences by length, up to 60 or more", x["lengths"], True)
        for side, x in sides
        if x["lengths"]
    ]
    parts += [tag("h2", "Models"), table(["Model", "Settings", "Result"], models)]
    for (name, _, _), model in zip(models, about["models"], strict=True):
        if model["log_likelihoods"]:
            parts.append(
                _chart(
                    f"{name}: log-likelihood", dict(enumerate(model["log_likelihoods"], 1)), False
                )
            )
    _write(path, Path(about["file"]).name, parts)
