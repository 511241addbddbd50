"""JSON Lines of pairs: flat objects, lists, or {"translation": {...}}."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

from smtdb._formats import records
from smtdb._formats.base import Pairs
from smtdb._formats.lines import BLANKED, DEEPEST, Faults
from smtdb._formats.records import PlacedRecord
from smtdb._formats.segment import Segment
from smtdb._text.languages import Pair


class JsonLines(Pairs):
    has_columns = True
    places_are_lines = True

    def segments(self) -> Iterator[Segment]:
        return records.read(self, records_of(self.file.lines(), self.faults))

    def with_reasons(self, record: str, reasons: tuple[str, ...]) -> str:
        return records.with_reasons(record, reasons)

    @classmethod
    def create(cls, segments: Iterable[Segment], pair: Pair, output: BinaryIO) -> None:
        output.writelines(f"{records.as_json(one, pair)}\n".encode() for one in segments)


def records_of(lines: Iterable[str], faults: Faults) -> Iterator[PlacedRecord]:
    """Empty lines at the end are no pairs."""
    done = 0
    for number, line in enumerate(lines, 1):
        if line.strip():
            yield from (PlacedRecord(empty, empty, empty + 1) for empty in range(done + 1, number))
            yield _record(number, line, faults)
            done = number


def _record(number: int, line: str, faults: Faults) -> PlacedRecord:
    record = PlacedRecord(number, number, number + 1)
    if line == BLANKED:
        return record
    if records.is_too_deep(line):
        faults.report(number, f"nested more than {DEEPEST} deep", records.REMEDY)
        return record
    try:
        value = records.DECODER.decode(line)
    except ValueError as error:
        faults.report(number, f"not valid JSON ({getattr(error, 'msg', error)})", records.REMEDY)
        return record
    return records.with_value(record, value, faults)
