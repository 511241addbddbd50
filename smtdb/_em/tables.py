"""Parquet files that a connection sees as tables: all that a task reads, and all that it writes.

DuckDB writes Parquet four times as fast as its own format, and any process can read it.
"""

import glob
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from smtdb._arrays import Array
from smtdb._store.engine import Store

# The forms of a file, as Parquet's options.
WHOLE = "parquet_version v2, compression uncompressed"
SLICED = "compression uncompressed, row_group_size 16384"  # Each reader wants one run of its rows.
TEXT = "compression zstd, compression_level 1, row_group_size 8192"

_VALUES_IN_ROW_GROUP = 1_500_000  # A group is in memory whole, outside DuckDB's limit.
_VALUES_BESIDE_WORDS = 10  # In a row.


def form_for_sentences(longest: int) -> str:
    """The form of a file whose rows each have a list of up to so many words."""
    rows = _VALUES_IN_ROW_GROUP // (longest + _VALUES_BESIDE_WORDS)
    return f"compression uncompressed, row_group_size {rows}"


class TableFile(NamedTuple):
    table: str
    part: int
    path: str


class Between(NamedTuple):
    """The rows in which a column has one of these values."""

    column: str
    first: int
    last: int


class Tables:
    def __init__(
        self, store: Store, files: Iterable[TableFile], prefix: str, part: int = 0
    ) -> None:
        """The names of new files begin with `prefix`, and follow from the order of saving."""
        self.store = store
        self.files = list(files)
        self.part = part
        self._prefix = prefix
        self._saves = 0
        self._defined_views: set[str] = set()
        self.show_all(file.table for file in self.files)

    def has(self, table: str) -> bool:
        return any(file.table == table for file in self.files)

    def parts(self, table: str) -> list[int]:
        return sorted({file.part for file in self.files if file.table == table})

    def show(
        self, name: str, table: str, part: int | None = None, rows: Between | None = None
    ) -> None:
        """Let SQL see a table as `name`: perhaps one part of it, or some of its rows."""
        files = [file for file in self.files if file.table == table and part in (None, file.part)]
        self.store.views[name] = partial(self._define, name, files, rows)

    def _define(self, name: str, files: list[TableFile], rows: Between | None) -> None:
        patterns = ", ".join(_as_pattern(file.path) for file in files)
        query = f"from read_parquet([{patterns}], hive_partitioning = false)"
        if rows:
            query += f" where {rows.column} between {rows.first:d} and {rows.last:d}"
        self.store.execute(f"create or replace temp view {name} as {query}")
        self._defined_views.add(name)

    def show_all(self, tables: Iterable[str]) -> None:
        for table in set(tables):
            self.show(table, table)

    def hide(self) -> None:
        self.store.views.clear()
        while self._defined_views:
            self.store.execute(f"drop view {self._defined_views.pop()}")

    def save(
        self, table: str, step: str, /, part: int | None = None, form: str = WHOLE, **values: object
    ) -> int:
        """Add the rows that a step ends with to a part of a table. Returns their number."""
        self._saves += 1
        part = self.part if part is None else part
        path = f"{self._prefix}-{self._saves}-{table}.parquet"
        unfinished = _unique(path)
        count = self._write(unfinished, step, form, "{}", values)
        os.replace(unfinished, path)
        self.files.append(TableFile(table, part, path))
        self.show(table, table, part)
        return count

    @contextmanager
    def interim(
        self, table: str, step: str, /, form: str = WHOLE, within: str = "{}", **values: object
    ) -> Iterator[None]:
        """A table that is too large for memory, and that no one else will need."""
        file = TableFile(table, self.part, _unique(self._prefix))
        self._write(file.path, step, form, within, values)
        self.files.append(file)
        self.show(table, table)
        yield
        self.files.remove(file)
        os.unlink(file.path)

    def _write(
        self, path: str, step: str, form: str, within: str, values: dict[str, object]
    ) -> int:
        options = f"format parquet, use_tmp_file false, dictionary_size_limit 0, {form}"
        copy = f"copy ({within}) to $file ({options})"
        [(count,)] = self.store.run(step, copy, file=path, **values).fetchall()
        with suppress(OSError):  # Some file systems have no modes.
            os.chmod(path, Path(path).parent.stat().st_mode & 0o666)
        return int(count)

    def save_arrays(self, table: str, /, **columns: Array) -> None:
        with self.store.given("arrays", **columns):
            self.save(table, "em/arrays")

    def arrays(self, table: str) -> dict[str, Array]:
        return self.store.arrays("em/table", table=table)


def _unique(stem: str) -> str:
    """The same task may be running elsewhere."""
    return f"{stem}.{secrets.token_hex(4)}"


def _as_pattern(path: str) -> str:
    """A view cannot have bound parameters, and DuckDB takes a path to read as a pattern."""
    return "'" + glob.escape(path).replace("'", "''") + "'"
