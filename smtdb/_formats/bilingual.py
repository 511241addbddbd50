"""The pairs of a file that has two fixed sides, such as a catalogue.

Only those that are finished and in the right languages are given, the right way round. A message
with a plural gives two pairs.
"""

import pickle
import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace

from smtdb._errors import SmtError
from smtdb._formats.base import Pairs
from smtdb._formats.segment import Plural, Segment, State
from smtdb._formats.sides import Sides, fixed_sides
from smtdb._formats.wanted import Wanted
from smtdb._report import counted, log
from smtdb._text import languages
from smtdb._text.codes import Syntax
from smtdb._text.languages import Pair

_BREAK = re.compile("[\n\t\r\a\b\f\v]")
_ONE = 1
_A_FEW = 3  # The number whose form stands for the plural.


def finished_pairs(format: Pairs) -> Iterator[Segment]:
    """The file's pairs.

    This sets the format's `languages`: of several in one file, the first that fits decides.
    """
    choice = _Chooser(format)
    unfinished = 0
    foreign = 0
    held = 0
    # Another region's pairs wait here, in case those of the region that is wanted come later.
    with tempfile.TemporaryFile(dir=format.wanted.temp_dir) as waiting:
        has_wanted_region = False
        for segment in format.segments():
            if not segment.text:
                is_blanked = format.faults.is_lenient and not segment.key
                if is_blanked:
                    yield segment
                continue
            pairs = _pairs_of(segment, format.wanted)
            if not pairs:
                if segment.state != State.LOCKED:
                    unfinished += 1
                continue
            sides = choice.of(segment.languages)
            if sides is None:
                foreign += 1
                continue
            if sides.is_turned:
                pairs = [_turned(pair) for pair in pairs]
            if languages.is_other_region(sides.languages[1], format.wanted.languages[1]):
                pickle.dump((sides, [pair._replace(layout=None) for pair in pairs]), waiting)
                held += 1
                continue
            if not has_wanted_region:
                _adopt(format, sides)
                has_wanted_region = True
            yield from pairs

        if has_wanted_region:
            foreign += held
        else:
            waiting.seek(0)
            for _ in range(held):
                sides, pairs = pickle.load(waiting)
                _adopt(format, sides)
                yield from pairs
    choice.require_one()
    if unfinished and not languages.conflict(format.languages, format.wanted.languages):
        log.info(f"{format.faults.name}: left out {unfinished:,} unfinished or untranslated")
    if foreign:
        left_out = counted(foreign, "segment")
        log.warning(f"{format.faults.name}: left out {left_out} in other languages")


def _adopt(format: Pairs, sides: Sides) -> None:
    format.languages = sides.languages
    format.is_turned = sides.is_turned
    format.assumed = sides.assumed


class _Chooser:
    """Which of a file's pairs of languages are taken, and which way round."""

    def __init__(self, format: Pairs) -> None:
        self._format = format
        self._known: dict[Pair, Sides | None] = {}
        self._first: Sides | None = None
        self._refusal: SmtError | None = None

    def of(self, named: Pair) -> Sides | None:
        """How to read segments that name these languages, or None if they are left out."""
        if named not in self._known:
            self._known[named] = self._decided(named)
        return self._known[named]

    def _decided(self, named: Pair) -> Sides | None:
        format = self._format
        assert format.sides is not None
        wanted = format.wanted
        if self._first and not any(wanted.languages):
            wanted = replace(wanted, languages=self._first.languages)
        guess = format.guessed_source
        if languages.base(named[1]) == guess:  # A translation into English is not from English.
            guess = None
        try:
            sides = fixed_sides(format.faults.name, format.sides, named, wanted, guess)
        except SmtError as refusal:
            self._refusal = self._refusal or refusal
            return None
        if self._first and languages.conflict(sides.languages, self._first.languages):
            return None
        self._first = self._first or sides
        return sides

    def require_one(self) -> None:
        if self._refusal and not self._first:
            raise self._refusal


def _pairs_of(segment: Segment, wanted: Wanted) -> list[Segment]:
    """A plural gives the forms for one and for a few."""
    if segment.state == State.LOCKED:
        return []
    pairs = [segment]
    if plural := segment.plural:
        one = _form_for(_ONE, plural)
        few = _form_for(_A_FEW, plural)
        pairs = [segment._replace(translation=one)]
        if plural.text:
            rest = plural._replace(text="") if one.strip() else plural
            pairs.append(segment._replace(text=plural.text, translation=few, plural=rest))
        if wanted.every_translation:
            given = {pair.translation for pair in pairs}
            others = (text for text in dict.fromkeys(segment.translations) if text not in given)
            pairs += [pairs[-1]._replace(translation=text) for text in others]
    if segment.state != State.FINAL and not wanted.every_translation:
        pairs = [_without_translation(pair) for pair in pairs]
    # A plural that has some of its forms is in use, and its empty ones are mistakes.
    is_in_use = wanted.every_translation and segment.plural and any(segment.translations)
    keeps_empty = wanted.keeps_all or is_in_use
    pairs = list(map(_with_plain, pairs))
    return [
        pair for pair in pairs if pair.plain and pair.plain[0] and (pair.plain[1] or keeps_empty)
    ]


def source_of_form(segment: Segment, form: int) -> str:
    """The source that one of a plural's forms is paired with."""
    assert segment.plural
    is_singular = _ONE in segment.plural.forms[form].numbers
    return segment.text if is_singular else segment.plural.text or segment.text


def _form_for(number: int, plural: Plural) -> str:
    return next((form.translation for form in plural.forms if number in form.numbers), "")


def _without_translation(pair: Segment) -> Segment:
    return pair._replace(translation="", plain=pair.plain and (pair.plain[0], ""))


def _with_plain(pair: Segment) -> Segment:
    if pair.plain:
        return pair
    texts = [pair.text, pair.translation]
    source, target = map(pair.syntax.unescaped, texts) if pair.syntax else texts
    syntax = pair.syntax or Syntax()
    first, second = (_BREAK.sub(" ", syntax.plain(text).strip()) for text in (source, target))
    return pair._replace(text=source, translation=target, plain=(first, second))


def _turned(pair: Segment) -> Segment:
    assert pair.plain is not None
    plain = pair.plain[1], pair.plain[0]
    return pair._replace(text=pair.translation, translation=pair.text, plain=plain, plural=None)
