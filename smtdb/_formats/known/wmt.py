"""The XML of WMT's test sets since 2021: documents, each with a source and its translations."""

from collections.abc import Iterator

from smtdb._errors import SmtError
from smtdb._formats import columns, xml
from smtdb._formats.base import Pairs
from smtdb._formats.headings import Heading
from smtdb._formats.segment import Segment
from smtdb._formats.xml import Node
from smtdb._text import languages

_ROLES = {"src": "source", "ref": "target", "hyp": "text"}


class Wmt(Pairs):
    has_segment_ids = True
    has_places = False  # A pair's two sides lie far apart.

    def segments(self) -> Iterator[Segment]:
        labels: list[str] = []
        for document in xml.trees(self.file.chunks, self.faults, "dataset", "doc"):
            versions = [version for tag in _ROLES for version in document.children(tag)]
            if not versions or len(versions) < 2 and not self.wanted.keeps_all:
                continue  # A test suite's documents have no reference.
            labels = labels or self._chosen(versions)
            yield from self._pairs(document, versions, labels)
        if not labels and not self.wanted.keeps_all:
            raise SmtError(
                f"{self.faults.name} has no translations. Give the file with the references."
            )

    def _chosen(self, versions: list[Node]) -> list[str]:
        given = {
            _label(one): Heading(
                _ROLES[one.tag], languages.declared(one.attributes.get("lang", ""))
            )
            for one in versions
        }
        names = list(given)
        chosen = columns.choose(
            self.faults.name, names, [["text"] * len(names)], self.wanted, given
        )
        self.languages = chosen.languages
        self.is_turned = chosen.is_turned
        return [names[chosen.source], names[chosen.target]]

    def _pairs(self, document: Node, versions: list[Node], labels: list[str]) -> Iterator[Segment]:
        texts = {
            _label(one): {seg.attributes.get("id", ""): seg for seg in one.descendants("seg")}
            for one in versions
        }
        references = [_label(version) for version in document.children("ref")]
        # A document that lacks the chosen translator has another's.
        source, target = (x if x in texts else next(iter(references), "") for x in labels)
        for own in references if self.wanted.every_reference and references else [target]:
            for id, segment in next(iter(texts.values())).items():
                sides = (texts.get(label, {}).get(id) for label in (source, own))
                text, translation = (node.sentence() if node else "" for node in sides)
                full_id = f"{document.attributes.get('id', '')}:{id}"
                yield Segment(segment.line, text, translation, full_id)


def _label(version: Node) -> str:
    """A reference is known by its translator, and a system's output by the system."""
    return version.attributes.get("translator") or version.attributes.get("system") or version.tag
