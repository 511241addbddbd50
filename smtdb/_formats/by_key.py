"""Two documents in one format, as the pairs that their keys make."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from smtdb._errors import SmtError
from smtdb._formats import documents, drafts, keeping
from smtdb._formats.base import Document, File, Pairs
from smtdb._formats.documents import Whole
from smtdb._formats.opening import Opened
from smtdb._formats.segment import Segment
from smtdb._formats.wanted import Wanted
from smtdb._report import counted, listed, log
from smtdb._text import languages
from smtdb._text.languages import Pair


class ByKey(Pairs):
    sides = ("the first file", "the second file")
    has_places = False

    def __init__(self, one: Opened, other: Opened, named: Pair, wanted: Wanted) -> None:
        """`named` has the languages that the files' paths show."""
        if one.entry != other.entry:
            raise SmtError(
                f"{one.file.faults.name} is {one.entry.title}, but {other.file.faults.name} is "
                f"{other.entry.title}.\nGive two files in the same format."
            )
        room = documents.room_for(wanted) // 2
        wholes = [
            documents.of_opened(x, wanted, room, documents.READING_SHARE) for x in (one, other)
        ]
        first, second = (_declared_by(whole, wanted) for whole in wholes)
        named = languages.filled_in((first, second), named)
        self.has_target_first = languages.is_reversed(named, wanted.languages)
        if self.has_target_first:
            wholes.reverse()
            named = languages.turned(named)
        self._source, self._translation = wholes
        self._named = named
        super().__init__(File(self._translation.faults), wanted)

    def segments(self) -> Iterator[Segment]:
        known = languages.filled_in(self._named, self.wanted.languages)
        source = documents.held(self._source, replace(self.wanted, languages=known))
        theirs = source.translation(self._translation.saved.text, self.faults)
        theirs = keeping.with_drafts_marked(theirs, drafts.read_record(Path(self.faults.name)))
        if source.format.has_keys and not self.wanted.every_translation:
            theirs = keeping.without_copies(theirs, len(source.segments))
        paired = source.format.paired(source.segments, theirs.format, theirs.segments)
        noun = source.format.key_noun
        _warn_of_lone(paired.only_in_source, noun, theirs.name)
        _warn_of_lone(paired.only_in_translation, noun, source.name)
        return (pair._replace(languages=self._named) for pair in paired.pairs)


def _declared_by(whole: Whole, wanted: Wanted) -> str | None:
    format: Document = whole.entry.format(File.of(whole.saved.text, whole.faults), wanted)
    return format.language


def _warn_of_lone(ids: list[str], noun: str, lacking: str) -> None:
    if ids:
        log.warning(f"left out {counted(len(ids), noun)} that {lacking} lacks: {listed(ids, 3)}")
