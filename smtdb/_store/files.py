"""Open a model file to read it, and check that it is one of ours, and whole."""

import weakref
from contextlib import ExitStack
from pathlib import Path

import duckdb

from smtdb._errors import SmtError
from smtdb._store import folders, migrations
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.failures import FileError
from smtdb._store.steps import quoted

_SIGNATURE = b"DUCK"
_SIGNATURE_AT = 8


def open_reader(path: Path | None, budget: Budget, kernels: bool) -> Store:
    """A read-only store with its own spill folder. Both last as long as anything uses it."""
    cleanup = ExitStack()
    spill_folder = cleanup.enter_context(folders.temporary(budget.temp_dir))
    store = Store.start(budget, spill_folder, kernels)
    weakref.finalize(store, cleanup.close)
    try:
        if path:
            attach_model(store, path)
    except SmtError:
        store.close()
        raise
    return store


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        file.seek(_SIGNATURE_AT)
        return file.read(len(_SIGNATURE)) == _SIGNATURE


def version_of(path: Path) -> object:
    """Changes whenever the file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def in_use(path: Path) -> SmtError:
    return SmtError(
        f"{path} is open for writing in another program.\n"
        "Close it there, or open it there read-only (duckdb -readonly)."
    )


def _not_ours(path: Path) -> SmtError:
    return SmtError(
        f"{path} is not an smtdb database.\n"
        "The database comes first on the command line. To create one, give a new file name."
    )


def require_database(path: Path) -> None:
    if not path.exists():
        raise SmtError(f"{path} does not exist. Create it with: smtdb train {path} SOURCE TARGET")
    if not is_database(path):
        raise _not_ours(path)


def attach_model(store: Store, path: Path) -> None:
    """Whatever its format, the file is then `model`, with this release's tables and views."""
    require_database(path)
    folders.require_nameable(path.resolve())
    store.memo.clear()
    store.path = path.resolve()
    store.version = version_of(path)
    format_version = _attach(store, path)
    if format_version > migrations.FORMAT_VERSION:
        raise SmtError(
            f"{path} has format {format_version}, and this smtdb reads up to format "
            f"{migrations.FORMAT_VERSION}.\nUpgrade smtdb to open it."
        )
    migrations.present(store)


def _attach(store: Store, path: Path) -> int:
    """Returns the file's format."""
    try:
        size_before = path.stat().st_size  # A newer file may take its place at any moment.
        store.run("store/attach_model", path=str(store.path))
        if _is_cut_short(store, max(size_before, path.stat().st_size)):
            raise FileError("it has been cut short")
        return migrations.version_of(store)
    except (duckdb.CatalogException, IndexError):
        raise _not_ours(path) from None
    except (duckdb.Error, FileError) as error:
        reason = error.reason if isinstance(error, FileError) else str(error).partition("\n")[0]
        if "set lock" in reason or "already" in reason:
            raise in_use(path) from error
        raise SmtError(
            f"{path} cannot be read ({reason}).\nRestore it from a copy, or train a new one."
        ) from error


def _is_cut_short(store: Store, size: int) -> bool:
    """DuckDB would notice only on reading a missing block. Free ones need not be there."""
    promised_blocks, present_blocks = store.row("store/blocks", size=size)
    if promised_blocks <= present_blocks:
        return False
    for schema, name, is_table in store.rows("store/contents", database="model"):
        table = f"model.{quoted(schema, name)}"
        if is_table and store.value("store/last_block", table=table) >= present_blocks:
            return True
    return False
