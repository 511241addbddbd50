"""Translate segments, each in its own syntax: from the memory as a whole, or else piece by piece.

No translation leaves here unless its syntax reads it with the codes of its source.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from smtdb._formats.segment import Filling, NearPair, Plural, Segment
from smtdb._jobs.check.kinds import PLACEHOLDERS, TAGS, Severity
from smtdb._jobs.translate.translator import Translator
from smtdb._jobs.translate.units import (
    UNTRANSLATED,
    AskedForm,
    Unit,
    combined,
    holding,
    left_alone,
    marked,
    within_edges,
)
from smtdb._text import languages, placeholders, plurals
from smtdb._text.codes import MalformedError, Syntax
from smtdb._text.message import Message
from smtdb._text.placeholders import Fit
from smtdb._text.syntaxes.guessed import GUESSED
from smtdb._types import Translated

LOW_QUALITY = "low-quality"
_SEGMENTS_AT_ONCE = 1000


class Filled(NamedTuple):
    filling: Filling | None  # None if it is left untranslated.
    results: list[Translated]  # One for each form that it lacked.


class _Gap(NamedTuple):
    """A translation that is lacking: that of a segment, or of one of its plural forms."""

    text: str
    syntax: Syntax
    unit: Unit
    may_omit: bool = False  # It is for so few numbers that it can do without its number.
    plural: Plural | None = None


Results = dict[int, Translated]  # By the place of their gap.


class Filler:
    def __init__(self, translator: Translator) -> None:
        self._translator = translator
        self._finder = translator.finder
        self._language = translator.languages[1]

    def filled(self, segments: Iterable[Segment]) -> Iterator[Filled]:
        remaining = iter(segments)
        while some := list(islice(remaining, _SEGMENTS_AT_ONCE)):
            gaps_by_segment = [list(self._gaps(segment)) for segment in some]
            every_gap = list(chain.from_iterable(gaps_by_segment))
            results = iter(self._checked(every_gap, self._translated(every_gap)))
            for segment, gaps in zip(some, gaps_by_segment, strict=True):
                yield self._filled(segment, gaps, list(islice(results, len(gaps))))

    def _gaps(self, segment: Segment) -> Iterator[_Gap]:
        syntax = segment.syntax or GUESSED
        unit = Unit(segment.line, syntax.unescaped(segment.text), segment.id, segment.context)
        if segment.plural is None:
            yield _Gap(segment.text, syntax, unit)
            return
        plural = segment.plural.text or segment.text
        forms = segment.plural.forms
        singular_has_number = self._fit(plural, segment.text, syntax) == Fit.SAME
        for place, form in enumerate(forms):
            if form.translation:
                continue
            is_rare = plurals.is_rare(form.numbers)
            is_singular = len(forms) > 1 and 1 in form.numbers and (is_rare or singular_has_number)
            text = segment.text if is_singular and not form.syntax else plural
            number = next(iter(form.numbers), None)
            which = AskedForm(unit.text, syntax.unescaped(plural), place, len(forms), number)
            form_unit = unit._replace(text=syntax.unescaped(text), form=which)
            yield _Gap(text, form.syntax or syntax, form_unit, is_rare, segment.plural)

    def _filled(self, segment: Segment, gaps: list[_Gap], results: list[Translated]) -> Filled:
        if any(result.match == UNTRANSLATED for result in results):
            return Filled(None, list(map(untranslated, results)))
        if any(map(self._is_too_poor, results)):
            return Filled(None, [untranslated(result, LOW_QUALITY) for result in results])
        new = (result.target for result in results)
        texts = tuple(existing or next(new) for existing in segment.translations)
        region = languages.closeness(segment.languages[1], self._language)
        reasons = holding(
            max_length=segment.longest is not None and max(map(len, texts)) > segment.longest,
            other_region=region == languages.Closeness.OTHER_REGION,
            plural=any(segment.translations),
        )
        shown = [
            replace(
                marked(result, *reasons),
                source=gap.syntax.shown(gap.text),
                target=gap.syntax.shown(result.target),
            )
            for gap, result in zip(gaps, results, strict=True)
        ]
        review = any(result.review for result in shown)
        first = results[0]
        near = None
        if first.pair and first.similarity and first.match != "exact":
            near = NearPair(first.pair.source, first.pair.target, first.similarity)
        return Filled(Filling(segment, texts, review, first.match, near), shown)

    def _is_too_poor(self, result: Translated) -> bool:
        """What a person has translated is never left out."""
        quality = 1 if result.quality is None or result.match == "exact" else result.quality
        return quality < self._translator.least_quality

    def _checked(self, gaps: list[_Gap], results: list[Translated]) -> list[Translated]:
        """The results with their findings. Only an error marks what a person has translated."""
        segments = [
            Segment(
                gap.unit.line,
                gap.syntax.shown(gap.text),
                gap.syntax.shown(result.target),
                plural=gap.plural,
            )
            for gap, result in zip(gaps, results, strict=True)
        ]
        checked = self._translator.checked(segments)
        if checked is None:
            return results
        results = [
            result if result.match == UNTRANSLATED else replace(result, quality=round(quality, 3))
            for result, quality in zip(results, checked.quality.tolist(), strict=True)
        ]
        for place, flaws in checked.flaws.items():
            result = results[place]
            if result.match == UNTRANSLATED or not segments[place].text.strip():
                continue
            # Its codes have been compared already, in its own syntax.
            flaws = [flaw for flaw in flaws if flaw.kind not in (PLACEHOLDERS, TAGS)]
            least = Severity.ERROR if result.match == "exact" else Severity.WARNING
            result = marked(result, *(flaw.kind.name for flaw in flaws if flaw.severity >= least))
            findings = [
                flaw.as_finding(segments[place].text, segments[place].translation) for flaw in flaws
            ]
            results[place] = replace(result, findings=findings)
        return results

    def _translated(self, gaps: list[_Gap]) -> list[Translated]:
        """Try each way of translating on the gaps that the ways before it could not fill."""
        found = self._from_memory(gaps)
        for way in (self._translator.translated, self._translator.decoded):
            rest = {place: gap for place, gap in enumerate(gaps) if place not in found}
            if rest:
                found |= self._by_piece(rest, way)
        return [
            found.get(place) or left_alone(gap.unit.line, gap.unit.id, gap.text)
            for place, gap in enumerate(gaps)
        ]

    def _from_memory(self, gaps: list[_Gap]) -> Results:
        found = {}
        for place, result in self._translator.exact([gap.unit for gap in gaps]).items():
            gap = gaps[place]
            stored = result.target
            if _line_edges(stored) != _line_edges(gap.unit.text):  # msgfmt insists on these.
                stored = within_edges(gap.unit.text, stored)
            spellings = [stored] if gap.syntax.trusts_stored_text else []
            if stored.split() == gap.unit.text.split():  # It stays as it was laid out.
                spellings = [gap.text]
            for target in [*spellings, gap.syntax.requoted(stored, gap.text)]:
                if fit := self._fit_of(gap, target):
                    reasons = holding(placeholders=fit == Fit.DOUBTFUL)
                    found[place] = marked(replace(result, target=target), *reasons)
                    break
        return found

    def _by_piece(
        self, gaps: dict[int, _Gap], way: Callable[[list[Unit]], list[Translated]]
    ) -> Results:
        messages = {}
        units = []
        for place, gap in gaps.items():
            try:
                messages[place] = Message(gap.text, gap.syntax, self._finder, self._language)
            except MalformedError:
                continue
            pieces = messages[place].pieces
            for piece in pieces:
                unit = gap.unit if len(pieces) == 1 else Unit(gap.unit.line, "", gap.unit.id)
                was_sought = piece.text == gap.unit.text.strip()
                form = unit.form if was_sought else None
                units.append(unit._replace(text=piece.text, form=form, was_sought=was_sought))
        results = iter(way(units))
        found = {}
        for place, message in messages.items():
            parts = list(islice(results, len(message.pieces)))
            if result := self._joined(gaps[place], message, parts):
                found[place] = result
        return found

    def _joined(self, gap: _Gap, message: Message, parts: list[Translated]) -> Translated | None:
        if any(part.match == UNTRANSLATED for part in parts):
            return None
        try:
            target = message.written(part.target for part in parts)
        except MalformedError:
            return None
        fit = self._fit_of(gap, target)
        if not fit:
            return None
        if len(parts) != 1:
            return marked(combined(gap.unit, target, parts), "in-parts")
        reasons = holding(
            placeholders=fit == Fit.DOUBTFUL,
            shortcut=message.pieces[0].has_shortcut,
            plural=gap.unit.form,
        )
        return marked(replace(parts[0], target=target), *reasons)

    def _fit_of(self, gap: _Gap, target: str) -> Fit:
        """A plural form may have the codes of the source's plural, too."""
        fit = self._fit(gap.text, target, gap.syntax)
        if gap.unit.form and fit < Fit.SAME:
            return max(fit, self._fit(gap.unit.form.plural, target, gap.syntax, gap.may_omit))
        return fit

    def _fit(self, source: str, target: str, syntax: Syntax, may_omit: bool = False) -> Fit:
        return placeholders.fit(source, target, syntax, self._finder, may_omit)


def untranslated(result: Translated, *reasons: str) -> Translated:
    """It keeps any near match, and the quality that its draft had."""
    bare = left_alone(result.line, result.id, result.source, *reasons)
    return replace(bare, similarity=result.similarity, pair=result.pair, quality=result.quality)


def _line_edges(text: str) -> tuple[bool, bool]:
    return text.startswith("\n"), text.endswith("\n")
