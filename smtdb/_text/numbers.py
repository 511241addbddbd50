"""Read the numbers of a text by value, and find those that its translation lacks."""

import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from smtdb._text.number_words import NumberWords

_DIGITS = r"\d{1,40}(?:(?:[.,'’٫٬]| [.,] )\d{1,40}|[ \xa0\u202f\u2009]\d{3}(?!\d)){0,20}"
_SIGN = r"(?<![^\s(\[=:\u3000-\u9fff\uff00-\uffef])[-−–]"
_SMALL_SCALES = "十百千"  # They also begin units, as in 千米.
_IN_GROUPS = re.compile(r"\d{1,3}(?:(\D)(?:\d{2,3}\1)*\d{3})?|\d+")
_WITH_FRACTION = re.compile(r"(?P<whole>.*)(?P<mark>[.,٫])(?P<fraction>\d+)")
_ABBREVIATION = re.compile(r"\s?([^\W\d_]{1,4})\b")
_AFTER_AN_HOUR = re.compile(r"(?i)[:.]\d\d|\s?(?:[ap]\.?\s?m|h|uhr)\b|\s?[h時点點시]")
_HALF_A_DAY = 12


Values = frozenset[Fraction]


class Numeral(NamedTuple):
    start: int
    end: int
    values: Values  # Each way to read it. 2,375 may be 2375 or 2.375.
    unscaled: Values  # The same without its scale, such as million, if it has one.
    digits_end: int
    runs: tuple[str, ...]  # Of digits, if it may be several numbers, as a date is.
    is_hour: bool

    @property
    def whole(self) -> int | None:
        """Its value, if that can only be one whole number."""
        if len(self.values) != 1:
            return None
        (value,) = self.values
        return int(value) if value.denominator == 1 else None


@cache
def _pattern(words: NumberWords) -> re.Pattern[str]:
    scale = rf"\s?(?:{words.scale_pattern}|[{_SMALL_SCALES}])"
    return re.compile(rf"(?i)(?P<sign>{_SIGN})?(?P<digits>{_DIGITS})(?P<scales>(?:{scale}){{0,2}})")


def numerals_in(text: str, words: NumberWords) -> list[Numeral]:
    found: list[Numeral] = []
    for match in _pattern(words).finditer(text):
        numeral = _numeral(match, words)
        if found and found[-1].unscaled and found[-1].end == numeral.start:  # As in 1万5000.
            before = found.pop()
            sums = frozenset(one + other for one in before.values for other in numeral.values)
            numeral = before._replace(end=numeral.end, values=sums)
        found.append(numeral)
    return found


def _numeral(match: re.Match[str], words: NumberWords) -> Numeral:
    bare, runs = _read(match["digits"])
    before = match.string[max(0, match.start() - 1) : match.start()]
    may_be_dash = match["sign"] == "–" or before.isalpha()
    if match["sign"]:
        negative = frozenset(-value for value in bare)
        bare = bare | negative if may_be_dash else negative
    values = _scaled(bare, match, words)
    is_plain = not match["scales"] and (may_be_dash or not match["sign"])

    first_run_end = match.start("digits") + len(runs[0])
    return Numeral(
        start=match.start(),
        end=match.end(),
        values=values,
        unscaled=bare if match["scales"] else frozenset(),
        digits_end=match.end("digits"),
        runs=runs if is_plain else (),
        is_hour=bool(_AFTER_AN_HOUR.match(match.string, first_run_end)),
    )


@lru_cache(maxsize=10_000)
def _read(written: str) -> tuple[Values, tuple[str, ...]]:
    """The values that digits and their marks may have, and their runs of digits."""
    digits = "".join(str(unicodedata.decimal(character, character)) for character in written)
    joined = re.sub(" ([.,]) ", r"\1", digits)  # A tokeniser may have parted them.
    return frozenset(_readings(joined)), tuple(re.findall(r"\d+", digits))


def _scaled(bare: Values, match: re.Match[str], words: NumberWords) -> Values:
    """The values, times any scales that follow. Letters such as "m" may be a scale or a unit."""
    if not match["scales"]:
        letters = _ABBREVIATION.match(match.string, match.end())
        sizes = _abbreviated(words, letters[1]) if letters else set()
        return bare.union(value * size for value in bare for size in sizes)
    values = bare
    for scale in re.findall(rf"(?i){words.scale_pattern}|[{_SMALL_SCALES}]", match["scales"]):
        is_small = scale in _SMALL_SCALES
        sizes = {1, int(unicodedata.numeric(scale))} if is_small else set(words.values_of(scale))
        values = frozenset(value * size for value in values for size in sizes)
    return values


@cache
def _abbreviated(words: NumberWords, letters: str) -> set[int]:
    return words.abbreviated_by(letters)


def _readings(digits: str) -> Iterator[Fraction]:
    """With every mark taken to part thousands; and with the last as the decimal mark."""
    if _IN_GROUPS.fullmatch(digits) and not re.match(r"0\D", digits):
        yield Fraction(re.sub(r"\D", "", digits))
    split = _WITH_FRACTION.fullmatch(digits)
    if not split or split["mark"] in split["whole"] or not _IN_GROUPS.fullmatch(split["whole"]):
        return
    is_round = len(split["fraction"]) == 3 and split["fraction"].endswith("0")
    if not is_round or not int(re.sub(r"\D", "", split["whole"])):  # 2,500 is not 2.5.
        yield Fraction(re.sub(r"\D", "", split["whole"]) + "." + split["fraction"])


def unmatched(numerals: list[Numeral], others: list[Numeral]) -> list[Numeral]:
    """Those that none of the others can stand for, as a whole or part by part."""
    values = {value for other in others for value in other.values}
    return [
        numeral
        for numeral in numerals
        if values.isdisjoint(numeral.values) and not _is_there_in_parts(numeral, others)
    ]


def _is_there_in_parts(numeral: Numeral, others: list[Numeral]) -> bool:
    """A date or a time may be written as one numeral or as several. But 1.5 is never 5.1."""
    rivals = [other for other in others if not (_is_fraction(numeral) and _is_fraction(other))]
    parts = (run for run in numeral.runs if run != "00")
    return bool(numeral.runs) and all(_has_run(rivals, run, numeral.is_hour) for run in parts)


def _has_run(numerals: list[Numeral], run: str, is_hour: bool) -> bool:
    return any(
        _are_alike(run, other, is_hour or numeral.is_hour)
        for numeral in numerals
        for other in numeral.runs
    )


def _is_fraction(numeral: Numeral) -> bool:
    return len(numeral.runs) > 1 and bool(numeral.values) and not numeral.is_hour


def _are_alike(one: str, other: str, is_time: bool) -> bool:
    """05 is 5; the 80s are the 1980s; and 5 pm is 17 h."""
    short, long = sorted((one, other), key=len)
    is_year = len(short) == 2 and len(long) == 4 and long[:2] in ("18", "19", "20")
    if is_year and long.endswith(short):
        return True
    difference = abs(int(one) - int(other))
    return difference == 0 or (is_time and difference == _HALF_A_DAY and len(long) <= 2)
