"""Commands that apply an alignment model to pairs."""

import sys
from collections.abc import Callable
from dataclasses import fields
from operator import methodcaller
from typing import Annotated, Any

import smtdb
from smtdb._cli import pages
from smtdb._cli.app import (
    CLUSTER,
    CORPUS,
    READING,
    Direction,
    Html,
    Model,
    SourceFile,
    TargetFile,
    command,
    option,
)
from smtdb._cli.tables import tabbed, to_json
from smtdb._cli.terminal import printable
from smtdb._errors import require_choice
from smtdb._jobs.reports import as_gold, report

_PAIRS_ON_A_PAGE = 200
_FAINTEST = 0.02


@command("align", READING | CLUSTER)
def align(
    db: "smtdb.Database",
    source_file: SourceFile = None,
    target_file: TargetFile = None,
    model: Model = None,
    direction: Direction = None,
    links: Annotated[
        str | None,
        option("Link each word to its best position; all above a threshold; both; or by viterbi."),
    ] = None,
    threshold: Annotated[float | None, option("The posterior that a link must pass.")] = None,
    symmetrize: Annotated[
        str | None,
        option("intersection, union, grow-diag, grow-diag-final, grow-diag-final-and or mean."),
    ] = None,
    positions: Annotated[str, option("Count words as written (default), or tokens.")] = "words",
    format: Annotated[
        str, option("links (default); tsv, after the text; json, with offsets; or grid.")
    ] = "links",
    html: Html = None,
    review: Annotated[
        int | None,
        option("Print the N pairs most worth correcting, as --gold reads them.", metavar="N"),
    ] = None,
    **options: Any,
) -> None:
    """Print each pair's links as 0-based source-target. Without files, the loaded corpus's.

    Example: smtdb align fr-en.duckdb dev.fr dev.en
    """
    printers: dict[str, Callable[[smtdb.Alignment], object]] = {
        "links": str if review is None else as_gold,
        "tsv": as_gold,
        "json": lambda alignment: to_json(report(alignment)),
        "grid": _as_grid,
    }
    require_choice("--format", format, printers)
    options["format"] = options.pop("input_format")
    shared: dict[str, Any] = {"model": model, "direction": direction, "positions": positions}
    rule: dict[str, Any] = {"links": links, "threshold": threshold, "symmetrize": symmetrize}
    rule["review"] = review
    with_words, shown, count = format != "links" or bool(html) or review is not None, [], 0
    if not with_words:
        how = shared | rule | options
        sys.stdout.writelines(db._align(methodcaller("text"), source_file, target_file, **how))
        return
    for alignment in db.align(
        source_file, target_file, with_words=with_words, **shared, **rule, **options
    ):
        print(printers[format](alignment))
        count += 1
        if html and count <= _PAIRS_ON_A_PAGE:
            shown.append(alignment)
    if html:
        source, target = (
            [pages.line_of(getattr(a, side)) for a in shown] for side in ("source", "target")
        )
        faint = db.align(source, target, threshold=_FAINTEST, format="text", **shared)
        note = f"These are the first {len(shown)} of {count:,} pairs." * (count > len(shown))
        pages.write_alignments(html, zip(shown, faint, strict=True), note)


def _as_grid(alignment: smtdb.Alignment) -> str:
    """A row for each source word. Words stand to the right, where no script can shift the grid."""
    source, target = (
        [printable(w.text) for w in side or ()] for side in (alignment.source, alignment.target)
    )
    links = set(alignment.links)
    lines = [f"pair {alignment.line}", *("│ " * j + "┌ " + word for j, word in enumerate(target))]
    for i, word in enumerate(source):
        lines.append("".join("■ " if (i, j) in links else "· " for j in range(len(target))) + word)
    return "\n".join(lines) + "\n"


@command("score", CORPUS | CLUSTER)
def score(
    db: "smtdb.Database",
    source_file: SourceFile = None,
    target_file: TargetFile = None,
    model: Model = None,
    direction: Direction = None,
    **options: Any,
) -> None:
    """Print the natural log of p(source | target) for each pair, and the reverse if trained.

    Example: smtdb score fr-en.duckdb crawl.fr crawl.en
    """
    for pair in db.score(source_file, target_file, model=model, direction=direction, **options):
        if pair.line == 1:
            print(tabbed(*(field.name for field in fields(pair))))
        print(tabbed(*vars(pair).values()))
