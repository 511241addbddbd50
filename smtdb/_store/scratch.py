"""The folder of a training run: a DuckDB file, attached as `scratch`, and Parquet files."""

import glob
import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Scratch:
    folder: Path

    @staticmethod
    def pattern(path: str | Path) -> str:
        """DuckDB takes a path to read as a pattern."""
        return glob.escape(str(path))

    def files(self, part: object, *tables: str, generation: object = "") -> dict[str, str]:
        """Parameters for SQL: $new_TABLE to write one part of a table, and $TABLE to read it."""
        paths = {name: str(self.folder / f"{name}{generation}-{part}.parquet") for name in tables}
        patterns = {table: self.pattern(path) for table, path in paths.items()}
        return patterns | {f"new_{table}": path for table, path in paths.items()}

    def every(self, table: str) -> list[str]:
        """All parts of a table, for SQL to read."""
        return [self.pattern(path) for path in sorted(self.folder.glob(f"{table}-*.parquet"))]

    def array(self, name: str, part: int) -> Path:
        return self.folder / f"{name}-{part}.npy"

    def remove(self, *tables: str) -> None:
        for table in tables:
            for path in self.folder.glob(f"{table}-*"):
                path.unlink()

    def remove_part(self, table: str, part: object) -> None:
        (self.folder / f"{table}-{part}.parquet").unlink(missing_ok=True)

    def sync(self) -> None:
        """Make sure that the files are on disk before the scratch database counts on them."""
        for path in self.folder.glob("*-*"):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
