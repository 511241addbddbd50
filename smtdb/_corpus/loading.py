"""Add a corpus to the database, and read the loaded pairs back."""

import hashlib
import pickle
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, spans
from smtdb._corpus.lines import name_of
from smtdb._corpus.pairs import PairBatch, batched
from smtdb._corpus.sources import read_monolingual, read_pairs
from smtdb._corpus.tokeniser import Learner, TextSettings, texts
from smtdb._errors import SmtError, require_keywords
from smtdb._report import counted, log, progress
from smtdb._store.engine import Store, explained_failures
from smtdb._store.workspace import Workspace
from smtdb._types import Loading, Reading, Text, TextOptions

_USE_BYTES = 2_000_000


class Spool(NamedTuple):
    """Text that has been read to its end, and so is known to be sound."""

    file: IO[bytes]
    lines: int
    hash: str

    def batches(self) -> Iterator[PairBatch]:
        self.file.seek(0)
        done = 0
        while done < self.lines:
            batch = pickle.load(self.file)
            done += len(batch.source)
            yield batch


@contextmanager
def spooled(batches: Iterable[PairBatch], folder: Path | None) -> Iterator[Spool]:
    """Read everything before anything is done with it: a pipe cannot be read twice."""
    digests, lines = (hashlib.sha256(), hashlib.sha256()), 0
    with tempfile.TemporaryFile(dir=folder) as file:
        for batch in batches:
            pickle.dump(batch, file)
            lines += len(batch.source)
            for digest, side in zip(digests, (batch.source, batch.target), strict=True):
                digest.update(("\n".join(side) + "\n").encode())
        yield Spool(file, lines, "".join(digest.hexdigest()[:32] for digest in digests))


def settings_for(workspace: Workspace, options: Loading) -> TextSettings:
    require_keywords(options, Loading)
    names = TextOptions.__annotations__
    asked = TextSettings(**{k: v for k, v in options.items() if k in names})  # type: ignore[arg-type]
    settings = TextSettings.stored(workspace.store) if workspace.exists else asked
    settings.require(asked)
    return settings


def load_pairs(workspace: Workspace, source: Text, target: Text | None, options: Loading) -> int:
    name = " and ".join(dict.fromkeys(name_of(t) for t in (source, target) if t is not None))
    return _load(workspace, read_pairs(source, target, options), name, True, options)


def load_monolingual(workspace: Workspace, text: Text, options: Loading) -> int:
    lines = read_monolingual(text, options)
    return _load(workspace, lines, name_of(text), False, options)


def _load(
    workspace: Workspace, pairs: Iterable[PairBatch], name: str, parallel: bool, options: Loading
) -> int:
    """Returns the number of lines added: 0 if the same text was loaded before."""
    settings = settings_for(workspace, options)
    with spooled(batched(pairs), workspace.folder) as spool:
        if not spool.lines:
            raise SmtError(f"{name}: no lines to load. Give files with one sentence on each line.")
        if workspace.exists and workspace.store.value("corpus/is_loaded", hash=spool.hash):
            log.info(f"{name}: already loaded")
            return 0
        with workspace.publishing() as store:
            settings.save(store)
            usable = _insert(store, spool, name, parallel, settings)
            if not usable:
                needs = "pair has words on both sides" if parallel else "line has any words"
                raise SmtError(f"{name}: no {needs}. Check the files. Nothing was loaded.")
    empty = f"; {spool.lines - usable:,} with an empty side" if usable < spool.lines else ""
    log.info(f"loaded {counted(spool.lines, 'pair' if parallel else 'line')} from {name}{empty}")
    return spool.lines


def _insert(store: Store, spool: Spool, name: str, parallel: bool, settings: TextSettings) -> int:
    """Returns the number of lines that have words on every side."""
    corpus_id, first_line = store.row(
        "corpus/begin_load", parallel=parallel, name=name, hash=spool.hash, lines=spool.lines
    )
    sides, usable = ("source", "target") if parallel else ("target",), 0
    # Each side has a connection of its own: within the transaction that adds the sentences,
    # DuckDB would keep every batch's temporary tables.
    with ExitStack() as stack:
        learners = [Learner(stack.enter_context(store.branch()), settings, side) for side in sides]
        pool = stack.enter_context(ThreadPoolExecutor(store.budget.threads))
        with progress("loading", spool.lines) as advance, store.transaction():
            for batch in spool.batches():
                ids = list(pool.map(Learner.learn, learners, [getattr(batch, s) for s in sides]))
                usable += int((np.minimum(ids[0].lengths(), ids[-1].lengths()) > 0).sum())
                with (
                    store.given_ragged("batch_ids", source=ids[0], target=ids[-1]),
                    store.given(
                        "batch_lines",
                        line=first_line + batch.first_line - 1 + np.arange(len(batch.target)),
                        file_line=np.array(batch.file_lines),
                        id=texts(batch.ids),
                        source_text=texts(batch.source),
                        target_text=texts(batch.target),
                    ),
                ):
                    store.run("corpus/add_sentences", corpus_id=corpus_id, parallel=parallel)
                advance(len(batch.target))
        for learner in learners:
            learner.finish()
    return usable


def pairs_to_use(
    store: Store, source: Text | None, target: Text | None, options: Reading
) -> Iterator[PairBatch]:
    """The given text, read to its end first so that a fault leaves no output; else the corpus."""
    require_keywords(options, Reading)
    if source is None:
        yield from loaded_pairs(store)
        return
    pairs = batched(read_pairs(source, target, options), _USE_BYTES)
    with explained_failures(), spooled(pairs, store.budget.temp_dir) as spool:
        yield from spool.batches()


def coded_pairs(store: Store, first: int, last: int, longest: int) -> tuple[Array, Ragged, Ragged]:
    """The line numbers, source ids and target ids of the usable pairs in a range of lines."""
    run = store.arrays("corpus/coded_pairs", first=int(first), last=int(last), longest=longest)
    numbers = Ragged(np.zeros(1), run["value"])
    heads, middles = np.flatnonzero(numbers.values < 0), np.flatnonzero(numbers.values == 0)
    ends = np.append(heads[1:], len(numbers.values))[: len(heads)]
    source = numbers.slices(heads + 1, middles - heads - 1)
    return -numbers.values[heads], source, numbers.slices(middles + 1, ends - middles - 1)


def loaded_pairs(store: Store, size: int = _USE_BYTES) -> Iterator[PairBatch]:
    """The parallel corpus as it was written, in batches of about `size` bytes."""
    for first_run, end_run in spans(store.arrays("corpus/text_sizes")["size"], size):
        first = first_run * 100 + 1
        found = store.arrays("corpus/text", first=first, last=end_run * 100)
        yield PairBatch.numbered(
            first, found["source_text"].tolist(), found["target_text"].tolist()
        )
