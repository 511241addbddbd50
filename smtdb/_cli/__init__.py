"""The `smtdb` command. Nothing here imports DuckDB or numba until a command runs."""

import gc
import os
import sys

# Importing a module registers its commands.
from smtdb._cli import (  # noqa: F401
    aligning,
    correcting,
    exchanging,
    inspecting,
    measuring,
    terminal,
    training,
    translating,
)
from smtdb._cli.app import app
from smtdb._cli.terminal import error_text
from smtdb._errors import SmtError
from smtdb._text_table import printable

__all__ = ["app", "main"]

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000


def main() -> None:
    # Little uses BLAS, whose idle threads would spin at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Batches are many small objects, with no cycles among them.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    terminal.set_up()
    try:
        try:
            app(prog_name="smtdb")
        finally:
            terminal.flush()
            gc.freeze()  # Python would spend a tenth of a second or more on a last collection.
    except SmtError as error:
        sys.exit(error_text(error))
    except BrokenPipeError:
        sys.exit(1)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(
            f"error: {printable(where)}{error.strerror or error}. Check the path and its disk."
        )
