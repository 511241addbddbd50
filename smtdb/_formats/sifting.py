"""Of the files in a folder or an archive, choose those that are in the database's languages."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._report import counted, listed, log
from smtdb._text import languages
from smtdb._text.languages import Closeness, Pair, closeness

_MOSTLY = 0.5


class Named(NamedTuple):
    """A file, and the languages that it was read in."""

    name: str
    languages: Pair
    assumed: str | None = None  # The language of its first side, if the file does not name it.
    copies: float = 0  # The share of its first pairs whose two sides are the same.


def settled(known: Pair, files: Sequence[Named]) -> Pair:
    """The database's languages. Any that it lacks are those on which these files agree."""
    source, target = known
    if source is None:
        source = _agreed(files, side=0, least=Closeness.OTHER_REGION)
    if target is None:
        target = _agreed(files, side=1, least=Closeness.SAME)
    return source, target


def _agreed(files: Sequence[Named], side: int, least: Closeness) -> str | None:
    """The first language that any file has on this side. All others must be that close to it."""
    file_in = {tag: file.name for file in files if (tag := file.languages[side])}
    if not file_in:
        return None
    first = next(iter(file_in))
    for tag, name in file_in.items():
        if closeness(tag, first) < least:
            raise SmtError(
                f"{file_in[first]} is in {first}, but {name} is in {tag}.\n"
                f"Choose the two languages, as in: --languages en,{first}"
            )
    return first


def fitting(files: Sequence[Named], known: Pair) -> list[bool]:
    """Whether to load each of these files. It warns of those that are left out."""
    kept = [file for file in files if not languages.conflict(file.languages, known)]
    kept = _without_mistaken_sources(kept)
    kept = _without_other_regions(kept, known)
    kept_files = set(kept)
    left_out = [_described(file, known) for file in files if file not in kept_files]
    if left_out and not kept:
        raise SmtError(f"{left_out[0]}, not {languages.shown(known)}. Check --languages.")
    if left_out:
        size = counted(len(left_out), "file")
        log.warning(
            f"left out {size} in other languages, scripts or regions: {listed(left_out, 3)}"
        )
    return [file in kept_files for file in files]


def _described(file: Named, known: Pair) -> str:
    if languages.conflict(file.languages, known):
        return f"{file.name} is {languages.shown(file.languages)}"
    return file.name


def _without_other_regions(files: list[Named], known: Pair) -> list[Named]:
    """Another region's translations are taken only if no file has those of the wanted region."""

    def nearness(file: Named) -> Closeness:
        return closeness(file.languages[1], known[1])

    if all(nearness(file) < Closeness.SAME for file in files):
        return files
    return [file for file in files if nearness(file) != Closeness.OTHER_REGION]


def _without_mistaken_sources(files: list[Named]) -> list[Named]:
    """Leave out the catalogues whose msgids were taken for the wrong language.

    When German and English are wanted, en_GB.po looks like English for German msgids. But de.po
    has the same msgids, and the catalogue that mostly copies them is in their own language.
    """
    copies = defaultdict[str | None, list[float]](list)
    for file in files:
        if file.assumed:
            copies[languages.base(file.assumed)].append(file.copies)
    share_copied = {language: fmean(shares) for language, shares in copies.items()}
    if len(share_copied) < 2 or max(share_copied.values()) <= _MOSTLY:
        return files
    mistaken = max(share_copied, key=share_copied.__getitem__)
    return [file for file in files if languages.base(file.assumed) != mistaken]
