"""XML as a stream of small trees that know their places in the text, so that a change can leave
every other byte alone. No entity is ever expanded, and nothing is fetched."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from xml.parsers import expat
from xml.sax.saxutils import escape

from smtdb._errors import SmtError
from smtdb._formats.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._formats.streams import INVALID
from smtdb._report import log
from smtdb._text.spans import Finder, Kind

DEEPEST = 100
_MARK = "\ufdef"  # A noncharacter, which XML can carry in place of INVALID.
_PIECE = 1 << 16
_MOST_MARKUP = 5 * LONGEST_LINE  # In one tag, or in one tree, where an element counts as 50.
# XML forbids these, but tools write them.
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    r"|&#(?:x0{0,4}(?:[0-8bcefBCEF]|1[0-9a-fA-F])|0{0,4}(?:[0-8]|1[124-9]|2\d|3[01]));"
)
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TAG = re.compile(r"""<(?:"[^"]*+"|'[^']*+'|[^'">])*+>""")
_ENCODING = re.compile(r"""(?i)\A(\s*<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8)[-\w]+""")
_CODES = {"bpt", "ept", "it", "ut", "bx", "ex", "sc", "ec"}  # The source document's markup.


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

    def children(self, *tags: str) -> list["Node"]:
        return [item for item in self.content if isinstance(item, Node) and item.tag in tags]

    def descendants(self, tag: str) -> Iterator["Node"]:
        for item in self.content:
            if isinstance(item, Node):
                yield from [item] if item.tag == tag else item.descendants(tag)

    def inherited(self, *names: str) -> str:
        own = next((self.attributes[name] for name in names if name in self.attributes), "")
        return own or (self.parent.inherited(*names) if self.parent else "")

    def text(self) -> str:
        return "".join(item if isinstance(item, str) else item.text() for item in self.content)

    def size(self) -> int:
        own = 50 + sum(map(len, self.attributes.values()))
        return own + sum(len(x) if isinstance(x, str) else x.size() for x in self.content)

    def sentence(self) -> str:
        """Without formatting codes. A lone one parts words, unless it is a placeholder."""
        text = re.sub(r"(?<=[^\s\0'’(\[])\0++(?=\w)|(?<!\s)\s*+\n\s*+| \0++ ", " ", self._inline())
        return text.replace("\0", "").strip()

    def _inline(self) -> str:
        if self.tag in _CODES:
            return ""
        if self.tag in ("ph", "x"):
            named = (self.attributes.get(name) for name in ("equiv-text", "equiv", "disp"))
            text = (self.text() or next(filter(None, named), "")).strip()
            kinds = [span.kind for span in Finder().spans(text) if span.text == text]
            return text if kinds == [Kind.PLACEHOLDER] and text[0] != "<" else "\0"
        if self.tag == "cp":  # A control character.
            return "\0"
        return "".join(item if isinstance(item, str) else item._inline() for item in self.content)


def inside(text: str, node: Node) -> int:
    """Where the node's start tag ends."""
    tag = _TAG.match(text, node.start)
    assert tag is not None
    return tag.end()


def is_empty_tag(text: str, node: Node) -> bool:
    return text[inside(text, node) - 2] == "/"


def end_of(text: str, node: Node) -> int:
    return inside(text, node) if is_empty_tag(text, node) else text.index(">", node.closing) + 1


def with_attributes(tag: str, values: dict[str, str]) -> str:
    """A start tag with these values. Its other attributes stay as they were written."""
    for name, value in values.items():
        quoted = '"' + escaped(value).replace('"', "&quot;") + '"'
        attributes = re.finditer(r"""\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""", tag)
        old = next((found for found in attributes if found[1] == name), None)
        if old:
            tag = tag[: old.start(2)] + quoted + tag[old.end(2) :]
        else:
            end = len(tag.removesuffix(">").removesuffix("/").rstrip())
            tag = f"{tag[:end]} {name}={quoted}{tag[end:]}"
    return tag


def escaped(text: str) -> str:
    return escape(_FORBIDDEN.sub(" ", text), {"\r": "&#13;"})


def declaring_utf8(text: str) -> str:
    return _ENCODING.sub(r"\1UTF-8", text)


def _as_space(control: re.Match[str]) -> str:
    """Of the same length, so that no place moves."""
    size = len(control[0])
    return " " if size == 1 else "&#9;" if size == 4 else "&#" + "32".zfill(size - 3) + ";"


def trees(chunks: Iterable[str], faults: Faults, root: str, *tags: str) -> Iterator[Node]:
    """Each element with one of these tags. A bad one that --on-error lets through is empty."""
    return _Parser(faults, root, tags).trees(chunks)


