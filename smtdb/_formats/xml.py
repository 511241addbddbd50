"""XML elements that know their places in the text, so that a change leaves other bytes alone."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from xml.sax.saxutils import escape

from smtdb._text.spans import Finder, Kind

ELEMENT_SIZE = 50  # Where memory is bounded, an element counts as this many characters.
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TAG = re.compile(r"""<(?:"[^"]*+"|'[^']*+'|[^'">])*+>""")
_ENCODING = re.compile(r"""(?i)\A(\s*<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8)[-\w]+""")
_ATTRIBUTE = re.compile(r"""\s(?P<name>[^\s=]+)\s*=\s*(?P<value>"[^"]*"|'[^']*')""")
_CODES = {"bpt", "ept", "it", "ut", "bx", "ex", "sc", "ec"}  # The source document's markup.
_GAP = "\0"  # It stands for a code that may separate two words. XML itself cannot hold it.
_BECOMES_A_SPACE = re.compile(
    r"""  (?<=[^\s\0'’(\[])\0++(?=\w)  # Gaps between two words.
        | (?<!\s)\s*+\n\s*+            # A line break and the space around it.
        | \ \0++\                      # Gaps that have a space on each side already.
    """,
    re.VERBOSE,
)


@dataclass(slots=True)
class Node:
    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Node | None"
    start: int = 0  # Of its start tag.
    closing: int = 0  # Where its end tag starts; or if it has none, where it ends.
    end: int = 0  # Known for the root of a tree alone. See `end_of`.
    content: list["Node | str"] = field(default_factory=list)

    @property
    def is_plain(self) -> bool:
        """Is it one line of text, without elements?"""
        return all(isinstance(item, str) and "\n" not in item for item in self.content)

    def elements(self) -> list["Node"]:
        return [item for item in self.content if isinstance(item, Node)]

    def joined_content(self) -> Iterator["Node | str"]:
        """Its content, without the cuts that a parser makes in a text."""
        for is_text, group in groupby(self.content, lambda item: isinstance(item, str)):
            items = list(group)
            yield from ["".join(map(str, items))] if is_text else items

    def children(self, *tags: str) -> list["Node"]:
        return [item for item in self.content if isinstance(item, Node) and item.tag in tags]

    def descendants(self, tag: str) -> Iterator["Node"]:
        """The outermost elements inside this one that have the tag."""
        for item in self.content:
            if isinstance(item, str):
                continue
            if item.tag == tag:
                yield item
            else:
                yield from item.descendants(tag)

    def ancestor(self, tag: str) -> "Node | None":
        parent = self.parent
        return parent if parent is None or parent.tag == tag else parent.ancestor(tag)

    def inherited(self, *names: str) -> str:
        """The first of these attributes that this element has, or else that its ancestors have."""
        for name in names:
            if value := self.attributes.get(name):
                return value
        return self.parent.inherited(*names) if self.parent else ""

    def text(self) -> str:
        return "".join(item if isinstance(item, str) else item.text() for item in self.content)

    def size(self) -> int:
        size = ELEMENT_SIZE + sum(map(len, self.attributes.values()))
        for item in self.content:
            size += len(item) if isinstance(item, str) else item.size()
        return size

    def sentence(self) -> str:
        """Its text without formatting codes. A lone code separates words, or is a placeholder."""
        text = _BECOMES_A_SPACE.sub(" ", self._with_gaps())
        return text.replace(_GAP, "").strip()

    def _with_gaps(self) -> str:
        if self.tag in _CODES:
            return ""
        if self.tag in ("ph", "x"):
            return self._placeholder() or _GAP
        if self.tag == "cp":  # A control character.
            return _GAP
        parts = (item if isinstance(item, str) else item._with_gaps() for item in self.content)
        return "".join(parts)

    def _placeholder(self) -> str | None:
        """The text that a lone code stands for, if that is a placeholder such as %s."""
        text = self.text()
        for name in ("equiv-text", "equiv", "disp"):
            text = text or self.attributes.get(name, "")
        text = text.strip()
        kinds = [span.kind for span in Finder().spans(text) if span.text == text]
        is_placeholder = kinds == [Kind.PLACEHOLDER] and not text.startswith("<")
        return text if is_placeholder else None


def inside(text: str, node: Node) -> int:
    """Where the node's start tag ends."""
    tag = _TAG.match(text, node.start)
    assert tag is not None
    return tag.end()


def is_empty_tag(text: str, node: Node) -> bool:
    return text[inside(text, node) - 2] == "/"


def end_of(text: str, node: Node) -> int:
    if is_empty_tag(text, node):
        return inside(text, node)
    return text.index(">", node.closing) + 1


def whole(text: str, node: Node) -> str:
    """The element as it is written, with its tags."""
    return text[node.start : end_of(text, node)]


def opening_tag(text: str, node: Node) -> str:
    """The start tag as it is written, except that <a/> becomes <a>."""
    tag = text[node.start : inside(text, node)]
    return tag.removesuffix(">").removesuffix("/") + ">"


def written_name(text: str, node: Node) -> str:
    """The element's name with its namespace's prefix."""
    return re.split(r"[\s/>]", opening_tag(text, node))[0].removeprefix("<")


def with_attributes(tag: str, values: dict[str, str]) -> str:
    """A start tag with these values. Its other attributes stay as they were written."""
    for name, value in values.items():
        quoted = '"' + escaped(value).replace('"', "&quot;") + '"'
        old = next((found for found in _ATTRIBUTE.finditer(tag) if found["name"] == name), None)
        if old:
            tag = tag[: old.start("value")] + quoted + tag[old.end("value") :]
        else:
            end = len(tag.removesuffix(">").removesuffix("/").rstrip())
            tag = f"{tag[:end]} {name}={quoted}{tag[end:]}"
    return tag


def escaped(text: str) -> str:
    return escape(_FORBIDDEN.sub(" ", text), {"\r": "&#13;"})


def declaring_utf8(text: str) -> str:
    return _ENCODING.sub(r"\1UTF-8", text)
