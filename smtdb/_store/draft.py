"""The copy of a model file that a command changes, and that takes its place in one rename.

The model file itself is never open for writing, so a kill or a full disk cannot damage it, and
readers never wait. A draft with finished work outlives a kill; the next command publishes it.
"""

import hashlib
import os
import shutil
import struct
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb

from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._store import folders
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.files import in_use

_MOST_FREE_BLOCKS = 0.15  # As a share of the file. With more, it is rewritten without them.


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name.replace("?", "%3F") + suffix)


def scratch_folder(path: Path, parent: Path | None, suffix: str) -> Path:
    """Beside the database; or elsewhere, under a name that tells it from its namesakes."""
    if parent is None:
        return beside(path, suffix)
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
    return parent / beside(path, f"-{digest}{suffix}").name


class Draft:
    def __init__(self, path: Path) -> None:
        self._original = path
        self._folder = beside(path, ".draft")
        self.path = self._folder / "draft.duckdb"
        self._base = self._folder / "base"  # Which file this is a copy of, once it has work.
        self._log = path.with_name(path.name + ".wal")  # Left by a client that wrote to the file.
        self._copied_stamp = ""

    @property
    def has_work(self) -> bool:
        return self._base.exists() and self.path.exists()

    def _stamp(self) -> str:
        """Changes whenever the original does."""
        statuses = [file.stat() for file in (self._original, self._log) if file.exists()]
        return repr([(status.st_size, status.st_mtime_ns) for status in statuses if status.st_size])

    def begin(self, is_new: bool) -> None:
        self.remove()
        self._folder.mkdir()
        self._copied_stamp = self._stamp()
        if is_new:
            return
        folders.match_access(self._original, self._folder)
        size = self._original.stat().st_size
        purpose = f"saving {self._original.name}"
        folders.require_space(self._folder, size, purpose, "Free some space.")
        self.path.touch(0o600)
        folders.clone(self._original, self.path)
        if self._log.exists():
            folders.clone(self._log, beside(self.path, ".wal"))

    def keep(self) -> None:
        """Mark what it has as finished work."""
        folders.sync(self.path)
        folders.write_whole(self._base, self._copied_stamp)

    def recover(self, budget: Budget) -> None:
        """Deal with the draft of a command that was cut off."""
        if self.has_work and self._base.read_text() == self._stamp():
            log.info("saving what an earlier command had finished")
            self.publish(budget)
        elif self.has_work and self._original.exists():
            log.warning(
                f"{self._original.name} was changed after a command was cut off, "
                "so what that command had not saved is dropped"
            )
        self.remove()

    def publish(self, budget: Budget) -> None:
        with closing(Store.start(budget, self._folder / "spill", kernels=False)) as store:
            store.run("store/attach_draft", path=str(self.path))
            store.run("store/checkpoint")
            if store.value("store/free_share") > _MOST_FREE_BLOCKS:
                self._compact(store)
        name = self._original.name
        with guarded(self._original):
            if self._base.read_text() != self._stamp():
                self.remove()
                raise SmtError(
                    f"another program changed {name} during this command. Its changes are kept, "
                    "and this command's are not.\nRun the command again."
                )
            try:
                folders.replace(self.path, self._original)
            except OSError as error:  # As on Windows, while anything has the file open.
                raise SmtError(
                    f"{name} could not be replaced ({error.strerror}). The work is kept in "
                    f"{self._folder.name}.\nClose whatever has {name} open, and run the command "
                    "again."
                ) from error
        self._log.unlink(missing_ok=True)
        self.remove()

    def _compact(self, store: Store) -> None:
        for leftover in self._folder.glob("compact*"):
            leftover.unlink()
        compact = self._folder / "compact.duckdb"
        with suppress(duckdb.Error, SmtError):  # DuckDB cannot copy every table that a user adds.
            store.run("store/compact", path=str(compact))
            store.run("store/detach_model")
            folders.replace(compact, self.path)

    def remove(self) -> None:
        if self._folder.is_file():  # Beside a file of format 1, a draft may be a file.
            for leftover in (self._folder, beside(self._folder, ".wal")):
                leftover.unlink(missing_ok=True)
        self._base.unlink(missing_ok=True)  # First, since it vouches for the rest.
        shutil.rmtree(self._folder, ignore_errors=True)


@contextmanager
def guarded(path: Path) -> Iterator[None]:
    """Keep DuckDB's clients from writing to the file, as one of its own readers would."""
    if sys.platform == "win32" or not path.is_file():
        yield
        return
    import fcntl

    with path.open("rb") as file:
        try:
            if sys.platform == "linux":  # The usual kind goes when any handle on the file closes.
                whole_file = struct.pack("hhqqi", fcntl.F_RDLCK, 0, 0, 0, 0)
                fcntl.fcntl(file, fcntl.F_OFD_SETLK, whole_file)
            else:
                fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise in_use(path) from None
        except OSError:
            log.debug("%s is on a file system without locks", path)
        yield
