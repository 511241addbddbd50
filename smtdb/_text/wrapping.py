"""Join lines that were wrapped, and wrap a translation to as many lines again."""

from bisect import bisect_left
from collections.abc import Iterable

import regex

from smtdb._text.languages import UNSPACED
from smtdb._text.spans import Finder

# A line never starts with a sign or a number, which could be read as a list's marker.
_SPACE_BEFORE_A_WORD = regex.compile(r" (?=\pL)")
_BETWEEN_LETTERS = regex.compile(rf"(?<={UNSPACED.pattern}|[，。、])(?=\pL){UNSPACED.pattern}")


def unwrapped(lines: Iterable[str]) -> str:
    parts: list[str] = []
    for line in lines:
        if parts and not (UNSPACED.match(parts[-1][-1:]) and UNSPACED.match(line)):
            parts.append(" ")
        parts.append(line)
    return "".join(parts)


def wrapped(text: str, count: int, only_at_spaces: bool = False) -> list[str]:
    """The text in `count` lines of about one length, or fewer if it has few places to cut."""
    if count < 2:
        return [text]
    places = [space.start() for space in _SPACE_BEFORE_A_WORD.finditer(text)]
    if not only_at_spaces:
        places += [letter.start() for letter in _BETWEEN_LETTERS.finditer(text)]
    in_spans = {at for span in Finder().spans(text) for at in range(span.start + 1, span.end)}
    places = sorted(set(places) - in_spans - {0})
    cuts = min(count - 1, len(places))

    lines = []
    start = 0
    first_free = 0
    for cut in range(1, cuts + 1):
        ideal = len(text) * cut / (cuts + 1)
        last_free = len(places) - 1 - (cuts - cut)
        chosen = bisect_left(places, ideal, first_free, last_free)
        if chosen > first_free and ideal - places[chosen - 1] < places[chosen] - ideal:
            chosen -= 1
        lines.append(text[start : places[chosen]].strip(" "))
        start = places[chosen]
        first_free = chosen + 1
    return [*lines, text[start:].strip(" ")]
