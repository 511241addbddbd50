"""Set some values in a JSON document, and leave its other bytes alone."""

import json
from collections.abc import Iterator
from typing import Any

from smtdb._formats.members import Member, margin, opens_line, reindented
from smtdb._formats.segment import Edit, space_before


def merged_into(old: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """The same change, to a value in Python."""
    new = dict(old)
    for key, value in changes.items():
        are_objects = isinstance(value, dict) and isinstance(old.get(key), dict)
        new[key] = merged_into(old[key], value) if are_objects else value
    return new


def nested(path: tuple[str, ...], value: Any) -> Any:
    return {path[0]: nested(path[1:], value)} if path else value


class Changer:
    """A new key takes its place in the order of the alphabet, and has the layout of the rest."""

    def __init__(self, text: str, root: Member) -> None:
        self._text = text
        first = next(iter((root.members or {}).values()))
        self._colon = text[first.start : first.value_start].rpartition('"')[2]
        self._step = margin(text, first.start) if "\n" in text[: first.start] else None

    def edits(self, parent: Member, changes: dict[str, Any]) -> Iterator[Edit]:
        members = parent.members
        if not members:
            yield Edit(parent.value_start, parent.end, self._dumped(changes, parent))
            return
        for key, value in sorted(changes.items()):
            member = members.get(key)
            if member and isinstance(value, dict):
                yield from self.edits(member, value)
            elif member and value != member.text:
                yield Edit(member.value_start, member.end, self._dumped(value, member))
            elif not member:
                yield self._addition(members, key, value)

    def _addition(self, members: dict[str, Member], key: str, value: Any) -> Edit:
        following = next((member for name, member in members.items() if name > key), None)
        neighbour = following or next(reversed(members.values()))
        added = self._dumped(key, neighbour) + self._colon + self._dumped(value, neighbour)
        comma = "," + space_before(self._text, neighbour.start)
        if following:
            return Edit(following.start, following.start, added + comma)
        return Edit(neighbour.end, neighbour.end, comma + added)

    def _dumped(self, value: Any, beside: Member) -> str:
        text = json.dumps(
            value,
            ensure_ascii=False,
            indent=self._step,
            separators=(",", self._colon),
            sort_keys=True,
        )
        is_indented = opens_line(self._text, beside.start)
        return reindented(text, "", margin(self._text, beside.start) if is_indented else "")
