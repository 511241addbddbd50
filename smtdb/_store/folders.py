"""Care for a user's files: temporary folders that never stay, and access that never widens."""

import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from smtdb._errors import SmtError
from smtdb._report import log

_PREFIX = ".smtdb-"
_CLONE = 0x40049409  # Linux's FICLONE.
_ANYONE_WRITES = 0o222
_SAME_OWNER = -1  # To chown.


@contextmanager
def temporary(parent: Path | None) -> Iterator[Path]:
    """A private folder. If its process is killed, the next one made in `parent` removes it."""
    parent = parent or Path(tempfile.gettempdir())
    for abandoned in parent.glob(f"{_PREFIX}*.lock"):
        with suppress(OSError), _holding(abandoned.with_suffix("")):  # Refused while it is in use.
            pass
    folder = parent / (_PREFIX + secrets.token_hex(8))
    with _holding(folder, seconds=60):
        folder.mkdir(0o700)
        yield folder


@contextmanager
def _holding(folder: Path, seconds: float = 0) -> Iterator[None]:
    with locked(folder.with_suffix(".lock"), seconds):
        try:
            yield
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def locked(path: Path, seconds: float = 0) -> Iterator[None]:
    """Raises TimeoutError if another holds the lock. The file goes when the lock does."""
    lock = filelock.FileLock(path, thread_local=False)
    lock.acquire(timeout=seconds)
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()
        lock.release()


def require_writable(path: Path) -> None:
    """A file is replaced through its folder, which would get round its own mode."""
    if not path.parent.is_dir():
        raise SmtError(f"the folder {path.parent} does not exist. Create it first.")
    for place in (path, path.parent):
        if place.exists() and not _is_writable(place):
            raise SmtError(f"{place} is read-only. Make it writable, or work on a copy elsewhere.")


def _is_writable(path: Path) -> bool:
    """Root may write anything, so the mode must allow it too."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & _ANYONE_WRITES)


def is_nameable(path: Path) -> bool:
    """DuckDB takes a backslash for a slash, and only UTF-8."""
    text = path.as_posix()
    return "\\" not in text and text == text.encode(errors="replace").decode()


def require_nameable(path: Path) -> None:
    if not is_nameable(path):
        raise SmtError(
            f"DuckDB cannot use {path}, which has a backslash or bytes that are not UTF-8. "
            "Rename or move it."
        )


def require_space(folder: Path, needed: int, purpose: str, remedy: str) -> None:
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise SmtError(
            f"{purpose} needs about {needed // 10**6 + 1:,} MB in {folder}, "
            f"which has {free // 10**6:,} MB free.\n{remedy}"
        )


def clone(source: Path, target: Path) -> None:
    """Copy a file. Where the file system can, the two share their blocks."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError), source.open("rb") as old, target.open("wb") as new:
            fcntl.ioctl(new, _CLONE, old.fileno())
            return
    shutil.copyfile(source, target)


def match_access(model: Path, path: Path) -> bool:
    """Give `path` the mode, group and owner of `model`. False if the owner cannot be given."""
    status = model.stat()
    if hasattr(os, "chown"):
        for owner in (_SAME_OWNER, status.st_uid):
            with suppress(OSError):
                os.chown(path, owner, status.st_gid)
    mode = status.st_mode & 0o777
    if path.is_dir():  # Whoever may read the file may enter the folder.
        mode |= stat.S_IRWXU
        if mode & stat.S_IRGRP:
            mode |= stat.S_IXGRP
        if mode & stat.S_IROTH:
            mode |= stat.S_IXOTH
    with suppress(OSError):  # Some file systems have no modes.
        path.chmod(mode)
    return path.stat().st_uid == status.st_uid


def sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def replace(new: Path, path: Path) -> None:
    """Put a finished file in place in one step, with the access that the old one gave."""
    sync(new)
    if path.exists():
        attributes = os.listxattr(path) if hasattr(os, "listxattr") else []
        for name in attributes:
            with suppress(OSError):  # Access lists are among these.
                os.setxattr(new, name, os.getxattr(path, name))
        if not match_access(path, new):
            log.warning(f"{path.name} is now yours: only root can give it back to its owner")
    os.replace(new, path)


def write_whole(path: Path, text: str) -> None:
    new = path.with_name(path.name + ".new")
    new.write_text(text, encoding="utf-8")
    replace(new, path)
