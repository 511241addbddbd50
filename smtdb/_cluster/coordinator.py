"""The command's own process hands tasks out, and alone writes the database.

Only paths pass through the scheduler. The model, the tasks and their results are files in the
shared folder; so a task that a lost worker had finished is not done again.
"""

import hashlib
import logging
import os
import pickle
import secrets
import shutil
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker

from smtdb._cluster import worker
from smtdb._errors import SmtError
from smtdb._report import counted, log
from smtdb._store import folders, steps
from smtdb._store.budget import Budget
from smtdb._store.draft import scratch_folder
from smtdb._store.engine import Store
from smtdb._store.failures import explained_failures
from smtdb._store.files import version_of
from smtdb._store.pool import Item, Result, Work

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_LOOKS = 5
_SECONDS_BETWEEN_WARNINGS = 300
_LEAST_WAITING = 256  # Tasks that are handed out ahead.


def _entry(release: str) -> Callable[..., str | None]:
    """A nested function travels as code, so a worker that lacks this smtdb can still say so."""

    def on_worker(name: str, *arguments: Any, dask_worker: Any = None) -> str | None:
        from distributed import get_worker

        host = dask_worker or get_worker()
        try:
            from smtdb._cluster import worker

            installed = worker.release()
        except ImportError:
            installed = "no smtdb, or an old one"
        if installed == release:
            problem = getattr(worker, name)(host, *arguments)
        else:
            remedy = "Install the same there, and restart it."
            problem = f"it has {installed}, but this is {release}.\n{remedy}"
        return f"worker {host.address}: {problem}" if problem else None

    return on_worker


