"""Read XML as a stream of small trees. No entity is ever expanded, and nothing is fetched."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from xml.parsers import expat

from smtdb._errors import SmtError
from smtdb._formats.lines import DEEPEST, LONGEST_LINE, Faults
from smtdb._formats.streams import INVALID
from smtdb._formats.xml import ELEMENT_SIZE, Node
from smtdb._report import log

_MARK = "\ufdef"  # A noncharacter, which XML can carry in place of INVALID.
_PIECE_SIZE = 1 << 16  # The parser is fed this many characters at a time.
_LONGEST_REFERENCE = 10  # Of those to control characters.
_MOST_MARKUP = 5 * LONGEST_LINE  # Characters in one tag, or in all the tags of one tree.
# XML forbids these, but tools write them.
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    r"|&#(?:x0{0,4}(?:[0-8bcefBCEF]|1[0-9a-fA-F])|0{0,4}(?:[0-8]|1[124-9]|2\d|3[01]));"
)


def trees(chunks: Iterable[str], faults: Faults, root: str, *tags: str) -> Iterator[Node]:
    """Each element with one of these tags. A bad one that --on-error lets through is empty."""
    return _Parser(faults, root, tags).trees(chunks)


def whole_tree(text: str, faults: Faults, root: str) -> Node:
    """The root element of a text that is held whole. The limits apply to each of its children."""
    parser = _Parser(faults, root, ())
    children: list[Node | str] = [*parser.trees([text])]
    assert parser.root is not None
    parser.root.content = children
    return parser.root


@dataclass(slots=True)
class _Tree:
    """A wanted element that is still being read."""

    root: Node
    text_size: int = 0
    markup_size: int = 0
    invalid_text: str = ""  # The first of its texts that could not be decoded.
    has_unknown_entity: bool = False


class _CharacterCounter:
    """Turns the parser's count of bytes into a count of characters."""

    def __init__(self, first_character: int) -> None:
        self._byte = 0  # The last place that was asked for,
        self._character = first_character  # and the same place in characters.
        self._kept = b""  # All that was fed, from byte `_first_kept` on.
        self._first_kept = 0

    def feed(self, data: bytes) -> None:
        self._kept = self._kept[self._byte - self._first_kept :] + data
        self._first_kept = self._byte

    def character_at(self, byte: int) -> int:
        if byte > self._byte:
            passed = self._kept[self._byte - self._first_kept : byte - self._first_kept]
            self._character += len(passed.decode())
            self._byte = byte
        return self._character

    def size_of_end_tag(self, name: str) -> int:
        """The characters in the end tag at the last place. An empty element has none."""
        pattern = re.compile(rf"(?i)</(?:[^\s:>]+:)?{name}\s*>".encode())
        tag = pattern.match(self._kept, self._byte - self._first_kept)
        return len(tag[0].decode()) if tag else 0


