"""Open a model file to read it, and check that it is one of ours, and whole."""

import weakref
from contextlib import ExitStack, suppress
from pathlib import Path

import duckdb

from smtdb._errors import SmtError
from smtdb._store import folders, migrations
from smtdb._store.budget import Budget
from smtdb._store.engine import FileError, Store
from smtdb._store.steps import quoted


def open_reader(path: Path, budget: Budget, kernels: bool) -> Store:
    """A read-only store with its own spill folder. Both last as long as anything uses it."""
    stack = ExitStack()
    store = Store.start(budget, stack.enter_context(folders.temporary(budget.temp_dir)), kernels)
    weakref.finalize(store, stack.close)
    try:
        attach_model(store, path)
    except SmtError:
        store.close()
        raise
    return store


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def version_of(path: Path) -> object:
    """Changes whenever the file does."""
    with suppress(OSError):
        return (status := path.stat()).st_ino, status.st_size, status.st_mtime_ns
    return None


def in_use(path: Path) -> SmtError:
    return SmtError(
        f"{path} is open for writing in another program.\n"
        "Close it there, or open it there read-only (duckdb -readonly)."
    )


def attach_model(store: Store, path: Path) -> None:
    """Whatever its format, the file is then `model`, with this release's tables and views."""
    if not path.exists():
        raise SmtError(f"{path} does not exist. Create it with: smtdb train {path} SOURCE TARGET")
    foreign = SmtError(
        f"{path} is not an smtdb database.\n"
        "The database comes first on the command line. To create one, give a new file name."
    )
    if not is_database(path):
        raise foreign
    folders.require_nameable(path.resolve())
    store.memo.clear()
    store.file = path.resolve(), version_of(path)
    try:
        size = path.stat().st_size  # A newer file may take its place at any moment.
        store.run("store/attach_model", path=str(path.resolve()))
        if _is_cut_short(store, max(size, path.stat().st_size)):
            raise FileError("it has been cut short")
        version = migrations.version_of(store)
    except (duckdb.CatalogException, IndexError):
        raise foreign from None
    except (duckdb.Error, FileError) as error:
        reason = getattr(error, "reason", str(error).partition("\n")[0])
        if "set lock" in reason or "already" in reason:
            raise in_use(path) from error
        raise SmtError(
            f"{path} cannot be read ({reason}).\nRestore it from a copy, or train a new one."
        ) from error
    if version > migrations.FORMAT_VERSION:
        raise SmtError(
            f"{path} has format {version}, and this smtdb reads up to format "
            f"{migrations.FORMAT_VERSION}.\nUpgrade smtdb to open it."
        )
    migrations.present(store, path.resolve())


def _is_cut_short(store: Store, size: int) -> bool:
    """DuckDB would notice only on reading a missing block. Free ones need not be there."""
    promised, present = store.row("store/blocks", size=size)
    return promised > present and any(
        store.value("store/last_block", table=f"model.{quoted(schema, name)}") >= present
        for schema, name, is_table in store.rows("store/contents", database="model")
        if is_table
    )
