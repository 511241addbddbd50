"""A run: passes that turn tables into tables, in a scratch folder, with a journal to resume from.

A pass is finished when the journal lists its result and the files that it leaves. Until then the
files of the pass before stay as they are, so a run that is cut off repeats at most one pass.
"""

import hashlib
import json
import shutil
import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from smtdb._em.executor import Order, execute
from smtdb._em.job import Job
from smtdb._em.tables import TableFile, Tables
from smtdb._report import log
from smtdb._store import folders
from smtdb._store.workspace import JOURNAL, Workspace

_LAYOUT = 4  # Raise it when any run's files change their meaning.
_BYTES_AT_ONCE = 1 << 18

Pass = dict[str, Any]  # What a pass found, as JSON. An iteration's has a log_likelihood.


class Run(Tables):
    """One training run's scratch tables and journal.

    Its own `save` is for the small steps that the coordinator takes between tasks.
    """

    def __init__(self, workspace: Workspace, folder: Path, job: Job | None) -> None:
        self.workspace = workspace
        self.passes: list[Pass] = []  # Those that are finished.
        self._folder = folder
        self._job = job
        self._checksums: dict[TableFile, int] = {}  # Of the files that the last of them left.
        if (folder / JOURNAL).exists():
            self._read_journal()
        super().__init__(workspace.store, self._checksums, prefix="")
        self._begin_pass()

    def _read_journal(self) -> None:
        try:
            journal = json.loads((self._folder / JOURNAL).read_bytes())
            for table, part, name, checksum in journal["files"]:
                path = str(self._folder / name)
                if _checksum(path) != checksum:
                    raise ValueError(name)
                self._checksums[TableFile(table, part, path)] = checksum
            self.passes = journal["passes"]
        except (FileNotFoundError, ValueError):
            log.warning(f"the scratch files in {self._folder} are damaged; starting that run again")
            self._checksums = {}

    def restart(self) -> None:
        (self._folder / JOURNAL).unlink()
        self.hide()
        self.passes = []
        self.files = []
        self._checksums = {}
        self._begin_pass()

    def finish_pass(self, **found: Any) -> None:
        known = self._checksums
        self._checksums = {file: known.get(file) or _checksum(file.path) for file in self.files}
        self.passes.append(found)
        files = [
            (file.table, file.part, Path(file.path).name, checksum)
            for file, checksum in self._checksums.items()
        ]
        journal = json.dumps({"passes": self.passes, "files": files})
        folders.write_whole(self._folder / JOURNAL, journal)
        self._begin_pass()

    def _begin_pass(self) -> None:
        self._prefix = str(self._folder / str(len(self.passes)))
        self._saves = 0
        self.drop()

    def _forget(self, tables: Collection[str]) -> None:
        self.files = [file for file in self.files if file.table not in tables]

    def drop(self, *tables: str) -> None:
        """Forget these tables, and delete every file that neither this pass nor the last needs."""
        self._forget(tables)
        for table in tables:
            self.store.views.pop(table, None)
        needed = {file.path for file in (*self.files, *self._checksums)}
        for path in self._folder.iterdir():
            if str(path) not in needed and path.name != JOURNAL:
                path.unlink(missing_ok=True)

    def renew(self, table: str, step: str, /, **values: Any) -> None:
        """Save a table in place of the one of that name, which the step may still read."""
        self._forget([table])
        self.save(table, step, **values)

    def copy(self, table: str, name: str) -> None:
        """Keep a table as it is now, under another name."""
        self.files += [file._replace(table=name) for file in self.files if file.table == table]

    def each(
        self,
        label: str,
        function: Callable[..., Any],
        parts: Iterable[int] | Mapping[int, dict[str, Any]],
        /,
        *,
        part_of: Collection[str] = (),
        all_of: Collection[str] = (),
        array_bytes: int = 0,
        **arguments: Any,
    ) -> list[Any]:
        """Run a task for each part, which may have arguments of its own. Returns their results.

        A task sees its part of the tables in `part_of`, and the whole of those in `all_of`. The
        tables that the tasks save replace any of the same name.
        """
        assert self._job is not None
        self._saves += 1
        shared_files = [file for file in self.files if file.table in all_of]
        files_of_part = defaultdict(list)
        for file in self.files:
            if file.table in part_of:
                files_of_part[file.part].append(file)
        orders = [
            Order(
                function,
                self._job,
                part,
                inputs=shared_files + files_of_part[part],
                prefix=f"{self._prefix}-{self._saves}-{part}",
                arguments=arguments | parts[part] if isinstance(parts, Mapping) else arguments,
            )
            for part in parts
        ]
        label = f"{self._job.record.label}: {label}"
        finished = execute(self.workspace, label, orders, array_bytes)
        self._take_in([file for done in finished for file in done.outputs])
        return [done.result for done in finished]

    def _take_in(self, outputs: list[TableFile]) -> None:
        tables = {file.table for file in outputs}
        self._forget(tables)
        self.files += sorted(outputs, key=lambda file: file.part)
        self.drop()
        self.show_all(tables)


def _checksum(path: str) -> int:
    """The file's checksum. The file is then safely on disk."""
    folders.sync(Path(path))
    checksum = 0
    with open(path, "rb") as file:
        while chunk := file.read(_BYTES_AT_ONCE):
            checksum = zlib.crc32(chunk, checksum)
    return checksum


@contextmanager
def running(
    workspace: Workspace, name: str, signature: object, job: Job | None = None
) -> Iterator[Run]:
    """Resume the run of this name if it has the same signature. It is removed once it succeeds."""
    identity = json.dumps([_LAYOUT, signature], sort_keys=True)
    digest = hashlib.sha256(identity.encode()).hexdigest()
    folder = workspace.folder / f"{name}-{digest[:16]}"
    if not folder.exists():
        discard(workspace, name)
        folder.mkdir()
    folders.match_access(workspace.path, folder)
    run = Run(workspace, folder, job)
    workspace.store.values = job.values if job else {}
    yield run
    run.hide()
    workspace.store.values = {}
    discard(workspace, name)


def discard(workspace: Workspace, name: str) -> None:
    for folder in workspace.folder.glob(f"{name}-*"):
        (folder / JOURNAL).unlink(missing_ok=True)  # First, since it vouches for the rest.
        shutil.rmtree(folder)
