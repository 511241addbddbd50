"""The `smtdb` command. Nothing here imports DuckDB or numba until a command runs."""

import gc
import os
import sys

from smtdb._cli import (
    aligning,
    exchanging,
    inspecting,
    jobs,
    serving,
    terminal,
    training,
    translating,
)
from smtdb._cli.app import app
from smtdb._cli.terminal import error_text, printable
from smtdb._errors import SmtError

__all__ = [
    "aligning",
    "app",
    "exchanging",
    "inspecting",
    "jobs",
    "main",
    "serving",
    "training",
    "translating",
]


def main() -> None:
    # Little uses BLAS, whose idle threads would spin at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # Batches are many small objects, with no cycles among them.
    terminal.set_up()
    try:
        try:
            app(prog_name="smtdb")
        finally:
            terminal.flush()
    except SmtError as error:
        sys.exit(error_text(error))
    except BrokenPipeError:
        sys.exit(1)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(
            f"error: {printable(where)}{error.strerror or error}. Check the path and its disk."
        )
