"""The page that `pair --html` writes: two documents side by side, a group in each row."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TextIO

from smtdb._pages.html import Markup, tag, write_page
from smtdb._types import SentenceGroup

_REMARKS = {"sure": "", "doubtful": "doubtful", "alone": "no partner", "untranslated": "the same"}

KindedGroup = tuple[SentenceGroup, str]


def write(file: TextIO, summary: str, groups: Iterable[KindedGroup]) -> None:
    write_page(file, "Paired sentences", _parts(summary, groups))


def _parts(summary: str, groups: Iterable[KindedGroup]) -> Iterator[Markup]:
    yield tag("p", f"There are {summary}. Only the plain rows are pairs.", class_="note")
    for (source_file, target_file), rows in groupby(groups, _files):
        yield tag("h2", tag("bdi", source_file), " and ", tag("bdi", target_file))
        yield Markup('<table class="sides">')  # It may be too long to hold at once.
        for group, kind in rows:
            yield tag(
                "tr",
                tag("td", group.source, dir="auto"),
                tag("td", group.target, dir="auto"),
                tag("td", f"{group.confidence:.2f} {_REMARKS[kind]}", class_="note"),
                class_=kind,
            )
        yield Markup("</table>")


def _files(row: KindedGroup) -> tuple[str, str]:
    group, _ = row
    return group.source_file, group.target_file
