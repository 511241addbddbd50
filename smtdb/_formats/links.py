"""Read word alignments: `i-j` lines, and the NAACL and key formats with a link on each line."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from smtdb._corpus.lines import all_lines, name_of
from smtdb._errors import SmtError
from smtdb._types import Text

_LINK = re.compile(r"(\d{1,9})([-?p])(\d{1,9})", re.ASCII)
_NUMBERED = re.compile(
    r"\s*(\d{1,8})\s+(\d{1,9})\s+(\d{1,9})(?:\s+([SP]))?(?:\s+[\d.]+)?\s*", re.ASCII | re.IGNORECASE
)

Numbered = Iterable[tuple[int, str]]


class LinkSet(NamedTuple):
    """One pair's links, 0-based. `possible` includes `sure`."""

    sure: set[tuple[int, int]]
    possible: set[tuple[int, int]]

    def swapped(self) -> "LinkSet":
        return LinkSet(*({(j, i) for i, j in links} for links in self))


def read_links(text: Text) -> Iterator[LinkSet]:
    """The links of each pair in turn. The first line with anything on it shows the format."""
    lines, head = enumerate(all_lines(text), 1), []
    for number, line in lines:
        head.append((number, line))
        if line.strip():
            break
    first = head[-1][1] if head else ""
    reader = _link_on_each_line if _NUMBERED.fullmatch(first) else _pair_on_each_line
    yield from reader(chain(head, lines), name_of(text))


def _pair_on_each_line(lines: Numbered, name: str) -> Iterator[LinkSet]:
    for number, line in lines:
        links, columns = LinkSet(set(), set()), line.split("\t")
        # Some gold sets put the two sentences in front, in columns of their own.
        has_text = len(columns) == 3 and not _LINK.match(columns[0]) and columns[0].strip()
        for item in (columns[2] if has_text else line).split():
            if not (link := _LINK.fullmatch(item)):
                raise SmtError(
                    f"{name}, line {number}: {item[:40]!r} is not a link.\n"
                    "Write a sure link as 3-4 and a possible one as 3?4, counting from 0."
                )
            links.possible.add((int(link[1]), int(link[3])))
            if link[2] == "-":
                links.sure.add((int(link[1]), int(link[3])))
        yield links


def _link_on_each_line(lines: Numbered, name: str) -> Iterator[LinkSet]:
    pairs: dict[int, LinkSet] = defaultdict(lambda: LinkSet(set(), set()))
    for number, line in lines:
        if not line.strip():
            continue
        if not (link := _NUMBERED.fullmatch(line)) or not int(link[1]):
            raise SmtError(
                f"{name}, line {number}: {line[:40]!r} is not a link.\n"
                "Write a sentence number and two positions, each counting from 1, then S or P."
            )
        links, i, j = pairs[int(link[1])], int(link[2]) - 1, int(link[3]) - 1
        if i >= 0 and j >= 0:  # Position 0 is the NULL word.
            links.possible.add((i, j))
            if link[4] not in ("P", "p"):
                links.sure.add((i, j))
    for sentence in range(1, max(pairs) + 1):
        yield pairs.get(sentence, LinkSet(set(), set()))
