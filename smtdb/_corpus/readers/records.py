"""Pairs as named fields: JSON Lines and Parquet."""

import glob
import io
import json
import re
import shutil
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import duckdb

from smtdb._corpus.lines import BLANKED, Faults
from smtdb._corpus.pairs import Row
from smtdb._corpus.readers import columns
from smtdb._corpus.readers.columns import Wanted
from smtdb._errors import SmtError
from smtdb._store import folders
from smtdb._store.budget import Budget
from smtdb._store.engine import FileError, Store

DEEPEST = 100
_SAMPLE = 50
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?')

Fields = dict[str, Any] | None


def read_json_lines(lines: Iterator[str], faults: Faults, wanted: Wanted) -> Iterator[Row]:
    records = _parsed(lines, faults)
    head = list(islice(records, _SAMPLE))
    while not any(fields for _, fields in head) and len(head) < 1000 * _SAMPLE:
        if not (more := list(islice(records, _SAMPLE))):
            return
        head += more
    sample = [fields for _, fields in head if fields]
    keys = [
        key for key in dict.fromkeys(chain(*sample)) if any(_is_scalar(f.get(key)) for f in sample)
    ]
    rows = [[_text(fields.get(key)) for key in keys] for fields in sample]
    source, target, id = (
        None if k is None else keys[k] for k in columns.choose(faults.name, keys, rows, wanted)
    )
    for number, fields in chain(head, records):
        lacking = [
            k
            for k in (source, target)
            if fields is not None
            and (k not in fields or fields[k] is not None and not _is_scalar(fields[k]))
        ]
        if lacking:
            remedy = (
                "Add it, choose other fields with --source and --target, or give --on-error blank."
            )
            faults.report(number, f"no text in the field {lacking[0]!r}", remedy)
        texts = (
            [_text(fields.get(key or "")) for key in (source, target, id)]
            if fields and not lacking
            else []
        )
        yield Row(number, *texts) if faults.is_sound(number, "".join(texts)) else Row(number)


def _is_scalar(value: object) -> bool:
    return isinstance(value, str | int | float) and not isinstance(value, bool)


def _text(value: object) -> str:
    return str(value) if _is_scalar(value) else ""


def _parsed(lines: Iterator[str], faults: Faults) -> Iterator[tuple[int, Fields]]:
    """Each line's fields; None for a bad or empty line. Empty lines at the end are no pairs."""
    done = 0
    for number, line in enumerate(lines, 1):
        if line.strip():
            yield from ((empty, None) for empty in range(done + 1, number))
            yield number, None if line == BLANKED else _fields(number, line, faults)
            done = number


def _fields(number: int, line: str, faults: Faults) -> Fields:
    remedy = "Put one whole JSON object on each line (jq -c does), or give --on-error blank."
    if line.count("{") + line.count("[") > DEEPEST and _depth(line) > DEEPEST:
        faults.report(number, f"nested more than {DEEPEST} deep", remedy)
        return None
    try:
        value = json.loads(line, strict=False, parse_int=str, parse_float=str)
    except ValueError as error:
        faults.report(number, f"not valid JSON ({getattr(error, 'msg', error)})", remedy)
        return None
    if isinstance(value, list) and all(map(_is_scalar, value)):
        return {str(k): item for k, item in enumerate(value, 1)}
    if not isinstance(value, dict):
        faults.report(number, "not a JSON object", remedy)
        return None
    if isinstance(inner := value.get("translation"), dict):
        return inner | {key: item for key, item in value.items() if key not in inner}
    return value


def _depth(line: str) -> int:
    depth = deepest = 0
    for bracket in re.findall(r"[][{}]", _STRING.sub("", line)):
        depth += 1 if bracket in "[{" else -1
        deepest = max(deepest, depth)
    return deepest


def read_parquet(stream: io.BufferedReader, faults: Faults, wanted: Wanted) -> Iterator[Row]:
    """A row counts as a line. Parquet is read from its end, so a pipe's content is saved first."""
    with folders.temporary(None) as folder:
        path = Path(str(stream.name)) if isinstance(stream, io.BufferedReader) else folder
        if not (path.is_file() and stream.seekable() and folders.is_nameable(path.resolve())):
            with (path := folder / "corpus").open("wb") as copy:
                shutil.copyfileobj(stream, copy)
        store = Store.start(Budget.parse("512MB", 1, None), folder, kernels=False)
        try:
            result = store.run("corpus/parquet", file=glob.escape(str(path.resolve())))
            lines = (line for some in iter(lambda: result.fetchmany(2048), []) for (line,) in some)
            yield from read_json_lines(lines, faults, wanted)
        except (duckdb.Error, FileError) as error:
            reason = getattr(error, "reason", str(error).partition("\n")[0])
            raise SmtError(
                f"{faults.name} cannot be read as Parquet ({reason}). Fetch it again."
            ) from None
        finally:
            store.close()
