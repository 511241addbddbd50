"""Spoil sound pairs on purpose, so that a judge can learn what each mistake looks like."""

import random
from enum import IntEnum
from typing import NamedTuple

import regex

from smtdb._text.languages import UNSPACED

_KEPT_SHARE = (0.3, 0.7)  # Of a side that is cut.
_FEWEST_TO_CUT = 4  # Words.
_OF_SOURCE = 0.25  # The share of the mistakes that are planted there.
_OF_SAME_LENGTH = 0.5  # The share of wrong translations that their length does not give away.
_SHORT_PADDING = 0.4  # The share of paddings that are only a few words.
_LAST_STOP = regex.compile(r"\p{Sentence_Terminal}*$")


class Mistake(IntEnum):
    MISALIGNED = 0
    OMISSION = 1
    ADDITION = 2


class Planted(NamedTuple):
    source: str
    target: str
    mistake: Mistake
    row: int  # Of the pair that was spoilt.
    donor: int  # Of the pair that gave it other words, or else its own.


def planted(sources: list[str], targets: list[str]) -> list[Planted]:
    """Each pair with another translation, with a side cut, and with a side padded."""
    chance = random.Random(0)
    long_rows = [row for row, text in enumerate(sources) if len(_units(text)) >= _FEWEST_TO_CUT]
    by_length = sorted(range(len(targets)), key=lambda row: len(targets[row]))
    as_long = dict(zip(by_length, [by_length[-2], *by_length[:-1]], strict=True))
    found = []
    for row, (source, target) in enumerate(zip(sources, targets, strict=True)):
        donor = (
            as_long[row] if chance.random() < _OF_SAME_LENGTH else chance.randrange(len(sources))
        )
        if targets[donor] != target:
            found.append(Planted(source, targets[donor], Mistake.MISALIGNED, row, donor))

        is_in_source = chance.random() < _OF_SOURCE
        is_long = min(len(_units(source)), 2 * len(_units(target))) >= _FEWEST_TO_CUT
        if is_long and is_in_source:
            found.append(Planted(_cut(source, chance), target, Mistake.ADDITION, row, row))
        elif is_long:
            found.append(Planted(source, _cut(target, chance), Mistake.OMISSION, row, row))

        donor = chance.choice(long_rows or [row])
        if is_in_source:
            padded = _padded(source, sources[donor], chance)
            found.append(Planted(padded, target, Mistake.OMISSION, row, donor))
        else:
            padded = _padded(target, targets[donor], chance)
            found.append(Planted(source, padded, Mistake.ADDITION, row, donor))
    return found


def _units(text: str) -> list[str]:
    """Its words, each with the space after it; or without spaces, its characters."""
    return list(text) if UNSPACED.search(text) else regex.findall(r"\S+\s*", text)


def _cut(text: str, chance: random.Random) -> str:
    """Most lose their end. Half of those keep their full stop, so that it gives nothing away."""
    units = _units(text)
    kept = min(len(units) - 1, max(1, round(len(units) * chance.uniform(*_KEPT_SHARE))))
    if chance.random() < 0.2:
        before = chance.randrange(kept)
        return "".join(units[:before] + units[len(units) - kept + before :])
    stop = _LAST_STOP.search(text)
    ending = stop[0] if stop and chance.random() < 0.5 else ""
    return "".join(units[:kept]).rstrip() + ending


def _padded(text: str, more: str, chance: random.Random) -> str:
    if chance.random() < _SHORT_PADDING:
        more = "".join(_units(more)[: chance.randint(_FEWEST_TO_CUT, 2 * _FEWEST_TO_CUT)])
    first, second = (text, more) if chance.random() < 0.7 else (more, text)
    if chance.random() < 0.3:
        first = _LAST_STOP.sub("", first)
    return f"{first} {second}"
