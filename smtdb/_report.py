"""How the stages tell the user what they are doing, without printing anything themselves."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

log = logging.getLogger("smtdb")

Advance = Callable[[int], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]


@contextmanager
def _silent(label: str, total: int | None) -> Iterator[Advance]:
    yield lambda steps: None


_display: Display = _silent


def show_progress_with(display: Display | None) -> None:
    global _display
    _display = display or _silent


def progress(label: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Open a task of `total` steps. The context gives the function that counts them off."""
    return _display(label, total)


class Forecast:
    """A command's work, in seconds on a typical machine. Its pace so far corrects the estimate."""

    def __init__(self, seconds: float) -> None:
        self.left, self._done, self._pace = seconds, 0.0, 1.0
        self._began = self._noted = time.monotonic()

    def finished(self, seconds: float) -> None:
        self.left, self._done, self._noted = (
            self.left - seconds,
            self._done + seconds,
            time.monotonic(),
        )
        self._pace = (self._noted - self._began + 10) / (self._done + 10)

    def seconds_left(self) -> float:
        return self.left * self._pace - (time.monotonic() - self._noted)


forecast: ContextVar[Forecast | None] = ContextVar("forecast", default=None)


def time_left(share_done: float = 0, seconds_so_far: float = 0) -> str:
    """To add to a line: for the whole command if that is known, or else for the task at hand."""
    if whole := forecast.get():
        seconds = whole.seconds_left()
    else:
        seconds = seconds_so_far * (1 / share_done - 1) if share_done else 0
    for unit, size in (("h", 3600), ("min", 60), ("s", 1)):
        if seconds >= max(15, 2 * size):
            return f"; about {seconds / size:.0f} {unit} left"
    return ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
