"""Store a user's corrected links. They are kept with their text, so that they hold wherever that
text turns up, whatever is loaded or unloaded."""

import unicodedata
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple, cast

import numpy as np

from smtdb._arrays import SIDES, UNKNOWN, texts
from smtdb._corpus import gold_files
from smtdb._corpus.files import is_list_of_paths, require_no_names
from smtdb._corpus.gold_files import GivenGold, LinkStyle
from smtdb._corpus.stored import note_given_files
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._errors import SmtError
from smtdb._formats.lines import checked_string, is_path, name_of
from smtdb._formats.links import links_in
from smtdb._report import counted, log
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Files, GoldPair, Text

_PAIRS_AT_ONCE = 2000
_ORDER = "If the target's position is first, give --swap. If links count from 1, give --one-based."


class GoldChange(NamedTuple):
    source: str
    target: str
    links: str | None  # None takes the pair out.


GoldKey = tuple[str, str]
GoldChanges = Mapping[GoldKey, GoldChange]


class _Summary(NamedTuple):
    """What the step gold/summary says of the pairs that are about to be stored."""

    digest: str | None
    pairs: int
    saved: int
    without_links: int
    given_twice: int
    removed: int


def squeezed(text: str) -> str:
    return unicodedata.normalize("NFC", "".join(text.replace("\0", " ").split()))


def gold_key(source: str, target: str) -> GoldKey:
    """Pairs that differ only in their spaces, or in how accents are composed, are the same pair."""
    return squeezed(source), squeezed(target)


def store_gold(workspace: Workspace, given: Files, encoding: str | None, style: LinkStyle) -> None:
    """Store gold links in place of what files gave before.

    A pair that was saved by itself stays as it is.
    """
    require_no_names(given)
    files = cast(list[Text], given if is_list_of_paths(given) else [given])

    def pairs() -> Iterator[GivenGold]:
        for file in files:
            remaining = gold_files.read(workspace.store, file, encoding, style)
            first = next(remaining, None)
            if first is None:
                name = name_of(file)
                raise SmtError(f"{name} has no links. To remove gold links, give --no-gold.")
            yield first
            yield from remaining
        yield from (pair for pair in _stored(workspace.store, {}) if pair.is_saved)

    summary = _replace(workspace, pairs(), [str(file) for file in files if is_path(file)])
    _warn(summary.without_links, "without links: aligned so, but not learnt from")
    _warn(summary.given_twice, "given twice with different links: the saved or the later ones hold")
    _warn(
        summary.removed,
        "from files before, and not given now, removed. To keep several files, repeat --gold",
    )


def _warn(pairs: int, problem: str) -> None:
    if pairs:
        log.warning(f"{counted(pairs, 'gold pair')} {problem}")


def change_gold(workspace: Workspace, changes: GoldChanges) -> None:
    _replace(workspace, _stored(workspace.store, changes), files=[])


def forget_gold(workspace: Workspace) -> None:
    if catalogue.setting(workspace.store, "gold"):
        with workspace.changing() as store:
            store.run("gold/clear")
            store.run("store/set_setting", name="gold", value=None)
        log.info("removed the gold links")


def gold_pairs(store: Store, changes: GoldChanges) -> Iterator[GoldPair]:
    for pair in _stored(store, changes):
        yield GoldPair(pair.source, pair.target, str(pair.links))


def checked_gold(store: Store, source: str, target: str, links: str) -> GoldPair:
    """The gold pair, checked, and in the form in which it would be stored."""
    place = "the gold pair"
    link_set = links_in(links, place, one_based=False)
    pair = GivenGold(place, checked_string(source), checked_string(target), link_set)
    tokeniser = Tokeniser(store)
    remedy = "Count the words between spaces."
    (source,) = _spaced(tokeniser, [pair], "source", remedy)
    (target,) = _spaced(tokeniser, [pair], "target", remedy)
    if not source or not target:
        raise SmtError("a pair with an empty side cannot be gold. Give both sides.")
    return GoldPair(source, target, str(link_set))


