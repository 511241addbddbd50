"""Batches of pairs, and the pairing of two texts line by line."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._errors import SmtError
from smtdb._formats.lines import BLANKED, is_path, name_of
from smtdb._formats.segment import Segment
from smtdb._report import counted
from smtdb._types import Text

BATCH_SIZE = 4_000_000
_LINE_OVERHEAD = 10
_SEGMENTS_AT_ONCE = 50


class MessageRow(NamedTuple):
    """What a pair of lines cannot hold: see the table of this name."""

    source: str
    target: str
    context: str | None = None
    plural: str | None = None
    forms: list[str] | None = None
    rule: str | None = None


class PairBatch(NamedTuple):
    first_line: int  # Pairs are numbered from 1, whatever else their file holds.
    file_lines: list[int]
    source: list[str]
    target: list[str]
    ids: list[str]
    messages: list[MessageRow | None]
    starts: list[int]  # The places of their segments.
    ends: list[int]

    @classmethod
    def numbered(cls, first: int, source: list[str], target: list[str]) -> "PairBatch":
        size = len(source)
        numbers = list(range(first, first + size))
        nowhere = [0] * size
        return cls(first, numbers, source, target, [""] * size, [None] * size, nowhere, nowhere[:])


def of_segments(segments: Iterable[Segment]) -> Iterator[PairBatch]:
    remaining = iter(segments)
    done = 0
    while some := list(islice(remaining, _SEGMENTS_AT_ONCE)):
        numbers, source, target, ids, starts, ends, *_ = map(list, zip(*some, strict=True))
        messages: list[MessageRow | None] = [None] * len(some)
        for row, segment in enumerate(some):
            if segment.plain or "\n" in segment.text or "\n" in segment.translation:
                source[row], target[row] = map(_on_one_line, segment.plain or segment[1:3])
                messages[row] = _message(segment, source[row], target[row])
        yield PairBatch(done + 1, numbers, source, target, ids, messages, starts, ends)
        done += len(some)


def _on_one_line(text: str) -> str:
    return " ".join(text.splitlines()) if "\n" in text else text


def _message(segment: Segment, source: str, target: str) -> MessageRow | None:
    """None if the two lines say it all."""
    message = MessageRow(segment.text, segment.translation, segment.context or None)
    if plural := segment.plural:
        forms = [form.translation for form in plural.forms]
        message = message._replace(plural=plural.text or None, forms=forms, rule=plural.rule)
    return message if source and target and message != MessageRow(source, target) else None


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


def batched(groups: Iterable[PairBatch], size: int = BATCH_SIZE) -> Iterator[PairBatch]:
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
