"""The process's streams and signals. Progress is bars on a terminal, and plain lines elsewhere."""

import io
import logging
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from smtdb._errors import SmtError
from smtdb._report import Advance, as_written, log, show_progress_with, time_left
from smtdb._text_table import printable

_SECONDS_BETWEEN_LINES = 15
_LAYOUT = re.compile(r"(\r?\n|\t)")
_KILLED_BY = 128  # Plus a signal's number, it is the exit code.


ending_signals: list[int] = []  # Those that have asked the process to end.


class _Screen(io.TextIOWrapper):
    """stdout on a terminal. In a pipe or a file, text stays exact."""

    def write(self, text: str) -> int:
        for part in _LAYOUT.split(text):
            super().write(part if _LAYOUT.fullmatch(part) else printable(part))
        return len(text)


def set_up() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.isatty():
        sys.stdout = _Screen(open(sys.stdout.fileno(), "wb", closefd=False), line_buffering=True)  # noqa: SIM115
    # Unbuffered, Python would pass over a write that a full disk has cut short.
    if isinstance(getattr(sys.stdout, "buffer", None), io.RawIOBase):
        sys.stdout = open(sys.stdout.fileno(), "w", buffering=1, closefd=False)  # noqa: SIM115
    if sys.stdout is None:  # It was closed. Printing must then fail, which it would not.
        sys.stdout = open(os.devnull)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8", errors="replace", newline="\n", write_through=False
            )
    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if (
            signal.getsignal(number) == signal.SIG_DFL
            and threading.current_thread() is threading.main_thread()
        ):
            signal.signal(number, _end)


def _end(number: int, frame: object) -> None:
    """Clean up as after Ctrl-C. A second signal ends the process at once."""
    signal.signal(number, signal.SIG_DFL)
    ending_signals.append(number)
    raise KeyboardInterrupt


def flush() -> None:
    """Fail here, with a message. At exit Python would fail again, or not at all."""
    try:
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        error.filename = "stdout"
        raise


def error_text(error: SmtError) -> str:
    return "error: " + "\n".join(map(printable, error.message.split("\n")))


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        with suppress(OSError):  # Work goes on, even if no one reads about it.
            print(prefix + printable(as_written(record)), file=sys.stderr, flush=True)


@contextmanager
def _bar(label: str, total: int | None) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)

        def advance(steps: int) -> None:
            (state,) = bar.tasks
            share = (state.completed + steps) / total if total else 0
            left = time_left(share, state.elapsed or 0)
            bar.update(task, advance=steps, description=label + left)

        yield advance


@contextmanager
def _lines(label: str, total: int | None) -> Iterator[Advance]:
    done = 0
    began = time.monotonic()
    shown = began

    def advance(steps: int) -> None:
        nonlocal done, shown
        done += steps
        if time.monotonic() - shown > _SECONDS_BETWEEN_LINES:
            shown = time.monotonic()
            share = done / total if total else 0
            how_far = f"{share:.0%}" if total else f"{done:,}"
            log.info(f"{label}: {how_far}{time_left(share, shown - began)}")

    yield advance


@contextmanager
def reporting(quiet: bool, resumes: bool) -> Iterator[None]:
    handler = _Handler()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    if not quiet:
        show_progress_with(_bar if sys.stderr.isatty() else _lines)
    try:
        yield
    except KeyboardInterrupt:
        advice = " Training carries on if you run it again." if resumes else ""
        print(f"interrupted.{advice}", file=sys.stderr)
        sys.exit(_KILLED_BY + (ending_signals[0] if ending_signals else signal.SIGINT))
    finally:
        show_progress_with(None)
        log.setLevel(level)
        log.removeHandler(handler)
