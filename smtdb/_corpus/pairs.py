"""Batches of pairs, and the pairing of two texts line by line."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.lines import BLANKED, is_path, name_of
from smtdb._errors import SmtError
from smtdb._report import counted
from smtdb._types import Text

_BATCH_SIZE = 4_000_000
_LINE_OVERHEAD = 10


class Message(NamedTuple):
    """What a pair of lines cannot hold: see the table of this name."""

    source: str
    target: str
    context: str | None = None
    plural: str | None = None
    forms: list[str] | None = None
    rule: str | None = None


class Row(NamedTuple):
    """One pair, and the line of its file on which it starts."""

    file_line: int
    source: str = ""
    target: str = ""
    id: str = ""
    message: Message | None = None

    def exactly(self, message: Message) -> "Row":
        is_same = message == Message(self.source, self.target)
        return (
            self if is_same or not (self.source and self.target) else self._replace(message=message)
        )


class PairBatch(NamedTuple):
    first_line: int  # Pairs are numbered from 1, whatever else their file holds.
    file_lines: list[int]
    source: list[str]
    target: list[str]
    ids: list[str]
    messages: list[Message | None]

    @classmethod
    def numbered(cls, first: int, source: list[str], target: list[str]) -> "PairBatch":
        size = len(source)
        return cls(
            first, list(range(first, first + size)), source, target, [""] * size, [None] * size
        )


def of_rows(rows: Iterable[Row]) -> Iterator[PairBatch]:
    remaining, done = iter(rows), 0
    while some := list(islice(remaining, 50)):
        some = [
            _on_one_line(row) if "\n" in row.source or "\n" in row.target else row for row in some
        ]
        yield PairBatch(done + 1, *map(list, zip(*some, strict=True)))
        done += len(some)


def _on_one_line(row: Row) -> Row:
    source, target = (" ".join(x.splitlines()) if "\n" in x else x for x in row[1:3])
    return row._replace(source=source, target=target).exactly(row.message or Message(*row[1:3]))


def unequal(source: Text, target: Text, counts: list[int], noun: str = "line") -> SmtError:
    return SmtError(
        f"{name_of(source)} has {counted(counts[0], noun)} but {name_of(target)} has "
        f"{counts[1]:,}.\n{noun.title()} N of one must belong with {noun} N of the other."
    )


def paired(
    source: Text, target: Text, readers: tuple[Iterator[list[str]], Iterator[list[str]]]
) -> Iterator[PairBatch]:
    """Line N of one text with line N of the other. Raises at the end if their lengths differ."""
    left: list[str] = []
    right: list[str] = []
    done = 0
    held: list[PairBatch] = []  # A last pair that is blank may be just an extra newline.
    while True:
        left, right = left or next(readers[0], []), right or next(readers[1], [])
        size = min(len(left), len(right))
        if not size:
            break
        yield from held
        held, ready = [], size
        if is_path(source) and not (left[size - 1] + right[size - 1]).strip():
            ready, held = size - 1, [PairBatch.numbered(done + size, [""], [""])]
        if ready:
            yield _without_blanked(PairBatch.numbered(done + 1, left[:ready], right[:ready]))
        left, right, done = left[size:], right[size:], done + size
    counts, has_text = [done, done], False
    for side, rest in enumerate((left, right)):
        for group in chain([rest], readers[side]):
            counts[side] += len(group)
            has_text = has_text or any(map(str.strip, group))
    if has_text or counts[0] != counts[1] and not is_path(source):
        raise unequal(source, target, counts)
    if counts[0] != counts[1]:
        yield from held


def _without_blanked(batch: PairBatch) -> PairBatch:
    if BLANKED in batch.source or BLANKED in batch.target:
        for k, pair in enumerate(zip(batch.source, batch.target, strict=True)):
            if BLANKED in pair:
                batch.source[k] = batch.target[k] = ""
    return batch


def batched(groups: Iterable[PairBatch], size: int = _BATCH_SIZE) -> Iterator[PairBatch]:
    """Regroup pairs into batches of about `size` characters, cut where the text alone decides."""
    batch, room = PairBatch.numbered(1, [], []), size
    for group in groups:
        used, first = np.cumsum(_sizes(group.source) + _sizes(group.target)), 0
        while first < len(used):
            end = min(len(used), int(np.searchsorted(used, room)) + 1)
            for column, more in zip(batch[1:], group[1:], strict=True):
                column.extend(more[first:end])  # type: ignore[attr-defined, index]
            first, room, used = end, room - int(used[end - 1]), used - used[end - 1]
            if room <= 0:
                yield batch
                batch, room = PairBatch.numbered(batch.first_line + len(batch.source), [], []), size
    if batch.source:
        yield batch


def _sizes(lines: list[str]) -> Array:
    return np.fromiter(map(len, lines), np.int64, len(lines)) + _LINE_OVERHEAD
