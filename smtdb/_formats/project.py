"""The documents of a folder, in families whose files translate one another."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import platforms
from smtdb._formats.platforms import Naming, is_in, side_of
from smtdb._report import log
from smtdb._text import languages
from smtdb._text.languages import Pair

_USUAL_DEFAULT = "en"  # The language of files that name none.


class Relative(NamedTuple):
    """A file, as one of a family."""

    file: Path
    naming: Naming


class Counterparts(NamedTuple):
    source: Path
    target: Path


def by_name(names: Mapping[Path, Path]) -> dict[Path, Path]:
    """Each file by the name that it is known by, which no two may share."""
    files: dict[Path, Path] = {}
    for file, name in names.items():
        if files.setdefault(name, file) != file:
            raise SmtError(f"{files[name]} and {file} are both {name.stem}. Move one of them away.")
    return files


class Project:
    def __init__(self, names: Mapping[Path, Path], known: Pair) -> None:
        """Each file has the name that it is known by, within the project's folder."""
        self._known = known
        self._namings = {file: platforms.namings(name, known) for file, name in names.items()}
        self._families = defaultdict[str, list[Relative]](list)
        for file, namings in self._namings.items():
            for naming in namings:
                self._families[naming.family].append(Relative(file, naming))
        for name, file in by_name(names).items():
            family = self._families.get(name.as_posix())
            is_placed = any(x.platform or self._side(x) is not None for x in self._namings[file])
            if family and not is_placed:
                naming = family[0].naming._replace(language=None, written="")
                family.append(Relative(file, naming))
        tags = {naming.language for namings in self._namings.values() for naming in namings}
        source, target = known
        # A file that names no language is in English, or in a source that no other file names.
        self._may_be_default = (
            languages.base(source) == _USUAL_DEFAULT or not any(is_in(tag, source) for tag in tags),
            languages.base(target) == _USUAL_DEFAULT and languages.base(source) != _USUAL_DEFAULT,
        )

    def _side(self, naming: Naming) -> int | None:
        return side_of(naming.language, self._known)

    def _best(self, family: list[Relative], side: int) -> Relative | None:
        """A file that has only the few texts in which it differs from the default is not it."""
        wanted = self._known[side]
        named = [relative for relative in family if self._side(relative.naming) == side]
        best = max(
            named, key=lambda x: languages.closeness(x.naming.language, wanted), default=None
        )
        defaults = [relative for relative in family if relative.naming.language is None]
        if not defaults or not self._may_be_default[side]:
            return best
        is_full = best and 2 * best.file.stat().st_size >= defaults[0].file.stat().st_size
        return best if best and is_full and is_in(best.naming.language, wanted) else defaults[0]

    def _targets(self, family: list[Relative]) -> list[Relative]:
        if self._may_be_default[1]:
            return list(filter(None, [self._best(family, 1)]))
        named = [relative for relative in family if self._side(relative.naming) == 1]
        return [one for one in named if is_in(one.naming.language, self._known[1])] or named

    def counterparts(self) -> list[Counterparts]:
        """Each translation with its source. It may be in another region's language or script."""
        source_of: dict[Path, Relative] = {}
        for family in self._families.values():
            if source := self._best(family, 0):
                for target in self._targets(family):
                    source_of.setdefault(target.file, source)
        unnamed = [source.file for source in source_of.values() if not source.naming.language]
        if unnamed and languages.base(self._known[0]) != _USUAL_DEFAULT:
            log.warning(f"{unnamed[0]} names no language, and is taken to be in {self._known[0]}")
        return [Counterparts(source.file, target) for target, source in source_of.items()]

    def originals(self) -> Iterator[tuple[Path, Path]]:
        """Each file in the source language, with the name of its translation."""
        target = self._known[1]
        spellings = {
            relative.naming.before: relative.naming.written
            for family in self._families.values()
            for relative in family
            if is_in(relative.naming.language, target)
        }
        seen = set()
        for family in self._families.values():
            source = self._best(family, 0)
            if source is None or source.file in seen or target is None:
                continue
            seen.add(source.file)
            existing = [one.naming for one in family if is_in(one.naming.language, target)]
            naming = max(existing, key=lambda one: one.language == target, default=source.naming)
            spelling = spellings.get(naming.before) or naming.spelled(target)
            written = naming.written if existing else spelling
            yield source.file, Path(naming.before + written + naming.after)

    def language_of(self, file: Path) -> str | None:
        """The language that the file's path names, if a platform or a family bears that out."""
        for naming in self._namings[file]:
            family = self._families[naming.family]
            if naming.platform or len(family) > 1 or self._side(naming) is not None:
                return naming.language
        return None
