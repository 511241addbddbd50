"""Choose a table's columns for the source, the target and the id.

Each side is the column that its flag names; else that of the database's language; else the one
headed source or target; else the next column of text. The choice is logged.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats.headings import SIDES, Heading
from smtdb._formats.links import looks_like_links
from smtdb._formats.wanted import Wanted
from smtdb._report import log
from smtdb._text import languages
from smtdb._text.languages import Closeness, Pair

_ID = re.compile(
    r"""  (?=\S*\d)[\w.:/\#-]++                                    # 17, s-17
        | (?a:\w++(?:[.:/]\w++)++|[^\W_]++(?:_++[^\W_]++)++)       # menu.open, menu_open
        | (\d\ ?)?[^\W\d]++(\ [^\W\d]++){0,2}\.?\ \d+[:.]\d+[-\d]*  # 1 John 3:16
    """,
    re.VERBOSE,
)
_NOT_TEXT = re.compile(r"[a-z]+://\S+|www\.\S+|[\d\s.,:/+-]+")
_MOST = 0.7  # The share of a column's values that decides what the column holds.


class Columns(NamedTuple):
    source: int
    target: int
    id: int | None
    languages: Pair

    @property
    def is_turned(self) -> bool:
        return self.target < self.source


class _Doubt(IntEnum):
    """How much speaks against a column's being text."""

    NONE = 0
    SLIGHT = 1
    BY_ITS_VALUES = 2
    BY_HEADING_AND_VALUES = 3


@dataclass(eq=False)
class _Column:
    place: int
    label: str  # As the user would name it.
    heading: Heading
    values: list[str]  # Those in the first rows that are not empty.

    @property
    def tag(self) -> str:
        """The column's language.

        A label that is not a listed language may still be the database's.
        """
        return self.heading.language or self.label.lower()

    @property
    def is_headed(self) -> bool:
        return any(self.heading)

    def is_mostly(self, pattern: re.Pattern[str]) -> bool:
        matching = [value for value in self.values if pattern.fullmatch(value[:200])]
        return len(matching) > _MOST * len(self.values)

    def doubt(self) -> _Doubt:
        # Some files name each row's languages in columns of their own.
        is_constant = len(self.values) > 1 and len(set(self.values)) == 1
        holds_a_language = is_constant and languages.by_code(self.values[0])
        if self.heading.language or self.heading.role in (*SIDES, "text"):
            return _Doubt.SLIGHT if holds_a_language else _Doubt.NONE
        is_headed_otherwise = self.heading.role in ("id", "about")
        if holds_a_language or self.is_mostly(_ID) or self.is_mostly(_NOT_TEXT):
            return _Doubt.BY_HEADING_AND_VALUES if is_headed_otherwise else _Doubt.BY_ITS_VALUES
        return _Doubt.SLIGHT if is_headed_otherwise else _Doubt.NONE


def choose(
    name: str,
    header: Sequence[str] | None,
    sample: Sequence[Sequence[str]],
    wanted: Wanted,
    given: dict[str, Heading] | None = None,
) -> Columns:
    """`sample` has the first rows of data. `given` has the headings that the format explains."""
    columns = _described(header, sample, given or {})
    links = [_take_links(name, columns)] if wanted.with_links else []
    ids = _id_columns(columns)
    texts = _text_columns(columns, needed=2 if wanted.side is None else 1)
    for column in texts:
        if column.label.lower() == "id":  # It holds text, so it is Indonesian.
            column.heading = Heading(None, "id")

    choice = _SideChoice(columns, texts)
    choice.by_flags(name, wanted.flags)
    choice.by_languages(wanted.languages)
    choice.by_roles()
    choice.from_the_rest()
    source, target = choice.sides
    if wanted.side is not None:  # One column is enough.
        source = source or target
        target = target or source
    if not source or not target or (source is target and wanted.side is None):
        labels = ", ".join(column.label for column in columns)
        raise SmtError(
            f"{name}: needs two different columns of text, and has {labels or 'none'}.\n"
            "Choose them with --source and --target, or give two parallel files."
        )

    third = next((column for column in links + ids if column not in (source, target)), None)
    message = f"{name}: source: {source.label}, target: {target.label}"
    if third:
        message += f", {'links' if links else 'id'}: {third.label or 'unnamed'}"
    log.info(message)
    found = source.heading.language, target.heading.language
    return Columns(source.place, target.place, third.place if third else None, found)


def among_headings(name: str, headings: dict[str, Heading], wanted: Wanted) -> Columns:
    """Choose for a format whose columns all hold text, and say exactly what they are."""
    return choose(name, list(headings), [["text"] * len(headings)], wanted, headings)


def _described(
    header: Sequence[str] | None, sample: Sequence[Sequence[str]], given: dict[str, Heading]
) -> list[_Column]:
    width = len(header) if header else max(map(len, sample), default=0)
    columns = []
    for place in range(width):
        cells = (row[place].strip() for row in sample if place < len(row))
        values = [cell for cell in cells if cell]
        if header:
            heading = given.get(header[place]) or Heading.of(header[place])
            columns.append(_Column(place, header[place].strip(), heading, values))
        else:
            columns.append(_Column(place, f"column {place + 1}", Heading(), values))
    return columns


def _take_links(name: str, columns: list[_Column]) -> _Column:
    """The one column of links. It is emptied, so that it is taken for nothing else."""
    found = [
        column
        for column in columns
        if 2 * sum(map(looks_like_links, column.values)) > len(column.values)
    ]
    if len(found) != 1:
        raise SmtError(
            f"{name} has {len(found) or 'no'} columns of links.\n"
            "Give three columns: the source, the target, and links such as 0-0 1-2."
        )
    (links,) = found
    links.heading = Heading()
    links.values = []
    return links


def _id_columns(columns: list[_Column]) -> list[_Column]:
    by_heading = [column for column in columns if column.heading.role == "id"]
    by_values = [column for column in columns if not column.is_headed and column.is_mostly(_ID)]
    return by_heading + by_values


def _text_columns(columns: list[_Column], needed: int) -> list[_Column]:
    """The columns that are surely text. If they are too few, the likeliest others count too."""
    doubts = {column: column.doubt() for column in columns if column.values or column.is_headed}
    possible = [column for column in doubts if doubts[column] < _Doubt.BY_HEADING_AND_VALUES]
    possible.sort(key=lambda column: (doubts[column], -column.place))  # Ids tend to come first.
    sure_count = list(doubts.values()).count(_Doubt.NONE)
    return sorted(possible[: max(needed, sure_count)], key=lambda column: column.place)


class _SideChoice:
    """The source's and the target's columns. Each method fills the sides that are still open."""

    def __init__(self, columns: list[_Column], texts: list[_Column]) -> None:
        self._columns = columns
        self._texts = texts
        self.sides: list[_Column | None] = [None, None]

    def _free(self) -> list[_Column]:
        return [column for column in self._texts if column not in self.sides]

    def _open_sides(self) -> list[int]:
        return [side for side, column in enumerate(self.sides) if column is None]

    def by_flags(self, name: str, flags: Pair) -> None:
        for side, text in enumerate(flags):
            if text is None:
                continue
            self.sides[side] = _named_by(text, self._columns)
            if self.sides[side] is None:
                labels = ", ".join(column.label for column in self._columns)
                raise SmtError(
                    f"{name} has nothing that --{SIDES[side]} {text} names.\n"
                    f"Choose from: {labels}; or give a number."
                )

    def by_languages(self, known: Pair) -> None:
        for side in self._open_sides():
            self.sides[side] = _in_language(known[side], self._free())

    def by_roles(self) -> None:
        headings = [column.heading for column in self._columns]
        has_both_roles = set(SIDES) <= {heading.role for heading in headings}
        language_count = sum(1 for heading in headings if heading.language)
        # Beside "en" and "fr", a lone "source" more likely says where the pair came from.
        is_role_vague = language_count > 1 and not has_both_roles
        for side in self._open_sides():
            headed = [column for column in self._free() if column.heading.role == SIDES[side]]
            if headed and (headed[0].heading.language or not is_role_vague):
                self.sides[side] = headed[0]

    def from_the_rest(self) -> None:
        open_sides = self._open_sides()
        picked: list[_Column] = []
        rest = self._free()
        while rest and len(picked) < len(open_sides):
            taken = [column for column in (*picked, *self.sides) if column]
            best = _likeliest(rest, beside=taken)
            picked.append(best)
            rest.remove(best)
        picked.sort(key=lambda column: column.place)
        for side, column in zip(open_sides, picked, strict=False):
            self.sides[side] = column


def _likeliest(columns: list[_Column], beside: list[_Column]) -> _Column:
    """A column that names a language goes first, and another region of a chosen language last."""
    taken = {languages.base(column.heading.language) for column in beside}

    def drawbacks(column: _Column) -> tuple[bool, bool]:
        return languages.base(column.tag) in taken, not column.heading.language

    return min(columns, key=drawbacks)


def _in_language(tag: str | None, columns: list[_Column]) -> _Column | None:
    place = languages.closest(tag, [column.tag for column in columns], Closeness.OTHER_SCRIPT)
    return None if place is None else columns[place]


def _named_by(text: str, columns: list[_Column]) -> _Column | None:
    """The column that has this label, or this number, or this language."""
    for column in columns:
        if column.label.lower().replace("_", "-") == text.lower().replace("_", "-"):
            return column
    if text.isdecimal() and 1 <= int(text[:9]) <= len(columns):
        return columns[int(text) - 1]
    return _in_language(languages.language(text) or languages.declared(text), columns)
