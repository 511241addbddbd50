"""The XML of WMT's test sets since 2021: documents, each with a source and its translations."""

from collections.abc import Iterator

from smtdb._errors import SmtError
from smtdb._formats import columns, xml_parser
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
        for document in xml_parser.trees(self.file.chunks, self.faults, "dataset", "doc"):
            versions = [version for tag in _ROLES for version in document.children(tag)]
            if not versions or (len(versions) < 2 and not self.wanted.keeps_all):
                continue  # A test suite's documents have no reference.
            labels = labels or self._chosen(versions)
            yield from self._pairs(document, versions, labels)
        if not labels and not self.wanted.keeps_all:
            raise SmtError(
                f"{self.faults.name} has no translations. Give the file with the references."
            )

    def _chosen(self, versions: list[Node]) -> list[str]:
        """The labels of the source and of the target."""
        given = {}
        for version in versions:
            language = languages.declared(version.attributes.get("lang", ""))
            given[_label(version)] = Heading(_ROLES[version.tag], language)
        names = list(given)
        chosen = columns.among_headings(self.faults.name, given, self.wanted)
        self.languages = chosen.languages
        self.is_turned = chosen.is_turned
        return [names[chosen.source], names[chosen.target]]

    def _pairs(self, document: Node, versions: list[Node], labels: list[str]) -> Iterator[Segment]:
        segments_of = {_label(version): _segments_by_id(version) for version in versions}
        references = [_label(version) for version in document.children("ref")]
        # A document that lacks the chosen translator has another's.
        substitute = references[0] if references else ""
        source, target = (label if label in segments_of else substitute for label in labels)
        targets = references if self.wanted.every_reference and references else [target]

        def sentence(label: str, id: str) -> str:
            node = segments_of.get(label, {}).get(id)
            return node.sentence() if node else ""

        for target in targets:
            for id, node in segments_of[_label(versions[0])].items():
                full_id = f"{document.attributes.get('id', '')}:{id}"
                yield Segment(node.line, sentence(source, id), sentence(target, id), full_id)


def _segments_by_id(version: Node) -> dict[str, Node]:
    return {segment.attributes.get("id", ""): segment for segment in version.descendants("seg")}


def _label(version: Node) -> str:
    """A reference is known by its translator, and a system's output by the system."""
    return version.attributes.get("translator") or version.attributes.get("system") or version.tag
