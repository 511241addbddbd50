"""Bring a catalogue up to date with its template, as msgmerge does.

The template gives the entries, their order, their references and their formats. The catalogue gives
its header, its translations and its translators' comments. A translation whose entry has gone
becomes obsolete, and comes back if its entry does.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from smtdb._errors import SmtError
from smtdb._formats.base import File
from smtdb._formats.known.gettext import lexer
from smtdb._formats.lines import Faults
from smtdb._formats.segment import Segment
from smtdb._formats.wanted import Wanted

_OF_THE_TEMPLATE = ("#.", "#:")


class _Catalogue(Protocol):
    file: File
    faults: Faults
    wanted: Wanted
    header: lexer.PoEntry | None

    def __init__(self, file: File, wanted: Wanted) -> None: ...

    def segments(self) -> Iterator[Segment]: ...

    def entry_of(self, segment: Segment) -> lexer.PoEntry: ...


class _Listed(NamedTuple):
    catalogue: _Catalogue
    segment: Segment

    @property
    def text(self) -> str:
        return self.catalogue.file.text[self.segment.start : self.segment.end]

    def comments(self, *kinds: str) -> list[str]:
        comments = self.catalogue.entry_of(self.segment).comments
        return [comment.text for comment in comments if _kind(comment.text) in kinds]


def merged(
    template: _Catalogue, segments: list[Segment], existing: _Catalogue, theirs: list[Segment]
) -> str:
    known = {segment.key: _Listed(existing, segment) for segment in theirs}
    wanted = {segment.key for segment in segments}
    rest = []
    for block in _other_blocks(existing, theirs):
        found = _obsolete(block, existing)
        if found and found.segment.key in wanted:
            known.setdefault(found.segment.key, found)
        elif not (found and found.segment.key in known):
            rest.append(block)
    blocks: list[str] = []
    for catalogue in (existing, template):
        if catalogue.header and not blocks:
            blocks.append(catalogue.file.text[catalogue.header.start : catalogue.header.end])
    for segment in segments:
        new = _Listed(template, segment)
        old = known.get(segment.key)
        blocks.append(_updated(new, old) if old else new.text)
    gone = (old for key, old in known.items() if key not in wanted)
    blocks += [_as_obsolete(old) for old in gone if any(old.segment.translations)]
    return "\n\n".join([*blocks, *rest]) + "\n"


def _kind(comment: str) -> str:
    return comment[:2] if comment[:2] in (*_OF_THE_TEMPLATE, "#,", "#=", "#|") else "#"


def _updated(new: _Listed, old: _Listed) -> str:
    if any(new.segment.translations) and not any(old.segment.translations):
        return new.text
    new_entry = new.catalogue.entry_of(new.segment)
    old_entry = old.catalogue.entry_of(old.segment)
    body = old.text[old_entry.first_keyword :]
    is_fuzzy = "fuzzy" in old_entry.flags
    if new_entry.fields.get("msgid_plural") != old_entry.fields.get("msgid_plural"):
        is_fuzzy = any(old.segment.translations)
        body = new.text[new_entry.first_keyword : new_entry.first_msgstr] + _reshaped(new, old)
    flags = [flag for flag in new_entry.flags if flag != "fuzzy"]
    flags += [x for x in old_entry.flags if x not in (*flags, "fuzzy") and not x.endswith("format")]
    flags = ["fuzzy", *flags] if is_fuzzy else flags
    references = [" ".join(one.comments(*_OF_THE_TEMPLATE)) for one in (new, old)]
    is_same = set(references[0].split()) == set(references[1].split())
    if is_same and set(flags) == set(old_entry.flags) and old.text.endswith(body):
        return old.text
    comments = [*(old.comments("#") or new.comments("#")), *new.comments(*_OF_THE_TEMPLATE)]
    comments += [f"#, {', '.join(flags)}"] if flags else []
    return "\n".join([*comments, *old.comments("#|"), body])


def _reshaped(new: _Listed, old: _Listed) -> str:
    """The translation of an entry that has gained, lost or changed its plural."""
    if new.segment.plural is None:
        return lexer.written("msgstr", old.segment.translations[0])
    forms = enumerate(old.segment.translations)
    return "\n".join(lexer.written(f"msgstr[{place}]", text) for place, text in forms)


def _other_blocks(catalogue: _Catalogue, segments: list[Segment]) -> Iterator[str]:
    """Obsolete entries, and any comments that belong to no entry."""
    text = catalogue.file.text
    places = [(segment.start, segment.end) for segment in segments]
    places += [(catalogue.header.start, catalogue.header.end)] if catalogue.header else []
    done = 0
    for start, end in [*sorted(places), (len(text), len(text))]:
        yield from filter(None, map(str.strip, re.split(r"\n\s*\n", text[done:start])))
        done = end


def _obsolete(block: str, catalogue: _Catalogue) -> _Listed | None:
    text = re.sub(r"(?m)^#~ ?", "", block.replace("#~|", "#|"))
    revived = type(catalogue)(File.of(text, catalogue.faults), catalogue.wanted)
    try:
        segments = list(revived.segments())
    except SmtError:
        return None
    return _Listed(revived, segments[0]) if len(segments) == 1 else None


def _as_obsolete(old: _Listed) -> str:
    body = old.text[old.catalogue.entry_of(old.segment).first_keyword :]
    previous = [comment.replace("#|", "#~|", 1) for comment in old.comments("#|")]
    commented = [f"#~ {line}" for line in body.split("\n") if line.strip()]
    return "\n".join([*old.comments("#", "#,"), *previous, *commented])
