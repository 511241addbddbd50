"""Pairs in a table that a program holds. A row counts as a line."""

from collections.abc import Iterator
from itertools import chain, islice

from smtdb._formats import columns, frames
from smtdb._formats.base import File, Pairs
from smtdb._formats.frames import Frame
from smtdb._formats.segment import Segment
from smtdb._formats.wanted import Wanted

_SAMPLE_ROWS = 50


class FramePairs(Pairs):
    has_columns = True
    has_places = False

    def __init__(self, file: File, wanted: Wanted, frame: Frame) -> None:
        super().__init__(file, wanted)
        self._frame = frame

    def segments(self) -> Iterator[Segment]:
        rows = frames.cells(self._frame)
        head = list(islice(rows, _SAMPLE_ROWS))
        if not head:
            return
        names = self._frame.names
        if self._frame.width == 2:  # Both are text, whatever they look like.
            names = names or ["source", "target"]
            sample = [["some text", "some text"]]
        else:
            sample = [[cell if isinstance(cell, str) else "" for cell in row] for row in head]
        chosen = columns.choose(self.faults.name, names, sample, self.wanted)
        self.languages = chosen.languages
        self.is_turned = chosen.is_turned
        for number, row in enumerate(chain(head, rows), 1):
            source = frames.text_of(row[chosen.source])
            target = frames.text_of(row[chosen.target])
            id = "" if chosen.id is None else frames.text_of(row[chosen.id])
            if self.faults.is_sound(number, source + target + id):
                yield Segment(number, source, target, id)
            else:
                yield Segment(number, "", "")
