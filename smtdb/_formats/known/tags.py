"""XML's and HTML's tags within a line."""

import re
from collections.abc import Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

from smtdb._formats.base import File, Labels, Target
from smtdb._formats.segment import Label, Placement, Segment
from smtdb._formats.wanted import Wanted
from smtdb._text.span_patterns import TAG
from smtdb._text.spans import BLOCKS
from smtdb._text.tags import Tag, partners

# Some elements hold the document's own codes, and no text.
_XML = re.compile(
    rf"""<(?P<code>ph|bpt|ept|it|ut|script|style)\b[^<>]{{0,2000}}(?<!/)>.{{0,2000}}?</(?P=code)>
    | <!--.{{0,2000}}?--> | <[!?][A-Za-z][^<>]{{0,2000}}+> | {TAG}""",
    re.VERBOSE,
)
_OPENERS = {"ex": "bx", "ept": "bpt", "ec": "sc"}  # XLIFF's and TMX's pairs of empty elements.
_MOST_REMEMBERED = 10_000
_LAST = 1 << 40


class TagRole(NamedTuple):
    tag: Tag
    parts_words: bool


class Tags(Labels):
    """Tags that nest are a label. Any other is an empty one, which clings to the word before it if
    it did so in the source. A segment's layout has each label's two tags, and whether it clings."""

    is_markup = True
    pattern = _XML

    def __init__(self, file: File, wanted: Wanted) -> None:
        super().__init__(file, wanted)
        self._roles: dict[str, TagRole] = {}

    def role_of(self, found: re.Match[str]) -> TagRole:
        name = (found["name"] or found["code"] or "").lower()
        if found[0].startswith("</") or name in _OPENERS:
            return TagRole(Tag(closes=_OPENERS.get(name, name)), name in BLOCKS)
        may_open = name in _OPENERS.values() or (found["name"] and not found[0].endswith("/>"))
        return TagRole(Tag(opens=name if may_open else ""), name in BLOCKS or not may_open)

    def segments(self) -> Iterator[Segment]:
        return starmap(self.segment, enumerate(self.file.lines(), 1))

    def segment(self, number: int, line: str) -> Segment:
        if len(self._roles) > _MOST_REMEMBERED:
            self._roles = {}
        found = list(self.pattern.finditer(line))
        known = self._roles
        roles = [known.get(tag[0]) or known.setdefault(tag[0], self.role_of(tag)) for tag in found]
        pairs = partners([role.tag for role in roles])
        text = ""
        done = 0
        places = []  # Of each tag, in the text without tags.
        for tag, role in zip(found, roles, strict=True):
            text += line[done : tag.start()]
            done = tag.end()
            places.append(len(text))
            if role.parts_words and text[-1:].strip() and line[done : done + 1].isalnum():
                text += " "
        text += line[done:]

        labels: list[Label] = []
        layout = []
        parents = [-1]
        for first, tag in enumerate(found):
            last = pairs.get(first, first)
            if last < first:
                parents.pop()
                continue
            start = places[first]
            labels.append(Label(start, places[last], tag[0].strip(), parents[-1], 0))
            clings = bool(text[start - 1 : start].strip()) and tag[0][-1] != " "
            layout.append((tag[0], found[last][0] if last > first else "", clings))
            if last > first:
                parents.append(len(labels) - 1)
        return Segment(number, text.replace("\n", " "), labels=tuple(labels), layout=layout)

    def labelled(self, segment: Segment, translation: Target, places: Sequence[Placement]) -> str:
        target = translation.text
        # Each tag sorts by the places of the labels around it, and then by its own.
        paths: list[tuple[int, ...]] = []
        bounds: list[tuple[int, int]] = []
        marks: list[tuple[tuple[int, ...], int, str]] = []
        for number, (start, end, _) in enumerate(places):
            opening, closing, clings = segment.layout[number]
            if start == end and clings:
                start = end = len(target[:start].rstrip())
            path: tuple[int, ...] = ()
            if (parent := segment.labels[number].parent) >= 0:
                low, high = bounds[parent]
                start = max(low, min(start, high))
                end = max(low, min(end, high))
                path = paths[parent]
            path += (start, end, number)
            paths.append(path)
            bounds.append((start, end))
            marks.append((path, start, opening))
            marks.append(((*path, _LAST), end, closing))
        text = ""
        done = 0
        for _, place, tag in sorted(marks):
            text += target[done:place] + tag
            done = max(done, place)
        return text + target[done:]
