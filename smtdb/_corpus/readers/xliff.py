"""XLIFF 1.2 and 2, without segments that are untranslated, unfinished or not for translation."""

from collections.abc import Iterator
from dataclasses import replace

from smtdb._corpus import languages
from smtdb._corpus.languages import Pair
from smtdb._corpus.lines import Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns, markup
from smtdb._corpus.readers.codes import with_codes
from smtdb._corpus.readers.markup import Node
from smtdb._corpus.wanted import Wanted
from smtdb._errors import SmtError
from smtdb._report import counted, log

_UNFINISHED = ("new", "initial", "needs-translation", "needs-review-translation")


def _segments(unit: Node) -> Iterator[tuple[Node, Node | None]]:
    for holder in unit.children("segment") if unit.tag == "unit" else [unit]:
        target = next(iter(holder.children("target")), None)
        cuts = [_cut(node) for node in holder.children("seg-source", "target")[:2]]
        if len(cuts) == 2 and cuts[0] and cuts[0].keys() == cuts[1].keys():
            yield from ((part, cuts[1][key]) for key, part in cuts[0].items())
        else:
            yield from ((source, target) for source in holder.children("source")[:1])


def _cut(node: Node) -> dict[str, Node]:
    marks = (mark for mark in node.descendants("mrk") if mark.attributes.get("mtype") == "seg")
    return {mark.attributes.get("mid", ""): mark for mark in marks}


def _languages(source: Node, target: Node | None) -> Pair:
    first = source.inherited("source-language", "srcLang") or source.inherited("lang")
    second = source.inherited("target-language", "trgLang") or (target and target.inherited("lang"))
    return languages.declared(first), languages.declared(second or "")


def read(chunks: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    """One document may hold files in several languages. The first that fits decides."""
    ways: dict[Pair, bool | None] = {}  # Whether each is swapped, or None if it is left out.
    refusals, skipped, foreign, is_decided = list[SmtError](), 0, 0, False
    for unit in markup.trees(chunks, faults, "xliff", "trans-unit", "unit"):
        id = unit.attributes.get("resname") or unit.attributes.get("id", "")
        if not unit.content and faults.is_lenient:
            yield Row(unit.line)
        for source, target in _segments(unit) if unit.inherited("translate") != "no" else ():
            is_done = target and target.inherited("state") not in _UNFINISHED
            texts = source.sentence(), target.sentence() if target and is_done else ""
            if not texts[0] or not texts[1] and not wanted.keeps_all:
                skipped += bool(texts[0])
                continue
            if (own := _languages(source, target)) not in ways:
                asked = replace(wanted, languages=wanted.found) if is_decided else wanted
                try:
                    ways[own] = columns.is_swapped(faults.name, ("source", "target"), own, asked)
                except SmtError as refusal:
                    ways[own], refusals = None, refusals or [refusal]
                if is_decided and languages.conflict(asked.found, wanted.found):
                    ways[own] = None
                is_decided |= ways[own] is not None
            if ways[own] is None:
                foreign += 1
            else:
                row = Row(source.line, texts[bool(ways[own])], texts[not ways[own]], id)
                nodes = (target, source) if ways[own] else (source, target)
                yield with_codes(row, *nodes)
    if refusals and not is_decided:
        raise refusals[0]
    if skipped:
        log.info(f"{faults.name}: left out {skipped:,} unfinished or untranslated")
    if foreign:
        log.warning(f"{faults.name}: left out {counted(foreign, 'segment')} in other languages")
