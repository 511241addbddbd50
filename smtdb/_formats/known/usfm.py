"""USFM's markers: line for line, or a whole book for a translation with a line for each verse."""

import re
from collections.abc import Iterator
from itertools import chain, islice, starmap

from smtdb._formats.known.tags import TagRole, Tags
from smtdb._formats.segment import Segment
from smtdb._text.tags import Tag

_MARKER = r"""
    \\(?P<note>f|fe|ef|x|ex|fig|fm|rq|va|vp|ca)\ .{0,5000}?\\(?P=note)\*
    | \\[a-z][\w-]{0,20}+(?:\ ?\|[^\\]{0,2000}+)?\\\* | \\[vc]\ +\d\S{0,20}+\ ?
    | (?:\|[^\\|]{0,2000}+)?\\\+?(?P<closes>[a-z]\w{0,20}+)\* | \\\+?(?P<name>[a-z]\w{0,20}+)\ ?
"""
_IN_LINES = re.compile(_MARKER, re.VERBOSE | re.DOTALL)
# Among verses, a line's end belongs to the marker after it, and a heading is all one marker.
_HEADING = r"(?:usfm|sts|rem|h|toca?|mte?|ms|mr|s|sr|sp|sd|r|d|cl|cp|cd|qa|lit|i(?!t\b)[a-z]+)\d?"
# So is a sidebar, and all that a book or a chapter has before its first verse.
_BESIDE_VERSES = r"\\esb\b(?:(?!\\esbe?\b).)*+\\esbe\b | \\(?:id|c)\ (?:(?!\\v\ +\d).)*+"
_IN_VERSES = re.compile(
    rf"\n*+(?:{_BESIDE_VERSES}) | (?:^|\n++)\\{_HEADING}\b[^\n]* | \n*+(?:{_MARKER}) | \n++$",
    re.VERBOSE | re.DOTALL,
)
_BRIDGE = re.compile(r"\\v +(\d{1,3})\D{1,3}?(?<=[-,])(\d{1,3})")
_RANGE = "<range>"  # In a file with a line for each verse, this one is part of the line before.
_PARAGRAPH = re.compile(r"(p|pi|pc|pm[ocr]?|m|mi|nb|b|q[rcm]?|li|tr|t[ch]r?)\d?")
_VERSE = re.compile(r"(?=\\v +\d)")


class Usfm(Tags):
    """A marker's own space is part of it, as are a word's attributes and the whole of a note."""

    pattern = _IN_LINES
    _translation: list[str] = []

    def role_of(self, found: re.Match[str]) -> TagRole:
        name = found["name"] or ""
        closes = found["closes"] or ""
        return TagRole(
            Tag(name, closes), not closes and (not name or bool(_PARAGRAPH.fullmatch(name)))
        )

    def see_translation(self, head: list[str]) -> None:
        self._translation = head

    def segments(self) -> Iterator[Segment]:
        lines = self.file.lines()
        head = list(islice(lines, self.head_size))
        if not self._is_by_verse(head):
            return starmap(self.segment, enumerate(chain(head, lines), 1))
        self.pattern = _IN_VERSES
        self.unit = "verse"
        return self._verses(chain(head, lines))

    def beside(self, lines: Iterator[str]) -> Iterator[tuple[Segment | None, str | None]]:
        """A bridge takes the lines of its later verses too, if they are marked as such."""
        line = next(lines, None)
        for segment in self.segments():
            yield segment, "" if line == _RANGE else line
            line = next(lines, None)
            markers = "".join(opening for opening, *_ in segment.layout)
            for first, last in _BRIDGE.findall(markers) if self.unit == "verse" else ():
                for _ in range(int(first), int(last)):
                    line = next(lines, None) if line == _RANGE else line
        yield from ((None, rest) for rest in chain([] if line is None else [line], lines))

    def _is_by_verse(self, head: list[str]) -> bool:
        """Line for line, the translation would have no text beside a chapter's number."""
        if not any(re.match(r"\\(id|c) ", line) for line in head):
            return False
        beside = zip(head, self._translation, strict=False)
        has_text = any(target.strip() for line, target in beside if line.startswith("\\c "))
        return has_text or len(self._translation) < len(head)

    def _verses(self, lines: Iterator[str]) -> Iterator[Segment]:
        first = 1
        verse = ""
        has_begun = False
        for number, line in enumerate(lines, 1):
            for part in _VERSE.split(line):
                if _VERSE.match(part):
                    if has_begun:
                        yield self.segment(first, verse.rstrip(" ").removesuffix("\n"))
                        first = number
                        verse = ""
                    has_begun = True
                verse += part
            verse += "\n"
        yield self.segment(first, verse.removesuffix("\n"))
