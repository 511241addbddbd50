"""Findings about numbers, which are compared by value."""

from collections.abc import Iterator
from functools import partial
from itertools import filterfalse

from smtdb._arrays import Both
from smtdb._jobs.check.batch import Batch, BatchSide
from smtdb._jobs.check.codes import AMOUNT, has_branches
from smtdb._jobs.check.kinds import NUMBERS, Flaw, Severity, difference
from smtdb._text.codes import Code, MalformedError, Syntax
from smtdb._text.cutting import Piece
from smtdb._text.languages import Pair
from smtdb._text.number_words import NumberWords, number_words
from smtdb._text.numbers import Numeral, numerals_in, unmatched
from smtdb._text.spans import Finder

_LARGEST_SPELT = 100  # But for round numbers.
_FEW = 12  # A translation may count what its source only names, as "both" or "March".
_BLANK = "\0"


def may_be_number(piece: Piece) -> bool:
    return not piece.word.isalpha() and any(map(str.isdecimal, piece.word))


def number_flaws(batch: Batch, row: int, finder: Finder, languages: Pair) -> Iterator[Flaw]:
    texts = batch.texts(row)
    segment = batch.segments[row]
    syntax = (segment and segment.syntax) or Syntax()
    words = Both(*map(number_words, languages))
    prose = Both(*(_without_codes(side, row, syntax, finder) for side in batch.sides))
    numerals = Both(*map(numerals_in, prose, words))
    lost = unmatched(numerals.source, numerals.target)
    added = unmatched(numerals.target, numerals.source)
    if not (lost or added):
        return
    source, target = batch.sides
    in_target = partial(_is_in_words, source, row, added, prose.target, words.target)
    in_source = partial(_is_in_words, target, row, lost, prose.source, words.source)
    still_lost = list(filterfalse(in_target, lost))
    still_added = list(filterfalse(in_source, added))
    lost = _without_scaled(still_lost, still_added, batch.sides, row)
    added = _without_scaled(still_added, still_lost, Both(target, source), row)
    is_plural = (segment and segment.plural) or has_branches(texts.source)
    if is_plural:  # One form says "1 file", and another "%d file".
        lost = [one for one in lost if one.whole not in (0, 1)]
        added = [one for one in added if one.whole not in (0, 1, 2)]
    if lost or added:
        flaw = difference(NUMBERS, *texts, [one[:2] for one in lost], [one[:2] for one in added])
        has_more = not lost and len(numerals.target) > len(numerals.source)
        is_doubtful = has_more and all(one.whole in range(_FEW + 1) for one in added)
        yield flaw._replace(at_most=Severity.NOTE) if is_doubtful else flaw


def _without_codes(side: BatchSide, row: int, syntax: Syntax, finder: Finder) -> str:
    """The line, with each code blanked out so that all else keeps its place."""
    text = side.lines[row]
    try:
        codes = [part.text for part in syntax.parts(text) if isinstance(part, Code) and part.name]
    except MalformedError:
        codes = []
    for code in codes:
        text = text.replace(code, _BLANK * len(code), 1)
    has_spans = row in side.tokens.spans_of_line or not side.tokens.settings.learns_spans
    for span in finder.apart(text) if has_spans else ():
        is_argument = span.text[:1] + "1" in text
        if is_argument or not AMOUNT.fullmatch(span.text):
            text = text[: span.start] + _BLANK * len(span.text) + text[span.end :]
    return text


def _is_in_words(
    side: BatchSide,
    row: int,
    rivals: list[Numeral],
    other: str,
    words: NumberWords,
    numeral: Numeral,
) -> bool:
    """Whether the other side spells it out: by its language's rules, or as the corpus does."""
    for value in numeral.values:
        is_round = len(str(value).rstrip("0")) == 1
        is_simple = value.denominator == 1 and (0 <= value <= _LARGEST_SPELT or is_round)
        if is_simple and value < 10**15 and words.is_spelt_in(int(value), other):
            return True
    is_small = numeral.whole in range(_FEW + 1)
    return is_small and not rivals and side.is_accounted_for(row, numeral.start, numeral.end)


def _without_scaled(
    numerals: list[Numeral], others: list[Numeral], sides: Both[BatchSide], row: int
) -> list[Numeral]:
    """A language may have a word for a million that only the corpus knows."""
    return [
        one
        for one in numerals
        if not any(
            _has_unlisted_scale(one, other, sides.source, row)
            or _has_unlisted_scale(other, one, sides.target, row)
            for other in others
        )
    ]


def _has_unlisted_scale(scaled: Numeral, plain: Numeral, side: BatchSide, row: int) -> bool:
    is_same_number = not plain.unscaled and not scaled.unscaled.isdisjoint(plain.values)
    return is_same_number and side.is_accounted_for(row, scaled.digits_end, scaled.end)
