"""A book in USFM. A segment is the text between two markers of verses, paragraphs or cells."""

import re
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Self

from smtdb._formats.base import Document, KeyMatches
from smtdb._formats.known.scripture import passages, verses
from smtdb._formats.known.scripture.passages import BookPassage
from smtdb._formats.segment import Edit, Filling, Segment, State
from smtdb._text.codes import Code, has_words
from smtdb._text.syntaxes.usfm import MARKERS

_SIGNS = re.compile(r"\\\+?[a-z0-9]*\*?|\n\n")
_ID = re.compile(r"\s*\\id ([A-Z0-9]{3})\b")


class UsfmBook(Document):
    costs = {r"\\": 500}
    key_noun = "verse"

    @classmethod
    def own_name(cls, head: str) -> str | None:
        found = _ID.match(head)
        return f"{found[1]}.usfm" if found else None

    @cached_property
    def passages(self) -> list[BookPassage]:
        return list(passages.of_book(self.file.text, self.faults))

    def segments(self) -> Iterator[Segment]:
        for passage in self.passages:
            text = self.file.text[passage.start : passage.end]
            if passage.is_read and _has_words(text):
                yield Segment(
                    line=passage.line,
                    text=text,
                    id=str(passage.verse or ""),
                    start=passage.start,
                    end=passage.end,
                    syntax=MARKERS,
                    is_heading=passage.verse is None,
                )

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        for filling in fillings:
            yield Edit(filling.segment.start, filling.segment.end, filling.texts[0].strip())

    def outline(self, segments: Sequence[Segment]) -> Sequence[Hashable]:
        def signs(passage: BookPassage) -> list[str]:
            return sorted(_SIGNS.findall(self.file.text, passage.start, passage.end))

        return [(passage.marker, passage.verse, *signs(passage)) for passage in self.passages]

    def paired(self, segments: list[Segment], other: Self, theirs: list[Segment]) -> KeyMatches:
        drafts = {segment.start for segment in theirs if segment.state == State.DRAFT}
        sources = verses.of_passages(self.passages, self.file.text, drafts=set())
        targets = verses.of_passages(other.passages, other.file.text, drafts)
        return verses.paired(sources, targets, other.faults.name)


def _has_words(text: str) -> bool:
    parts = MARKERS.parts(text)
    return any(bool(x.inner) if isinstance(x, Code) else has_words(x) for x in parts)
