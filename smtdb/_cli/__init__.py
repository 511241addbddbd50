"""The `smtdb` command. Nothing here imports DuckDB or numba until a command runs."""

import io
import os
import sys

from smtdb._cli import aligning, exchanging, inspecting, training, translating
from smtdb._cli.app import app
from smtdb._cli.terminal import error_text, printable
from smtdb._errors import SmtError

__all__ = ["aligning", "app", "exchanging", "inspecting", "main", "training", "translating"]


def main() -> None:
    # No step uses BLAS, whose idle threads would spin at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8", errors="replace", newline="\n", write_through=False
            )
    try:
        app(prog_name="smtdb")
    except SmtError as error:
        sys.exit(error_text(error))
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(f"error: {printable(where)}{error.strerror}. Check the path and its disk.")
