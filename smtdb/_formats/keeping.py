"""Keep what people wrote in a translation that exists already.

A hidden file beside each output lists a hash of everything that smtdb wrote there. What still has
its hash may be written again. All else is a person's, and stays.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import documents
from smtdb._formats.base import can
from smtdb._formats.documents import Held, Whole
from smtdb._formats.segment import Edit, Segment, State
from smtdb._report import counted, listed, log


class Mark(NamedTuple):
    """Hashes for one segment."""

    key: str
    source: str
    draft: str | None  # None if a person wrote its translation.


class DraftRecord(NamedTuple):
    whole: str | None  # The hash of the text, if smtdb wrote all of it.
    marks: list[Mark]

    def as_json(self) -> str:
        marks = ",\n".join(map(json.dumps, self.marks))
        return f'{{"version": 1, "whole": {json.dumps(self.whole)}, "marks": [\n{marks}\n]}}\n'


class Plan(NamedTuple):
    """What is to be filled. Its segments have the translations that stay, and no others."""

    document: Held
    kept: Sequence[Edit] = ()  # Of a document without keys: people's stretches of the output.
    is_fresh: bool = True  # Nothing in it comes from an earlier output.

    def open_segments(self) -> Iterator[Segment]:
        """Those that are not within a stretch of people's."""
        waiting = sorted(self.kept, reverse=True)
        for segment in self.document.segments:
            while waiting and waiting[-1].end <= segment.start:
                waiting.pop()
            if not waiting or segment.start < waiting[-1].start:
                yield segment


def record_path(output: Path) -> Path:
    real = output.resolve()
    return real.with_name(f".{real.name}.smtdb")


def read_record(output: Path) -> DraftRecord | None:
    """Without a sound record, everything counts as a person's."""
    try:
        fields = json.loads(record_path(output).read_bytes())
        return DraftRecord(fields["whole"], [Mark(*mark) for mark in fields["marks"]])
    except (OSError, ValueError, TypeError, KeyError):
        return None


def _hash(*texts: str) -> str:
    return hashlib.blake2s("\0".join(texts).encode(), digest_size=8).hexdigest()


def _draft_hash(segment: Segment) -> str:
    """A person who only takes away the mark for review has approved it."""
    return _hash(segment.state.name, *segment.translations)


def is_untouched(text: str, record: DraftRecord | None) -> bool:
    return not text.strip() or record is not None and record.whole == _hash(text)


def in_place(document: Held, record: DraftRecord | None) -> Plan:
    return Plan(_without_drafts(document, record), is_fresh=False)


def updating(source: Held, existing: Whole, record: DraftRecord | None) -> Plan:
    theirs = source.translation(existing.saved.text, existing.faults)
    if not source.format.has_keys:
        return Plan(
            replace(source, saved=existing.saved), _edits_of_people(source, theirs, record), False
        )
    if not can(type(source.format), "merged"):
        raise _refusal(theirs.name, "its translations cannot be merged")
    theirs = _without_drafts(theirs, record)
    if not source.format.is_bilingual:
        theirs = _without_copies(theirs)
    text = source.format.merged(source.segments, theirs.format, theirs.segments)
    merged = replace(source.translation(text, existing.faults), saved=existing.saved)
    if source.format.is_bilingual:
        return in_place(merged, record)
    _warn_of_new_sources(theirs, record)
    kept = {segment.key: segment.translations for segment in theirs.segments}
    segments = [x.with_translations(kept.get(x.key) or _blank(x)) for x in merged.segments]
    return Plan(replace(merged, segments=segments), is_fresh=False)


def _refusal(name: str, reason: str) -> SmtError:
    return SmtError(
        f"{name} may hold people's work, and {reason}. Nothing was written.\n"
        "Write to another name, or delete it first."
    )


def _blank(segment: Segment) -> list[str]:
    return [""] * len(segment.translations)


def _without_drafts(document: Held, record: DraftRecord | None) -> Held:
    drafts = {(mark.key, mark.draft) for mark in record.marks} if record else set()
    segments = [
        one.with_translations(_blank(one)) if (_hash(one.key), _draft_hash(one)) in drafts else one
        for one in document.segments
    ]
    return replace(document, segments=segments)


def _is_mostly(count: int, of: int) -> bool:
    """Where so many texts are copies of their sources, someone began by copying the file. Where
    few are, a translator has chosen to leave them so."""
    return 2 * count >= of


def _without_copies(document: Held) -> Held:
    def is_copy(segment: Segment) -> bool:
        sources = {"", segment.text, segment.plural.text if segment.plural else ""}
        return set(segment.translations) <= sources

    written = [segment for segment in document.segments if any(segment.translations)]
    if not _is_mostly(sum(map(is_copy, written)), len(written)):
        return document
    segments = [x.with_translations(_blank(x)) if is_copy(x) else x for x in document.segments]
    return replace(document, segments=segments)


def _warn_of_new_sources(theirs: Held, record: DraftRecord | None) -> None:
    sources = {mark.key: mark.source for mark in record.marks} if record else {}
    changed = [
        segment.id
        for segment in theirs.segments
        if any(segment.translations)
        and sources.get(_hash(segment.key)) not in (None, _hash(segment.text))
    ]
    if changed:
        size = counted(len(changed), "translation")
        log.warning(f"{theirs.name}: kept {size} whose source has changed: {listed(changed)}")


