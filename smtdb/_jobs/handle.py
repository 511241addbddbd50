"""One model file as this process has it open: its reader, its decoder, its inbox and its workers.

Modules that compile kernels are imported where they are needed, since numba is slow to import.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from smtdb._corpus.stored import loaded_files
from smtdb._corrections.current import Corrections, corrections_of
from smtdb._corrections.inbox import Inbox
from smtdb._corrections.taking_in import take_in
from smtdb._errors import SmtError
from smtdb._formats.outputs import Outputs
from smtdb._formats.recognising import require_name
from smtdb._options import Opening
from smtdb._pipeline import staleness, using
from smtdb._report import log
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.files import open_reader, version_of
from smtdb._store.pool import Pool
from smtdb._store.workspace import Workspace, writing
from smtdb._types import Name

if TYPE_CHECKING:
    from smtdb._decoding.decoder import Decoder


class Handle:
    def __init__(self, path: Path, options: Opening) -> None:
        self.path = path
        self.inbox = Inbox(path)
        self.budget = Budget.parse(
            options["memory"], options.get("threads"), options.get("temp_dir")
        )
        self.pool = _cluster(options["cluster"], self.budget) if "cluster" in options else None
        self._options = options
        self._reader: Store | None = None
        self._decoder: Decoder | None = None

    def __reduce__(self) -> tuple[type["Handle"], tuple[Path, Opening]]:
        """Another process opens the same file anew, from any working folder."""
        options: Opening = {**self._options, "temp_dir": self.budget.temp_dir}
        if scheduler := getattr(options.get("cluster"), "scheduler", None):
            options["cluster"] = scheduler.address
        return Handle, (self.path.absolute(), options)

    def close(self) -> None:
        self.forget()
        if self.pool:
            self.pool.close()

    def forget(self) -> None:
        if self._reader:
            self._reader.memo.clear()  # What it remembers refers back to it.
        self._reader = None
        self._decoder = None

    def reader(self) -> Store:
        """The open file, with its corrections. It is opened anew if training has replaced it."""
        inbox = self.inbox.corrections()
        if self._reader is None or self._reader.version != version_of(self.path):
            self.forget()
            self._reader = open_reader(self.path, self.budget, kernels=True)
            self._reader.is_reader = True
        corrections_of(self._reader).see(inbox)
        return self._reader

    def sole_reader(self, kernels: bool) -> Store:
        """A reader that has all the memory to itself."""
        self.forget()
        inbox = self.inbox.corrections()
        store = open_reader(self.path, self.budget, kernels=kernels)
        corrections_of(store).see(inbox)
        return store

    def decoder(self, model: str | None) -> "Decoder":
        store = self.reader()
        name = using.choose(store, model, "decoder")
        if self._decoder is None or self._decoder.name != name:
            self._decoder = using.open_decoder(store, name)
        return self._decoder

    def aligner(self, model: str | None, direction: str | None = None) -> using.AlignerInUse:
        return using.open_aligner(self.reader(), model, direction)

    @contextmanager
    def writing(self, create: bool = False) -> Iterator[Workspace]:
        self.forget()
        with writing(self.path, self.budget, create, self.pool) as workspace:
            before = staleness.stale_models(workspace.store) if workspace.exists else []
            yield workspace
            after = staleness.stale_models(workspace.store)
            if newly_stale := [model for model in after if model not in before]:
                log.warning(f"now out of date, until trained again: {', '.join(newly_stale)}")

    def outputs(self, *inputs: object) -> Outputs:
        """The guard for the files that a command writes, given what it reads."""
        return Outputs(inputs, loaded_files(self.reader(), self.path))

    def corrections(self) -> Corrections:
        return corrections_of(self.reader())

    def take_inbox(self) -> bool:
        """Move the saved corrections into the database. Returns whether there was an inbox."""
        if not self.inbox.path.exists():
            return False
        if not self.path.exists():
            raise SmtError(
                f"{self.inbox.path} has corrections for a database that is gone.\n"
                "Move it away; and to use them, move it back once the new database exists."
            )
        self.forget()
        with writing(self.path, self.budget) as workspace:
            inbox = self.inbox.corrections()
            take_in(workspace, inbox)
        self.inbox.trim(inbox[-1].id if inbox else None)
        return True


def opened_page(outputs: Outputs, name: Name | None) -> TextIO | None:
    """Open the page before the command's work, so that a wrong name is refused at once."""
    if not name:
        return None
    require_name(os.fspath(name), "html")
    return outputs.text(name)


def _cluster(scheduler: object, budget: Budget) -> Pool:
    if not find_spec("distributed"):
        raise SmtError("--cluster needs Dask. Install it with: pip install 'smtdb[cluster]'")
    from smtdb._cluster.coordinator import Cluster

    return Cluster(scheduler, budget)