class _Parser:
    def __init__(self, faults: Faults, root: str, tags: Collection[str]) -> None:
        self._faults, self._root, self._tags = faults, root, tags
        self._open: Node | None = None
        self._tree: Node | None = None
        self._finished: list[Node] = []
        self._depth = self._size = self._markup = self._unparsed = self._first_line = 0
        self._fault, self._has_warned = "", False
        # The parser counts bytes. These are those from `_byte` on, which is character `_character`.
        self._pending = b""
        self._first_pending = 0
        self._byte = 0
        self._character = 0
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        self._expat.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._start, self._end
        self._expat.CharacterDataHandler = self._text
        self._expat.EntityDeclHandler = self._declared
        self._expat.SkippedEntityHandler = self._skipped

    @property
    def _line(self) -> int:
        return self._first_line + self._expat.CurrentLineNumber

    def _refusal(self, problem: str, remedy: str) -> SmtError:
        return self._faults.fatal(self._line, problem, remedy)

    def trees(self, chunks: Iterable[str]) -> Iterator[Node]:
        remaining = iter(chunks)
        head, held = next(filter(None, remaining), ""), ""
        self._character = len(head) - len(head.lstrip())
        self._first_line = head.count("\n", 0, self._character)
        try:
            for chunk in chain([head.lstrip()], remaining):
                for first in range(0, len(chunk), _PIECE):
                    piece = held + chunk[first : first + _PIECE]
                    cut = piece.find("&", max(0, len(piece) - 10))  # A reference may be cut in two.
                    piece, held = (piece, "") if cut < 0 else (piece[:cut], piece[cut:])
                    self._feed(piece)
                    yield from self._finished
                    self._finished = []
            self._feed(held.rstrip("\x1a"))
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            problem = f"not well-formed XML ({expat.ErrorString(error.code)})"
            raise self._refusal(problem, "Mend it, or export it again.") from None
        yield from self._finished

    def _feed(self, piece: str) -> None:
        self._unparsed += len(piece)
        if self._unparsed > _MOST_MARKUP:
            raise self._refusal("a tag or comment of millions of characters", "Remove it.")
        if control := _CONTROL.search(piece):
            if not self._has_warned:
                line = self._line + piece.count("\n", 0, control.start())
                log.warning(
                    f"{self._faults.name}, line {line}: a control character, which XML forbids. "
                    "It and any others are read as spaces."
                )
            piece, self._has_warned = _CONTROL.sub(_as_space, piece), True
        data = piece.replace(INVALID, _MARK).encode(errors="replace")
        self._pending = self._pending[self._byte - self._first_pending :] + data
        self._first_pending = self._byte
        self._expat.Parse(data)
        self._place()

    def _place(self) -> int:
        """The character at which the parser is."""
        byte = self._expat.CurrentByteIndex
        if byte > self._byte:
            passed = self._pending[self._byte - self._first_pending : byte - self._first_pending]
            self._character += len(passed.decode())
            self._byte = byte
        return self._character

    def _declared(self, name: str, *details: object) -> None:
        raise self._refusal(
            f"declares the entity {name!r}, and entities are never expanded",
            "Write its text in its place.",
        )

    def _skipped(self, name: str, is_parameter: bool) -> None:
        problem = f"the entity &{name}; is not expanded"
        self._faults.report(self._line, problem, "Write its text in its place.")
        self._fault = BLANKED

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, self._unparsed, self._depth = tag.rpartition(":")[2].lower(), 0, self._depth + 1
        if not self._open and tag != self._root:
            raise self._refusal(
                f"XML whose root is <{tag}>, not <{self._root}>",
                "Check the file, or give its --input-format.",
            )
        if self._depth > DEEPEST:
            raise self._refusal(f"nested more than {DEEPEST} deep", "Export it again.")
        own = {k.rpartition(":")[2]: v.replace(_MARK, "?") for k, v in attributes.items()}
        node = Node(tag, own, self._line, self._open, self._place())
        if self._tree and self._open:
            self._markup += 50 + sum(map(len, chain(*own.items())))
            if self._markup > _MOST_MARKUP:
                raise self._refusal(f"a <{self._tree.tag}> with too many tags", "Split it up.")
            self._open.content.append(node)
        elif tag in self._tags:
            self._tree, self._size, self._markup, self._fault = node, 0, 0, ""
        self._open = node

    def _text(self, text: str) -> None:
        self._unparsed = 0
        if self._tree and self._open:
            self._size += len(text)
            if self._size <= LONGEST_LINE:
                self._open.content.append(text)
            if _MARK in text and not self._fault:
                self._fault = text.replace(_MARK, INVALID)

    def _end_tag_size(self) -> int:
        at = self._byte - self._first_pending
        name = self._tree.tag if self._tree else ""
        tag = re.compile(rf"(?i)</(?:[^\s:>]+:)?{name}\s*>".encode()).match(self._pending, at)
        return len(tag[0].decode()) if tag else 0

    def _end(self, tag: str) -> None:
        node, self._depth = self._open, self._depth - 1
        assert node is not None
        self._open = node.parent
        node.closing = self._place()
        if node is self._tree:
            node.end = node.closing + self._end_tag_size()
            shown = " " * (LONGEST_LINE + 1) if self._size > LONGEST_LINE else self._fault
            if shown == BLANKED or not self._faults.is_sound(node.line, shown):
                node.content = []
            self._tree = None
            self._finished.append(node)
