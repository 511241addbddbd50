"""gettext's compiled catalogues. Each entry's number stands for its line."""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO

from smtdb._errors import SmtError
from smtdb._formats import streams
from smtdb._formats.base import Container, File
from smtdb._formats.known.gettext import Gettext, lexer
from smtdb._formats.lines import LONGEST_LINE
from smtdb._formats.segment import Segment
from smtdb._report import counted, log

_CHARSET = re.compile(rb"charset=(?!CHARSET)([-\w]+)")
_LONGEST = 4 * LONGEST_LINE  # Bytes.


class Compiled(Container):
    sides = Gettext.sides
    guessed_source = Gettext.guessed_source
    is_always_bilingual = True
    has_columns = False
    has_places = False

    def segments(self) -> Iterator[Segment]:
        catalogue = Gettext(File(self.faults, self._as_source()), self.wanted)
        return catalogue.segments()

    def _as_source(self) -> Iterator[str]:
        """Its entries as they would stand in a PO file, each on one line."""
        encoding = self.faults.encoding
        for source, translation in self._entries():
            if not source and (declared := _CHARSET.search(translation)):
                encoding = encoding or declared[1].decode()
            codec = streams.codec_named(encoding or "utf-8", self.faults.name)
            yield _as_line(*(codec.decode(text, "smtdb-mark")[0] for text in (source, translation)))

    def _entries(self) -> Iterator[tuple[bytes, bytes]]:
        name = self.faults.name
        with self.file.path.open("rb") as file:
            order = "<" if file.read(1) == b"\xde" else ">"
            try:
                _, revision, size, sources, targets = struct.unpack(f"{order}5I", _at(file, 0, 20))
                for number in range(size):
                    source = _string(file, order, sources + 8 * number)
                    yield source, _string(file, order, targets + 8 * number)
                if revision & 0xFFFF:  # These are put together when a program runs.
                    (more,) = struct.unpack(f"{order}I", _at(file, 36, 4))
                    left_out = counted(more, "message")
                    log.warning(f"{name}: left out {left_out} with codes such as <PRIu64>")
            except EOFError:
                raise SmtError(f"{name} is damaged or cut short. Compile it again.") from None


def _at(file: BinaryIO, place: int, size: int) -> bytes:
    file.seek(place)
    content = file.read(min(size, _LONGEST))
    if len(content) < size:
        raise EOFError
    return content


def _string(file: BinaryIO, order: str, row: int) -> bytes:
    size, place = struct.unpack(f"{order}2I", _at(file, row, 8))
    return _at(file, place, size)


def _as_line(source: str, translation: str) -> str:
    context, has_context, source = source.rpartition("\x04")
    singular, has_plural, plural = source.partition("\0")
    fields = {"msgctxt": context} if has_context else {}
    fields["msgid"] = singular
    if has_plural:
        fields["msgid_plural"] = plural
        fields |= {f"msgstr[{k}]": form for k, form in enumerate(translation.split("\0"))}
    else:
        fields["msgstr"] = translation
    return " ".join(map(lexer.written, fields, fields.values())).replace("\n", " ") + "\n"
