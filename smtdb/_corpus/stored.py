"""Read back what has been loaded."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, spans
from smtdb._corpus.matching import matched_pairs
from smtdb._corpus.pairs import PairBatch, batched
from smtdb._corpus.spool import Spool
from smtdb._errors import require_keywords
from smtdb._report import counted, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record
from smtdb._store.engine import Store, explained_failures
from smtdb._types import Reading, Text

_BATCH_BYTES = 2_000_000
_LINES_AT_ONCE = 200_000


class Load(NamedTuple):
    corpus_id: int
    parallel: bool
    name: str
    hash: str
    first_line: int
    lines: int
    # Its files: where they were, and where they are if they have moved with the database.
    places: set[tuple[str, ...]]

    @property
    def size(self) -> str:
        return counted(self.lines, "pair" if self.parallel else "line")


def loads(store: Store, database: Path) -> list[Load]:
    found = []
    for *own, paths, relative_paths in store.rows("corpus/loads"):
        moved = [database.parent / path for path in relative_paths]
        places = {tuple(map(os.path.realpath, files)) for files in (paths, moved) if files}
        found.append(Load(*own, places=places))  # type: ignore[misc]
    return found


def lines_of(
    store: Store, parallel: bool, first: int, end: int, size: int = _BATCH_BYTES
) -> Iterator[PairBatch]:
    """A range of lines as they were written, in batches of about `size` bytes."""
    for start in range(first, end, _LINES_AT_ONCE):
        last = min(start + _LINES_AT_ONCE, end) - 1
        sizes = store.arrays("corpus/text_sizes", parallel=parallel, first=start, last=last)["size"]
        for a, b in spans(sizes, size):
            found = store.arrays(
                "corpus/text", parallel=parallel, first=start + a, last=start + b - 1
            )
            yield PairBatch.numbered(start + a, found["source"].tolist(), found["target"].tolist())


def loaded_pairs(store: Store, size: int = _BATCH_BYTES) -> Iterator[PairBatch]:
    return lines_of(store, True, 1, store.value("corpus/size") + 1, size)


def pairs_to_use(
    store: Store, source: Text | None, target: Text | None, options: Reading, is_slow: bool = False
) -> Iterator[PairBatch]:
    """The given text, read to its end first so that a fault leaves no output; else the corpus."""
    require_keywords(options, Reading)
    most, silent = (_BATCH_BYTES // 50, 100) if is_slow else (_BATCH_BYTES, _LINES_AT_ONCE)
    with ExitStack() as stack:
        if source is None:
            batches, size = loaded_pairs(store, most), store.value("corpus/size")
        else:
            stack.enter_context(explained_failures())
            file = stack.enter_context(tempfile.TemporaryFile(dir=store.budget.temp_dir))
            spool = Spool.of(batched(matched_pairs(store, source, target, options), most), file)
            batches, size = spool.batches(), spool.lines
        advance = stack.enter_context(progress("pairs", size)) if size > silent else None
        for batch in batches:
            yield batch
            if advance:
                advance(len(batch.source))


def coded_pairs(
    store: Store,
    first: int,
    last: int,
    longest: int,
    every: int = 1,
    table: str = "model.coded.sentence",
) -> tuple[Array, Ragged, Ragged]:
    """The line numbers, source ids and target ids of the usable pairs in a range of lines."""
    run = store.arrays(
        "corpus/coded_pairs",
        first=int(first),
        last=int(last),
        longest=longest,
        every=every,
        table=table,
    )
    numbers = Ragged(np.zeros(1), run["value"])
    heads, middles = np.flatnonzero(numbers.values < 0), np.flatnonzero(numbers.values == 0)
    ends = np.append(heads[1:], len(numbers.values))[: len(heads)]
    source = numbers.slices(heads + 1, middles - heads - 1)
    return -numbers.values[heads], source, numbers.slices(middles + 1, ends - middles - 1)


def record_links(store: Store, corpus: str) -> int:
    """Note which text the supplied links belong to. Returns their number."""
    count, digest = store.row("corpus/links_digest")
    catalogue.save(store, Record(GIVEN_LINKS, "", corpus, {"digest": digest}, {"links": count}))
    return int(count)
