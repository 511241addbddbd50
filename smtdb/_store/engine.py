"""The connection to DuckDB, and the one function that runs the files in sql/."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from smtdb._arrays import Array, Ragged
from smtdb._errors import SmtError
from smtdb._report import log, progress
from smtdb._store.budget import Budget, release_memory

Item = TypeVar("Item")
Result = TypeVar("Result")

_PACKAGE = Path(__file__).parent.parent
# A wheel carries sql/ inside the package; a checkout has it alongside.
SQL_FOLDER = _PACKAGE / "_sql" if (_PACKAGE / "_sql").is_dir() else _PACKAGE.parent / "sql"

DISK_FULL = (
    "the disk is full. The database is as it was when its last step finished.\n"
    "Free some space, or give --temp-dir a folder on another disk, and run the command again."
)
_NO_SPACE = ("No space left", "File too large", "quota exceeded", "not enough space")


_parsed: dict[str, list[tuple[str, frozenset[str]]]] = {}


@contextmanager
def explained_failures() -> Iterator[None]:
    """Turn the failures that a user can cure into messages that say how."""
    try:
        yield
    except (duckdb.Error, RuntimeError, OSError) as error:
        text = str(error)
        if isinstance(error, duckdb.InterruptException) or text == "Query interrupted":
            raise KeyboardInterrupt from None
        if any(sign in text for sign in (*_NO_SPACE, "max_temp_directory_size")):
            raise SmtError(DISK_FULL) from error
        if isinstance(error, duckdb.OutOfMemoryException):
            raise SmtError(
                "this step does not fit in the memory allowed. Nothing was lost.\n"
                "Raise --memory or lower --threads, and run the command again."
            ) from error
        raise


class Store:
    """One thread's connection. The model file is attached as `model`."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, budget: Budget) -> None:
        self.connection = connection
        self.budget = budget
        self.memo: dict[object, list[tuple[Any, ...]]] = {}
        self._can_retry = False  # Only on the main connection, and outside a transaction.

    @classmethod
    def start(cls, budget: Budget, spill_folder: Path, kernels: bool) -> "Store":
        connection = duckdb.connect(
            config={
                "threads": budget.threads,
                "memory_limit": f"{budget.engine_memory(kernels)}B",
                "temp_directory": str(spill_folder),
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
            }
        )
        store = cls(connection, budget)
        store.run("store/configure", spare=f"{budget.memory // 8}B")
        store.run("store/configure_connection")
        store.run("store/macros")
        store._can_retry = True
        return store

    def close(self) -> None:
        with suppress(duckdb.Error):  # After a full disk, closing fails in the same way again.
            self.connection.close()

    def run(self, step: str, **parameters: object) -> duckdb.DuckDBPyConnection:
        """Run sql/STEP.sql, giving each statement the parameters that it names."""
        with explained_failures():
            for number, (query, names) in enumerate(self._statements(step), 1):
                began = time.perf_counter()
                self._execute(query, {name: parameters[name] for name in names})
                log.debug("%s, statement %d: %.3f s", step, number, time.perf_counter() - began)
        return self.connection

    def _execute(self, query: str, parameters: dict[str, object]) -> None:
        try:
            self.connection.execute(query, parameters)
        except duckdb.OutOfMemoryException:
            if not self._can_retry or self.budget.threads == 1:
                raise
            # Each thread pins buffers of its own, so one alone may still fit.
            self._can_retry = False
            self.run("store/set_threads", threads=1)
            self.connection.execute(query, parameters)
            self.run("store/set_threads", threads=self.budget.threads)
            self._can_retry = True

    def _statements(self, step: str) -> list[tuple[str, frozenset[str]]]:
        if step not in _parsed:
            text = (SQL_FOLDER / f"{step}.sql").read_text(encoding="utf-8")
            statements = self.connection.extract_statements(text)
            _parsed[step] = [(s.query, frozenset(s.named_parameters)) for s in statements]
        return _parsed[step]

    def rows(self, step: str, **parameters: object) -> list[tuple[Any, ...]]:
        with explained_failures():
            return self.run(step, **parameters).fetchall()

    def remembered(self, step: str, **parameters: object) -> list[tuple[Any, ...]]:
        """Rows about the model file that all branches share, until the file is replaced."""
        key = step, *parameters.items()
        if key not in self.memo:
            self.memo[key] = self.rows(step, **parameters)
        return self.memo[key]

    def row(self, step: str, **parameters: object) -> tuple[Any, ...]:
        return self.rows(step, **parameters)[0]

    def value(self, step: str, **parameters: object) -> Any:
        return self.row(step, **parameters)[0]

    def arrays(self, step: str, **parameters: object) -> dict[str, Array]:
        with explained_failures():
            return dict(self.run(step, **parameters).fetchnumpy())

    @contextmanager
    def given(self, table: str, **columns: Array) -> Iterator[None]:
        """Let SQL read numpy arrays as a table, without copying them."""
        self.connection.register(table, columns)
        yield
        self.connection.unregister(table)
        columns.clear()  # An open transaction would hold on to them.

    @contextmanager
    def given_ragged(self, table: str, **columns: Ragged) -> Iterator[None]:
        """The same for columns of int32 lists or of UTF-8 bytes, by way of Arrow."""
        from smtdb._store.arrow import ArrowTable

        holder = ArrowTable(columns)
        self.connection.register(table, holder)
        yield
        self.connection.unregister(table)
        del holder.rows

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        could_retry, self._can_retry = self._can_retry, False
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        finally:
            self._can_retry = could_retry
        with explained_failures():
            self.connection.commit()

    def share_memory_with_kernels(self, kernels: bool) -> None:
        self.run("store/set_memory", limit=f"{self.budget.engine_memory(kernels)}B")
        release_memory()

    @contextmanager
    def running_kernels(self) -> Iterator[None]:
        self.share_memory_with_kernels(True)
        yield
        self.share_memory_with_kernels(False)

    @contextmanager
    def branch(self) -> Iterator["Store"]:
        """A second connection to the same files, with temporary tables of its own."""
        other = Store(self.connection.cursor(), self.budget)
        other.memo = self.memo
        try:
            other.run("store/configure_connection")
            yield other
        finally:
            other.close()

    def side_by_side(
        self,
        label: str,
        work: Callable[["Store", Item], Result],
        items: Iterable[Item],
        array_bytes: int = 1,
    ) -> list[Result]:
        """Do `work` for every item, each on one thread and its own connection.

        One thread adds floats in one order, so the results do not depend on --threads.
        `array_bytes` is what one item needs outside DuckDB, which may limit the threads.
        """
        items = list(items)
        threads = max(1, min(self.budget.threads, self.budget.array_memory // array_bytes))
        running: set[Store] = set()

        def on_own_connection(item: Item) -> Result:
            with self.branch() as store:
                running.add(store)
                try:
                    return work(store, item)
                finally:
                    running.discard(store)

        self.run("store/set_threads", threads=1)
        results = []
        with progress(label, len(items)) as advance, ThreadPoolExecutor(threads) as pool:
            try:
                for result in pool.map(on_own_connection, items):
                    results.append(result)
                    advance(1)
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                for store in list(running):
                    with suppress(duckdb.Error):
                        store.connection.interrupt()
                raise
        self.run("store/set_threads", threads=self.budget.threads)
        release_memory()
        return results
