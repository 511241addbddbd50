"""Near matches in XLIFF: 1.2's alt-trans, and 2's module of translation candidates."""

from collections.abc import Iterator
from typing import NamedTuple

from smtdb._formats import xml
from smtdb._formats.segment import Edit, NearPair, space_before
from smtdb._formats.xml import Node
from smtdb._text.syntaxes.coded import CODE

_ORIGIN = "smtdb"
_MODULE = 'xmlns:mtc="urn:oasis:names:tc:xliff:matches:2.0"'


class MatchOffer(NamedTuple):
    near: NearPair
    segment_id: str  # Empty if a unit of 1.2 has no marked segments.


def offering(text: str, unit: Node, offers: list[MatchOffer]) -> Iterator[Edit]:
    """The edits that give a unit these matches, in place of any that smtdb gave it before."""
    prefix = xml.written_name(text, unit).removesuffix(unit.tag)
    space = space_before(text, unit.elements()[0].start)
    if unit.tag == "trans-unit":
        yield from _removals(text, unit.children("alt-trans"))
        end = xml.end_of(text, unit.children("source", "seg-source", "target")[-1])
        yield Edit(end, end, "".join(space + _alternative(offer, prefix) for offer in offers))
        return
    matches = "".join(_match(offer, prefix) for offer in offers)
    holder = next(iter(unit.children("matches")), None)
    if holder and not all(map(_is_ours, holder.elements())):
        yield from _removals(text, holder.elements())
        yield Edit(holder.closing, holder.closing, matches)
        return
    if holder:
        yield _removal(text, holder)
    if offers:
        start = xml.inside(text, unit)
        yield Edit(start, start, f"{space}<mtc:matches {_MODULE}>{matches}</mtc:matches>")


def _is_ours(node: Node) -> bool:
    return node.attributes.get("origin") == _ORIGIN


def _removals(text: str, nodes: list[Node]) -> list[Edit]:
    return [_removal(text, node) for node in nodes if _is_ours(node)]


def _removal(text: str, node: Node) -> Edit:
    return Edit(node.start - len(space_before(text, node.start)), xml.end_of(text, node), "")


def _texts(near: NearPair, prefix: str) -> str:
    source, target = (xml.escaped(CODE.sub("", text)) for text in (near.source, near.target))
    return f"<{prefix}source>{source}</{prefix}source><{prefix}target>{target}</{prefix}target>"


def _alternative(offer: MatchOffer, prefix: str) -> str:
    attributes = {"match-quality": f"{offer.near.percent}%", "origin": _ORIGIN}
    if offer.segment_id:
        attributes["mid"] = offer.segment_id
    tag = xml.with_attributes(f"<{prefix}alt-trans>", attributes)
    return f"{tag}{_texts(offer.near, prefix)}</{prefix}alt-trans>"


def _match(offer: MatchOffer, prefix: str) -> str:
    similarity = str(offer.near.percent)
    attributes = {"ref": f"#{offer.segment_id}", "similarity": similarity, "origin": _ORIGIN}
    tag = xml.with_attributes(f"<mtc:match {_MODULE}>", attributes)
    return f"{tag}{_texts(offer.near, prefix)}</mtc:match>"
