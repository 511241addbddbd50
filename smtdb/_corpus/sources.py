"""Choose the reader for a corpus."""

from collections.abc import Iterator

from smtdb._corpus.lines import PairBatch, line_groups, name_of
from smtdb._errors import SmtError
from smtdb._types import Text


def dictionary_entries(text: Text, encoding: str | None) -> Iterator[PairBatch]:
    for group in line_groups(text, encoding):
        rows = [line.split("\t") for line in group]
        if min(map(len, rows)) < 2:
            raise SmtError(name_of(text))
        yield PairBatch(1, [r[0] for r in rows], [r[1] for r in rows])
