"""Markup within a line: XML's and HTML's tags, and USFM's markers."""

import re
from collections.abc import Iterator
from itertools import starmap
from typing import Any

from smtdb._corpus.lines import Faults
from smtdb._corpus.spans import BLOCKS, TAG
from smtdb._jobs.project.forms import Form, Place, Sentence, Span

# Some elements hold the document's own codes, and no text.
_XML = re.compile(
    rf"""<(?P<code>ph|bpt|ept|it|ut|script|style)\b[^<>]{{0,2000}}(?<!/)>.{{0,2000}}?</(?P=code)>
    | <!--.{{0,2000}}?--> | <[!?][A-Za-z][^<>]{{0,2000}}+> | {TAG}""",
    re.VERBOSE,
)
_OPENERS = {"ex": "bx", "ept": "bpt", "ec": "sc"}  # XLIFF's and TMX's pairs of empty elements.

_MARKER = r"""
    \\(?P<note>f|fe|ef|x|ex|fig|rq|va|vp|ca)\ .{0,5000}?\\(?P=note)\*
    | \\[a-z][\w-]{0,20}+(?:\ ?\|[^\\]{0,2000}+)?\\\* | \\[vc]\ +\d\S{0,20}+\ ?
    | (?:\|[^\\|]{0,2000}+)?\\\+?(?P<closes>[a-z]\w{0,20}+)\* | \\\+?(?P<name>[a-z]\w{0,20}+)\ ?
"""
_USFM = re.compile(_MARKER, re.VERBOSE | re.DOTALL)
# Among verses, a line's end belongs to the marker after it, and a heading is all one marker.
_HEADING = r"(?:id|ide|usfm|sts|rem|h|toca?|mte?|ms|mr|s|sr|sp|r|d|cl|cp|cd|qa|i(?!t\b)[a-z]+)\d?"
_IN_VERSES = re.compile(
    rf"(?:^|\n++)\\{_HEADING}\b[^\n]* | \n*+(?:{_MARKER}) | \n++$", re.VERBOSE | re.DOTALL
)
_PARAGRAPH = re.compile(r"(p|pi|pc|pm[ocr]?|m|mi|nb|b|q[rcm]?|li|tr|t[ch]r?)\d?")
_VERSE = re.compile(r"(?=\\v +\d)")


def has_markers(head: list[str]) -> bool:
    text = "\n".join(head)
    return bool(re.search(r"(?m)^\\(id|[cv] \d|[pqms]\d?\b)|\\\+?[a-z]\w*\*", text))


# A tag's name if it may open a pair; the name that it closes; and whether it parts two words.
_Role = tuple[str, str, bool]


class Tags(Form):
    """Tags that nest are a span. Any other is an empty one, which clings to the word before it if
    it did so in the source."""

    is_markup, pattern = True, _XML

    def __init__(self, faults: Faults) -> None:
        super().__init__(faults)
        self._roles: dict[str, _Role] = {}

    def _role(self, found: re.Match[str]) -> _Role:
        text, name = found[0], (found["name"] or found["code"] or "").lower()
        if text[1] == "/" or name in _OPENERS:
            return "", _OPENERS.get(name, name), name in BLOCKS
        may_open = name in _OPENERS.values() or found["name"] and not text.endswith("/>")
        return name if may_open else "", "", name in BLOCKS or not may_open

    def sentences(self, lines: Iterator[str]) -> Iterator[Sentence]:
        return starmap(self._sentence, enumerate(lines, 1))

    def _sentence(self, number: int, line: str) -> Sentence:
        roles = self._roles = self._roles if len(self._roles) < 10_000 else {}
        text, done, opened = "", 0, list[tuple[str, int]]()
        tags: list[list[Any]] = []  # Start, end, the opening, the closing, and whether it clings.
        inside: list[int] = []  # For each, how many tags come before it ends.
        for found in self.pattern.finditer(line):
            start, end = found.span()
            text, done, tag = text + line[done:start], end, found[0]
            opens, closes, parts = roles.get(tag) or roles.setdefault(tag, self._role(found))
            if closes and any(name == closes for name, _ in opened[:-50:-1]):
                while (last := opened.pop())[0] != closes:
                    pass
                tags[last[1]][1], tags[last[1]][3], inside[last[1]] = len(text), tag, len(tags)
            else:
                if opens:
                    opened.append((opens, len(tags)))
                clings = bool(text[-1:].strip()) and tag[-1] != " "
                tags.append([len(text), len(text), tag, "", clings])
                inside.append(0)
            if parts and text[-1:].strip() and line[end : end + 1].isalnum():
                text += " "
        spans, parents = list[Span](), [-1]
        for k, own in enumerate(tags):
            while parents[-1] >= 0 and inside[parents[-1]] <= k:
                parents.pop()
            spans.append((own[0], own[1], own[2].strip(), parents[-1], 0))
            parents.append(k)
        return number, (text + line[done:]).replace("\n", " "), spans, tags

    def written(
        self, sentence: Sentence, target: str, places: list[Place], partners: list[int]
    ) -> str:
        _, _, spans, tags = sentence
        # Each tag sorts by the places of the spans around it, and then by its own.
        paths, bounds = list[tuple[int, ...]](), list[tuple[int, int]]()
        marks: list[tuple[tuple[int, ...], int, str]] = []
        for k, (start, end, _) in enumerate(places):
            if start == end and tags[k][4]:
                start = end = len(target[:start].rstrip())
            if (parent := spans[k][3]) >= 0:
                low, high = bounds[parent]
                start, end = max(low, min(start, high)), max(low, min(end, high))
            path = (*paths[parent], start, end, k) if parent >= 0 else (start, end, k)
            paths.append(path)
            bounds.append((start, end))
            marks += (path, start, tags[k][2]), ((*path, 1 << 40), end, tags[k][3])
        text, done = "", 0
        for _, at, tag in sorted(marks):
            text, done = text + target[done:at] + tag, max(done, at)
        return text + target[done:]


class Usfm(Tags):
    """A marker's own space is part of it, as are a word's attributes and the whole of a note."""

    pattern = _USFM

    def _role(self, found: re.Match[str]) -> _Role:
        name, closes = found["name"] or "", found["closes"] or ""
        return name, closes, not closes and (not name or bool(_PARAGRAPH.fullmatch(name)))


class Verses(Usfm):
    """A book of USFM, for a translation with a line for each verse."""

    pattern = _IN_VERSES

    def sentences(self, lines: Iterator[str]) -> Iterator[Sentence]:
        first, verse, has_begun = 1, "", False
        for number, line in enumerate(lines, 1):
            for part in _VERSE.split(line):
                if _VERSE.match(part):
                    if has_begun:
                        yield self._sentence(first, verse.rstrip(" ").removesuffix("\n"))
                        first, verse = number, ""
                    has_begun = True
                verse += part
            verse += "\n"
        yield self._sentence(first, verse.removesuffix("\n"))
