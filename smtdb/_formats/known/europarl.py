"""Europarl's raw text: a sentence on each line, among lines of tags."""

import re
from collections.abc import Iterator

from smtdb._formats.base import Format
from smtdb._formats.segment import Segment
from smtdb._report import counted, log

_TAG = re.compile(r"<(CHAPTER|SPEAKER) [^<>]*+>|<P>")


class Europarl(Format):
    def segments(self) -> Iterator[Segment]:
        tags = 0
        blank: list[Segment] = []  # A blank last line is only an extra newline.
        for number, line in enumerate(self.file.lines(), 1):
            yield from blank
            blank = [] if line else [Segment(number, "")]
            if _TAG.fullmatch(line.strip()):
                tags += 1
            elif line:
                yield Segment(number, line)
        if tags:
            log.info(f"{self.faults.name}: left out {counted(tags, 'tag line')}")
