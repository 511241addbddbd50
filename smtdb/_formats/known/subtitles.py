"""SRT. A segment is a cue, or one speaker's part of it, or one line of a song."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from typing import ClassVar, NamedTuple, Self

from smtdb._formats.base import Document, KeyMatches
from smtdb._formats.segment import Edit, Filling, Segment, State
from smtdb._report import log
from smtdb._text import sentences
from smtdb._text.codes import Syntax, has_words
from smtdb._text.syntaxes.subtitles import STYLES
from smtdb._text.wrapping import unwrapped, wrapped

_TIMING = re.compile(r"\s*-?\d+:\d+:\d+([,.:]\d+)?\s*-->\s*\d+:\d+:\d+")
_STYLE = r"(?:<[^<>]{1,200}+>|\{[^{}]{1,200}+\})"
_OPENING = re.compile(rf"\s*+(?:{_STYLE}*+[-–—♪♫]\s*+|<v[ .][^<>]{{0,200}}+>(?!.*</v>)\s*+)?")
_TIME = re.compile(r"(?:(\d+):)?(\d+):(\d+)(?:[,.:](\d+))?")
_REOPENED = re.compile(r"</(\w)> <\1>")  # Each line of a sentence may have its own tags.
_REMEDY = "Write it as 00:00:01,000 --> 00:00:02,500, under the cue's number."


class CueLine(NamedTuple):
    number: int
    start: int  # After a speaker's dash or name, or the note that opens a song.
    text: str
    opens_part: bool
    timing: str  # Of its cue, written in one way.

    @classmethod
    def of(cls, number: int, start: int, line: str, timing: str) -> "CueLine":
        opening = (_OPENING.match(line) or [""])[0]
        text = line[len(opening) :].rstrip()
        times = [
            f"{int(hours or 0):02}:{int(minutes):02}:{int(seconds):02}.{fraction:0<3}"
            for hours, minutes, seconds, fraction in _TIME.findall(timing)[:2]
        ]
        return cls(number, start + len(opening), text, bool(opening.strip()), "-".join(times))


class Subtitles(Document):
    costs = {r"(?m)^.": 700}
    key_noun = "cue"
    syntax: ClassVar[Syntax] = STYLES

    def segments(self) -> Iterator[Segment]:
        part: list[CueLine] = []
        for line in self.cue_lines():
            if part and (line.opens_part or line.number != part[-1].number + 1):
                yield _segment(part, self.syntax)
                part = []
            part.append(line)
        if part:
            yield _segment(part, self.syntax)

    def cue_lines(self) -> Iterator[CueLine]:
        """The lines that have words to translate."""
        timing = ""
        start = 0
        for number, line in enumerate(self.file.text.split("\n"), 1):
            if _TIMING.match(line):
                timing = line
            elif _is_like_a_timing(line) or (has_words(line) and not timing):
                raise self.faults.fatal(number, "not the timing of a subtitle", _REMEDY)
            elif has_words(line):
                yield CueLine.of(number, start, line, timing)
            start += len(line) + 1

    def paired(self, segments: list[Segment], other: Self, theirs: list[Segment]) -> KeyMatches:
        """Cues that have the same times belong together."""
        sources = self._cues(segments)
        targets = self._cues(theirs)
        pairs = [
            targets[timing]._replace(text=cue.text, translation=targets[timing].text)
            for timing, cue in sources.items()
            if timing in targets
        ]
        if 2 * len(pairs) < len(sources):
            log.warning(
                f"{self.faults.name} and {other.faults.name} have other times. To pair their "
                "sentences, run: smtdb pair SOURCE TARGET -o pairs.tsv"
            )
        return KeyMatches(
            pairs,
            only_in_source=[timing for timing in sources if timing not in targets],
            only_in_translation=[timing for timing in targets if timing not in sources],
        )

    def _cues(self, segments: list[Segment]) -> dict[str, Segment]:
        cues = {}
        for timing, group in groupby(sorted(segments, key=_timing_of), _timing_of):
            parts = list(group)
            text = unwrapped(self.syntax.plain(part.text) for part in parts)
            is_draft = any(part.state == State.DRAFT for part in parts)
            state = State.DRAFT if is_draft else State.FINAL
            cues[timing] = Segment(parts[0].line, " ".join(text.split()), id=timing, state=state)
        return cues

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


def _timing_of(segment: Segment) -> str:
    return segment.key


def _segment(lines: list[CueLine], syntax: Syntax) -> Segment:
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
        key=lines[0].timing,
        syntax=syntax,
        layout=[len(stretch) for stretch in stretches],
    )
