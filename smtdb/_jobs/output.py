"""Write an exported file whole or not at all, compressed if its name says so."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from smtdb._corpus.streams import COMPRESSIONS
from smtdb._errors import SmtError
from smtdb._store import folders
from smtdb._store.engine import Store, explained_failures
from smtdb._store.files import is_database


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name to write to, which becomes `path` if all goes well."""
    if path.is_dir() or not path.parent.is_dir():
        raise SmtError(f"cannot write {path}. Give a file name in a folder that exists.")
    if path.exists() and not path.is_file():  # A pipe or a device.
        yield path
        return
    real = path.resolve()
    if is_database(real):
        raise SmtError(f"{path} is a database, and would be overwritten. Give another name.")
    folders.require_writable(real)
    with explained_failures(), folders.temporary(real.parent) as folder:
        yield folder / "part"
        folders.replace(folder / "part", real)


@contextmanager
def text_output(path: Path | None) -> Iterator[TextIO]:
    """None is stdout."""
    if path is None:
        yield sys.stdout
        return
    opener: Any = COMPRESSIONS[path.suffix][1] if path.suffix in COMPRESSIONS else open
    with replacing(path) as draft, opener(draft, "wt", encoding="utf-8", newline="") as file:
        yield file


def streamed(
    store: Store, step: str, into: str = "{}", /, **parameters: object
) -> Iterator[tuple[Any, ...]]:
    result = store.run(step, into, **parameters)
    with explained_failures():
        while some := result.fetchmany(10_000):
            yield from some


def write_lines(file: TextIO, store: Store, step: str, **parameters: object) -> None:
    file.writelines(line + "\n" for (line,) in streamed(store, step, **parameters))
