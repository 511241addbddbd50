"""Add corpora to the database, each beside or in place of what its files held before."""

import json
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import IO, cast

import numpy as np

from smtdb._arrays import FIRST_WORD
from smtdb._corpus import files, languages, matching, unloading
from smtdb._corpus.files import Corpus
from smtdb._corpus.languages import NONE, Pair
from smtdb._corpus.pairs import PairBatch, Row, batched, of_rows
from smtdb._corpus.settings import TextSettings, patterns_of
from smtdb._corpus.sources import read_pairs, read_side
from smtdb._corpus.spool import Spool
from smtdb._corpus.stored import Load, loads
from smtdb._corpus.tokeniser import Learner, finder_for, learners_for, texts
from smtdb._corpus.wanted import Wanted
from smtdb._errors import SmtError, require_keywords
from smtdb._report import Advance, counted, log, progress
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Files, Loading, Text, TextOptions


def settings_for(workspace: Workspace, options: Loading) -> TextSettings:
    require_keywords(options, Loading)
    if options.get("replace") and options.get("append"):
        raise SmtError("--replace and --append say opposite things. Leave one of them out.")
    given = {k: v for k, v in options.items() if k in TextOptions.__annotations__}
    asked = TextSettings(**given | {"protect": patterns_of(options.get("protect"))})  # type: ignore[arg-type]
    finder_for(asked)
    settings = TextSettings.stored(workspace.store) if workspace.exists else asked
    settings.require(asked)
    return settings


def name_languages(workspace: Workspace, options: Loading) -> None:
    """Without files, --languages says what the database's own are."""
    pair = languages.asked(options.get("languages"))
    if any(pair) and pair != languages.stored(workspace.store):
        with workspace.changing() as store:
            languages.save(store, pair)
        log.info(f"the database is now {languages.shown(pair)}")


def _known_languages(workspace: Workspace, options: Loading) -> Pair:
    known = languages.stored(workspace.store) if workspace.exists else NONE
    asked = languages.asked(options.get("languages"))
    if languages.conflict(asked, known):
        raise SmtError(
            f"the database is {languages.shown(known)}, not {languages.shown(asked)}.\n"
            "Leave --languages out; or to correct the database, give it to load without files."
        )
    return asked if any(asked) else known


def _read(
    workspace: Workspace, corpora: list[Corpus], parallel: bool, known: Pair, file: IO[bytes]
) -> tuple[list[tuple[Corpus, Spool]], Pair]:
    """Also the database's languages, which the first file to name them settles."""
    read, foreign = list[tuple[Corpus, Spool]](), list[str]()
    for corpus in corpora:
        wanted = Wanted.of(corpus.options, known, workspace.store.budget)
        if parallel:
            batches: Iterator[PairBatch] = read_pairs(*corpus, wanted)
        else:
            batches = read_side(corpus.source, corpus.options, wanted := replace(wanted, side=1))
        head = list(islice(batches, 1))
        found = wanted.found if parallel else (None, wanted.found[1])
        if corpus.options.get("languages") and languages.conflict(found, known):
            foreign.append(f"{corpus.name} is {languages.shown(found)}")
            continue
        if not head:
            if not read and corpus is corpora[-1]:
                raise SmtError(
                    f"{corpus.name}: no lines to load. Give files with one sentence on each line."
                )
            log.warning(f"{corpus.name}: no lines to load")
            continue
        store = workspace.store if workspace.exists and parallel else None
        if matching.fits(store, corpus.name, head[0], found, known):
            known = known[0] or found[0], known[1] or found[1]
        read.append((corpus, Spool.of(batched(chain(head, batches)), file)))
    if foreign and not read:
        raise SmtError(f"{foreign[0]}, not {languages.shown(known)}. Check --languages.")
    if foreign:
        log.warning(f"left out {counted(len(foreign), 'file')} in other languages: {foreign[0]}")
    return read, known


def _with_dotless(
    workspace: Workspace, settings: TextSettings, spool: Spool, known: Pair
) -> TextSettings:
    """A side's first text decides whether I is the capital of ı, unless its language does."""
    batch, dotless = next(spool.batches()), set(settings.dotless)
    for side, tag in zip(("source", "target"), known, strict=True):
        if (
            settings.version == 1
            or workspace.store.value("corpus/vocabulary_size", side=side) > FIRST_WORD
        ):
            continue
        text = "".join(getattr(batch, side)[:5000])
        if (
            languages.base(tag) in languages.DOTLESS
            if tag
            else text.count("ı") > 0.1 * text.count("i")
        ):
            dotless.add(side)
    return replace(settings, dotless=tuple(sorted(dotless)))


def load(
    workspace: Workspace, source: Files, target: Text | None, parallel: bool, options: Loading
) -> int:
    """All the files or none. Returns the number of lines added."""
    settings, known = settings_for(workspace, options), _known_languages(workspace, options)
    corpora = [Corpus(cast(Text, source), target, options)]
    if given := files.several(source, target, options):
        corpora = files.corpora(given, parallel, options, workspace.path, known)
    earlier = loads(workspace.store, workspace.path) if workspace.exists else []
    earlier = [old for old in earlier if old.parallel == parallel]
    with tempfile.TemporaryFile(dir=workspace.folder) as file:
        read, known = _read(workspace, corpora, parallel, known, file)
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
            name_languages(workspace, options)
            return 0
        with workspace.changing() as store:
            settings = _with_dotless(workspace, settings, new[0][1], known) if new else settings
            settings.save(store)
            if any(known):
                languages.save(store, known)
            unloading.remove(workspace, outdated)
            named = [(corpus.name, corpus.paths, spool) for corpus, spool in new]
            usable = _insert(workspace, named, parallel, settings)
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


def add_rows(workspace: Workspace, name: str, rows: list[Row]) -> None:
    """A corpus that has no file."""
    settings = TextSettings.stored(workspace.store)
    with tempfile.TemporaryFile(dir=workspace.folder) as file, workspace.changing():
        _insert(workspace, [(name, [], Spool.of(batched(of_rows(rows)), file))], True, settings)
    log.info(f"loaded {counted(len(rows), 'pair')} from {name}")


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
    workspace: Workspace,
    new: list[tuple[str, list[str], Spool]],
    parallel: bool,
    settings: TextSettings,
) -> list[int]:
    """Returns the number of each corpus's lines that have words on every side."""
    store, usable = workspace.store, []
    with (
        learners_for(store, settings, parallel) as learners,
        progress("loading", sum(spool.lines for *_, spool in new)) as advance,
        store.transaction(),
    ):
        for name, paths, spool in new:
            relative = [_relative(path, workspace.path.parent) for path in paths]
            facts = {"name": name, "paths": paths, "relative_paths": relative}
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
    for batch in spool.batches():
        ids = [learner.learn(getattr(batch, learner.side)) for learner in learners]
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
        if any(batch.messages):
            rows = [k for k, message in enumerate(batch.messages) if message]
            own = [json.dumps(message._asdict()) for message in batch.messages if message]
            lines = first_line + batch.first_line - 1 + np.array(rows)
            with store.given("batch_message", line=lines, message=texts(own)):
                store.run("corpus/add_messages")
        advance(len(batch.target))
    return usable
