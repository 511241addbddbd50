"""What a worker does: read a task from the shared folder, and leave its result there."""

import hashlib
import os
import pickle
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from smtdb._errors import SmtError
from smtdb._report import counted, warnings_kept
from smtdb._store import steps
from smtdb._store.allocator import release_memory
from smtdb._store.budget import MB, Budget, least_memory
from smtdb._store.engine import Store
from smtdb._store.failures import explained_failures
from smtdb._store.files import open_reader

_USABLE = 0.75  # Of a worker's limit. Dask pauses one that passes 0.8.


class Round(NamedTuple):
    """What the tasks of one pass, or one bulk job, have in common."""

    model: str | None  # The path of a database file that holds the tables which the work reads.
    work: Any  # Called with that file's store and a task.
    kernels: bool  # Whether the work runs kernels, which need memory beside DuckDB's.
    words: int
    bytes_per_word: int


class _OpenModel(NamedTuple):
    path: str  # Of its round.
    store: Store
    work: Any


_idle: list[_OpenModel] = []
_lock = threading.Lock()


@cache
def _code() -> bytes:
    package = Path(__file__).parent.parent
    code = b"".join(file.read_bytes() for file in sorted(package.rglob("*.py")))
    return hashlib.sha256(code).digest()


def release() -> str:
    """A name for the code, the SQL and DuckDB's version, which every machine must share."""
    sql = repr(steps.checksums(_sql_folders())).encode()
    digest = hashlib.sha256(_code() + sql).hexdigest()[:8]
    return _release_called(digest)


@cache
def _sql_folders() -> list[str]:
    return sorted(path.name for path in steps.SQL_FOLDER.iterdir() if path.is_dir())


@cache
def _release_called(digest: str) -> str:
    return f"smtdb {version('smtdb')} ({digest}) with DuckDB {version('duckdb')}"


def write(path: str | Path, data: bytes) -> None:
    """Write a file whole or not at all, even while another worker writes the same file."""
    new = f"{path}.{secrets.token_hex(4)}"
    with open(new, "wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    os.replace(new, path)


def _budget(worker: Any, memory: int) -> Budget:
    """The budget of one of its threads. A worker without a limit takes the coordinator's."""
    limit = worker.memory_manager.memory_limit
    threads = worker.state.nthreads
    needed = least_memory(threads)
    usable = int(_USABLE * limit) if limit else max(memory, needed)
    if usable < needed:
        raise SmtError(
            f"it has {limit // MB:,} MB for {counted(threads, 'thread')}.\n"
            f"Start it with --memory-limit {needed / _USABLE // MB + 1:.0f}MB or more."
        )
    memory_each = Budget(usable, 1, None).shared_by(threads)
    return Budget(memory_each, 1, Path(worker.local_directory))


def perform(worker: Any, folder: str, memory: int, round: str = "", task: str = "") -> str | None:
    """Do a task, and return what is wrong, if anything. With no task, only check the worker."""
    try:
        if not os.access(folder, os.R_OK | os.W_OK | os.X_OK):
            raise SmtError(
                f"it cannot read and write in {Path(folder).parent}.\n"
                "Give --temp-dir a folder that has the same path on every machine, and run the "
                "workers as the same user."
            )
        budget = _budget(worker, memory)
        if task and not os.path.exists(task + ".out"):
            with explained_failures(), _opened(round, budget) as model, warnings_kept() as warnings:
                item = pickle.loads(Path(task).read_bytes())
                result = model.work(model.store, item)
                write(task + ".out", pickle.dumps((result, warnings)))
    except OSError as error:
        return f"{error}.\nCheck the shared folder, and run the command again."
    except SmtError as error:
        remark = f"\nA worker's --memory is {_USABLE:.0%} of its --memory-limit."
        return error.message + remark if "--memory " in error.message else error.message
    return None


@contextmanager
def _opened(path: str, budget: Budget) -> Iterator[_OpenModel]:
    """A round's model. It stays open, with the tables that were read, for the next task."""
    with _lock:
        model = _idle.pop() if _idle else None
    if model is None or model.path != path:
        _close(model)
        model = None  # Its tables are freed before the next are read.
        round: Round = pickle.loads(Path(path).read_bytes())
        budget = budget.reserving(round.words, round.bytes_per_word)
        store = open_reader(Path(round.model) if round.model else None, budget, round.kernels)
        model = _OpenModel(path, store, round.work)
    try:
        yield model
    except BaseException:
        _close(model)
        raise
    with _lock:
        _idle.append(model)


def _close(model: _OpenModel | None) -> None:
    if model:
        model.store.memo.clear()
        model.store.close()
        release_memory()


def forget(worker: Any) -> None:
    with _lock:
        while _idle:
            _close(_idle.pop())
