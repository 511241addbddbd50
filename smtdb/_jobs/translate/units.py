"""What a document asks to have translated."""

from typing import NamedTuple

from smtdb._types import Translated


class Form(NamedTuple):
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
    form: Form | None = None
    is_format: bool = False  # A tool will check its placeholders.


def combined(unit: Unit, target: str, parts: list[Translated]) -> Translated:
    ways = {part.match for part in parts} or {"decoded"}
    match, review = "mixed" if len(ways) > 1 else ways.pop(), any(part.review for part in parts)
    return Translated(unit.line, unit.id, unit.text, target, match, review, parts=parts)
