"""The inline codes of XLIFF and TMX, as numbered tags in plain text: About <g:1>Gandalf</g:1>.

Numbers follow the source's order, so two documents with the same segment give the same text.
"""

import re
from collections import Counter
from typing import NamedTuple

from smtdb._formats import xml
from smtdb._formats.xml import Node
from smtdb._text.codes import split
from smtdb._text.syntaxes.coded import CODE, CODED, Coded

_ENDS = {"ept": "bpt", "ex": "bx", "ec": "sc", "em": "sm"}
_NAMES = ("startRef", "rid", "i", "id", "x", "mid")
_LINE_BREAK = re.compile(r"(?<![ \t\r\n])[ \t\r]*+\n[ \t\r\n]*+")


class _Key(NamedTuple):
    """What a code of the source and its twin in the target have in common."""

    tag: str
    name: str
    is_end: bool


class _Element(NamedTuple):
    first: Node
    last: Node  # Another, if the code is all that lies between two markers.


def _holds_text(node: Node) -> bool:
    return node.tag in ("g", "pc", "mrk", "hi") and not _is_kept(node) and bool(node.content)


def _is_kept(node: Node) -> bool:
    return node.attributes.get("mtype") == "protected" or node.attributes.get("translate") == "no"


class Codes:
    def __init__(self, source: Node) -> None:
        self._elements: dict[str, _Element] = {}  # By tag.
        self._numbers: dict[tuple[str, str, int], int] = {}
        self._least = max(map(int, re.findall(r"</?g:(\d{1,9})", source.text())), default=0) + 1
        self._ended = {_key(node)[:2] for tag in _ENDS for node in source.descendants(tag)}
        self.source = _spaced(source, self._coded(source, Counter(), is_source=True))

    @property
    def syntax(self) -> Coded:
        fixed = {
            tag.strip("</>")
            for tag, element in self._elements.items()
            if element.first.attributes.get("canReorder", "yes") != "yes"
        }
        return Coded(fixed) if fixed else CODED

    def target(self, node: Node) -> str:
        """The target's text, without any codes that the source lacks."""
        return _spaced(node, self._coded(node, Counter(), is_source=False))

    def as_xml(self, translation: str, document: str) -> str:
        """The translation as XML, with each code as the source has it in the document's text."""
        parts = []
        for item in split(CODE, translation):
            tag = item if isinstance(item, str) else item[0]
            if element := self._elements.get(tag):
                end = xml.inside if _holds_text(element.first) else xml.end_of
                parts.append(document[element.first.start : end(document, element.last)])
            elif element := self._elements.get(tag.replace("</", "<")):
                parts.append(document[element.last.closing : xml.end_of(document, element.last)])
            else:
                parts.append(xml.escaped(tag))
        return "".join(parts)

    def _coded(self, parent: Node, seen: Counter[_Key], is_source: bool) -> str:
        parts = []
        remaining = iter(parent.content)
        for node in remaining:
            if isinstance(node, str):
                parts.append(node)
                continue
            key = _key(node)
            seen[key] += 1
            name = (key.tag, key.name, seen[key])
            if is_source:
                self._numbers.setdefault(name, self._least + len(self._numbers))
            last = node
            if node.tag == "sm" and _is_kept(node):
                ends = (x for x in parent.children("em") if _key(x).name == key.name)
                last = next(ends, node)
                while last is not node and next(remaining, last) is not last:
                    pass
            is_open = _holds_text(node)
            inside = self._coded(node, seen, is_source) if is_open else ""
            # A target has a code more often than its source where a plural has more forms.
            number = self._numbers.get(name) or self._numbers.get((key.tag, key.name, 1))
            if number is None:
                parts.append(inside)
                continue
            is_lone = not is_open and (key[:2] not in self._ended or last is not node)
            tag = f"</g:{number}>" if key.is_end else f"<g:{number}>"
            tag = f"<g:{number}/>" if is_lone else tag
            if is_source:
                self._elements[tag] = _Element(node, last)
            parts.append(f"{tag}{inside}</g:{number}>" if is_open else tag)
        return "".join(parts)


def coded_pair(source: Node, target: Node) -> tuple[str, str]:
    if source.is_plain and target.is_plain:
        return source.text(), target.text()
    codes = Codes(source)
    return codes.source, codes.target(target)


def _key(node: Node) -> _Key:
    name = next((node.attributes[name] for name in _NAMES if name in node.attributes), "")
    return _Key(_ENDS.get(node.tag, node.tag), name, node.tag in _ENDS)


def _spaced(node: Node, text: str) -> str:
    """A line break is layout, unless the document says to keep it."""
    if "\n" not in text or node.inherited("space") == "preserve":
        return text
    return _LINE_BREAK.sub(" ", text.strip(" \t\r\n"))
