"""Find what people changed in the translation of a document that has no keys, such as Markdown.

A document is a row of stretches: each segment with what comes before it, and then the rest. A
stretch is known by its source's text. It is a person's if it no longer has the hash of its draft.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats.documents import Held
from smtdb._formats.drafts import DraftRecord, Mark, hashed
from smtdb._formats.segment import Edit


class _Rewritten(NamedTuple):
    """A run of stretches that a person has changed."""

    drafted: range  # Its places among the marks.
    written: range  # Its places in the translation as it is now.


class PeoplesWorkError(SmtError):
    """An output is a person's, and cannot be brought up to date."""


def refusal(name: str, reason: str) -> SmtError:
    return PeoplesWorkError(
        f"{name} may hold people's work, and {reason}. Nothing was written.\n"
        "Write to another name, or delete it first."
    )


def was_copied(copies: int, texts: int) -> bool:
    """Whether someone began this translation by copying the source's file.

    Where only a few texts are copies of their sources, a translator has chosen to leave them so.
    """
    return 2 * copies > texts


def are_drafts(document: Held, record: DraftRecord | None) -> list[bool]:
    """For each segment of a translation, whether it is still as smtdb wrote it."""
    drafts = set(record.wordings if record else ())
    return [hash_of_words(document.text[x.start : x.end]) in drafts for x in document.segments]


def hash_of_words(text: str) -> str:
    """An editor such as Paratext changes the layout of all that it saves."""
    return hashed(*text.split())


def edits_of_people(source: Held, theirs: Held, record: DraftRecord | None) -> list[Edit]:
    """The edits that put people's stretches of `theirs` into `source`, which may have changed."""
    originals = _stretches(source)
    written = _stretches(theirs)
    marks = record.marks if record else _assumed_marks(originals, written, theirs.name)
    place_of_key = {key: place for place, key in enumerate(_keys(originals))}
    bounds = _bounds(source)
    edits = []
    for change in _changes(marks, written):
        text = "".join(written[change.written.start : change.written.stop])
        places = [place_of_key.get(marks[place].key, -1) for place in change.drafted]
        is_still_a_run = places[0] >= 0 and places == list(range(places[0], places[-1] + 1))
        if is_still_a_run:
            edits.append(_replacing(source.text, bounds[places[0]], bounds[places[-1] + 1], text))
        elif text.strip():
            start = _bounds(theirs)[change.written.start] + len(text) - len(text.lstrip())
            line = theirs.text.count("\n", 0, start) + 1
            raise SmtError(
                f"{theirs.name}, line {line}: a person has changed this, and {source.name} no "
                "longer has its source. Nothing was written.\nTake it out of "
                f"{theirs.name}, or write to another name and merge the two."
            )
    return edits


def marks_after(
    document: Held, edits: Iterable[Edit], kept: Sequence[Edit], text: str
) -> list[Mark]:
    """A mark for each stretch. `text` is the document after the edits, and `kept` are people's."""
    waiting = sorted(edits, reverse=True)
    of_people = set(kept)
    keys = _keys(_stretches(document))
    marks: list[Mark] = []
    start = 0
    shift = 0  # How much longer the edits so far have made the text.
    end_of_peoples = -1  # In the document before the edits.
    for key, (old_start, old_end) in zip(keys, pairwise(_bounds(document)), strict=True):
        is_last = len(marks) == len(keys) - 1
        while waiting and (waiting[-1].start < old_end or is_last):
            edit = waiting.pop()
            shift += len(edit.text) - (edit.end - edit.start)
            if edit in of_people:
                end_of_peoples = max(edit.end, old_start + 1)
        end = old_end + shift
        draft = None if old_start < end_of_peoples else hashed(text[start:end])
        marks.append(Mark(key, "", draft))
        start = end
    return marks


def _bounds(document: Held) -> list[int]:
    return [0, *(segment.end for segment in document.segments), len(document.text)]


def _stretches(document: Held) -> list[str]:
    return [document.text[start:end] for start, end in pairwise(_bounds(document))]


def _keys(stretches: list[str]) -> list[str]:
    """A stretch that recurs has another key each time."""
    seen = Counter[str]()
    keys = []
    for stretch in map(str.strip, stretches):
        seen[stretch] += 1
        keys.append(hashed(stretch, str(seen[stretch])))
    return keys


def _replacing(source: str, start: int, end: int, text: str) -> Edit:
    """A person's text takes the space that comes before it in its new place."""
    if text.strip():
        start = end - len(source[start:end].lstrip())
        if start < end:
            text = text.lstrip()
    return Edit(start, end, text)


def _assumed_marks(originals: list[str], written: list[str], name: str) -> list[Mark]:
    """A translation that smtdb did not write must have a stretch for each of the source's."""
    if len(originals) != len(written):
        raise refusal(name, "it does not match the document paragraph for paragraph")
    copies = sum(map(str.__eq__, originals[:-1], written))
    are_copies_drafts = was_copied(copies, len(originals) - 1)
    return [
        Mark(key, "", hashed(text) if are_copies_drafts else None)
        for key, text in zip(_keys(originals), originals, strict=True)
    ]


def _changes(marks: list[Mark], written: list[str]) -> list[_Rewritten]:
    drafts = [mark.draft for mark in marks]
    hashes: list[str | None] = list(map(hashed, written))
    if len(drafts) == len(hashes):
        changed = [place for place, draft in enumerate(drafts) if draft != hashes[place]]
        has_any_moved = not set(drafts).isdisjoint(hashes[place] for place in changed)
        if not has_any_moved:
            return [_one_for_one(place, place) for place in changed]

    changes: list[_Rewritten] = []
    opcodes = SequenceMatcher(None, drafts, hashes).get_opcodes()
    for how, old_start, old_end, start, end in opcodes:
        if how == "equal":
            continue
        drafted = range(old_start, old_end)
        now = range(start, end)
        if len(drafted) == len(now):
            changes += map(_one_for_one, drafted, now)
        elif drafted:
            changes.append(_Rewritten(drafted, now))
        elif old_start < len(marks):  # What was added goes with the stretch after it,
            changes.append(_Rewritten(range(old_start, old_start + 1), range(start, end + 1)))
        else:  # or with the last.
            changes.append(_Rewritten(range(old_start - 1, old_start), range(start - 1, end)))
    return changes


def _one_for_one(drafted: int, written: int) -> _Rewritten:
    return _Rewritten(range(drafted, drafted + 1), range(written, written + 1))
