"""Read word alignments: `i-j` lines, GIZA's A3, and the NAACL and key formats."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats.lines import name_of
from smtdb._formats.opening import all_lines
from smtdb._report import log
from smtdb._types import Text

_LINK = re.compile(r"(?P<i>\d{1,9})(?P<sign>[-?p])(?P<j>\d{1,9})", re.ASCII)
_SCORE = re.compile(r"\|\|\|\s*+[-+.\deinfa]++\s*+$")  # As after fast_align -s.
_NUMBERED = re.compile(
    r"\s*(?P<sentence>\d{1,8})\s+(?P<i>\d{1,9})\s+(?P<j>\d{1,9})"
    r"(?:\s+(?P<certainty>[SP]))?(?:\s+[\d.]+)?\s*",
    re.ASCII | re.IGNORECASE,
)

_GIZA_HEADER = "# Sentence pair ("
_CEPT = re.compile(r"(?<!\S)\S++ +\(\{((?: +[1-9]\d{0,8})*+) *\}\)")

Numbered = Iterable[tuple[int, str]]


class LinkSet(NamedTuple):
    """One pair's links, 0-based. `possible` includes `sure`."""

    sure: set[tuple[int, int]]
    possible: set[tuple[int, int]]
    first_side: tuple[str, ...] | None = None  # Its words, if the file has them.

    @classmethod
    def empty(cls) -> "LinkSet":
        return cls(set(), set())

    def add(self, i: int, j: int, is_sure: bool) -> None:
        self.possible.add((i, j))
        if is_sure:
            self.sure.add((i, j))

    def swapped(self) -> "LinkSet":
        return LinkSet({(j, i) for i, j in self.sure}, {(j, i) for i, j in self.possible})

    def source_first(self, source: str, target: str) -> "LinkSet":
        """An A3 file shows by its words which way round it is."""
        if self.first_side is None:
            return self
        words = " ".join(self.first_side).lower().split()
        is_source = words == source.lower().split()
        is_target = words == target.lower().split()
        return self.swapped() if is_target and not is_source else self

    def __str__(self) -> str:
        written = []
        for i, j in sorted(self.possible):
            sign = "-" if (i, j) in self.sure else "?"
            written.append(f"{i}{sign}{j}")
        return " ".join(written)


def links_in(text: str, place: str, one_based: bool) -> LinkSet:
    first_position = 1 if one_based else 0
    links = LinkSet.empty()
    for item in text.split():
        if not (link := _LINK.fullmatch(item)):
            raise SmtError(
                f"{place}: {item[:40]!r} is not a link.\n"
                "Write a sure link as 3-4 and a possible one as 3?4, counting from 0."
            )
        i = int(link["i"]) - first_position
        j = int(link["j"]) - first_position
        if i < 0 or j < 0:
            raise SmtError(f"{place}: {item} does not count from 1. Leave --one-based out.")
        links.add(i, j, is_sure=link["sign"] == "-")
    return links


def looks_like_links(text: str) -> bool:
    """Whether most of the words are links."""
    items = text.split()
    links = [item for item in items if _LINK.fullmatch(item)]
    return 2 * len(links) > len(items)


def has_links_alone(head: list[str]) -> bool:
    """Whether a file that starts with these lines has only links, with no text before them."""
    first = next((line for line in head if line.strip()), "")
    if not first or first.startswith(_GIZA_HEADER) or _NUMBERED.fullmatch(first):
        return True
    return looks_like_links(first) and _LINK.fullmatch(first.split()[0]) is not None


def read_links(
    text: Text, one_based: bool = False, size: Callable[[], int] | None = None, name: str = ""
) -> Iterator[LinkSet]:
    """The links of each pair in turn. The first line with anything on it shows the format.

    `size` gives the number of pairs, if numbered sentences may be an extract that starts past 1.
    """
    name = name or name_of(text)
    lines = enumerate(all_lines(text), 1)
    head = []
    first = ""
    for number, first in lines:
        head.append((number, first))
        if first.strip():
            break
    every = chain(head, lines)
    if first.startswith(_GIZA_HEADER):
        yield from _giza(every, name)
    elif _NUMBERED.fullmatch(first):
        yield from _link_on_each_line(every, name, size)
    else:
        yield from _pair_on_each_line(every, name, one_based, size is not None)


def _giza(lines: Numbered, name: str) -> Iterator[LinkSet]:
    """Three lines a pair: a header, the source, and each target word with its source positions."""
    remaining = iter(lines)
    expected = 1
    for number, header in remaining:
        if not header.strip():
            continue
        _, source = next(remaining, (0, ""))
        _, target = next(remaining, (0, ""))
        cepts = _CEPT.findall(target)
        has_cepts_alone = cepts and not _CEPT.sub("", target).strip()
        if not header.startswith(f"{_GIZA_HEADER}{expected})") or not has_cepts_alone:
            raise SmtError(
                f"{name}, line {number}: not the three lines of sentence pair {expected}.\n"
                "Give a whole A3 file. If MGIZA wrote it in parts, merge them first."
            )
        without_null = cepts[1:]
        links = {(int(i) - 1, j) for j, cept in enumerate(without_null) for i in cept.split()}
        yield LinkSet(links, links, tuple(source.split()))
        expected += 1


def _pair_on_each_line(
    lines: Numbered, name: str, one_based: bool, may_warn: bool
) -> Iterator[LinkSet]:
    count = 0
    has_zero = False
    for number, line in lines:
        columns = _SCORE.sub("", line).split("\t")
        # Some gold sets put the two sentences in front, in columns of their own.
        has_text = len(columns) == 3 and not _LINK.match(columns[0]) and columns[0].strip()
        written = columns[2] if has_text else " ".join(columns)
        links = links_in(written, f"{name}, line {number}", one_based)
        count += len(links.possible)
        has_zero = has_zero or any(0 in link for link in links.possible)
        yield links
    if may_warn and count > 2 and not has_zero and not one_based:
        log.warning(f"{name} has no position 0, so it looks 1-based. If it is, give --one-based.")


def _link_on_each_line(
    lines: Numbered, name: str, size: Callable[[], int] | None
) -> Iterator[LinkSet]:
    pairs: dict[int, LinkSet] = defaultdict(LinkSet.empty)
    for number, line in lines:
        if not line.strip():
            continue
        if not (link := _NUMBERED.fullmatch(line)) or int(link["sentence"]) == 0:
            raise SmtError(
                f"{name}, line {number}: {line[:40]!r} is not a link.\n"
                "Write a sentence number and two positions, each counting from 1, then S or P."
            )
        links = pairs[int(link["sentence"])]
        i = int(link["i"]) - 1
        j = int(link["j"]) - 1
        if i >= 0 and j >= 0:  # Position 0 is the NULL word.
            links.add(i, j, is_sure=link["certainty"] not in ("P", "p"))
    is_an_extract = size is not None and max(pairs) > size()
    first = min(pairs) if is_an_extract else 1
    for sentence in range(first, max(pairs) + 1):
        yield pairs.get(sentence, LinkSet.empty())
