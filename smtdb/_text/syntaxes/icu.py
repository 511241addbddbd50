"""ICU's MessageFormat: {name}, {n, number} and {n, plural, one {# file} other {# files}}."""

import re
from typing import NamedTuple

from smtdb._text import plurals
from smtdb._text.codes import Code, MalformedError, Part, Role, Syntax, joined_texts, text_of

_NAME = r"[^\s{},'#]{1,100}+"
CHOICE = re.compile(
    rf"\{{\s*+(?P<name>{_NAME})\s*+,\s*+(?P<kind>plural|selectordinal|select)\s*+,"
    r"(?:\s*+offset:\s*+(?P<offset>\d{1,9}))?"
)
ARGUMENT = re.compile(
    rf"\{{\s*+(?P<name>{_NAME})\s*+(?:,\s*+(?P<kind>\w++)\s*+(?:,[^{{}}]*+)?)?\}}"
)
_SELECTOR = re.compile(r"(?P<space>\s*+)(?P<selector>[^\s{}]++)(?P<brace>\s*+\{)")
_END = re.compile(r"\s*+\}")
_QUOTED = re.compile(r"'[{}#](?:[^']|'')*+'")
_TEXT = re.compile(r"[^{}#']++|.", re.DOTALL)
_FLUTTER_ALIASES = {"=0": "zero", "=1": "one", "=2": "two"}
_DEEPEST = 20


class _Branch(NamedTuple):
    space: str
    selector: str
    brace: str
    nodes: "list[_Node]"


class _Branching(NamedTuple):
    opening: re.Match[str]
    branches: list[_Branch]
    closing: str


_Node = str | Code | _Branching


class _IcuParser:
    def __init__(self, message: str, has_quoting: bool) -> None:
        self._message = message
        self._has_quoting = has_quoting
        self._at = 0

    def whole(self) -> list[_Node]:
        nodes = self._nodes(depth=0, counts=False)
        if self._at < len(self._message):
            raise MalformedError("a } closes nothing")
        return nodes

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._message, self._at):
            self._at = match.end()
        return match

    def _nodes(self, depth: int, counts: bool) -> list[_Node]:
        """Parse up to the } that ends the nodes. If the message `counts` here, # is its number."""
        nodes: list[_Node] = []
        while (sign := self._message[self._at : self._at + 1]) not in ("", "}"):
            if sign == "{":
                nodes.append(self._argument(depth, counts))
            elif sign == "'" and self._has_quoting:
                nodes.append(self._apostrophe(counts))
            elif text := self._take(_TEXT):
                nodes.append(Code("#") if text[0] == "#" and counts else text[0])
        return nodes

    def _apostrophe(self, counts: bool) -> Part:
        following = self._message[self._at + 1 : self._at + 2]
        if following in ("{", "}") or (following == "#" and counts):
            if quoted := self._take(_QUOTED):
                return Code(quoted[0])
            raise MalformedError("a quotation does not end")
        self._at += 2 if following == "'" else 1
        return "'"

    def _argument(self, depth: int, counts: bool) -> _Node:
        opening = self._take(CHOICE)
        if opening is None:
            if argument := self._take(ARGUMENT):
                return Code(argument[0], name=argument["name"])
            raise MalformedError("a { opens no argument")
        if depth > _DEEPEST:
            raise MalformedError("choices are nested too deeply")
        branches = []
        while selector := self._take(_SELECTOR):
            nodes = self._nodes(depth + 1, counts or opening["kind"] != "select")
            branches.append(_Branch(**selector.groupdict(), nodes=nodes))
            self._at += 1
        closing = self._take(_END)
        if closing is None or all(branch.selector != "other" for branch in branches):
            raise MalformedError("a choice does not end, or lacks its other")
        return _Branching(opening, branches, closing[0])