class Cluster:
    def __init__(self, scheduler: Any, budget: Budget) -> None:
        """`scheduler` is an address, or a client that stays the caller's to close."""
        if budget.temp_dir is None:
            raise SmtError("--cluster needs --temp-dir: a folder that every worker can use.")
        self._scheduler = scheduler
        self._shared = budget.temp_dir
        self._memory = budget.memory
        self._client: Any = None
        self._entry = _entry(worker.release())
        self._threads = 0

    def check(self) -> None:
        steps.read_again()
        self._entry = _entry(worker.release())  # The SQL may have been edited.
        if self._client is None:
            self._client = self._connected()
        with self._explained(), folders.temporary(self._shared) as folder:
            threads = self._client.nthreads()
            answers = self._client.run(
                self._entry, "perform", str(folder), self._memory, on_error="return"
            )
        for address, problem in answers.items():  # Each task makes these checks again.
            if isinstance(problem, str):
                raise SmtError(problem)
            if problem and not isinstance(problem, OSError):  # Else it has just died.
                raise SmtError(
                    f"worker {address} cannot run smtdb ({problem!r}).\n"
                    "Give it the same Python and the same packages as this machine."
                )
        self._threads = sum(threads.values())
        log.info(f"the cluster has {counted(len(threads), 'worker')}")

    def _connected(self) -> Any:
        if not isinstance(self._scheduler, str):
            return self._scheduler
        for name in list(logging.root.manager.loggerDict):  # Some have levels of their own.
            if name.partition(".")[0] == "distributed":
                logging.getLogger(name).setLevel(logging.CRITICAL)  # They log tracebacks.
        try:
            return Client(self._scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, TypeError, RuntimeError):
            raise SmtError(
                f"no Dask scheduler answers at {self._scheduler}.\n"
                "Start one with `dask scheduler`, and give its address, as in tcp://host:8786."
            ) from None

    def close(self) -> None:
        client = self._client
        self._client = None
        if client and client.status == "running":
            with suppress(OSError):
                client.run(self._entry, "forget", on_error="ignore")
        if client and client is not self._scheduler:
            with suppress(OSError):
                client.close(timeout=1)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            raise SmtError(
                "one task has been on several workers when they died. Finished work is kept.\n"
                "Read their logs, perhaps raise their --memory-limit, and run the command again."
            ) from None
        except Exception as error:
            is_lost = isinstance(error, CancelledError) or self._client.status != "running"
            if not is_lost and type(error).__name__ != "CommClosedError":
                raise
            self.close()
            raise SmtError(
                "the scheduler has gone. Finished work is kept.\n"
                "Start it again, and run the same command."
            ) from None

    def run(
        self,
        store: Store | None,
        work: Work[Item, Result],
        items: Iterable[Item],
        folder: Path,
        kernels: bool,
    ) -> Iterator[Result]:
        folder.mkdir(exist_ok=True)
        round = _round(store, folder, work, kernels)
        for_tasks = folder / secrets.token_hex(8)
        for_tasks.mkdir()
        yield from self._results(for_tasks, round, items)
        shutil.rmtree(for_tasks, ignore_errors=True)

    def stream(
        self, store: Store, work: Work[Item, Result], items: Iterable[Item], job: str
    ) -> Iterator[Result]:
        self.check()
        folder = scratch_folder(store.path, self._shared, f".{job}")
        with explained_failures(), ExitStack() as stack:
            try:
                stack.enter_context(folders.locked(folder.with_name(folder.name + ".lock")))
                folder.mkdir(0o700, exist_ok=True)
            except TimeoutError:  # The same job is running twice, so this one cannot be resumed.
                folder = stack.enter_context(folders.temporary(self._shared))
            round = _round(store, folder, work, True)
            yield from self._results(folder, round, items)
            shutil.rmtree(folder, ignore_errors=True)

    def _results(self, folder: Path, round: worker.Round, items: Iterable[Any]) -> Iterator[Any]:
        """A file is named for all that its result depends on."""
        common = pickle.dumps(round)
        salt = hashlib.sha256(worker.release().encode() + common)
        round_file = folder / salt.hexdigest()[:32]
        worker.write(round_file, common)
        arguments = ("perform", str(folder), self._memory, str(round_file))
        coming: deque[tuple[Path, Any]] = deque()
        kept = 0
        try:
            for number, item in enumerate(items):
                data = pickle.dumps(item)
                digest = salt.copy()
                digest.update(data)
                task = folder / f"{number}-{digest.hexdigest()[:32]}"
                future = None
                if os.path.exists(f"{task}.out"):
                    kept += 1
                else:
                    task.write_bytes(data)
                    with self._explained():
                        key = f"smtdb-{secrets.token_hex(16)}"
                        future = self._client.submit(self._entry, *arguments, str(task), key=key)
                coming.append((task, future))
                while len(coming) > max(_LEAST_WAITING, 4 * self._threads):
                    yield self._result(*coming.popleft())
            if kept:
                log.info(f"resuming: {kept:,} of the batches had been done before")
            while coming:
                yield self._result(*coming.popleft())
        finally:
            coming.clear()  # The scheduler drops a task that no one waits for.

    def _result(self, task: Path, future: Any) -> Any:
        warned = 0.0
        with self._explained():
            while future:
                try:
                    problem = future.result(_SECONDS_BETWEEN_LOOKS)
                except TimeoutError:
                    if self._client.status != "running":
                        raise
                    if (
                        not self._client.nthreads()
                        and time.monotonic() > warned + _SECONDS_BETWEEN_WARNINGS
                    ):
                        log.warning("the cluster has no workers. Waiting for some to join.")
                        warned = time.monotonic()
                    continue
                if problem:
                    raise SmtError(problem)
                break
        task.unlink(missing_ok=True)
        result, warnings = pickle.loads(Path(f"{task}.out").read_bytes())
        for warning in warnings:
            log.warning(warning)
        return result


def _round(store: Store | None, folder: Path, work: Any, kernels: bool) -> worker.Round:
    if store is None:
        return worker.Round(None, work, kernels, words=0, bytes_per_word=0)
    budget = store.budget
    return worker.Round(
        _snapshot(store, folder), work, kernels, budget.words, budget.bytes_per_word
    )


def _snapshot(store: Store, folder: Path) -> str:
    """The model as it is now. Workers may not see the database, and must never lock it."""
    path = store.path
    version = store.version
    copy = folder / f"model-{hashlib.sha256(repr(version).encode()).hexdigest()[:16]}.duckdb"
    if not copy.exists():
        for old in folder.glob("model-*"):
            old.unlink()
        remedy = "Free some space, or give --temp-dir a larger folder."
        folders.require_space(folder, path.stat().st_size, "the workers' copy of the model", remedy)
        if (changes := Path(f"{path}.wal")).exists():
            folders.clone(changes, Path(f"{copy}.wal"))
        new = copy.with_suffix(".new")
        folders.clone(path, new)
        if version_of(path) != version:
            raise SmtError(f"{path.name} was replaced as this command began. Run it again.")
        os.replace(new, copy)
    return str(copy)
