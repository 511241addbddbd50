"""One command's right to change a model file, and the room to do it in."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import duckdb

from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._store import folders, migrations, steps
from smtdb._store.budget import MB, Budget
from smtdb._store.draft import Draft, beside, guarded, scratch_folder
from smtdb._store.engine import Store
from smtdb._store.failures import explained_failures
from smtdb._store.files import attach_model, require_database
from smtdb._store.pool import Pool

JOURNAL = "journal.json"  # A folder in the scratch folder can be resumed only if it has one.
_TRANSACTION_BYTES_PER_THREAD = 200 * MB
_NOTABLE_SCRATCH = 100 * MB


class Workspace:
    def __init__(self, path: Path, folder: Path, store: Store, pool: Pool | None) -> None:
        self.path = path
        self.folder = folder  # For scratch files.
        self.store = store
        self.pool = pool  # Without one, tasks run on this process's threads.
        self.draft = Draft(path)
        self.guards = ExitStack()
        self._is_holding = False  # Within `together`, which holds changes back.
        self._has_held = False  # It has changed the draft.

    @property
    def exists(self) -> bool:
        return self._has_held or self._is_published

    @property
    def _is_published(self) -> bool:
        return self.path.exists() and self.path.stat().st_size > 0

    @property
    def _has_draft(self) -> bool:
        return self._has_held or self.draft.has_work

    @property
    def model_path(self) -> Path:
        """The file that `model` is, with all that the command has changed so far."""
        return self.draft.path if self._has_draft else self.path

    def require_scratch_space(self, needed: int, purpose: str) -> None:
        remedy = "Free some space, or give --temp-dir a folder on a larger disk."
        folders.require_space(self.folder.parent, needed, purpose, remedy)
        if needed >= _NOTABLE_SCRATCH:
            log.info(f"{purpose} will use up to {needed / 1e9:,.1f} GB in {self.folder.parent}")

    def attach(self) -> None:
        attach_model(self.store, self.model_path)
        self.guards.enter_context(guarded(self.path))
        folders.match_access(self.path if self._is_published else self.model_path, self.folder)

    @contextmanager
    def changing(self) -> Iterator[Store]:
        """Make `model` writable. The block's changes are kept whole or not at all.

        Others see them when the command ends, so that it copies the file once. A new file needs
        no copy, and appears at once.
        """
        store = self.store
        store.run("store/detach_model")
        if self._has_draft:
            store.run("store/attach_draft", path=str(self.draft.path))
            with store.on_threads(self._threads_in_transaction()), store.transaction():
                yield store
        else:  # A failure need only drop the draft.
            self._begin_draft()
            yield store
        store.run("store/checkpoint")
        store.run("store/detach_model")
        if self._is_holding:
            self._has_held = True
        else:
            self._keep()
        self.attach()

    def _threads_in_transaction(self) -> int:
        """Running out of memory would end the transaction, with no second try."""
        budget = self.store.budget
        room = budget.engine_memory(kernels=False) // _TRANSACTION_BYTES_PER_THREAD
        return max(1, min(room, budget.threads))

    def _begin_draft(self) -> None:
        is_new = not self.exists
        self.draft.begin(is_new)
        if is_new:
            self.store.run("store/create_draft", path=str(self.draft.path))
            migrations.create(self.store)
        else:
            self.store.run("store/attach_fresh_draft", path=str(self.draft.path))
            migrations.upgrade(self.store)

    @contextmanager
    def together(self) -> Iterator[None]:
        """All the changes within the block are kept, or none. It comes before any other change."""
        assert not self._has_draft
        self._is_holding = True
        try:
            yield
        finally:
            has_changed = self._has_held
            self._is_holding = False
            self._has_held = False
        if has_changed:
            self.store.run("store/detach_model")
            self._keep()
            self.attach()

    def _keep(self) -> None:
        self.draft.keep()
        if not self._is_published:
            self.draft.publish(self.store.budget)

    def tidy(self) -> None:
        for folder in self.folder.glob("*"):
            if not (folder / JOURNAL).exists():
                shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):  # It stays while it holds a run that can be resumed.
            self.folder.rmdir()


@contextmanager
def writing(
    path: Path, budget: Budget, create: bool = False, pool: Pool | None = None
) -> Iterator[Workspace]:
    """What the block has finished is published when it ends, even if it then fails."""
    steps.read_again()
    real = path.resolve()
    folders.require_nameable(real)
    if "?" in str(real.parent):  # It would cut the name of its log there.
        raise SmtError(
            f"DuckDB cannot write in {real.parent}, whose name has a ?. Rename or move it."
        )
    folders.require_writable(real)
    folder = scratch_folder(real, budget.temp_dir, ".scratch")
    with explained_failures(), _only_writer(real):
        Draft(real).recover(budget)
        spill_folder = folder / "spill"
        store = Store.start(budget, spill_folder, kernels=False)
        store.scratch = spill_folder
        workspace = Workspace(real, folder, store, pool)
        with workspace.guards:
            try:
                with closing(store):
                    workspace.tidy()
                    spill_folder.mkdir(parents=True)
                    if workspace.exists or not create:
                        require_database(path)  # A message then names it as the user did.
                        workspace.attach()
                    yield workspace
            except BaseException:
                with suppress(SmtError, OSError, duckdb.Error):  # The first failure says more.
                    _finish(workspace)
                raise
            _finish(workspace)


def _finish(workspace: Workspace) -> None:
    workspace.tidy()
    if workspace.draft.has_work:
        workspace.draft.publish(workspace.store.budget)
    workspace.draft.remove()


@contextmanager
def _only_writer(path: Path) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(folders.locked(beside(path, ".lock")))
        except TimeoutError:
            raise SmtError(
                f"another smtdb command is changing {path.name}.\n"
                "Wait for it to finish. Meanwhile you can still query, align and decode."
            ) from None
        yield
