"""Commands that put links to work."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO, cast

import smtdb
from smtdb._cli.app import (
    CLUSTER,
    READING,
    Encoding,
    Html,
    Model,
    SourceFile,
    TargetFile,
    argument,
    command,
    option,
)
from smtdb._cli.distribution import Distribution
from smtdb._cli.tables import to_json
from smtdb._errors import SmtError, require_choice
from smtdb._jobs.reports import report
from smtdb._types import Reading

if TYPE_CHECKING:
    from smtdb._jobs.filter.filtering import Judged


@command("project")
def project(
    db: "smtdb.Database",
    source_file: Annotated[str, argument("SOURCE", "Text with labels or tags; - for stdin.")],
    target_file: Annotated[
        str, argument("TARGET", "Its plain translation, a line for each sentence.")
    ],
    model: Model = None,
    format: Annotated[
        str, option("same (default), as SOURCE; or json, with confidences.")
    ] = "same",
    input_format: Annotated[
        str | None, option("conll, jsonl, tags or usfm. Default: by content.")
    ] = None,
    min_confidence: Annotated[float, option("Count a span that is less sure as not placed.")] = 0.0,
    encoding: Encoding = None,
) -> None:
    """Print a translation with its source's entities, word labels, tags or USFM markers.

    Example: smtdb project en-es.duckdb entities.conll translation.es
    """
    require_choice("--format", format, ("same", "json"))
    how: dict[str, Any] = {"model": model, "format": input_format, "encoding": encoding}
    for own in db.project(source_file, target_file, min_confidence=min_confidence, **how):
        if format == "json":
            print(to_json(report(own)))
        else:
            sys.stdout.write(own.text + "\n")


@command("filter", READING | CLUSTER)
def filter_pairs(
    db: "smtdb.Database",
    source_file: SourceFile = None,
    target_file: TargetFile = None,
    model: Model = None,
    keep: Annotated[
        float | None, option("The share to keep, as in 0.8. Default: all without a fault.")
    ] = None,
    output: Annotated[
        list[str] | None,
        option(
            "In place of stdout. Twice, for a source and a target.",
            "--output",
            "-o",
            metavar="FILE",
        ),
    ] = None,
    rejected: Annotated[
        str | None, option("Write the rest here, with reasons.", metavar="FILE")
    ] = None,
    format: Annotated[
        str, option("same (default), as the input; or json, for every pair.")
    ] = "same",
    html: Html = None,
    **options: Any,
) -> None:
    """Print the pairs that are worth keeping. Without files, the loaded corpus's.

    Example: smtdb filter crawl.duckdb crawl.tsv --rejected rejected.tsv
    """
    from smtdb._jobs.filter import writing
    from smtdb._jobs.output import text_output

    require_choice("--format", format, ("same", "json"))
    options["format"], outputs = options.pop("input_format"), output or ["-"]
    if len(outputs) > (2 if format == "same" else 1):
        raise SmtError("--output is given too often. Give one file, or two for parallel text.")
    written = [name for name in (*outputs, rejected, html) if name]
    read = {
        os.path.realpath(name) for name in (source_file, target_file) if name not in (None, "-")
    }
    if len({*map(os.path.realpath, written)} - read) < len(written):
        raise SmtError(
            "an output would overwrite an input or another output. Give each its own name."
        )
    with ExitStack() as stack:
        files: list[TextIO] = [
            stack.enter_context(text_output(None if name == "-" else Path(name)))
            for name in written
        ]
        kept, rest = files[: len(outputs)], files[len(outputs)] if rejected else None
        batches, wanted = stack.enter_context(
            db._filtering(source_file, target_file, model, keep, cast(Reading, options))
        )
        spread = Distribution()
        batches = map(spread.noting, batches) if html else batches
        if format == "json":
            batches, kept = _printed(batches, kept[0]), []
        writing.write(batches, wanted, kept, rest)
        if html:
            spread.write(files[-1])


def _printed(batches: Iterable["Judged"], file: TextIO) -> Iterator["Judged"]:
    for batch in batches:
        file.writelines(to_json(verdict._asdict()) + "\n" for verdict in batch.verdicts())
        yield batch
