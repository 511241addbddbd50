"""Take a batch of pairs through every check."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array, Both
from smtdb._corpus.glossary import Glossary
from smtdb._corpus.repeats import stored_translations, wordings_of
from smtdb._corrections.current import corrections_of, key_of
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._formats.pairs import PairBatch
from smtdb._jobs.check import garbling, keys, kinds, quality
from smtdb._jobs.check.batch import Batch, BatchSide
from smtdb._jobs.check.codes import code_flaws
from smtdb._jobs.check.keys import LineKeys
from smtdb._jobs.check.kinds import Flaw, quoted
from smtdb._jobs.check.meaning import Measured, meaning_flaws
from smtdb._jobs.check.negation import negation_flaws
from smtdb._jobs.check.numbers import may_be_number, number_flaws
from smtdb._jobs.check.standard import batch_of, standard_of
from smtdb._jobs.check.terms import term_flaws
from smtdb._jobs.check.wrong_words import wrong_word_flaws
from smtdb._store.engine import Store
from smtdb._text import languages
from smtdb._text.languages import Pair
from smtdb._text.spans import Finder, Span

RowFlaws = Iterator[tuple[int, Flaw]]
SpansByRow = Mapping[int, Sequence[Span]]

# What a pair has if it is not a translation at all. Its details then need no finding.
_WHOLLY_WRONG = (kinds.COPY, kinds.SWAPPED, kinds.WRONG_LANGUAGE, kinds.MISALIGNED)
_OF_ONE_WORD = (kinds.NEGATION, kinds.KEY_WORD, kinds.WRONG_WORD)
_UNJUDGED_QUALITY = 0.5


class Checked(NamedTuple):
    pairs: PairBatch
    quality: Array
    flaws: dict[int, list[Flaw]]  # By row.
    keys: Both[LineKeys]


class Checks(NamedTuple):
    """How to check. It can be sent to another process."""

    glossary: Glossary = Glossary()
    languages: Pair = languages.NONE
    with_memory: bool = False  # Whether to compare translations with those in the corpus.

    def checked(self, aligner: Aligner, pairs: PairBatch) -> list[Checked]:
        """The list has one item."""
        batch = batch_of(aligner, *written_texts(pairs), pairs.segments)
        flaws = defaultdict[int, list[Flaw]](list)
        found = [self._of_form(aligner, batch)]
        measured = None
        if standard := standard_of(aligner):
            measured = Measured.of(aligner.store, standard, batch)
            found += [
                meaning_flaws(batch, standard, measured),
                negation_flaws(batch, standard.negators),
                wrong_word_flaws(batch),
            ]
        for row, flaw in chain.from_iterable(found):
            flaws[row].append(flaw)
        qualities = np.full(len(pairs.source), _UNJUDGED_QUALITY)
        if measured:
            qualities = quality.qualities(measured, flaws)
        for row, flaw in _unusable(batch):
            flaws[row] = [flaw] if flaw.kind == kinds.EMPTY else [flaw, *_only_of_form(flaws[row])]
            qualities[row] = 0
        line_keys = Both(*(keys.line_keys(side.tokens, side.hashes) for side in batch.sides))
        telling = {row: _telling(some) for row, some in flaws.items()}
        return [Checked(pairs, qualities, telling, line_keys)]

    def _of_form(self, aligner: Aligner, batch: Batch) -> RowFlaws:
        finder = aligner.tokeniser.finder
        spans = Both(*(_spans_by_row(side, finder) for side in batch.sides))
        for row in _rows_with_codes(batch, spans):
            for flaw in code_flaws(batch.texts(row), batch.segments[row], finder):
                yield row, flaw
        for row in _rows_with_numbers(batch, spans):
            for flaw in number_flaws(batch, row, finder, self.languages):
                yield row, flaw
        yield from garbling.mojibake_flaws(batch)
        yield from garbling.loop_flaws(batch)
        if self.glossary:
            yield from term_flaws(batch, self.glossary)
        if self.with_memory:
            yield from _unlike_the_memory(aligner, batch)


def written_texts(pairs: PairBatch) -> Both[list[str]]:
    """The texts as their file has them, with their codes and line breaks."""
    texts = Both(pairs.source.copy(), pairs.target.copy())
    if any(pairs.segments):
        for row, segment in enumerate(pairs.segments):
            if segment:
                texts.source[row] = segment.text
                texts.target[row] = segment.translation
    return texts


def _unusable(batch: Batch) -> RowFlaws:
    source, target = (side.tokens.ids.lengths() for side in batch.sides)
    is_empty = np.minimum(source, target) == 0
    for row in np.flatnonzero(is_empty).tolist():
        empty = "source" if target[row] else "translation"
        yield row, Flaw(kinds.EMPTY, f"The {empty} is empty.")
    is_too_long = ~is_empty & (np.maximum(source, target) > LONGEST_PAIR)
    message = f"A side has over {LONGEST_PAIR:,} tokens, so its meaning was not checked. Split it."
    for row in np.flatnonzero(is_too_long).tolist():
        yield row, Flaw(kinds.TOO_LONG, message)


def _spans_by_row(side: BatchSide, finder: Finder) -> SpansByRow:
    tokens = side.tokens
    return tokens.spans_of_line if tokens.settings.learns_spans else finder.in_lines(side.lines)


def _rows_with_codes(batch: Batch, spans: Both[SpansByRow]) -> list[int]:
    """Those that have a syntax of their own, or whose sides do not have just the same spans."""
    rows = {row for row, segment in enumerate(batch.segments) if segment and segment.syntax}
    for row in {*spans.source, *spans.target}:
        source, target = ([span.text for span in side.get(row, ())] for side in spans)
        if source != target:
            rows.add(row)
    return sorted(rows)


def _rows_with_numbers(batch: Batch, spans: Both[SpansByRow]) -> list[int]:
    """A price such as $5 is among the spans."""
    rows: set[int] = set()
    for side, of_rows in zip(batch.sides, spans, strict=True):
        rows.update(np.flatnonzero(side.rows_with(may_be_number)).tolist())
        for row, some in of_rows.items():
            if any(span.text[1:].isdecimal() for span in some):
                rows.add(row)
    return sorted(rows)


def _unlike_the_memory(aligner: Aligner, batch: Batch) -> RowFlaws:
    source, target = batch.sides
    rows = [row for row, one in enumerate(batch.segments) if not (one and one.plural)]
    expected = _saved_otherwise(aligner.store, batch, rows)
    rows = [row for row in rows if not batch.repeats[row] and row not in expected]
    if rows:
        keys = wordings_of(aligner.store).keys(source.tokens.ids, target.tokens.ids).source
        sources = [source.lines[row] for row in rows]
        outdated = corrections_of(aligner.store).translations.outdated_lines
        stored = stored_translations(aligner.store, keys[rows], sources, outdated)
        expected |= {rows[place]: translation for place, translation in stored.items()}
    for row, translation in expected.items():
        if translation is None:
            continue
        message = f"The memory translates this as {quoted([translation])}."
        yield row, Flaw(kinds.INCONSISTENT, message, target=target.whole(row))


def _saved_otherwise(store: Store, batch: Batch, rows: list[int]) -> dict[int, str | None]:
    """For each row whose source has a saved translation: that, or None if the row has it."""
    source, target = batch.sides
    saved = corrections_of(store).translations
    found: dict[int, str | None] = {}
    for row in rows if saved else ():
        segment = batch.segments[row]
        context = segment.context if segment else ""
        for one in saved.of(source.lines[row]):
            if (one.translation.context or "") == context:
                is_same = key_of(one.translation.target) == key_of(target.lines[row])
                found[row] = None if is_same else one.translation.target
    return found


def _only_of_form(flaws: list[Flaw]) -> list[Flaw]:
    of_meaning = (*_WHOLLY_WRONG, *_OF_ONE_WORD, kinds.OMISSION, kinds.ADDITION)
    return [flaw for flaw in flaws if flaw.kind not in of_meaning]


def _telling(flaws: list[Flaw]) -> list[Flaw]:
    """The gravest first, and without those that another explains."""
    found = {flaw.kind for flaw in flaws}
    explained = set()
    if not found.isdisjoint(_WHOLLY_WRONG):
        explained |= set(_OF_ONE_WORD)
    if kinds.COPY in found:
        explained.add(kinds.GLOSSARY)
    if kinds.LOOP in found:
        explained.add(kinds.ADDITION)
    if kinds.MOJIBAKE in found:
        explained |= {kinds.WRONG_LANGUAGE, kinds.MISALIGNED, kinds.OMISSION, kinds.ADDITION}
    return sorted(
        (flaw for flaw in flaws if flaw.kind not in explained), key=lambda flaw: -flaw.severity
    )
