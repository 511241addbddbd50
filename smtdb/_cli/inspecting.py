"""Commands that look inside a database."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import smtdb
from smtdb._cli import prompt
from smtdb._cli.app import InputFile, OutputFile, RowFormat, TextOrJson, argument, command
from smtdb._cli.printing import printing_to
from smtdb._cli.tables import print_rows
from smtdb._descriptions import ExamplePair, Info
from smtdb._errors import SmtError
from smtdb._jobs.reports import to_json
from smtdb._options import Explaining, KeyTermChecking, LookingUp, Tokenizing, WithPage
from smtdb._pages import explanation
from smtdb._pages.info import ModelSummary, in_words
from smtdb._report import counted
from smtdb._text_table import printable

_TRANSLATION_COLUMNS = ["translation", "p", "p back", "count"]
_PHRASE_COLUMNS = ["source phrase", "target phrase", "count", "p(target)", "p(source)"]


@command("sql")
def sql(
    db: "smtdb.Database",
    query: Annotated[str | None, argument("[QUERY]", "One SELECT. Without it, a prompt.")] = None,
    format: RowFormat = "table",
) -> None:
    """Run a read-only query against the views.

    Example: smtdb sql fr-en.duckdb "from t where target = 'dog' order by p desc limit 5"
    """
    if query is None:
        prompt.run(db, format)
    else:
        table = db.sql(query)
        print_rows(table.columns, table, format)


@command("info", WithPage)
def info(db: "smtdb.Database", options: WithPage, format: TextOrJson = "text") -> None:
    """Describe the corpus and the models.

    Example: smtdb info fr-en.duckdb --html info.html
    """
    about = db.info(**options)
    if format == "json":
        print(to_json(about, indent=2))
        return
    _print_corpus(about)
    for model in about["models"]:
        summary = ModelSummary.of(model)
        print(f"\n{summary.name}\n  settings: {summary.settings}\n  result: {summary.result}")
        if model["log_likelihoods"]:
            print(f"  last log-likelihood: {model['log_likelihoods'][-1]:,.2f}")


def _print_corpus(about: Info) -> None:
    print(f"{printable(about['file'])}: {about['bytes'] / 1e6:,.1f} MB, format {about['format']}")
    print(f"tokeniser: {in_words(about['text'])}")
    if any(about["languages"]):
        languages = " to ".join(tag or "?" for tag in about["languages"])
        print(f"languages: {printable(languages)}")
    for corpus in about["corpora"]:
        size = counted(corpus["lines"], "pair" if corpus["parallel"] else "monolingual line")
        print(f"corpus: {printable(corpus['name'])}, {size}")
    if waiting := about["waiting_corrections"]:
        print(f"waiting for the next load or train: {counted(waiting, 'saved correction')}")
    for name, side in (("source", about["source"]), ("target", about["target"])):
        print(f"{name}: {side['tokens']:,} tokens, {side['words']:,} different words")


@command("lookup", LookingUp)
def lookup(
    db: "smtdb.Database",
    options: LookingUp,
    word: Annotated[str, argument("WORD", "A word or phrase of either language.")],
    format: TextOrJson = "text",
) -> None:
    """Show a word's translations both ways, its phrases, and examples.

    Example: smtdb lookup fr-en.duckdb chien
    """
    entries = db.lookup(word, **options)
    if format == "json":
        print(to_json(entries, indent=2))
        return
    for entry in entries:
        seen = "" if entry["count"] is None else f", seen {counted(entry['count'], 'time')}"
        print(f"{printable(entry['word'])} ({entry['side']}{seen})\n")
        _print_any(_TRANSLATION_COLUMNS, entry["translations"])
        _print_any(_PHRASE_COLUMNS, entry["phrases"])
        _print_examples(entry["examples"])
        if "page" in options:
            print(f"page {options['page']} of the {counted(entry['pairs'], 'pair')} that have it\n")


@command("terms", KeyTermChecking)
def terms(
    db: "smtdb.Database",
    options: KeyTermChecking,
    every: Annotated[list[str], argument("TERM...", "A word, a phrase, or a word with wildcards.")],
    format: TextOrJson = "text",
) -> None:
    """Show how key terms are rendered, and the places that have none of their renderings.

    Example: smtdb terms fr-wo.duckdb "disciple*" --rendering taalibe
    """
    if len(every) > 1 and options.get("renderings"):
        raise SmtError("--rendering is for one term. Give each term a command of its own.")
    reports = [db.key_term(term, **options) for term in every]
    if format == "json":
        print(to_json(reports, indent=2))
        return
    for report in reports:
        print(
            f"{printable(report['term'])} ({report['side']}, {counted(report['pairs'], 'pair')})\n"
        )
        _print_any(["rendering", "pairs"], report["renderings"])
        print(f"without any of these: {counted(len(report['lacking']), 'pair')}\n")
        _print_examples(report["lacking"])


def _print_examples(examples: list[ExamplePair]) -> None:
    for example in examples:
        source = _marked(example["source"], example["source_marks"])
        target = _marked(example["target"], example["target_marks"])
        reference = f"{'':9}{printable(example['id'])}\n" if example["id"] else ""
        print(f"{reference}{example['line']:>7}  {source}\n{'':9}{target}\n")


def _print_any(header: list[str], rows: Sequence[Mapping[str, object]]) -> None:
    if rows:
        print_rows(header, [list(row.values()) for row in rows])
        print()


def _marked(text: str, marks: list[list[int]]) -> str:
    for start, end in reversed(marks):
        text = f"{text[:start]}[{text[start:end]}]{text[end:]}"
    return printable(text)


@command("explain", Explaining)
def explain(
    db: "smtdb.Database",
    options: Explaining,
    sentence: Annotated[str, argument("SENTENCE", "A source sentence, in quotes.")],
    format: TextOrJson = "text",
) -> None:
    """Show why a sentence gets its translation.

    Example: smtdb explain fr-en.duckdb "Le chat dort." --reference "The cat is asleep."
    """
    about = db.explain(sentence, **options)
    if format == "json":
        print(to_json(about, indent=2))
        return
    print(printable(about["best"]["text"]))
    for title, header, rows in explanation.sections(about):
        print(f"\n{title}")
        print_rows(header, rows)
    if about["reference"]:
        print(f"\n{printable(about['reference']['reason'])}")


@command("tokenize", Tokenizing)
def tokenize(
    db: "smtdb.Database", options: Tokenizing, file: InputFile = "-", output: OutputFile = None
) -> None:
    """Show text as the models see it.

    Example: smtdb tokenize fr-en.duckdb test.fr
    """
    with printing_to(db, output, [], file):
        for words in db.tokenize(file, **options):
            print(" ".join(words), flush=file == "-")
