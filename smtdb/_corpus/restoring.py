"""Put back the lines that went when their file was loaded again."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from smtdb._corpus import inserting, unloading
from smtdb._corpus.inserting import Arrival
from smtdb._corpus.spool import Spool
from smtdb._corpus.stored import loads
from smtdb._errors import SmtError
from smtdb._formats.pairs import MessageRow, PairBatch, batched
from smtdb._report import counted, listed, log
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._text.settings import TextSettings

_ROWS_AT_ONCE = 20_000


class _Removed(NamedTuple):
    """A corpus that has lost lines."""

    name: str
    parallel: bool
    is_foreign: bool


def restore(workspace: Workspace, name: str | None) -> int:
    """Put back the removed pairs of this corpus, or of all. Returns the number of lines."""
    store = workspace.store
    chosen = _chosen(workspace, name)
    settings = TextSettings.stored(store)
    with tempfile.TemporaryFile(dir=workspace.folder) as file:
        spools = [Spool.of(batched(_lines_of(store, corpus)), file) for corpus in chosen]
        with workspace.changing():
            for corpus, spool in zip(chosen, spools, strict=True):
                corpus_id = inserting.next_id(store)
                arrival = Arrival(f"restored from {corpus.name}", [], spool, corpus.is_foreign)
                inserting.insert(workspace, [arrival], corpus.parallel, settings, corpus_id)
                store.run("corpus/restore_ages", corpus_id=corpus_id, name=corpus.name)
                size = counted(spool.lines, "pair" if corpus.parallel else "line")
                log.info(f"restored {size} of {corpus.name}")
            store.run("corpus/forget_removed", names=[corpus.name for corpus in chosen])
    return sum(spool.lines for spool in spools)


def _chosen(workspace: Workspace, name: str | None) -> list[_Removed]:
    every = [_Removed(*row) for row in workspace.store.rows("corpus/removed_names")]
    chosen = every
    if name is not None:
        same_file = unloading.within(Path(name), loads(workspace.store, workspace.path))
        names = {name, *(load.name for load in same_file)}
        chosen = [corpus for corpus in every if corpus.name in names]
    if chosen:
        return chosen
    message = f"no reload has taken anything out of {name or 'the database'}."
    if every:
        message += f" There is something for: {listed([corpus.name for corpus in every])}."
    raise SmtError(message)


def _lines_of(store: Store, corpus: _Removed) -> Iterator[PairBatch]:
    result = store.run("corpus/removed_lines", name=corpus.name, parallel=corpus.parallel)
    while rows := result.fetchmany(_ROWS_AT_ONCE):
        file_lines, source, target, ids, stored_messages = map(list, zip(*rows, strict=True))
        messages = [_message(text) if text else None for text in stored_messages]
        batch = PairBatch.numbered(1, source, target)
        yield batch._replace(file_lines=file_lines, ids=ids, messages=messages)


def _message(stored: str) -> MessageRow:
    fields = json.loads(stored)
    return MessageRow._make(fields[name] for name in MessageRow._fields)
