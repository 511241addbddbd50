"""A whole format: `source => target` on each line, with a ? before a draft."""

import re

from smtdb._formats.base import Document, Pairs
from smtdb._formats.segment import Edit, Segment, State


class Toy(Pairs, Document):
    sides = ("left", "right")
    is_bilingual = True
    has_keys = True

    def segments(self):
        text = "".join(self.file.chunks)
        for entry in re.finditer(r"(?m)^(.*) => (\??)(.*)", text):
            yield Segment(
                line=text.count("\n", 0, entry.start()) + 1,
                text=entry[1],
                translation=entry[3],
                start=entry.start(),
                end=entry.end(),
                key=entry[1],
                state=State.DRAFT if entry[2] else State.FINAL,
            )

    def edits(self, fillings):
        for segment, texts, review, *_ in fillings:
            mark = "?" if review else ""
            yield Edit(segment.start, segment.end, f"{segment.text} => {mark}{texts[0]}")
