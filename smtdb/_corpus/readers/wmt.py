"""The XML of WMT's test sets since 2021: documents, each with a source and its translations."""

from collections.abc import Iterator

from smtdb._corpus import languages
from smtdb._corpus.lines import Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns, markup
from smtdb._corpus.readers.columns import Heading
from smtdb._corpus.readers.markup import Node
from smtdb._corpus.wanted import Wanted
from smtdb._errors import SmtError


def _label(version: Node) -> str:
    """A reference is known by its translator, and a system's output by the system."""
    return version.attributes.get("translator") or version.attributes.get("system") or version.tag


def read(chunks: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    labels: list[str] = []
    for document in markup.trees(chunks, faults, "dataset", "doc"):
        versions = [version for tag in ("src", "ref", "hyp") for version in document.children(tag)]
        if not versions or len(versions) < 2 and not wanted.keeps_all:
            continue  # A test suite's documents have no reference.
        given = {
            _label(v): Heading(
                {"src": "source", "ref": "target"}.get(v.tag, "text"),
                languages.declared(v.attributes.get("lang", "")),
            )
            for v in versions
        }
        if not labels:
            names = list(given)
            chosen = columns.choose(faults.name, names, [["text"] * len(names)], wanted, given)
            labels = [names[chosen.source], names[chosen.target]]
        texts = {
            _label(v): {seg.attributes.get("id", ""): seg for seg in v.descendants("seg")}
            for v in versions
        }
        references = [_label(version) for version in document.children("ref")]
        # A document that lacks the chosen translator has another's.
        source, target = (x if x in texts else next(iter(references), "") for x in labels)
        for own in references if wanted.every_reference and references else [target]:
            for id, segment in next(iter(texts.values())).items():
                sides = (texts.get(label, {}).get(id) for label in (source, own))
                a, b = (node.sentence() if node else "" for node in sides)
                yield Row(segment.line, a, b, f"{document.attributes.get('id', '')}:{id}")
    if not labels and not wanted.keeps_all:
        raise SmtError(f"{faults.name} has no translations. Give the file with the references.")
