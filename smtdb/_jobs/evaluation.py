"""Measure alignments and translations against gold files."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import NamedTuple, Unpack

from smtdb._arguments import checked
from smtdb._errors import SmtError
from smtdb._formats import sources
from smtdb._formats.lines import is_path, name_of
from smtdb._formats.links import LinkSet, read_links
from smtdb._formats.pairs import unequal
from smtdb._options import Comparing, LinkReading
from smtdb._report import counted
from smtdb._text.languages import UNSPACED
from smtdb._types import AlignmentQuality, Text, TranslationQuality

_SAMPLE_LINES = 1000
_UNSPACED_SHARE = 1 / 3  # Of the characters of a text that has no spaces between its words.
_CHINESE_SHARE = 0.9  # Of those.
_FIRST_HAN = "\u3400"


class _Translations(NamedTuple):
    """A file's. Each segment may have several."""

    text: Text
    by_segment: dict[str, list[str]]
    are_named: bool  # Else their keys are just their numbers.


@checked
def evaluate_alignment(
    output: Text, gold: Text, **options: Unpack[LinkReading]
) -> AlignmentQuality:
    """Compare links with gold links, which may have the target first, or count from 1."""
    predicted = 0
    sure = 0
    sure_found = 0
    possible_found = 0
    for found, wanted in _paired(output, gold, options.get("one_based", False)):
        if options.get("swap"):
            wanted = wanted.swapped()
        predicted += len(found.possible)
        sure += len(wanted.sure)
        sure_found += len(found.possible & wanted.sure)
        possible_found += len(found.possible & wanted.possible)
    if not sure:
        raise SmtError(f"{name_of(gold)} has no sure links. Give the gold file second.")
    return AlignmentQuality(predicted, sure, sure_found, possible_found)


def _paired(output: Text, gold: Text, one_based: bool) -> Iterator[tuple[LinkSet, LinkSet]]:
    outputs = read_links(output)
    read_ahead: list[LinkSet] = []

    def count_outputs() -> int:
        """Count the output's pairs. Only some formats of gold need this."""
        read_ahead.extend(outputs)
        return len(read_ahead)

    golds = read_links(gold, one_based, count_outputs)
    first_gold = list(islice(golds, 1))
    output_size = 0
    gold_size = 0
    is_even = True
    for found, wanted in zip_longest(chain(read_ahead, outputs), chain(first_gold, golds)):
        output_size += found is not None
        gold_size += wanted is not None
        if found is not None and wanted is not None:
            yield found, wanted
        else:  # One blank line more at the end is only an extra newline.
            is_even &= abs(output_size - gold_size) == 1 and not (found or wanted).possible
    if not is_even:
        raise SmtError(
            f"{name_of(output)} has links for {counted(output_size, 'pair')} but {name_of(gold)} "
            f"for {gold_size:,}.\nAlign just the gold pairs: smtdb align DB SOURCE TARGET"
        )


@checked
def evaluate_translation(
    output: Text,
    reference: Text,
    *more_references: Text,
    **options: Unpack[Comparing],
) -> TranslationQuality:
    """BLEU and chrF, by sacreBLEU. Give tokenize="none" for text that is tokenised already."""
    from sacrebleu.metrics.bleu import BLEU
    from sacrebleu.metrics.chrf import CHRF

    encoding = options.get("encoding")
    files = [str(text) for text in (output, reference, *more_references) if is_path(text)]
    if files.count("-") > 1:
        raise SmtError("only one of the files can be stdin. Give file names for the others.")
    translations = _read(output, encoding)
    columns = []
    for text in (reference, *more_references):
        rows = _matched(translations, _read(text, encoding))
        columns += [list(column) for column in zip_longest(*rows)]
    size = min(len(translations.by_segment), *map(len, columns))
    outputs = [texts[0] for texts in translations.by_segment.values()][:size]
    references = [column[:size] for column in columns]
    bleu = BLEU(
        tokenize=options.get("tokenize") or _tokeniser_for(references[0]),
        lowercase=options.get("lowercase", False),
        force=True,
    )
    chrf = CHRF()  # As in sacreBLEU's own command, --lowercase is for BLEU alone.
    return TranslationQuality(
        bleu.corpus_score(outputs, references).score,
        chrf.corpus_score(outputs, references).score,
        str(bleu.get_signature()),
        str(chrf.get_signature()),
    )


def _read(text: Text, encoding: str | None) -> _Translations:
    rows, has_ids = sources.references(text, {"encoding": encoding})
    are_named = has_ids and all(row.id.partition(":")[2] for row in rows)
    by_segment = defaultdict(list)
    for number, row in enumerate(rows):
        by_segment[row.id if are_named else str(number)].append(row.text)
    return _Translations(text, by_segment, are_named)


def _matched(output: _Translations, reference: _Translations) -> list[list[str]]:
    """The references of each segment, in the output's order."""
    rows = list(reference.by_segment.values())
    if not _has_text(rows):
        raise SmtError(f"{name_of(reference.text)} has no text. Give one translation on each line.")
    if output.are_named and reference.are_named:
        if lacking := output.by_segment.keys() ^ reference.by_segment.keys():
            raise SmtError(
                f"only one of {name_of(output.text)} and {name_of(reference.text)} has segment "
                f"{min(lacking)}.\nGive files that have the same segments."
            )
        return [reference.by_segment[segment] for segment in output.by_segment]
    # Blank lines at the end of a file may be no more than extra newlines.
    shorter, longer = sorted((rows, list(output.by_segment.values())), key=len)
    extra = longer[len(shorter) :]
    if _has_text(extra) or (extra and not is_path(output.text)):
        raise unequal(output.text, reference.text, [len(output.by_segment), len(rows)])
    return rows


def _has_text(rows: list[list[str]]) -> bool:
    return any(text.strip() for row in rows for text in row)


def _tokeniser_for(lines: list[str]) -> str:
    """13a cuts at spaces, so it would take a Chinese sentence for one word."""
    text = "".join(lines[:_SAMPLE_LINES])
    unspaced = UNSPACED.findall(text)
    if len(unspaced) <= _UNSPACED_SHARE * len(text):
        return "13a"
    han = sum(character >= _FIRST_HAN for character in unspaced)
    return "zh" if han > _CHINESE_SHARE * len(unspaced) else "char"
