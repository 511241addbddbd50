"""Text to lines, without ever dropping or shifting one."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from smtdb._errors import SmtError
from smtdb._formats import frames
from smtdb._formats.streams import INVALID, display_name
from smtdb._report import counted, log
from smtdb._types import Text

LONGEST_LINE = 1_000_000  # Characters.
DEEPEST = 100  # Levels of nesting, in XML or JSON.
BLANKED = "\udffe"  # In place of a bad line that --on-error blank lets through.
_MOST_WARNINGS = 10
_TOO_LONG = f"longer than {LONGEST_LINE:,} characters"
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]++")


@dataclass
class Faults:
    """What to do about one file's bad lines: stop at the first, or report them and go on."""

    name: str
    encoding: str | None = None
    is_lenient: bool = False
    count: int = 0

    def fatal(self, number: int, problem: str, remedy: str) -> SmtError:
        return SmtError(f"{self.name}, line {number}: {problem}.\n{remedy}")

    def report(self, number: int, problem: str, remedy: str) -> None:
        if not self.is_lenient:
            raise self.fatal(number, problem, remedy)
        self.count += 1
        if self.count <= _MOST_WARNINGS:
            log.warning(f"{self.name}, line {number}: {problem}; left blank")

    def report_too_long(self, number: int) -> None:
        self.report(number, _TOO_LONG, "Put each sentence on a line of its own.")

    def is_sound(self, number: int, text: str) -> bool:
        """Whether the text is short enough, and was decoded whole. If not, that is reported."""
        if len(text) > LONGEST_LINE:
            self.report_too_long(number)
            return False
        if not is_encodable(text):
            start = max(0, text.find(INVALID) - 20)
            shown = text[start : start + 40].encode(errors="replace").decode()
            remedy = "Save the file as UTF-8, or name its encoding, as in --encoding cp1252."
            self.report(number, f"not valid {self.encoding or 'UTF-8'}, near {shown!r}", remedy)
            return False
        return True

    def finish(self) -> None:
        if self.count > _MOST_WARNINGS:
            log.warning(
                f"{self.name}: {counted(self.count, 'line')} left blank in all. "
                "If the file is not UTF-8, give --encoding."
            )


def is_path(text: Text) -> bool:
    return isinstance(text, str | os.PathLike)


def is_same_file(one: Text, other: Text) -> bool:
    if not is_path(one) or not is_path(other):
        return False
    return os.path.realpath(str(one)) == os.path.realpath(str(other))


def name_of(text: Text) -> str:
    if isinstance(text, str | os.PathLike):
        return display_name(os.fspath(text))
    return "the given text"


def is_encodable(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def checked_string(text: str) -> str:
    (group,) = checked([[text]], Faults(name_of([text])))
    return group[0]


def checked(groups: Iterable[list[str]], faults: Faults) -> Iterator[list[str]]:
    done = 0
    for group in groups:
        joined = "".join(group)
        if not is_encodable(joined) or max(map(len, group)) > LONGEST_LINE:
            numbered = enumerate(group, done + 1)
            group = [line if faults.is_sound(k, line) else BLANKED for k, line in numbered]
        if "\ufeff" in joined:  # Left where files with byte-order marks were joined.
            group = [line.lstrip("\ufeff") for line in group]
        yield group
        done += len(group)


def group_strings(given: Iterable[Any], keep_newlines: bool = False) -> Iterator[list[str]]:
    remaining = frames.strings(given)
    while group := list(islice(remaining, 1000)):
        if not keep_newlines:
            group = [string.rstrip("\r\n").replace("\n", " ") for string in group]
        yield group


def split(chunks: Iterable[str], keeps_ends: bool = False) -> Iterator[list[str]]:
    """Cut at line feeds. Carriage returns end lines only in a file that has no line feed.

    Of a line that is too long, only the start is given, as soon as it is seen to be.
    """
    pending = ""
    line_end = None  # It is not known until a line feed or a very long line is seen.
    is_skipping = False
    for chunk in chunks:
        if is_skipping:
            _, found, chunk = chunk.partition(line_end or "\n")
            is_skipping = not found
        pending += chunk
        if line_end is None and ("\n" in pending or len(pending) > LONGEST_LINE):
            line_end = "\r" if "\n" not in pending and "\r" in pending else "\n"
        if line_end is None:
            continue
        has_returns = "\r" in pending
        *lines, pending = pending.split(line_end)
        if keeps_ends:
            lines = [line + line_end for line in lines]
        elif has_returns:
            lines = [line.strip("\r\n") for line in lines]
        if len(pending) > LONGEST_LINE + 1:
            lines.append(pending)
            pending = ""
            is_skipping = True
        if lines:
            yield lines
    if pending := pending.removesuffix("\x1a"):  # DOS's end-of-file mark.
        yield _last_lines(pending, line_end, keeps_ends)


def _last_lines(text: str, line_end: str | None, keeps_ends: bool) -> list[str]:
    """What follows the last line end. If none was seen, that is the whole file."""
    text = text.removesuffix("\r")
    if line_end is None:
        line_end = "\r" if "\r" in text else "\n"
    lines = text.split(line_end)
    return [line + line_end for line in lines] if keeps_ends else lines


def with_their_ends(chunks: Iterable[str], faults: Faults) -> Iterator[str]:
    """Lines that add up to the whole text, for a format whose places are characters."""
    pending = ""
    count = 0
    for chunk in chunks:
        found = _LINE.findall(pending + chunk)
        pending = found.pop() if found and not found[-1].endswith("\n") else ""
        yield from found
        count += len(found)
        if len(pending) > LONGEST_LINE + 1:
            raise faults.fatal(count + 1, _TOO_LONG, "Split it.")
    if pending:
        yield pending


class LineCounter:
    """The line of each of a series of places in a text. It is quick if they ascend."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._place = 0
        self._line = 1

    def at(self, place: int) -> int:
        self._line += self._text.count("\n", self._place, place)
        self._line -= self._text.count("\n", place, self._place)
        self._place = place
        return self._line
