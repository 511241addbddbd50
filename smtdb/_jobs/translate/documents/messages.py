"""JSON message files: i18next's, Chrome's, Flutter's and their like. Only the strings change."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from smtdb._corpus.lines import is_encodable
from smtdb._corpus.readers.markup import DEEPEST
from smtdb._jobs.translate import plurals
from smtdb._jobs.translate.documents.base import Document, has_words
from smtdb._jobs.translate.units import Form, Unit
from smtdb._types import Translated

_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*+")(\s*:\s*)?|[{}\[\]]')
_MESSAGES = ("message", "defaultMessage", "translation", "string")
# An object with a message and nothing but these describes one message.
_NOTES = {
    "description",
    "placeholders",
    "id",
    "context",
    "comment",
    "developer_comment",
    "hash",
    "meaning",
}
_PLURAL = re.compile(rf"(|.*[_.])({'|'.join(plurals.CATEGORIES)})")


class _String(NamedTuple):
    path: tuple[str, ...]  # An item of a list has an empty key.
    parent: int
    text: str
    line: int
    key_start: int
    start: int
    end: int


class Messages(Document):
    def read(self) -> None:
        try:
            json.loads(self.text)
        except (ValueError, RecursionError) as error:
            problem = f"not valid JSON ({getattr(error, 'msg', 'too deep or too long')})"
            raise self.faults.fatal(getattr(error, "lineno", 1), problem, "Mend it.") from None
        self._keys: dict[int, set[str]] = {}  # Of each object, by where it starts.
        self._places: list[tuple[int, int, str, str]] = []  # With the text before and after.
        strings = list(self._strings())
        by_key = {(one.parent, one.path[-1]): one for one in strings if one.path}
        self._locales = [one for one in strings if one.path == ("@@locale",)]
        for one in strings:
            is_note = any(key.startswith(("@", "$schema")) for key in one.path)
            if is_note or not has_words(one.text):
                continue
            stem = _PLURAL.fullmatch(one.path[-1] if one.path else "")
            singular, plural = (
                stem and by_key.get((one.parent, stem[1] + x)) for x in ("one", "other")
            )
            id = ".".join(key for key in one.path if key and key not in _MESSAGES)
            unit, self_place = Unit(one.line, one.text, id), (one.start, one.end, "", "")
            if stem and singular and plural:
                for name in plurals.categories(self.languages[1]) if one is plural else ():
                    if (one.parent, stem[1] + name) not in by_key:
                        self._add_form(
                            one, stem[1] + name, self._form(unit, name, singular, plural)
                        )
                unit = (
                    self._form(unit, stem[2], singular, plural)
                    if one in (singular, plural)
                    else unit
                )
            self.units.append(unit)
            self._places.append(self_place)

    def _form(self, unit: Unit, name: str, singular: _String, plural: _String) -> Unit:
        every = plurals.categories(self.languages[1])
        if name not in every:
            return unit
        form = Form(
            singular.text,
            plural.text,
            list(every).index(name),
            len(every),
            next(iter(every[name]), None),
        )
        is_singular = name == "one" and plurals.takes_singular(
            singular.text, plural.text, every[name]
        )
        return unit._replace(text=singular.text if is_singular else plural.text, form=form)

    def _add_form(self, other: _String, key: str, unit: Unit) -> None:
        before = self.text[max(0, other.key_start - 200) : other.key_start]
        colon = self.text[other.key_start : other.start].rpartition('"')[2]
        name = json.dumps(key, ensure_ascii=False) + colon
        self._places.append(
            (other.key_start, other.key_start, name, "," + before[len(before.rstrip()) :])
        )
        self.units.append(unit._replace(id=unit.id.removesuffix(other.path[-1]) + key))

    def _strings(self) -> Iterator[_String]:
        """But for those that describe a message."""
        found, opened, key, key_start, line, done = [], [(-1, "")], "", 0, 1, 0
        holders: dict[int, tuple[int, ...]] = {}
        for token in _TOKEN.finditer(self.text):
            line, done = line + self.text.count("\n", done, token.start()), token.start()
            if token[2]:
                key, key_start = json.loads(token[1]), token.start()
                self._keys.setdefault(opened[-1][0], set()).add(key)
            elif token[1]:
                if not is_encodable(text := json.loads(token[1])):
                    raise self.faults.fatal(line, "half of a surrogate pair", "Mend it.")
                path = (*(name for _, name in opened[2:]), key)
                found.append(_String(path, opened[-1][0], text, line, key_start, *token.span()))
                holders[token.start()], key = tuple(start for start, _ in opened[1:]), ""
            else:
                opened, key = (
                    [*opened, (token.start(), key)] if token[0] in "{[" else opened[:-1],
                    "",
                )
                if len(opened) > DEEPEST:
                    raise self.faults.fatal(line, f"nested more than {DEEPEST} deep", "Flatten it.")
        for one in found:
            steps = list(zip(holders[one.start], one.path, strict=False))[1:]
            if not any(name in _NOTES and self._is_message(start) for start, name in steps):
                yield one

    def _is_message(self, start: int) -> bool:
        rest = self._keys[start] - _NOTES
        return (
            len(rest) == 1
            and rest <= {*_MESSAGES}
            or "other" in rest
            and rest <= {*plurals.CATEGORIES}
        )

    def written(self, results: list[Translated]) -> str:
        is_ascii = self.text.isascii() and "\\u" in self.text
        changes = [
            (start, end, before + json.dumps(result.target, ensure_ascii=is_ascii) + after)
            for (start, end, before, after), result in zip(self._places, results, strict=True)
        ]
        if language := self.languages[1]:
            changes += [
                (x.start, x.end, json.dumps(language.replace("-", "_"))) for x in self._locales
            ]
        return self.changed(changes)
