"""Commands that apply a model to text, and measure the results."""

from dataclasses import astuple, fields, replace
from typing import Annotated, Any

import smtdb
from smtdb._cli.app import (
    READING,
    Direction,
    Encoding,
    InputFile,
    Model,
    SourceFile,
    Swap,
    TargetFile,
    app,
    argument,
    assignments,
    command,
    option,
)
from smtdb._cli.tables import to_json
from smtdb._errors import require_choice


@command("decode")
def decode(
    db: "smtdb.Database",
    file: InputFile = "-",
    model: Model = None,
    beam: Annotated[int | None, option("Hypotheses kept in each stack.")] = None,
    length_margin: Annotated[
        int | None, option("Word decoder: try this many words more and fewer than expected.")
    ] = None,
    distortion_limit: Annotated[
        int | None, option("Phrase decoder: the longest jump. Default: 6; 0 keeps the order.")
    ] = None,
    glossary: Annotated[
        str | None, option("Terms and the translations they must get.", metavar="FILE")
    ] = None,
    nbest: Annotated[
        int | None, option("Print this many translations of each line.", "--nbest", "--n-best")
    ] = None,
    weights: Annotated[str | None, option("Feature weights for this run, as in lm=0.5.")] = None,
    format: Annotated[str, option("text (default), segments, or json with scores.")] = "text",
    encoding: Encoding = None,
) -> None:
    """Translate: one line out for each line in.

    Example: smtdb decode fr-en.duckdb < test.fr
    """
    require_choice("--format", format, ("text", "segments", "json"))
    found = db.nbest(
        file,
        1 if nbest is None else nbest,
        model=model,
        beam=beam,
        length_margin=length_margin,
        distortion_limit=distortion_limit,
        glossary=glossary,
        weights=assignments("--weights", weights, float),
        encoding=encoding,
    )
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


@command("align", READING)
def align(
    db: "smtdb.Database",
    source_file: SourceFile = None,
    target_file: TargetFile = None,
    model: Model = None,
    direction: Direction = None,
    links: Annotated[
        str | None, option("Each word's best position, all above the threshold, both, or viterbi.", metavar="best|threshold|both|viterbi")
    ] = None,
    threshold: Annotated[float | None, option("The posterior that a link must pass.")] = None,
    symmetrize: Annotated[
        str | None,
        option("intersection, union, grow-diag, grow-diag-final, grow-diag-final-and or mean."),
    ] = None,
    positions: Annotated[str, option("Count words as written (default), or tokens.")] = "words",
    format: Annotated[str, option("links (default), or json with words and offsets.")] = "links",
    **options: Any,
) -> None:
    """Print each pair's links as 0-based source-target. Without files, the loaded corpus's.

    Example: smtdb align fr-en.duckdb dev.fr dev.en
    """
    require_choice("--format", format, ("links", "json"))
    alignments = db.align(
        source_file,
        target_file,
        model=model,
        direction=direction,
        links=links,
        threshold=threshold,
        symmetrize=symmetrize,
        positions=positions,
        with_words=format != "links",
        **options,
    )
    for alignment in alignments:
        print(_alignment_json(alignment) if format == "json" else alignment)


def _alignment_json(alignment: smtdb.Alignment) -> str:
    source, target = alignment.source or [], alignment.target or []
    links = [
        {
            "source": i,
            "target": j,
            "source_word": source[i].text,
            "target_word": target[j].text,
            "confidence": round(confidence, 4),
        }
        for (i, j), confidence in zip(alignment.links, alignment.confidences, strict=True)
    ]
    sides = {"source": [w._asdict() for w in source], "target": [w._asdict() for w in target]}
    return to_json({"line": alignment.line, **sides, "links": links})


def _tabbed(*values: Any) -> str:
    cells = (f"{v:.6f}" if isinstance(v, float) else "" if v is None else str(v) for v in values)
    return "\t".join(cells)


@command("score", READING)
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
    scores = db.score(source_file, target_file, model=model, direction=direction, **options)
    for pair in scores:
        if pair.line == 1:
            print(_tabbed(*(field.name for field in fields(pair))))
        print(_tabbed(*astuple(pair)))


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
        print(_tabbed(line, one.tokens, one.unknown, *(values if one.tokens else [None] * 3)))


@command("tokenize")
def tokenize(db: "smtdb.Database", file: InputFile = "-", encoding: Encoding = None) -> None:
    """Show text as the models see it.

    Example: smtdb tokenize fr-en.duckdb test.fr
    """
    for words in db.tokenize(file, encoding=encoding):
        print(" ".join(words), flush=file == "-")


@app.command()
def evaluate(
    kind: Annotated[str, argument("alignment|translation", "What to evaluate.")],
    output: Annotated[str, argument("OUTPUT", "What a system produced; - for stdin.")],
    gold: Annotated[str, argument("GOLD", "The gold links or the reference translation.")],
    swap: Swap = False,
    tokenize: Annotated[str, option("For BLEU: 13a (default), none, intl, char or zh.")] = "13a",
    lowercase: Annotated[bool, option("Ignore case in translations.", "--lowercase")] = False,
    encoding: Encoding = None,
) -> None:
    """Precision, recall, F1 and AER of links, or BLEU and chrF of translations.

    Example: smtdb evaluate alignment dev.links dev.gold --swap
    """
    require_choice("evaluate", kind, ("alignment", "translation"))
    if kind == "alignment":
        links = smtdb.evaluate_alignment(output, gold, swap=swap)
        print(f"precision\t{links.precision:.4f}\nrecall\t{links.recall:.4f}")
        print(f"F1\t{links.f1:.4f}\nAER\t{links.aer:.4f}")
    else:
        text = smtdb.evaluate_translation(
            output, gold, tokenize=tokenize, lowercase=lowercase, encoding=encoding
        )
        print(f"BLEU\t{text.bleu:.2f}\t{text.bleu_signature}")
        print(f"chrF\t{text.chrf:.2f}\t{text.chrf_signature}")
