"""Write pairs as their file had them, from the copy of its text that was made as it was read."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO, TextIO

from smtdb._corpus import lines
from smtdb._corpus.wanted import Wanted
from smtdb._jobs.filter.filtering import Judged, named
from smtdb._report import log

_UNIT = re.compile(r"<!--.*?(?:-->|\Z)|<(\w+:)?tu\b(?:[^>]*/>|.*?(?:</\1?tu\s*>|\Z))", re.S | re.I)
_DECLARED = re.compile(r"""(<\?xml[^>]*encoding=["']|Content-Type:[^\n]*charset=)[\w.:-]+""")

Record = tuple[
    str, bool | None, int
]  # Its text; whether it is kept, or None for all else; why not.


def write(
    batches: Iterable[Judged], wanted: Wanted, kept: list[TextIO], rejected: TextIO | None
) -> None:
    """Two files of kept pairs get a side each. `wanted` knows the format once there is a batch."""
    remaining = iter(batches)
    if not (head := list(islice(remaining, 1))):
        return
    batches, format, copy = chain(head, remaining), wanted.format, wanted.copy
    if kept[1:] or not copy or format not in ("columns", "jsonl", "parquet", "po", "tmx"):
        if format and not kept[1:]:
            log.warning(f"{format} cannot be written, so the pairs are two tab-separated columns")
        _write_texts(batches, kept, rejected)
        return
    copy.seek(0)
    records = _units(batches, copy) if format == "tmx" else _by_lines(batches, copy, format == "po")
    for text, keep, reasons in records:
        text = text if text.isascii() else text.encode(errors="replace").decode()
        if keep is None:
            text = _DECLARED.sub(r"\1UTF-8", text) if format in ("po", "tmx") else text
        if kept and keep is not False:
            kept[0].write(text)
        if rejected and not keep:
            rejected.write(_with_reasons(text, wanted, named(reasons) if keep is False else None))


def _write_texts(batches: Iterable[Judged], kept: list[TextIO], rejected: TextIO | None) -> None:
    for batch in batches:
        for _, keep, _, reasons, *sides in batch.verdicts():
            if keep and kept[1:]:
                for file, side in zip(kept, sides, strict=True):
                    file.write(side + "\n")
            elif file := (kept and kept[0] if keep else rejected):  # type: ignore[assignment]
                cells = [side.replace("\t", " ") for side in sides] + [" ".join(reasons)] * (
                    not keep
                )
                file.write("\t".join(cells) + "\n")


def _each(batches: Iterable[Judged]) -> Iterator[tuple[int, bool, int]]:
    for own in batches:
        yield from zip(own.pairs.file_lines, own.keep.tolist(), own.reasons.tolist(), strict=True)


def _by_lines(batches: Iterable[Judged], copy: IO[str], has_comments: bool) -> Iterator[Record]:
    """A record runs from its line to the next one's, and goes if any of its pairs does. A
    catalogue's entry also has the comments before it, but not the unread entries after it."""
    rest = chain.from_iterable(lines.split(iter(lambda: copy.read(1 << 18), "")))
    at, keep, reasons, comments = 1, None, 0, ""
    for line, is_kept, own in chain(_each(batches), [(1 << 40, True, 0)]):
        if line > at or keep is None:
            text, at = "\n".join([*islice(rest, line - at), ""]), line
            if has_comments:
                entry = re.match(
                    r"(?s)(.*?^[ \t]*msgstr[^\n]*\n(?:[ \t]*(?:\"|msgstr)[^\n]*\n)*)?\s*",
                    text,
                    re.M,
                )
                first = entry.end() if entry and keep is not None else 0
                last = max(first, len(re.sub(r"(?m)(?:^#(?!~).*\n)+\Z", "", text)))
                yield from [(comments + text[:first], keep, reasons), (text[first:last], None, 0)]
                comments = text[last:]
            elif text:
                yield text if line < 1 << 40 else text.rstrip("\n") + "\n", keep, reasons
            keep, reasons = True, 0
        keep, reasons = keep and is_kept, reasons | own
    yield comments, None, 0


def _units(batches: Iterable[Judged], copy: IO[str]) -> Iterator[Record]:
    """Each of TMX's units is one pair."""
    verdicts, text = _each(batches), ""
    while more := copy.read(max(1 << 18, len(text))):
        text, done = text + more, 0
        for unit in _UNIT.finditer(text):
            if unit[0][1] != "!" and unit.end() < len(text):
                start = done + len(text[done : unit.start()].rstrip())
                yield from [
                    (text[done:start], None, 0),
                    (text[start : unit.end()], *next(verdicts)[1:]),
                ]
                done = unit.end()
        text = text[done:]
    yield text, None, 0
    list(verdicts)  # So that they are summed up.


def _with_reasons(text: str, wanted: Wanted, reasons: tuple[str, ...] | None) -> str:
    """Without any, the text is a header or the like."""
    why = " ".join(reasons or ["reasons"])
    if wanted.format == "columns" and (
        reasons or text.strip() and wanted.separator in text.splitlines()[-1]
    ):
        separator = " ||| " if wanted.separator == "|||" else wanted.separator
        return text.rstrip("\n") + separator + why + "\n"
    if not reasons:
        return text
    if wanted.format in ("po", "tmx"):
        return f"# {why}\n{text}" if wanted.format == "po" else f"{text}<!-- {why} -->"
    record, own = text.strip(), json.dumps(reasons)
    if len(record) > 2 and record[0] + record[-1] in ("{}", "[]"):
        return record[:-1] + ", " + '"reasons": ' * (record[0] == "{") + own + record[-1] + "\n"
    return f'{{"text": {json.dumps(record)}, "reasons": {own}}}\n'
