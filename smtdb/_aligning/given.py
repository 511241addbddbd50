"""Store links that the user supplies."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.lines import name_of
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.readers.links import LinkSet, read_links
from smtdb._corpus.stored import loaded_pairs, record_links
from smtdb._corpus.tokeniser import Tokeniser, Tokens
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._errors import SmtError
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Text


def import_links(workspace: Workspace, text: Text, swap: bool, one_based: bool) -> None:
    """Store links for every loaded pair, in place of any stored before."""
    every = read_links(text, one_based, lambda: workspace.store.value("corpus/size"))
    link_sets = (links.swapped() if swap else links for links in every)
    with workspace.changing() as store:
        store.run("align/given_clear")
        tokeniser, read = Tokeniser(store), 0
        for batch in loaded_pairs(store, 500_000):
            some = list(islice(link_sets, len(batch.source)))
            read += len(some)
            if len(some) < len(batch.source):
                break
            some = list(map(LinkSet.source_first, some, batch.source, batch.target))
            with store.given("batch_link", **_token_links(tokeniser, batch, some, name_of(text))):
                store.run("align/given_add", longest=LONGEST_PAIR)
        _require_same_length(store, read, link_sets, name_of(text))
        count = record_links(store, catalogue.fingerprint(store, GIVEN_LINKS))
    log.info(f"read {counted(count, 'link')} from {name_of(text)}")


def forget_links(workspace: Workspace) -> None:
    if record := catalogue.find(workspace.store, GIVEN_LINKS):
        with workspace.changing() as store:
            store.run("align/given_clear")
            catalogue.remove(store, record)
        log.info("removed the supplied links")


def _require_same_length(store: Store, read: int, rest: Iterator[LinkSet], name: str) -> None:
    pairs = store.value("corpus/size")
    extra = [bool(links.possible) for links in rest]
    if read < pairs or extra not in ([], [False]):
        raise SmtError(
            f"{name} has links for {counted(read + len(extra), 'pair')} but the database has "
            f"{pairs:,}.\nGive one line of links for each loaded pair. Nothing was changed."
        )


def _token_links(
    tokeniser: Tokeniser, batch: PairBatch, link_sets: list[LinkSet], name: str
) -> dict[str, Array]:
    """A link between two written words links all their tokens."""
    flat = chain.from_iterable(chain.from_iterable(links.possible for links in link_sets))
    i, j = np.fromiter(flat, np.int64).reshape(-1, 2).T
    row = np.repeat(np.arange(len(link_sets)), [len(links.possible) for links in link_sets])
    for side, position, lines in (("source", i, batch.source), ("target", j, batch.target)):
        words = np.array([len(tokeniser.settings.written_words(line)) for line in lines])
        for bad in np.flatnonzero(position >= words[row])[:1]:
            raise SmtError(
                f"{name}, pair {batch.first_line + row[bad]}: link {i[bad]}-{j[bad]} points past "
                f"the {counted(words[row[bad]], side + ' word')}.\n"
                "If the target is first, give --swap. If links count from 1, give --one-based."
            )
    source = _tokens_at(tokeniser.encode(batch.source, "source"), row, i)
    target = _tokens_at(tokeniser.encode(batch.target, "target"), row, j).take(source.owners())
    return {
        "line": batch.first_line + row[source.owners()][target.owners()],
        "source": source.values[target.owners()],
        "target": target.values,
    }


def _tokens_at(tokens: Tokens, row: Array, position: Array) -> Ragged:
    keys = tokens.ids.owners().astype(np.int64) << 32 | tokens.position
    first, end = (np.searchsorted(keys, row << 32 | position, side) for side in ("left", "right"))
    return Ragged(starts(end - first), tokens.ids.places()).slices(first, end - first)
