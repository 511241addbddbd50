"""The inline codes of XLIFF and TMX, as numbered tags in plain text: About <g:1>Gandalf</g:1>.

Numbers follow the source's order, so two documents with the same segment give the same text.
"""

import re
from collections import Counter

from smtdb._corpus.pairs import Message, Row
from smtdb._corpus.readers.markup import Node

CODE = re.compile(r"(</?g:\d+/?>)")
_ENDS = {"ept": "bpt", "ex": "bx", "ec": "sc", "em": "sm"}
_NAMES = ("startRef", "rid", "i", "id", "x", "mid")


def holds_text(node: Node) -> bool:
    is_kept = (
        node.attributes.get("mtype") == "protected" or node.attributes.get("translate") == "no"
    )
    return node.tag in ("g", "pc", "mrk", "hi") and not is_kept and bool(node.content)


class Codes:
    def __init__(self, source: Node) -> None:
        self.nodes: dict[str, Node] = {}  # By tag.
        self._numbers: dict[tuple[str, str, int], int] = {}
        self._least = max(map(int, re.findall(r"</?g:(\d{1,9})", source.text())), default=0) + 1
        self._ended = {_key(node)[:2] for tag in _ENDS for node in source.descendants(tag)}
        self.source = _spaced(source, self._coded(source, Counter(), True))

    def target(self, node: Node) -> str:
        """Without any codes that the source lacks."""
        return _spaced(node, self._coded(node, Counter(), False))

    def _coded(self, parent: Node, seen: Counter[tuple[str, str, bool]], is_source: bool) -> str:
        text = ""
        for node in parent.content:
            if isinstance(node, str):
                text += node
                continue
            seen[key := _key(node)] += 1
            name = (*key[:2], seen[key])
            if is_source:
                self._numbers.setdefault(name, self._least + len(self._numbers))
            number, is_open = self._numbers.get(name), holds_text(node)
            inside = self._coded(node, seen, is_source) if is_open else ""
            is_lone = not is_open and key[:2] not in self._ended
            tag = f"<{'/' * key[2]}g:{number}{'/' * is_lone}>"
            if is_source:
                self.nodes[tag] = node
            text += inside if number is None else tag + inside + f"</g:{number}>" * is_open
        return text


def with_codes(row: Row, source: Node | None, target: Node | None) -> Row:
    if (
        not source
        or not target
        or source.content == [row.source]
        and target.content == [row.target]
    ):
        return row
    codes = Codes(source)
    return row.exactly(Message(codes.source, codes.target(target)))


def _key(node: Node) -> tuple[str, str, bool]:
    name = next((node.attributes[name] for name in _NAMES if name in node.attributes), "")
    return _ENDS.get(node.tag, node.tag), name, node.tag in _ENDS


def _spaced(node: Node, text: str) -> str:
    """A line break is layout, unless the document says to keep it."""
    is_kept = node.inherited("space") == "preserve" or "\n" not in text
    return (
        text
        if is_kept
        else re.sub(r"(?<![ \t\r\n])[ \t\r]*+\n[ \t\r\n]*+", " ", text.strip(" \t\r\n"))
    )
