"""The hidden file beside each output of `translate`, which lists a hash of all that smtdb wrote."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Mark(NamedTuple):
    """Hashes for one segment."""

    key: str
    source: str
    draft: str | None = None  # None if a person wrote its translation.
    is_partial: bool = False  # A person wrote some of its plural forms.
    review: str | None = None  # The id of a draft that a person has yet to see. It is no hash.


class DraftRecord(NamedTuple):
    whole: str | None  # The hash of the text, if smtdb wrote all of it.
    marks: list[Mark]
    wordings: Sequence[str] = ()  # In a document without keys, a hash of each draft's words.

    def as_json(self) -> str:
        """A line for each mark, so that a person can find the drafts, and take one out."""
        head = {"version": 1, "whole": self.whole, "marks": len(self.marks)}
        rows: list[dict[str, object]] = [{**head, "wordings": self.wordings}]
        for mark in self.marks:
            fields = reversed(mark._asdict().items())
            rows.append({name: value for name, value in fields if value not in (None, False)})
        return "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)


def record_path(output: Path) -> Path:
    real = output.resolve()
    return real.with_name(f".{real.name}.smtdb")


def read_record(output: Path) -> DraftRecord | None:
    """The record beside an output. If there is no sound one, everything counts as a person's."""
    try:
        lines = filter(bytes.strip, record_path(output).read_bytes().splitlines())
        head, *marks = map(json.loads, lines)
        # A person who takes out a line has approved that draft.
        whole = head["whole"] if head["marks"] == len(marks) else None
        return DraftRecord(whole, [Mark(**mark) for mark in marks], head["wordings"])
    except (OSError, ValueError, TypeError, KeyError):
        return None


def hashed(*texts: str) -> str:
    return hashlib.blake2s("\0".join(texts).encode(), digest_size=8).hexdigest()
