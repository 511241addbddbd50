"""Plain text. A translation has as many lines as its source, each in the same paragraph."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from smtdb._formats.base import Document
from smtdb._formats.segment import Edit, Filling, Segment
from smtdb._text import sentences
from smtdb._text.codes import has_words
from smtdb._text.languages import UNSPACED
from smtdb._text.wrapping import unwrapped, wrapped

_MARKER = re.compile(r"\s*+(?:(?:[-*•–—>#]++|\d{1,3}[.)])\s++)*+")
_WIDTHS = range(30, 161)  # Of a paragraph that may have been wrapped.
_LEAST_FULL = 0.75  # The share of that width which each line, with the next word, must fill.


class _PlainLine(NamedTuple):
    number: int
    start: int  # After any indent or bullet.
    marker: str
    text: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def width(self) -> int:
        return len(self.marker + self.text) + len(UNSPACED.findall(self.text))


class Plain(Document):
    def segments(self) -> Iterator[Segment]:
        if not self.wanted.fills:
            yield from self._sentences()
            return
        for paragraph in self._paragraphs():
            for lines in [paragraph] if _is_wrapped(paragraph) else [[line] for line in paragraph]:
                text = unwrapped(line.text for line in lines)
                gaps = [self.file.text[one.end : other.start] for one, other in pairwise(lines)]
                first = lines[0]
                yield Segment(first.number, text, start=first.start, end=lines[-1].end, layout=gaps)

    def _sentences(self) -> Iterator[Segment]:
        blank: list[Segment] = []  # A blank last line is only an extra newline.
        for number, line in enumerate(self.file.lines(), 1):
            yield from blank
            blank = [] if line else [Segment(number, "")]
            if line:
                yield Segment(number, line)

    def _paragraphs(self) -> Iterator[list[_PlainLine]]:
        """An empty line or a bullet starts another."""
        paragraph: list[_PlainLine] = []
        start = 0
        for number, line in enumerate(self.file.text.split("\n"), 1):
            marker = (_MARKER.match(line) or [""])[0]
            text = line[len(marker) :].rstrip()
            if paragraph and (marker.strip() or not has_words(text)):
                yield paragraph
                paragraph = []
            if has_words(text):
                paragraph.append(_PlainLine(number, start + len(marker), marker, text))
            start += len(line) + 1
        if paragraph:
            yield paragraph

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        for segment, (text,), *_ in fillings:
            gaps = segment.layout
            lines = iter(wrapped(" ".join(text.splitlines()).strip(), len(gaps) + 1))
            yield Edit(
                segment.start, segment.end, "".join(next(lines, "") + x for x in [*gaps, ""])
            )

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        return [self.file.text.count("\n")]


def _is_wrapped(lines: list[_PlainLine]) -> bool:
    """Whether the lines are all full, most stop within a sentence, and the last ends one."""
    if len(lines) < 2:
        return False
    width = max(line.width for line in lines)
    within_sentences = 0
    for line, following in pairwise(lines):
        next_word = min(len(following.text.split()[0]), width // 4)
        if line.width + 1 + next_word < _LEAST_FULL * width:
            return False
        within_sentences += not sentences.is_ended(line.text) and not following.text[0].isupper()
    is_ended = sentences.is_ended(lines[-1].text) or lines[-1].text.endswith(":")
    return width in _WIDTHS and is_ended and 3 * within_sentences >= len(lines) - 1
