"""Read word alignments: `i-j` lines, GIZA's A3, and the NAACL and key formats."""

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

_GIZA_HEADER = "# Sentence pair ("
_CEPT = re.compile(r"(?<!\S)\S++ +\(\{((?: +[1-9]\d{0,8})*+) *\}\)")

Numbered = Iterable[tuple[int, str]]


class LinkSet(NamedTuple):
    """One pair's links, 0-based. `possible` includes `sure`."""

    sure: set[tuple[int, int]]
    possible: set[tuple[int, int]]
    first_side: tuple[str, ...] | None = None  # Its words, if the file has them.

    def swapped(self) -> "LinkSet":
        return LinkSet({(j, i) for i, j in self.sure}, {(j, i) for i, j in self.possible})


def read_links(text: Text) -> Iterator[LinkSet]:
    """The links of each pair in turn. The first line with anything on it shows the format."""
    lines, head = enumerate(all_lines(text), 1), []
    for number, line in lines:
        head.append((number, line))
        if line.strip():
            break
    first = head[-1][1] if head else ""
    reader = _link_on_each_line if _NUMBERED.fullmatch(first) else _pair_on_each_line
    if first.startswith(_GIZA_HEADER):
        reader = _giza
    yield from reader(chain(head, lines), name_of(text))


def _giza(lines: Numbered, name: str) -> Iterator[LinkSet]:
    """Three lines a pair: a header, the source, and each target word with its source positions."""
    remaining, expected = iter(lines), 1
    for number, header in remaining:
        if not header.strip():
            continue
        source, cepts = (next(remaining, (0, ""))[1] for _ in range(2))
        found = _CEPT.findall(cepts)
        if (
            not header.startswith(f"{_GIZA_HEADER}{expected})")
            or not found
            or _CEPT.sub("", cepts).strip()
        ):
            raise SmtError(
                f"{name}, line {number}: not the three lines of sentence pair {expected}.\n"
                "Give a whole A3 file. If MGIZA wrote it in parts, merge them first."
            )
        links = {(int(i) - 1, j) for j, cept in enumerate(found[1:]) for i in cept.split()}
        yield LinkSet(links, links, tuple(source.split()))
        expected += 1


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
