"""Commands that measure a model or its output."""

from typing import Annotated, Any

import smtdb
from smtdb._cli.app import InputFile, TextOrJson, argument, command, option
from smtdb._cli.tables import tabbed
from smtdb._declaring import declared
from smtdb._errors import SmtError, require_choice
from smtdb._jobs.reports import to_json
from smtdb._options import Comparing, Encoded, LinkReading
from smtdb._report import log

_PERPLEXITIES = ("log_probability", "with_unknowns", "without_unknowns")
_OPTIONS_OF_KIND = {"alignment": LinkReading, "translation": Comparing}


def _figures(result: object, *names: str) -> dict[str, Any]:
    """By the names that they have in Python."""
    return {name: getattr(result, name) for name in names}


@command("perplexity", Encoded)
def perplexity(
    db: "smtdb.Database",
    options: Encoded,
    file: InputFile = "-",
    by_sentence: Annotated[bool, option("Print a row for each line.", "--by-sentence")] = False,
    format: TextOrJson = "text",
) -> None:
    """Evaluate the language model on target-language text.

    Example: smtdb perplexity fr-en.duckdb dev.en
    """
    if by_sentence:
        for line, result in enumerate(db.sentence_perplexities(file, **options), 1):
            _print_sentence(line, result, format)
        return
    total = db.perplexity(file, **options)
    if format == "json":
        print(to_json(_figures(total, "sentences", "tokens", "unknown", *_PERPLEXITIES)))
        return
    print(f"perplexity with unknown words\t{total.with_unknowns:.4f}")
    print(f"perplexity without unknown words\t{total.without_unknowns:.4f}")
    print(f"sentences\t{total.sentences}\ntokens\t{total.tokens}\nunknown\t{total.unknown}")


def _print_sentence(line: int, result: smtdb.Perplexity, format: str) -> None:
    row = {"line": line, **_figures(result, "tokens", "unknown")}
    row |= _figures(result, *_PERPLEXITIES) if result.tokens else dict.fromkeys(_PERPLEXITIES)
    if format == "json":
        print(to_json(row))
        return
    if line == 1:
        print(tabbed(*row))
    print(tabbed(*row.values()))


@command("evaluate", LinkReading, Comparing)
def evaluate(
    options: dict[str, Any],
    kind: Annotated[str, argument("alignment|translation", "What to evaluate.")],
    output: Annotated[str, argument("OUTPUT", "What a system produced; - for stdin.")],
    gold: Annotated[list[str], argument("GOLD", "The gold links, or the reference translations.")],
    format: TextOrJson = "text",
) -> None:
    """Precision, recall, F1 and AER of links, or BLEU and chrF of translations.

    Example: smtdb evaluate alignment dev.links dev.gold --swap
    """
    require_choice("evaluate", kind, _OPTIONS_OF_KIND)
    group = declared(_OPTIONS_OF_KIND[kind])
    for name, other in (declared(LinkReading) | declared(Comparing)).items():
        if name in options and name not in group:
            log.warning(f"{other.flag} has no effect on {kind}")
            del options[name]
    if kind == "translation":
        _print_translation_quality(smtdb.evaluate_translation(output, *gold, **options), format)
    elif len(gold) > 1:
        raise SmtError("links are compared with one gold file. Give only one.")
    else:
        _print_alignment_quality(smtdb.evaluate_alignment(output, gold[0], **options), format)


def _print_translation_quality(quality: smtdb.TranslationQuality, format: str) -> None:
    if format == "json":
        print(to_json(vars(quality)))
        return
    print(f"BLEU\t{quality.bleu:.2f}\t{quality.bleu_signature}")
    print(f"chrF\t{quality.chrf:.2f}\t{quality.chrf_signature}")


def _print_alignment_quality(quality: smtdb.AlignmentQuality, format: str) -> None:
    if format == "json":
        print(to_json(_figures(quality, "precision", "recall", "f1", "aer") | vars(quality)))
        return
    print(f"precision\t{quality.precision:.4f}\nrecall\t{quality.recall:.4f}")
    print(f"F1\t{quality.f1:.4f}\nAER\t{quality.aer:.4f}")
