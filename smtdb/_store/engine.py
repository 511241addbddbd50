"""The connection to DuckDB, and the one function that runs the steps in sql/."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from smtdb._arrays import Array, Ragged
from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._store import steps
from smtdb._store.budget import Budget, release_memory

Value = TypeVar("Value")

DISK_FULL = (
    "the disk is full. Finished work is kept.\n"
    "Free some space, or give --temp-dir a folder on another disk, and run the command again."
)
_NO_SPACE = ("No space left", "File too large", "quota exceeded", "not enough space")
_FILE_ERRORS = (duckdb.IOException, duckdb.FatalException, duckdb.SerializationException)

_parsed: dict[str, list[tuple[str, frozenset[str]]]] = {}
_remembering = threading.RLock()


class FileError(SmtError):
    """DuckDB could not read or write a file."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason.partition("\n")[0]

    def __str__(self) -> str:
        return (
            f"a file could not be read or written ({self.reason}). Finished work is kept.\n"
            "If the database is damaged, restore it from a copy. If not, check the disk and who "
            "may use it, and run the command again."
        )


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
        if (
            isinstance(error, _FILE_ERRORS)
            or "Failed to commit" in text
            or "Corrupt database" in text
        ):
            raise FileError(text) from error
        raise


class Store:
    """One thread's connection. The model file is attached as `model`."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, budget: Budget) -> None:
        self.connection = connection
        self.budget = budget
        self.scratch = budget.temp_dir  # For nameless files. None is the system's folder.
        self.is_reader = False
        self.file: tuple[Path, object] = Path(), None  # What `model` is, and its version.
        self.memo: dict[Hashable, Any] = {}
        # Each defines a view, when a step first names it. Defining one costs a few milliseconds.
        self.views: dict[str, Callable[[], None]] = {}
        self.values: dict[str, Any] = {}  # Parameters that a step need not be given.
        self._memory_limit, self._is_on_one_thread = 0, False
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
        for step in ("store/macros", "diagonal/macros", "lm/windows"):
            store.run(step)
        store._can_retry = True
        return store

    def close(self) -> None:
        with suppress(duckdb.Error):  # After a full disk, closing fails in the same way again.
            self.connection.close()

    def run(
        self, step: str, into: str = "{}", /, **parameters: object
    ) -> duckdb.DuckDBPyConnection:
        """Run a step, giving each statement the parameters that it names.

        Its last statement takes the place of {} in `into`, which can so say where the rows go.
        """
        for name in list(self.views):
            if name in steps.words_in(step) or name == parameters.get("table"):
                self.views.pop(name)()
        statements, parameters = self.statements(step), self.values | parameters
        for number, (query, names) in enumerate(statements, 1):
            if number == len(statements) and into != "{}":
                (_, more), *_ = self._parse(into, "select 1")
                query, names = into.replace("{}", query), names | more
            began = time.perf_counter()
            self.execute(query, {name: parameters[name] for name in names})
            log.debug("%s, statement %d: %.3f s", step, number, time.perf_counter() - began)
        return self.connection

    def execute(self, query: str, parameters: dict[str, object] | None = None) -> None:
        if self._is_on_one_thread:  # Not before, or it would have discarded the result.
            self._is_on_one_thread = False
            self.run("store/set_threads", threads=self.budget.threads)
        with explained_failures():
            try:
                self.connection.execute(query, parameters)
            except duckdb.OutOfMemoryException:
                if not self._can_retry or self.budget.threads == 1:
                    raise
                # Each thread pins buffers of its own, so one alone may still fit.
                self.run("store/set_threads", threads=1)
                self._is_on_one_thread = True
                self.connection.execute(query, parameters)

    def statements(self, step: str) -> list[tuple[str, frozenset[str]]]:
        return self._parse(steps.text_of(step))

    def _parse(self, text: str, filling: str = "{}") -> list[tuple[str, frozenset[str]]]:
        if text not in _parsed:
            found = self.connection.extract_statements(text.replace("{}", filling))
            _parsed[text] = [(s.query.rstrip("; \n"), frozenset(s.named_parameters)) for s in found]
        return _parsed[text]

    def rows(self, step: str, **parameters: object) -> list[tuple[Any, ...]]:
        with explained_failures():
            return self.run(step, **parameters).fetchall()

    def steady(self, step: str, **parameters: object) -> list[tuple[Any, ...]]:
        """Rows that cannot change while a file is only read, so that a reader asks once."""
        if not self.is_reader:
            return self.rows(step, **parameters)
        return self.remember((step, *parameters.items()), lambda: self.rows(step, **parameters))

    def row(self, step: str, **parameters: object) -> tuple[Any, ...]:
        return self.rows(step, **parameters)[0]

    def value(self, step: str, **parameters: object) -> Any:
        return self.row(step, **parameters)[0]

    def arrays(self, step: str, **parameters: object) -> dict[str, Array]:
        with explained_failures():
            return dict(self.run(step, **parameters).fetchnumpy())

    def remember(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """A value that all branches share, until the model file or a run's tables change."""
        with _remembering:
            if key not in self.memo:
                self.memo[key] = make()
            value: Value = self.memo[key]
            return value

    def claim(self, size: int) -> bool:
        """Is there room to keep so many more bytes among what is remembered? Tables get half of
        the array budget, and batches the rest."""
        with _remembering:
            if size > self.budget.array_memory // 2 - self.memo.get("claimed", 0):
                return False
            self.memo["claimed"] = self.memo.get("claimed", 0) + size
            return True

    @contextmanager
    def given(self, table: str, /, **columns: Array) -> Iterator[None]:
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

    @contextmanager
    def on_threads(self, threads: int) -> Iterator[None]:
        self.run("store/set_threads", threads=threads)
        yield
        self.run("store/set_threads", threads=self.budget.threads)

    def share_memory_with_kernels(self, kernels: bool) -> None:
        self.limit_memory(self.budget.engine_memory(kernels))

    def reserve(self, bytes_per_word: int, kernels: bool) -> None:
        sides = ("source", "target") if bytes_per_word else ()
        words = sum(self.value("corpus/vocabulary_size", side=side) for side in sides)
        self.budget = self.budget.reserving(words, bytes_per_word)
        self.share_memory_with_kernels(kernels)

    def limit_memory(self, limit: int) -> None:
        if limit != self._memory_limit:
            self.run("store/set_memory", limit=f"{limit}B")
            self._memory_limit = limit
        release_memory()

    @contextmanager
    def branch(self) -> Iterator["Store"]:
        """A second connection to the same files, with temporary tables of its own."""
        other = Store(self.connection.cursor(), self.budget)
        other.memo, other.scratch = self.memo, self.scratch
        try:
            other.run("store/configure_connection")
            yield other
        finally:
            other.close()
