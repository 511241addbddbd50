"""Put a person's mended translations into a file, and leave the rest of it as it is.

A format that `translate` can fill writes them itself, with its own escapes. In a file of plain
pairs there are several ways to try. Either way, the file must read back with just those changes.
"""

import io
import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

from smtdb._errors import SmtError
from smtdb._formats import documents
from smtdb._formats.bilingual import source_of_form
from smtdb._formats.segment import Filling, Segment, edited
from smtdb._formats.wanted import Wanted
from smtdb._jobs.check.checker import written_texts
from smtdb._jobs.check.inputs import Inputs
from smtdb._report import silenced
from smtdb._store.engine import Store
from smtdb._text import languages


class _FilePair(NamedTuple):
    line: int
    source: str
    target: str


class _Mend(NamedTuple):
    pair: _FilePair
    new: str


def _in_csv(text: str) -> str:
    return f'"{_in_quotes(text)}"' if re.search('[,;"\n]', text) else text


def _in_quotes(text: str) -> str:
    return text.replace('"', '""')


def _in_json(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)[1:-1]


def _in_ascii_json(text: str) -> str:
    return json.dumps(text)[1:-1]


_SPELLINGS = (str, escape, _in_json, _in_ascii_json, _in_csv, _in_quotes)


def mend(store: Store, source: Path, target: Path | None, mends: Mapping[int, str]) -> None:
    """Change the file that has the translations. Pairs count from 0, as `check` gives them."""
    path = target or source
    before = _pairs_of(store, source, target)
    if not all(0 <= number < len(before) for number in mends):
        raise SmtError(f"{path.name} does not have those pairs. Open it again.")
    changes = [_Mend(before[number], new) for number, new in sorted(mends.items())]
    original = path.read_bytes()
    for attempt in _attempts(store, path, changes):
        path.write_bytes(attempt)
        with suppress(SmtError):
            if _is_as_wanted(before, _pairs_of(store, source, target), mends):
                return
    path.write_bytes(original)
    lines = ", ".join(str(change.pair.line) for change in changes)
    raise SmtError(
        f"{path.name} would not read back with those mends, so no file was made.\n"
        f"Check their codes and escapes, or make them in your editor, at line {lines}."
    )


def _pairs_of(store: Store, source: Path, target: Path | None) -> list[_FilePair]:
    pairs: list[_FilePair] = []
    with silenced():
        for batch in Inputs(store, source, source, target, {}).batches():
            pairs += map(_FilePair, batch.file_lines, *written_texts(batch))
    return pairs


def _is_as_wanted(
    before: list[_FilePair], after: list[_FilePair], mends: Mapping[int, str]
) -> bool:
    """Where a language has one plural form, a message's two pairs change together."""
    together = {(before[number].line, before[number].target, new) for number, new in mends.items()}
    if len(before) != len(after):
        return False
    for number, (old, new) in enumerate(zip(before, after, strict=True)):
        follows = number not in mends and (old.line, old.target, new.target) in together
        if new.source != old.source or not (follows or new.target == mends.get(number, old.target)):
            return False
    return True


def _attempts(store: Store, path: Path, mends: list[_Mend]) -> list[bytes]:
    with suppress(SmtError), silenced():
        if filled := _by_format(store, path, mends):
            return [filled]
    data = path.read_bytes()
    finders = (_first_beside_source, _first_on_line, _last_on_line)
    attempts = (_replaced(data, mends, spelt, find) for spelt in _SPELLINGS for find in finders)
    return list(dict.fromkeys(attempts))


def _by_format(store: Store, path: Path, mends: list[_Mend]) -> bytes | None:
    """None if the format has no keys, and so no place of its own for each translation."""
    known = languages.stored(store)
    wanted = Wanted(languages=known, budget=store.budget, fills=True, copy=path.with_name(".copy"))
    held = documents.held(documents.read(path, {}, wanted, documents.room_for(wanted)), wanted)
    if not held.format.has_keys:
        return None
    by_line: dict[int, list[_Mend]] = {}
    for one in mends:
        by_line.setdefault(one.pair.line, []).append(one)
    translated = {segment.key: segment for segment in held.translation(held.text).segments}
    fillings = []
    for segment in held.segments:
        now = translated.get(segment.key, segment)
        here = by_line.get(now.line, [])
        is_by_source = held.format.is_bilingual and len(now.translations) > 1
        new = tuple(_mended(now, form, here, is_by_source) for form in range(len(now.translations)))
        if new != now.translations:
            fillings.append(Filling(segment, new, review=False, match="exact"))
    file = io.BytesIO()
    held.write(edited(held.text, held.filled(fillings)), file)
    return file.getvalue()


def _mended(segment: Segment, form: int, mends: list[_Mend], is_by_source: bool) -> str:
    text = segment.translations[form]
    for pair, new in mends:
        if pair.target == text and (
            not is_by_source or pair.source == source_of_form(segment, form)
        ):
            return new
    return text


def _first_beside_source(data: bytes, old: bytes, source: bytes, line: range) -> int:
    """On the line or after it, but not within the source, if that is there."""
    at = data.find(old, line.start)
    source_at = data.find(source, line.start)
    is_in_source = source_at >= 0 and source_at <= at < source_at + len(source)
    return data.find(old, source_at + len(source)) if is_in_source else at


def _first_on_line(data: bytes, old: bytes, source: bytes, line: range) -> int:
    return data.find(old, line.start, line.stop)


def _last_on_line(data: bytes, old: bytes, source: bytes, line: range) -> int:
    return data.rfind(old, line.start, line.stop)


def _replaced(
    data: bytes,
    mends: list[_Mend],
    spelt: Callable[[str], str],
    find: Callable[[bytes, bytes, bytes, range], int],
) -> bytes:
    line_starts = [0, *(found.end() for found in re.finditer(b"\n", data)), len(data)]
    for (line, source, target), new in reversed(mends):
        old = spelt(target).encode()
        line = min(line, len(line_starts) - 1)
        at = find(data, old, spelt(source).encode(), range(*line_starts[line - 1 : line + 1]))
        if at >= 0:
            data = data[:at] + spelt(new).encode() + data[at + len(old) :]
    return data
