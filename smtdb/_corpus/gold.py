"""Read and store a user's corrected links. They are kept with their text, so that they hold
wherever that text turns up, whatever is loaded or unloaded."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple, cast

import numpy as np

from smtdb._arrays import UNKNOWN
from smtdb._corpus import formats, languages, matching
from smtdb._corpus.lines import Faults, is_path, name_of
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.readers.links import LinkSet, has_links_alone, links_in, read_links
from smtdb._corpus.stored import loaded_pairs
from smtdb._corpus.tokeniser import Tokeniser, texts
from smtdb._errors import SmtError
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Files, Text

_PAIRS_AT_ONCE = 2000
_ORDER = "If the target's position is first, give --swap. If links count from 1, give --one-based."


class _Pair(NamedTuple):
    place: str  # In its file.
    source: str
    target: str
    links: LinkSet


def squeezed(text: str) -> str:
    """Pairs that differ only in their spaces are the same pair."""
    return "".join(text.replace("\0", " ").split())


def store_gold(
    workspace: Workspace, given: Files, encoding: str | None, swap: bool, one_based: bool
) -> None:
    """In place of any stored before."""
    items = [given] if is_path(cast(Text, given)) else list(cast(list[Text], given))
    files = items if items and isinstance(items[0], os.PathLike) or items == [given] else [items]
    store, read = workspace.store, 0
    store.run("gold/begin")
    tokeniser = Tokeniser(store)
    for text in cast(list[Text], files):
        pairs, before = _read(store, text, encoding, swap, one_based), read
        while some := list(islice(pairs, _PAIRS_AT_ONCE)):
            _collect(store, tokeniser, some, read)
            read += len(some)
        if read == before:
            raise SmtError(f"{name_of(text)} has no links. To remove gold links, give --no-gold.")
    digest, count, blank, conflicts, lost = store.row("gold/summary")
    if digest != catalogue.setting(store, "gold"):
        with workspace.changing():
            store.run("exchange/add_words")
            _save(store, count)
            store.run("store/set_setting", name="gold", value=digest)
        store.memo.clear()
    log.info(f"read {counted(count, 'gold pair')}")
    for number, what in (
        (blank, "without links: aligned so, but not learnt from"),
        (conflicts, "given twice with different links: the later ones hold"),
        (lost, "from before, and not given now, removed. To keep several files, repeat --gold"),
    ):
        if number:
            log.warning(f"{counted(number, 'gold pair')} {what}")


def forget_gold(workspace: Workspace) -> None:
    if catalogue.setting(workspace.store, "gold"):
        with workspace.changing() as store:
            store.run("gold/clear")
            store.run("store/set_setting", name="gold", value=None)
        log.info("removed the gold links")


def _read(
    store: Store, text: Text, encoding: str | None, swap: bool, one_based: bool
) -> Iterator[_Pair]:
    name, wanted = name_of(text), replace(matching.wanted_by(store, {}), with_links=True)
    with formats.opened(text, Faults(name, encoding), None, wanted) as document:
        if not document.format:
            groups = document.groups()
            document.strings = chain([head := next(groups, [""])], groups)
            if has_links_alone(head):
                lines = chain.from_iterable(document.strings)
                yield from _with_loaded_text(
                    store, read_links(lines, one_based, name=name), name, swap
                )
                return
        elif document.format not in formats.IN_COLUMNS:
            raise SmtError(f"{name} has no links. Give three columns: source, target and links.")
        # By position, since the links follow the columns' order. The languages say which it is.
        rows, turned = document.rows(plain := replace(wanted, languages=languages.NONE)), False
        if first := list(islice(rows, 200)):
            sample = PairBatch.numbered(1, [r.source for r in first], [r.target for r in first])
            turned = languages.is_reversed(plain.found, wanted.languages)
            if turned := turned or matching.looks_swapped(store, sample):
                log.info(f"{name} has the database's target first, and is read so")
        for number, source, target, cell, _ in chain(first, rows):
            is_header = number == first[0].file_line and cell.replace(" ", "").isalpha()
            if (source and target or cell) and not is_header:  # Else a title or a gap.
                links = links_in(cell, f"{name}, line {number}", one_based)
                source, target = (target, source) if turned else (source, target)
                links = links.swapped() if swap or turned else links
                yield _Pair(f"{name}, line {number}", source, target, links)


def _with_loaded_text(
    store: Store, link_sets: Iterator[LinkSet], name: str, swap: bool
) -> Iterator[_Pair]:
    """Links alone belong to the loaded pairs, in order. A pair without any was not corrected."""
    loaded = chain.from_iterable(zip(b.source, b.target, strict=True) for b in loaded_pairs(store))
    for number, links in enumerate(link_sets, 1):
        pair = next(loaded, None)
        if links.possible and not pair:
            raise SmtError(
                f"{name} has links for pair {number:,}, which the database lacks.\n"
                "For pairs that are not loaded, give three columns: source, target and links."
            )
        if links.possible and pair:
            links = links.source_first(*pair)
            place = f"{name}, which has no text and so is for the loaded pairs, pair {number}"
            yield _Pair(place, *pair, links.swapped() if swap else links)


def _collect(store: Store, tokeniser: Tokeniser, pairs: list[_Pair], done: int) -> None:
    columns = {}
    for k, side in enumerate(("source", "target")):
        words = [tokeniser.settings.written_words(getattr(pair, side)) for pair in pairs]
        for pair, own in zip(pairs, words, strict=True):
            for i, j in sorted(link for link in pair.links.possible if link[k] >= len(own))[:1]:
                raise SmtError(
                    f"{pair.place}: the link from source word {i} to target word {j}, counting "
                    f"from 0, points past the {counted(len(own), side + ' word')}.\n{_ORDER}"
                )
        columns[side] = lines = list(map(" ".join, words))
        columns[f"{side}_key"] = list(map(squeezed, lines))
        tokens = tokeniser.encode(lines, side)
        new = [
            tokens.pieces[n]
            for n in np.unique(tokens.cut.pieces.values[tokens.ids.values == UNKNOWN])
        ]
        if new:
            spelling, word = texts([p.spelling for p in new]), texts([p.word for p in new])
            with store.given("batch_word", word=word, spelling=spelling):
                store.run("gold/note_words", side=side)
    columns["links"] = [str(pair.links) for pair in pairs]
    arrays = {name: texts(values) for name, values in columns.items()}
    with store.given("batch_gold", number=done + np.arange(len(pairs)), **arrays):
        store.run("gold/collect")


def _save(store: Store, count: int) -> None:
    store.run("gold/clear")
    store.memo.clear()
    tokeniser = Tokeniser(store)
    for first in range(1, count + 1, _PAIRS_AT_ONCE):
        some = {"first": first, "last": first + _PAIRS_AT_ONCE - 1}
        text = store.arrays("gold/collected_text", **some)
        ids = {side: tokeniser.encode(lines.tolist(), side).ids for side, lines in text.items()}
        with store.given_ragged("batch_ids", **ids):
            store.run("gold/save", **some)
