"""One command's right to change a model file, and the room to do it in."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import duckdb

from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._store import folders, migrations
from smtdb._store.budget import MB, Budget
from smtdb._store.draft import Draft, beside, guarded, scratch_folder
from smtdb._store.engine import Store, explained_failures
from smtdb._store.files import attach_model

JOURNAL = "journal.json"  # A folder in the scratch folder can be resumed only if it has one.
_TRANSACTION_BYTES_PER_THREAD = 200 * MB


class Workspace:
    def __init__(self, path: Path, folder: Path, store: Store) -> None:
        self.path = path
        self.folder = folder  # For scratch files.
        self.store = store
        self.draft = Draft(path)
        self.guards = ExitStack()

    @property
    def exists(self) -> bool:
        return self.path.exists() and self.path.stat().st_size > 0

    @property
    def model_path(self) -> Path:
        """The file that `model` is, with all that the command has changed so far."""
        return self.draft.path if self.draft.has_work else self.path

    def require_scratch_space(self, needed: int, purpose: str) -> None:
        remedy = "Free some space, or give --temp-dir a folder on a larger disk."
        folders.require_space(self.folder.parent, needed, purpose, remedy)
        if needed >= 100 * MB:
            log.info(f"{purpose} will use up to {needed / 1e9:,.1f} GB in {self.folder.parent}")

    def attach(self) -> None:
        attach_model(self.store, self.model_path)
        self.guards.enter_context(guarded(self.path))
        folders.match_access(self.path, self.folder)

    @contextmanager
    def changing(self) -> Iterator[Store]:
        """Make `model` writable. The block's changes are kept whole or not at all.

        Others see them when the command ends, so that it copies the file once. A new file needs
        no copy, and appears at once.
        """
        store, draft, is_new = self.store, self.draft, not self.exists
        store.run("store/detach_model")
        with ExitStack() as stack:
            if draft.has_work:
                store.run("store/attach_draft", path=str(draft.path))
                # Running out of memory would end the transaction, with no second try.
                room = store.budget.engine_memory(False) // _TRANSACTION_BYTES_PER_THREAD
                stack.enter_context(store.on_threads(max(1, min(room, store.budget.threads))))
                stack.enter_context(store.transaction())
            else:  # A failure need only drop the draft.
                draft.begin(is_new)
                step = "store/create_draft" if is_new else "store/attach_draft"
                store.run(step, path=str(draft.path))
                (migrations.create if is_new else migrations.upgrade)(store)
            yield store
        store.run("store/checkpoint")
        store.run("store/detach_model")
        draft.keep()
        if is_new:
            draft.publish(store.budget)
        self.attach()

    def tidy(self) -> None:
        for folder in self.folder.glob("*"):
            if not (folder / JOURNAL).exists():
                shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):  # It stays while it holds a run that can be resumed.
            self.folder.rmdir()


@contextmanager
def writing(path: Path, budget: Budget, create: bool = False) -> Iterator[Workspace]:
    """What the block has finished is published when it ends, even if it then fails."""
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
        store = Store.start(budget, folder / "spill", kernels=False)
        store.scratch = folder / "spill"
        workspace = Workspace(real, folder, store)
        with workspace.guards:
            try:
                with closing(store):
                    workspace.tidy()
                    (folder / "spill").mkdir(parents=True)
                    if workspace.exists or not create:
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
