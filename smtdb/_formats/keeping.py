"""Keep what people wrote in a translation that exists already.

A hidden file beside each output lists a hash of everything that smtdb wrote there. What still has
its hash may be written again. All else is a person's, and stays.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smtdb._formats import documents, stretches
from smtdb._formats.base import Package, can
from smtdb._formats.documents import Held, Whole
from smtdb._formats.drafts import DraftRecord, Mark, hashed
from smtdb._formats.registry import Use
from smtdb._formats.segment import Edit, Filling, Segment, State
from smtdb._report import counted, listed, log


class Plan(NamedTuple):
    """What is to be filled. Its segments have the translations that stay, and no others."""

    document: Held
    kept: Sequence[Edit] = ()  # Of a document without keys: people's stretches of the output.
    is_fresh: bool = True  # Nothing in it comes from an earlier output.
    answered: Collection[str] = ()  # The keys that an earlier output has.

    def open_segments(self) -> Iterator[Segment]:
        """The segments that are not within a stretch that a person wrote."""
        waiting = sorted(self.kept, reverse=True)
        for segment in self.document.segments:
            while waiting and waiting[-1].end <= segment.start:
                waiting.pop()
            if not waiting or segment.start < waiting[-1].start:
                yield segment


def _draft_hash(segment: Segment) -> str:
    """A person who only takes away the mark for review has approved it."""
    return hashed(segment.state.name, *segment.translations)


def is_untouched(text: str, record: DraftRecord | None) -> bool:
    if not text.strip():
        return True
    return record is not None and record.whole == hashed(text)


def in_place(document: Held, record: DraftRecord | None) -> Plan:
    return Plan(_without_drafts(document, record), is_fresh=False)


def updating(source: Held, existing: Whole, record: DraftRecord | None) -> Plan:
    if isinstance(source.format, Package):
        raise stretches.refusal(existing.faults.name, "it is not as smtdb wrote it")
    theirs = source.translation(existing.saved.text, existing.faults)
    if not source.format.has_keys:
        edits = stretches.edits_of_people(source, theirs, record)
        return Plan(replace(source, saved=existing.saved), kept=edits, is_fresh=False)
    if not can(type(source.format), "merged"):
        raise stretches.refusal(theirs.name, "its translations cannot be merged")
    theirs = _without_drafts(theirs, record)
    if not source.format.is_bilingual:
        theirs = without_copies(theirs, len(source.segments))
    text = source.format.merged(source.segments, theirs.format, theirs.segments)
    merged = replace(source.translation(text, existing.faults), saved=existing.saved)
    if source.format.is_bilingual:
        return in_place(merged, record)
    _warn_of_new_sources(theirs, record)
    kept = {segment.key: segment.translations for segment in theirs.segments}
    segments = [
        segment.with_translations(kept[segment.key]) if segment.key in kept else _blanked(segment)
        for segment in merged.segments
    ]
    return Plan(replace(merged, segments=segments), is_fresh=False, answered=kept.keys())


def _blanked(segment: Segment) -> Segment:
    return segment.with_translations([""] * len(segment.translations))


def _without_drafts(document: Held, record: DraftRecord | None) -> Held:
    drafts = {(mark.key, mark.draft) for mark in _marks_of(record) if not mark.is_partial}
    segments = [
        _blanked(segment) if (hashed(segment.key), _draft_hash(segment)) in drafts else segment
        for segment in document.segments
    ]
    return replace(document, segments=segments)


def _marks_of(record: DraftRecord | None) -> list[Mark]:
    return record.marks if record else []


def with_drafts_marked(document: Held, record: DraftRecord | None) -> Held:
    """A translation in one language, in which what no person has approved is a draft."""
    if document.format.has_keys:
        drafts = {(mark.key, mark.draft) for mark in _marks_of(record) if mark.review is not None}
        are_drafts = [(hashed(one.key), _draft_hash(one)) in drafts for one in document.segments]
    else:
        are_drafts = stretches.are_drafts(document, record)
    segments = [
        segment._replace(state=State.DRAFT) if is_draft else segment
        for segment, is_draft in zip(document.segments, are_drafts, strict=True)
    ]
    return replace(document, segments=segments)


def without_copies(document: Held, source_size: int) -> Held:
    """If the translation began as a copy of its source, what is still a copy is blank."""

    def is_copy(segment: Segment) -> bool:
        sources = {"", segment.text, segment.plural.text if segment.plural else ""}
        return set(segment.translations) <= sources

    written = [segment for segment in document.segments if any(segment.translations)]
    if not stretches.was_copied(sum(map(is_copy, written)), source_size):
        return document
    segments = [_blanked(segment) if is_copy(segment) else segment for segment in document.segments]
    return replace(document, segments=segments)


def _warn_of_new_sources(theirs: Held, record: DraftRecord | None) -> None:
    sources = {mark.key: mark.source for mark in _marks_of(record)}
    changed = [
        segment.id
        for segment in theirs.segments
        if any(segment.translations)
        and sources.get(hashed(segment.key)) not in (None, hashed(segment.text))
    ]
    if changed:
        size = counted(len(changed), "translation")
        log.warning(f"{theirs.name}: kept {size} whose source has changed: {listed(changed)}")


def new_record(
    plan: Plan,
    fillings: Sequence[Filling],
    edits: Sequence[Edit],
    text: str,
    old: DraftRecord | None,
) -> DraftRecord:
    """`text` is the document after these edits."""
    document = plan.document
    is_all_ours = plan.is_fresh and not any(any(one.translations) for one in document.segments)
    whole = hashed(document.format.declaring_utf8(text)) if is_all_ours else None
    if not document.format.has_keys:
        marks = stretches.marks_after(document, edits, plan.kept, text)
        return DraftRecord(whole, marks, _wordings(plan, edits, old))
    ours = {segment.key for segment in document.segments if not any(segment.translations)}
    needs_review = {filling.segment.key: filling.review for filling in fillings}
    partial_before = {(mark.key, mark.draft) for mark in _marks_of(old) if mark.is_partial}

    def mark_of(segment: Segment) -> Mark:
        mark = Mark(hashed(segment.key), hashed(segment.text))
        draft = _draft_hash(segment)
        is_partial = segment.key in needs_review or (mark.key, draft) in partial_before
        if segment.key not in ours and not is_partial:
            return mark
        review = segment.id if needs_review.get(segment.key, True) else None
        return mark._replace(draft=draft, is_partial=segment.key not in ours, review=review)

    written = document.translation(text).segments
    return DraftRecord(whole, [mark_of(one) for one in written if one.state != State.LOCKED])


def _wordings(plan: Plan, edits: Sequence[Edit], old: DraftRecord | None) -> list[str]:
    """What was left untranslated is no person's work either, nor is a draft with a new layout."""
    if Use.KEYED not in plan.document.entry.uses:
        return []
    ours = [edit.text for edit in set(edits).difference(plan.kept)]
    left = [plan.document.text[segment.start : segment.end] for segment in plan.open_segments()]
    earlier = old.wordings if old and plan.kept else ()
    return sorted({*map(stretches.hash_of_words, ours + left), *earlier})


def existing_output(output: Path, source: Held, copy: Path, room: int) -> Whole | None:
    if not output.is_file() or not output.stat().st_size:
        return None
    wanted = replace(source.format.wanted, copy=copy)
    return documents.read(output, {"format": source.entry.name}, wanted, room)
