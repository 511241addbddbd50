"""Store links that the user supplies."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import SIDES, Array, Ragged, packed, slices
from smtdb._corpus.gold_files import LinkStyle
from smtdb._corpus.stored import loaded_pairs, pair_count, record_links
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._errors import SmtError
from smtdb._formats.lines import name_of
from smtdb._formats.links import LinkSet, read_links
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Text

_BATCH_BYTES = 500_000


def import_links(workspace: Workspace, text: Text, style: LinkStyle) -> None:
    """Store links for every loaded pair, in place of any stored before."""
    name = name_of(text)
    remaining = read_links(text, style.one_based, lambda: pair_count(workspace.store))
    if style.swap:
        remaining = map(LinkSet.swapped, remaining)
    with workspace.changing() as store:
        store.run("align/given_clear")
        tokeniser = Tokeniser(store)
        read = 0
        for batch in loaded_pairs(store, _BATCH_BYTES):
            link_sets = list(islice(remaining, len(batch.source)))
            read += len(link_sets)
            if len(link_sets) < len(batch.source):
                break
            links = _flat(list(map(LinkSet.source_first, link_sets, batch.source, batch.target)))
            tokens = tokeniser.encode_pairs(batch.source, batch.target).in_words()
            _require_within_words(links, tokens, batch.first_line, name)
            with store.given("batch_link", **_between_tokens(links, tokens, batch.first_line)):
                store.run("align/given_add", longest=LONGEST_PAIR)
        _require_same_length(store, read, remaining, name)
        count = record_links(store, catalogue.fingerprint(store, GIVEN_LINKS))
    log.info(f"read {counted(count, 'link')} from {name}")


def forget_links(workspace: Workspace) -> None:
    if record := catalogue.find(workspace.store, GIVEN_LINKS):
        with workspace.changing() as store:
            store.run("align/given_clear")
            catalogue.remove(store, record)
        log.info("removed the supplied links")


def _flat(link_sets: list[LinkSet]) -> Links:
    every = chain.from_iterable(links.possible for links in link_sets)
    i, j = np.fromiter(chain.from_iterable(every), np.int64).reshape(-1, 2).T
    pair = np.repeat(np.arange(len(link_sets)), [len(links.possible) for links in link_sets])
    return Links(pair, i, j, np.ones(len(pair), np.float32))


def _require_same_length(store: Store, read: int, rest: Iterator[LinkSet], name: str) -> None:
    pairs = pair_count(store)
    has_links = [bool(links.possible) for links in rest]
    is_only_a_newline = has_links == [False]
    if read < pairs or (has_links and not is_only_a_newline):
        raise SmtError(
            f"{name} has links for {counted(read + len(has_links), 'pair')} but the database has "
            f"{pairs:,}.\nGive one line of links for each loaded pair. Nothing was changed."
        )


def _require_within_words(links: Links, text: PairTokens, first_line: int, name: str) -> None:
    for side in SIDES:
        lengths = getattr(text, side).word_counts()
        too_far = np.flatnonzero(getattr(links, side) >= lengths[links.pair])
        if len(too_far):
            pair, i, j, _ = links.take(too_far[0])
            raise SmtError(
                f"{name}, pair {first_line + pair}: link {i}-{j} points past "
                f"the {counted(int(lengths[pair]), side + ' word')}.\n"
                "If the target is first, give --swap. If links count from 1, give --one-based."
            )


def _between_tokens(links: Links, text: PairTokens, first_line: int) -> dict[str, Array]:
    """A link between two written words links all their tokens."""
    source = _tokens_at(text.source, links.pair, links.source)
    target = _tokens_at(text.target, links.pair, links.target)
    partners = target.take(source.owners())  # A row for each source token of each link.
    link = source.owners()[partners.owners()]
    return {
        "line": first_line + links.pair[link],
        "source": source.values[partners.owners()],
        "target": partners.values,
    }


def _tokens_at(tokens: Tokens, row: Array, position: Array) -> Ragged:
    """For each of these written words, the places of its tokens in their line."""
    token_keys = packed(tokens.ids.owners(), tokens.position)
    first = np.searchsorted(token_keys, packed(row, position), "left")
    end = np.searchsorted(token_keys, packed(row, position), "right")
    return slices(tokens.ids.places(), first, end - first)
