"""The one guard for every output. A command writes all of its files, or none."""

import codecs
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import TracebackType
from typing import Any, BinaryIO, NamedTuple, Self, TextIO, cast

from xopen import xopen

from smtdb._errors import SmtError
from smtdb._formats import archives
from smtdb._formats.streams import COMPRESSED, STDIN
from smtdb._store import folders
from smtdb._store.failures import explained_failures
from smtdb._store.files import is_database
from smtdb._types import Name

STDOUT = "-"
_BESIDE_A_DATABASE = (".inbox", ".inbox.lock", ".inbox.new", ".draft", ".scratch", ".wal", ".lock")


_Identity = tuple[int, int]  # A file's device and number, which all its names share.


class _Pending(NamedTuple):
    path: Path
    new: Path  # Takes its place, if all goes well.


class Outputs:
    """The files appear when the block ends, unless it fails."""

    def __init__(self, inputs: Iterable[object] = (), loaded: Iterable[Name] = ()) -> None:
        """`inputs` are whatever the command reads. Those that are not paths are passed over."""
        paths = [os.fspath(one) for one in inputs if isinstance(one, str | os.PathLike)]
        self._inputs = [_identity(path) for path in paths]
        self._loaded = [_identity(os.fspath(path)) for path in loaded]
        self._taken: set[Path] = set()
        self._pending: list[_Pending] = []
        self._files = ExitStack()
        self._folders = ExitStack()
        self._scratch: dict[Path, Path] = {}  # Temporary folders, by the folders that they are in.
        self._top: Path | None = None

    def __enter__(self) -> Self:
        self._folders.enter_context(explained_failures())
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: Any, trace: TracebackType | None
    ) -> None:
        if kind is not None:
            with suppress(OSError):  # The first failure says more.
                self._files.close()
            self._folders.__exit__(kind, error, trace)
            return
        with self._folders:
            self._files.close()
            self._publish()

    def folder(self, path: Path) -> None:
        """Make a folder for outputs. It goes again if it gets none."""
        for missing in reversed([one for one in (path, *path.parents) if not one.exists()]):
            missing.mkdir()
            self._folders.callback(_remove_if_empty, missing)

    def tree(self, top: Path) -> None:
        """Outputs at any depth here wait in one temporary folder, since each holds a file open."""
        self.folder(top)
        self._top = top.resolve()

    def _scratch_for(self, path: Path) -> Path:
        folder = path.parent
        top = self._top
        if top and folder.is_relative_to(top) and folder.stat().st_dev == top.stat().st_dev:
            folder = top
        if folder not in self._scratch:
            self._scratch[folder] = self._folders.enter_context(folders.temporary(folder))
        return self._scratch[folder]

    def binary(
        self,
        name: Name,
        *,
        keeps_work: bool = False,
        own_input: Name | None = None,
        compression: str | None = None,
    ) -> BinaryIO:
        """Open an output, which is compressed if its name says so.

        If the writer `keeps_work` that the file has, then the file may be a loaded one, or its
        `own_input`.
        """
        if os.fspath(name) == STDOUT:
            self._files.callback(sys.stdout.flush)
            return cast(BinaryIO, _Stdout())
        path = Path(name)
        if path.is_dir() or not path.parent.is_dir():
            raise SmtError(f"cannot write {path}. Give a file name in a folder that exists.")
        if path.exists() and not path.is_file():  # A pipe or a device.
            return self._files.enter_context(path.open("wb"))
        self.require_free(path, keeps_work, own_input)
        real = path.resolve()
        self._taken.add(real)
        folders.require_writable(real)
        new = self._scratch_for(real) / str(len(self._pending))
        self._pending.append(_Pending(real, new))
        file = self._files.enter_context(new.open("wb"))
        compression = path.suffix[1:] if path.suffix in COMPRESSED else compression
        if compression is None:
            return file
        return self._files.enter_context(xopen(file, "wb", threads=0, format=compression))

    def text(
        self, name: Name, *, own_input: Name | None = None, compression: str | None = None
    ) -> TextIO:
        if os.fspath(name) == STDOUT:
            self._files.callback(sys.stdout.flush)
            return sys.stdout
        return self._files.enter_context(
            as_text(self.binary(name, own_input=own_input, compression=compression))
        )

    def require_free(self, path: Path, keeps_work: bool, own_input: Name | None = None) -> None:
        """Refuse a path that must not be overwritten."""
        real = path.resolve()
        identity = _identity(str(real))
        is_own = own_input not in (None, STDIN) and identity == _identity(str(own_input))
        if is_database(real):
            what = "a database"
        elif any(map(_belongs_to_a_database, (real, *real.parents))):
            what = "a name that a database keeps for its own work"
        elif identity and self._inputs.count(identity) > is_own:
            what = "an input of this command"
        elif identity and identity in self._loaded and not keeps_work:
            what = "a file that the database has loaded"
        elif real in self._taken:
            what = "another output of this command"
        else:
            return
        raise SmtError(f"{path} is {what}, and would be overwritten. Give another name.")

    def _publish(self) -> None:
        """Put every output in its place.

        All are on the disk before any moves, and if one cannot, the others go back.
        """
        for pending in self._pending:
            folders.sync(pending.new)
        with ExitStack() as undoing:
            for path, new in self._pending:
                old = new.with_suffix(".old")
                if path.exists() and len(self._pending) > 1:
                    with suppress(OSError):  # Some file systems have no links.
                        os.link(path, old)
                is_new = not path.exists()
                folders.replace(new, path)
                if is_new:
                    undoing.callback(path.unlink)
                elif old.exists():
                    undoing.callback(os.replace, old, path)
            undoing.pop_all()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _identity(path: str) -> _Identity | None:
    try:
        outer, _ = archives.split(path) or (path, "")
        status = os.fstat(0) if path == STDIN else os.stat(outer)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _belongs_to_a_database(path: Path) -> bool:
    suffixes = (suffix for suffix in _BESIDE_A_DATABASE if path.name.endswith(suffix))
    return any(is_database(Path(str(path).removesuffix(suffix))) for suffix in suffixes)


class _Stdout(io.BufferedIOBase):
    """A terminal gets text, whose control codes are spelled out. So does a notebook's stdout."""

    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if hasattr(sys.stdout, "buffer") and not sys.stdout.isatty():
            sys.stdout.buffer.write(data)
        else:
            sys.stdout.write(self._decoder.decode(data))
        return len(data)


@contextmanager
def as_text(output: BinaryIO) -> Iterator[TextIO]:
    """UTF-8, with line ends as they are written. The output stays open."""
    file = io.TextIOWrapper(output, encoding="utf-8", errors="replace", newline="")
    yield file
    file.detach()
