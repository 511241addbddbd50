"""XLIFF 1.2 and 2. A target is filled if it is missing, empty, or a new copy of its source."""

import re
from collections.abc import Iterator
from copy import deepcopy
from typing import Any, NamedTuple

from lxml import etree

from smtdb._corpus import languages
from smtdb._corpus.readers import markup
from smtdb._corpus.readers.codes import CODE, Codes, holds_text
from smtdb._corpus.readers.markup import Node
from smtdb._jobs.translate.documents.base import Document
from smtdb._jobs.translate.units import Unit
from smtdb._types import Translated

Element = Any
_ENCODING = re.compile(r"""(?i)\A(\s*<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8)[-\w]+""")
_QUALIFIERS = {"exact": "exact-match", "near": "fuzzy-match"}


class _Slot(NamedTuple):
    holder: Element  # The trans-unit or the segment.
    element: Element  # What is filled: its target, or one segment of that.
    codes: Codes


def _name(element: Element) -> str:
    return str(etree.QName(element).localname) if isinstance(element.tag, str) else ""


def _child(element: Element, name: str) -> Element | None:
    return next((child for child in element if _name(child) == name), None)


def _cut(element: Element | None) -> dict[str, Element]:
    marks = () if element is None else element.iter("{*}mrk")
    return {mark.get("mid"): mark for mark in marks if mark.get("mtype") == "seg"}


def _inherited(element: Element, *names: str) -> str:
    values = (one.get(name) for one in (element, *element.iterancestors()) for name in names)
    return str(next(filter(None, values), ""))


def _is_empty(element: Element) -> bool:
    return not len(element) and not (element.text or "").strip()


class Xliff(Document):
    def read(self) -> None:
        for _ in markup.trees([self.text], self.faults, "xliff"):  # It refuses what is unsafe.
            pass
        parser = etree.XMLParser(
            encoding="utf-8", resolve_entities=False, no_network=True, strip_cdata=False
        )
        try:
            self._root = etree.fromstring(self.text.lstrip().encode(), parser)
        except etree.XMLSyntaxError as error:
            raise self.faults.fatal(
                error.lineno or 1,
                f"not well-formed XML ({error.msg})",
                "Mend it, or export it again.",
            ) from None
        self._slots, self._elements = list[_Slot](), dict[int, Element]()
        for holder in self._root.iter("{*}trans-unit", "{*}segment"):
            source = _child(holder, "source")
            if source is None or _is_empty(source) or _inherited(holder, "translate") == "no":
                continue
            owner, before = (
                holder if _name(holder) == "trans-unit" else holder.getparent(),
                len(self.units),
            )
            id = owner.get("resname") or owner.get("id", "")
            for own, element in self._unfilled(holder, source):
                self._slots.append(_Slot(holder, element, codes := Codes(self._node(own))))
                self.units.append(Unit(source.sourceline, codes.source, id))
                names = ("source-language", "srcLang"), ("target-language", "trgLang")
                first, second = (languages.declared(_inherited(holder, *x)) for x in names)
                self.declared = first, second
            self.kept += len(self.units) == before

    def _unfilled(self, holder: Element, source: Element) -> Iterator[tuple[Element, Element]]:
        """Each source, and where its translation goes, which is made if need be."""
        target, segmented = _child(holder, "target"), _child(holder, "seg-source")
        model: Element = segmented if _cut(segmented) else source
        if target is None:
            last = source if segmented is None else segmented
            target = holder.makeelement(source.tag.removesuffix("source") + "target")
            before = source.getprevious()
            space = holder.text if before is None else before.tail
            target.tail, last.tail = last.tail, space if not (space or "").strip() else None
            holder.insert(holder.index(last) + 1, target)
        is_new = _inherited(target, "state") in ("new", "initial", "needs-translation")
        if _is_empty(target) or is_new and list(target.itertext()) == list(model.itertext()):
            target.text, target[:] = model.text, [deepcopy(child) for child in model]
            if model is source:
                yield source, target
            for mark in _cut(target).values() if model is not source else ():
                mark.text, mark[:] = None, []
        for mid, mark in _cut(target).items():
            if _is_empty(mark) and mid in _cut(segmented) and not _is_empty(_cut(segmented)[mid]):
                yield _cut(segmented)[mid], mark

    def _node(self, element: Element, parent: Node | None = None) -> Node:
        attributes = {str(etree.QName(key).localname): value for key, value in element.items()}
        if parent is None:
            attributes["space"] = _inherited(element, "{http://www.w3.org/XML/1998/namespace}space")
        node = Node(_name(element), attributes, element.sourceline, parent)
        node.content += [element.text] if element.text else []
        for child in element:
            node.content += [self._node(child, node)] if _name(child) else []
            node.content += [child.tail] if child.tail else []
        self._elements[id(node)] = element
        return node

    def written(self, results: list[Translated]) -> str:
        worst: dict[Element, Translated] = {}
        for slot, result in zip(self._slots, results, strict=True):
            self._fill(slot, result.target)
            if slot.holder not in worst or result.review:
                worst[slot.holder] = result
        for holder, result in worst.items():
            self._mark(holder, result)
        head = '<?xml version="1.0" encoding="UTF-8"?>\n' * self.text.lstrip().startswith("<?xml")
        text = head + str(etree.tostring(self._root.getroottree(), encoding="unicode"))
        return (
            text + self.text[len(self.text.rstrip()) :]
            if results
            else _ENCODING.sub(r"\1UTF-8", self.text)
        )

    def _fill(self, slot: _Slot, text: str) -> None:
        slot.element.text, slot.element[:], opened = None, [], [("", slot.element)]
        for part in CODE.split(markup.FORBIDDEN.sub(" ", text)):
            closing, parent = opened[-1]
            if part and part == closing:
                opened.pop()
            elif node := slot.codes.nodes.get(part):
                parent.append(copy := deepcopy(self._elements[id(node)]))
                copy.tail = None
                if holds_text(node):
                    copy.text, copy[:] = None, []
                    opened.append((part.replace("<", "</"), copy))
            elif len(parent):
                parent[-1].tail = (parent[-1].tail or "") + part
            else:
                parent.text = (parent.text or "") + part

    def _mark(self, holder: Element, result: Translated) -> None:
        target, language = _child(holder, "target"), self.languages[1]
        assert target is not None
        if _name(holder) == "segment":
            holder.set("state", "initial" if result.review else "translated")
            holder.set("subState", f"smtdb:{'needs-review' if result.review else 'exact-match'}")
            self._root.set("trgLang", self._root.get("trgLang") or language or "und")
            return
        target.set("state", "needs-review-translation" if result.review else "translated")
        target.set("state-qualifier", _QUALIFIERS.get(result.match, "mt-suggestion"))
        if result.review and holder.get("approved") == "yes":
            holder.set("approved", "no")
        for file in holder.iterancestors("{*}file") if language else ():
            file.set("target-language", file.get("target-language") or language)
