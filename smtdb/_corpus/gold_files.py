"""Read a user's corrected links from a file: beside their text, or alone, for the loaded pairs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from smtdb._corpus import matching
from smtdb._corpus.stored import loaded_pairs
from smtdb._errors import SmtError
from smtdb._formats import frames, opening
from smtdb._formats.base import File, Pairs
from smtdb._formats.known.frame import FramePairs
from smtdb._formats.lines import Faults, is_path, name_of
from smtdb._formats.links import LinkSet, has_links_alone, links_in, read_links
from smtdb._formats.pairs import PairBatch
from smtdb._formats.registry import COLUMNS, Use
from smtdb._formats.segment import Segment
from smtdb._report import log
from smtdb._store.engine import Store
from smtdb._text import languages
from smtdb._types import Text

_SAMPLE_ROWS = 200  # That show which way round a file is.


class GivenGold(NamedTuple):
    place: str  # In its file, for messages.
    source: str
    target: str
    links: LinkSet
    is_spaced: bool = False  # Whether it is known to have a space between each two words.
    is_saved: bool = False  # By itself, as on the page, and not in a file.


class LinkStyle(NamedTuple):
    """How a file writes its links."""

    swap: bool = False  # With the target's position first.
    one_based: bool = False


def read(store: Store, text: Text, encoding: str | None, style: LinkStyle) -> Iterator[GivenGold]:
    name = name_of(text)
    # By position, since the links follow the columns' order. The languages say which it is.
    wanted = replace(matching.wanted_by(store, {}), with_links=True, languages=languages.NONE)
    given = text if is_path(text) else frames.read(text)
    if isinstance(given, frames.Frame):
        yield from _of_table(store, FramePairs(File(Faults(name)), wanted, given), name, style)
        return
    with opening.opened(given, [Use.PAIRS], {"encoding": encoding}, wanted) as found:
        if found.entry == COLUMNS:
            groups = found.file.groups()
            head = next(groups, [""])
            found.file.strings = chain([head], groups)
            if has_links_alone(head):
                link_sets = read_links(found.file.lines(), style.one_based, name=name)
                yield from _with_loaded_text(store, link_sets, name, style)
                return
        if not found.entry.uses or not found.entry.format.has_columns:
            raise SmtError(f"{name} has no links. Give three columns: source, target and links.")
        table = found.format(wanted)
        assert isinstance(table, Pairs)
        yield from _of_table(store, table, name, style)


def _of_table(store: Store, table: Pairs, name: str, style: LinkStyle) -> Iterator[GivenGold]:
    rows = table.segments()
    head = list(islice(rows, _SAMPLE_ROWS))
    if not head:
        return
    is_turned = _is_turned(store, table, head)
    if is_turned:
        log.info(f"{name} has the database's target first, and is read so")
    for row in chain(head, rows):
        cell = row.id  # The links come in its place.
        is_header = row.line == head[0].line and cell.replace(" ", "").isalpha()
        is_title_or_gap = not cell and not (row.text and row.translation)
        if is_header or is_title_or_gap:
            continue
        place = f"{name}, line {row.line}"
        links = links_in(cell, place, style.one_based)
        if style.swap or is_turned:
            links = links.swapped()
        if is_turned:
            yield GivenGold(place, row.translation, row.text, links)
        else:
            yield GivenGold(place, row.text, row.translation, links)


def _is_turned(store: Store, table: Pairs, head: list[Segment]) -> bool:
    if languages.is_reversed(table.languages, languages.stored(store)):
        return True
    sample = PairBatch.numbered(1, [row.text for row in head], [row.translation for row in head])
    return matching.looks_swapped(store, sample)


def _with_loaded_text(
    store: Store, link_sets: Iterator[LinkSet], name: str, style: LinkStyle
) -> Iterator[GivenGold]:
    """Links alone belong to the loaded pairs, in order. A pair without any was not corrected."""
    loaded = chain.from_iterable(
        zip(batch.source, batch.target, strict=True) for batch in loaded_pairs(store)
    )
    for number, links in enumerate(link_sets, 1):
        pair = next(loaded, None)
        if not links.possible:
            continue
        if pair is None:
            raise SmtError(
                f"{name} has links for pair {number:,}, which the database lacks.\n"
                "For pairs that are not loaded, give three columns: source, target and links."
            )
        source, target = pair
        links = links.source_first(source, target)
        place = f"{name}, which has no text and so is for the loaded pairs, pair {number}"
        yield GivenGold(place, source, target, links.swapped() if style.swap else links)
