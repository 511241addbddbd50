"""XML as a stream of small trees. No entity is ever expanded, and nothing is fetched."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from xml.parsers import expat

from smtdb._corpus.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._corpus.spans import Finder, Kind
from smtdb._corpus.streams import INVALID
from smtdb._errors import SmtError
from smtdb._report import log

DEEPEST = 100
_MARK = "\ufdef"  # A noncharacter, which XML can carry in place of INVALID.
_PIECE = 1 << 16
_MOST_MARKUP = 5 * LONGEST_LINE  # In one tag, or in one tree, where an element counts as 50.
# XML forbids these, but tools write them.
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    r"|&#(?:x0{0,4}(?:[0-8bcefBCEF]|1[0-9a-fA-F])|0{0,4}(?:[0-8]|1[124-9]|2\d|3[01]));"
)
FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CODES = {"bpt", "ept", "it", "ut", "bx", "ex", "sc", "ec"}  # The source document's markup.


@dataclass(slots=True)
class Node:
    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Node | None"
    content: list["Node | str"] = field(default_factory=list)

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
        head, held = next(remaining, ""), ""
        self._first_line = head[: len(head) - len(head.lstrip())].count("\n")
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
            piece, self._has_warned = _CONTROL.sub(" ", piece), True
        self._expat.Parse(piece.replace(INVALID, _MARK).encode(errors="replace"))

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
                "Export it as TMX or XLIFF, or as two text files.",
            )
        if self._depth > DEEPEST:
            raise self._refusal(f"nested more than {DEEPEST} deep", "Export it again.")
        own = {k.rpartition(":")[2]: v.replace(_MARK, "?") for k, v in attributes.items()}
        node = Node(tag, own, self._line, self._open)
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

    def _end(self, tag: str) -> None:
        node, self._depth = self._open, self._depth - 1
        assert node is not None
        self._open = node.parent
        if node is self._tree:
            shown = " " * (LONGEST_LINE + 1) if self._size > LONGEST_LINE else self._fault
            if shown == BLANKED or not self._faults.is_sound(node.line, shown):
                node.content = []
            self._tree = None
            self._finished.append(node)
