"""TMX translation memories."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from smtdb._corpus import languages
from smtdb._corpus.lines import LONGEST_LINE, Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns, markup
from smtdb._corpus.readers.columns import Heading
from smtdb._corpus.wanted import Wanted

_SAMPLE = 2000


class _Unit(NamedTuple):
    number: int
    id: str
    first: str | None  # The language that it was translated from.
    texts: dict[str, str]


def _units(chunks: Iterator[str], faults: Faults) -> Iterator[_Unit]:
    first = None
    for node in markup.trees(chunks, faults, "tmx", "header", "tu"):
        own = languages.declared(node.attributes.get("srclang", ""))
        if node.tag == "header":
            first = own
            continue
        texts: dict[str, str] = {}
        for variant in node.children("tuv"):  # Of several in one language, the first counts.
            if tag := languages.declared(variant.attributes.get("lang", "")):
                texts.setdefault(tag, " ".join(seg.sentence() for seg in variant.children("seg")))
        yield _Unit(node.line, node.attributes.get("tuid", ""), first or own, texts)


def read(chunks: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    units, head, size = _units(chunks, faults), list[_Unit](), 0
    for unit in units:
        head.append(unit)
        size += sum(map(len, chain(*unit.texts.items())))
        if len(head) >= _SAMPLE or size > 5 * LONGEST_LINE:
            break
    if not head:
        return
    tags = list(dict.fromkeys(chain(*(unit.texts for unit in head))))
    first = languages.closest(head[0].first, tags)
    given = {tag: Heading("source" if k == first else None, tag) for k, tag in enumerate(tags)}
    chosen = columns.choose(faults.name, tags, [["text"] * len(tags)], wanted, given)
    source, target = tags[chosen.source], tags[chosen.target]
    for number, id, _, texts in chain(head, units):
        yield Row(number, _variant(texts, source, target), _variant(texts, target, source), id)


def _variant(texts: dict[str, str], language: str, other: str) -> str:
    """The text in that language, or else in another region's form of it in the same script."""
    if language in texts:
        return texts[language]
    tags = [tag for tag in texts if languages.closeness(tag, other) < 2]
    k = languages.closest(language, tags, least=2)
    return "" if k is None else texts[tags[k]]
