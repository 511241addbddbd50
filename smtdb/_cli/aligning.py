"""Commands that link pairs, and that put the links to work."""

from dataclasses import fields
from typing import Annotated

import typer

import smtdb
from smtdb._cli.app import (
    CorpusFiles,
    OutputFile,
    SourceFile,
    TargetFile,
    argument,
    as_texts,
    choice,
    command,
)
from smtdb._cli.printing import printing_to
from smtdb._cli.tables import tabbed
from smtdb._jobs.reports import report, to_json
from smtdb._options import (
    AlignmentWriting,
    Clustering,
    FilterWriting,
    FindingWriting,
    Projecting,
    Scoring,
)

_FAILING = {"error": ["error"], "warning": ["error", "warning"], "never": []}
_FOUND_MISTAKES = 3


@command("align", AlignmentWriting, Clustering)
def align(
    db: "smtdb.Database",
    options: AlignmentWriting,
    source: SourceFile = None,
    target: TargetFile = None,
) -> None:
    """Print each pair's links as 0-based source-target. Without files, the loaded corpus's.

    Example: smtdb align fr-en.duckdb dev.fr dev.en
    """
    db.write_alignments(source, target, **options)


@command("score", Scoring, Clustering)
def score(
    db: "smtdb.Database",
    options: Scoring,
    source: SourceFile = None,
    target: TargetFile = None,
    output: OutputFile = None,
) -> None:
    """Print the natural log of p(source | target) for each pair, and the reverse if trained.

    Example: smtdb score fr-en.duckdb crawl.fr crawl.en
    """
    with printing_to(db, output, ["a.tsv"], source, target):
        for pair in db.score(source, target, **options):
            if pair.line == 1:
                print(tabbed(*(field.name for field in fields(pair))))
            print(tabbed(*vars(pair).values()))


@command("project", Projecting)
def project(
    db: "smtdb.Database",
    options: Projecting,
    source: Annotated[str, argument("SOURCE", "Text with labels or tags; - for stdin.")],
    target: Annotated[str, argument("TARGET", "Its plain translation, a line for each sentence.")],
    output: OutputFile = None,
    format: Annotated[
        str, choice("--format", "In the source's format, or with confidences.", "same", "json")
    ] = "same",
) -> None:
    """Print a translation with its source's entities, word labels, tags or USFM markers.

    Example: smtdb project en-es.duckdb entities.conll translation.es
    """
    names = ["a.jsonl"] if format == "json" else [source]
    if format == "same" and options.get("format"):
        names.append(f"a.{options['format']}")
    with printing_to(db, output, names, source, target):
        for projection in db.project(source, target, **options):
            print(to_json(report(projection)) if format == "json" else projection.text)


@command("check", FindingWriting, Clustering)
def check(
    db: "smtdb.Database",
    options: FindingWriting,
    files: CorpusFiles = None,
    fail_on: Annotated[
        str, choice("--fail-on", "Exit with 3 at a finding that is so severe.", *_FAILING)
    ] = "error",
) -> None:
    """Find mistakes in translations. Without files, in the loaded corpus.

    Example: smtdb check en-de.duckdb locale/de --baseline accepted.jsonl
    """
    counts = db.write_findings(*as_texts(files or [], most=2), **options)
    if any(counts[severity] for severity in _FAILING[fail_on]):
        raise typer.Exit(_FOUND_MISTAKES)


@command("filter", FilterWriting, Clustering)
def filter_pairs(
    db: "smtdb.Database",
    options: FilterWriting,
    source: SourceFile = None,
    target: TargetFile = None,
) -> None:
    """Print the pairs that are worth keeping. Without files, the loaded corpus's.

    Example: smtdb filter crawl.duckdb crawl.tsv --rejected rejected.tsv
    """
    db.write_filtered(source, target, **options)
