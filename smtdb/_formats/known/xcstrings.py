"""Xcode's string catalogues, which have every language in one file.

A language's localization of a key is a tree, whose leaves are units: one for each device, plural
form and substitution.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

from smtdb._errors import SmtError
from smtdb._formats import documents, json_tree
from smtdb._formats.base import Document, Pairs
from smtdb._formats.json_changes import Changer, merged_into, nested
from smtdb._formats.lines import LineCounter
from smtdb._formats.members import Keys, Member
from smtdb._formats.segment import Edit, Filling, Form, Plural, Segment, State, edited
from smtdb._report import listed, log
from smtdb._text import languages, plurals
from smtdb._text.codes import has_words
from smtdb._text.languages import Closeness
from smtdb._text.syntaxes.directives import apple_syntax

_UNIT = "stringUnit"
_PLURAL = ("variations", "plural")

Json = dict[str, Any]


class _StringUnit(NamedTuple):
    value: str
    state: str


class _Leaf(NamedTuple):
    """A segment's layout."""

    key: str
    path: Keys  # Within a localization: to what has its unit, or its plural forms.


Units = dict[Keys, _StringUnit]


class StringCatalogue(Pairs, Document):
    sides = ("source", "target")
    is_always_bilingual = True
    is_bilingual = True
    has_keys = True
    has_places = False
    costs = {'"': 250}

    @cached_property
    def _text(self) -> str:
        return self.file.text or documents.whole_text(self)

    @cached_property
    def _root(self) -> Member:
        return json_tree.parsed(self._text, self.faults)

    @cached_property
    def _strings(self) -> dict[str, Member]:
        strings = self._root.at(("strings",))
        if strings is None or strings.members is None or not self._first_language:
            raise self.faults.fatal(1, "no sourceLanguage or no strings", "Save it with Xcode.")
        return strings.members

    @cached_property
    def _first_language(self) -> str:
        return _text_at(self._root, "sourceLanguage")

    @cached_property
    def _names(self) -> tuple[str, str | None]:
        """What the file calls the source language and the target language."""
        localizations = (entry.at(("localizations",)) for entry in self._strings.values())
        found = (name for one in localizations if one for name in one.members or ())
        names = list(dict.fromkeys([self._first_language, *found]))
        tags = list(map(languages.declared, names))
        flags = [flag and (languages.language(flag) or flag) for flag in self.wanted.flags]
        source, target = flags if any(flags) else self.wanted.languages
        # Another region's translations can be loaded, but a draft goes under its own.
        least = Closeness.SAME if self.wanted.fills else Closeness.OTHER_REGION
        source_name = names[languages.closest(source, tags) or 0]
        place = languages.closest(target, tags, least)
        if place is not None and names[place] != source_name:
            return source_name, names[place]
        if target:
            return source_name, target if self.wanted.fills else None
        others = [name for name in names if name != source_name]
        if len(others) != 1:
            raise SmtError(
                f"{self.faults.name} has {listed(names, 8)}.\nName the database's two languages, "
                f"as in: smtdb load DB --languages {names[0]},{(*others, 'fr')[0]}"
            )
        return source_name, others[0]

    def segments(self) -> Iterator[Segment]:
        source_name, target_name = self._names
        if target_name is None:
            log.warning(f"{self.faults.name} has nothing in that language")
            return
        lines = LineCounter(self._text)
        tags = languages.declared(source_name), languages.declared(target_name)
        for key, entry in self._strings.items():
            translated = entry.at(("localizations", target_name))
            line = lines.at((translated or entry).start)
            is_kept = self._written_at(entry, "shouldTranslate") == "false"
            is_unused = self.wanted.fills and _text_at(entry, "extractionState") == "stale"
            sources = self._units(key, source_name)
            if source_name != self._first_language:
                sources = {path: x for path, x in sources.items() if x.state == "translated"}
            for segment in _segments(key, sources, self._units(key, target_name), tags[1]):
                state = State.LOCKED if is_kept or is_unused else segment.state
                yield segment._replace(line=line, languages=tags, state=state)

    def _written_at(self, parent: Member, *path: str) -> str | None:
        member = parent.at(path)
        return self._text[member.value_start : member.end] if member else None

    def _units(self, key: str, name: str) -> Units:
        """A key is its own text in the file's first language, unless that has another."""
        localization = self._strings[key].at(("localizations", name))
        units = dict(_units_in(localization, ())) if localization else {}
        if not units and name == self._first_language:
            return {(): _StringUnit(key, "translated")}
        return units

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        _, target_name = self._names
        by_key = defaultdict[str, list[Filling]](list)
        for filling in fillings:
            by_key[filling.segment.layout.key].append(filling)
        changer = Changer(self._text, self._root)
        for key, some in by_key.items():
            changes = self._skeleton(key, some)
            for filling in some:
                changes = merged_into(changes, _units_of(filling))
            yield from changer.edits(self._strings[key], {"localizations": {target_name: changes}})

    def _skeleton(self, key: str, fillings: list[Filling]) -> Json:
        """A new localization must have all the source's devices and substitutions."""
        source_name, target_name = self._names
        assert target_name is not None
        source = self._written_at(self._strings[key], "localizations", source_name)
        if source is None or self._units(key, target_name):
            return {}
        plural_paths = {x.segment.layout.path + _PLURAL for x in fillings if x.segment.plural}
        return dict(_as_new(json.loads(source), (), plural_paths))

    def merged(self, segments: list[Segment], existing: Self, theirs: list[Segment]) -> str:
        """It gains the keys that it lacks. A translation whose source has changed is for review."""
        source_name, _ = self._names
        _, target_name = existing._names
        assert target_name is not None
        changes: Json = {}
        for key, entry in self._strings.items():
            if key not in existing._strings:
                changes[key] = json.loads(self._text[entry.value_start : entry.end])
                continue
            new = {path: unit.value for path, unit in self._units(key, source_name).items()}
            old = {path: unit.value for path, unit in existing._units(key, source_name).items()}
            if new != old:
                changed: Json = {}
                for path, value in new.items():
                    unit = {"state": "translated", "value": value}
                    changed = merged_into(changed, nested((source_name, *path, _UNIT), unit))
                for path in existing._units(key, target_name):
                    state = nested((target_name, *path, _UNIT, "state"), "needs_review")
                    changed = merged_into(changed, state)
                changes[key] = {"localizations": changed}
        changer = Changer(existing._text, existing._root)
        edits = changer.edits(existing._root, {"strings": changes}) if changes else ()
        return edited(existing._text, edits)


