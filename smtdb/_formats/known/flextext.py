"""FLEx's interlinear texts. A pair is a phrase and its free translation."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import columns, xml_parser
from smtdb._formats.base import Pairs
from smtdb._formats.headings import Heading
from smtdb._formats.segment import Segment
from smtdb._formats.xml import Node
from smtdb._text import languages

_SAMPLE = 5000  # The languages are those of this many phrases.
_SPACE_AT_A_SIGN = re.compile(r" (?=[.,;:!?…)\]»”’])|(?<=[(\[«“‘¿¡]) ")


class _Phrase(NamedTuple):
    line: int
    id: str
    texts: dict[str, str]  # By writing system.
    translations: dict[str, str]


class FlexText(Pairs):
    is_always_bilingual = True
    has_places = False

    def segments(self) -> Iterator[Segment]:
        phrases = self._phrases()
        head = list(islice(phrases, _SAMPLE))
        systems = dict.fromkeys(system for phrase in head for system in phrase.texts)
        glosses = dict.fromkeys(system for phrase in head for system in phrase.translations)
        if head and not glosses.keys() - systems.keys():
            raise SmtError(
                f"{self.faults.name} has no free translations.\n"
                "In FLEx, show that line in the interlinear view, and export the text again."
            )
        if not head:
            return
        headings = {system: Heading("target", languages.declared(system)) for system in glosses}
        headings = {x: Heading("source", languages.declared(x)) for x in systems} | headings
        chosen = columns.among_headings(self.faults.name, headings, self.wanted)
        self.languages = chosen.languages
        self.is_turned = chosen.is_turned
        source = list(headings)[chosen.source]
        target = list(headings)[chosen.target]
        for phrase in chain(head, phrases):
            texts = phrase.translations | phrase.texts
            yield Segment(phrase.line, texts.get(source, ""), texts.get(target, ""), phrase.id)

    def _phrases(self) -> Iterator[_Phrase]:
        """Some versions of FLEx call a phrase a word."""
        titles: dict[str, str] = {}
        titled = None  # The text that has those titles.
        tags = ("item", "phrase", "word")
        for node in xml_parser.trees(self.file.chunks, self.faults, "document", *tags):
            text = node.ancestor("interlinear-text")
            if text is not titled:
                titled = text
                titles = {}
            if node.tag == "item":
                titles.setdefault(node.attributes.get("type", ""), node.text().strip())
                continue
            title = titles.get("title-abbreviation") or titles.get("title", "")
            number = next(iter(_items(node, "segnum").values()), "")
            texts = _items(node, "txt") or _of_words(node)
            yield _Phrase(node.line, f"{title} {number}".strip(), texts, _items(node, "gls"))


def _items(parent: Node, kind: str) -> dict[str, str]:
    items = (item for item in parent.children("item") if item.attributes.get("type") == kind)
    texts = {item.attributes.get("lang", ""): " ".join(item.text().split()) for item in items}
    return {system: text for system, text in texts.items() if text}


def _of_words(phrase: Node) -> dict[str, str]:
    """A phrase that has no text of its own has its words and its signs."""
    words = [word for holder in phrase.children("words") for word in holder.children("word")]
    spellings = [_items(word, "txt") or _items(word, "punct") for word in words]
    texts = {}
    for system in dict.fromkeys(system for word in words for system in _items(word, "txt")):
        written = (one.get(system) or next(iter(one.values())) for one in spellings if one)
        texts[system] = _SPACE_AT_A_SIGN.sub("", " ".join(written))
    return texts
