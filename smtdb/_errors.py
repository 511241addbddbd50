"""The one exception that smtdb raises on purpose."""

import math
from collections.abc import Collection


class SmtError(Exception):
    """A problem that the user can put right. The message says what is wrong and what to do."""


def require_choice(flag: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise SmtError(f"{flag} {value} is unknown. Choose from: {', '.join(choices)}.")


def require_range(flag: str, value: float | None, least: float, most: float = math.inf) -> None:
    if value is not None and not least <= value <= most:
        wanted = f"{least:,} or more" if most == math.inf else f"{least:,} to {most:,}"
        raise SmtError(f"{flag} {value} is out of range. Give {wanted}.")


def require_keywords(given: Collection[str], allowed: type) -> None:
    """Python does not check keyword arguments that a TypedDict describes."""
    for name in set(given) - set(allowed.__annotations__):
        raise TypeError(f"unexpected keyword argument {name!r}")
