"""Which documents of a folder are translated, and where each translation goes."""

import os
from pathlib import Path
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import opening, platforms, registry
from smtdb._formats.folders import files_within
from smtdb._formats.outputs import STDOUT
from smtdb._formats.project import Project
from smtdb._formats.registry import Entry, Use
from smtdb._report import counted, listed, log
from smtdb._text import languages
from smtdb._text.languages import Pair
from smtdb._types import Name

_NOT_TO_TRANSLATE = "donottranslate"  # Android's name for such a file.


class FileTask(NamedTuple):
    source: Name
    output: Name | None
    is_of_folder: bool = False


class _Recognised(NamedTuple):
    entry: Entry
    name: Path  # What it is known by, within its folder.


def tasks(given: Name, output: Name | None, known: Pair) -> list[FileTask]:
    folder = Path(given)
    if not folder.is_dir():
        return [FileTask(given, output)]
    if output is None:
        return [FileTask(task.source, None, True) for task in tasks(given, folder / ".out", known)]
    if os.fspath(output) == STDOUT or os.path.isfile(output):
        raise SmtError(f"{folder} is a folder. Give --output a folder too, which may be the same.")
    found = _tasks_of(folder, Path(output), known)
    if not found:
        raise SmtError(
            f"{folder} has no documents to translate. In a folder that is its own output, they "
            "must be named for their language.\nGive --output another folder, or name the "
            "database's languages with: smtdb load DB --languages en,fr"
        )
    return found


def _tasks_of(folder: Path, output: Path, known: Pair) -> list[FileTask]:
    is_in_place = output.resolve() == folder.resolve()
    files = [file for file in files_within(folder) if not file.name.startswith(_NOT_TO_TRANSLATE)]
    if not is_in_place and output.resolve().is_relative_to(folder.resolve()):
        files = [file for file in files if not file.resolve().is_relative_to(output.resolve())]
    documents = _documents(folder, files)
    project = Project({file: found.name for file, found in documents.items()}, known)
    originals = dict(project.originals())
    existing = _documents(output, list(files_within(output))) if output.is_dir() else {}
    existing_by_name = {found.name: file for file, found in existing.items()}
    found = []
    left_out = [file for file in files if file not in documents]
    for file, (entry, name) in documents.items():
        language = project.language_of(file)
        if entry.format.is_bilingual:
            language = language or languages.of_catalogue(str(file))
            is_wanted = not language or platforms.is_in(language, known[1])
            if file.suffix == ".pot" and is_in_place:
                left_out.append(file)
            elif is_wanted:
                target = name.with_suffix(".po") if file.suffix == ".pot" else name
                found.append(FileTask(file, output / target, True))
            continue
        if file not in originals and (language or is_in_place):
            left_out += [] if language else [file]
            continue
        target = originals.get(file, name)
        # A book's file keeps its name, unless the translation has that book already.
        renamed = target if name.name == file.name else target.with_name(file.name)
        found.append(FileTask(file, existing_by_name.get(target, output / renamed), True))
    if left_out:
        size = counted(len(left_out), "file")
        names = listed(sorted(map(str, left_out)), 3)
        log.warning(f"left out {size} that are not documents in the source language: {names}")
    return found


def _documents(folder: Path, files: list[Path]) -> dict[Path, _Recognised]:
    documents = {}
    for file in filter(Path.is_file, files):
        entry, name = opening.document_in(file)
        if entry is None and file.suffix == ".txt":
            entry = registry.TEXT
        is_owners_lock = file.name.startswith("~$")  # Word keeps one beside an open document.
        if entry and Use.DOCUMENT in entry.uses and not is_owners_lock:
            documents[file] = _Recognised(entry, name.relative_to(folder))
    return documents
