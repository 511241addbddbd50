"""The one exception that smtdb raises on purpose."""

import math
from collections.abc import Collection

from smtdb._wording import in_python


class SmtError(Exception):
    """A problem that the user can put right. The message says what is wrong and what to do.

    `message` names the command line's flags, and str(error) names Python's arguments.
    """

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message

    def __str__(self) -> str:
        return in_python(self.message)


def require_choice(flag: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise SmtError(f"{flag} {value} is unknown. Choose from: {', '.join(choices)}.")


def require_range(flag: str, value: float | None, least: float, most: float = math.inf) -> None:
    if value is not None and not least <= value <= most:
        wanted = f"{least:,} or more" if most == math.inf else f"{least:,} to {most:,}"
        raise SmtError(f"{flag} {value} is out of range. Give {wanted}.")
