"""Commands that translate text."""

from dataclasses import replace
from typing import Annotated

import smtdb
from smtdb._cli.app import InputFile, OutputFile, argument, choice, command, option
from smtdb._cli.printing import printing_to
from smtdb._errors import SmtError
from smtdb._jobs.reports import report, to_json
from smtdb._options import Clustering, Decoding, Translating


@command("translate", Translating)
def translate(
    db: "smtdb.Database",
    options: Translating,
    file: Annotated[str, argument("[FILE]", "A document or a folder. By default, stdin.")] = "-",
    output: OutputFile = None,
    format: Annotated[
        str, choice("--format", "The document, or how each text was translated.", "text", "json")
    ] = "text",
) -> None:
    """Translate a document into the same format, from the memory first.

    Example: smtdb translate en-fr.duckdb messages.pot -o fr.po
    """
    if format == "text":
        db.translate(file, output or "-", **options)
        return
    if output == "-":
        raise SmtError("--format json takes stdout. Give -o a file for the document.")
    for result in db.translate(file, output, **options):
        print(to_json(report(result)))


@command("decode", Decoding, Clustering)
def decode(
    db: "smtdb.Database",
    options: Decoding,
    file: InputFile = "-",
    output: OutputFile = None,
    nbest: Annotated[int | None, option("Print this many translations of each line.")] = None,
    format: Annotated[
        str,
        choice(
            "--format",
            "Translations alone; in their parts; or with scores.",
            "text",
            "segments",
            "json",
        ),
    ] = "text",
) -> None:
    """Translate: one line out for each line in.

    Example: smtdb decode fr-en.duckdb < test.fr
    """
    names = ["a.jsonl"] if format == "json" else []
    with printing_to(db, output, names, file, options.get("glossary")):
        lists = db.nbest(file, 1 if nbest is None else nbest, **options)
        for number, translations in enumerate(lists):
            lines = _lines_of(number, translations, format, is_nbest=bool(nbest))
            print(*lines, sep="\n", flush=output is None)


def _lines_of(
    number: int, translations: list[smtdb.Translation], format: str, is_nbest: bool
) -> list[str]:
    if format == "json":
        return [to_json({"line": number + 1, "translations": list(map(vars, translations))})]
    if format == "segments":
        translations = list(map(_segmented, translations))
    if is_nbest:
        return [_nbest_line(number, translation) for translation in translations]
    return [translations[0].text]


def _segmented(translation: smtdb.Translation) -> smtdb.Translation:
    text = " ".join(f"[{source} => {target}]" for source, target in translation.segments)
    return replace(translation, text=text)


def _nbest_line(number: int, translation: smtdb.Translation) -> str:
    """Moses's format, with its escape for the separator."""
    features = " ".join(f"{name}= {value:.6g}" for name, value in translation.features.items())
    text = translation.text.replace("|", "&#124;")
    return f"{number} ||| {text} ||| {features} ||| {translation.score:.6g}"
