"""What the translator is asked for: plain text, whose codes the tokeniser can see."""

from typing import NamedTuple

from smtdb._types import Translated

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


def combined(unit: Unit, target: str, parts: list[Translated]) -> Translated:
    ways = {part.match for part in parts} or {"decoded"}
    match = "mixed" if len(ways) > 1 else ways.pop()
    review = any(part.review for part in parts)
    return Translated(unit.line, unit.id, unit.text, target, match, review, parts=parts)


def within_edges(source: str, target: str) -> str:
    """The target, with the space that the source has at its ends."""
    start = len(source) - len(source.lstrip())
    end = len(source.rstrip())
    return source[:start] + target.strip() + source[end:]
