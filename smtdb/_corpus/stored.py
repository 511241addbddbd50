"""Read back what has been loaded."""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, runs_within, slices
from smtdb._corpus.matching import matched_pairs
from smtdb._corpus.spool import Spool
from smtdb._formats.pairs import PairBatch, batched
from smtdb._options import Reading
from smtdb._report import counted, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, NO_DIRECTION, Record
from smtdb._store.engine import Store
from smtdb._store.failures import explained_failures
from smtdb._types import Text

SAVED = "saved corrections"  # The name of every corpus that came from the inbox.
SENTENCES = "model.coded.sentence"
_BATCH_BYTES = 2_000_000
_SLOW_BATCH_BYTES = 40_000  # For an aligner with an encoder.
_LINES_AT_ONCE = 200_000
# No progress is shown for so few pairs.
_QUICK_PAIRS = 200_000
_QUICK_SLOW_PAIRS = 100


class LineRange(NamedTuple):
    first: int
    last: int


class CodedLines(NamedTuple):
    """Pairs as word ids."""

    lines: Array
    source: Ragged
    target: Ragged


class Load(NamedTuple):
    """A corpus, as one of the files that hold it."""

    corpus_id: int
    parallel: bool
    name: str
    hash: str
    first_line: int
    lines: int
    paths: tuple[str, ...]
    # Where its files were, and where they are if they have moved with the database.
    places: frozenset[tuple[str, ...]]

    @property
    def size(self) -> str:
        return counted(self.lines, "pair" if self.parallel else "line")

    @property
    def line_range(self) -> LineRange:
        return LineRange(self.first_line, self.first_line + self.lines - 1)

    @property
    def files(self) -> list[str]:
        """The files of all the places that it was loaded from."""
        return [file for place in self.places for file in place]


def loads(store: Store, database: Path) -> list[Load]:
    found = []
    for row in store.named_rows("corpus/files"):
        moved = [database.parent / path for path in row.relative_paths]
        places = {tuple(map(os.path.realpath, files)) for files in (row.paths, moved) if files}
        load = Load(
            corpus_id=row.corpus_id,
            parallel=row.parallel,
            name=row.name,
            hash=row.hash,
            first_line=row.first_line,
            lines=row.lines,
            paths=tuple(row.paths),
            places=frozenset(places),
        )
        found.append(load)
    return found


def note_given_files(store: Store, files: Iterable[str]) -> None:
    """Record the files of a dictionary or of gold, so that no output overwrites them.

    Call this within a change.
    """
    paths = sorted({*_given_files(store), *map(os.path.realpath, files)})
    store.run("store/set_setting", name="given_files", value=json.dumps(paths))


def _given_files(store: Store) -> list[str]:
    return list(json.loads(catalogue.setting(store, "given_files") or "[]"))


def loaded_files(store: Store, database: Path) -> list[str]:
    corpus_files = [file for load in loads(store, database.resolve()) for file in load.files]
    return corpus_files + _given_files(store)


def pair_count(store: Store) -> int:
    return int(store.row("corpus/size").pairs)


def lines_of(
    store: Store, parallel: bool, lines: LineRange, batch_bytes: int = _BATCH_BYTES
) -> Iterator[PairBatch]:
    """Stored lines, as they were written."""
    for first in range(lines.first, lines.last + 1, _LINES_AT_ONCE):
        last = min(first + _LINES_AT_ONCE - 1, lines.last)
        sizes = store.arrays("corpus/text_sizes", parallel=parallel, first=first, last=last)["size"]
        for start, end in runs_within(sizes, batch_bytes):
            text = store.arrays(
                "corpus/text", parallel=parallel, first=first + start, last=first + end - 1
            )
            source = text["source"].tolist()
            target = text["target"].tolist()
            yield PairBatch.numbered(first + start, source, target)


def loaded_pairs(store: Store, batch_bytes: int = _BATCH_BYTES) -> Iterator[PairBatch]:
    return lines_of(store, True, LineRange(1, pair_count(store)), batch_bytes)


def pairs_to_use(
    store: Store, source: Text | None, target: Text | None, options: Reading, is_slow: bool = False
) -> Iterator[PairBatch]:
    """The given text, read to its end first so that a fault leaves no output; else the corpus."""
    batch_bytes = _SLOW_BATCH_BYTES if is_slow else _BATCH_BYTES
    if source is None:
        yield from _with_progress(loaded_pairs(store, batch_bytes), pair_count(store), is_slow)
        return
    with explained_failures(), tempfile.TemporaryFile(dir=store.budget.temp_dir) as file:
        given = matched_pairs(store, source, target, options)
        spool = Spool.of(batched(given, batch_bytes), file)
        yield from _with_progress(spool.batches(), spool.lines, is_slow)


def _with_progress(batches: Iterator[PairBatch], pairs: int, is_slow: bool) -> Iterator[PairBatch]:
    if pairs <= (_QUICK_SLOW_PAIRS if is_slow else _QUICK_PAIRS):
        yield from batches
        return
    with progress("pairs", pairs) as advance:
        for batch in batches:
            yield batch
            advance(len(batch.source))


def coded_lines(
    store: Store, lines: LineRange, longest: int, every: int = 1, table: str = SENTENCES
) -> CodedLines:
    """The usable pairs among these lines, or one in `every` of them."""
    # One flat column is far quicker to fetch than lists.
    numbers = store.arrays(
        "corpus/coded_pairs",
        first=int(lines.first),
        last=int(lines.last),
        longest=longest,
        every=every,
        table=table,
    )["value"]
    line_marks = np.flatnonzero(numbers < 0)
    side_marks = np.flatnonzero(numbers == 0)
    ends = np.append(line_marks, len(numbers))[1:]
    return CodedLines(
        lines=-numbers[line_marks],
        source=slices(numbers, line_marks + 1, side_marks - line_marks - 1),
        target=slices(numbers, side_marks + 1, ends - side_marks - 1),
    )


def record_links(store: Store, corpus: str) -> int:
    """Note which text the supplied links belong to. Returns their number."""
    count, digest = store.row("corpus/links_digest")
    record = Record(GIVEN_LINKS, NO_DIRECTION, corpus, {"digest": digest}, {"links": count})
    catalogue.save(store, record)
    return int(count)
