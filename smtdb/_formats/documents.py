"""A document that is held whole: read it, fill it, and read back what was written."""

import os
import re
import shutil
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import opening
from smtdb._formats.base import Document, File, Format, Package
from smtdb._formats.line_ends import LineEnds
from smtdb._formats.lines import Faults
from smtdb._formats.registry import Entry, Use
from smtdb._formats.segment import Edit, Filling, Segment, State, edited
from smtdb._formats.streams import INVALID
from smtdb._formats.wanted import Wanted
from smtdb._options import Reading
from smtdb._store.budget import MB
from smtdb._text.syntaxes.coded import CODE

# Bytes of memory in any format: for a character, and for the further sentences of a long line.
_CHARACTER_COST = 14
_LONG_LINE_COSTS = {r".{100}": 3000}
READING_SHARE = 0.4  # Of that memory, for a file that is only read.
_ROOM_WITHOUT_A_BUDGET = 300 * MB
_MOST_TRIES = 60  # To find the fillings that spoil a document. Each reads it again.


class Saved(NamedTuple):
    """How a document's file was saved."""

    copy: Path | None = None  # Its bytes, if they may be given back when nothing has changed.
    text: str = ""
    has_mark: bool = False  # Of byte order.
    line_ends: LineEnds = LineEnds()
    encoding: str = "utf-8"  # For a format that keeps it.


@dataclass(frozen=True)
class Held:
    entry: Entry
    format: Document
    segments: list[Segment]
    saved: Saved = Saved()

    @classmethod
    def of(cls, text: str, entry: Entry, faults: Faults, wanted: Wanted) -> "Held":
        format = entry.format(File.of(text, faults), wanted)
        return cls(entry, format, list(format.segments()))

    @property
    def text(self) -> str:
        return self.format.file.text

    @property
    def name(self) -> str:
        return self.format.faults.name

    def translation(self, text: str, faults: Faults | None = None) -> "Held":
        """Read a text as a translation of this document."""
        faults = faults or Faults(self.name)
        wanted = self.format.wanted
        if not self.format.has_keys:
            target = wanted.languages[1]
            return Held.of(text, self.entry, faults, replace(wanted, languages=(target, target)))
        format = self.entry.format(File.of(text, faults), wanted)
        return Held(self.entry, format, format.answers(self.format, self.segments))

    def without(self, keys: Collection[str]) -> "Held":
        """The document from which to make a translation that lacks the segments with these keys."""
        going = [segment for segment in self.segments if segment.key in keys]
        staying = [segment for segment in self.segments if segment.key not in keys]
        text = self.format.without(going, staying)
        if text == self.text:
            return self
        lean = Held.of(text, self.entry, self.format.faults, self.format.wanted)
        return replace(lean, saved=self.saved)

    def filled(self, fillings: Sequence[Filling], kept: Sequence[Edit] = ()) -> list[Edit]:
        """`kept` has stretches that people wrote, which no other edit may touch."""
        if not self.format.has_keys:
            fillings = [one for one in fillings if one.texts != (one.segment.text,)]
        if not fillings:
            return list(kept)
        edits = sorted(self.format.edits(fillings), key=lambda edit: (edit.start, edit.end))
        waiting = sorted(kept, reverse=True)
        free = []
        for edit in edits:
            while waiting and waiting[-1].end <= edit.start:
                waiting.pop()
            if not waiting or edit.start < waiting[-1].start:
                free.append(edit)
        return [*free, *kept]

    def sound(self, fillings: Sequence[Filling]) -> list[Filling]:
        """The fillings with which the document still reads back, with its structure and theirs.

        The others are found by halving.
        """
        tries = 0

        def sound_among(some: Sequence[Filling]) -> list[Filling]:
            nonlocal tries
            tries += 1
            if not some or tries > _MOST_TRIES:
                return []
            if self._reads_back(some):
                return list(some)
            if len(some) == 1:
                return []
            half = len(some) // 2
            return sound_among(some[:half]) + sound_among(some[half:])

        found = sound_among(fillings)
        return found if len(found) == len(fillings) or self._reads_back(found) else []

    def _reads_back(self, fillings: Sequence[Filling]) -> bool:
        try:
            again = self.translation(edited(self.text, self.filled(fillings)))
        except SmtError:
            return False
        if again.format.outline(again.segments) != self.format.outline(self.segments):
            return False
        if not self.format.has_keys:
            return True
        written = {(segment.key, _squeezed(segment.translations)) for segment in again.segments}
        drafts = {segment.key for segment in again.segments if segment.state == State.DRAFT}
        for filling in fillings:
            key = filling.segment.key
            if (key, _squeezed(filling.texts)) not in written:
                return False
            if self.format.is_bilingual and filling.review and key not in drafts:
                return False
        return True

    def write(self, text: str, output: BinaryIO) -> None:
        """The same bytes if nothing has changed. Any change has the file's own line ends."""
        saved = self.saved
        if saved.copy and text == saved.text:
            with saved.copy.open("rb") as copy:
                shutil.copyfileobj(copy, output)
            return
        if isinstance(self.format, Package):
            assert saved.copy is not None
            self.format.pack(text, saved.copy, output)
            return
        mark = "\ufeff" if saved.has_mark and self.format.takes_byte_order_mark else ""
        encoding = saved.encoding if self.format.keeps_encoding else "utf-8"
        text = mark + saved.line_ends.restored(self.format.declaring_utf8(text), saved.text)
        output.write(text.encode(encoding))


