"""Measure alignments and translations against gold files."""

from itertools import zip_longest

from smtdb._corpus.lines import name_of
from smtdb._corpus.pairs import batched
from smtdb._corpus.readers.links import read_links
from smtdb._corpus.sources import read_pairs
from smtdb._errors import SmtError, require_choice
from smtdb._report import counted
from smtdb._types import AlignmentQuality, Text, TranslationQuality


def evaluate_alignment(output: Text, gold: Text, *, swap: bool = False) -> AlignmentQuality:
    """Compare links with gold links. `swap` is for a gold file that has the target first."""
    predicted = sure = sure_found = possible_found = 0
    sizes, is_even = [0, 0], True
    for found, wanted in zip_longest(read_links(output), read_links(gold)):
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
    *,
    tokenize: str = "13a",
    lowercase: bool = False,
    encoding: str | None = None,
) -> TranslationQuality:
    """BLEU and chrF, by sacreBLEU. Give tokenize="none" for text that is tokenised already."""
    from sacrebleu.metrics.bleu import BLEU
    from sacrebleu.metrics.chrf import CHRF

    require_choice("--tokenize", tokenize, ("13a", "none", "intl", "char", "zh"))
    outputs: list[str] = []
    references: list[str] = []
    for batch in batched(read_pairs(output, reference, {"encoding": encoding})):
        outputs += batch.source
        references += batch.target
    if not any(map(str.strip, references)):
        raise SmtError(f"{name_of(reference)} has no text. Give one translation on each line.")
    bleu = BLEU(tokenize=tokenize, lowercase=lowercase, force=True)
    chrf = CHRF(lowercase=lowercase)
    return TranslationQuality(
        bleu.corpus_score(outputs, [references]).score,
        chrf.corpus_score(outputs, [references]).score,
        str(bleu.get_signature()),
        str(chrf.get_signature()),
    )
