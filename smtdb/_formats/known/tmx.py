"""TMX translation memories."""

from collections.abc import Iterable, Iterator
from importlib.metadata import version
from itertools import chain
from typing import BinaryIO, NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import columns, inline, xml, xml_parser
from smtdb._formats.base import Pairs
from smtdb._formats.headings import Heading
from smtdb._formats.lines import LONGEST_LINE
from smtdb._formats.segment import Segment
from smtdb._formats.xml import Node
from smtdb._text import languages
from smtdb._text.languages import Closeness, Pair

_SAMPLE = 2000  # The languages are those of this many units.


class _TmxUnit(NamedTuple):
    node: Node
    first: str | None  # The language that it was translated from.
    variants: dict[str, list[Node]]  # Each language's segments.


class Tmx(Pairs):
    is_always_bilingual = True

    def segments(self) -> Iterator[Segment]:
        units = self._units()
        head = _sample_of(units)
        if not head:
            return
        tags = list(dict.fromkeys(chain(*(unit.variants for unit in head))))
        given = {tag: Heading(None, tag) for tag in tags}
        first = languages.closest(head[0].first, tags)
        if first is not None:
            given[tags[first]] = Heading("source", tags[first])
        chosen = columns.among_headings(self.faults.name, given, self.wanted)
        self.languages = chosen.languages
        self.is_turned = chosen.is_turned
        source = tags[chosen.source]
        target = tags[chosen.target]
        for node, _, variants in chain(head, units):
            # A source may be any region's. A translation must be that of the region chosen.
            left = _variant(variants, source, target, Closeness.OTHER_REGION)
            right = _variant(variants, target, source, Closeness.SAME)
            plain = _sentence(left), _sentence(right)
            texts = inline.coded_pair(*left, *right) if len(left) == len(right) == 1 else plain
            id = node.attributes.get("tuid", "")
            yield Segment(node.line, *texts, id, node.start, node.end, plain=plain)

    def _units(self) -> Iterator[_TmxUnit]:
        first = None
        for node in xml_parser.trees(self.file.chunks, self.faults, "tmx", "header", "tu"):
            declared = languages.declared(node.attributes.get("srclang", ""))
            if node.tag == "header":
                first = declared
                continue
            variants: dict[str, list[Node]] = {}
            for variant in node.children("tuv"):  # Of several in one language, the first counts.
                if tag := languages.declared(variant.attributes.get("lang", "")):
                    variants.setdefault(tag, variant.children("seg"))
            yield _TmxUnit(node, first or declared, variants)

    def declaring_utf8(self, text: str) -> str:
        return xml.declaring_utf8(text)

    def with_reasons(self, record: str, reasons: tuple[str, ...]) -> str:
        return f"{record}<!-- {' '.join(reasons)} -->"

    @classmethod
    def create(cls, segments: Iterable[Segment], pair: Pair, output: BinaryIO) -> None:
        if not all(pair):
            raise SmtError("TMX needs both languages. Name them: smtdb load DB --languages en,fr")
        source, target = (xml.escaped(tag or "") for tag in pair)
        output.write(
            f'<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n<header '
            f'creationtool="smtdb" creationtoolversion="{version("smtdb")}" segtype="sentence" '
            f'o-tmf="smtdb" adminlang="en" srclang="{source}" datatype="plaintext"/>\n'
            "<body>\n".encode()
        )
        for segment in segments:
            start = xml.with_attributes("<tu>", {"tuid": segment.id} if segment.id else {})
            note = f"<note>{xml.escaped(segment.note)}</note>" if segment.note else ""
            output.write(
                f'{start}{note}<tuv xml:lang="{source}"><seg>{xml.escaped(segment.text)}</seg>'
                f'</tuv><tuv xml:lang="{target}"><seg>{xml.escaped(segment.translation)}</seg>'
                "</tuv></tu>\n".encode()
            )
        output.write(b"</body>\n</tmx>\n")


def _sample_of(units: Iterator[_TmxUnit]) -> list[_TmxUnit]:
    head = []
    size = 0
    for unit in units:
        head.append(unit)
        size += unit.node.size()
        if len(head) >= _SAMPLE or size > 5 * LONGEST_LINE:
            break
    return head


def _sentence(segments: list[Node]) -> str:
    return " ".join(segment.sentence() for segment in segments)


def _variant(
    texts: dict[str, list[Node]], language: str, other: str, least: Closeness
) -> list[Node]:
    """A unit's segments in this language. `other` is that of the other side."""
    if language in texts:
        return texts[language]
    tags = [tag for tag in texts if languages.closeness(tag, other) < Closeness.OTHER_REGION]
    place = languages.closest(language, tags, least)
    return [] if place is None else texts[tags[place]]
