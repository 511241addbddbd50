"""A paragraph of Word's as a text with numbered codes: About <g:1>Gandalf</g:1><g:2/>.

Text in the paragraph's commonest style has no code. Each stretch in another has a pair.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, groupby

from smtdb._formats import xml
from smtdb._formats.known.word.pieces import PieceReader, RunPiece, StyledText, Thing, run_of
from smtdb._formats.segment import Edit, Segment, edited
from smtdb._formats.xml import Node
from smtdb._text.codes import Code, Part, Role, Syntax, has_words, joined_texts, split
from smtdb._text.syntaxes.coded import CODE

_HEADING = re.compile(r"(?i)heading|title")


def segment_of(paragraph: Node, text: str, offset: int) -> Segment | None:
    """`text` is that of the paragraph's part, which begins at `offset` in the document's."""
    prefix = xml.written_name(text, paragraph).removesuffix("p")
    pieces = PieceReader(text, offset, prefix).of_paragraph(paragraph)
    if not any(has_words(piece.text) for piece in pieces if isinstance(piece, StyledText)):
        return None
    coded = CodedParagraph(pieces, prefix)
    content = [child for child in paragraph.elements() if child.tag != "ppr"]
    styles = (style.attributes.get("val", "") for style in paragraph.descendants("pstyle"))
    return Segment(
        line=0,
        text=coded.text,
        start=offset + content[0].start,
        end=offset + xml.end_of(text, content[-1]),
        syntax=coded,
        is_heading=bool(_HEADING.match(next(styles, ""))),
        layout=coded,
    )


class CodedParagraph(Syntax):
    """It is its own syntax, since it alone knows what its codes stand for."""

    def __init__(self, pieces: list[RunPiece], prefix: str) -> None:
        self._prefix = prefix
        self._first: list[Thing] = []  # Things that go before all the text,
        self._last: list[Thing] = []  # and after it.
        self._things: dict[str, Thing] = {}  # By their tags.
        self._styles: dict[str, str] = {}  # The style that each tag switches to.
        pieces = list(_merged(self._without_marks(pieces)))
        sizes = Counter[str]()
        for piece in pieces:
            if isinstance(piece, StyledText):
                sizes[piece.style] += len(piece.text)
        ((self._usual_style, _),) = sizes.most_common(1)
        words = "".join(piece.text for piece in pieces if isinstance(piece, StyledText))
        self._numbers = count(max(map(int, re.findall(r"g:(\d{1,9})", words)), default=0) + 1)
        self._number_of_pair: dict[str, int] = {}
        self.text = "".join(map(self._coded, pieces))

    def _without_marks(self, pieces: list[RunPiece]) -> list[RunPiece]:
        """What takes no room goes to an end, unless it is one of two marks around some words."""
        opened: dict[str, tuple[int, int]] = {}  # Each one's place, and the texts before it.
        enclosing = set()
        texts = 0
        for place, piece in enumerate(pieces):
            if isinstance(piece, StyledText):
                texts += 1
            elif piece.role == Role.OPEN:
                opened[piece.pair] = place, texts
            elif piece.role == Role.CLOSE and opened.get(piece.pair, (0, texts))[1] < texts:
                enclosing |= {opened[piece.pair][0], place}
        rest = []
        for place, piece in enumerate(pieces):
            if isinstance(piece, StyledText) or not piece.is_unseen or place in enclosing:
                rest.append(piece)
            elif piece.role == Role.CLOSE and piece.pair not in opened:
                self._last.append(piece)
            else:
                self._first.append(piece)
        return rest

    def _coded(self, piece: RunPiece) -> str:
        if isinstance(piece, Thing):
            number = self._number_of_pair.pop(piece.pair, None) or next(self._numbers)
            if piece.role == Role.OPEN:
                self._number_of_pair[piece.pair] = number
            shapes = {Role.OPEN: "<g:{}>", Role.CLOSE: "</g:{}>"}
            tag = shapes.get(piece.role, "<g:{}/>").format(number)
            self._things[tag] = piece
            return tag
        words = piece.text.strip()
        if piece.style == self._usual_style or not words:
            return piece.text
        number = next(self._numbers)
        self._styles[f"<g:{number}>"] = piece.style
        self._styles[f"</g:{number}>"] = self._usual_style
        return piece.text.replace(words, f"<g:{number}>{words}</g:{number}>", 1)

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        items = split(CODE, message)
        return joined_texts([x if isinstance(x, str) else self._code(x) for x in items])

    def _code(self, tag: re.Match[str]) -> Part:
        if thing := self._things.get(tag[0]):
            return Code(tag[0], thing.role, tag[0], tag["number"], clings=thing.clings)
        if tag[0] in self._styles:
            role = Role.CLOSE if tag[0].startswith("</") else Role.OPEN
            return Code(tag[0], role, tag[0], tag["number"])
        return tag[0]

    def as_xml(self, translation: str, document: str, inner: list[Edit]) -> str:
        """The paragraph's content. `inner` has the edits of any text boxes in it."""

        def of_thing(thing: Thing) -> str:
            return "".join(
                x if isinstance(x, str) else _copied(document, x, inner) for x in thing.xml
            )

        written = list(map(of_thing, self._first))
        style = self._usual_style
        for part in self.parts(translation):
            if isinstance(part, str):
                written.append(run_of(StyledText(part, style), self._prefix))
            elif part.text in self._styles:
                style = self._styles[part.text]
            else:
                written.append(of_thing(self._things[part.text]))
        return "".join([*written, *map(of_thing, self._last)])


def _merged(pieces: list[RunPiece]) -> Iterator[RunPiece]:
    """Word cuts a text at every change that it has seen. A space has the style before it."""
    styled: list[RunPiece] = []
    for piece in pieces:
        before = styled[-1] if styled else None
        if (
            isinstance(piece, StyledText)
            and isinstance(before, StyledText)
            and not piece.text.strip()
        ):
            piece = piece._replace(style=before.style)
        styled.append(piece)
    for style, group in groupby(styled, lambda x: x.style if isinstance(x, StyledText) else None):
        if style is None:
            yield from group
        else:
            yield StyledText("".join(x.text for x in group if isinstance(x, StyledText)), style)


def _copied(document: str, places: range, edits: list[Edit]) -> str:
    start = places.start
    within = (Edit(a - start, b - start, text) for a, b, text in edits if a in places)
    return edited(document[start : places.stop], within)
