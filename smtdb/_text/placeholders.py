"""The one comparison of a translation's placeholders and tags with those of its source."""

import re
from enum import IntEnum
from typing import NamedTuple

from smtdb._text.codes import Code, MalformedError, Syntax
from smtdb._text.spans import Finder, Kind, Span

_COMPARED = (Kind.PLACEHOLDER, Kind.OPEN, Kind.CLOSE, Kind.BREAK, Kind.PROTECTED)
_ONE_OF_A_SPAN = re.compile(r"[%{$<\\](?:\d+\$)?[^%{$<\\]*|.+", re.DOTALL)
_ARGUMENT = re.compile(r"%(?:(?P<number>\d+)\$)?[-+#0'\d.*]*[hlLqjzt]*(?P<kind>[sdiufg@])")


class Fit(IntEnum):
    BROKEN = 0  # By the message's own syntax.
    DOUBTFUL = 1  # By the patterns that guess at codes in plain text.
    SAME = 2


class Names(NamedTuple):
    """What identifies a message's codes, however a translation orders or repeats them."""

    known: frozenset[str]
    guessed: frozenset[str]


def names_of(message: str, syntax: Syntax, finder: Finder) -> Names:
    """May raise MalformedError."""
    parts = syntax.parts(message)
    known = frozenset(part.name for part in parts if isinstance(part, Code) and part.name)
    rest = "".join(part if isinstance(part, str) else " " for part in parts)
    return Names(known, guessed_names(finder.spans(rest)))


def guessed_names(spans: list[Span]) -> frozenset[str]:
    """The second %s of a text is the same as %2$s. A tag's attributes may be translated."""
    names = set()
    unnumbered = 0
    for span in spans:
        if span.kind not in _COMPARED:
            continue
        text = span.text.split()[0] if span.text.startswith("<") else span.text
        for name in _ONE_OF_A_SPAN.findall(text):
            if argument := _ARGUMENT.match(name):
                unnumbered += not argument["number"]
                name = f"%{argument['number'] or unnumbered}${argument['kind']}"
            names.add(name)
    return frozenset(names)


def compare(source: Names, target: Names, may_omit: bool = False) -> Fit:
    """How well the codes agree.

    With `may_omit`, the target is a plural form that can do without its number.
    """

    def agree(wanted: frozenset[str], found: frozenset[str]) -> bool:
        return found <= wanted if may_omit else found == wanted

    if not agree(source.known, target.known):
        return Fit.BROKEN
    return Fit.SAME if agree(source.guessed, target.guessed) else Fit.DOUBTFUL


def fit(source: str, target: str, syntax: Syntax, finder: Finder, may_omit: bool = False) -> Fit:
    try:
        return compare(names_of(source, syntax, finder), names_of(target, syntax, finder), may_omit)
    except MalformedError:
        return Fit.BROKEN
