"""The spans in a JSON record, at any depth, and the same record with them moved."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from smtdb._formats.lines import DEEPEST
from smtdb._formats.segment import Label, Placement

_OFFSET_KEYS = (
    ("start", "end"),
    ("start_offset", "end_offset"),
    ("start_char", "end_char"),
    ("begin", "end"),
)
_ANSWER_START = "answer_start"  # An answer ends where its text does.
_LABEL_KEYS = ("label", "type", "tag", "entity", "entity_group", "labels")
# These count the source's tokens, and would be wrong in a translation.
_OF_THE_SOURCE = ("tokens", "token_start", "token_end")
_OF_A_RELATION = ("head", "child")

Route = tuple[str | int, ...]  # From a record to a value in it.


class NoSpanError(ValueError):
    """Something that has offsets is not a span of the text."""


class WrittenSpan(NamedTuple):
    route: Route
    start: int
    end: int
    name: str


def _offset_keys(item: Any) -> tuple[Any, ...]:
    """The keys or the indices of a span's offsets. Anything but a span has none."""
    if isinstance(item, list) and [type(value) for value in item[:2]] == [int, int]:
        return 0, 1
    if not isinstance(item, dict):
        return ()
    if _ANSWER_START in item and not isinstance(item[_ANSWER_START], list):
        return (_ANSWER_START,)
    return next((keys for keys in _OFFSET_KEYS if all(key in item for key in keys)), ())


def _is_in_columns(value: Any) -> bool:
    """Hugging Face has a list of the answers' texts, and one of their starts."""
    return isinstance(value, dict) and isinstance(value.get(_ANSWER_START), list)


def _as_rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    size = len(columns[_ANSWER_START])
    if any(not isinstance(column, list) or len(column) != size for column in columns.values()):
        raise NoSpanError("the answers' lists differ in length")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def spans_in(value: Any, text: str, route: Route = ()) -> Iterator[WrittenSpan]:
    """A list of numbers is a span only within a list. May raise NoSpanError."""
    if len(route) > DEEPEST:
        raise NoSpanError(f"it is nested more than {DEEPEST} deep")
    is_item = bool(route) and isinstance(route[-1], int)
    if route and _offset_keys(value) and (is_item or isinstance(value, dict)):
        yield _span(value, text, route)
    elif isinstance(value, list) or _is_in_columns(value):
        items = value if isinstance(value, list) else _as_rows(value)
        has_spans = any(map(_offset_keys, items))
        for place, item in enumerate(items):
            if has_spans and not _offset_keys(item):
                raise NoSpanError(f"{_described((*route, place))} is not a span of the text")
            yield from spans_in(item, text, (*route, place))
    elif isinstance(value, dict):
        for key, inner in value.items():
            if key not in _OF_THE_SOURCE:
                yield from spans_in(inner, text, (*route, key))


def _described(route: Route) -> str:
    name = next(key for key in reversed(route) if isinstance(key, str))
    return f"item {route[-1] + 1} of {name!r}" if isinstance(route[-1], int) else repr(name)


def _span(item: Any, text: str, route: Route) -> WrittenSpan:
    offsets = [item[key] for key in _offset_keys(item)]
    quoted = item.get("text") if isinstance(item, dict) else None
    if len(offsets) == 1 and type(offsets[0]) is int and isinstance(quoted, str):
        offsets.append(offsets[0] + len(quoted))
    if list(map(type, offsets)) != [int, int] or not 0 <= offsets[0] <= offsets[1] <= len(text):
        raise NoSpanError(f"{_described(route)} is not a span of the text")
    start, end = offsets
    if isinstance(quoted, str) and quoted.split() != text[start:end].split():
        raise NoSpanError(
            f"{_described(route)} says {quoted[:40]!r}, but its offsets have "
            f"{text[start:end][:40]!r}. They must count characters, not bytes or UTF-16's units"
        )
    names = item[2:] if isinstance(item, list) else [item[k] for k in _LABEL_KEYS if k in item]
    return WrittenSpan(route, start, end, str(names[0]) if names else "")


def _list_of(span: WrittenSpan) -> Route:
    """The route of the innermost list that it is in."""
    places = [depth for depth, key in enumerate(span.route) if isinstance(key, int)]
    return span.route[: places[-1]] if places else span.route


