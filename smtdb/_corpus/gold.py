"""Read and store a user's corrected links. They are kept with their text, so that they hold
wherever that text turns up, whatever is loaded or unloaded."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple, cast

import numpy as np

from smtdb._arrays import UNKNOWN
from smtdb._corpus import formats, languages, matching
from smtdb._corpus.lines import Faults, checked_string, is_path, name_of
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.readers.links import LinkSet, has_links_alone, links_in, read_links
from smtdb._corpus.settings import TextSettings
from smtdb._corpus.stored import loaded_pairs
from smtdb._corpus.tokeniser import Tokeniser, texts
from smtdb._errors import SmtError
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Files, GoldPair, Text

_PAIRS_AT_ONCE = 2000
_ORDER = "If the target's position is first, give --swap. If links count from 1, give --one-based."

Changes = Iterable[tuple[str, str, str | None]]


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

    def pairs() -> Iterator[_Pair]:
        for text in cast(list[Text], files):
            own = _read(workspace.store, text, encoding, swap, one_based)
            if not (first := next(own, None)):
                raise SmtError(
                    f"{name_of(text)} has no links. To remove gold links, give --no-gold."
                )
            yield from chain([first], own)

    blank, conflicts, lost = _replace(workspace, pairs())
    for number, what in (
        (blank, "without links: aligned so, but not learnt from"),
        (conflicts, "given twice with different links: the later ones hold"),
        (lost, "from before, and not given now, removed. To keep several files, repeat --gold"),
    ):
        if number:
            log.warning(f"{counted(number, 'gold pair')} {what}")


def _replace(workspace: Workspace, pairs: Iterator[_Pair]) -> list[int]:
    """Returns how many have no links, were given twice, and have gone."""
    store, read = workspace.store, 0
    store.run("gold/begin")
    tokeniser = Tokeniser(store)
    while some := list(islice(pairs, _PAIRS_AT_ONCE)):
        _collect(store, tokeniser, some, read)
        read += len(some)
    digest, count, *odd = store.row("gold/summary")
    if digest != catalogue.setting(store, "gold"):
        with workspace.changing():
            store.run("exchange/add_words")
            _save(store, count)
            store.run("store/set_setting", name="gold", value=digest)
        store.memo.clear()
    log.info(f"read {counted(count, 'gold pair')}")
    return odd


def gold_pairs(store: Store, changes: Changes) -> Iterator[GoldPair]:
    """Those stored, and then those changed since. A change without links takes its pair out."""
    latest: dict[tuple[str, str], GoldPair | None] = {}
    for source, target, links in changes:
        latest.pop(key := (squeezed(source), squeezed(target)), None)
        latest[key] = None if links is None else GoldPair(source, target, links)
    done = 0
    while rows := store.rows("gold/stored", first=done + 1, last=done + _PAIRS_AT_ONCE):
        done += len(rows)
        pairs = map(GoldPair._make, rows)
        yield from (x for x in pairs if (squeezed(x.source), squeezed(x.target)) not in latest)
    yield from filter(None, latest.values())


def change_gold(workspace: Workspace, changes: Changes) -> None:
    pairs = gold_pairs(workspace.store, changes)
    _replace(workspace, (_Pair("gold", f, e, links_in(x, "gold", False)) for f, e, x in pairs))


def checked_gold(store: Store, source: str, target: str, links: str) -> GoldPair:
    """As it would be stored."""
    texts, settings = (checked_string(source), checked_string(target)), TextSettings.stored(store)
    pair = _Pair("the gold pair", *texts, links_in(links, "the gold pair", False))
    source, target = (_spaced(settings, pair, k, "Count the words between spaces.") for k in (0, 1))
    if not source or not target:
        raise SmtError("a pair with an empty side cannot be gold. Give both sides.")
    return GoldPair(source, target, str(pair.links))


def _spaced(settings: TextSettings, pair: _Pair, side: int, remedy: str) -> str:
    """A side's words, with one space between each two. No link may point past them."""
    words, name = settings.written_words(pair[1:3][side]), ("source word", "target word")[side]
    for i, j in sorted(link for link in pair.links.possible if link[side] >= len(words))[:1]:
        raise SmtError(
            f"{pair.place}: the link from source word {i} to target word {j}, counting "
            f"from 0, points past the {counted(len(words), name)}.\n{remedy}"
        )
    return " ".join(words)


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
        columns[side] = lines = [_spaced(tokeniser.settings, pair, k, _ORDER) for pair in pairs]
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
