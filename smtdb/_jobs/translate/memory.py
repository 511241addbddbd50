"""The translation memory: the loaded pairs, and the translations that users have saved."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts, texts
from smtdb._corpus.stored import SAVED
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corrections.current import Remembered, SavedTranslations, corrections_of
from smtdb._corrections.parts import TextCutter, suiting
from smtdb._formats.pairs import MessageRow
from smtdb._jobs.translate.nearest import Nearest, Sources
from smtdb._jobs.translate.units import AskedForm, Unit
from smtdb._store.engine import Store
from smtdb._text import languages, plurals
from smtdb._text.paragraphs import Parts
from smtdb._text.syntaxes.coded import CODE
from smtdb._types import StoredPair


class Match(NamedTuple):
    pair: StoredPair  # With the text that suits the unit: its codes, and its plural form.
    context: str
    forms: int
    is_in_doubt: bool = False  # Other pairs disagree, or it is in another region's language.
    age: int = 0
    is_in_context: bool = False  # It is for the unit's context, or both have none.
    contexts: int = 1  # How many the loaded pairs have for its text.


class NearMatch(NamedTuple):
    similarity: float
    pair: StoredPair


class _Question(NamedTuple):
    place: int  # Of its unit.
    unit: Unit
    text: str
    plural: str


class Memory:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._language = languages.stored(store)[1]
        self._cutter = TextCutter(store)
        self._nearest = Nearest(store)
        self._ids_of_waiting: dict[str, Array] = {}  # By their source.
        store.run("memory/index", saved=SAVED)

    @property
    def _saved(self) -> SavedTranslations:
        return corrections_of(self._store).translations

    def cut(self, text: str) -> Parts | None:
        return self._cutter.cut_as_saved(text, self._saved)

    def exact(self, units: Sequence[Unit]) -> dict[int, Match]:
        """The exact matches, by the place of their unit."""
        found = self._loaded(units)
        for place, unit in enumerate(units if self._saved else ()):
            saved = self._saved_match(unit)
            if saved and (place not in found or _prevails(saved, found[place])):
                found[place] = saved
        return found

    def _saved_match(self, unit: Unit) -> Match | None:
        """The newest of what was saved for its text, for its parts, and for its plural."""
        saved = self._saved
        found: list[tuple[Remembered, StoredPair]] = []
        if assembled := self._cutter.assembled(unit.text, unit.context, saved):
            target, newest = assembled
            is_whole = newest in saved.of(unit.text)
            pair = (
                newest.pair if is_whole else newest.pair._replace(source=unit.text, target=target)
            )
            found.append((newest, pair))
        elif other := suiting(saved.of(unit.text), unit.context, plural=""):
            found.append((other, other.pair))
        form = unit.form
        if form and (whole := suiting(saved.of(form.singular), unit.context, form.plural)):
            found.append((whole, whole.pair))
        if not found:
            return None
        newest, pair = max(found, key=lambda one: one[0].time)
        message = MessageRow(pair.source, pair.target, *newest.translation[2:])
        match = _match(unit, pair, message, self._language)
        if form and not match.forms and form.of <= 2:  # Each form has a source of its own.
            match = match._replace(forms=form.of)
        return match._replace(age=newest.age, is_in_context=match.context == unit.context)

    def near(self, units: list[Unit], tokeniser: Tokeniser, least: float) -> dict[int, NearMatch]:
        saved = self._saved
        waiting = [one for one in saved if not one.line]
        queries = tokeniser.encode([unit.text for unit in units], "source").ids
        more = self._sources(waiting, tokeniser)
        nearest = self._nearest.find(queries, least, more, saved.outdated_lines)
        best = {place: neighbour for place, neighbour in enumerate(nearest) if neighbour}
        pairs = self._nearest.pairs
        stored = {place: one.line for place, one in best.items() if one.line <= pairs}
        matches = self._matches([(units[place], line) for place, line in stored.items()])
        found = {place: match.pair for place, match in zip(stored, matches, strict=True)}
        for place in best.keys() - stored.keys():
            found[place] = waiting[best[place].line - pairs - 1].pair
        # A pair that a saved translation has overruled is not shown.
        doubted = [place for place, pair in found.items() if saved.of(pair.source)]
        asked = [units[place]._replace(text=found[place].source) for place in doubted]
        for number, match in self.exact(asked).items():
            found[doubted[number]] = match.pair
        return {place: NearMatch(best[place].similarity, pair) for place, pair in found.items()}

    def _sources(self, waiting: list[Remembered], tokeniser: Tokeniser) -> Sources:
        known = self._ids_of_waiting
        sources = [one.translation.source for one in waiting]
        if new := [source for source in sources if source not in known]:
            ids = tokeniser.encode(new, "source").ids
            known.update(zip(new, np.split(ids.values, ids.start[1:-1]), strict=True))
        rows = list(map(known.__getitem__, sources))
        lengths = np.fromiter(map(len, rows), np.int64)
        words = Ragged(starts(lengths), np.concatenate([np.zeros(0, np.int32), *rows]))
        lines = self._nearest.pairs + 1 + np.arange(len(rows), dtype=np.int32)
        return Sources.of(lines, words, self._nearest.vocabulary)

    def _loaded(self, units: Sequence[Unit]) -> dict[int, Match]:
        """A plural form is sought by itself and with its whole message, which wins."""
        asked = [_Question(place, unit, unit.text, "") for place, unit in enumerate(units)]
        for place, unit in enumerate(units):
            if unit.form:
                asked.append(_Question(place, unit, unit.form.singular, unit.form.plural))
        hits = self._hits(asked) if asked else []
        matches = self._matches([(asked[hit.number].unit, hit.line) for hit in hits])
        return {
            asked[hit.number].place: match._replace(
                is_in_doubt=hit.is_in_doubt,
                age=hit.age,
                is_in_context=hit.is_in_context,
                contexts=hit.contexts,
            )
            for hit, match in zip(hits, matches, strict=True)
            if match.pair.target.strip()
        }

    def _hits(self, asked: list[_Question]) -> list[Any]:
        """A row for each question that has an answer."""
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
            return sorted(self._store.named_rows("memory/exact"))

    def _matches(self, wanted: list[tuple[Unit, int]]) -> list[Match]:
        """Each line, as it would serve that unit."""
        if not wanted:
            return []
        with self._store.given("batch_line", line=np.array([line for _, line in wanted])):
            rows = self._store.rows("memory/pairs")
        width = len(StoredPair._fields)
        stored = {row[0]: (StoredPair(*row[:width]), MessageRow(*row[width:])) for row in rows}
        return [_match(unit, *stored[line], self._language) for unit, line in wanted]


def _prevails(saved: Match, loaded: Match) -> bool:
    """The one that suits the unit's context does, or else the newer.

    A translation that was saved without a context suits any, unless its text has several.
    """
    suits = saved.is_in_context or (not saved.context and loaded.contexts == 1)
    return (suits, saved.age) >= (loaded.is_in_context, loaded.age)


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
