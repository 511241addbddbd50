"""Read the labelled text and its translation to their ends, so that a fault leaves no output."""

import re
from itertools import chain, islice
from typing import IO, NamedTuple

from smtdb._corpus.spool import put
from smtdb._errors import SmtError
from smtdb._formats import opening
from smtdb._formats.base import Labels
from smtdb._formats.lines import name_of
from smtdb._formats.registry import Use
from smtdb._formats.segment import Segment
from smtdb._formats.wanted import Wanted
from smtdb._options import Reading
from smtdb._report import counted
from smtdb._store.budget import Budget
from smtdb._types import Text

MOST_SPANS = 2000  # In a sentence.
_LABEL_SIZE = 50  # What a label and a line count for in a batch, in characters.
_LINE_SIZE = 20
# A comma, or the mark that ends a line. Any other full stop may belong to an abbreviation.
_MARK = r"(?:[,،](?= )|[.!?؟।](?= *$))"
_CLINGING = re.compile(rf"(?m)(?<=\S){_MARK}")
_SET_APART = re.compile(rf"(?m)(?<= ){_MARK}")

Batch = list[tuple[Segment, str]]  # With their translations.


class Survey(NamedTuple):
    """What reading has shown of the two texts."""

    form: Labels
    sentences: int
    is_raw: bool  # Whether the translation's punctuation clings to its words.


def read(
    source: Text, target: Text, options: Reading, budget: Budget, file: IO[bytes], most: int
) -> Survey:
    """Puts batches of about `most` characters in the file."""
    wanted = Wanted(budget=budget)
    with opening.opened(source, [Use.LABELS], options, wanted) as found:
        form = found.format(wanted)
        assert isinstance(form, Labels)
        lines = opening.plain_lines(target, options.get("encoding"))
        head = list(islice(lines, form.head_size))
        form.see_translation(head)
        sentences = 0
        translations = 0
        is_uneven = False  # By more than a blank line at the end.
        batch: Batch = []
        room = most
        for segment, line in form.beside(chain(head, lines)):
            sentences += segment is not None
            translations += line is not None
            if segment is None or line is None:
                is_uneven |= bool(segment and (segment.text.strip() or segment.labels))
                is_uneven |= bool(line and line.strip())
                continue
            if len(segment.labels) > MOST_SPANS:
                problem = f"over {MOST_SPANS:,} spans"
                raise form.faults.fatal(segment.line, problem, "Split it into sentences.")
            batch.append((segment, line))
            room -= len(segment.text) + len(line) + _LABEL_SIZE * len(segment.labels) + _LINE_SIZE
            if room < 0:
                put(batch, file)
                batch = []
                room = most
    if is_uneven:
        raise SmtError(
            f"{name_of(source)} has {counted(sentences, form.unit)}, read as {found.entry.name}, "
            f"but {name_of(target)} has {counted(translations, 'line')}.\n"
            "Give the translation of each on a line of its own, or give --input-format."
        )
    if batch:
        put(batch, file)
    return Survey(form, min(sentences, translations), _is_raw(head))


def _is_raw(lines: list[str]) -> bool:
    text = "\n".join(lines)
    return len(_CLINGING.findall(text)) > len(_SET_APART.findall(text))