class _Parser:
    def __init__(self, faults: Faults, root: str, tags: Collection[str]) -> None:
        self._faults = faults
        self._root = root
        self.root: Node | None = None
        self._tags = tags
        self._innermost: Node | None = None  # Of the elements that are open.
        self._depth = 0
        self._tree: _Tree | None = None
        self._finished: list[Node] = []
        self._unparsed = 0  # The characters fed since the parser last reported anything.
        self._blank_lines_at_start = 0
        self._has_warned = False
        self._places = _CharacterCounter(0)
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        self._expat.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
        self._expat.StartElementHandler = self._on_start
        self._expat.EndElementHandler = self._on_end
        self._expat.CharacterDataHandler = self._on_text
        self._expat.EntityDeclHandler = self._on_entity_declaration
        self._expat.SkippedEntityHandler = self._on_unknown_entity

    def trees(self, chunks: Iterable[str]) -> Iterator[Node]:
        remaining = iter(chunks)
        head = next(filter(None, remaining), "")
        # XML forbids space before its declaration, but files have it.
        leading_space = len(head) - len(head.lstrip())
        self._places = _CharacterCounter(leading_space)
        self._blank_lines_at_start = head.count("\n", 0, leading_space)
        try:
            for piece in _pieces(chain([head.lstrip()], remaining)):
                self._feed(piece)
                yield from self._finished
                self._finished = []
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            problem = f"not well-formed XML ({expat.ErrorString(error.code)})"
            raise self._refusal(problem, "Mend it, or export it again.") from None
        yield from self._finished

    @property
    def _line(self) -> int:
        return self._blank_lines_at_start + self._expat.CurrentLineNumber

    def _place(self) -> int:
        return self._places.character_at(self._expat.CurrentByteIndex)

    def _refusal(self, problem: str, remedy: str) -> SmtError:
        return self._faults.fatal(self._line, problem, remedy)

    def _feed(self, piece: str) -> None:
        self._unparsed += len(piece)
        if self._unparsed > _MOST_MARKUP:
            raise self._refusal("a tag or comment of millions of characters", "Remove it.")
        if control := _CONTROL.search(piece):
            self._warn_once_of_control(self._line + piece.count("\n", 0, control.start()))
            piece = _CONTROL.sub(_as_space, piece)
        data = piece.replace(INVALID, _MARK).encode(errors="replace")
        self._places.feed(data)
        self._expat.Parse(data)
        self._place()  # So that the bytes before it can be let go.

    def _warn_once_of_control(self, line: int) -> None:
        if not self._has_warned:
            log.warning(
                f"{self._faults.name}, line {line}: a control character, which XML forbids. "
                "It and any others are read as spaces."
            )
        self._has_warned = True

    def _on_entity_declaration(self, name: str, *details: object) -> None:
        raise self._refusal(
            f"declares the entity {name!r}, and entities are never expanded",
            "Write its text in its place.",
        )

    def _on_unknown_entity(self, name: str, is_parameter: bool) -> None:
        problem = f"the entity &{name}; is not expanded"
        self._faults.report(self._line, problem, "Write its text in its place.")
        if self._tree:
            self._tree.has_unknown_entity = True

    def _on_start(self, qualified_tag: str, qualified_attributes: dict[str, str]) -> None:
        tag = qualified_tag.rpartition(":")[2].lower()
        self._unparsed = 0
        self._depth += 1
        if not self._innermost and tag != self._root:
            raise self._refusal(
                f"XML whose root is <{tag}>, not <{self._root}>",
                "Check the file, or give its --input-format.",
            )
        if self._depth > DEEPEST:
            raise self._refusal(f"nested more than {DEEPEST} deep", "Export it again.")
        attributes = {
            name.rpartition(":")[2]: value.replace(_MARK, "?")
            for name, value in qualified_attributes.items()
        }
        node = Node(tag, attributes, self._line, self._innermost, self._place())
        if self._tree and self._innermost:
            self._tree.markup_size += ELEMENT_SIZE + sum(map(len, chain(*attributes.items())))
            if self._tree.markup_size > _MOST_MARKUP:
                raise self._refusal(f"a <{self._tree.root.tag}> with too many tags", "Split it up.")
            self._innermost.content.append(node)
        elif tag in self._tags or (self.root and not self._tags):
            self._tree = _Tree(node)
        self.root = self.root or node
        self._innermost = node

    def _on_text(self, text: str) -> None:
        self._unparsed = 0
        tree = self._tree
        if not tree or not self._innermost:
            return
        tree.text_size += len(text)
        if tree.text_size <= LONGEST_LINE:
            self._innermost.content.append(text)
        if _MARK in text and not tree.invalid_text:
            tree.invalid_text = text.replace(_MARK, INVALID)

    def _on_end(self, tag: str) -> None:
        node = self._innermost
        assert node is not None
        node.closing = self._place()
        self._innermost = node.parent
        self._depth -= 1
        if self._tree and node is self._tree.root:
            node.end = node.closing + self._places.size_of_end_tag(node.tag)
            if not self._is_sound(self._tree):
                node.content = []
            self._finished.append(node)
            self._tree = None

    def _is_sound(self, tree: _Tree) -> bool:
        if tree.text_size > LONGEST_LINE:
            self._faults.report_too_long(tree.root.line)
            return False
        if tree.has_unknown_entity:  # It was reported where it stood.
            return False
        return self._faults.is_sound(tree.root.line, tree.invalid_text)


def _pieces(chunks: Iterable[str]) -> Iterator[str]:
    """The same text in short pieces, with no reference to a control character cut in two."""
    held = ""
    for chunk in chunks:
        for first in range(0, len(chunk), _PIECE_SIZE):
            piece = held + chunk[first : first + _PIECE_SIZE]
            cut = piece.find("&", max(0, len(piece) - _LONGEST_REFERENCE))
            if cut < 0:
                cut = len(piece)
            held = piece[cut:]
            yield piece[:cut]
    yield held.rstrip("\x1a")  # DOS's end-of-file mark.


def _as_space(control: re.Match[str]) -> str:
    """A space that is written with as many characters, so that no place moves."""
    size = len(control[0])
    if size == 1:
        return " "
    if size == len("&#9;"):
        return "&#9;"
    digits = size - len("&#;")
    return f"&#{ord(' '):0{digits}};"
