"""Which of a command's files are paired by key."""

import os
from pathlib import Path
from typing import NamedTuple

from smtdb._formats import opening, platforms, project
from smtdb._formats.project import Counterparts, Project
from smtdb._formats.registry import Use
from smtdb._text.languages import Pair


class Keyed(NamedTuple):
    counterparts: list[Counterparts]
    files: set[Path]  # All that have keys, whether or not they have a counterpart.


def among(files: list[Path], given: list[Path], known: Pair) -> Keyed:
    """They are paired by the languages that they name, or by their places in two folders."""
    names = {}
    for file in filter(Path.is_file, files):
        entry, name = opening.document_in(file)
        if entry and Use.KEYED in entry.uses:
            names[file] = name
    if not names:
        return Keyed([], set())
    folders = [path if path.is_dir() else path.parent for path in given]
    top = os.path.commonpath([os.path.abspath(folder) for folder in folders])
    found = Project(_within(top, names), known).counterparts() if all(known) else []
    are_two_folders = len(given) == 2 and all(map(Path.is_dir, given))
    if are_two_folders and not any(_is_in_one(pair, given) for pair in found):
        paired = {file for pair in found for file in pair}
        rest = {file: name for file, name in names.items() if file not in paired}
        found += _across(rest, given, known)
    return Keyed(found, set(names))


def _within(folder: str | Path, names: dict[Path, Path]) -> dict[Path, Path]:
    return {file: Path(os.path.relpath(name, folder)) for file, name in names.items()}


def _folder_of(file: Path, given: list[Path]) -> Path:
    """One may lie within the other."""
    return max(
        (folder for folder in given if file.is_relative_to(folder)), key=lambda x: len(x.parts)
    )


def _is_in_one(pair: Counterparts, given: list[Path]) -> bool:
    return _folder_of(pair.source, given) == _folder_of(pair.target, given)


def _across(names: dict[Path, Path], given: list[Path], known: Pair) -> list[Counterparts]:
    """Files whose places in the two folders are the same, but perhaps for a language."""
    sources, targets = (
        project.by_name(
            _within(folder, {x: names[x] for x in names if _folder_of(x, given) == folder})
        )
        for folder in given
    )
    by_family = {
        naming.family: file
        for name, file in targets.items()
        for naming in platforms.namings(name, known)
        if name not in sources
    }
    found = []
    for name, source in sources.items():
        namings = platforms.namings(name, known)
        if name in targets and not any(naming.platform and naming.language for naming in namings):
            found.append(Counterparts(source, targets[name]))
            continue
        families = [name.as_posix(), *(naming.family for naming in namings)]
        found += [Counterparts(source, by_family[one]) for one in families if one in by_family][:1]
    return found
