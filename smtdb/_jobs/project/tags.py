"""Markup within a line: XML's and HTML's tags, and USFM's markers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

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
_VERSE = re.compile(r"(?=\\v +\d)")


def has_markers(head: list[str]) -> bool:
    text = "\n".join(head)
    return bool(re.search(r"(?m)^\\(id|[cv] \d|[pqms]\d?\b)|\\\+?[a-z]\w*\*", text))


class _Tag(NamedTuple):
    text: str
    opens: str  # The name, if it may open a pair.
    closes: str
    parts_words: bool


class Tags(Form):
    """Tags that nest are a span. Any other is an empty one, which clings to the word before it if
    it did so in the source."""

    is_markup, pattern = True, _XML

    def _tag(self, found: re.Match[str]) -> _Tag:
        text, name = found[0], (found["name"] or found["code"] or "").lower()
        if text[1] == "/" or name in _OPENERS:
            return _Tag(text, "", _OPENERS.get(name, name), name in BLOCKS)
        may_open = name in _OPENERS.values() or found["name"] and not text.endswith("/>")
        return _Tag(text, name if may_open else "", "", name in BLOCKS or not may_open)

    def sentences(self, lines: Iterator[str]) -> Iterator[Sentence]:
        return (self._sentence(number, line) for number, line in enumerate(lines, 1))

    def _sentence(self, number: int, line: str) -> Sentence:
        found = list(self.pattern.finditer(line))
        tags, opened, partner = list(map(self._tag, found)), list[int](), {}
        for k, tag in enumerate(tags):
            own = [n for n in opened[-50:] if tags[n].opens == tag.closes] if tag.closes else []
            if own:
                partner[own[-1]], opened = k, opened[: opened.index(own[-1])]
            elif tag.opens:
                opened.append(k)
        text, done, spans, opened = "", 0, list[Span](), []
        texts: list[tuple[str, str, int | None, bool]] = []
        for k, (tag, match) in enumerate(zip(tags, found, strict=True)):
            text, done = text + line[done : match.start()], match.end()
            if opened and texts[opened[-1]][2] == k:
                last = opened.pop()
                spans[last] = spans[last]._replace(end=len(text))
            else:
                spans.append(
                    Span(len(text), len(text), tag.text.strip(), opened[-1] if opened else -1)
                )
                texts.append(
                    (
                        tag.text,
                        tags[partner[k]].text if k in partner else "",
                        partner.get(k),
                        bool(text[-1:].strip()) and tag.text[-1] != " ",
                    )
                )
                opened += [len(spans) - 1] * (k in partner)
            if (
                (tag.parts_words or tag.opens and k not in partner)
                and text[-1:].strip()
                and line[done : done + 1].isalnum()
            ):
                text += " "
        return Sentence(number, (text + line[done:]).replace("\n", " "), spans, texts)

    def written(
        self, sentence: Sentence, target: str, places: list[Place], partners: list[int]
    ) -> str:
        children: dict[int, list[tuple[int, int, int]]] = {}
        for k, (span, (start, end, _)) in enumerate(zip(sentence.spans, places, strict=True)):
            if start == end and sentence.rest[k][3]:
                start = end = len(target[:start].rstrip())
            children.setdefault(span.parent, []).append((start, end, k))
        parts, done, to_do = [], 0, [(0, len(target), -1)]
        while to_do:  # A closing tag waits there as ~k - 1.
            start, end, k = to_do.pop()
            parts.append(target[done : (done := max(done, start))])
            if k < -1:
                parts.append(sentence.rest[~k - 1][1])
                continue
            if k >= 0:
                parts.append(sentence.rest[k][0])
                to_do.append((end, end, ~k - 1))
            own = (
                (max(start, min(a, end)), max(start, min(b, end)), n)
                for a, b, n in children.get(k, ())
            )
            to_do += sorted(own, reverse=True)
        return "".join(parts) + target[done:]


class Usfm(Tags):
    """A marker's own space is part of it, as are a word's attributes and the whole of a note."""

    pattern = _USFM

    def _tag(self, found: re.Match[str]) -> _Tag:
        name, closes = found["name"] or "", found["closes"] or ""
        return _Tag(found[0], name, closes, not name and not closes)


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
