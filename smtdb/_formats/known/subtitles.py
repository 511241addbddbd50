"""SRT. A segment is a cue, or one speaker's part of it, or one line of a song."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from smtdb._formats.base import Document
from smtdb._formats.segment import Edit, Filling, Segment
from smtdb._text import sentences
from smtdb._text.codes import has_words
from smtdb._text.syntaxes.subtitles import STYLES
from smtdb._text.wrapping import unwrapped, wrapped

_TIMING = re.compile(r"\s*-?\d+:\d+:\d+([,.:]\d+)?\s*-->\s*\d+:\d+:\d+")
_STYLE = r"(?:<[^<>]{1,200}+>|\{[^{}]{1,200}+\})"
_OPENING = re.compile(rf"\s*+(?:{_STYLE}*+[-–—♪♫]\s*+)?")
_REOPENED = re.compile(r"</(\w)> <\1>")  # Each line of a sentence may have its own tags.
_REMEDY = "Write it as 00:00:01,000 --> 00:00:02,500, under the cue's number."


class _CueLine(NamedTuple):
    number: int
    start: int  # After a speaker's dash, or the note that opens a song.
    text: str
    opens_part: bool


class Subtitles(Document):
    costs = {r"(?m)^.": 700}

    def segments(self) -> Iterator[Segment]:
        part: list[_CueLine] = []
        for line in self._lines():
            if part and (line.opens_part or line.number != part[-1].number + 1):
                yield _segment(part)
                part = []
            part.append(line)
        if part:
            yield _segment(part)

    def _lines(self) -> Iterator[_CueLine]:
        has_begun = False
        start = 0
        for number, line in enumerate(self.file.text.split("\n"), 1):
            if _TIMING.match(line):
                has_begun = True
            elif _is_like_a_timing(line) or (has_words(line) and not has_begun):
                raise self.faults.fatal(number, "not the timing of a subtitle", _REMEDY)
            elif has_words(line):
                opening = (_OPENING.match(line) or [""])[0]
                text = line[len(opening) :].rstrip()
                yield _CueLine(number, start + len(opening), text, bool(opening.strip()))
            start += len(line) + 1

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        for filling in fillings:
            segment = filling.segment
            (text,) = filling.texts
            stretches = [stretch.strip() for stretch in text.splitlines() if stretch.strip()]
            sizes = segment.layout
            if len(stretches) != len(sizes):
                stretches = [" ".join(stretches)]
                sizes = [sum(sizes)]
            lines = []
            for stretch, line_count in zip(stretches, sizes, strict=True):
                lines += wrapped(stretch, line_count)
            yield Edit(segment.start, segment.end, "\n".join(lines))

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        return [line for line in self.file.text.split("\n") if "-->" in line or not line.strip()]


def _is_like_a_timing(line: str) -> bool:
    return "-->" in line and line.lstrip()[0].isdigit()


def _segment(lines: list[_CueLine]) -> Segment:
    """A line break stays if a sentence ends there. The layout counts the lines between those."""
    stretches: list[list[str]] = [[]]
    for line in lines:
        if stretches[-1] and sentences.is_ended(re.sub(_STYLE, "", stretches[-1][-1])):
            stretches.append([])
        stretches[-1].append(line.text)
    return Segment(
        line=lines[0].number,
        text="\n".join(_REOPENED.sub(" ", unwrapped(stretch)) for stretch in stretches),
        start=lines[0].start,
        end=lines[-1].start + len(lines[-1].text),
        syntax=STYLES,
        layout=[len(stretch) for stretch in stretches],
    )
