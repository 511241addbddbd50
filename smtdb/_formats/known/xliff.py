"""XLIFF 1.2 and 2. A target is filled if it is missing, empty, or a new copy of its source."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, Self

from smtdb._errors import SmtError
from smtdb._formats import inline, xml, xml_parser
from smtdb._formats.base import Document, Pairs
from smtdb._formats.inline import Codes
from smtdb._formats.known.xliff_matches import MatchOffer, offering
from smtdb._formats.segment import Edit, Filling, Segment, State, edited, space_before
from smtdb._formats.xml import Node
from smtdb._text import languages
from smtdb._text.languages import Pair

_NEW = ("new", "initial", "needs-translation")
_DONE = ("final", "signed-off")


class _Marks(NamedTuple):
    """The attributes that say how a target was filled."""

    of_holder: dict[str, str]
    of_target: dict[str, str]


class _Slot(NamedTuple):
    unit: Node
    holder: Node  # Of the source and the target: a trans-unit, or a segment of XLIFF 2.
    source: Node  # Or one of the segments that are marked in a seg-source.
    target: Node | None


class Xliff(Pairs, Document):
    sides = ("source", "target")
    is_always_bilingual = True
    is_bilingual = True
    has_keys = True
    costs = {"<": 1400}

    def segments(self) -> Iterator[Segment]:
        seen = Counter[str]()
        for unit in xml_parser.trees(self.file.chunks, self.faults, "xliff", "trans-unit", "unit"):
            if not unit.content:
                yield Segment(unit.line, "", start=unit.start, end=unit.end)
            for slot in self._slots(unit):
                segment = self._segment(slot)
                if self.wanted.fills:  # Ids are not always unique.
                    key = _key(unit)
                    seen[key] += 1
                    segment = segment._replace(key=f"{key} {seen[key]}")
                yield segment

    def _slots(self, unit: Node) -> Iterator[_Slot]:
        holders = unit.children("segment") if unit.tag == "unit" else [unit]
        for holder in holders:
            target = _child(holder, "target")
            sources = _marked(_child(holder, "seg-source"))
            targets = _marked(target)
            is_blank = target is None or not (target.text().strip() or targets)
            is_cut_alike = sources.keys() == targets.keys() or (is_blank and self.wanted.fills)
            if sources and is_cut_alike:
                for mid, marked_source in sources.items():
                    yield _Slot(unit, holder, marked_source, targets.get(mid))
            elif source := _child(holder, "source"):
                yield _Slot(unit, holder, source, target)

    def _segment(self, slot: _Slot) -> Segment:
        unit, holder, source, target = slot
        plain = source.sentence(), target.sentence() if target else ""
        codes = Codes(source) if self.wanted.fills else None
        if codes:
            text = codes.source
            translation = codes.target(target) if target else ""
        else:
            text, translation = inline.coded_pair(source, target) if target else plain
        stage = (target or holder).inherited("state")
        is_copy = stage in _NEW and translation == text
        return Segment(
            line=source.line,
            text=text,
            translation="" if is_copy or not translation.strip() else translation,
            id=unit.attributes.get("resname") or unit.attributes.get("id", ""),
            start=unit.start,
            end=unit.end,
            key="unit",
            state=_state(slot, stage, has_text=bool(translation.strip())),
            languages=_languages(source, target),
            syntax=codes.syntax if codes else None,
            plain=plain,
            longest=_longest(unit),
            layout=slot if codes else None,
        )

    def declaring_utf8(self, text: str) -> str:
        return xml.declaring_utf8(text)

    def with_reasons(self, record: str, reasons: tuple[str, ...]) -> str:
        return f"{record}<!-- {' '.join(reasons)} -->"

    def edits(self, fillings: Sequence[Filling]) -> Iterator[Edit]:
        unnamed: dict[int, Node] = {}  # The elements that should name the target language.
        for _, group in groupby(fillings, lambda filling: filling.segment.layout.holder.start):
            of_holder = list(group)
            holder = of_holder[0].segment.layout.holder
            yield from self._filled(holder, of_holder)
            owner = holder.ancestor("xliff" if holder.tag == "segment" else "file")
            if owner and not holder.inherited("trgLang", "target-language"):
                unnamed[owner.start] = owner
        for _, group in groupby(fillings, lambda filling: filling.segment.start):
            of_unit = list(group)
            offers = [MatchOffer(x.near, _segment_id(x.segment.layout)) for x in of_unit if x.near]
            yield from offering(self.file.text, of_unit[0].segment.layout.unit, offers)
        language = self.wanted.languages[1]
        for owner in unnamed.values():
            if owner.tag == "xliff":
                yield self._with_attributes(owner, {"trgLang": language or "und"})
            elif language:
                yield self._with_attributes(owner, {"target-language": language})

    def _filled(self, holder: Node, fillings: list[Filling]) -> Iterator[Edit]:
        text = self.file.text
        worst = max(fillings, key=lambda filling: filling.review)
        holder_marks, target_marks = _marks(holder, worst.review, _qualifier(worst))
        if worst.near and holder.tag == "segment":
            holder_marks["id"] = _segment_id(worst.segment.layout)
        if holder_marks:
            yield self._with_attributes(holder, holder_marks)
        content = self._content(holder, fillings)
        before = _child(holder, "seg-source") or _child(holder, "source")
        assert before is not None
        namespace = xml.written_name(text, before).removesuffix(before.tag)
        name = f"{namespace}target"
        if target := _child(holder, "target"):
            tag = xml.with_attributes(xml.opening_tag(text, target), target_marks)
            yield Edit(target.start, xml.end_of(text, target), f"{tag}{content}</{name}>")
            return
        if before.attributes.get("space") == "preserve":
            target_marks |= {"xml:space": "preserve"}
        tag = xml.with_attributes(f"<{name}>", target_marks)
        end = xml.end_of(text, before)
        yield Edit(end, end, f"{space_before(text, before.start)}{tag}{content}</{name}>")

    def _content(self, holder: Node, fillings: list[Filling]) -> str:
        text = self.file.text
        slots: list[_Slot] = [filling.segment.layout for filling in fillings]
        contents = [
            Codes(slot.source).as_xml(filling.texts[0], text)
            for slot, filling in zip(slots, fillings, strict=True)
        ]
        if slots[0].source.tag == "source":
            return contents[0]
        # Marked segments go where the target has them, or else where the source does.
        has_marks = slots[0].target is not None
        model = _child(holder, "target" if has_marks else "seg-source")
        assert model is not None
        filled = {
            slot.source.attributes.get("mid", ""): content
            for slot, content in zip(slots, contents, strict=True)
        }
        edits = []
        start = xml.inside(text, model)
        for mid, mark in _marked(model).items():
            if mid in filled or not has_marks:
                tag = xml.opening_tag(text, mark)
                whole = f"{tag}{filled.get(mid, '')}</{xml.written_name(text, mark)}>"
                edits.append(Edit(mark.start - start, xml.end_of(text, mark) - start, whole))
        return edited(text[start : model.closing], edits)

    def _with_attributes(self, node: Node, values: dict[str, str]) -> Edit:
        end = xml.inside(self.file.text, node)
        return Edit(node.start, end, xml.with_attributes(self.file.text[node.start : end], values))

    def merged(self, segments: list[Segment], existing: Self, theirs: list[Segment]) -> str:
        """Units that the existing file lacks are added. A translation of a source that has since
        changed stays, and is marked for review."""
        text = existing.file.text
        known = _by_unit(theirs)
        last_of_file = {_file_key(old[0].layout.unit): old[-1] for old in known.values()}
        new_files: dict[str, Node] = {}
        edits: list[Edit] = []
        for key, new in _by_unit(segments).items():
            unit = new[0].layout.unit
            if old := known.get(key):
                edits += self._updated(new, existing, old)
            elif last := last_of_file.get(_file_key(unit)):
                end = _outermost_end(text, last.layout.unit)
                added = space_before(text, last.start) + self.file.text[unit.start : unit.end]
                edits.append(Edit(end, end, added))
            elif file := unit.ancestor("file"):
                new_files[_file_key(unit)] = file
        end = text.rindex("</")
        for file in new_files.values():
            edits.append(Edit(end, end, xml.whole(self.file.text, file) + "\n"))
        return edited(text, edits)

    def _updated(self, new: list[Segment], existing: Self, old: list[Segment]) -> Iterable[Edit]:
        if [segment.text for segment in new] == [segment.text for segment in old]:
            return []
        if not any(segment.translation for segment in old):
            return [Edit(old[0].start, old[0].end, self.file.text[new[0].start : new[0].end])]
        slot: _Slot = old[0].layout
        source: Node = new[0].layout.source
        has_codes = not (source.is_plain and slot.target and slot.target.is_plain)
        is_segmented = len(new) > 1 or len(old) > 1 or slot.source.tag != "source"
        if is_segmented or has_codes or not slot.target:
            raise SmtError(
                f"{existing.faults.name}, line {old[0].line} translates a source that has changed "
                f"in {self.faults.name}, and its tags or segments may no longer fit.\nNothing was "
                "written. Update or remove that unit, or write to another name."
            )
        holder_marks, target_marks = _marks(slot.holder, review=True, qualifier="fuzzy-match")
        whole = xml.whole(self.file.text, source)
        return [
            existing._with_attributes(slot.holder, holder_marks),
            Edit(slot.source.start, xml.end_of(existing.file.text, slot.source), whole),
            existing._with_attributes(slot.target, target_marks),
        ]


def _child(node: Node, tag: str) -> Node | None:
    return next(iter(node.children(tag)), None)


def _segment_id(slot: _Slot) -> str:
    """What a near match refers to. A segment of XLIFF 2 that has no id is given this one."""
    if slot.holder is slot.unit:
        return slot.source.attributes.get("mid", "")
    place = [holder.start for holder in slot.unit.children("segment")].index(slot.holder.start)
    return slot.holder.attributes.get("id", f"segment-{place + 1}")


def _qualifier(filling: Filling) -> str:
    if filling.near and filling.near.target in filling.texts:
        return "fuzzy-match"
    return "exact-match" if filling.match == "exact" else "mt-suggestion"


def _marked(node: Node | None) -> dict[str, Node]:
    """The segments that XLIFF 1.2 marks inside an element, by their ids."""
    marks = node.descendants("mrk") if node else ()
    segments = (mark for mark in marks if mark.attributes.get("mtype") == "seg")
    return {mark.attributes.get("mid", ""): mark for mark in segments}


def _languages(source: Node, target: Node | None) -> Pair:
    first = source.inherited("source-language", "srcLang") or source.inherited("lang")
    second = source.inherited("target-language", "trgLang") or (target and target.inherited("lang"))
    return languages.declared(first), languages.declared(second or "")


def _state(slot: _Slot, stage: str, has_text: bool) -> State:
    is_header = slot.unit.attributes.get("restype") == "x-gettext-domain-header"
    if slot.unit.inherited("translate") == "no" or is_header or (stage in _DONE and not has_text):
        return State.LOCKED
    is_rejected = slot.target and slot.target.inherited("state-qualifier").startswith("rejected")
    is_unfinished = stage in _NEW or stage.startswith("needs-") or is_rejected
    return State.DRAFT if is_unfinished else State.FINAL


def _longest(unit: Node) -> int | None:
    """A width in pixels cannot be checked, so no translation is known to fit it."""
    width = unit.inherited("maxwidth", "maxbytes", "sizeRestriction").rpartition(",")[2]
    if width in ("", "*"):
        return None
    is_in_characters = unit.inherited("size-unit") == "char" or unit.inherited("sizeRestriction")
    return int(width[:9]) if is_in_characters and width.isdecimal() else 0


def _marks(holder: Node, review: bool, qualifier: str) -> _Marks:
    if holder.tag == "segment":  # XLIFF 2.
        state = "initial" if review else "translated"
        how = "smtdb:needs-review" if review else "smtdb:exact-match"
        return _Marks(of_holder={"state": state, "subState": how}, of_target={})
    state = "needs-review-translation" if review else "translated"
    loses_approval = review and holder.attributes.get("approved") == "yes"
    return _Marks(
        of_holder={"approved": "no"} if loses_approval else {},
        of_target={"state": state, "state-qualifier": qualifier},
    )


def _file_key(unit: Node) -> str:
    file = unit.ancestor("file")
    return file.attributes.get("id") or file.attributes.get("original", "") if file else ""


def _key(unit: Node) -> str:
    return f"{_file_key(unit)} {unit.attributes.get('id', '')}"


def _by_unit(segments: list[Segment]) -> dict[str, list[Segment]]:
    with_text = (segment for segment in segments if segment.layout)
    units = (list(group) for _, group in groupby(with_text, lambda segment: segment.start))
    return {unit[0].key: unit for unit in units}


def _outermost_end(text: str, unit: Node) -> int:
    """Where the unit ends, or the outermost group that it is in."""
    while unit.parent and unit.parent.tag == "group":
        unit = unit.parent
    return xml.end_of(text, unit)
