"""A YAML document as a tree that knows the place of every key and value.

An alias is a value without text. It is never expanded.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from smtdb._formats.lines import DEEPEST, Faults, is_encodable
from smtdb._formats.members import Member

_TAG = "tag:yaml.org,2002:"
_COLON = re.compile(r"\s*+:?")
_DASH = re.compile(r"(?:\s|\#[^\n]*+|[&!]\S*+)*+-", re.VERBOSE)
_ANCHOR = re.compile(r"(?:[ \t]*+[&!]\S*+)*+")


def parsed(text: str, faults: Faults) -> Member | None:
    """None if the file has no document."""
    try:
        return _YamlReader(text, faults).document()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        raise faults.fatal(line + 1, f"not valid YAML ({problem})", "Mend it.") from None


class _YamlReader:
    def __init__(self, text: str, faults: Faults) -> None:
        self._text = text
        self._faults = faults
        self._events: Iterator[Any] = yaml.parse(text, yaml.CSafeLoader)
        self._resolver = yaml.resolver.Resolver()
        self._anchors: set[str] = set()

    def document(self) -> Member | None:
        next(self._events)
        if isinstance(next(self._events), yaml.StreamEndEvent):
            return None
        first = next(self._events)
        start = first.start_mark.index
        root = self._member("", start, start, first, depth=0)
        next(self._events)
        if not isinstance(after := next(self._events), yaml.StreamEndEvent):
            raise self._refusal(after, "a second document", "Keep one in each file.")
        return root

    def _refusal(self, event: Any, problem: str, remedy: str) -> Exception:
        return self._faults.fatal(event.start_mark.line + 1, problem, remedy)

    def _past(self, pattern: re.Pattern[str], place: int) -> int:
        match = pattern.match(self._text, place)
        return match.end() if match else place

    def _member(self, key: str, start: int, value_start: int, event: Any, depth: int) -> Member:
        """The value begins after its colon or its dash, and after any anchor."""
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                remedy = "Define the anchor above it, as the source does."
                raise self._refusal(event, f"*{event.anchor} has no anchor", remedy)
            return Member(key, start, value_start, event.end_mark.index)
        self._anchors.add(event.anchor)
        value_start = self._past(_ANCHOR, value_start)
        if isinstance(event, yaml.ScalarEvent):
            written = self._text[value_start : event.end_mark.index].rstrip()
            return Member(key, start, value_start, value_start + len(written), self._string(event))
        if depth >= DEEPEST:
            raise self._refusal(event, f"nested more than {DEEPEST} deep", "Flatten it.")
        is_list = isinstance(event, yaml.SequenceStartEvent)
        members: dict[str, Member] = {}
        end = value_start
        while not isinstance(inner := next(self._events), yaml.CollectionEndEvent):
            if is_list:
                member = self._item(str(len(members)), end, inner, bool(event.flow_style), depth)
            else:
                member = self._entry(inner, depth)
            members.pop(member.key, None)  # Of a key that is given twice, the last counts.
            members[member.key] = member
            end = member.end
        if event.flow_style:
            end = inner.end_mark.index
        return Member(key, start, value_start, end, None, members, is_list)

    def _item(self, key: str, previous_end: int, event: Any, is_flow: bool, depth: int) -> Member:
        if is_flow:
            start = event.start_mark.index
            return self._member(key, start, start, event, depth + 1)
        after_dash = self._past(_DASH, previous_end)
        return self._member(key, after_dash - 1, after_dash, event, depth + 1)

    def _entry(self, key: Any, depth: int) -> Member:
        if not isinstance(key, yaml.ScalarEvent):
            raise self._refusal(key, "a key that is not a word", "Write it as key: text.")
        after_colon = self._past(_COLON, key.end_mark.index)
        value = next(self._events)
        return self._member(key.value, key.start_mark.index, after_colon, value, depth + 1)

    def _string(self, scalar: Any) -> str | None:
        """A number, a truth value or one of Ruby's symbols is no string."""
        tag = scalar.tag or self._resolver.resolve(yaml.ScalarNode, scalar.value, scalar.implicit)
        if tag == f"{_TAG}null":
            return ""
        written = self._text[scalar.start_mark.index : scalar.end_mark.index]
        is_symbol = re.fullmatch(r":\S+", written)
        if not is_encodable(scalar.value):
            raise self._refusal(scalar, "half of a surrogate pair", "Mend it.")
        return scalar.value if tag in (f"{_TAG}str", "!") and not is_symbol else None