def _squeezed(texts: Iterable[str]) -> tuple[str, ...]:
    """The texts, without what a format may change: layout, and the numbers of inline codes."""
    return tuple(" ".join(CODE.sub("<>", text).split()) for text in texts)


class Whole(NamedTuple):
    """A file that has been read, but not yet parsed."""

    entry: Entry
    faults: Faults
    saved: Saved
    cost: int  # Of translating it, in bytes of memory.


def read(
    path: str | os.PathLike[str],
    options: Reading,
    wanted: Wanted,
    room: int,
    cost_share: float = 1,
    uses: Sequence[Use] = (Use.DOCUMENT,),
) -> Whole:
    """Read a document whole, and keep its bytes in `wanted.copy`.

    It is refused if it would take more than `room`. A job that needs less memory than translating
    does gives its `cost_share`.
    """
    with opening.opened(path, uses, options, wanted) as found:
        return of_opened(found, wanted, room, cost_share)


def of_opened(found: opening.Opened, wanted: Wanted, room: int, cost_share: float = 1) -> Whole:
    faults = found.file.faults
    format = found.entry.format
    costs = {**format.costs, **_LONG_LINE_COSTS}
    if issubclass(format, Package):

        def reserve(characters: int) -> None:
            require_room(faults.name, int(cost_share * _CHARACTER_COST * characters), room)

        text = format.text_of(found.file.path, faults, reserve)
        text, cost = _within_room([text], costs, faults.name, room, cost_share)
        return Whole(found.entry, faults, Saved(wanted.copy, text), cost)
    text, cost = _within_room(found.file.chunks, costs, faults.name, room, cost_share)
    line_ends = LineEnds.of(text)
    text = _decoded_whole(line_ends.as_feeds(text), faults)
    # A file that needed --encoding cannot say what it is in, and so always becomes UTF-8.
    is_unnamed = faults.encoding and not found.mark
    copy = None if is_unnamed else wanted.copy
    encoding = found.mark or (None if is_unnamed else found.encoding) or "utf-8"
    saved = Saved(copy, text, bool(found.mark), line_ends, encoding)
    return Whole(found.entry, faults, saved, cost)


def whole_text(format: Format) -> str:
    """All the text of a file of pairs that cannot be read as a stream."""
    room = room_for(format.wanted)
    name = format.faults.name
    text, _ = _within_room(format.file.chunks, format.costs, name, room, READING_SHARE)
    return _decoded_whole(text, format.faults)


def room_for(wanted: Wanted) -> int:
    return wanted.budget.document_memory if wanted.budget else _ROOM_WITHOUT_A_BUDGET


def _within_room(
    chunks: Iterable[str], costs: Mapping[str, int], name: str, room: int, cost_share: float
) -> tuple[str, int]:
    """The text, and what it costs to translate."""
    read = []
    cost = 0
    for chunk in chunks:
        read.append(chunk)
        cost += _CHARACTER_COST * len(chunk)
        cost += sum(each * len(re.findall(sign, chunk)) for sign, each in costs.items())
        require_room(name, int(cost_share * cost), room)
    return "".join(read).lstrip("\ufeff"), cost


def _decoded_whole(text: str, faults: Faults) -> str:
    if (place := text.find(INVALID)) >= 0:
        line = text.count("\n", 0, place) + 1
        strict = replace(faults, is_lenient=False)
        strict.is_sound(line, text[max(0, place - 20) : place + 20])
    return text


def require_room(name: str, cost: int, room: int) -> None:
    if cost > room:
        raise SmtError(
            f"{name} is too large for the {room // MB:,} MB that --memory leaves for a document.\n"
            "Raise --memory, or split it. To translate plain lines, use decode."
        )


def held(whole: Whole, wanted: Wanted) -> Held:
    return replace(Held.of(whole.saved.text, whole.entry, whole.faults, wanted), saved=whole.saved)
