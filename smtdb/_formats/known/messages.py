"""JSON files of messages: i18next's, FormatJS's, Flutter's, Chrome's and their like."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Self

from smtdb._errors import SmtError
from smtdb._formats import json_tree
from smtdb._formats.base import Document
from smtdb._formats.json_tree import Member
from smtdb._formats.lines import LineCounter
from smtdb._formats.segment import Edit, Filling, Form, Plural, Segment, edited, space_before
from smtdb._text import languages, plurals
from smtdb._text.codes import MalformedError, Syntax, has_words
from smtdb._text.syntaxes import icu, web

# An object with one of these, and otherwise only notes, describes one message.
_MESSAGES = frozenset(("message", "defaultMessage", "translation", "string"))
_NOTES = frozenset(
    "description placeholders id context comment developer_comment hash meaning".split()
)
_OTHER = re.compile(r"(|.*[_.])other", re.DOTALL)
_ICU_ARGUMENT = re.compile(
    r"(?<!\{)\{\s*[\w.]+\s*,\s*(?:plural|select|selectordinal|number|date|time)\b"
)
_LOCALE = "@@locale"


class _JsonLayout(NamedTuple):
    path: tuple[str, ...]  # Of the object that it is in.
    keys: tuple[str, ...]  # Those of its members there.


class _Group(NamedTuple):
    """The members that make up one plural message."""

    keys: tuple[str, ...]  # The first is its singular's.
    plural: Plural


class Messages(Document):
    has_keys = True
    costs = {'"': 700}

    @cached_property
    def _root(self) -> Member:
        return json_tree.parsed(self.file.text, self.faults)

    @cached_property
    def _locale(self) -> Member | None:
        """The member in which Flutter's files name their language."""
        return (self._root.members or {}).get(_LOCALE)

    @cached_property
    def _language(self) -> str | None:
        return languages.declared(self._locale.text or "") if self._locale else None

    def segments(self) -> Iterator[Segment]:
        self._lines = LineCounter(self.file.text)
        top = self._root.members or {}
        self._icu = None
        if _LOCALE in top or self.faults.name.endswith(".arb"):
            self._icu = icu.FLUTTER
        elif _ICU_ARGUMENT.search(self.file.text):
            self._icu = icu.ICU
        # Elsewhere, a description beside a message is as likely to be shown to users.
        self._is_chrome = all("message" in (member.members or ()) for member in top.values())
        return self._segments(self._root, ())

    def _segments(self, parent: Member, path: tuple[str, ...]) -> Iterator[Segment]:
        members = {
            key: member
            for key, member in (parent.members or {}).items()
            if not key.startswith(("@", "$schema"))
        }
        if path and self._is_one_message(members):
            if "description" in members and "defaultMessage" not in members:
                self.left_alone["message description"] += 1
            members = {key: member for key, member in members.items() if key not in _NOTES}
        texts = {key: member.text for key, member in members.items() if member.text}
        groups = {group.keys[0]: group for group in self._plurals(texts)}
        grouped = {key for keys, _ in groups.values() for key in keys}
        for key, member in members.items():
            if member.members is not None:
                yield from self._segments(member, (*path, key))
            elif key in groups:
                keys, plural = groups[key]
                singular = self._segment(member, texts[key], _JsonLayout(path, keys))
                yield singular._replace(plural=plural)
            elif key not in grouped and has_words(texts.get(key, "")):
                yield self._segment(member, texts[key], _JsonLayout(path, (key,)))

    def _is_one_message(self, members: dict[str, Member]) -> bool:
        rest = members.keys() - _NOTES
        if rest == {"message"}:
            return self._is_chrome
        is_plural = "other" in rest and rest <= set(plurals.CATEGORIES)
        return is_plural or (len(rest) == 1 and rest <= _MESSAGES)

    def _segment(self, member: Member, text: str, layout: _JsonLayout) -> Segment:
        path = (*layout.path, member.key)
        return Segment(
            line=self._lines.at(member.value_start),
            text=text,
            id=".".join(key for key in path if key not in _MESSAGES and not key.isdecimal()),
            key=json.dumps(path),
            languages=(self._language, None),
            syntax=self._syntax_of(text),
            layout=layout,
        )

    def _syntax_of(self, text: str) -> Syntax:
        try:
            return self._icu if self._icu and self._icu.parts(text) else web.WEB
        except MalformedError:
            return web.WEB

    def _plurals(self, texts: dict[str, str]) -> Iterator[_Group]:
        for key in texts:
            if other := _OTHER.fullmatch(key):
                yield from self._by_category(other[1], texts)
            elif key.endswith("_plural") and key.removesuffix("_plural") in texts:
                yield from self._by_number(key.removesuffix("_plural"), texts)

    def _by_category(self, stem: str, texts: dict[str, str]) -> Iterator[_Group]:
        """The plural whose keys are like key_one and key_other, if there is one."""
        is_ordinal = stem.endswith("ordinal_")
        categories = plurals.categories(self.wanted.languages[1], is_ordinal)
        other = texts[f"{stem}other"]
        is_plural = f"{stem}one" in texts or (stem and "{{count}}" in other)
        if not categories or not is_plural:
            return
        # i18next takes key_zero for 0 even in a language that has no such form.
        names = [*plurals.CATEGORIES[1:], *categories.keys() & {"zero"}]
        forms = (
            Form(stem + name, numbers, syntax=web.Ordinal(numbers) if is_ordinal else None)
            for name, numbers in categories.items()
        )
        keys = tuple(stem + name for name in names if stem + name in texts)
        yield _Group(keys, Plural(other, tuple(forms)))

    def _by_number(self, stem: str, texts: dict[str, str]) -> Iterator[_Group]:
        """A plural of i18next's version 3: key and key_plural, or key_0, key_1 and so on."""
        # That version has no forms for fractions alone, nor for millions.
        every = plurals.categories(self.wanted.languages[1]).values()
        common = [numbers for numbers in every if numbers and numbers[0] < 1000]
        keys = (stem, f"{stem}_plural")
        names = keys if len(common) == 2 else [f"{stem}_{k}" for k in range(len(common))]
        if common:
            yield _Group(keys, Plural(texts[keys[1]], tuple(map(Form, names, common))))

    def _members_at(self, path: tuple[str, ...]) -> dict[str, Member]:
        members = self._root.members or {}
        for key in path:
            if key not in members:
                return {}
            members = members[key].members or {}
        return members

    def answers(self, source: list[Segment]) -> list[Segment]:
        lines = LineCounter(self.file.text)
        found = []
        for segment in source:
            path, keys = segment.layout
            members = self._members_at(path)
            wanted = _keys_of_translation(segment)
            texts = [(members[key].text or "") if key in members else "" for key in wanted]
            sources = _sources(segment)
            copies = [key for key in keys if key in members and members[key].text in sources]
            if present := list(members.keys() & {*wanted, *copies}):
                present.sort(key=lambda key: members[key].start)
                line = lines.at(members[present[0]].value_start)
                answer = segment._replace(line=line, layout=_JsonLayout(path, tuple(present)))
                found.append(answer.with_translations(texts))
        return found

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        for segment, texts, *_ in fillings:
            siblings = self._members_at(segment.layout.path)
            first, *others = sorted((siblings[key] for key in segment.layout.keys), key=_start)
            forms = dict(zip(_keys_of_translation(segment), texts, strict=True))
            if forms == {member.key: member.text for member in (first, *others)}:
                continue
            if segment.plural is None:
                yield Edit(first.value_start, first.end, self._dumped(texts[0]))
                continue
            colon = self.file.text[first.start : first.value_start].rpartition('"')[2]
            written = (
                self._dumped(key) + colon + self._dumped(text) for key, text in forms.items()
            )
            yield Edit(first.start, first.end, self._comma(first).join(written))
            for member in others:
                yield Edit(self.file.text.rindex(",", 0, member.start), member.end, "")
        locale = self._locale
        language = self.wanted.languages[1]
        if locale and language and not languages.closeness(self._language, language):
            yield Edit(locale.value_start, locale.end, self._dumped(language.replace("-", "_")))

    def _comma(self, member: Member) -> str:
        return "," + space_before(self.file.text, member.start)

    @cached_property
    def _is_ascii(self) -> bool:
        return self.file.text.isascii() and "\\u" in self.file.text

    def _dumped(self, text: str) -> str:
        return json.dumps(text, ensure_ascii=self._is_ascii)

    def merged(self, segments: list[Segment], existing: Self, theirs: list[Segment]) -> str:
        """A member that it lacks comes after the one that it follows here."""
        named = existing._language
        if all(languages.conflict((named, None), (tag, None)) for tag in self.wanted.languages):
            raise SmtError(f"{existing.faults.name} is in {named}. Give another name.")
        answered = {segment.key for segment in theirs}
        covered: set[tuple[str, ...]] = set()  # Members that it translates, perhaps by other keys.
        for segment in segments:
            if segment.key in answered:
                covered.update((*segment.layout.path, key) for key in segment.layout.keys)
        edits = self._additions(self._root, existing._root, existing, (), covered)
        return edited(existing.file.text, edits)

    def _additions(
        self,
        source: Member,
        other: Member,
        existing: Self,
        path: tuple[str, ...],
        covered: set[tuple[str, ...]],
    ) -> Iterator[Edit]:
        """The edits that give `other`, in the existing file, the members of `source` it lacks."""
        opening = self.file.text[source.value_start]
        other_opening = existing.file.text[other.value_start]
        is_either_nested = opening in "{[" or other_opening in "{["
        is_null = other_opening == "n"
        if opening != other_opening and is_either_nested and not is_null:
            line = existing.file.text.count("\n", 0, other.start) + 1
            problem = f"{'.'.join(path) or 'the file'} has another shape in {self.faults.name}"
            raise existing.faults.fatal(line, problem, "Update it, or write to another name.")
        if source.members is None:
            return
        if not other.members:
            whole = self.file.text[source.value_start : source.end]
            yield Edit(other.value_start, other.end, whole)
            return
        first = next(iter(other.members.values()))
        previous = None
        for key, member in source.members.items():
            if key in other.members:
                previous = other.members[key]
                yield from self._additions(member, previous, existing, (*path, key), covered)
            elif (*path, key) not in covered:
                whole = self.file.text[member.start : member.end]
                if previous:
                    yield Edit(previous.end, previous.end, existing._comma(previous) + whole)
                else:
                    yield Edit(first.start, first.start, whole + existing._comma(first))


def _start(member: Member) -> int:
    return member.start


def _sources(segment: Segment) -> tuple[str, ...]:
    return (segment.text, segment.plural.text) if segment.plural else (segment.text,)


def _keys_of_translation(segment: Segment) -> list[str]:
    if segment.plural is None:
        return list(segment.layout.keys)
    return [form.name for form in segment.plural.forms]
