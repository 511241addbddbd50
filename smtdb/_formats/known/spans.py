"""JSON records of a text and its spans: Prodigy's, doccano's, Hugging Face's and their like."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from smtdb._formats import documents, tagged_tokens
from smtdb._formats.base import File, Labels, Target
from smtdb._formats.json_spans import NoSpanError, RecordSpans, spans_in
from smtdb._formats.lines import is_encodable
from smtdb._formats.segment import Placement, Segment
from smtdb._formats.tagged_tokens import TaggedTokens
from smtdb._formats.wanted import Wanted

_TEXT_KEYS = ("text", "context", "sentence", "content", "data")
_EXAMPLE = 'Write it like {"text": "To Oslo", "spans": [{"start": 3, "end": 7, "label": "LOC"}]}.'
_PLACE = "\0paragraph"  # Stands for one, in the rest of SQuAD's file.


class _SpansLayout(NamedTuple):
    record: dict[str, Any]
    spans: RecordSpans | None  # None if it has tokens and their tags instead.
    before: str = ""  # What the file has around it.
    after: str = ""


class Spans(Labels):
    def __init__(self, file: File, wanted: Wanted) -> None:
        super().__init__(file, wanted)
        self._tokens = TaggedTokens()

    def segments(self) -> Iterator[Segment]:
        for number, line in enumerate(self.file.lines(), 1):
            if not line.strip():
                yield Segment(number, "")
                continue
            try:
                record = json.loads(line, parse_float=_number)
            except (ValueError, RecursionError):
                record = None
            yield self.sentence(number, record)

    def sentence(self, number: int, record: Any) -> Segment:
        has_tags = isinstance(record, dict) and tagged_tokens.lists_beside_tokens(record)
        text = _text_of(record)
        if not (has_tags or text is not None) or not is_encodable(text or ""):
            raise self.faults.fatal(number, "not a JSON object with a text", _EXAMPLE)
        try:
            spans = list(spans_in(record, text or ""))
            if has_tags and spans:
                raise NoSpanError("it has both offsets and tags for its tokens. Keep one of them")
            if has_tags:
                return self._of_tokens(number, record)
        except NoSpanError as error:
            raise self.faults.fatal(number, str(error), _EXAMPLE) from None
        found = RecordSpans(spans)
        text = (text or "").replace("\n", " ")
        return Segment(
            number, text, labels=tuple(found.labels()), layout=_SpansLayout(record, found)
        )

    def _of_tokens(self, number: int, record: dict[str, Any]) -> Segment:
        labels = self._tokens.labels(record)
        self.whole_words = True
        self.labels_words = self._tokens.labels_words
        text = " ".join(tagged_tokens.words_of(record)).encode(errors="replace").decode()
        return Segment(number, text, labels=tuple(labels), layout=_SpansLayout(record, None))

    def labelled(self, segment: Segment, translation: Target, places: Sequence[Placement]) -> str:
        text = translation.text
        layout: _SpansLayout | None = segment.layout
        if layout is None:
            return json.dumps({"text": text}, ensure_ascii=False) if text else ""
        record = layout.record
        if layout.spans is None:
            record = record | self._tokens.moved(record, segment.labels, places, translation)
        else:
            record = self.finished(layout.spans.moved(record, places, text), record)
        return layout.before + _dumped(_with_text(record, text)) + layout.after

    def finished(self, moved: dict[str, Any], original: dict[str, Any]) -> dict[str, Any]:
        return moved


class Squad(Spans):
    """A segment is a paragraph, and its number stands for its line."""

    unit = "paragraph"
    costs = {}

    def segments(self) -> Iterator[Segment]:
        paragraphs = []
        try:
            whole = json.loads(documents.whole_text(self))
            for article in whole["data"]:
                paragraphs += article["paragraphs"]
                article["paragraphs"] = [_PLACE] * len(article["paragraphs"])
        except (ValueError, RecursionError, LookupError, TypeError) as error:
            line = getattr(error, "lineno", 1)
            remedy = 'Write it like {"data": [{"paragraphs": [{"context": "", "qas": []}]}]}.'
            raise self.faults.fatal(line, "not SQuAD's JSON", remedy) from None
        *befores, last = _dumped(whole).split(_dumped(_PLACE))
        for number, (paragraph, before) in enumerate(zip(paragraphs, befores, strict=False), 1):
            segment = self.sentence(number, paragraph)
            after = last if number == len(paragraphs) else ""
            yield segment._replace(layout=segment.layout._replace(before=before, after=after))

    def finished(self, moved: dict[str, Any], original: dict[str, Any]) -> dict[str, Any]:
        """A question that has lost its answers would pass for one that has none."""
        if "unplaced" not in moved:
            return moved
        both = zip(moved.get("qas", ()), original.get("qas", ()), strict=False)
        return moved | {
            "qas": [new for new, old in both if new.get("answers") or not old.get("answers")]
        }


def _number(text: str) -> float:
    """Data frames write offsets as 3.0."""
    return int(text.removesuffix(".0")) if text.endswith(".0") else float(text)


def _dumped(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()


def _text_key(record: dict[str, Any]) -> str | None:
    return next((key for key in _TEXT_KEYS if isinstance(record.get(key), str)), None)


def _text_of(record: Any) -> str | None:
    """Label Studio has it within `data`."""
    if not isinstance(record, dict):
        return None
    key = _text_key(record)
    return record[key] if key else _text_of(record.get("data"))


def _with_text(record: dict[str, Any], text: str) -> dict[str, Any]:
    if key := _text_key(record):
        return record | {key: text}
    has_data = isinstance(record.get("data"), dict)
    return record | {"data": _with_text(record["data"], text)} if has_data else record
