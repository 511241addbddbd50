"""The public functions of `pair`. They import its kernels only when they are called."""

from typing import Unpack

from smtdb._arguments import checked
from smtdb._options import PairListing, PairWriting
from smtdb._results import Results
from smtdb._types import SentenceGroup, Text


@checked
def pair(source: Text, target: Text, **options: Unpack[PairListing]) -> Results[SentenceGroup]:
    """The sure pairs of two documents, of two folders of them, or of two lists of paragraphs."""
    from smtdb._jobs.pair import writing

    return Results(SentenceGroup, writing.groups(source, target, options))


@checked
def write_paired(source: Text, target: Text, **options: Unpack[PairWriting]) -> None:
    """Write the sure pairs to a file, as the command `pair` does."""
    from smtdb._jobs.pair import writing

    writing.write(source, target, options)