def _text_at(parent: Member, *path: str) -> str:
    member = parent.at(path)
    return (member.text or "") if member else ""


def _units_in(member: Member, path: Keys) -> Iterator[tuple[Keys, _StringUnit]]:
    for key, inner in (member.members or {}).items():
        if key == _UNIT:
            yield path, _StringUnit(_text_at(inner, "value"), _text_at(inner, "state"))
        elif key == "stringSet":  # Phrases for Siri, which are not translated one for one.
            yield (*path, key), _StringUnit("", "translated")
        else:
            yield from _units_in(inner, (*path, key))


def _units_of(filling: Filling) -> Json:
    """A plural form that a person wrote keeps its state."""
    state = "needs_review" if filling.review else "translated"
    segment = filling.segment
    units: Json = {}
    for path, old, text in zip(
        _paths_of(segment), segment.translations, filling.texts, strict=True
    ):
        if not old:
            units = merged_into(units, nested((*path, _UNIT), {"state": state, "value": text}))
    return units


def _as_new(value: Any, path: Keys, emptied: set[Keys]) -> Any:
    if path in emptied:
        return {}
    if not isinstance(value, dict):
        return "new" if path[-2:] == (_UNIT, "state") else value
    return {key: _as_new(inner, (*path, key), emptied) for key, inner in value.items()}


def _paths_of(segment: Segment) -> list[Keys]:
    path: Keys = segment.layout.path
    if segment.plural is None:
        return [path]
    return [(*path, *_PLURAL, form.name) for form in segment.plural.forms]


def _segments(key: str, sources: Units, targets: Units, language: str | None) -> Iterator[Segment]:
    found = [one for one in _untranslated(key, sources, language) if has_words(one.text)]
    expected = {path for segment in found for path in _paths_of(segment)} | sources.keys()
    # A translator may vary by plural or device where the source does not, or the reverse.
    has_own_shape = bool(targets) and not any(path in expected for path in targets)
    originals = {unit.value for unit in sources.values()}

    def translation(path: Keys) -> str:
        unit = targets.get(path)
        if unit is None and path[-3:] == (*_PLURAL, "many") and _is_for_millions(language):
            unit = targets.get((*path[:-1], "other"))
        if unit is None or (unit.state == "new" and unit.value in originals):
            return ""
        return unit.value

    for segment in found:
        paths = _paths_of(segment)
        is_draft = any(targets[path].state != "translated" for path in paths if path in targets)
        state = State.DRAFT if is_draft else State.FINAL
        segment = segment.with_translations(map(translation, paths))
        yield segment._replace(state=State.LOCKED if has_own_shape else state)


def _is_for_millions(language: str | None) -> bool:
    return plurals.is_for_round_numbers(plurals.categories(language).get("many", ()))


def _untranslated(key: str, sources: Units, language: str | None) -> Iterator[Segment]:
    """A form for zero is a text by itself, in a language whose plurals have none."""
    categories = plurals.categories(language)
    forms = tuple(Form(name, numbers) for name, numbers in categories.items())
    for path, unit in sources.items():
        is_form = path[-3:-1] == _PLURAL and forms and (*path[:-1], "other") in sources
        plural = None
        text = unit.value
        if is_form and path[-1] == "other":
            plural = Plural(unit.value, forms)
            text = sources.get((*path[:-1], "one"), unit).value
            path = path[:-3]
        elif is_form and (path[-1] != "zero" or "zero" in categories):
            continue
        yield Segment(
            line=0,
            text=text,
            id=key,
            key=json.dumps([key, *path, bool(plural)]),
            plural=plural,
            syntax=apple_syntax(unit.value),
            layout=_Leaf(key, path),
        )
