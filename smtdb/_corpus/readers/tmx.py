"""TMX translation memories."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from smtdb._corpus import languages
from smtdb._corpus.lines import LONGEST_LINE, Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns, markup
from smtdb._corpus.readers.codes import with_codes
from smtdb._corpus.readers.columns import Heading
from smtdb._corpus.readers.markup import Node
from smtdb._corpus.wanted import Wanted

_SAMPLE = 2000


class _Unit(NamedTuple):
    number: int
    id: str
    first: str | None  # The language that it was translated from.
    variants: dict[str, list[Node]]  # Each language's segments.


def _units(chunks: Iterator[str], faults: Faults) -> Iterator[_Unit]:
    first = None
    for node in markup.trees(chunks, faults, "tmx", "header", "tu"):
        own = languages.declared(node.attributes.get("srclang", ""))
        if node.tag == "header":
            first = own
            continue
        variants: dict[str, list[Node]] = {}
        for variant in node.children("tuv"):  # Of several in one language, the first counts.
            if tag := languages.declared(variant.attributes.get("lang", "")):
                variants.setdefault(tag, variant.children("seg"))
        yield _Unit(node.line, node.attributes.get("tuid", ""), first or own, variants)


def read(chunks: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    units, head, size = _units(chunks, faults), list[_Unit](), 0
    for unit in units:
        head.append(unit)
        size += sum(len(tag) + sum(seg.size() for seg in own) for tag, own in unit.variants.items())
        if len(head) >= _SAMPLE or size > 5 * LONGEST_LINE:
            break
    if not head:
        return
    tags = list(dict.fromkeys(chain(*(unit.variants for unit in head))))
    first = languages.closest(head[0].first, tags)
    given = {tag: Heading("source" if k == first else None, tag) for k, tag in enumerate(tags)}
    chosen = columns.choose(faults.name, tags, [["text"] * len(tags)], wanted, given)
    source, target = tags[chosen.source], tags[chosen.target]
    for number, id, _, variants in chain(head, units):
        left, right = _variant(variants, source, target), _variant(variants, target, source)
        a, b = (" ".join(seg.sentence() for seg in own) for own in (left, right))
        row = Row(number, a, b, id)
        yield with_codes(row, *left, *right) if len(left) == len(right) == 1 else row


def _variant(texts: dict[str, list[Node]], language: str, other: str) -> list[Node]:
    """The text in that language, or else in another region's form of it in the same script."""
    if language in texts:
        return texts[language]
    tags = [tag for tag in texts if languages.closeness(tag, other) < 2]
    k = languages.closest(language, tags, least=2)
    return [] if k is None else texts[tags[k]]
