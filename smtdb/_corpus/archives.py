"""Zip archives. A file inside one has a path through it, as in corpus.zip/news.fr."""

import os
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from smtdb._errors import SmtError

MAGIC = b"PK\x03\x04"
FAULTS = (zipfile.BadZipFile, struct.error, NotImplementedError)
# What OPUS and macOS pack beside the text.
_EXTRA = re.compile(
    r"(?i)(^|/)(\.|__MACOSX/|(README|LICEN[CS]E|COPYING|INFO|CITATION)(\.\w+)?$)|/$"
    r"|\.(ids|scores)$|[a-z]-[a-z_]+\.xml$"
)


@contextmanager
def opened(path: str | Path, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(path)
    except (*FAULTS, ValueError) as error:
        raise SmtError(f"{name} is damaged or cut short ({error}). Fetch it again.") from None
    with archive:
        if any(member.flag_bits & 0x41 for member in archive.infolist()):
            raise SmtError(f"{name} has a password. Unpack it first.")
        yield archive


def members(archive: zipfile.ZipFile) -> list[str]:
    names = sorted(set(archive.namelist()))
    return [name for name in names if not _EXTRA.search(name)] or [
        name for name in names if name.endswith(".xml") and len(names) == 1
    ]


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def split(path: str) -> tuple[str, str] | None:
    """The archive that a path leads through, and the rest."""
    for slash in () if os.path.exists(path) else re.finditer(r"(?<=.)[/\\]", path):
        if os.path.isfile(outer := path[: slash.start()]) and zipfile.is_zipfile(outer):
            return outer, path[slash.end() :]
    return None
