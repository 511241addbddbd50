"""Take loaded text out again, with its words' counts and its links."""

import os
from itertools import accumulate
from pathlib import Path

from smtdb._corpus.settings import TextSettings
from smtdb._corpus.stored import Load, lines_of, loads, record_links
from smtdb._corpus.tokeniser import learners_for
from smtdb._errors import SmtError
from smtdb._report import counted, log, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS
from smtdb._store.workspace import Workspace


def unload(workspace: Workspace, name: str) -> int:
    """Returns the number of lines removed."""
    chosen = _named(name, loads(workspace.store, workspace.path))
    with workspace.changing():
        remove(workspace, chosen)
    return sum(load.lines for load in chosen)


def within(path: Path, every: list[Load]) -> list[Load]:
    """The loads that have this file, or one in this folder."""
    real = os.path.realpath(path)
    return [
        load
        for load in every
        if any(Path(file).is_relative_to(real) for place in load.places for file in place)
    ]


def _named(name: str, every: list[Load]) -> list[Load]:
    """By path; else by the name that `info` shows; else by number, where names are not enough."""
    if name and (found := within(Path(name), every)):
        return found
    found = [load for load in every if name in (load.name, *load.name.split(" and "))]
    if len(found) == 1 or found and set.intersection(*(load.places for load in found)):
        return found
    if not found and name.isdecimal() and 1 <= int(name) <= len(every):
        return [every[int(name) - 1]]
    numbered = [
        f"\n  {k}  {load.name}, {load.size}"
        for k, load in enumerate(every, 1)
        if load in (found or every)
    ]
    problem = f"{len(found)} corpora are called {name}" if found else f"no corpus is called {name}"
    listed = "".join(numbered[:20]) + "\n  ..." * (len(numbered) > 20)
    raise SmtError(f"{problem}.\nGive a path, name or number from: {listed or 'none is loaded'}")


def remove(workspace: Workspace, chosen: list[Load]) -> None:
    """Within a change. Later lines move up, so that their numbers have no gaps."""
    store, ids = workspace.store, {load.corpus_id for load in chosen}
    if not ids:
        return
    every = loads(store, workspace.path)
    chosen = [load for load in every if load.corpus_id in ids]
    with progress("unloading", sum(load.lines for load in chosen)) as advance:
        for parallel in {load.parallel for load in chosen}:
            with learners_for(store, TextSettings.stored(store), parallel) as learners:
                for load in (load for load in chosen if load.parallel == parallel):
                    for batch in lines_of(
                        store, parallel, load.first_line, load.first_line + load.lines
                    ):
                        for learner in learners:
                            learner.learn(getattr(batch, learner.side), sign=-1)
                        advance(len(batch.target))
    store.run("corpus/remove", corpus_ids=sorted(ids))
    for load in chosen:
        log.info(f"unloaded {load.size} of {load.name}")
    if links := catalogue.find(store, GIVEN_LINKS):
        # The links are for the loads that were there when they were imported, which come first.
        parallel_loads = [load for load in every if load.parallel]
        linked = next(
            some
            for some in accumulate(([load] for load in parallel_loads), initial=[])
            if catalogue.fingerprint_of(load.hash for load in some) == links.corpus
        )
        left = [load.hash for load in linked if load.corpus_id not in ids]
        if lost := links.facts["links"] - record_links(store, catalogue.fingerprint_of(left)):
            log.warning(
                f"{counted(lost, 'supplied link')} went with the pairs that they belonged to"
            )
        if not left:
            catalogue.remove(store, links)
