"""Commands that translate and score text, and measure the results."""

from dataclasses import replace
from typing import Annotated, Any

import smtdb
from smtdb._cli import terminal
from smtdb._cli.app import (
    CLUSTER,
    PROTECT,
    READING,
    Encoding,
    InputFile,
    Model,
    OneBased,
    Swap,
    app,
    argument,
    assignments,
    command,
    option,
    valued,
)
from smtdb._cli.tables import tabbed, to_json
from smtdb._errors import SmtError, require_choice
from smtdb._jobs.reports import report

_SEARCHING = {
    "model": (Model, None),
    "beam": valued(int, "Hypotheses kept in each stack."),
    "length_margin": valued(int, "Word decoder: try this many words more and fewer than expected."),
    "distortion_limit": valued(int, "Phrase decoder: the longest jump. Default: 6; 0 for none."),
    "glossary": valued(str, "Terms and the translations they must get.", metavar="FILE"),
    "protect": PROTECT,
    "input_format": READING["input_format"],
    "encoding": (Encoding, None),
}


_DOCUMENT = valued(
    str, "po, xliff, json, html, srt or text. Default: by content.", "--input-format"
)


@command("translate", _SEARCHING | {"input_format": _DOCUMENT})
def translate(
    db: "smtdb.Database",
    file: Annotated[str, argument("[FILE]", "The document. Default: stdin.")] = "-",
    output: Annotated[
        str | None, option("Default: stdout.", "--output", "-o", metavar="FILE")
    ] = None,
    min_similarity: Annotated[
        float | None, option("Of a near match to repair, from 0.3 to 1.")
    ] = None,
    format: Annotated[
        str, option("text (default), or json: how each text was translated.")
    ] = "text",
    **options: Any,
) -> None:
    """Translate a document into the same format, from the memory first.

    Example: smtdb translate en-fr.duckdb messages.pot -o fr.po
    """
    require_choice("--format", format, ("text", "json"))
    if format == "json" and output == "-":
        raise SmtError("--format json takes stdout. Give -o a file for the document.")
    options["format"], output = (
        options.pop("input_format"),
        output or ("-" if format == "text" else None),
    )
    for result in db.translate(file, output, min_similarity=min_similarity, **options):
        if format == "json":
            print(to_json(report(result)))


@command("decode", _SEARCHING | CLUSTER)
def decode(
    db: "smtdb.Database",
    file: InputFile = "-",
    nbest: Annotated[
        int | None, option("Print this many translations of each line.", "--nbest", "--n-best")
    ] = None,
    weights: Annotated[str | None, option("Feature weights for this run, as in lm=0.5.")] = None,
    format: Annotated[str, option("text (default), segments, or json with scores.")] = "text",
    **options: Any,
) -> None:
    """Translate: one line out for each line in.

    Example: smtdb decode fr-en.duckdb < test.fr
    """
    require_choice("--format", format, ("text", "segments", "json"))
    options["format"] = options.pop("input_format")
    changes = assignments("--weights", weights, float)
    found = db.nbest(file, 1 if nbest is None else nbest, weights=changes, **options)
    for number, translations in enumerate(found):
        if format == "segments":
            translations = [replace(one, text=_segmented(one)) for one in translations]
        if format == "json":
            lines = [to_json({"line": number + 1, "translations": list(map(vars, translations))})]
        elif nbest:
            lines = [_nbest_line(number, translation) for translation in translations]
        else:
            lines = [translations[0].text]
        print(*lines, sep="\n", flush=True)


def _segmented(translation: smtdb.Translation) -> str:
    return " ".join(f"[{source} => {target}]" for source, target in translation.segments)


def _nbest_line(number: int, translation: smtdb.Translation) -> str:
    """Moses's format, with its escape for the separator."""
    features = " ".join(f"{name}= {value:.6g}" for name, value in translation.features.items())
    text = translation.text.replace("|", "&#124;")
    return f"{number} ||| {text} ||| {features} ||| {translation.score:.6g}"


@command("perplexity")
def perplexity(
    db: "smtdb.Database",
    file: InputFile = "-",
    by_sentence: Annotated[bool, option("Print a row for each line.", "--by-sentence")] = False,
    encoding: Encoding = None,
) -> None:
    """Evaluate the language model on target-language text.

    Example: smtdb perplexity fr-en.duckdb dev.en
    """
    if not by_sentence:
        total = db.perplexity(file, encoding=encoding)
        print(f"perplexity with unknown words\t{total.with_unknowns:.4f}")
        print(f"perplexity without unknown words\t{total.without_unknowns:.4f}")
        print(f"sentences\t{total.sentences}\ntokens\t{total.tokens}\nunknown\t{total.unknown}")
        return
    for line, one in enumerate(db.sentence_perplexities(file, encoding=encoding), 1):
        if line == 1:
            print("line\ttokens\tunknown\tlog_probability\twith_unknowns\twithout_unknowns")
        values = one.log_probability, one.with_unknowns, one.without_unknowns
        print(tabbed(line, one.tokens, one.unknown, *(values if one.tokens else [None] * 3)))


@command("tokenize")
def tokenize(
    db: "smtdb.Database",
    file: InputFile = "-",
    side: Annotated[str, option("The text's language: source (default) or target.")] = "source",
    encoding: Encoding = None,
) -> None:
    """Show text as the models see it.

    Example: smtdb tokenize fr-en.duckdb test.fr
    """
    for words in db.tokenize(file, encoding=encoding, side=side):
        print(" ".join(words), flush=file == "-")


@app.command()
def evaluate(
    kind: Annotated[str, argument("alignment|translation", "What to evaluate.")],
    output: Annotated[str, argument("OUTPUT", "What a system produced; - for stdin.")],
    gold: Annotated[list[str], argument("GOLD", "The gold links, or the reference translations.")],
    swap: Swap = False,
    one_based: OneBased = False,
    tokenize: Annotated[
        str | None, option("For BLEU: 13a, none, intl, char or zh. Default: by the script.")
    ] = None,
    lowercase: Annotated[bool, option("Ignore case in BLEU.", "--lowercase")] = False,
    encoding: Encoding = None,
) -> None:
    """Precision, recall, F1 and AER of links, or BLEU and chrF of translations.

    Example: smtdb evaluate alignment dev.links dev.gold --swap
    """
    require_choice("evaluate", kind, ("alignment", "translation"))
    if kind == "alignment" and gold[1:]:
        raise SmtError("links are compared with one gold file. Give only one.")
    with terminal.reporting(quiet=False):
        if kind == "alignment":
            links = smtdb.evaluate_alignment(output, gold[0], swap=swap, one_based=one_based)
            print(f"precision\t{links.precision:.4f}\nrecall\t{links.recall:.4f}")
            print(f"F1\t{links.f1:.4f}\nAER\t{links.aer:.4f}")
        else:
            text = smtdb.evaluate_translation(
                output, *gold, tokenize=tokenize, lowercase=lowercase, encoding=encoding
            )
            print(f"BLEU\t{text.bleu:.2f}\t{text.bleu_signature}")
            print(f"chrF\t{text.chrf:.2f}\t{text.chrf_signature}")
