"""Text to lines, and two sets of lines to pairs, without ever dropping or shifting one."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.streams import INVALID, STDIN, display_name, text_chunks
from smtdb._errors import SmtError
from smtdb._report import counted
from smtdb._types import Text

LONGEST_LINE = 1_000_000  # Characters.
_BATCH_SIZE = 4_000_000
_LINE_OVERHEAD = 10


class PairBatch(NamedTuple):
    first_line: int
    source: list[str]
    target: list[str]


def is_path(text: Text) -> bool:
    return isinstance(text, str | os.PathLike)


def name_of(text: Text) -> str:
    if isinstance(text, str | os.PathLike):
        return display_name(os.fspath(text))
    return "the given text"


def line_groups(text: Text, encoding: str | None = None) -> Iterator[list[str]]:
    """The lines, in small groups. From a pipe or terminal, a group is what has arrived."""
    if isinstance(text, str | os.PathLike):
        groups = _split(text_chunks(os.fspath(text), encoding))
    else:
        groups = _group_strings(text)
    done = 0
    for group in groups:
        if not _is_clean("".join(group)) or max(map(len, group)) > LONGEST_LINE:
            _refuse(group, name_of(text), done, encoding)
        yield group
        done += len(group)


def all_lines(text: Text, encoding: str | None = None) -> Iterator[str]:
    return chain.from_iterable(line_groups(text, encoding))


def _is_clean(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def _refuse(group: list[str], name: str, done: int, encoding: str | None) -> None:
    for number, line in enumerate(group, done + 1):
        if not _is_clean(line):
            shown = line[max(0, line.find(INVALID) - 20) :][:40].encode(errors="replace").decode()
            raise SmtError(
                f"{name}, line {number}: not valid {encoding or 'UTF-8'}, near {shown!r}.\n"
                "Save the file as UTF-8, or name its encoding, as in --encoding cp1252."
            )
        if len(line) > LONGEST_LINE:
            raise SmtError(
                f"{name}, line {number}: longer than {LONGEST_LINE:,} characters.\n"
                "Put each sentence on a line of its own."
            )


def _group_strings(strings: Iterable[str]) -> Iterator[list[str]]:
    remaining = iter(strings)
    while group := list(islice(remaining, 1000)):
        yield [line.rstrip("\r\n").replace("\n", " ") for line in group]


def _split(chunks: Iterator[str]) -> Iterator[list[str]]:
    """Cut at line feeds. Carriage returns end lines only in a file that has no line feed."""
    pending, line_end = "", None
    for chunk in chunks:
        pending += chunk
        if line_end is None and ("\n" in pending or len(pending) > LONGEST_LINE):
            line_end = "\n" if "\n" in pending else "\r"
        if line_end is None:
            continue
        has_returns = "\r" in pending
        *lines, pending = pending.split(line_end)
        if len(pending) > LONGEST_LINE:
            lines.append(pending)  # The caller refuses it.
        if lines:
            yield [line.strip("\r\n") for line in lines] if has_returns else lines
    if pending := pending.removesuffix("\x1a"):  # DOS's end-of-file mark.
        pending = pending.removesuffix("\r")
        yield pending.split("\r") if line_end is None else [pending]


def pair_groups(source: Text, target: Text, encoding: str | None = None) -> Iterator[PairBatch]:
    """Line N of one text with line N of the other. Raises at the end if their lengths differ."""
    if is_path(source) and str(source) == str(target) == STDIN:
        raise SmtError("only one of the two files can be stdin. Give a file name for the other.")
    readers = line_groups(source, encoding), line_groups(target, encoding)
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
        held = []
        ready = size
        if is_path(source) and not left[size - 1] and not right[size - 1]:
            ready -= 1
            held = [PairBatch(done + size, [""], [""])]
        if ready:
            yield PairBatch(done + 1, left[:ready], right[:ready])
        left, right, done = left[size:], right[size:], done + size
    counts, has_text = [done, done], False
    for side, rest in enumerate((left, right)):
        for group in chain([rest], readers[side]):
            counts[side] += len(group)
            has_text = has_text or any(map(str.strip, group))
    if has_text or abs(counts[0] - counts[1]) > 1 or not is_path(source) and left != right:
        raise SmtError(
            f"{name_of(source)} has {counted(counts[0], 'line')} but {name_of(target)} has "
            f"{counts[1]:,}.\nLine N of one must belong with line N of the other."
        )
    if counts[0] != counts[1]:
        yield from held


def monolingual_groups(text: Text, encoding: str | None = None) -> Iterator[PairBatch]:
    done = 0
    for group in line_groups(text, encoding):
        yield PairBatch(done + 1, [""] * len(group), group)
        done += len(group)


def batched(groups: Iterable[PairBatch], size: int = _BATCH_SIZE) -> Iterator[PairBatch]:
    """Regroup pairs into batches of about `size` characters, cut where the text alone decides."""
    batch, room = PairBatch(1, [], []), size
    for _, source, target in groups:
        while source:
            used = np.cumsum(_sizes(source) + _sizes(target))
            count = min(len(source), int(np.searchsorted(used, room)) + 1)
            batch.source.extend(source[:count])
            batch.target.extend(target[:count])
            source, target, room = source[count:], target[count:], room - int(used[count - 1])
            if room <= 0:
                yield batch
                batch, room = PairBatch(batch.first_line + len(batch.source), [], []), size
    if batch.source:
        yield batch


def _sizes(lines: list[str]) -> Array:
    return np.fromiter(map(len, lines), np.int64, len(lines)) + _LINE_OVERHEAD
