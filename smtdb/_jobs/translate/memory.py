"""The loaded pairs, as a translation memory."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smtdb._arrays import texts
from smtdb._corpus.inbox import key_of
from smtdb._corpus.stored import SAVED
from smtdb._formats.pairs import MessageRow
from smtdb._jobs.translate.nearest import Nearest
from smtdb._jobs.translate.units import AskedForm, Unit
from smtdb._store.engine import Store
from smtdb._text import languages, plurals
from smtdb._text.syntaxes.coded import CODE
from smtdb._types import StoredPair


class Match(NamedTuple):
    pair: StoredPair  # With the text that suits the unit: its codes, and its plural form.
    context: str
    forms: int
    is_in_doubt: bool = False  # Other pairs disagree, or it is in another region's language.


class _Question(NamedTuple):
    place: int  # Of its unit.
    unit: Unit
    text: str
    plural: str


class Memory:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._language = languages.stored(store)[1]
        self.nearest = Nearest(store)
        store.run("memory/index")

    def exact(self, units: Sequence[Unit], newer: Mapping[str, StoredPair]) -> dict[int, Match]:
        """The exact matches, by the place of their unit.

        The `newer` pairs have no context and no plural forms.
        """
        found = self._loaded(units)
        if not newer:
            return found
        for place, unit in enumerate(units):
            if place in found and _is_special(found[place], unit):
                continue
            if pair := newer.get(key_of(unit.text)):
                found[place] = Match(pair, context="", forms=0)
        return found

    def _loaded(self, units: Sequence[Unit]) -> dict[int, Match]:
        """A plural form is sought by itself and with its whole message, which wins."""
        asked = [_Question(place, unit, unit.text, "") for place, unit in enumerate(units)]
        for place, unit in enumerate(units):
            if unit.form:
                asked.append(_Question(place, unit, unit.form.singular, unit.form.plural))
        hits = self._hits(asked) if asked else []
        matches = self.matches([(asked[number].unit, line) for number, line, _ in hits])
        return {
            asked[number].place: match._replace(is_in_doubt=is_in_doubt)
            for (number, _, is_in_doubt), match in zip(hits, matches, strict=True)
            if match.pair.target.strip()
        }

    def _hits(self, asked: list[_Question]) -> list[tuple[int, int, bool]]:
        """The number of each question that has an answer, its line, and whether it is in doubt."""
        with self._store.given(
            "batch_query",
            number=np.arange(len(asked)),
            text=texts([question.text for question in asked]),
            plural=texts([question.plural for question in asked]),
            context=texts([question.unit.context for question in asked]),
            id=texts([question.unit.id for question in asked]),
        ):
            if not self._store.value("memory/hits"):
                return []
            return sorted(self._store.rows("memory/exact", saved=SAVED))

    def matches(self, wanted: list[tuple[Unit, int]]) -> list[Match]:
        """Each line, as it would serve that unit."""
        if not wanted:
            return []
        with self._store.given("batch_line", line=np.array([line for _, line in wanted])):
            rows = self._store.rows("memory/pairs")
        width = len(StoredPair._fields)
        stored = {row[0]: (StoredPair(*row[:width]), MessageRow(*row[width:])) for row in rows}
        return [_match(unit, *stored[line], self._language) for unit, line in wanted]


def _is_special(match: Match, unit: Unit) -> bool:
    """Whether it is for this unit's plural form or context, which a newer pair cannot be."""
    has_forms = bool(unit.form and match.forms)
    return has_forms or (bool(unit.context) and match.context == unit.context)


def _suits(exact: str, unit: Unit, plain: StoredPair) -> bool:
    """Whether to use a message with its codes, rather than as the models see it."""
    same_words = (unit.text.split(), plain.source.split())
    return bool(CODE.search(unit.text)) or exact.split() in same_words


def _place_of(form: AskedForm, message: MessageRow, language: str | None) -> int:
    """Forms that have no rule of gettext's are those of the language's categories."""
    if form.number is None:
        return form.place
    if rule := plurals.chooser(message.rule or ""):
        return rule(form.number)
    place = plurals.place_of(form.number, language, len(message.forms or ()))
    return form.place if place is None else place


def _match(unit: Unit, pair: StoredPair, message: MessageRow, language: str | None) -> Match:
    forms = message.forms or []
    if message.source is not None and _suits(message.source, unit, pair):
        pair = pair._replace(source=message.source, target=message.target)
    if unit.form and forms:
        place = _place_of(unit.form, message, language)
        pair = pair._replace(target=forms[min(place, len(forms) - 1)])
    return Match(pair, message.context or "", len(forms))
