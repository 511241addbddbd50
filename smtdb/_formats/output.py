"""Write an exported file whole or not at all, compressed if its name says so."""

import bz2
import gzip
import lzma
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from smtdb._errors import SmtError
from smtdb._store.engine import Store, explained_failures

_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name to write to, which becomes `path` if all goes well."""
    if path.is_dir() or not path.parent.is_dir():
        raise SmtError(f"cannot write {path}. Give a file name in a folder that exists.")
    if path.exists() and not path.is_file():  # A pipe or a device.
        yield path
        return
    real = path.resolve()
    draft = real.with_name(f".{real.name}.{os.getpid()}.part")
    try:
        with explained_failures():
            yield draft
        os.replace(draft, real)
    finally:
        draft.unlink(missing_ok=True)


def require_no_database(path: Path | None) -> None:
    if path and path.is_file():
        with path.open("rb") as file:
            if file.read(12)[8:] == b"DUCK":
                raise SmtError(
                    f"{path} is a database, and would be overwritten. Give another name."
                )


@contextmanager
def text_output(path: Path | None) -> Iterator[TextIO]:
    """None is stdout."""
    if path is None:
        yield sys.stdout
        return
    require_no_database(path)
    opener = _OPENERS.get(path.suffix, open)
    with replacing(path) as draft, opener(draft, "wt", encoding="utf-8", newline="") as file:
        yield file


def streamed(store: Store, step: str, **parameters: object) -> Iterator[tuple[Any, ...]]:
    result = store.run(step, **parameters)
    with explained_failures():
        while some := result.fetchmany(10_000):
            yield from some


def write_lines(file: TextIO, store: Store, step: str, **parameters: object) -> None:
    file.writelines(line + "\n" for (line,) in streamed(store, step, **parameters))