class Icu(Syntax):
    """Runtimes differ on whether an apostrophe quotes. Where that is not known, or it does not,
    one that comes before a brace is written as ’, which they all print."""

    def __init__(self, has_quoting: bool, is_flutter: bool = False) -> None:
        self._has_quoting = has_quoting
        self._is_flutter = is_flutter
        self.trusts_stored_text = has_quoting

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        nodes = _IcuParser(message, self._has_quoting).whole()
        if language and plurals.categories(language):
            nodes = self._for_language(nodes, language)
        return joined_texts(_flattened(nodes))

    def written(self, parts: list[Part], source: str) -> str:
        texts = list(map(text_of, parts))
        for place, part in enumerate(parts):
            if isinstance(part, str):
                following = "".join(texts[place + 1 : place + 2])[:1] or " "
                texts[place] = self._escaped(part, following)
        return "".join(texts)

    def _escaped(self, text: str, following: str) -> str:
        if self._has_quoting:
            return re.sub(r"'(?=[{}#<>|'])|(?<=')'(?=.)", "''", text + following)[:-1]
        return re.sub(r"'(?=[{}#<])", "’", text + following)[:-1]

    def requoted(self, stored: str, source: str) -> str:
        try:
            return self.written(LIKELY.parts(stored), source)
        except MalformedError:
            return stored

    def _for_language(self, nodes: list[_Node], language: str) -> list[_Node]:
        changed: list[_Node] = []
        for node in nodes:
            if isinstance(node, _Branching):
                branches = [
                    branch._replace(nodes=self._for_language(branch.nodes, language))
                    for branch in node.branches
                ]
                node = node._replace(branches=branches)
                if node.opening["kind"] != "select":
                    node = node._replace(branches=self._branches(node, language))
            changed.append(node)
        return changed

    def _branches(self, choice: _Branching, language: str) -> list[_Branch]:
        """The exact cases, and then one for each of the language's categories."""
        is_ordinal = choice.opening["kind"] == "selectordinal"
        categories = plurals.categories(language, is_ordinal)
        given = {branch.selector: branch for branch in choice.branches}
        exact = {name: branch for name, branch in given.items() if name.startswith("=")}
        offset = int(choice.opening["offset"] or 0)
        other = given["other"]
        by_category = []
        for name, numbers in categories.items():
            branch = other if is_ordinal else given.get(name, other)
            needs_number = not plurals.is_rare(numbers) and _codes(branch) < _codes(other)
            branch = other if needs_number else branch
            alias = next((case for case in exact if _FLUTTER_ALIASES.get(case) == name), None)
            if self._is_flutter and alias:  # Flutter reads =1 as one, for 21 as well.
                if plurals.is_rare(numbers):
                    continue
                del exact[alias]
            is_covered = numbers and all(f"={n + offset}" in exact for n in numbers)
            if name not in given and is_covered:
                continue
            if is_ordinal:
                parts = joined_texts(_flattened(branch.nodes))
                parts = plurals.with_ordinals(parts, choice.opening["name"], numbers, language)
                branch = branch._replace(nodes=[*parts])
            by_category.append(branch._replace(selector=name))
        branches = [*exact.values(), *by_category]
        first = branches[0]._replace(space=choice.branches[0].space)
        return [first, *(branch._replace(space=other.space) for branch in branches[1:])]


def _codes(branch: _Branch) -> set[str]:
    return {node.text for node in branch.nodes if isinstance(node, Code)}


def _flattened(nodes: list[_Node]) -> list[Part]:
    parts: list[Part] = []
    for node in nodes:
        if not isinstance(node, _Branching):
            parts.append(node)
            continue
        parts.append(Code(node.opening[0], Role.FRAME, node.opening["name"]))
        for branch in node.branches:
            parts.append(Code(branch.space + branch.selector + branch.brace, Role.FRAME))
            parts += _flattened(branch.nodes)
            parts.append(Code("}", Role.FRAME))
        parts.append(Code(node.closing, Role.FRAME))
    return parts


ICU = Icu(has_quoting=True)
LIKELY = Icu(has_quoting=False)
FLUTTER = Icu(has_quoting=False, is_flutter=True)
