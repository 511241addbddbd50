"""Open a model file to read it, and check that it is one of ours."""

import shutil
import tempfile
import weakref
from pathlib import Path

import duckdb

from smtdb._errors import SmtError
from smtdb._store.budget import Budget
from smtdb._store.engine import Store

FORMAT_VERSION = 1


def open_reader(path: Path, budget: Budget, kernels: bool) -> Store:
    """A read-only store with its own spill folder. Both last as long as anything uses it."""
    folder = tempfile.mkdtemp(prefix="smtdb-", dir=budget.temp_dir)
    store = Store.start(budget, Path(folder), kernels)
    weakref.finalize(store, shutil.rmtree, folder, ignore_errors=True)
    try:
        attach_model(store, path)
    except SmtError:
        store.close()
        raise
    return store


def attach_model(store: Store, path: Path) -> None:
    if not path.exists():
        raise SmtError(f"{path} does not exist. Create it with: smtdb train {path} SOURCE TARGET")
    foreign = SmtError(
        f"{path} is not an smtdb database.\n"
        "The database comes first on the command line. To create one, give a new file name."
    )
    if not path.is_file():
        raise foreign
    with path.open("rb") as file:
        if file.read(12)[8:] != b"DUCK":
            raise foreign
    store.memo.clear()
    try:
        store.run("store/attach_model", path=str(path.resolve()))
        version = int(store.value("store/setting", name="format_version"))
    except (duckdb.CatalogException, IndexError):
        raise foreign from None
    except duckdb.Error as error:
        if "lock" in str(error) or "already" in str(error):
            raise SmtError(
                f"{path} is open for writing in another program.\n"
                "Close it there, or open it there read-only (duckdb -readonly)."
            ) from error
        reason = str(error).splitlines()[0]
        raise SmtError(
            f"{path} cannot be read ({reason}).\nRestore it from a copy, or train a new one."
        ) from error
    if version > FORMAT_VERSION:
        raise SmtError(
            f"{path} has format {version}, and this smtdb reads up to format {FORMAT_VERSION}.\n"
            "Upgrade smtdb to open it."
        )
