"""Measure alignments and translations against gold files."""

from collections import defaultdict
from itertools import chain, islice, zip_longest

from smtdb._corpus import sources
from smtdb._corpus.languages import UNSPACED
from smtdb._corpus.lines import is_path, name_of
from smtdb._corpus.pairs import unequal
from smtdb._corpus.readers.links import LinkSet, read_links
from smtdb._errors import SmtError, require_choice
from smtdb._report import counted
from smtdb._types import AlignmentQuality, Text, TranslationQuality


def evaluate_alignment(
    output: Text, gold: Text, *, swap: bool = False, one_based: bool = False
) -> AlignmentQuality:
    """Compare links with gold links, which may have the target first, or count from 1."""
    predicted = sure = sure_found = possible_found = 0
    sizes, is_even = [0, 0], True
    outputs, held = read_links(output), list[LinkSet]()

    def size() -> int:
        held.extend(outputs)
        return len(held)

    golds = read_links(gold, one_based, size)
    first = list(islice(golds, 1))
    for found, wanted in zip_longest(chain(held, outputs), chain(first, golds)):
        sizes = [sizes[0] + (found is not None), sizes[1] + (wanted is not None)]
        if found is None or wanted is None:
            # One blank line more at the end is only an extra newline.
            is_even &= abs(sizes[0] - sizes[1]) == 1 and not (found or wanted).possible
            continue
        wanted = wanted.swapped() if swap else wanted
        predicted += len(found.possible)
        sure += len(wanted.sure)
        sure_found += len(found.possible & wanted.sure)
        possible_found += len(found.possible & wanted.possible)
    if not is_even:
        raise SmtError(
            f"{name_of(output)} has links for {counted(sizes[0], 'pair')} but {name_of(gold)} "
            f"for {sizes[1]:,}.\nAlign just the gold pairs: smtdb align DB SOURCE TARGET"
        )
    if not sure:
        raise SmtError(f"{name_of(gold)} has no sure links. Give the gold file second.")
    return AlignmentQuality(predicted, sure, sure_found, possible_found)


def evaluate_translation(
    output: Text,
    reference: Text,
    *more_references: Text,
    tokenize: str | None = None,
    lowercase: bool = False,
    encoding: str | None = None,
) -> TranslationQuality:
    """BLEU and chrF, by sacreBLEU. Give tokenize="none" for text that is tokenised already."""
    from sacrebleu.metrics.bleu import BLEU
    from sacrebleu.metrics.chrf import CHRF

    require_choice("--tokenize", tokenize, ("13a", "none", "intl", "char", "zh"))
    if [str(text) for text in (output, reference, *more_references) if is_path(text)].count(
        "-"
    ) > 1:
        raise SmtError("only one of the files can be stdin. Give file names for the others.")
    segments, has_ids = _segments(output, encoding)
    columns = []
    for text in (reference, *more_references):
        own, are_named = _segments(text, encoding)
        if not any(map(str.strip, chain(*own.values()))):
            raise SmtError(f"{name_of(text)} has no text. Give one translation on each line.")
        if has_ids and are_named and (lacking := sorted(segments.keys() ^ own.keys())):
            raise SmtError(
                f"only one of {name_of(output)} and {name_of(text)} has segment {lacking[0]}.\n"
                "Give files that have the same segments."
            )
        rows = [own[id] for id in segments] if has_ids and are_named else list(own.values())
        # Blank lines at the end of a file may be no more than extra newlines.
        shorter, longer = sorted((rows, list(segments.values())), key=len)
        extra = longer[len(shorter) :]
        if any(map(str.strip, chain(*extra))) or extra and not is_path(output):
            raise unequal(output, text, [len(segments), len(rows)])
        columns += [list(column) for column in zip_longest(*rows)]
    size = min(len(segments), *map(len, columns))
    outputs, references = [own[0] for own in segments.values()][:size], [c[:size] for c in columns]
    bleu = BLEU(tokenize=tokenize or _tokeniser_for(references[0]), lowercase=lowercase, force=True)
    chrf = CHRF()  # As in sacreBLEU's own command, --lowercase is for BLEU alone.
    return TranslationQuality(
        bleu.corpus_score(outputs, references).score,
        chrf.corpus_score(outputs, references).score,
        str(bleu.get_signature()),
        str(chrf.get_signature()),
    )


def _segments(text: Text, encoding: str | None) -> tuple[dict[str, list[str]], bool]:
    """Each segment's translations, and whether the file names its segments."""
    rows, has_ids = sources.references(text, {"encoding": encoding})
    segments, has_ids = defaultdict(list), has_ids and all(row.id.partition(":")[2] for row in rows)
    for number, row in enumerate(rows):
        segments[row.id if has_ids else str(number)].append(row.source)
    return segments, has_ids


def _tokeniser_for(lines: list[str]) -> str:
    """13a cuts at spaces, so it would take a Chinese sentence for one word."""
    text = "".join(lines[:1000])
    unspaced = UNSPACED.findall(text)
    if 3 * len(unspaced) <= len(text):
        return "13a"
    return "zh" if sum(c >= "\u3400" for c in unspaced) > 0.9 * len(unspaced) else "char"
