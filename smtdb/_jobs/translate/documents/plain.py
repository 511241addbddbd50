"""Plain paragraphs and SRT subtitles: lines that were wrapped are joined, and wrapped again."""

import math
import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from smtdb._corpus.languages import UNSPACED
from smtdb._corpus.spans import Finder
from smtdb._jobs.translate.documents.base import Document, has_words
from smtdb._jobs.translate.units import Unit
from smtdb._types import Translated

TIMING = re.compile(r"\s*-?\d+:\d+:\d+([,.:]\d+)?\s*-->\s*\d+:\d+:\d+")
_MARKER = re.compile(r"\s*(?:(?:[-*•–—>#]+|\d{1,3}[.)])\s+)*")
_CUE_MARKER = re.compile(r"\s*(?:\{\\[^{}]*\})*(?:[-–—]\s*)?")
_ENDED = re.compile(r"""[.!?:…。！？।؟][)"'”’»]*$""")
_WIDTHS = range(40, 121)  # Of a text that may have been wrapped.


class _Line(NamedTuple):
    number: int
    start: int  # After any indent or bullet.
    end: int
    marker: str
    text: str


class Paragraphs(Document):
    marker = _MARKER

    def read(self) -> None:
        lines = list(self._lines())
        self._width = max((len(x.marker + x.text) for x in lines if " " in x.text), default=0)
        self._groups: list[list[_Line]] = []
        for line in self._texts(lines):
            last = self._groups[-1][-1] if self._groups else None
            if (
                last
                and last.number + 1 == line.number
                and not line.marker.strip()
                and self._goes_on(last, line)
            ):
                self._groups[-1].append(line)
            else:
                self._groups.append([line])
        for group in self._groups:
            text = group[0].text
            for line in group[1:]:
                text += (
                    " " * (not UNSPACED.match(text[-1]) or not UNSPACED.match(line.text))
                    + line.text
                )
            self.units.append(Unit(group[0].number, text))

    def _lines(self) -> Iterator[_Line]:
        at = 0
        for number, line in enumerate(self.text.split("\n"), 1):
            marker = (self.marker.match(line) or [""])[0]
            text = line[len(marker) :].rstrip()
            yield _Line(number, at + len(marker), at + len(marker + text), marker, text)
            at += len(line) + 1

    def _texts(self, lines: list[_Line]) -> Iterator[_Line]:
        return (line for line in lines if has_words(line.text))

    def _goes_on(self, last: _Line, line: _Line) -> bool:
        """Only if the line's first word would hardly have fitted on the one before."""
        room = self._width - len(last.marker + last.text) - len(line.text.split()[0])
        is_full = room < (self._width // 4 if line.text[0].islower() else 1)
        return (
            self._width in _WIDTHS
            and is_full
            and not _ENDED.search(last.text)
            and self._has_sentences
        )

    @property
    def _has_sentences(self) -> bool:
        return any(sign in self.text for sign in (".\n", ". ", "。")) or self.text.endswith(".")

    def written(self, results: list[Translated]) -> str:
        return self.changed(
            (
                group[0].start,
                group[-1].end,
                self._wrapped(group, " ".join(result.target.split("\n")).strip() or result.source),
            )
            for group, result in zip(self._groups, results, strict=True)
        )

    def _wrapped(self, group: list[_Line], text: str) -> str:
        if len(group) == 1:
            return text
        return ("\n" + group[1].marker).join(_wrap(text, self._width - len(group[0].marker)))


class Subtitles(Paragraphs):
    """A cue's lines are one unit, but for each speaker's."""

    marker = _CUE_MARKER

    def _texts(self, lines: list[_Line]) -> Iterator[_Line]:
        timed = {line.number for line in lines if TIMING.match(line.marker + line.text)}
        for line in lines:
            if line.number not in timed and (
                "-->" in line.text
                and line.text[0].isdigit()
                or has_words(line.text)
                and line.number < min(timed, default=math.inf)
            ):
                remedy = "Write it as 00:00:01,000 --> 00:00:02,500, under the cue's number."
                raise self.faults.fatal(line.number, "not the timing of a subtitle", remedy)
            if line.number not in timed and has_words(line.text):
                yield line

    def _goes_on(self, last: _Line, line: _Line) -> bool:
        return not re.match(r"(<[^<>]*>)+[-–—]", line.text) and not _ENDED.search(last.text)

    def _wrapped(self, group: list[_Line], text: str) -> str:
        widths = range(len(text) // len(group), len(text) + 1)
        fitting = (own for width in widths if len(own := _wrap(text, max(1, width))) <= len(group))
        return "\n".join(next(fitting))


def _wrap(text: str, width: int) -> list[str]:
    """Never within a span."""
    for span in Finder().spans(text):
        text = text[: span.start] + span.text.replace(" ", "\udfff") + text[span.end :]
    is_unspaced = 2 * len(UNSPACED.findall(text)) > len(text) and not Finder().spans(text)
    lines = textwrap.wrap(text, max(1, width), break_long_words=is_unspaced, break_on_hyphens=False)
    return [line.replace("\udfff", " ") for line in lines]
