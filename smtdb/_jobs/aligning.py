"""`align` and `score`: the links and the probabilities of given pairs, or of the loaded corpus."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TextIO, TypeVar

from smtdb._aligning import linker, review, scoring
from smtdb._aligning.linked import Linked
from smtdb._aligning.linker import LinkOptions
from smtdb._corpus.stored import pairs_to_use
from smtdb._corpus.tokens import Tokens
from smtdb._errors import SmtError
from smtdb._formats.recognising import require_name
from smtdb._jobs.handle import Handle, opened_page
from smtdb._jobs.reports import as_gold, report, to_json
from smtdb._options import AlignmentWriting, Linking, Scoring
from smtdb._pages import alignments as page
from smtdb._text_table import printable
from smtdb._types import Alignment, PairScore, Text

Result = TypeVar("Result")

_PAIRS_ON_A_PAGE = 200
_FAINTEST = 0.02  # Of the posteriors that a page shows.
_FILE_FORMATS = {"links": "text", "grid": "text", "tsv": "tsv", "json": "jsonl"}


def score(
    handle: Handle, source: Text | None, target: Text | None, options: Scoring
) -> Iterator[PairScore]:
    aligner, directions = handle.aligner(options.get("model"), options.get("direction"))
    pairs = pairs_to_use(aligner.store, source, target, options)
    return scoring.score(aligner, directions, pairs, handle.pool)


def align(
    handle: Handle, source: Text | None, target: Text | None, options: Linking, with_words: bool
) -> Iterator[Alignment]:
    units = Tokens.located if options.get("positions") == "tokens" else Tokens.written
    finish = partial(Linked.alignments, words=units if with_words else None)
    return _linked(handle, source, target, options, finish)


def _linked(
    handle: Handle,
    source: Text | None,
    target: Text | None,
    options: Linking,
    finish: Callable[[Linked], Iterable[Result]],
) -> Iterator[Result]:
    rule = LinkOptions(
        links=options.get("links"),
        threshold=options.get("threshold"),
        symmetrize=options.get("symmetrize"),
        by_token=options.get("positions") == "tokens",
    )
    direction = options.get("direction")
    if rule.symmetrize and direction in ("forward", "reverse"):
        raise SmtError("--symmetrize combines two directions. Leave --direction out.")
    aligner, directions = handle.aligner(
        options.get("model"), "both" if rule.symmetrize else direction
    )
    pairs = pairs_to_use(aligner.store, source, target, options, aligner.is_slow)
    if count := options.get("review"):
        pairs = review.chosen(aligner, directions, pairs, count)
    return linker.align(aligner, directions, rule, pairs, finish, handle.pool)


def write(
    handle: Handle, source: Text | None, target: Text | None, options: AlignmentWriting
) -> None:
    format = options["output_format"]
    if format == "links" and "review" in options:  # So that they can be corrected and given back.
        format = "tsv"
    require_name(os.fspath(options["output"]), _FILE_FORMATS[format])
    with handle.outputs(source, target) as outputs:
        file = outputs.text(options["output"])
        page_file = opened_page(outputs, options.get("html"))
        if format == "links" and not page_file:  # Whole batches are written at once.
            file.writelines(_linked(handle, source, target, options, Linked.text))
            return
        shown = []
        count = 0
        for alignment in align(handle, source, target, options, with_words=True):
            print(_PRINTERS[format](alignment), file=file)
            count += 1
            if count <= _PAIRS_ON_A_PAGE:
                shown.append(alignment)
        if page_file:
            _write_page(handle, page_file, shown, count, options)


def _write_page(
    handle: Handle, file: TextIO, shown: list[Alignment], count: int, options: Linking
) -> None:
    source = [page.line_of(alignment.source) for alignment in shown]
    target = [page.line_of(alignment.target) for alignment in shown]
    faintly: Linking = {
        "model": options.get("model"),
        "direction": options.get("direction"),
        "positions": options["positions"],
        "threshold": _FAINTEST,
        "format": "text",
    }
    faint = align(handle, source, target, faintly, with_words=False)
    note = f"These are the first {len(shown)} of {count:,} pairs." if count > len(shown) else ""
    page.write(file, zip(shown, faint, strict=True), note)


def _as_grid(alignment: Alignment) -> str:
    """A row for each source word. Words stand to the right, where no script can shift the grid."""
    target = alignment.target or []
    links = set(alignment.links)
    lines = [f"pair {alignment.line}"]
    for j, word in enumerate(target):
        lines.append("│ " * j + "┌ " + printable(word.text))
    for i, word in enumerate(alignment.source or []):
        marks = "".join("■ " if (i, j) in links else "· " for j in range(len(target)))
        lines.append(marks + printable(word.text))
    return "\n".join(lines) + "\n"


def _as_json(alignment: Alignment) -> str:
    return to_json(report(alignment))


_PRINTERS: dict[str, Callable[[Alignment], object]] = {
    "links": str,
    "tsv": as_gold,
    "json": _as_json,
    "grid": _as_grid,
}
