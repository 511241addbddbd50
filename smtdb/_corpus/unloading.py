"""Take loaded text out again, with its words' counts and its links."""

import json
import os
from pathlib import Path

import numpy as np

from smtdb._arrays import texts
from smtdb._corpus.spool import packed_lines
from smtdb._corpus.stored import SAVED, Load, lines_of, loads, record_links
from smtdb._corpus.tallying import Tallier, word_lists
from smtdb._corpus.vocabulary import learners_for, sides_of
from smtdb._errors import SmtError
from smtdb._report import counted, log, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._text.settings import TextSettings

_MOST_LISTED = 20


def unload(workspace: Workspace, name: str) -> int:
    """Returns the number of lines removed."""
    loaded = loads(workspace.store, workspace.path)
    is_set_aside = name in workspace.store.column("corpus/removed_names")
    if is_set_aside and all(load.name != name for load in loaded):
        chosen = within(Path(name), loaded)
    else:
        chosen = _named(name, loaded)
    with workspace.changing() as store:
        store.run("corpus/forget_removed", names=[name, *(load.name for load in chosen)])
        return remove(workspace, chosen)


def within(path: Path, loaded: list[Load]) -> list[Load]:
    """The loads that have this file, or one in this folder."""
    real = os.path.realpath(path)
    return [load for load in loaded if any(Path(file).is_relative_to(real) for file in load.files)]


def _named(name: str, loaded: list[Load]) -> list[Load]:
    """The loads that a user names: by path, or else as `info` shows them, or else by number."""
    by_path = within(Path(name), loaded) if name else []
    if by_path:
        return by_path
    by_name = [load for load in loaded if name in (load.name, *load.name.split(" and "))]
    if by_name:
        is_one_file = bool(frozenset.intersection(*(load.places for load in by_name)))
        if len(by_name) == 1 or is_one_file or name == SAVED:
            return by_name
        raise _not_one_corpus(f"{len(by_name)} corpora are called {name}", by_name, loaded)
    number_of_id = _numbers(loaded)
    if name.isdecimal() and int(name) in number_of_id.values():
        return [load for load in loaded if number_of_id[load.corpus_id] == int(name)]
    raise _not_one_corpus(f"no corpus is called {name}", loaded, loaded)


def _numbers(loaded: list[Load]) -> dict[int, int]:
    """The corpora are numbered from 1, whatever their ids."""
    return {load.corpus_id: number for number, load in enumerate(_one_each(loaded), 1)}


def _one_each(loaded: list[Load]) -> list[Load]:
    """Each corpus once, as the first file that holds it."""
    first_of_id: dict[int, Load] = {}
    for load in loaded:
        first_of_id.setdefault(load.corpus_id, load)
    return list(first_of_id.values())


def _not_one_corpus(problem: str, choices: list[Load], loaded: list[Load]) -> SmtError:
    number_of_id = _numbers(loaded)
    lines = [
        f"\n  {number_of_id[load.corpus_id]}  {load.name}, {load.size}"
        for load in choices[:_MOST_LISTED]
    ]
    if len(choices) > _MOST_LISTED:
        lines.append("\n  ...")
    shown = "".join(lines) or "none is loaded"
    return SmtError(f"{problem}.\nGive a path, name or number from: {shown}")


def remove(workspace: Workspace, files: list[Load]) -> int:
    """Remove the files, within a change, and return the number of lines removed.

    A corpus goes with the last file that holds it. Later lines move up, so that their numbers have
    no gaps.
    """
    if not files:
        return 0
    store = workspace.store
    corpora = _one_each(loads(store, workspace.path))
    corpus_ids = np.array([load.corpus_id for load in files])
    paths = texts([json.dumps(load.paths) for load in files])
    with store.given("batch_file", corpus_id=corpus_ids, paths=paths):
        store.run("corpus/remove_files")
    holders = {load.corpus_id: load for load in loads(store, workspace.path)}
    for load in files:
        if twin := holders.get(load.corpus_id):
            log.info(f"the {load.size} of {load.name} stay, since {twin.name} has them too")
    leaving = [corpus for corpus in corpora if corpus.corpus_id not in holders]
    if not leaving:
        return 0
    _count_off_words(store, leaving)
    store.run("corpus/remove", corpus_ids=sorted(corpus.corpus_id for corpus in leaving))
    for corpus in leaving:
        log.info(f"unloaded {corpus.size} of {corpus.name}")
    _update_links(store, corpora, leaving)
    return sum(corpus.lines for corpus in leaving)


def _count_off_words(store: Store, leaving: list[Load]) -> None:
    with progress("unloading", sum(corpus.lines for corpus in leaving)) as advance:
        for parallel in {corpus.parallel for corpus in leaving}:
            ranges = [corpus.line_range for corpus in leaving if corpus.parallel == parallel]
            batches = (batch for lines in ranges for batch in lines_of(store, parallel, lines))
            lists = word_lists(store, sides_of(parallel))
            tallier = Tallier(TextSettings.stored(store), lists, store.budget)
            with learners_for(store, parallel) as learners:
                for batch in batches:
                    for side, learner in learners.items():
                        tallies = tallier.of_bytes(side, packed_lines(getattr(batch, side)))
                        learner.learn(tallies, sign=-1)
                    advance(len(batch.target))


def _update_links(store: Store, corpora: list[Load], leaving: list[Load]) -> None:
    """Supplied links are for the corpora that were there when they came, which are the first."""
    links = catalogue.find(store, GIVEN_LINKS)
    if links is None:
        return
    linked = [corpus for corpus in corpora if corpus.parallel]
    while linked and catalogue.fingerprint_of(corpus.hash for corpus in linked) != links.corpus:
        linked.pop()
    staying = [corpus.hash for corpus in linked if corpus not in leaving]
    lost = links.facts["links"] - record_links(store, catalogue.fingerprint_of(staying))
    if lost:
        log.warning(f"{counted(lost, 'supplied link')} went with the pairs that they belonged to")
    if not staying:
        catalogue.remove(store, links)
