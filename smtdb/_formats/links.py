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

_LINK = re.compile(r"(\d{1,9})([-?p])(\d{1,9})", re.ASCII)
_SCORE = re.compile(r"\|\|\|\s*+[-+.\deinfa]++\s*+$")  # As after fast_align -s.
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

    def source_first(self, source: str, target: str) -> "LinkSet":
        """An A3 file shows by its words which way round it is."""
        if self.first_side is None:
            return self
        words = " ".join(self.first_side).lower()
        is_source, is_target = (words == " ".join(s.split()).lower() for s in (source, target))
        return self.swapped() if is_target and not is_source else self

    def __str__(self) -> str:
        return " ".join(
            f"{i}{'-' if (i, j) in self.sure else '?'}{j}" for i, j in sorted(self.possible)
        )


def links_in(text: str, place: str, one_based: bool) -> LinkSet:
    links = LinkSet(set(), set())
    for item in text.split():
        if not (link := _LINK.fullmatch(item)):
            raise SmtError(
                f"{place}: {item[:40]!r} is not a link.\n"
                "Write a sure link as 3-4 and a possible one as 3?4, counting from 0."
            )
        i, j = int(link[1]) - one_based, int(link[3]) - one_based
        if i < 0 or j < 0:
            raise SmtError(f"{place}: {item} does not count from 1. Leave --one-based out.")
        links.possible.add((i, j))
        if link[2] == "-":
            links.sure.add((i, j))
    return links


def looks_like_links(text: str) -> bool:
    items = text.split()
    return 2 * sum(map(bool, map(_LINK.fullmatch, items))) > len(items)


def has_links_alone(head: list[str]) -> bool:
    """Rather than text in the columns before them."""
    first = next((line for line in head if line.strip()), "")
    is_plain = looks_like_links(first) and _LINK.fullmatch(first.split()[0])
    return bool(
        is_plain or not first or first.startswith(_GIZA_HEADER) or _NUMBERED.fullmatch(first)
    )


def read_links(
    text: Text, one_based: bool = False, size: Callable[[], int] | None = None, name: str = ""
) -> Iterator[LinkSet]:
    """The links of each pair in turn. The first line with anything on it shows the format.

    `size` gives the number of pairs, if numbered sentences may be an extract that starts past 1.
    """
    lines, head, name = enumerate(all_lines(text), 1), [], name or name_of(text)
    for number, line in lines:
        head.append((number, line))
        if line.strip():
            break
    first, every = head[-1][1] if head else "", chain(head, lines)
    if first.startswith(_GIZA_HEADER):
        yield from _giza(every, name)
    elif _NUMBERED.fullmatch(first):
        yield from _link_on_each_line(every, name, size)
    else:
        yield from _pair_on_each_line(every, name, one_based, size is not None)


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


def _pair_on_each_line(
    lines: Numbered, name: str, one_based: bool, may_warn: bool
) -> Iterator[LinkSet]:
    count, has_zero = 0, False
    for number, line in lines:
        columns = _SCORE.sub("", line).split("\t")
        # Some gold sets put the two sentences in front, in columns of their own.
        has_text = len(columns) == 3 and not _LINK.match(columns[0]) and columns[0].strip()
        own = " ".join(columns[2:] if has_text else columns)
        links = links_in(own, f"{name}, line {number}", one_based)
        count += len(links.possible)
        has_zero = has_zero or not all(map(all, links.possible))
        yield links
    if may_warn and count > 2 and not has_zero and not one_based:
        log.warning(f"{name} has no position 0, so it looks 1-based. If it is, give --one-based.")


def _link_on_each_line(
    lines: Numbered, name: str, size: Callable[[], int] | None
) -> Iterator[LinkSet]:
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
    first = min(pairs) if size and max(pairs) > size() else 1
    for sentence in range(first, max(pairs) + 1):
        yield pairs.get(sentence, LinkSet(set(), set()))