def _spaced(tokeniser: Tokeniser, pairs: list[GivenGold], side: str, remedy: str) -> list[str]:
    """One side of each pair, with one space between each two of its words."""
    tokens = tokeniser.encode([getattr(pair, side) for pair in pairs], side)
    in_words = tokens.in_words()
    lines = []
    for row, pair in enumerate(pairs):
        words = (tokens if pair.is_spaced else in_words).written_words(row)
        _require_within(words, pair, side, remedy)
        lines.append(" ".join(words))
    return lines


def _require_within(words: list[str], pair: GivenGold, side: str, remedy: str) -> None:
    end_of_link = SIDES.index(side)
    too_far = [link for link in pair.links.possible if link[end_of_link] >= len(words)]
    if too_far:
        i, j = min(too_far)
        raise SmtError(
            f"{pair.place}: the link from source word {i} to target word {j}, counting "
            f"from 0, points past the {counted(len(words), f'{side} word')}.\n{remedy}"
        )


def _stored(store: Store, changes: GoldChanges) -> Iterator[GivenGold]:
    """The gold pairs that are stored, and then those that have changed since."""
    done = 0
    while rows := store.rows("gold/stored", first=done + 1, last=done + _PAIRS_AT_ONCE):
        done += len(rows)
        for source, target, links, is_saved in rows:
            if gold_key(source, target) not in changes:
                yield _parsed(source, target, links, is_saved)
    for change in changes.values():
        if change.links is not None:
            yield _parsed(change.source, change.target, change.links, is_saved=True)


def _parsed(source: str, target: str, links: str, is_saved: bool) -> GivenGold:
    link_set = links_in(links, "gold", one_based=False)
    return GivenGold("gold", source, target, link_set, is_spaced=True, is_saved=is_saved)


def _replace(workspace: Workspace, pairs: Iterator[GivenGold], files: list[str]) -> _Summary:
    store = workspace.store
    store.run("gold/begin")
    tokeniser = Tokeniser(store)
    collected = 0
    while batch := list(islice(pairs, _PAIRS_AT_ONCE)):
        _collect(store, tokeniser, batch, collected)
        collected += len(batch)
    summary = _Summary(*store.row("gold/summary"))
    has_same_pairs = summary.digest == catalogue.setting(store, "gold")
    if not has_same_pairs or summary.saved != store.value("gold/saved_count"):
        with workspace.changing():
            store.run("exchange/add_words")
            _save(store, summary.pairs)
            note_given_files(store, files)
            store.run("store/set_setting", name="gold", value=summary.digest)
        store.memo.clear()
    log.info(f"read {counted(summary.pairs, 'gold pair')}")
    return summary


def _collect(store: Store, tokeniser: Tokeniser, pairs: list[GivenGold], first: int) -> None:
    columns = {
        "number": first + np.arange(len(pairs)),
        "links": texts([str(pair.links) for pair in pairs]),
        "is_saved": np.array([pair.is_saved for pair in pairs]),
    }
    for side in SIDES:
        lines = _spaced(tokeniser, pairs, side, _ORDER)
        _note_new_words(store, tokeniser, lines, side)
        columns[side] = texts(lines)
        columns[f"{side}_key"] = texts(list(map(squeezed, lines)))
    with store.given("batch_gold", **columns):
        store.run("gold/collect")


def _note_new_words(store: Store, tokeniser: Tokeniser, lines: list[str], side: str) -> None:
    tokens = tokeniser.encode(lines, side)
    pieces, _ = tokens.different_pieces(tokens.ids.values == UNKNOWN)
    if not pieces:
        return
    words = texts([piece.word for piece in pieces])
    spellings = texts([piece.spelling for piece in pieces])
    with store.given("batch_word", word=words, spelling=spellings):
        store.run("gold/note_words", side=side)


def _save(store: Store, count: int) -> None:
    store.run("gold/clear")
    store.memo.clear()
    tokeniser = Tokeniser(store)
    for first in range(1, count + 1, _PAIRS_AT_ONCE):
        last = first + _PAIRS_AT_ONCE - 1
        text = store.arrays("gold/collected_text", first=first, last=last)
        ids = {side: tokeniser.encode(text[side].tolist(), side).ids for side in SIDES}
        with store.given_ragged("batch_ids", **ids):
            store.run("gold/save", first=first, last=last)
