"""JSON Lines of a text and its spans, as Prodigy, doccano and spaCy's users write them."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from smtdb._formats.base import Labels, Target
from smtdb._formats.segment import Label, Placement, Segment

_TEXT_KEYS = ("text", "sentence", "content", "data")
_OFFSET_KEYS = (
    ("start", "end"),
    ("start_offset", "end_offset"),
    ("start_char", "end_char"),
    ("begin", "end"),
)
_LABEL_KEYS = ("label", "type", "tag", "entity", "entity_group", "labels")
_OF_THE_SOURCE = ("tokens", "token_start", "token_end")  # They would be wrong in a translation.
_EXAMPLE = 'Write it like {"text": "To Oslo", "spans": [{"start": 3, "end": 7, "label": "LOC"}]}.'


class _WrittenSpan(NamedTuple):
    layer: int
    start: int
    end: int
    list_name: str
    item: Any  # As the file has it: an object, or an array such as [3, 7, "LOC"].

    @property
    def label(self) -> str:
        if isinstance(self.item, list):
            labels = self.item[2:]
        else:
            labels = [self.item[key] for key in _LABEL_KEYS if key in self.item]
        return str(labels[0]) if labels else ""


class _SpansLayout(NamedTuple):
    record: dict[str, Any]
    text_key: str
    spans: list[_WrittenSpan]  # One for each of the segment's labels.


class Spans(Labels):
    """Each list of spans is a layer, and so is a span that crosses another."""

    def segments(self) -> Iterator[Segment]:
        for number, line in enumerate(self.file.lines(), 1):
            yield self._sentence(number, line) if line.strip() else Segment(number, "")

    def _sentence(self, number: int, line: str) -> Segment:
        try:
            record = json.loads(line, parse_float=_number)
            text_key = next(key for key in _TEXT_KEYS if isinstance(record.get(key), str))
            record[text_key].encode()  # It fails on half of a surrogate pair.
        except (ValueError, RecursionError, AttributeError, StopIteration):
            raise self.faults.fatal(number, "not a JSON object with a text", _EXAMPLE) from None
        text = record[text_key]
        spans = list(self._spans_in(record, len(text), number))
        spans.sort(key=lambda span: (span.layer, span.start, -span.end))
        layout = _SpansLayout(record, text_key, spans)
        return Segment(number, text.replace("\n", " "), labels=_nested(spans), layout=layout)

    def _spans_in(self, record: dict[str, Any], size: int, number: int) -> Iterator[_WrittenSpan]:
        for layer, (name, items) in enumerate(record.items()):
            has_spans = isinstance(items, list) and any(map(_offset_keys, items))
            if name in _OF_THE_SOURCE or not has_spans:
                continue
            for place, item in enumerate(items, 1):
                offsets = [item[key] for key in _offset_keys(item)]
                if not _are_offsets(offsets) or not 0 <= offsets[0] <= offsets[1] <= size:
                    problem = f"item {place} of {name!r} is not a span of the text"
                    raise self.faults.fatal(number, problem, _EXAMPLE)
                start, end = offsets
                yield _WrittenSpan(layer, start, end, name, item)

    def labelled(self, segment: Segment, translation: Target, places: Sequence[Placement]) -> str:
        text = translation.text
        layout: _SpansLayout | None = segment.layout
        if layout is None:
            return json.dumps({"text": text}, ensure_ascii=False) if text else ""
        record = _without_tokens(layout.record)
        record[layout.text_key] = text
        for span in layout.spans:
            record[span.list_name] = []
        placed = list(zip(places, layout.spans, strict=True))
        placed.sort(key=lambda pair: (pair[0].start, -pair[0].end))
        for place, span in placed:
            if place.confidence:
                record[span.list_name].append(_moved(span.item, place, text))
            else:
                record.setdefault("unplaced", []).append(span.item)
        return json.dumps(record, ensure_ascii=False).encode(errors="backslashreplace").decode()


def _number(text: str) -> float:
    """Data frames write offsets as 3.0."""
    return int(text.removesuffix(".0")) if text.endswith(".0") else float(text)


def _are_offsets(values: list[Any]) -> bool:
    return len(values) == 2 and all(type(value) is int for value in values)


def _offset_keys(item: Any) -> tuple[Any, ...]:
    """The keys or the indices of a span's two offsets. Anything but a span has none."""
    if isinstance(item, list) and _are_offsets(item[:2]):
        return 0, 1
    if isinstance(item, dict):
        for start_key, end_key in _OFFSET_KEYS:
            if start_key in item and end_key in item:
                return start_key, end_key
    return ()


def _nested(spans: list[_WrittenSpan]) -> tuple[Label, ...]:
    """A label for each span, which knows the span that encloses it."""
    labels: list[Label] = []
    enclosing: list[int] = []
    for span in spans:
        while enclosing:
            innermost = labels[enclosing[-1]]
            if innermost.layer == span.layer and innermost.end > span.start:
                break
            enclosing.pop()
        parent = enclosing[-1] if enclosing else -1
        crosses_parent = enclosing and labels[parent].end < span.end
        if crosses_parent:
            unused_layer = -1 - len(labels)
            labels.append(Label(span.start, span.end, span.label, -1, unused_layer))
        else:
            enclosing.append(len(labels))
            labels.append(Label(span.start, span.end, span.label, parent, span.layer))
    return tuple(labels)


def _without_tokens(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if key not in _OF_THE_SOURCE}


def _moved(item: Any, place: Placement, text: str) -> Any:
    """The span as the file would write it, at its place in the translation."""
    if isinstance(item, list):
        return [place.start, place.end, *item[2:]]
    moved = _without_tokens(item)
    for key in ("text", "word"):
        if key in moved:
            moved[key] = text[place.start : place.end]
    start_key, end_key = _offset_keys(item)
    moved[start_key] = place.start
    moved[end_key] = place.end
    moved["confidence"] = place.confidence
    return moved
