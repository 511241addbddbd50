"""Links that the user supplies: store them, and count a model from them (thesis 3.3.3)."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from smtdb._alignment import layout
from smtdb._alignment.plan import Request
from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.lines import name_of
from smtdb._corpus.loading import loaded_pairs
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.tokeniser import Tokeniser, Tokens, written_words
from smtdb._errors import SmtError
from smtdb._formats.links import LinkSet, read_links
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Text

GIVEN_LINKS = "links"


def import_links(workspace: Workspace, text: Text, swap: bool = False) -> None:
    """Store links for every loaded pair, in place of any stored before."""
    link_sets = (links.swapped() if swap else links for links in read_links(text))
    with workspace.publishing() as store:
        store.run("align/given_begin")
        tokeniser, read = Tokeniser(store), 0
        for batch in loaded_pairs(store, 500_000):
            some = list(islice(link_sets, len(batch.source)))
            read += len(some)
            if len(some) < len(batch.source):
                break
            some = list(map(_source_first, some, batch.source, batch.target))
            with store.given("batch_link", **_token_links(tokeniser, batch, some, name_of(text))):
                store.run("align/given_add", longest=layout.LONGEST_PAIR)
        _require_same_length(store, read, link_sets, name_of(text))
        count, digest = store.row("align/given_digest")
        corpus = catalogue.fingerprint(store, GIVEN_LINKS)
        catalogue.save(store, Record(GIVEN_LINKS, "", corpus, {"digest": digest}, {"links": count}))
    log.info(f"read {counted(count, 'link')} from {name_of(text)}")


def _source_first(links: LinkSet, source: str, target: str) -> LinkSet:
    """An A3 file shows by its words which way round it is."""
    if links.first_side is None:
        return links
    words = " ".join(links.first_side).lower()
    is_source, is_target = (words == " ".join(written_words(s)).lower() for s in (source, target))
    return links.swapped() if is_target and not is_source else links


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
        words = np.array([len(written_words(line)) for line in lines])
        for bad in np.flatnonzero(position >= words[row])[:1]:
            raise SmtError(
                f"{name}, pair {batch.first_line + row[bad]}: link {i[bad]}-{j[bad]} points past "
                f"the {counted(words[row[bad]], side + ' word')}.\n"
                "Links are source-target and count from 0. If the target is first, give --swap."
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


def count_model(workspace: Workspace, request: Request) -> None:
    """t and q as relative frequencies of the stored links, with no EM."""
    links = catalogue.find(workspace.store, GIVEN_LINKS, "")
    assert links is not None
    with workspace.publishing() as store:
        for direction in request.directions(store):
            max_length = request.settings_for(store, request.model, direction)["max_length"]
            size = layout.measure(store, direction == "reverse", max_length)
            settings = {"max_length": max_length, "given_links": links.settings["digest"]}
            facts = {"pairs": size.pairs, "iterations": 0, "stopped": "counted from given links"}
            record = Record(request.model, direction, links.corpus, settings, facts)
            store.run(
                "ibm/count_given",
                model_id=catalogue.save(store, record).model_id,
                reverse=record.reverse,
                max_length=layout.length_limit(max_length),
                has_q=request.model == "ibm2",
            )
            log.info(f"{record.label}: counted from the links of {counted(size.pairs, 'pair')}")
