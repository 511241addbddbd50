"""Pairs as named fields, as JSON Lines, JSON arrays and Parquet have them."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from smtdb._formats import columns
from smtdb._formats.base import Pairs
from smtdb._formats.headings import Heading
from smtdb._formats.lines import DEEPEST, Faults
from smtdb._formats.segment import Segment
from smtdb._text import languages
from smtdb._text.languages import Pair

DECODER = json.JSONDecoder(strict=False, parse_int=str, parse_float=str)
REMEDY = "Put one whole JSON object on each line (jq -c does), or give --on-error blank."
_SAMPLE = 50
_MOST_EMPTY = 50_000
_MOST_KEYS = 1000
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?', re.DOTALL)
_LANGUAGE_KEY = re.compile(r"[a-z]{2,3}([-_]\w+)*")


class PlacedRecord(NamedTuple):
    number: int
    start: int
    end: int
    fields: dict[str, Any] | None = None  # None for a bad or an empty line.
    languages: tuple[str, ...] = ()  # The keys that are known to be languages.
    may_lack: bool = False  # Each record lists the languages that it has.


def read(format: Pairs, records: Iterator[PlacedRecord]) -> Iterator[Segment]:
    faults = format.faults
    head: list[PlacedRecord] = []
    sample: list[dict[str, Any]] = []
    for record in records:
        head.append(record)
        sample += [record.fields] if record.fields else []
        if len(sample) >= _SAMPLE or len(head) >= _MOST_EMPTY:
            break
    if not sample and len(head) < _MOST_EMPTY:
        return
    with_text = {key for fields in sample for key in fields if _text(fields[key]) is not None}
    keys = [key for key in dict.fromkeys(chain(*sample)) if key in with_text][:_MOST_KEYS]
    rows = [[_text(fields.get(key)) or "" for key in keys] for fields in sample]
    given = {key: Heading(None, languages.declared(key)) for one in head for key in one.languages}
    chosen = columns.choose(faults.name, keys, rows, format.wanted, given)
    format.languages = chosen.languages
    format.is_turned = chosen.is_turned
    sides = keys[chosen.source], keys[chosen.target]
    id_key = None if chosen.id is None else keys[chosen.id]
    for record in chain(head, records):
        source, target, id = _texts(record, sides, id_key, faults)
        yield Segment(record.number, source, target, id, record.start, record.end)


def _texts(
    record: PlacedRecord, sides: tuple[str, str], id_key: str | None, faults: Faults
) -> list[str]:
    fields = record.fields
    if fields is None:
        return ["", "", ""]
    texts = []
    for key in sides:
        text = _text(fields.get(key))
        is_null = fields.get(key) is None and (key in fields or record.may_lack)
        if text is None and not is_null:
            remedy = "Add it, choose with --source and --target, or give --on-error blank."
            faults.report(record.number, f"no text in the field {key!r}", remedy)
            return ["", "", ""]
        texts.append(text or "")
    texts.append("" if id_key is None else _text(fields.get(id_key)) or "")
    return texts if faults.is_sound(record.number, "".join(texts)) else ["", "", ""]


def _text(value: object) -> str | None:
    """Numbers are read as text. In a list of tokens, no token may become two words or none."""
    if isinstance(value, list) and all(isinstance(token, str) for token in value):
        return " ".join("\u00a0".join(token.split()) or "_" for token in value)
    return value if isinstance(value, str) else None


def with_value(record: PlacedRecord, value: object, faults: Faults) -> PlacedRecord:
    if isinstance(value, list) and None not in map(_text, value):
        return record._replace(fields={str(k): item for k, item in enumerate(value, 1)})
    if not isinstance(value, dict):
        faults.report(record.number, "not a JSON object", REMEDY)
        return record
    inner = value.get("translation")
    if not isinstance(inner, dict):
        return PlacedRecord(record.number, record.start, record.end, value)
    tags = inner.get("language")
    texts = inner.get("translation")
    may_lack = False
    if isinstance(tags, list) and isinstance(texts, list):
        may_lack = True
        inner = {}
        for tag, text in zip(tags, texts, strict=False):
            inner.setdefault(str(tag), text)
    codes = tuple(key for key in inner if _is_language(key))
    fields = inner | {key: item for key, item in value.items() if key not in inner}
    return PlacedRecord(record.number, record.start, record.end, fields, codes, may_lack)


def _is_language(key: str) -> bool:
    return key == "id" or (bool(_LANGUAGE_KEY.fullmatch(key)) and not Heading.of(key).role)


def is_too_deep(text: str) -> bool:
    if text.count("{") + text.count("[") <= DEEPEST:
        return False
    depth = 0
    for bracket in re.findall(r"[][{}]", _STRING.sub("", text)):
        depth += 1 if bracket in "[{" else -1
        if depth > DEEPEST:
            return True
    return False


def as_json(segment: Segment, pair: Pair) -> str:
    source, target = pair if all(pair) and pair[0] != pair[1] else ("source", "target")
    fields = {source: segment.text, target: segment.translation}
    fields |= {"notes": segment.note} if segment.note else {}
    return json.dumps(fields, ensure_ascii=False)


def with_reasons(record: str, reasons: tuple[str, ...]) -> str:
    text = record.strip()
    listed = json.dumps(reasons)
    if len(text) > 2 and text[0] + text[-1] == "{}":
        changed = f'{text[:-1]}, "reasons": {listed}}}'
    elif len(text) > 2 and text[0] + text[-1] == "[]":
        changed = f"{text[:-1]}, {listed}]"
    else:
        changed = f'{{"text": {json.dumps(text)}, "reasons": {listed}}}'
    return changed + record[len(record.rstrip()) :]