def _bounds(document: Held) -> list[int]:
    """A document is stretches: each segment with what comes before it, and then the rest."""
    return [0, *(segment.end for segment in document.segments), len(document.text)]


def _stretches(document: Held) -> list[str]:
    return [document.text[start:end] for start, end in pairwise(_bounds(document))]


def _keys(stretches: list[str]) -> list[str]:
    seen = Counter[str]()
    keys = []
    for stretch in map(str.strip, stretches):
        seen[stretch] += 1
        keys.append(_hash(stretch, str(seen[stretch])))
    return keys


def _edits_of_people(source: Held, theirs: Held, record: DraftRecord | None) -> list[Edit]:
    own = _stretches(source)
    keys = _keys(own)
    written = _stretches(theirs)
    marks = record.marks if record else _assumed_marks(own, keys, written, theirs.name)
    places = {key: place for place, key in enumerate(keys)}
    bounds = _bounds(source)
    edits = []
    for earlier, first, end in _changes(marks, written):
        text = "".join(written[first:end])
        found = [places.get(mark.key, -1) for mark in marks[earlier]]
        if found[0] >= 0 and found == list(range(found[0], found[0] + len(found))):
            start, stop = bounds[found[0]], bounds[found[-1] + 1]
            if text.strip():  # The space before it is that of its new place.
                start = stop - len(source.text[start:stop].lstrip())
                text = text.lstrip() if start < stop else text
            edits.append(Edit(start, stop, text))
        elif text.strip():
            line = (
                theirs.text.count("\n", 0, _bounds(theirs)[first] + len(text) - len(text.lstrip()))
                + 1
            )
            raise SmtError(
                f"{theirs.name}, line {line}: a person has changed this, and {source.name} no "
                "longer has its source. Nothing was written.\nTake it out of "
                f"{theirs.name}, or write to another name and merge the two."
            )
    return edits


def _assumed_marks(own: list[str], keys: list[str], written: list[str], name: str) -> list[Mark]:
    """A translation that smtdb did not write must have a stretch for each of the source's."""
    if len(own) != len(written):
        raise _refusal(name, "it does not match the document paragraph for paragraph")
    copies = sum(a == b for a, b in zip(own[:-1], written, strict=False))
    was_copied = _is_mostly(copies, len(own) - 1)
    return [
        Mark(key, "", _hash(text) if was_copied else None)
        for key, text in zip(keys, own, strict=True)
    ]


def _changes(marks: list[Mark], written: list[str]) -> list[tuple[slice, int, int]]:
    """Each run of stretches that a person has changed: its marks, and where it is now."""
    drafts = [mark.draft for mark in marks]
    hashes: list[str | None] = list(map(_hash, written))
    if len(drafts) == len(hashes):
        changed = [k for k, draft in enumerate(drafts) if draft != hashes[k]]
        if set(drafts).isdisjoint(hashes[k] for k in changed):  # None has moved.
            return [(slice(k, k + 1), k, k + 1) for k in changed]
    changes: list[tuple[slice, int, int]] = []
    for how, a, b, first, end in SequenceMatcher(None, drafts, hashes).get_opcodes():
        if how == "equal":
            continue
        if b - a == end - first:
            changes += [(slice(a + k, a + k + 1), first + k, first + k + 1) for k in range(b - a)]
        elif a < b:
            changes.append((slice(a, b), first, end))
        elif a < len(marks):  # What was added goes with the stretch after it,
            changes.append((slice(a, a + 1), first, end + 1))
        else:  # or with the last.
            changes.append((slice(a - 1, a), first - 1, end))
    return changes


def new_record(plan: Plan, edits: Iterable[Edit], text: str) -> DraftRecord:
    """`text` is the document after these edits."""
    document = plan.document
    is_all_ours = plan.is_fresh and not any(any(one.translations) for one in document.segments)
    whole = _hash(document.format.declaring_utf8(text)) if is_all_ours else None
    if not document.format.has_keys:
        return DraftRecord(whole, _marks_of_stretches(plan, edits, text))
    ours = {segment.key for segment in document.segments if not any(segment.translations)}
    marks = [
        Mark(_hash(one.key), _hash(one.text), _draft_hash(one) if one.key in ours else None)
        for one in document.translation(text).segments
        if one.state != State.LOCKED
    ]
    return DraftRecord(whole, marks)


def _marks_of_stretches(plan: Plan, edits: Iterable[Edit], text: str) -> list[Mark]:
    waiting = sorted(edits, reverse=True)
    kept = set(plan.kept)
    bounds = _bounds(plan.document)
    marks: list[Mark] = []
    start = 0
    shift = 0
    people_reach = -1
    keys = _keys(_stretches(plan.document))
    for key, (old_start, old_end) in zip(keys, pairwise(bounds), strict=True):
        is_last = len(marks) == len(keys) - 1
        while waiting and (waiting[-1].start < old_end or is_last):
            edit = waiting.pop()
            shift += len(edit.text) - (edit.end - edit.start)
            people_reach = max(edit.end, old_start + 1) if edit in kept else people_reach
        end = old_end + shift
        marks.append(Mark(key, "", None if old_start < people_reach else _hash(text[start:end])))
        start = end
    return marks


def existing_output(output: Path, source: Held, copy: Path, room: int) -> Whole | None:
    if not output.is_file() or not output.stat().st_size:
        return None
    wanted = replace(source.format.wanted, copy=copy)
    return documents.read(output, {"format": source.entry.name}, wanted, room)
