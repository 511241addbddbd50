"""A paragraph of Word's as a row of pieces: texts with their styles, and things that stay whole."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from smtdb._formats import xml
from smtdb._formats.xml import Node
from smtdb._text.codes import Role

_WRAPPERS = (
    "hyperlink",
    "ins",
    "moveto",
    "smarttag",
    "customxml",
    "sdt",
    "sdtcontent",
    "dir",
    "bdo",
)
_DROPPED = ("ppr", "rpr", "prooferr", "lastrenderedpagebreak", "softhyphen")
_BREAKS = ("tab", "ptab", "br", "cr", "footnoteref", "endnoteref", "instrtext")
_CLINGING = ("footnotereference", "endnotereference", "commentreference", "del", "movefrom")
_RANGE = re.compile(r"(bookmark|commentrange|perm|movefromrange|movetorange)(start|end)")
# These do not change how a text looks. The language is no longer right.
_UNSEEN = re.compile(r"""<\w+:(?:lang|noProof)\b[^<>]*/>|<\w+:rFonts\s+\w+:hint="\w+"\s*/>""")
_EMPTY = re.compile(r"<(\w+:rPr)\s*(?:/>|>\s*</\1>)")

Xml = tuple[str | range, ...]  # A range has places in the document's text.


class StyledText(NamedTuple):
    text: str
    style: str  # The properties of its run, as XML.


class Thing(NamedTuple):
    xml: Xml
    role: Role = Role.WORD
    pair: str = ""
    clings: bool = False
    is_unseen: bool = False  # It takes no room in the line.
    of_field: str = ""  # begin, separate or end; or the field's instruction.


RunPiece = StyledText | Thing


class PieceReader:
    def __init__(self, text: str, offset: int, prefix: str) -> None:
        """`text` is that of one part, which begins at `offset` in the document's."""
        self._text = text
        self._offset = offset
        self._prefix = prefix

    def of_paragraph(self, paragraph: Node) -> list[RunPiece]:
        """A field is one thing, since Word makes its text anew. That of a link is translated."""
        found: list[RunPiece] = []
        begun: list[int] = []  # The places of the fields that have not ended.
        for child in paragraph.elements():
            for piece in self._pieces(child):
                found.append(piece)
                stage = _stage_of(piece)
                if stage == "begin":
                    begun.append(len(found) - 1)
                elif stage == "end" and begun:
                    first = begun.pop()
                    found[first:] = self._field(found[first:])
        return [_as_frame(piece) if _stage_of(piece) else piece for piece in found]

    def _field(self, pieces: list[RunPiece]) -> list[RunPiece]:
        stages = list(map(_stage_of, pieces))
        if "separate" not in stages or not "".join(stages[1:]).lstrip().startswith("HYPERLINK"):
            return [Thing(self._joined(pieces))]
        shown = stages.index("separate") + 1
        opening = self._joined(pieces[:shown])
        return [
            Thing(opening, Role.OPEN, pair="field"),
            *pieces[shown:-1],
            Thing(self._joined(pieces[-1:]), Role.CLOSE, pair="field"),
        ]

    def _joined(self, pieces: list[RunPiece]) -> Xml:
        each = (x.xml if isinstance(x, Thing) else (run_of(x, self._prefix),) for x in pieces)
        return tuple(chain.from_iterable(each))

    def _range(self, start: int, end: int) -> range:
        return range(self._offset + start, self._offset + end)

    def _whole(self, node: Node) -> range:
        return self._range(node.start, xml.end_of(self._text, node))

    def _pieces(self, node: Node) -> Iterator[RunPiece]:
        inside = [child for child in node.elements() if not child.tag.endswith("pr")]
        if node.tag in _DROPPED:
            return
        if node.tag == "r":
            yield from self._of_run(node)
        elif node.tag in _WRAPPERS and inside:
            pair = str(node.start)
            yield Thing((self._range(node.start, inside[0].start),), Role.OPEN, pair)
            for child in inside:
                yield from self._pieces(child)
            end = self._range(xml.end_of(self._text, inside[-1]), xml.end_of(self._text, node))
            yield Thing((end,), Role.CLOSE, pair)
        elif mark := _RANGE.fullmatch(node.tag):
            role = Role.OPEN if mark[2] == "start" else Role.CLOSE
            pair = mark[1] + node.attributes.get("id", "")
            yield Thing((self._whole(node),), role, pair, is_unseen=True)
        else:
            yield Thing((self._whole(node),), clings=node.tag in _CLINGING)

    def _of_run(self, run: Node) -> Iterator[RunPiece]:
        properties = "".join(xml.whole(self._text, child) for child in run.children("rpr"))
        style = _EMPTY.sub("", _UNSEEN.sub("", properties))
        for child in run.elements():
            if child.tag == "t":
                yield StyledText(child.text(), style)
            elif child.tag == "nobreakhyphen":
                yield StyledText("\u2011", style)
            elif child.tag not in _DROPPED:
                stage = child.attributes.get("fldCharType", "")
                yield Thing(
                    (f"<{self._prefix}r>{properties}", self._whole(child), f"</{self._prefix}r>"),
                    Role.FRAME if child.tag in _BREAKS else Role.WORD,
                    clings=child.tag in _CLINGING,
                    is_unseen=any(child.descendants("anchor")),
                    of_field=child.text() if child.tag == "instrtext" else stage,
                )


def _stage_of(piece: RunPiece) -> str:
    return piece.of_field if isinstance(piece, Thing) else ""


def _as_frame(piece: RunPiece) -> RunPiece:
    """A field that goes on in another paragraph, as a table of contents does, stays in place."""
    return piece._replace(role=Role.FRAME) if isinstance(piece, Thing) else piece


def run_of(words: StyledText, prefix: str) -> str:
    text = f'<{prefix}t xml:space="preserve">{xml.escaped(words.text)}</{prefix}t>'
    return f"<{prefix}r>{words.style}{text}</{prefix}r>"
