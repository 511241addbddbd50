"""WebVTT. Its header, notes, styles, regions and the names of its cues stay as they are."""

import re
from collections.abc import Iterator

from smtdb._formats.known.subtitles import CueLine, Subtitles
from smtdb._text.codes import has_words
from smtdb._text.syntaxes.subtitles import CUE_TEXT

_TIME = r"(?:\d+:)?\d\d:\d\d\.\d{3}"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
_NOT_A_CUE = re.compile(r"\s*(?:WEBVTT|NOTE|STYLE|REGION)\b")
_REMEDY = "Write it as 00:01.000 --> 00:02.500, above the cue's text, with no empty line between."


class WebVtt(Subtitles):
    syntax = CUE_TEXT

    def cue_lines(self) -> Iterator[CueLine]:
        lines = self.file.text.split("\n")
        if not self.file.text.lstrip().startswith("WEBVTT"):
            raise self.faults.fatal(1, "not the header of WebVTT", "Begin the file with WEBVTT.")
        timing = ""
        is_in_other_block = False
        start = 0
        for number, line in enumerate(lines, 1):
            following = "".join(lines[number : number + 1])
            if not line:
                timing = ""
                is_in_other_block = False
            elif _TIMING.match(line):
                timing = line
            elif "-->" in line:
                raise self.faults.fatal(number, "not the timing of a cue", _REMEDY)
            elif timing and has_words(self.syntax.plain(line)):
                yield CueLine.of(number, start, line, timing)
            elif _NOT_A_CUE.match(line):
                is_in_other_block = True
            elif line.strip() and not (timing or is_in_other_block or "-->" in following):
                raise self.faults.fatal(number, "text that has no timing", _REMEDY)
            start += len(line) + 1
