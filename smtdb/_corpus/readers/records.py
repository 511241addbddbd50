"""Pairs as named fields: JSON Lines, JSON arrays and Parquet."""

import glob
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from smtdb._corpus import languages
from smtdb._corpus.lines import BLANKED, LONGEST_LINE, Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns
from smtdb._corpus.readers.columns import Heading
from smtdb._corpus.readers.markup import DEEPEST
from smtdb._corpus.wanted import Wanted
from smtdb._errors import SmtError
from smtdb._store import folders
from smtdb._store.budget import Budget
from smtdb._store.engine import FileError, Store

_SAMPLE, _MOST_EMPTY = 50, 50_000
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?', re.DOTALL)
_STRUCTURE = re.compile(rf"{_STRING.pattern}|[][{{}},]", re.DOTALL)


class _Record(NamedTuple):
    number: int
    fields: dict[str, Any] | None = None  # None for a bad or an empty line.
    languages: tuple[str, ...] = ()  # The keys that are known to be languages.
    may_lack: bool = False  # Each record lists the languages that it has.


def read_lines(lines: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    def records() -> Iterator[_Record]:
        done = 0
        for number, line in enumerate(lines, 1):
            if line.strip():  # Empty lines at the end are no pairs.
                yield from map(_Record, range(done + 1, number))
                yield _record(done := number, line, faults)

    return _rows(records(), faults, wanted)


def read_array(chunks: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    items = (
        _record(number, text if faults.is_sound(number, text) else BLANKED, faults)
        for number, text in _items(chunks, faults)
    )
    return _rows(items, faults, wanted)


def _items(chunks: Iterator[str], faults: Faults) -> Iterator[tuple[int, str]]:
    """The text of each item of the outermost array, and the line on which it starts."""
    text, line, depth, start, seen = "", 1, 0, 0, 0
    for chunk in chunks:
        text, seen, start = text[start:] + chunk, seen - start, 0
        for token in _STRUCTURE.finditer(text, seen):
            sign = token[0][0]
            if sign == '"' and token.end() >= len(text) - 1:
                break  # It may go on in the next chunk.
            seen, depth = token.end(), depth + (sign in "[{") - (sign in "]}")
            before = text[start : token.start()] if depth < 2 else ""
            if (sign, depth) == ("[", 1) and not before.strip():
                line, start = line + before.count("\n"), seen
            elif (sign, depth) in ((",", 1), ("]", 0)):
                if item := before.strip():
                    yield line + before.count("\n", 0, before.index(item[0])), item
                line, start = line + before.count("\n"), seen
            elif depth < 1 or sign == "[" and depth == 1:
                raise faults.fatal(line, "not a JSON array", "Mend it, or give --format.")
        if len(text) - start > 5 * LONGEST_LINE:
            problem = f"an item longer than {LONGEST_LINE:,} characters"
            raise faults.fatal(line, problem, "Give each sentence an item of its own.")
    if depth or text[start:].strip().strip("\x1a"):
        raise faults.fatal(line, "the JSON array does not end properly", "Fetch the file again.")


def _rows(records: Iterator[_Record], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    head, sample = list[_Record](), list[dict[str, Any]]()
    for record in records:
        head.append(record)
        sample += [record.fields] if record.fields else []
        if len(sample) >= _SAMPLE or len(head) >= _MOST_EMPTY:
            break
    if not sample and len(head) < _MOST_EMPTY:
        return
    with_text = {key for fields in sample for key in fields if _text(fields[key]) is not None}
    keys = [key for key in dict.fromkeys(chain(*sample)) if key in with_text][:1000]
    rows = [[_text(fields.get(key)) or "" for key in keys] for fields in sample]
    given = {k: Heading(None, languages.declared(k)) for r in head for k in r.languages}
    chosen = columns.choose(faults.name, keys, rows, wanted, given)
    source, target, id = (None if k is None else keys[k] for k in chosen)
    for number, fields, _, may_lack in chain(head, records):
        if fields is None:
            yield Row(number)
            continue
        texts = [_text(fields.get(key)) if key is not None else "" for key in (source, target, id)]
        for key, text in zip((source, target), texts, strict=False):
            if text is None and fields.get(key or "", None if may_lack else False) is not None:
                remedy = "Add it, choose with --source and --target, or give --on-error blank."
                faults.report(number, f"no text in the field {key!r}", remedy)
                texts = []
                break
        filled = [text or "" for text in texts]
        is_sound = faults.is_sound(number, "".join(filled))
        yield Row(number, *filled * is_sound)  # type: ignore[arg-type]


def _text(value: object) -> str | None:
    """Numbers are read as text. In a list of tokens, no token may become two words or none."""
    if isinstance(value, list) and all(isinstance(token, str) for token in value):
        return " ".join("\u00a0".join(token.split()) or "_" for token in value)
    return value if isinstance(value, str) else None


def _record(number: int, text: str, faults: Faults) -> _Record:
    remedy = "Put one whole JSON object on each line (jq -c does), or give --on-error blank."
    if text == BLANKED:
        return _Record(number)
    if text.count("{") + text.count("[") > DEEPEST and _depth(text) > DEEPEST:
        faults.report(number, f"nested more than {DEEPEST} deep", remedy)
        return _Record(number)
    try:
        value = json.loads(text, strict=False, parse_int=str, parse_float=str)
    except ValueError as error:
        faults.report(number, f"not valid JSON ({getattr(error, 'msg', error)})", remedy)
        return _Record(number)
    if isinstance(value, list) and None not in map(_text, value):
        return _Record(number, {str(k): item for k, item in enumerate(value, 1)})
    if not isinstance(value, dict):
        faults.report(number, "not a JSON object", remedy)
        return _Record(number)
    if not isinstance(inner := value.get("translation"), dict):
        return _Record(number, value)
    tags, texts = inner.get("language"), inner.get("translation")
    if may_lack := isinstance(tags, list) and isinstance(texts, list):
        pairs, inner = zip(inner["language"], inner["translation"], strict=False), {}
        for tag, own in pairs:
            inner.setdefault(str(tag), own)
    codes = tuple(
        k
        for k in inner
        if re.fullmatch(r"[a-z]{2,3}([-_]\w+)*", k) and not Heading.of(k).role or k == "id"
    )
    return _Record(
        number, inner | {k: v for k, v in value.items() if k not in inner}, codes, may_lack
    )


def _depth(line: str) -> int:
    depth = deepest = 0
    for bracket in re.findall(r"[][{}]", _STRING.sub("", line)):
        depth += 1 if bracket in "[{" else -1
        deepest = max(deepest, depth)
    return deepest


def read_parquet(file: Path, faults: Faults, wanted: Wanted) -> Iterator[Row]:
    """A row counts as a line."""
    budget = replace(wanted.budget or Budget.parse("512MB", 1, None), threads=1)
    with folders.temporary(budget.temp_dir) as folder:
        store = Store.start(budget, folder, kernels=True)
        try:
            result = store.run("corpus/parquet", file=glob.escape(str(file.resolve())))
            lines = (line for some in iter(lambda: result.fetchmany(256), []) for (line,) in some)
            checked = (x if faults.is_sound(k, x) else BLANKED for k, x in enumerate(lines, 1))
            yield from read_lines(wanted.copied(checked, "\n"), faults, wanted)
        except (duckdb.Error, FileError) as error:
            reason = getattr(error, "reason", str(error).partition("\n")[0])
            raise SmtError(
                f"{faults.name} cannot be read as Parquet ({reason}). Fetch it again."
            ) from None
        finally:
            store.close()
