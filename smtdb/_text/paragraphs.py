"""Where plain text is cut at its lines: at each, unless a paragraph has been wrapped."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from smtdb._text import sentences
from smtdb._text.codes import has_words
from smtdb._text.languages import UNSPACED
from smtdb._text.sentences import Sentence
from smtdb._text.spans import Finder

_MARKER = re.compile(r"\s*+(?:(?:[-*•–—>#]++|\d{1,3}[.)])\s++)*+")
_WIDTHS = range(30, 161)  # Of a paragraph that may have been wrapped.
_LEAST_FULL = 0.75  # The share of that width which each line, with the next word, must fill.


class PlainLine(NamedTuple):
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


class Parts(NamedTuple):
    """A text's lines or its sentences, with what stands between them."""

    lead: str  # Before the first.
    items: list[Sentence]
    are_lines: bool

    def with_texts(self, texts: Iterable[str]) -> str:
        """The text, with these in place of its parts."""
        new = [old._replace(text=text) for old, text in zip(self.items, texts, strict=True)]
        if self.are_lines:
            return self.lead + "".join(part.text + part.gap for part in new)
        return sentences.joined(new)

    def bullets(self) -> list[bool]:
        """Whether each part has one."""
        before = [self.lead, *(part.gap for part in self.items[:-1])]
        return [bool(gap.rpartition("\n")[2].strip()) for gap in before]

    def size(self) -> int:
        return sum(len(part.text) for part in self.items)


def stretches(text: str) -> Iterator[list[PlainLine]]:
    """Each line that has words, or the lines of a wrapped paragraph together."""
    for paragraph in _paragraphs(text):
        if _is_wrapped(paragraph):
            yield paragraph
        else:
            yield from ([line] for line in paragraph)


def in_lines(text: str, finder: Finder) -> Parts | None:
    """None if it is one line without a bullet, or if a tag or a span reaches across its lines."""
    bounds = [(lines[0].start, lines[-1].end) for lines in stretches(text)]
    starts = [start for start, _ in bounds]
    if not bounds or (len(bounds) == 1 and not text[: starts[0]].strip()):
        return None
    if sentences.outside_spans(starts, text, finder) != starts:
        return None
    gap_ends = [*starts[1:], len(text)]
    items = [
        Sentence(text[start:end], text[end:gap_end])
        for (start, end), gap_end in zip(bounds, gap_ends, strict=True)
    ]
    return Parts(text[: starts[0]], items, are_lines=True)


def _paragraphs(whole: str) -> Iterator[list[PlainLine]]:
    """An empty line or a bullet starts another."""
    paragraph: list[PlainLine] = []
    start = 0
    for number, line in enumerate(whole.split("\n"), 1):
        marker = (_MARKER.match(line) or [""])[0]
        text = line[len(marker) :].rstrip()
        if paragraph and (marker.strip() or not has_words(text)):
            yield paragraph
            paragraph = []
        if has_words(text):
            paragraph.append(PlainLine(number, start + len(marker), marker, text))
        start += len(line) + 1
    if paragraph:
        yield paragraph


def _is_wrapped(lines: list[PlainLine]) -> bool:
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
