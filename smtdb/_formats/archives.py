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
_HIDDEN = re.compile(r"(^|/)(\.|__MACOSX/)|/$")
_PAPERWORK = re.compile(r"(?i)(^|/)(README|LICEN[CS]E|COPYING|CITATION)(\.(txt|md|cff|bib))?$")


@contextmanager
def opened(path: str | Path, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        archive = zipfile.ZipFile(path)
    except (*FAULTS, ValueError) as error:
        raise SmtError(f"{name} is damaged or cut short ({error}). Fetch it again.") from None
    with archive:
        if any(member.flag_bits & 0x41 for member in archive.infolist()):
            raise SmtError(f"{name} has a password. Unpack it first.")
        if "" in archive.namelist():
            raise SmtError(f"{name} is damaged: a file in it has no name. Fetch it again.")
        yield archive


def members(archive: zipfile.ZipFile) -> list[str]:
    """The archive's files, without folders, hidden files, and papers such as a licence."""
    names = sorted(set(archive.namelist()))
    return [name for name in names if not (_HIDDEN.search(name) or _PAPERWORK.search(name))]


def only_member(archive: zipfile.ZipFile) -> str | None:
    names = members(archive)
    return names[0] if len(names) == 1 else None


def has_folder(archive: zipfile.ZipFile, folder: str) -> bool:
    return any(name.lower().startswith(f"{folder}/") for name in archive.namelist())


def split(path: str) -> tuple[str, str] | None:
    """The archive that a path leads through, and the rest."""
    for slash in () if os.path.exists(path) else re.finditer(r"(?<=.)[/\\]", path):
        if os.path.isfile(outer := path[: slash.start()]) and zipfile.is_zipfile(outer):
            return outer, path[slash.end() :]
    return None
