"""Whether two sentences have the same numbers, however their languages write them."""

import re
import unicodedata

from smtdb._text.spans import Span

_THOUSANDS = re.compile(r"(?<=\d)[.,'’\s](?=\d{3}(?!\d))")
_DIGITS = re.compile(r"\d+")
_LARGEST_SPELLED = 20
_HOURS = 24


def numbers_in(line: str, spans: list[Span]) -> set[str]:
    """Outside its protected spans, in ASCII digits, and without leading zeros."""
    for span in reversed(spans):
        line = f"{line[: span.start]} {line[span.end :]}"
    found = _DIGITS.findall(_THOUSANDS.sub("", line))
    return {_in_ascii(digits).lstrip("0") for digits in found} - {""}


def _in_ascii(digits: str) -> str:
    if digits.isascii():
        return digits
    return "".join(str(unicodedata.decimal(digit)) for digit in digits)


def differ(source: set[str], target: set[str]) -> bool:
    only_source = source - target
    only_target = target - source
    if only_source and only_target:
        return _as_hours(only_source) != _as_hours(only_target)
    return not all(map(_may_be_spelled, only_source | only_target))


def _as_hours(numbers: set[str]) -> set[int | str]:
    """5 p.m. is 17 h."""
    return {int(x) % 12 if len(x) <= 2 and int(x) <= _HOURS else x for x in numbers}


def _may_be_spelled(number: str) -> bool:
    """A small or round number on one side alone may be in words on the other."""
    is_round = len(number.rstrip("0")) == 1
    return is_round or (len(number) <= 2 and int(number) <= _LARGEST_SPELLED)
