"""Check a file that the page sends, and give it back with the page's mends. None of it is kept."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import Base64Bytes, BaseModel, Field

from smtdb import Database, SmtError
from smtdb._jobs.check.mending import mend
from smtdb._jobs.reports import report
from smtdb._report import warnings_kept
from smtdb._store import folders

_LONGEST_NAME = 100


class _Upload(BaseModel):
    name: str
    content: Base64Bytes


class Files(BaseModel):
    """One file of pairs, or a source and then its translation."""

    files: list[_Upload] = Field(min_length=1, max_length=2)
    mends: dict[int, str] = {}  # By the number of their pair.


@contextmanager
def _on_disk(db: Database, asked: Files) -> Iterator[tuple[Path, Path | None]]:
    """A name gives only a format and a language, so what could lead elsewhere is taken out."""
    with folders.temporary(db._handle.budget.temp_dir) as folder:
        paths = []
        for number, upload in enumerate(asked.files, 1):
            name = re.sub(r"[^\w.@-]", "_", upload.name)[-_LONGEST_NAME:].lstrip(".") or "file"
            paths.append(folder / str(number) / name)
            paths[-1].parent.mkdir()
            paths[-1].write_bytes(upload.content)
        try:
            yield paths[0], paths[1] if len(paths) > 1 else None
        except SmtError as error:
            raise SmtError(_without_folders(error.message, paths[0])) from None


def _without_folders(message: str, upload: Path) -> str:
    """A client is not told the server's folders."""
    return re.sub(rf"{re.escape(str(upload.parents[1]))}.\d.", "", message)


def findings(db: Database, asked: Files) -> dict[str, Any]:
    """The pairs that have findings once the mends are made, and those that were mended."""
    with _on_disk(db, asked) as (source, target), warnings_kept() as warnings:
        if asked.mends:
            mend(db._handle.reader(), source, target, asked.mends)
        pairs = list(db.check(source, target))
    shown: list[dict[str, Any]] = [
        report(pair) | {"number": number, "file": asked.files[-1].name}
        for number, pair in enumerate(pairs)
        if pair.findings or number in asked.mends
    ]
    for finding in (finding for pair in shown for finding in pair["findings"]):
        finding["message"] = _without_folders(finding["message"], source)
    notes = [_without_folders(warning, source) for warning in warnings]
    return {"total": len(pairs), "pairs": shown, "notes": notes}


def mended(db: Database, asked: Files) -> bytes:
    with _on_disk(db, asked) as (source, target):
        if asked.mends:
            mend(db._handle.reader(), source, target, asked.mends)
        return (target or source).read_bytes()
