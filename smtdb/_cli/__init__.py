"""The `smtdb` command. Nothing here imports DuckDB or numba until a command runs."""

import io
import os
import sys

from smtdb._cli import inspecting, training, using
from smtdb._cli.app import app
from smtdb._cli.terminal import printable
from smtdb._errors import SmtError

__all__ = ["app", "inspecting", "main", "training", "using"]


def main() -> None:
    # No step uses BLAS, whose idle threads would spin at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", newline="\n", write_through=False)
    try:
        app(prog_name="smtdb")
    except SmtError as error:
        sys.exit("error: " + "\n".join(map(printable, str(error).split("\n"))))
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(f"error: {printable(where)}{error.strerror}. Check the path and its disk.")
