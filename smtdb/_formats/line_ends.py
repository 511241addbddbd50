"""A document is held with line feeds alone, and is written with the line ends that it had."""

from difflib import SequenceMatcher
from typing import NamedTuple

_WINDOWS = "\r\n"


class LineEnds(NamedTuple):
    usual: str = "\n"
    odd_lines: frozenset[int] = frozenset()  # Those that have the other of Unix's and Windows's.

    @classmethod
    def of(cls, text: str) -> "LineEnds":
        feeds = text.count("\n")
        if not feeds:
            return cls("\r" if "\r" in text else "\n")
        of_windows = text.count(_WINDOWS)
        is_windows = 2 * of_windows > feeds
        lines = text.split("\n")[:-1] if 0 < of_windows < feeds else []
        odd = (k for k, line in enumerate(lines) if line.endswith("\r") != is_windows)
        return cls(_WINDOWS if is_windows else "\n", frozenset(odd))

    def as_feeds(self, text: str) -> str:
        return text.replace(_WINDOWS, "\n").replace(self.usual, "\n")

    def restored(self, text: str, original: str) -> str:
        """A line that has not changed keeps its own end."""
        if not self.odd_lines:
            return text.replace("\n", self.usual)
        *lines, last = text.split("\n")
        ends = [self.usual] * len(lines)
        other = "\n" if self.usual == _WINDOWS else _WINDOWS
        for old, new, size in SequenceMatcher(
            None, original.split("\n"), lines
        ).get_matching_blocks():
            for step in range(size):
                if old + step in self.odd_lines:
                    ends[new + step] = other
        return "".join(map(str.__add__, lines, ends)) + last
