"""Parquet, through DuckDB. A row counts as a line."""

import glob
import shutil
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import duckdb
import numpy as np

from smtdb._errors import SmtError
from smtdb._formats import records
from smtdb._formats.base import Container, Decision, File, Pairs
from smtdb._formats.known.json_lines import JsonLines, records_of
from smtdb._formats.lines import BLANKED
from smtdb._formats.segment import Segment
from smtdb._store import folders
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.failures import FileError
from smtdb._text.languages import Pair

_ROWS_AT_ONCE = 256
_VERDICTS_AT_ONCE = 100_000


class Parquet(Container):
    def segments(self) -> Iterator[Segment]:
        rows = enumerate(self._as_json(self.file.path), 1)
        lines = (row if self.faults.is_sound(number, row) else BLANKED for number, row in rows)
        return records.read(self, records_of(lines, self.faults))

    def _as_json(self, path: Path) -> Iterator[str]:
        with _engine(self.wanted.budget) as (store, _):
            try:
                result = store.run("corpus/parquet", file=glob.escape(str(path.resolve())))
                while rows := result.fetchmany(_ROWS_AT_ONCE):
                    yield from (row for (row,) in rows)
            except (duckdb.Error, FileError) as error:
                reason = getattr(error, "reason", str(error).partition("\n")[0])
                raise SmtError(
                    f"{self.faults.name} cannot be read as Parquet ({reason}). Fetch it again."
                ) from None

    def printed(self, original: Path) -> Pairs:
        chunks = (row + "\n" for row in self._as_json(original))
        return JsonLines(File(self.faults, chunks), self.wanted)

    def select(
        self, original: Path, verdicts: Iterable[Decision], with_reasons: bool, output: BinaryIO
    ) -> None:
        wanted = (verdict for verdict in verdicts if verdict.is_wanted)
        with _engine(self.wanted.budget) as (store, folder):
            store.run("corpus/begin_rows")
            while some := list(islice(wanted, _VERDICTS_AT_ONCE)):
                numbers = np.array([verdict.start for verdict in some])
                reasons = np.array([" ".join(verdict.reasons) for verdict in some], object)
                with store.given("batch_row", number=numbers, reasons=reasons):
                    store.run("corpus/add_rows")
            file = glob.escape(str(original))
            store.run(
                "corpus/copy_rows", file=file, with_reasons=with_reasons, path=f"{folder}/new"
            )
            _copy(folder / "new", output)

    @classmethod
    def create(cls, segments: Iterable[Segment], pair: Pair, output: BinaryIO) -> None:
        with _engine(None) as (store, folder):
            with (folder / "rows").open("wb") as rows:
                JsonLines.create(segments, pair, rows)
            file = glob.escape(str(folder / "rows"))
            store.run("corpus/json_to_parquet", file=file, path=f"{folder}/new")
            _copy(folder / "new", output)


@contextmanager
def _engine(budget: Budget | None) -> Iterator[tuple[Store, Path]]:
    budget = replace(budget or Budget.parse("512MB", 1, None), threads=1)
    with (
        folders.temporary(budget.temp_dir) as folder,
        closing(Store.start(budget, folder, kernels=True)) as store,
    ):
        yield store, folder


def _copy(path: Path, output: BinaryIO) -> None:
    with path.open("rb") as file:
        shutil.copyfileobj(file, output)
