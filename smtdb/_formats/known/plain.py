"""Plain text. A translation has as many lines as its source, each in the same paragraph."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

from smtdb._formats.base import Document
from smtdb._formats.segment import Edit, Filling, Segment
from smtdb._text import paragraphs
from smtdb._text.wrapping import unwrapped, wrapped


class Plain(Document):
    def segments(self) -> Iterator[Segment]:
        if not self.wanted.fills:
            yield from self._sentences()
            return
        for lines in paragraphs.stretches(self.file.text):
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

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        for segment, (text,), *_ in fillings:
            gaps = segment.layout
            lines = iter(wrapped(" ".join(text.splitlines()).strip(), len(gaps) + 1))
            yield Edit(
                segment.start, segment.end, "".join(next(lines, "") + x for x in [*gaps, ""])
            )

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        return [self.file.text.count("\n")]
