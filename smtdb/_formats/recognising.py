"""Which format a file is in: by its flag, an unmistakable signature, its name, or its look."""

import pkgutil
import re
from collections.abc import Sequence
from pathlib import PurePath

from smtdb._errors import SmtError, require_choice
from smtdb._formats import registry
from smtdb._formats.registry import Entry, Use
from smtdb._formats.streams import COMPRESSED

_DEFAULTS = {
    Use.PAIRS: registry.COLUMNS,
    Use.SENTENCES: registry.TEXT,
    Use.DOCUMENT: registry.TEXT,
    Use.LABELS: registry.TAGS,
}


def ending_of(name: str) -> str:
    path = PurePath(name.lower())
    return (path.with_suffix("") if path.suffix in COMPRESSED else path).suffix[1:]


def by_ending(name: str) -> list[Entry]:
    ending = ending_of(name)
    every = (*registry.ENTRIES, registry.ZIP, *registry.UNKNOWN)
    return [entry for entry in every if ending in entry.endings]


def by_flag(flag: str, value: str, uses: Sequence[Use]) -> Entry:
    require_choice(flag, value, registry.names(*uses))
    return next(entry for entry in registry.having(*uses) if entry.name == value)


def by_magic(start: bytes) -> Entry | None:
    every = (*registry.ENTRIES, *registry.UNKNOWN)
    return next((entry for entry in every if entry.magic and start.startswith(entry.magic)), None)


def marked_as(name: str, head: str, uses: Sequence[Use]) -> Entry | None:
    """The format that the file's text or its name shows. It need not have one of these uses."""

    def usable(entries: list[Entry]) -> list[Entry]:
        return [entry for entry in entries if set(uses) & set(entry.uses)]

    every = (*registry.ENTRIES, *registry.UNKNOWN)
    signed = [entry for entry in every if entry.signature and re.match(entry.signature, head)]
    if usable(signed):
        return usable(signed)[0]
    named = by_ending(name)
    alike = [entry for entry in named or registry.having(*uses) if _looks_like(entry, head)]
    if named:  # Several formats may share an ending, as those of JSON do.
        by_preference = [*usable(alike), *alike, *usable(named), *signed, *named]
    else:
        by_preference = [*signed, *alike]
    return by_preference[0] if by_preference else None


def _looks_like(entry: Entry, head: str) -> bool:
    if entry.looks_like:
        return bool(pkgutil.resolve_name(entry.looks_like)(head))
    return bool(entry.look and re.match(entry.look, head))


def recognised(name: str, head: str, uses: Sequence[Use]) -> Entry:
    """The file's format. If nothing marks it, that is the default format of the first use."""
    entry = marked_as(name, head, uses)
    # A name such as .csv says little: any separator may be in it, or one column of plain lines.
    if entry and is_in_columns(entry):
        if uses[0] == Use.LABELS:
            entry = marked_as("", head, uses)
        elif uses[0] != Use.DOCUMENT:
            entry = None
    if entry is None:
        return _DEFAULTS[uses[0]]
    require_use(name, entry, uses)
    return entry


def is_in_columns(entry: Entry) -> bool:
    """Whether the format is TSV or one of its relatives, which one module reads."""
    return entry.code.partition(":")[0] == registry.COLUMNS.code.partition(":")[0]


def require_use(name: str, entry: Entry, uses: Sequence[Use]) -> None:
    if set(uses) & set(entry.uses):
        return
    fault = f"and not {uses[0].value}" if entry.uses else "a format that smtdb does not know"
    remedy = entry.remedy or f"Give one of these formats: {', '.join(registry.names(*uses))}."
    if Use.PAIRS in uses and Use.KEYED in entry.uses:
        remedy = "To load it, give its translation as a second file in the same format."
    elif Use.PAIRS in uses and Use.DOCUMENT in entry.uses:
        remedy = "To pair it with its translation, run: smtdb pair SOURCE TARGET -o pairs.tsv"
    if not entry.magic and _DEFAULTS[uses[0]].name:
        remedy += f" To take its lines as they are, give --input-format {_DEFAULTS[uses[0]].name}."
    raise SmtError(f"{name} is {entry.title}, {fault}.\n{remedy}")


def named_for_output(name: str, choices: Sequence[Entry]) -> Entry | None:
    """The format that an output's name asks for. A file is never written under another's name."""
    named = by_ending(name)
    for entry in named:
        if entry in choices:
            return entry
    if named:
        endings = [entry.endings[0] for entry in choices if entry.endings]
        raise wrong_name(name, named[0].title, endings)
    return None


def require_name(name: str, format: str) -> None:
    """Refuse a name that suggests another format, for an output that can have only this one."""
    named_for_output(name, [entry for entry in registry.ENTRIES if entry.name == format])


def wrong_name(name: str, title: str, endings: Sequence[str]) -> SmtError:
    choices = " or ".join(f".{ending}" for ending in dict.fromkeys(endings)) or ".txt"
    return SmtError(
        f"{name} is a name for {title}, which this output is not.\nEnd its name in {choices}."
    )
