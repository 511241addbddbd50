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

_COPY = "copy ({}) to $file (format parquet, use_tmp_file false, dictionary_size_limit 0, %s)"
WHOLE = "parquet_version v2, compression uncompressed"
# For a sorted file of which each reader wants one run of rows.
SLICED = "compression uncompressed, row_group_size 16384"
TEXT = "compression lz4, row_group_size 8192"


class File(NamedTuple):
    table: str
    part: int
    path: str


class Tables:
    def __init__(self, store: Store, files: Iterable[File], prefix: str, part: int = 0) -> None:
        """The names of new files begin with `prefix`, and follow from the order of saving."""
        self.store, self.files, self.part = store, list(files), part
        self._prefix, self._saved, self._shown = prefix, 0, set[str]()
        self.show_all(file.table for file in self.files)

    def has(self, table: str) -> bool:
        return any(file.table == table for file in self.files)

    def parts(self, table: str) -> list[int]:
        return sorted({file.part for file in self.files if file.table == table})

    def show(
        self,
        name: str,
        table: str,
        part: int | None = None,
        rows: tuple[str, int, int] | None = None,
    ) -> None:
        """Let SQL see a table as `name`: perhaps one part, or the rows with a column in a range."""
        paths = [f.path for f in self.files if f.table == table and part in (None, f.part)]
        where = " where {} between {:d} and {:d}".format(*rows) if rows else ""
        self.store.views[name] = partial(self._define, name, paths, where)

    def _define(self, name: str, paths: list[str], where: str) -> None:
        # A view cannot have bound parameters, and DuckDB takes a path to read as a pattern.
        patterns = ", ".join("'" + glob.escape(path).replace("'", "''") + "'" for path in paths)
        files = f"read_parquet([{patterns}], hive_partitioning = false)"
        self.store.execute(f"create or replace temp view {name} as from {files}{where}")
        self._shown.add(name)

    def show_all(self, tables: Iterable[str]) -> None:
        for table in set(tables):
            self.show(table, table)

    def hide(self) -> None:
        self.store.views.clear()
        while self._shown:
            self.store.execute(f"drop view {self._shown.pop()}")

    def save(
        self, table: str, step: str, /, part: int | None = None, form: str = WHOLE, **values: object
    ) -> int:
        """Add the rows that a step ends with to a part of a table. Returns their number."""
        self._saved += 1
        path = f"{self._prefix}-{self._saved}-{table}.parquet"
        unfinished, count = self._write(path, step, _COPY % form, values)
        os.replace(unfinished, path)
        self.files.append(File(table, self.part if part is None else part, path))
        self.show(table, table, self.files[-1].part)
        return count

    @contextmanager
    def interim(
        self, table: str, step: str, /, form: str = WHOLE, within: str = "{}", **values: object
    ) -> Iterator[None]:
        """A table that is too large for memory, and that no one else will need."""
        path, _ = self._write(self._prefix, step, (_COPY % form).replace("{}", within), values)
        self.files.append(file := File(table, self.part, path))
        self.show(table, table)
        yield
        self.files.remove(file)
        os.unlink(path)

    def _write(self, stem: str, step: str, into: str, values: dict[str, object]) -> tuple[str, int]:
        path = f"{stem}.{secrets.token_hex(4)}"  # The same task may be running elsewhere.
        (count,) = self.store.run(step, into, file=path, **values).fetchall()[0]
        with suppress(OSError):  # Some file systems have no modes.
            os.chmod(path, Path(path).parent.stat().st_mode & 0o666)
        return path, count

    def save_arrays(self, table: str, /, **columns: Array) -> None:
        with self.store.given("arrays", **columns):
            self.save(table, "em/arrays")

    def arrays(self, table: str) -> dict[str, Array]:
        return self.store.arrays("em/table", table=table)
