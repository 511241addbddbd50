"""Store text that has been read: its lines, its words' ids, and where it came from."""

import json
import os
import tempfile
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array, Ragged, starts, texts
from smtdb._corpus import word_lists
from smtdb._corpus.spool import PackedBatch, Spool, joined_and_packed
from smtdb._corpus.stored import loads
from smtdb._corpus.tallying import tallied
from smtdb._corpus.vocabulary import learners_for, sides_of
from smtdb._formats.pairs import batched, of_segments
from smtdb._formats.segment import Segment
from smtdb._report import counted, log, progress
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._text.settings import TextSettings


class Arrival(NamedTuple):
    """A corpus that has been read."""

    name: str
    paths: list[str]
    spool: Spool
    is_foreign: bool = False  # In another region's language than the database, or in another.


def next_id(store: Store) -> int:
    return int(store.row("corpus/next_load", parallel=True).corpus_id)


def add_segments(workspace: Workspace, name: str, segments: list[Segment], corpus_id: int) -> None:
    """Add a corpus that has no file, within a change."""
    settings = TextSettings.stored(workspace.store)
    with tempfile.TemporaryFile(dir=workspace.folder) as file:
        spool = Spool.of(batched(of_segments(segments)), file)
        insert(workspace, [Arrival(name, [], spool)], True, settings, corpus_id)
    log.info(f"loaded {counted(len(segments), 'pair')} from {name}")


def insert(
    workspace: Workspace, new: list[Arrival], parallel: bool, settings: TextSettings, first_id: int
) -> list[int]:
    """Insert the corpora, within a change.

    Returns the number of each corpus's lines that have words on every side.
    """
    if not new:
        return []
    store = workspace.store
    first_line = store.row("corpus/next_load", parallel=parallel).first_line
    sizes = np.array([arrival.spool.lines for arrival in new])
    first_lines = first_line + starts(sizes)[:-1]
    corpus_ids = first_id + np.arange(len(new))
    usable = np.zeros(len(new), np.int64)
    spools = [arrival.spool for arrival in new]
    settings = word_lists.extend(store, settings, spools, parallel)
    settings.save(store)
    # The text is read twice, so that a batch need not wait in memory while others are cut.
    every_tally = tallied(workspace, settings, sides_of(parallel), spools)
    with (
        closing(every_tally),
        store.on_threads(1),  # A batch is too small to share out, and the others are cutting.
        learners_for(store, parallel) as learners,
        progress("loading", int(sizes.sum())) as advance,
        store.transaction(),
    ):
        with store.given(
            "batch_corpus",
            corpus_id=corpus_ids,
            name=texts([arrival.name for arrival in new]),
            hash=texts([arrival.spool.hash for arrival in new]),
            first_line=first_lines,
            lines=sizes,
            is_foreign=np.array([arrival.is_foreign for arrival in new]),
        ):
            store.run("corpus/add_loads", parallel=parallel, age=first_id)
        _add_files(workspace, corpus_ids.tolist(), new)
        for tallies, batch in zip(every_tally, joined_and_packed(spools), strict=True):
            ids = {side: learner.learn(tallies[side]) for side, learner in learners.items()}
            lines = first_line + batch.first_line - 1 + np.arange(len(batch.ids))
            corpus_of_line = np.searchsorted(first_lines, lines, "right") - 1
            has_words = _insert_batch(store, batch, ids, lines, corpus_ids[corpus_of_line])
            usable += np.bincount(corpus_of_line[has_words], minlength=len(new))
            advance(len(lines))
            del tallies, batch, ids
        # The cutters are gone, and committing needs their room, to write the last lines.
        store.share_memory_with_kernels(False)
    return list(usable.tolist())


def add_twins(workspace: Workspace, twins: list[Arrival], parallel: bool) -> None:
    """Files whose text is loaded already."""
    if not twins:
        return
    loaded = loads(workspace.store, workspace.path)
    id_of_hash = {load.hash: load.corpus_id for load in loaded if load.parallel == parallel}
    _add_files(workspace, [id_of_hash[twin.spool.hash] for twin in twins], twins)


def _add_files(workspace: Workspace, corpus_ids: list[int], arrivals: list[Arrival]) -> None:
    folder = workspace.path.parent
    relative_paths = [[_relative(path, folder) for path in arrival.paths] for arrival in arrivals]
    with workspace.store.given(
        "batch_file",
        corpus_id=np.array(corpus_ids),
        name=texts([arrival.name for arrival in arrivals]),
        paths=texts([json.dumps(arrival.paths) for arrival in arrivals]),
        relative_paths=texts([json.dumps(paths) for paths in relative_paths]),
    ):
        workspace.store.run("corpus/add_files")


def _relative(path: str, folder: Path) -> str:
    """A path on another drive has no relative form."""
    return os.path.relpath(path, folder) if Path(path).drive == folder.drive else path


def _insert_batch(
    store: Store, batch: PackedBatch, ids: dict[str, Ragged], lines: Array, corpus_ids: Array
) -> Array:
    """Returns which of its lines have words on every side."""
    target_ids = ids["target"]
    source_ids = ids.get("source", target_ids)  # For monolingual text, the step ignores them.
    with (
        store.given_ragged(
            "batch_text",
            source=source_ids,
            target=target_ids,
            source_text=batch.letters("source"),
            target_text=batch.letters("target"),
        ),
        store.given(
            "batch_lines",
            corpus_id=corpus_ids,
            line=lines,
            file_line=np.array(batch.file_lines),
            id=texts(batch.ids),
        ),
    ):
        store.run("corpus/add_sentences", parallel="source" in ids)
    if any(batch.messages):
        rows = [row for row, message in enumerate(batch.messages) if message]
        messages = [json.dumps(message._asdict()) for message in batch.messages if message]
        with store.given("batch_message", line=lines[rows], message=texts(messages)):
            store.run("corpus/add_messages")
    return np.asarray((source_ids.lengths() > 0) & (target_ids.lengths() > 0))
