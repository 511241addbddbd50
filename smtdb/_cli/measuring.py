"""Commands that measure a model or its output."""

from typing import Annotated, Any

import smtdb
from smtdb._cli.app import InputFile, argument, command, option
from smtdb._cli.tables import tabbed
from smtdb._errors import SmtError, require_choice
from smtdb._options import Comparing, Encoded, LinkReading, declared


@command("perplexity", Encoded)
def perplexity(
    db: "smtdb.Database",
    options: Encoded,
    file: InputFile = "-",
    by_sentence: Annotated[bool, option("Print a row for each line.", "--by-sentence")] = False,
) -> None:
    """Evaluate the language model on target-language text.

    Example: smtdb perplexity fr-en.duckdb dev.en
    """
    if not by_sentence:
        total = db.perplexity(file, **options)
        print(f"perplexity with unknown words\t{total.with_unknowns:.4f}")
        print(f"perplexity without unknown words\t{total.without_unknowns:.4f}")
        print(f"sentences\t{total.sentences}\ntokens\t{total.tokens}\nunknown\t{total.unknown}")
        return
    for line, result in enumerate(db.sentence_perplexities(file, **options), 1):
        if line == 1:
            print("line\ttokens\tunknown\tlog_probability\twith_unknowns\twithout_unknowns")
        figures = result.log_probability, result.with_unknowns, result.without_unknowns
        shown = figures if result.tokens else [None] * len(figures)
        print(tabbed(line, result.tokens, result.unknown, *shown))


@command("evaluate", LinkReading, Comparing)
def evaluate(
    options: dict[str, Any],
    kind: Annotated[str, argument("alignment|translation", "What to evaluate.")],
    output: Annotated[str, argument("OUTPUT", "What a system produced; - for stdin.")],
    gold: Annotated[list[str], argument("GOLD", "The gold links, or the reference translations.")],
) -> None:
    """Precision, recall, F1 and AER of links, or BLEU and chrF of translations.

    Example: smtdb evaluate alignment dev.links dev.gold --swap
    """
    require_choice("evaluate", kind, ("alignment", "translation"))
    group = declared(LinkReading if kind == "alignment" else Comparing)
    options = {name: value for name, value in options.items() if name in group}
    if kind == "translation":
        text = smtdb.evaluate_translation(output, *gold, **options)
        print(f"BLEU\t{text.bleu:.2f}\t{text.bleu_signature}")
        print(f"chrF\t{text.chrf:.2f}\t{text.chrf_signature}")
        return
    if len(gold) > 1:
        raise SmtError("links are compared with one gold file. Give only one.")
    links = smtdb.evaluate_alignment(output, gold[0], **options)
    print(f"precision\t{links.precision:.4f}\nrecall\t{links.recall:.4f}")
    print(f"F1\t{links.f1:.4f}\nAER\t{links.aer:.4f}")
