"""A tree of messages, as a document that can be filled, merged, and paired with its translation."""

from collections.abc import Iterator, Sequence
from typing import Self

from smtdb._errors import SmtError
from smtdb._formats.base import KeyMatches
from smtdb._formats.resources import reading, writing
from smtdb._formats.resources.base import MessageTree
from smtdb._formats.resources.merging import Merger
from smtdb._formats.resources.reading import paths_of
from smtdb._formats.segment import Edit, Filling, Segment, edited
from smtdb._report import counted, listed, log
from smtdb._text import languages


class MessageFile(MessageTree):
    def segments(self) -> Iterator[Segment]:
        return reading.messages_in(self)

    def answers(self, source: Self, segments: list[Segment]) -> list[Segment]:
        return reading.answers_in(self, source, segments)

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        return writing.edits_for(self, fillings)

    def without(self, going: Sequence[Segment], staying: Sequence[Segment]) -> str:
        edits = [*writing.leaving_out(self, going, staying), *self.renaming()]
        return edited(self.file.text, edits)

    def merged(self, segments: list[Segment], existing: Self, theirs: list[Segment]) -> str:
        named = existing.language
        if all(languages.conflict((named, None), (tag, None)) for tag in self.wanted.languages):
            raise SmtError(f"{existing.faults.name} is in {named}. Give another name.")
        answered = {segment.key for segment in theirs}
        covered = {path for one in segments if one.key in answered for path in paths_of(one)}
        merger = Merger(self, existing, covered)
        if merger.unequal:
            log.warning(
                f"{existing.faults.name}: left {counted(len(merger.unequal), 'list')} alone, whose "
                f"length is not the source's: {listed(list(map(self.id_of, merger.unequal)))}. "
                "Add an empty item for each that is missing."
            )
        return edited(existing.file.text, merger.additions())

    def paired(self, segments: list[Segment], other: Self, theirs: list[Segment]) -> KeyMatches:
        pairs = [answer for answer in theirs if any(answer.translations)]
        translated = {pair.key for pair in pairs}
        used = {path for answer in theirs for path in paths_of(answer)}
        rest = [one for one in other.segments() if used.isdisjoint(paths_of(one))]
        # The source may have it as something that is no message, such as a number.
        return KeyMatches(
            pairs,
            only_in_source=[one.id for one in segments if one.key not in translated],
            only_in_translation=[one.id for one in rest if not self.root.at(paths_of(one)[0])],
        )
