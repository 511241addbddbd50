"""Cut a book at its markers of chapters, verses, paragraphs and cells."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from smtdb._formats.lines import Faults, LineCounter
from smtdb._text.codes import Code
from smtdb._text.syntaxes.usfm import MARKERS, NOTES

# The markers of USFM 3.1 that begin a paragraph or a cell, without their levels.
_OF_VERSES = """p m po pr cls pmo pm pmc pmr pi mi nb pc ph b q qr qc qm qd pb
    lh li lf lim tr th thr thc tc tcr tcc"""
_BESIDE_VERSES = """h toc toca imt is ip ipi im imi ipq imq ipr ipc iq ib ili iot io iex imte ie
    mt mte ms s sp sd d cl cd qa lit"""
_NOT_READ = "id ide usfm sts rem restore periph mr sr r cp esb esbe"
_PLACE_OF = {
    name: place for place in (_OF_VERSES, _BESIDE_VERSES, _NOT_READ) for name in place.split()
}
_MARKER = re.compile(
    rf"""\\(?P<counter>[cv])(?![a-z*])\s*+(?P<number>[^\s\\]*+)
    | \\(?P<name>{"|".join(_PLACE_OF)})(?:\d++(?:-\d++)?)?(?![a-z0-9*]|-[se])""",
    re.VERBOSE,
)
_NUMBERS = re.compile(
    r"(?P<first>\d{1,3})(?P<part>[^\W\d]?)(?:[^\w]{1,3}(?P<last>\d{1,3})[^\W\d]?)*"
)
_OF_A_NOTE = re.compile(rf"\\(?:{NOTES}|f[rtqk]|fqa|x[okq])[\s*]")


class VerseNumber(NamedTuple):
    book: str
    chapter: int
    first: int
    last: int  # Another, if it is a bridge of several verses.
    part: str = ""  # As in 4b.

    def __str__(self) -> str:
        rest = f"-{self.last}" if self.last > self.first else ""
        return f"{self.book} {self.chapter}:{self.first}{rest}"


class BookPassage(NamedTuple):
    """The text after one marker, without the space around it."""

    marker: str
    line: int
    start: int
    end: int
    verse: VerseNumber | None  # None for a heading, a sidebar or an introduction.
    is_read: bool  # Otherwise it is for programs, or has only references.


def of_book(text: str, faults: Faults) -> Iterator[BookPassage]:
    markers = list(_MARKER.finditer(text))
    if not markers or markers[0]["name"] != "id" or text[: markers[0].start()].strip():
        raise faults.fatal(1, "no book is named", r"Begin with a line such as \id MRK.")
    lines = LineCounter(text)
    book = ""
    chapter = 1
    verse = None
    is_in_sidebar = False
    ends = [*(marker.start() for marker in markers[1:]), len(text)]
    for marker, end in zip(markers, ends, strict=True):
        name = marker["counter"] or marker["name"]
        line = lines.at(marker.start())
        content = text[marker.end() : end]
        if name == "id":
            book = content.strip()[:3].upper()
            chapter = 1
            verse = None
        elif name == "c":
            chapter = int(_numbers(marker, line, faults)["first"])
            verse = None
        elif name == "v":
            numbers = _numbers(marker, line, faults)
            first = int(numbers["first"])
            verse = VerseNumber(
                book, chapter, first, int(numbers["last"] or first), numbers["part"]
            )
        elif name in ("esb", "esbe"):
            is_in_sidebar = name == "esb"
        is_read = _PLACE_OF.get(name) != _NOT_READ
        if is_read:
            _require_whole_notes(content, line, faults)
        is_verse = name == "v" or (_PLACE_OF.get(name) == _OF_VERSES and not is_in_sidebar)
        start = end - len(content.lstrip())
        end = start + len(content.strip())
        yield BookPassage(name, line, start, end, verse if is_verse else None, is_read)


def _numbers(marker: re.Match[str], line: int, faults: Faults) -> re.Match[str]:
    numbers = _NUMBERS.fullmatch(marker["number"])
    if numbers is None or int(numbers["last"] or numbers["first"]) < int(numbers["first"]):
        problem = f"\\{marker['counter']} has {marker['number'][:20]!r} for its number"
        raise faults.fatal(line, problem, r"Write it as in \v 4 or \v 4-5, with a space after it.")
    return numbers


def _require_whole_notes(content: str, line: int, faults: Faults) -> None:
    """The words of a note that does not end would be taken for those of its verse."""
    if not _OF_A_NOTE.search(content):
        return
    for part in MARKERS.parts(content):
        if isinstance(part, Code) and part.pair and _OF_A_NOTE.match(part.text + " "):
            raise faults.fatal(
                line,
                f"{part.text.strip()} is not within a whole note",
                r"Write a note as \f + \ft its text\f*, within one paragraph.",
            )
