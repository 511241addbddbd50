"""Batches of pairs, and the pairing of two texts line by line."""

import os
import shlex
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from smtdb._arrays import Array, starts
from smtdb._errors import SmtError
from smtdb._formats.lines import BLANKED, is_path, name_of
from smtdb._formats.segment import Segment
from smtdb._report import counted
from smtdb._types import Text

BATCH_SIZE = 4_000_000  # Characters.
_LINE_OVERHEAD = 10  # A line counts as this many characters more, so that empty ones add up too.
_SEGMENTS_AT_ONCE = 50


class MessageRow(NamedTuple):
    """What a message has that a pair of lines cannot hold. It is a row of the table `messages`."""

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
    segments: list[Segment | None]  # Of those that are messages, with codes or plural forms.

    @classmethod
    def numbered(cls, first: int, source: list[str], target: list[str]) -> "PairBatch":
        """Pairs that are nothing but lines, from line `first` on."""
        size = len(source)
        return cls(
            first_line=first,
            file_lines=list(range(first, first + size)),
            source=source,
            target=target,
            ids=[""] * size,
            messages=[None] * size,
            starts=[0] * size,
            ends=[0] * size,
            segments=[None] * size,
        )

    def columns(self) -> list[list[Any]]:
        """The fields that have an item for each pair."""
        return [field for field in self if isinstance(field, list)]


def of_segments(segments: Iterable[Segment]) -> Iterator[PairBatch]:
    remaining = iter(segments)
    done = 0
    while some := list(islice(remaining, _SEGMENTS_AT_ONCE)):
        batch = PairBatch(
            first_line=done + 1,
            file_lines=[segment.line for segment in some],
            source=[segment.text for segment in some],
            target=[segment.translation for segment in some],
            ids=[segment.id for segment in some],
            messages=[None] * len(some),
            starts=[segment.start for segment in some],
            ends=[segment.end for segment in some],
            segments=[None] * len(some),
        )
        for row, segment in enumerate(some):
            if segment.plain or "\n" in segment.text or "\n" in segment.translation:
                source, target = map(_on_one_line, segment.plain_texts)
                batch.source[row] = source
                batch.target[row] = target
                batch.messages[row] = _message(segment, source, target)
                batch.segments[row] = segment._replace(layout=None) if segment.layout else segment
        yield batch
        done += len(some)


def _on_one_line(text: str) -> str:
    return " ".join(text.splitlines()) if "\n" in text else text


def _message(segment: Segment, source: str, target: str) -> MessageRow | None:
    """The segment's row of `messages`, or None if the two lines say it all."""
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
    source_groups, target_groups = readers
    left: list[str] = []
    right: list[str] = []
    done = 0
    held: list[PairBatch] = []  # A last pair that is blank may be just an extra newline.
    while True:
        left = left or next(source_groups, [])
        right = right or next(target_groups, [])
        size = min(len(left), len(right))
        if not size:
            break
        yield from held
        held = []
        ready = size
        if is_path(source) and not (left[size - 1] + right[size - 1]).strip():
            held = [PairBatch.numbered(done + size, [""], [""])]
            ready -= 1
        if ready:
            yield _without_blanked(PairBatch.numbered(done + 1, left[:ready], right[:ready]))
        left = left[size:]
        right = right[size:]
        done += size

    source_rest = _Rest.of(chain([left], source_groups))
    target_rest = _Rest.of(chain([right], target_groups))
    if source_rest.lines == target_rest.lines:
        return
    # A file may end with more empty lines than the other. A list in Python may not.
    if source_rest.has_text or target_rest.has_text or not is_path(source):
        error = unequal(source, target, [done + source_rest.lines, done + target_rest.lines])
        if not all(is_path(text) and os.path.isfile(str(text)) for text in (source, target)):
            raise error
        names = shlex.join([name_of(source), name_of(target)])
        raise SmtError(f"{error.message} To pair them first, run: smtdb pair {names} -o pairs.tsv")
    yield from held


class _Rest(NamedTuple):
    """What is left of one text when the other has ended."""

    lines: int
    has_text: bool

    @classmethod
    def of(cls, groups: Iterable[list[str]]) -> "_Rest":
        lines = 0
        has_text = False
        for group in groups:
            lines += len(group)
            has_text = has_text or any(map(str.strip, group))
        return cls(lines, has_text)


def _without_blanked(batch: PairBatch) -> PairBatch:
    """A pair with a bad line on either side becomes empty on both."""
    if BLANKED in batch.source or BLANKED in batch.target:
        for row, pair in enumerate(zip(batch.source, batch.target, strict=True)):
            if BLANKED in pair:
                batch.source[row] = ""
                batch.target[row] = ""
    return batch


def batched(groups: Iterable[PairBatch], size: int = BATCH_SIZE) -> Iterator[PairBatch]:
    """Regroup pairs into batches of about `size` characters, cut where the text alone decides."""
    batch = PairBatch.numbered(1, [], [])
    room = size
    for group in groups:
        size_before = starts(_sizes(group.source) + _sizes(group.target))
        first = 0
        while first < len(group.source):
            filling_end = int(np.searchsorted(size_before, size_before[first] + room))
            end = min(filling_end, len(group.source))
            for column, more in zip(batch.columns(), group.columns(), strict=True):
                column.extend(more[first:end])
            room -= int(size_before[end] - size_before[first])
            first = end
            if room <= 0:
                yield batch
                batch = PairBatch.numbered(batch.first_line + len(batch.source), [], [])
                room = size
    if batch.source:
        yield batch


def _sizes(lines: list[str]) -> Array:
    return np.fromiter(map(len, lines), np.int64, len(lines)) + _LINE_OVERHEAD
