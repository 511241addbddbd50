"""Find the gold links of a batch of pairs."""

import unicodedata
from typing import NamedTuple

import numpy as np

from smtdb._arrays import texts
from smtdb._corpus.gold import GoldKey, gold_key
from smtdb._corrections.current import corrections_of
from smtdb._formats.links import LinkSet, links_in
from smtdb._store.engine import Store


class Gold(NamedTuple):
    """The gold links of one pair of a batch."""

    row: int
    source: list[str]  # The words that the links count.
    target: list[str]
    links: LinkSet

    @classmethod
    def of(cls, row: int, source: str, target: str, links: str) -> "Gold":
        return cls(row, source.split(" "), target.split(" "), links_in(links, "", one_based=False))


def gold_among(
    store: Store, source: list[str], target: list[str], from_files_too: bool
) -> list[Gold]:
    """The gold of these pairs: what was last saved for them, and perhaps what files gave."""
    waiting = corrections_of(store).gold
    is_stored = from_files_too or store.steady("gold/saved_count")[0][0]
    if not (waiting or is_stored):
        return []
    keys = list(map(gold_key, source, target))
    found = {gold.row: gold for gold in _stored(store, keys, from_files_too)} if is_stored else {}
    for row, key in enumerate(keys):
        if change := waiting.get(key):
            found.pop(row, None)
            if change.links is not None:
                found[row] = Gold.of(row, change.source, change.target, change.links)
    return list(found.values())


def _stored(store: Store, keys: list[GoldKey], from_files_too: bool) -> list[Gold]:
    """A key of format 2 has its accents as they were given, so it is sought both ways."""
    sources, targets = zip(*keys, strict=True)
    with store.given(
        "batch_key",
        row=np.tile(np.arange(len(keys)), 2),
        source=texts([*sources, *map(_decomposed, sources)]),
        target=texts([*targets, *map(_decomposed, targets)]),
    ):
        return [Gold.of(*row) for row in store.rows("gold/matches", from_files_too=from_files_too)]


def _decomposed(text: str) -> str:
    return unicodedata.normalize("NFD", text)
