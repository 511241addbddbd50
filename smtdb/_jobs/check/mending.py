"""Put a person's mended translations into a file, and leave the rest of it as it is.

There are several ways to try. The first is taken after which the file reads back with just those
translations changed.
"""

import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

from smtdb._errors import SmtError
from smtdb._formats import documents
from smtdb._formats.segment import Filling, edited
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
    wanted = [(pair.source, mends.get(number, pair.target)) for number, pair in enumerate(before)]
    original = path.read_bytes()
    for attempt in list(_attempts(store, path, changes, is_alone=target is None)):
        path.write_bytes(attempt)
        with suppress(SmtError):
            if [(pair.source, pair.target) for pair in _pairs_of(store, source, target)] == wanted:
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


def _attempts(store: Store, path: Path, mends: list[_Mend], is_alone: bool) -> Iterator[bytes]:
    """A catalogue knows how to take a translation, which also ends its being a draft."""
    literal = [
        _replaced(path.read_bytes(), mends, spelt, find)
        for spelt in _SPELLINGS
        for find in (bytes.rfind, bytes.find)
    ]
    by_format = []
    with suppress(SmtError), silenced():
        by_format.append(_by_format(store, path, mends))
    return iter(dict.fromkeys(by_format + literal if is_alone else literal + by_format))


def _by_format(store: Store, path: Path, mends: list[_Mend]) -> bytes:
    known = languages.stored(store)
    wanted = Wanted(languages=known, budget=store.budget, fills=True, copy=path.with_name(".copy"))
    held = documents.held(documents.read(path, {}, wanted, documents.room_for(wanted)), wanted)
    new_texts = {(mend.pair.line, mend.pair.target): mend.new for mend in mends}
    fillings = []
    for segment in held.segments:
        old = segment.translations if held.format.is_bilingual else (segment.text,)
        new = tuple(new_texts.get((segment.line, text), text) for text in old)
        if new != old:
            fillings.append(Filling(segment, new, review=False, match="exact"))
    file = io.BytesIO()
    held.write(edited(held.text, held.filled(fillings)), file)
    return file.getvalue()


def _replaced(
    data: bytes,
    mends: list[_Mend],
    spelt: Callable[[str], str],
    find: Callable[[bytes, bytes, int, int], int],
) -> bytes:
    """Each old translation is sought on its line, and else after it."""
    line_starts = [0, *(found.end() for found in re.finditer(b"\n", data)), len(data)]
    for (line, _, target), new in reversed(mends):
        old = spelt(target).encode()
        start = line_starts[min(line, len(line_starts)) - 1]
        at = find(data, old, start, line_starts[min(line, len(line_starts) - 1)])
        at = at if at >= 0 else data.find(old, start)
        if at >= 0:
            data = data[:at] + spelt(new).encode() + data[at + len(old) :]
    return data
