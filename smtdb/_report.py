"""How the stages tell the user what they are doing, without printing anything themselves."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from smtdb._wording import in_python

log = logging.getLogger("smtdb")


def _reword(record: logging.LogRecord) -> bool:
    """A program's handlers get messages that name arguments, and not flags."""
    if not record.args:
        record.written = str(record.msg)
        record.msg = in_python(str(record.msg))
    return True


def as_written(record: logging.LogRecord) -> str:
    """The message as the command line shows it."""
    return getattr(record, "written", None) or record.getMessage()


log.addFilter(_reword)

Advance = Callable[[int], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]

_SHORTEST_FORECAST = 15  # Seconds. Less is not worth a mention.
_PRIOR_SECONDS = 10  # A forecast begins as if so many had gone at the typical pace.
_TIME_UNITS = {"h": 3600, "min": 60, "s": 1}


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
        self._work_left = seconds
        self._work_done = 0.0
        self._pace = 1.0
        self._began_at = time.monotonic()
        self._noted_at = self._began_at

    def skipped(self, seconds: float) -> None:
        self._work_left -= seconds

    def finished(self, seconds: float) -> None:
        self._work_left -= seconds
        self._work_done += seconds
        self._noted_at = time.monotonic()
        elapsed = self._noted_at - self._began_at
        self._pace = (elapsed + _PRIOR_SECONDS) / (self._work_done + _PRIOR_SECONDS)

    def seconds_left(self) -> float:
        since_noted = time.monotonic() - self._noted_at
        return self._work_left * self._pace - since_noted


forecast: ContextVar[Forecast | None] = ContextVar("forecast", default=None)


def time_left(share_done: float = 0, seconds_so_far: float = 0) -> str:
    """Words on the time that is left: for the whole command if that is known, or else for the task
    at hand.
    """
    if whole_command := forecast.get():
        seconds = whole_command.seconds_left()
    elif share_done:
        seconds = seconds_so_far * (1 / share_done - 1)
    else:
        return ""
    for unit, size in _TIME_UNITS.items():
        if seconds >= max(_SHORTEST_FORECAST, 2 * size):
            return f"; about {seconds / size:.0f} {unit} left"
    return ""


@contextmanager
def silenced() -> Iterator[None]:
    """Hide the messages of work that is not for the user, such as a look ahead at a file."""
    was_disabled = log.disabled
    log.disabled = True
    try:
        yield
    finally:
        log.disabled = was_disabled


@contextmanager
def warnings_kept() -> Iterator[list[str]]:
    """Keep this thread's warnings for someone who does not see the log."""
    kept: list[str] = []
    thread = threading.get_ident()

    def is_for_log(record: logging.LogRecord) -> bool:
        is_ours = record.thread == thread and record.levelno >= logging.WARNING
        if is_ours:
            kept.append(as_written(record))
        return not is_ours

    log.addFilter(is_for_log)
    try:
        yield kept
    finally:
        log.removeFilter(is_for_log)


def listed(names: Sequence[str], most: int = 5) -> str:
    shown = ", ".join(names[:most])
    return f"{shown}, ..." if len(names) > most else shown


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"
