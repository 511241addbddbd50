"""Commands that translate text."""

from dataclasses import replace
from typing import Annotated

import smtdb
from smtdb._cli.app import InputFile, argument, command, option
from smtdb._errors import SmtError, require_choice
from smtdb._jobs.reports import report, to_json
from smtdb._options import Clustering, Decoding, Translating


@command("translate", Translating)
def translate(
    db: "smtdb.Database",
    options: Translating,
    file: Annotated[str, argument("[FILE]", "A document or a folder. By default, stdin.")] = "-",
    output: Annotated[
        str | None, option("Where to write. By default, stdout.", "--output", "-o", metavar="FILE")
    ] = None,
    format: Annotated[
        str, option("text (the default), or json: how each text was translated.")
    ] = "text",
) -> None:
    """Translate a document into the same format, from the memory first.

    Example: smtdb translate en-fr.duckdb messages.pot -o fr.po
    """
    require_choice("--format", format, ("text", "json"))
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
    nbest: Annotated[int | None, option("Print this many translations of each line.")] = None,
    format: Annotated[str, option("text (the default), segments, or json with scores.")] = "text",
) -> None:
    """Translate: one line out for each line in.

    Example: smtdb decode fr-en.duckdb < test.fr
    """
    require_choice("--format", format, ("text", "segments", "json"))
    lists = db.nbest(file, 1 if nbest is None else nbest, **options)
    for number, translations in enumerate(lists):
        if format == "segments":
            translations = list(map(_segmented, translations))
        if format == "json":
            lines = [to_json({"line": number + 1, "translations": list(map(vars, translations))})]
        elif nbest:
            lines = [_nbest_line(number, translation) for translation in translations]
        else:
            lines = [translations[0].text]
        print(*lines, sep="\n", flush=True)


def _segmented(translation: smtdb.Translation) -> smtdb.Translation:
    text = " ".join(f"[{source} => {target}]" for source, target in translation.segments)
    return replace(translation, text=text)


def _nbest_line(number: int, translation: smtdb.Translation) -> str:
    """Moses's format, with its escape for the separator."""
    features = " ".join(f"{name}= {value:.6g}" for name, value in translation.features.items())
    text = translation.text.replace("|", "&#124;")
    return f"{number} ||| {text} ||| {features} ||| {translation.score:.6g}"
