"""The hidden file beside each output of `translate`, which lists a hash of all that smtdb wrote."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple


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


def record_path(output: Path) -> Path:
    real = output.resolve()
    return real.with_name(f".{real.name}.smtdb")


def read_record(output: Path) -> DraftRecord | None:
    """The record beside an output. If there is no sound one, everything counts as a person's."""
    try:
        fields = json.loads(record_path(output).read_bytes())
        return DraftRecord(fields["whole"], [Mark(*mark) for mark in fields["marks"]])
    except (OSError, ValueError, TypeError, KeyError):
        return None


def hashed(*texts: str) -> str:
    return hashlib.blake2s("\0".join(texts).encode(), digest_size=8).hexdigest()