class RecordSpans:
    """Each list of spans is a layer, and so is a span that crosses another.

    A span that is a field of some object, as a relation's head is, goes where its twin does.
    """

    def __init__(self, spans: list[WrittenSpan]) -> None:
        listed = {(x.start, x.end): x for x in spans if isinstance(x.route[-1], int)}
        self._twins = {
            span.route: listed[span.start, span.end].route
            for span in spans
            if isinstance(span.route[-1], str) and (span.start, span.end) in listed
        }
        lists = dict.fromkeys(map(_list_of, spans))
        self._layers = {route: layer for layer, route in enumerate(lists)}
        self._spans = [span for span in spans if span.route not in self._twins]
        self._spans.sort(key=lambda x: (self._layers[_list_of(x)], x.start, -x.end))

    def labels(self) -> list[Label]:
        """A label for each span, which knows the span that encloses it."""
        labels: list[Label] = []
        enclosing: list[int] = []
        for span in self._spans:
            layer = self._layers[_list_of(span)]
            while enclosing:
                innermost = labels[enclosing[-1]]
                if innermost.layer == layer and innermost.end > span.start:
                    break
                enclosing.pop()
            parent = enclosing[-1] if enclosing else -1
            crosses_parent = enclosing and labels[parent].end < span.end
            if crosses_parent:
                unused_layer = -1 - len(labels)
                labels.append(Label(span.start, span.end, span.name, -1, unused_layer))
            else:
                enclosing.append(len(labels))
                labels.append(Label(span.start, span.end, span.name, parent, layer))
        return labels

    def moved(self, record: dict[str, Any], places: Sequence[Placement], text: str) -> Any:
        """The record with each span at its place in this text. What has none is in `unplaced`."""
        by_route = {span.route: place for span, place in zip(self._spans, places, strict=False)}
        by_route |= {route: by_route[twin] for route, twin in self._twins.items()}
        mover = _Mover(by_route, text)
        moved = mover.fields(record, (), is_item=False)
        return moved | {"unplaced": mover.unplaced} if mover.unplaced else moved


class _Mover:
    def __init__(self, places: dict[Route, Placement], text: str) -> None:
        self._places = places
        self._text = text
        self._with_spans = {route[:depth] for route in places for depth in range(len(route))}
        self.unplaced: list[Any] = []

    def _value(self, value: Any, route: Route, is_item: bool) -> Any:
        """None if a span in it has no place. Then the list's item that it is in goes."""
        if place := self._places.get(route):
            return _at(value, place, self._text) if place.confidence else None
        if route not in self._with_spans:
            return value
        if _is_in_columns(value):
            rows = self._items(_as_rows(value), route)
            return {key: [row[key] for row in rows] for key in value}
        if isinstance(value, list):
            return self._items(value, route)
        return self.fields(value, route, is_item)

    def _items(self, items: list[Any], route: Route) -> list[Any]:
        moved = []
        for number, item in enumerate(items):
            inner = (*route, number)
            new = self._value(item, inner, is_item=True)
            if new is None and item is not None:
                self.unplaced.append(item)
            else:
                is_sorted = inner in self._places and _ANSWER_START not in _offset_keys(item)
                place = self._places[inner] if is_sorted else Placement(0, 0, 0)
                moved.append((place.start, -place.end, number, new))
        return [new for *_, new in sorted(moved)]

    def fields(self, fields: dict[str, Any], route: Route, is_item: bool) -> Any:
        moved = {}
        for key, value in fields.items():
            if key in _OF_THE_SOURCE or (key in _OF_A_RELATION and f"{key}_span" in fields):
                continue
            new = self._value(value, (*route, key), is_item)
            if new is not None or value is None:
                moved[key] = new
            elif is_item:
                return None
            else:
                self.unplaced.append(value)
        return moved


def _at(item: Any, place: Placement, text: str) -> Any:
    """The span as the file would write it, at its place in the translation."""
    if isinstance(item, list):
        return [place.start, place.end, *item[2:]]
    moved = {key: value for key, value in item.items() if key not in _OF_THE_SOURCE}
    for key in ("text", "word"):
        if key in moved:
            moved[key] = text[place.start : place.end]
    keys = _offset_keys(item)
    moved |= dict(zip(keys, place, strict=False))
    # Readers of SQuAD's files take no other field.
    return moved if _ANSWER_START in keys else moved | {"confidence": place.confidence}
