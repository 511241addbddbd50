"""JSON Lines of a text and its spans, as Prodigy, doccano and spaCy's users write them."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from smtdb._formats.base import Labels, Target
from smtdb._formats.segment import Label, Placement, Segment

_TEXTS = ("text", "sentence", "content", "data")
_ENDS = (
    ("start", "end"),
    ("start_offset", "end_offset"),
    ("start_char", "end_char"),
    ("begin", "end"),
)
_LABELS = ("label", "type", "tag", "entity", "entity_group", "labels")
_OF_THE_SOURCE = ("tokens", "token_start", "token_end")
_EXAMPLE = 'Write it like {"text": "To Oslo", "spans": [{"start": 3, "end": 7, "label": "LOC"}]}.'


def _ends(item: Any) -> tuple[Any, Any] | None:
    """The keys or the indices of a span's offsets."""
    if isinstance(item, list):
        return (0, 1) if len(item) > 1 and all(type(x) is int for x in item[:2]) else None
    return next((own for own in _ENDS if isinstance(item, dict) and {*own} <= item.keys()), None)


def _number(text: str) -> float:
    """Data frames write offsets as 3.0."""
    return int(text[:-2]) if text.endswith(".0") else float(text)


class Spans(Labels):
    """Each list of spans is a layer; so is a span that crosses another."""

    def segments(self) -> Iterator[Segment]:
        for number, line in enumerate(self.file.lines(), 1):
            yield self._sentence(number, line) if line.strip() else Segment(number, "")

    def _sentence(self, number: int, line: str) -> Segment:
        try:
            record = json.loads(line, parse_float=_number)
            key = next(key for key in _TEXTS if isinstance(record.get(key), str))
            record[key].encode()
        except (ValueError, RecursionError, AttributeError, StopIteration):
            raise self.faults.fatal(number, "not a JSON object with a text", _EXAMPLE) from None
        text, found = record[key], []
        for layer, (name, items) in enumerate(record.items()):
            if name not in _OF_THE_SOURCE and isinstance(items, list) and any(map(_ends, items)):
                for k, item in enumerate(items):
                    start, end = (
                        (item[own] for own in _ends(item) or ()) if _ends(item) else (None, None)
                    )
                    if not (type(start) is type(end) is int and 0 <= start <= end <= len(text)):
                        problem = f"item {k + 1} of {name!r} is not a span of the text"
                        raise self.faults.fatal(number, problem, _EXAMPLE)
                    found.append((layer, start, -end, name, k))
        spans, opened = list[Label](), list[int]()
        for layer, start, end, name, k in (found := sorted(found)):
            while opened and (spans[opened[-1]].end <= start or spans[opened[-1]].layer != layer):
                opened.pop()
            item = record[name][k]
            labels = item[2:] if isinstance(item, list) else [item[x] for x in _LABELS if x in item]
            span = Label(
                start,
                -end,
                str(labels[0]) if labels else "",
                opened[-1] if opened else -1,
                layer,
            )
            if opened and spans[opened[-1]].end < -end:
                span = span._replace(parent=-1, layer=-1 - len(spans))
            else:
                opened.append(len(spans))
            spans.append(span)
        layout = record, key, [own[3:] for own in found]
        return Segment(number, text.replace("\n", " "), labels=tuple(spans), layout=layout)

    def labelled(self, segment: Segment, translation: Target, places: Sequence[Placement]) -> str:
        target = translation.text
        if segment.layout is None:
            return json.dumps({"text": target}, ensure_ascii=False) if target else ""
        record, key, items = segment.layout
        new: dict[str, Any] = {k: v for k, v in record.items() if k not in _OF_THE_SOURCE} | {
            key: target
        }
        new |= {name: [] for name, _ in items}
        for (start, end, confidence), (name, k) in sorted(
            zip(places, items, strict=True), key=lambda x: (x[0][0], -x[0][1])
        ):
            item = record[name][k]
            if not confidence:
                new.setdefault("unplaced", []).append(item)
            elif isinstance(item, list):
                new[name].append([start, end, *item[2:]])
            else:
                own = {k: v for k, v in item.items() if k not in _OF_THE_SOURCE}
                own |= {k: target[start:end] for k in ("text", "word") if k in own}
                own |= dict(zip(_ends(item) or (), (start, end), strict=True))
                new[name].append(own | {"confidence": confidence})
        return json.dumps(new, ensure_ascii=False).encode(errors="backslashreplace").decode()
