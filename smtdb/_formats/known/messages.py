"""JSON files of messages: i18next's, FormatJS's, Flutter's, Chrome's and their like."""

import json
import re
from collections.abc import Iterator
from functools import cached_property

from smtdb._formats import json_tree
from smtdb._formats.members import Keys, Member
from smtdb._formats.resources.base import MessageTree, PluralGroup
from smtdb._formats.resources.document import MessageFile
from smtdb._formats.segment import Edit, Form, Plural, Segment, space_before
from smtdb._text import languages, plurals
from smtdb._text.codes import MalformedError, Syntax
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
_LOCALE = "@@locale"  # The member in which Flutter's files name their language.


class Messages(MessageFile):
    costs = {'"': 700}
    falls_back_to_other = False
    has_zero_case = True

    def parsed(self) -> Member:
        return json_tree.parsed(self.file.text, self.faults)

    @property
    def language(self) -> str | None:
        locale = self.root.at((_LOCALE,))
        return languages.declared(locale.text or "") if locale else None

    def id_of(self, path: Keys) -> str:
        return ".".join(key for key in path if key not in _MESSAGES and not key.isdecimal())

    def with_messages(self, parent: Member, path: Keys) -> dict[str, Member]:
        members = _without_metadata(parent)
        if not path or not self._is_one_message(members):
            return members
        if "description" in members and "defaultMessage" not in members:
            self.left_alone["message description"] += 1
        return {key: member for key, member in members.items() if key not in _NOTES}

    def is_whole(self, member: Member) -> bool:
        return member.is_list or self._is_one_message(_without_metadata(member))

    @cached_property
    def _is_chrome(self) -> bool:
        """Elsewhere, a description beside a message is as likely to be shown to users."""
        top = self.root.members or {}
        return all("message" in (member.members or ()) for member in top.values())

    def _is_one_message(self, members: dict[str, Member]) -> bool:
        rest = members.keys() - _NOTES
        if rest == {"message"}:
            return self._is_chrome
        is_plural = "other" in rest and rest <= set(plurals.CATEGORIES)
        return is_plural or (len(rest) == 1 and rest <= _MESSAGES)

    @cached_property
    def _icu(self) -> Syntax | None:
        if self.root.at((_LOCALE,)) or self.faults.name.endswith(".arb"):
            return icu.FLUTTER
        return icu.ICU if _ICU_ARGUMENT.search(self.file.text) else None

    def syntax_of(self, text: str, member: Member) -> Syntax:
        try:
            return self._icu if self._icu and self._icu.parts(text) else web.WEB
        except MalformedError:
            return web.WEB

    def plural_groups(self, parent: Member, texts: dict[str, str]) -> Iterator[PluralGroup]:
        for key in texts:
            if other := _OTHER.fullmatch(key):
                yield from self._with_endings(other[1], texts)
            elif key.endswith("_plural") and key.removesuffix("_plural") in texts:
                yield from self._by_number(key.removesuffix("_plural"), texts)

    def _with_endings(self, stem: str, texts: dict[str, str]) -> Iterator[PluralGroup]:
        """The plural whose keys are like key_one and key_other, if there is one."""
        is_ordinal = stem.endswith("ordinal_")
        if f"{stem}one" not in texts and not (stem and "{{count}}" in texts[f"{stem}other"]):
            return
        for keys, plural in self.by_category(stem, texts, is_ordinal):
            if is_ordinal:
                forms = (form._replace(syntax=web.Ordinal(form.numbers)) for form in plural.forms)
                plural = plural._replace(forms=tuple(forms))
            yield PluralGroup(keys, plural)

    def _by_number(self, stem: str, texts: dict[str, str]) -> Iterator[PluralGroup]:
        """A plural of i18next's version 3: key and key_plural, or key_0, key_1 and so on."""
        # That version has no forms for fractions alone, nor for millions.
        every = plurals.categories(self.wanted.languages[1]).values()
        common = [
            numbers for numbers in every if numbers and not plurals.is_for_round_numbers(numbers)
        ]
        keys = (stem, f"{stem}_plural")
        names = keys if len(common) == 2 else [f"{stem}_{k}" for k in range(len(common))]
        if common:
            yield PluralGroup(keys, Plural(texts[keys[1]], tuple(map(Form, names, common))))

    @cached_property
    def _is_ascii(self) -> bool:
        return self.file.text.isascii() and "\\u" in self.file.text

    def _dumped(self, text: str) -> str:
        return json.dumps(text, ensure_ascii=self._is_ascii)

    def literal(self, text: str, member: Member, segment: Segment) -> str:
        return self._dumped(text)

    def head_like(self, member: Member, key: str) -> str:
        colon = self.file.text[member.start : member.value_start].rpartition('"')[2]
        return self._dumped(key) + colon

    def separator(self, parent: Member) -> str:
        return ","

    def joint(self, parent: Member, member: Member) -> str:
        return "," + space_before(self.file.text, member.start)

    def first_members(self, parent: Member, copies: list[str], indent: str) -> None:
        return None

    def other_shape(self, member: Member, path: Keys, source: MessageTree) -> None:
        line = self.file.text.count("\n", 0, member.start) + 1
        problem = f"{'.'.join(path) or 'the file'} has another shape in {source.faults.name}"
        raise self.faults.fatal(line, problem, "Update it, or write to another name.")

    def renaming(self) -> Iterator[Edit]:
        locale = self.root.at((_LOCALE,))
        target = self.wanted.languages[1]
        if locale and target and not languages.closeness(self.language, target):
            yield Edit(locale.value_start, locale.end, self._dumped(target.replace("-", "_")))


def _without_metadata(parent: Member) -> dict[str, Member]:
    members = (parent.members or {}).items()
    return {key: member for key, member in members if not key.startswith(("@", "$schema"))}
