"""Read the labelled text and its translation to their ends, so that a fault leaves no output."""

import re
from itertools import chain, islice, zip_longest
from typing import IO

from smtdb._corpus.lines import Faults, all_lines, name_of
from smtdb._corpus.spool import put
from smtdb._errors import SmtError
from smtdb._jobs.project import conll, tags
from smtdb._jobs.project.forms import Batch, Form
from smtdb._jobs.project.records import Records
from smtdb._report import counted
from smtdb._types import Text

FORMS: dict[str, type[Form]] = {
    "conll": conll.Conll,
    "jsonl": Records,
    "tags": tags.Tags,
    "usfm": tags.Usfm,
}
MOST_SPANS = 2000  # In a sentence.


def _recognised(head: list[str]) -> str:
    first = next((line.lstrip() for line in head if line.strip()), "")
    if re.match(r'\{\s*"', first):
        return "jsonl"
    return "conll" if conll.looks_like(head) else "usfm" if tags.has_markers(head) else "tags"


def read(
    source: Text, target: Text, format: str | None, encoding: str | None, file: IO[bytes], most: int
) -> tuple[Form, int]:
    """Puts batches in the file."""
    lines, faults = all_lines(source, encoding), Faults(name_of(source))
    head, targets = list(islice(lines, 300)), all_lines(target, encoding)
    form = FORMS[name := format or _recognised(head)](faults)
    if isinstance(form, tags.Usfm) and any(re.match(r"\\(id|c) ", line) for line in head):
        first = list(islice(targets, len(head)))  # Line for line, these would have no text.
        if not all(
            not b.strip() for a, b in zip(head, first, strict=False) if a.startswith("\\c ")
        ) or len(first) < len(head):
            form = tags.Verses(faults)
        targets = chain(first, targets)
    counts, batch, room, is_uneven = [0, 0], Batch(), most, False
    for sentence, line in zip_longest(form.sentences(chain(head, lines)), targets):
        counts = [counts[0] + (sentence is not None), counts[1] + (line is not None)]
        if sentence is None or line is None:
            if (line or "").strip() or sentence and (sentence[1].strip() or sentence[2]):
                is_uneven = True  # More than a blank line at the end.
            continue
        if len(sentence[2]) > MOST_SPANS:
            raise faults.fatal(
                sentence[0], f"over {MOST_SPANS:,} spans", "Split it into sentences."
            )
        batch.append((sentence, line))
        if (room := room - len(sentence[1]) - len(line) - 50 * len(sentence[2]) - 20) < 0:
            put(batch, file)
            batch, room = [], most
    if is_uneven:
        unit = "verse" if isinstance(form, tags.Verses) else "sentence"
        raise SmtError(
            f"{name_of(source)} has {counted(counts[0], unit)}, read as {name}, but "
            f"{name_of(target)} has {counted(counts[1], 'line')}.\n"
            "Give the translation of each on a line of its own, or give --input-format."
        )
    if batch:
        put(batch, file)
    return form, min(counts)
