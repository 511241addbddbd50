"""Add corpora to the database, each beside or in place of what its files held before."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import cast

import numpy as np

from smtdb._corpus import files, unloading
from smtdb._corpus.files import Corpus
from smtdb._corpus.pairs import batched
from smtdb._corpus.sources import read_monolingual, read_pairs
from smtdb._corpus.spool import Spool
from smtdb._corpus.stored import Load, loads
from smtdb._corpus.tokeniser import Learner, TextSettings, learners_for, texts
from smtdb._errors import SmtError, require_keywords
from smtdb._report import Advance, counted, log, progress
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Files, Loading, Text, TextOptions


def settings_for(workspace: Workspace, options: Loading) -> TextSettings:
    require_keywords(options, Loading)
    if options.get("replace") and options.get("append"):
        raise SmtError("--replace and --append say opposite things. Leave one of them out.")
    names = TextOptions.__annotations__
    asked = TextSettings(**{k: v for k, v in options.items() if k in names})  # type: ignore[arg-type]
    settings = TextSettings.stored(workspace.store) if workspace.exists else asked
    settings.require(asked)
    return settings


def load(
    workspace: Workspace, source: Files, target: Text | None, parallel: bool, options: Loading
) -> int:
    """All the files or none. Returns the number of lines added."""
    settings, given = settings_for(workspace, options), files.several(source, target, options)
    corpora = [Corpus(cast(Text, source), target, options)]
    if given:
        corpora = files.corpora(given, parallel, options, workspace.path)
    earlier = loads(workspace.store, workspace.path) if workspace.exists else []
    earlier = [old for old in earlier if old.parallel == parallel]
    with tempfile.TemporaryFile(dir=workspace.folder) as file:
        read = []
        for corpus in corpora:
            batches = (
                read_pairs(*corpus) if parallel else read_monolingual(corpus.source, corpus.options)
            )
            if (spool := Spool.of(batched(batches), file)).lines:
                read.append((corpus, spool))
            elif read or corpus is not corpora[-1]:
                log.warning(f"{corpus.name}: no lines to load")
            else:
                raise SmtError(
                    f"{corpus.name}: no lines to load. Give files with one sentence on each line."
                )
        outdated = [old for one in read for old in _replaced(workspace.store, *one, earlier)]
        if options.get("replace"):
            outdated += _vanished(given or [], earlier)
        hashes, new = {old.hash for old in earlier if old not in outdated}, []
        for corpus, spool in read:
            if spool.hash in hashes:
                log.info(f"{corpus.name}: already loaded")
            else:
                new.append((corpus, spool))
            hashes.add(spool.hash)
        if not new and not outdated:
            return 0
        with workspace.changing() as store:
            settings.save(store)
            unloading.remove(workspace, outdated)
            usable = _insert(workspace, new, parallel, settings)
            if new and not any(usable):
                needs = "pair has words on both sides" if parallel else "line has any words"
                raise SmtError(
                    f"{new[0][0].name}: no {needs}. Check the files. Nothing was loaded."
                )
    noun = "pair" if parallel else "line"
    for (corpus, spool), count in zip(new, usable, strict=True):
        empty = f"; {spool.lines - count:,} with an empty side" * (count < spool.lines)
        (log.info if count else log.warning)(
            f"loaded {counted(spool.lines, noun)} from {corpus.name}{empty}"
        )
    return sum(spool.lines for _, spool in new)


def _replaced(store: Store, corpus: Corpus, spool: Spool, earlier: list[Load]) -> list[Load]:
    """The earlier loads of the same files that this one takes the place of."""
    place, replaces = tuple(map(os.path.realpath, corpus.paths)), corpus.options.get("replace")
    own = [old for old in earlier if place in old.places]
    if replaces:
        own += [old for old in earlier if not place and not old.places and old.name == corpus.name]
        if earlier and not own:
            log.warning(f"{corpus.name} was not loaded before, so it replaces nothing")
        return [old for old in own if old.hash != spool.hash]
    if not own or corpus.options.get("append") or any(old.hash == spool.hash for old in own):
        return []
    store.run("corpus/begin_comparing")
    for batch in spool.batches():
        with store.given("batch_lines", source=texts(batch.source), target=texts(batch.target)):
            store.run("corpus/compare")
    edited = []
    for old in own:
        kept, of = store.row("corpus/still_there", corpus_id=old.corpus_id)
        how = f"{corpus.name} still has {kept:,} of the {old.size} that it was loaded with, so it"
        if 2 * kept >= of:
            log.info(f"{how} replaces them. To keep both, give --append.")
            edited.append(old)
        else:
            log.info(f"{how} is added to them. To replace them, give --replace.")
    return edited


def _vanished(given: list[Path], earlier: list[Load]) -> list[Load]:
    """The loads from these folders whose files are gone."""
    inside = [old for path in given if path.is_dir() for old in unloading.within(path, earlier)]
    return [old for old in inside if not any(all(map(os.path.exists, x)) for x in old.places)]


def _insert(
    workspace: Workspace, new: list[tuple[Corpus, Spool]], parallel: bool, settings: TextSettings
) -> list[int]:
    """Returns the number of each corpus's lines that have words on every side."""
    store, usable = workspace.store, []
    with (
        learners_for(store, settings, parallel) as learners,
        progress("loading", sum(spool.lines for _, spool in new)) as advance,
        store.transaction(),
    ):
        for corpus, spool in new:
            relative = [_relative(path, workspace.path.parent) for path in corpus.paths]
            facts = {"name": corpus.name, "paths": corpus.paths, "relative_paths": relative}
            added = store.row("corpus/add_load", parallel=parallel, **facts, **spool._asdict())
            usable.append(_insert_lines(store, spool, learners, added, advance))
    return usable


def _relative(path: str, folder: Path) -> str:
    is_same_drive = Path(path).drive == folder.drive
    return os.path.relpath(path, folder) if is_same_drive else path


def _insert_lines(
    store: Store, spool: Spool, learners: list[Learner], added: tuple[int, ...], advance: Advance
) -> int:
    (corpus_id, first_line), usable = added, 0
    with ThreadPoolExecutor(store.budget.threads) as pool:
        for batch in spool.batches():
            sides = [getattr(batch, learner.side) for learner in learners]
            ids = list(pool.map(Learner.learn, learners, sides))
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
                store.run("corpus/add_sentences", corpus_id=corpus_id, parallel=len(learners) == 2)
            advance(len(batch.target))
    return usable
