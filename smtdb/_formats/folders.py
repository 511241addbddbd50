"""The files of a folder."""

from collections.abc import Callable, Iterator
from pathlib import Path


def files_within(
    path: Path, is_unwanted: Callable[[str], object] = lambda name: False
) -> Iterator[Path]:
    """The files at any depth, by name, without those that are hidden. A file gives itself."""
    if not path.is_dir():
        yield path
        return
    for inner in sorted(path.iterdir()):
        is_loop = inner.is_dir() and path.resolve().is_relative_to(inner.resolve())
        if not (inner.name.startswith(".") or is_unwanted(inner.name) or is_loop):
            yield from files_within(inner, is_unwanted)
