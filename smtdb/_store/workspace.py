"""Everything that writes: the lock, the scratch folder, and publishing to the model file.

The model file is never opened for writing. A change is made in a copy, which then takes the
file's place in one rename. So a kill or a full disk cannot damage it, and readers never wait.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb
import filelock

from smtdb._errors import SmtError
from smtdb._store.budget import MB, Budget
from smtdb._store.engine import Store, explained_failures
from smtdb._store.files import FORMAT_VERSION, attach_model
from smtdb._store.scratch import Scratch

_MOST_FREE_BLOCKS = 0.15


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def _remove_database(path: Path) -> None:
    for file in path.parent.iterdir():
        if file.name == path.name or file.name.startswith(path.name + ".wal"):
            file.unlink()


def _require_space(folder: Path, needed: int, purpose: str, remedy: str) -> None:
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise SmtError(
            f"{purpose} needs about {needed // MB + 1:,} MB in {folder}, "
            f"which has {free // MB:,} MB free.\n{remedy}"
        )


class Workspace:
    """The right to change one model file, and the room to do it in."""

    def __init__(self, path: Path, folder: Path, store: Store) -> None:
        self.path = path
        self.folder = folder
        self.store = store

    @property
    def exists(self) -> bool:
        return self.path.exists() and self.path.stat().st_size > 0

    def require_scratch_space(self, needed: int, purpose: str) -> None:
        remedy = "Free some space, or give --temp-dir a folder on a larger disk."
        _require_space(self.folder.parent, needed, purpose, remedy)

    @contextmanager
    def publishing(self) -> Iterator[Store]:
        """Make `model` writable. What the block writes appears all at once, or not at all."""
        store, draft, is_new = self.store, _beside(self.path, ".draft"), not self.exists
        if not is_new:
            size = self.path.stat().st_size
            _require_space(self.path.parent, size, f"saving {self.path.name}", "Free some space.")
            shutil.copy(self.path, draft)
            if _beside(self.path, ".wal").exists():  # Left by a DuckDB client that wrote to it.
                shutil.copy(_beside(self.path, ".wal"), _beside(draft, ".wal"))
            store.run("store/detach_model")
        store.run("store/create_draft" if is_new else "store/attach_draft", path=str(draft))
        if is_new:
            store.run("schema/tables", format_version=FORMAT_VERSION)
            store.run("schema/views")
            store.run("schema/comments")
        yield store
        store.run("store/leave_draft")
        if store.value("store/free_share") > _MOST_FREE_BLOCKS:
            compact = _beside(self.path, ".compact")
            store.run("store/compact", path=str(compact))
            store.run("store/detach_model")
            shutil.copymode(draft, compact)
            os.replace(compact, draft)
        else:
            store.run("store/detach_model")
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        os.replace(draft, self.path)
        _beside(self.path, ".wal").unlink(missing_ok=True)
        attach_model(store, self.path)

    @contextmanager
    def scratch(self, name: str, signature: str) -> Iterator[Scratch]:
        """Room for one run. It outlives a failure, for a run with the same signature."""
        folder = self.folder / f"{name}-{hashlib.sha256(signature.encode()).hexdigest()[:16]}"
        path = folder / "run.duckdb"
        try:
            is_resumed = path.exists() and self.store.run("store/attach_scratch", path=str(path))
        except duckdb.Error:  # Cut off while being created, or damaged since.
            is_resumed = False
        if not is_resumed:
            self.discard_scratch(name)
            folder.mkdir()
            self.store.run("store/attach_scratch", path=str(path))
        try:
            yield Scratch(folder)
        except duckdb.IOException as error:
            self.discard_scratch(name)
            raise SmtError(
                f"the scratch files in {self.folder} were damaged ({error}).\n"
                "They have been removed. Run the command again."
            ) from error
        self.store.run("store/detach_scratch")
        self.discard_scratch(name)

    @contextmanager
    def throwaway(self) -> Iterator[Scratch]:
        """Room for a step that starts afresh if it is cut off."""
        with tempfile.TemporaryDirectory(dir=self.folder / "spill") as folder:
            yield Scratch(Path(folder))

    def discard_scratch(self, name: str) -> None:
        for folder in self.folder.glob(f"{name}-*"):
            _remove_database(folder / "run.duckdb")  # First, since it vouches for the rest.
            shutil.rmtree(folder)

    def remove_leftovers(self) -> None:
        _remove_database(_beside(self.path, ".draft"))
        _remove_database(_beside(self.path, ".compact"))
        shutil.rmtree(self.folder / "spill", ignore_errors=True)


@contextmanager
def writing(path: Path, budget: Budget, create: bool = False) -> Iterator[Workspace]:
    real = path.resolve()
    if not real.parent.is_dir():
        raise SmtError(f"the folder {path.parent} does not exist. Create it first.")
    folder = _beside(real, ".scratch")
    if budget.temp_dir:
        digest = hashlib.sha256(os.fsencode(real)).hexdigest()[:8]
        folder = budget.temp_dir / f"{real.name}-{digest}.scratch"
    with explained_failures(), _only_writer(real):
        workspace = Workspace(real, folder, Store.start(budget, folder / "spill", kernels=False))
        try:
            with closing(workspace.store):
                if workspace.exists or not create:
                    attach_model(workspace.store, path)
                workspace.remove_leftovers()
                (folder / "spill").mkdir(parents=True)
                yield workspace
        finally:
            workspace.remove_leftovers()
            with suppress(OSError):  # It stays while it holds a run that can be resumed.
                folder.rmdir()


@contextmanager
def _only_writer(path: Path) -> Iterator[None]:
    lock_path = _beside(path, ".lock")
    lock = filelock.FileLock(lock_path)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise SmtError(
            f"another smtdb command is changing {path.name}.\n"
            "Wait for it to finish. Meanwhile you can still query, align and decode."
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):
            lock_path.unlink()
        lock.release()
