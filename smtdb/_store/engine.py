"""The connection to DuckDB, and the one function that runs the steps in sql/."""

import threading
import time
from collections import namedtuple
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import duckdb

from smtdb._arrays import SIDES, Array, Ragged
from smtdb._report import log
from smtdb._store import steps, typos
from smtdb._store.allocator import limit_freed_memory, release_memory
from smtdb._store.budget import MB, Budget
from smtdb._store.failures import explained_failures

Value = TypeVar("Value")

_AS_IT_IS = "{}"  # For a step's last statement, with nothing around it.
_MACROS = ("store/macros", "diagonal/macros", "lm/windows")
_ROWS_AT_ONCE = 10_000
_LEAST_KEPT = 300 * MB  # Of its memory, when DuckDB lends some.


class Statement(NamedTuple):
    query: str
    parameters: frozenset[str]  # Their names.


_parsed: dict[str, list[Statement]] = {}  # By their text.
_remembering = threading.RLock()


class Store:
    """One thread's connection. The model file is attached as `model`."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, budget: Budget) -> None:
        self.connection = connection
        self.budget = budget
        self.scratch = budget.temp_dir  # For nameless files. None is the system's folder.
        self.is_reader = False
        self.path = Path()  # The file that `model` is.
        self.version: object = None  # Of that file, when it was attached.
        self.memo: dict[Hashable, Any] = {}
        # Each defines a view, when a step first names it. Defining one costs a few milliseconds.
        self.views: dict[str, Callable[[], None]] = {}
        self.values: dict[str, Any] = {}  # Parameters that a step need not be given.
        self._memory_limit = 0
        self._threads = budget.threads
        self._is_on_one_thread = False
        self._can_retry = False  # Only on the main connection, and outside a transaction.

    @classmethod
    def start(cls, budget: Budget, spill_folder: Path, kernels: bool) -> "Store":
        limit_freed_memory(budget.memory)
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
        for step in _MACROS:
            store.run(step)
        store._can_retry = True
        return store

    def close(self) -> None:
        with suppress(duckdb.Error):  # After a full disk, closing fails in the same way again.
            self.connection.close()

    @contextmanager
    def branch(self) -> Iterator["Store"]:
        """A second connection to the same files, with temporary tables of its own."""
        other = Store(self.connection.cursor(), self.budget)
        other.memo = self.memo
        other.scratch = self.scratch
        try:
            other.run("store/configure_connection")
            yield other
        finally:
            other.close()

    # Running steps.

    def run(
        self, step: str, within: str = _AS_IT_IS, /, **parameters: object
    ) -> duckdb.DuckDBPyConnection:
        """Run a step, giving each statement the parameters that it names.

        Its last statement takes the place of {} in `within`, which can so say where the rows go.
        """
        self._define_views(step, parameters.get("table"))
        known = self.values | parameters
        statements = self.statements(step)
        for number, written in enumerate(statements, 1):
            statement = self._wrapped(written, within) if number == len(statements) else written
            began = time.perf_counter()
            with typos.reported(step, written.query):
                self.execute(statement.query, _values_for(statement, known))
            log.debug("%s, statement %d: %.3f s", step, number, time.perf_counter() - began)
        return self.connection

    def _define_views(self, step: str, table: object) -> None:
        """Define the views that the step names, in its text or as its parameter $table."""
        for name in list(self.views):
            if name in steps.words_in(steps.text_of(step)) or name == table:
                define = self.views.pop(name)
                define()

    def _wrapped(self, statement: Statement, within: str) -> Statement:
        if within == _AS_IT_IS:
            return statement
        (wrapper,) = self._parse(within.replace("{}", "select 1"))
        query = within.replace("{}", statement.query)
        return Statement(query, statement.parameters | wrapper.parameters)

    def statements(self, step: str) -> list[Statement]:
        text = steps.text_of(step)
        with typos.reported(step, text):
            statements = self._parse(text)
            if not statements:
                raise duckdb.ParserException(f"the step {step} is empty.")
        return statements

    def _parse(self, text: str) -> list[Statement]:
        if text not in _parsed:
            _parsed[text] = [
                Statement(found.query.rstrip("; \n"), frozenset(found.named_parameters))
                for found in self.connection.extract_statements(text)
            ]
        return _parsed[text]

    def execute(self, query: str, parameters: dict[str, object] | None = None) -> None:
        if self._is_on_one_thread:  # Not before, or it would have discarded the result.
            self._is_on_one_thread = False
            self.run("store/set_threads", threads=self._threads)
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

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        could_retry = self._can_retry
        self._can_retry = False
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

    # Reading what a step selects.

    def rows(self, step: str, **parameters: object) -> list[tuple[Any, ...]]:
        with explained_failures():
            return self.run(step, **parameters).fetchall()

    def named_rows(self, step: str, **parameters: object) -> list[Any]:
        """Tuples with a field for each column."""
        rows = self.rows(step, **parameters)
        kind = _row_type(tuple(column[0] for column in self.connection.description))
        return list(map(kind._make, rows))

    def row(self, step: str, **parameters: object) -> Any:
        return self.named_rows(step, **parameters)[0]

    def column(self, step: str, **parameters: object) -> list[Any]:
        return [row[0] for row in self.rows(step, **parameters)]

    def value(self, step: str, **parameters: object) -> Any:
        return self.column(step, **parameters)[0]

    def arrays(self, step: str, **parameters: object) -> dict[str, Array]:
        with explained_failures():
            return dict(self.run(step, **parameters).fetchnumpy())

    def streamed(
        self, step: str, within: str = _AS_IT_IS, /, **parameters: object
    ) -> Iterator[tuple[Any, ...]]:
        result = self.run(step, within, **parameters)
        with explained_failures():
            while rows := result.fetchmany(_ROWS_AT_ONCE):
                yield from rows

    def steady(self, step: str, **parameters: object) -> list[Any]:
        """Named rows that cannot change while a file is only read, so that a reader asks once."""
        if not self.is_reader:
            return self.named_rows(step, **parameters)
        key = (step, *parameters.items())
        return self.remember(key, lambda: self.named_rows(step, **parameters))

    # Handing arrays to SQL.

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

    # Memory and threads.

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
            claimed = self.memo.get("claimed", 0) + size
            if claimed > self.budget.array_memory // 2:
                return False
            self.memo["claimed"] = claimed
            return True

    def borrow(self, size: int) -> bool:
        """Take so many bytes of DuckDB's memory for an array, if it can spare them."""
        memory = self.budget.array_memory
        if size > max(0, min(memory // 2, memory - _LEAST_KEPT)):
            return False
        if size > 0:
            self.budget = replace(self.budget, lent=size)
            self.share_memory_with_kernels(True)
        return True

    def reserve(self, bytes_per_word: int, kernels: bool) -> None:
        """Set memory aside for a model's arrays that have a row for each word."""
        words = 0
        if bytes_per_word:
            words = sum(self.value("corpus/vocabulary_size", side=side) for side in SIDES)
        self.budget = self.budget.reserving(words, bytes_per_word)
        self.share_memory_with_kernels(kernels)

    def share_memory_with_kernels(self, kernels: bool) -> None:
        self.limit_memory(self.budget.engine_memory(kernels))

    def limit_memory(self, limit: int) -> None:
        if limit != self._memory_limit:
            self.run("store/set_memory", limit=f"{limit}B")
            self._memory_limit = limit
        release_memory()

    @contextmanager
    def on_threads(self, threads: int) -> Iterator[None]:
        before = self._threads
        self._threads = threads
        self.run("store/set_threads", threads=threads)
        yield
        self._threads = before
        self.run("store/set_threads", threads=before)


def _values_for(statement: Statement, known: dict[str, Any]) -> dict[str, object]:
    """DuckDB reports any that is missing."""
    return {name: known[name] for name in statement.parameters if name in known}


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("Row", columns, rename=True)
