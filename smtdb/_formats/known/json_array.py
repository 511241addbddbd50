"""A JSON array of pairs, an item at a time."""

import re
from collections.abc import Iterable, Iterator
from json import JSONDecodeError
from typing import BinaryIO

from smtdb._formats import records
from smtdb._formats.base import Pairs, Stretch
from smtdb._formats.lines import DEEPEST, LONGEST_LINE
from smtdb._formats.records import PlacedRecord
from smtdb._formats.segment import Segment
from smtdb._text.languages import Pair

_SPACE = re.compile(r"\s*+")


class JsonArray(Pairs):
    has_columns = True

    def segments(self) -> Iterator[Segment]:
        self._text = ""  # What has arrived, from character `_first` on.
        self._first = 0
        self._at = 0
        self._line = 1
        return records.read(self, self._records())

    def _records(self) -> Iterator[PlacedRecord]:
        self._expect("[")
        while self._next_sign() != "]":
            yield self._item()
            if self._next_sign() != "]":
                self._expect(",")
        self._expect("]")
        if self._next_sign() not in ("", "\x1a"):
            raise self.faults.fatal(self._line, "text after the JSON array", "Remove it.")

    def _read_more(self) -> bool:
        """At least double what is unread, so that a long item is not parsed too often."""
        self._first += self._at
        self._text = self._text[self._at :]
        self._at = 0
        size = len(self._text)
        while len(self._text) <= 2 * size and (chunk := next(self.file.chunks, None)) is not None:
            self._text += chunk
        return len(self._text) > size

    def _move_to(self, place: int) -> None:
        self._line += self._text.count("\n", self._at, place)
        self._at = place

    def _next_sign(self) -> str:
        while True:
            space = _SPACE.match(self._text, self._at)
            self._move_to(space.end() if space else self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def _expect(self, sign: str) -> None:
        if self._next_sign() != sign:
            problem = f"not a whole JSON array: a {sign} should come here"
            raise self.faults.fatal(self._line, problem, "Mend it, or give --format.")
        self._at += 1

    def _item(self) -> PlacedRecord:
        while True:
            try:
                value, end = records.DECODER.raw_decode(self._text, self._at)
                break
            except RecursionError:
                problem = f"nested more than {DEEPEST} deep"
                raise self.faults.fatal(self._line, problem, "Flatten it.") from None
            except JSONDecodeError as error:
                line = self._line + self._text.count("\n", self._at, error.pos)
                is_cut = error.msg.startswith("Unterminated") or error.pos > len(self._text) - 10
                if is_cut and len(self._text) - self._at > 5 * LONGEST_LINE:
                    problem = f"an item longer than {LONGEST_LINE:,} characters"
                    raise self.faults.fatal(self._line, problem, "Split it.") from None
                if not (is_cut and self._read_more()):
                    problem = f"not valid JSON ({error.msg})"
                    raise self.faults.fatal(line, problem, "Mend it.") from None
        record = PlacedRecord(self._line, self._first + self._at, self._first + end)
        self._move_to(end)
        return records.with_value(record, value, self.faults)

    def selected(self, stretches: Iterable[Stretch], with_reasons: bool) -> Iterator[str]:
        """The first gap opens the array, and each later one has a comma."""
        has_item = False
        for number, (gap, record, is_wanted, reasons) in enumerate(stretches):
            if number == 0 or not record or (is_wanted and has_item):
                yield gap
            if is_wanted:
                yield records.with_reasons(record, reasons) if with_reasons else record
                has_item = True

    @classmethod
    def create(cls, segments: Iterable[Segment], pair: Pair, output: BinaryIO) -> None:
        output.write(b"[")
        for number, segment in enumerate(segments):
            output.write(b",\n" if number else b"\n")
            output.write(records.as_json(segment, pair).encode())
        output.write(b"\n]\n")
