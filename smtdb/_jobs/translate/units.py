"""What the translator is asked for: plain text, whose codes the tokeniser can see."""

from dataclasses import replace
from typing import NamedTuple

from smtdb._types import Translated

UNTRANSLATED = "untranslated"

ByPlace = dict[int, Translated]  # By the place of their unit.


class AskedForm(NamedTuple):
    """One plural form of a message."""

    singular: str
    plural: str
    place: int  # Among so many forms.
    of: int
    number: int | None  # One that takes this form.


class Unit(NamedTuple):
    line: int
    text: str
    id: str = ""
    context: str = ""
    form: AskedForm | None = None
    was_sought: bool = False  # The memory has no exact match that will do.


def left_alone(line: int, id: str, text: str, *reasons: str) -> Translated:
    return Translated(line, id, text, text, UNTRANSLATED, True, reasons=[UNTRANSLATED, *reasons])


def marked(result: Translated, *reasons: str) -> Translated:
    """The result, with these reasons to review it as well as those that it has."""
    every = list(dict.fromkeys([*result.reasons, *reasons]))
    return replace(result, review=bool(every), reasons=every)


def holding(**conditions: object) -> list[str]:
    """The names of the conditions that hold, as reasons."""
    return [name.replace("_", "-") for name, holds in conditions.items() if holds]


def combined(unit: Unit, target: str, parts: list[Translated]) -> Translated:
    ways = {part.match for part in parts} or {"decoded"}
    match = "mixed" if len(ways) > 1 else ways.pop()
    whole = Translated(unit.line, unit.id, unit.text, target, match, review=False, parts=parts)
    return marked(whole, *(reason for part in parts for reason in part.reasons))


def within_edges(source: str, target: str) -> str:
    """The target, with the space that the source has at its ends."""
    start = len(source) - len(source.lstrip())
    end = len(source.rstrip())
    return source[:start] + target.strip() + source[end:]
