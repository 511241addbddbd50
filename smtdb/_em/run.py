"""A run: passes that turn tables into tables, in a scratch folder, with a journal to resume from.

A pass is finished when the journal lists its result and the files that it leaves. Until then the
files of the pass before stay as they are, so a run that is cut off repeats at most one pass.
"""

import hashlib
import json
import shutil
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from smtdb._em.executor import Order, execute
from smtdb._em.job import Job
from smtdb._em.tables import File, Tables
from smtdb._report import log
from smtdb._store import folders
from smtdb._store.workspace import JOURNAL, Workspace

_LAYOUT = 3  # Raise it when any run's files change their meaning.


class Run(Tables):
    """Its own `save` is for the small steps that the coordinator takes between tasks."""

    def __init__(self, workspace: Workspace, folder: Path, job: Job | None) -> None:
        self.workspace, self._folder, self._job = workspace, folder, job
        self.passes: list[dict[str, Any]] = []  # What each finished pass found.
        self._finished: dict[File, int] = {}  # Its files, with their checksums.
        if (folder / JOURNAL).exists():
            self._read_journal()
        super().__init__(workspace.store, self._finished, "")
        self._begin_pass()

    def _read_journal(self) -> None:
        try:
            journal = json.loads((self._folder / JOURNAL).read_bytes())
            for table, part, name, checksum in journal["files"]:
                if _checksum(path := str(self._folder / name)) != checksum:
                    raise ValueError(name)
                self._finished[File(table, part, path)] = checksum
            self.passes = journal["passes"]
        except (FileNotFoundError, ValueError):
            log.warning(f"the scratch files in {self._folder} are damaged; starting that run again")
            self._finished = {}

    def restart(self) -> None:
        (self._folder / JOURNAL).unlink()
        self.hide()
        self.passes, self.files, self._finished = [], [], {}
        self._begin_pass()

    def finish_pass(self, **found: Any) -> None:
        self._finished = {f: self._finished.get(f) or _checksum(f.path) for f in self.files}
        self.passes.append(found)
        files = [(t, part, Path(path).name, crc) for (t, part, path), crc in self._finished.items()]
        journal = json.dumps({"passes": self.passes, "files": files})
        folders.write_whole(self._folder / JOURNAL, journal)
        self._begin_pass()

    def _begin_pass(self) -> None:
        self._prefix, self._saved = str(self._folder / str(len(self.passes))), 0
        self.drop()

    def drop(self, *tables: str) -> None:
        """Forget these tables, and delete every file that neither this pass nor the last needs."""
        self.files = [file for file in self.files if file.table not in tables]
        for table in tables:
            self.store.views.pop(table, None)
        needed = {file.path for file in (*self.files, *self._finished)}
        for path in self._folder.iterdir():
            if str(path) not in needed and path.name != JOURNAL:
                path.unlink(missing_ok=True)

    def renew(self, table: str, step: str, /, **values: Any) -> None:
        """Save a table in place of the one of that name, which the step may still read."""
        self.files = [file for file in self.files if file.table != table]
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
        own: Iterable[str] = (),
        whole: Iterable[str] = (),
        array_bytes: int = 0,
        **arguments: Any,
    ) -> list[Any]:
        """Run a task for each part, which may have arguments of its own. Returns their results.

        A task sees its part of the `own` tables and all of the `whole` ones. The tables that the
        tasks save replace any of the same name.
        """
        assert self._job is not None
        self._saved += 1
        shared = [file for file in self.files if file.table in whole]
        owned, orders = defaultdict[int, list[File]](list), []
        for file in self.files:
            owned[file.part] += [file] * (file.table in own)
        for part in parts:
            prefix = f"{self._prefix}-{self._saved}-{part}"
            values = arguments | (parts[part] if isinstance(parts, Mapping) else {})
            orders.append(Order(function, self._job, part, shared + owned[part], prefix, values))
        done = execute(self.workspace, f"{self._job.record.label}: {label}", orders, array_bytes)
        outputs = [file for _, files in done for file in files]
        new = {file.table for file in outputs}
        self.files = [file for file in self.files if file.table not in new]
        self.files += sorted(outputs, key=lambda file: file.part)
        self.drop()
        self.show_all(new)
        return [result for result, _ in done]


def _checksum(path: str) -> int:
    """Of a file that is then safely on disk."""
    folders.sync(Path(path))
    with open(path, "rb") as file:
        checksum = 0
        while chunk := file.read(1 << 18):
            checksum = zlib.crc32(chunk, checksum)
    return checksum


@contextmanager
def running(
    workspace: Workspace, name: str, signature: object, job: Job | None = None
) -> Iterator[Run]:
    """Resume the run of this name if it has the same signature. It is removed once it succeeds."""
    digest = hashlib.sha256(json.dumps([_LAYOUT, signature], sort_keys=True).encode()).hexdigest()
    folder = workspace.folder / f"{name}-{digest[:16]}"
    if not folder.exists():
        discard(workspace, name)
        folder.mkdir()
    folders.match_access(workspace.path, folder)
    run, workspace.store.values = Run(workspace, folder, job), job.values if job else {}
    yield run
    run.hide()
    workspace.store.values = {}
    discard(workspace, name)


def discard(workspace: Workspace, name: str) -> None:
    for folder in workspace.folder.glob(f"{name}-*"):
        (folder / JOURNAL).unlink(missing_ok=True)  # First, since it vouches for the rest.
        shutil.rmtree(folder)
