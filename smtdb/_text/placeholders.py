"""The one comparison of a translation's placeholders and tags with those of its source."""

import re
from enum import IntEnum
from typing import NamedTuple

from smtdb._text.codes import Code, MalformedError, Syntax
from smtdb._text.spans import Finder, Kind

_COMPARED = (Kind.PLACEHOLDER, Kind.OPEN, Kind.CLOSE, Kind.BREAK, Kind.PROTECTED)
_ARGUMENT = re.compile(r"%(?:(?P<number>\d+)\$)?[-+#0'\d.*]*[hlLqjzt]*(?P<kind>[sdiufgoxcr@])")


class Fit(IntEnum):
    BROKEN = 0  # By the message's own syntax.
    DOUBTFUL = 1  # By the patterns that guess at codes in plain text.
    SAME = 2


class NamedCode(NamedTuple):
    name: str  # What identifies it, however a translation orders or repeats it.
    text: str
    is_known: bool  # To the message's syntax. Otherwise it is a guess.


def named_codes(message: str, syntax: Syntax, finder: Finder) -> list[NamedCode]:
    """May raise MalformedError."""
    parts = syntax.parts(message)
    codes = [NamedCode(part.name, part.text, True) for part in parts if isinstance(part, Code)]
    rest = "".join(part if isinstance(part, str) else " " for part in parts)
    return [code for code in codes if code.name] + _guessed(rest, finder)


def _guessed(text: str, finder: Finder) -> list[NamedCode]:
    """The second %s of a text is the same as %2$s. A tag's attributes may be translated."""
    codes = []
    unnumbered = 0
    for span in finder.apart(text):
        if span.kind not in _COMPARED:
            continue
        is_tag = span.text.startswith("<") and not span.text.startswith("<%")
        name = span.text.split()[0] if is_tag else "".join(span.text.split())
        if argument := _ARGUMENT.fullmatch(name):
            unnumbered += not argument["number"]
            name = f"%{argument['number'] or unnumbered}${argument['kind']}"
        codes.append(NamedCode(name, span.text, False))
    return codes


def lacking(codes: list[NamedCode], others: list[NamedCode]) -> list[NamedCode]:
    """Those that have no counterpart among the others."""
    names = {(other.name, other.is_known) for other in others}
    return [code for code in codes if (code.name, code.is_known) not in names]


def fit(source: str, target: str, syntax: Syntax, finder: Finder, may_omit: bool = False) -> Fit:
    """With `may_omit`, the target is a plural form that can do without its number."""
    try:
        wanted = named_codes(source, syntax, finder)
        found = named_codes(target, syntax, finder)
    except MalformedError:
        return Fit.BROKEN
    odd = lacking(found, wanted) + ([] if may_omit else lacking(wanted, found))
    if any(code.is_known for code in odd):
        return Fit.BROKEN
    return Fit.DOUBTFUL if odd else Fit.SAME
