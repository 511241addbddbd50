"""Write some of the pairs that were read: as their file had them, or in another format."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import lines, recognising, registry, streams
from smtdb._formats.base import Container, Decision, File, Pairs, Stretch, can
from smtdb._formats.lines import Faults
from smtdb._formats.outputs import as_text
from smtdb._formats.pairs import PairBatch
from smtdb._formats.registry import Entry, Use
from smtdb._formats.segment import Segment
from smtdb._formats.sources import Source
from smtdb._report import log, silenced
from smtdb._text import languages
from smtdb._text.languages import Pair
from smtdb._types import Name


class Chosen(NamedTuple):
    """A batch of pairs, with whether each is kept, and why not."""

    pairs: PairBatch
    keep: Sequence[bool]
    reasons: Sequence[tuple[str, ...]]


def format_for(name: str) -> Entry | None:
    """The format that an output's name asks for, if any."""
    return recognising.named_for_output(name, registry.having(Use.PAIRS))


def output_names(given: Name | Sequence[Name], is_json: bool) -> list[str]:
    """One file of pairs or of JSON, or two parallel files. Each must be named for what it holds."""
    paths = [given] if isinstance(given, str | os.PathLike) else given
    names = [os.fspath(path) for path in paths]
    if not 1 <= len(names) <= (1 if is_json else 2):
        raise SmtError("--output is given too often. Give one file, or two for parallel text.")
    for name in names:
        if is_json:
            recognising.require_name(name, "jsonl")
        elif len(names) == 2:
            recognising.require_name(name, "text")
        else:
            format_for(name)
    return names


def require_creatable(name: str, entry: Entry) -> None:
    """Refuse a format in which smtdb cannot write a new file of pairs."""
    if not can(entry.format, "create"):
        entries = registry.having(Use.PAIRS)
        able = [other.endings[0] for other in entries if can(other.format, "create")]
        raise SmtError(
            f"smtdb cannot write these pairs as {entry.title}.\n"
            f"In place of {name}, give a name that ends in .{', .'.join(able)}."
        )


class Selection:
    def __init__(
        self, source: Source | None, batches: Callable[[], Iterator[Chosen]], known: Pair
    ) -> None:
        """Without a source, the pairs are the database's. `known` has its languages."""
        self._source = source
        self._batches = batches
        self._format = source.format if source else None
        found = source.languages if source else known
        self._languages = languages.filled_in(found, known)
        self._is_turned = bool(source and source.is_turned)

    def write_sides(self, names: Sequence[str], outputs: Sequence[BinaryIO]) -> None:
        """Two parallel files: in the languages that their names show, or in the input's order."""
        named = languages.of_files(*names)
        is_turned = self._is_turned
        if languages.share_a_language(named, self._languages):
            is_turned = languages.is_reversed(named, self._languages)
        for pairs, keep, _ in self._batches():
            for output, side in zip(outputs, _sides_of(pairs, is_turned), strict=True):
                kept = (line + "\n" for line, is_kept in zip(side, keep, strict=True) if is_kept)
                output.write("".join(kept).encode())

    def write(self, name: str, output: BinaryIO, is_rejected: bool) -> None:
        """The pairs that are kept; or the others, with their reasons."""
        asked = format_for(name)
        format = self._format
        keeps_format = format is not None and (asked is None or self._is_like(name, asked))
        if isinstance(format, Container):
            printed = format.printed(self._copy)
            if asked and keeps_format and self._is_unchanged(is_rejected):
                return self._write_copy(output)
            if asked and keeps_format and can(type(format), "select"):
                return format.select(self._copy, self._verdicts(is_rejected), is_rejected, output)
            if printed and (asked is None or printed.is_like(asked.format)):
                return self._write_records(printed, printed.file.chunks, output, is_rejected)
        elif format and keeps_format and format.has_places:
            if self._is_unchanged(is_rejected) and not format.faults.encoding:
                return self._write_copy(output)
            return self._write_file(format, output, is_rejected)
        if format and asked is None:
            log.warning(f"the pairs of {format.faults.name} come out as two tab-separated columns")
        return self._create(name, asked or registry.TSV, output, is_rejected)

    @property
    def _copy(self) -> Path:
        assert self._source is not None and self._source.wanted.copy is not None
        return self._source.wanted.copy

    def _is_like(self, name: str, asked: Entry) -> bool:
        assert self._format is not None
        input_ending = recognising.ending_of(self._format.faults.name)
        return self._format.is_like(asked.format) or input_ending == recognising.ending_of(name)

    def _is_unchanged(self, is_rejected: bool) -> bool:
        return not is_rejected and all(all(batch.keep) for batch in self._batches())

    def _write_copy(self, output: BinaryIO) -> None:
        with self._copy.open("rb") as copy:
            shutil.copyfileobj(copy, output)

    def _write_file(self, format: Pairs, output: BinaryIO, is_rejected: bool) -> None:
        assert self._source is not None and self._source.opened is not None
        opened = self._source.opened
        with self._copy.open("rb") as copy:
            chunks = iter(lambda: copy.read(streams.CHUNK), b"")
            texts = streams.decoded(chunks, format.faults.name, opened.encoding)
            self._write_records(format, texts, output, is_rejected)

    def _write_records(
        self, format: Pairs, chunks: Iterator[str], output: BinaryIO, is_rejected: bool
    ) -> None:
        cut = _by_lines if format.places_are_lines else _by_characters
        texts = format.selected(cut(chunks, self._verdicts(is_rejected)), is_rejected)
        if format.places_are_lines:  # Whole lines cannot spoil one another.
            with as_text(output) as file:
                file.writelines(texts)
            return
        with tempfile.TemporaryFile(dir=format.wanted.temp_dir) as written:
            with as_text(written) as file:
                file.writelines(map(format.declaring_utf8, texts))
            _read_back(format, written)
            written.seek(0)
            shutil.copyfileobj(written, output)

    def _verdicts(self, is_rejected: bool) -> Iterator[Decision]:
        """A decision for each record. A record is rejected if any of its pairs is."""
        record: Decision | None = None  # Until it is given out, `is_wanted` says if it is kept.
        for pairs, keep, reasons in self._batches():
            for row, start in enumerate(pairs.starts):
                if record and record.start == start:
                    all_reasons = tuple(dict.fromkeys(record.reasons + reasons[row]))
                    is_kept = record.is_wanted and keep[row]
                    record = Decision(start, record.end, is_kept, all_reasons)
                    continue
                if record:
                    yield _for_output(record, is_rejected)
                record = Decision(start, pairs.ends[row], keep[row], reasons[row])
        if record:
            yield _for_output(record, is_rejected)

    def _create(self, name: str, entry: Entry, output: BinaryIO, is_rejected: bool) -> None:
        require_creatable(name, entry)
        # Only a format that names its languages can do without the input's order.
        is_turned = self._is_turned and not entry.format.is_always_bilingual
        pair = languages.turned(self._languages) if is_turned else self._languages
        entry.format.create(self._segments(is_rejected, is_turned), pair, output)

    def _segments(self, is_rejected: bool, is_turned: bool) -> Iterator[Segment]:
        for pairs, keep, reasons in self._batches():
            first, second = _sides_of(pairs, is_turned)
            for row, is_kept in enumerate(keep):
                if is_kept != is_rejected:
                    note = " ".join(reasons[row]) if is_rejected else ""
                    yield Segment(
                        pairs.file_lines[row], first[row], second[row], pairs.ids[row], note=note
                    )


def _sides_of(pairs: PairBatch, is_turned: bool) -> tuple[list[str], list[str]]:
    return (pairs.target, pairs.source) if is_turned else (pairs.source, pairs.target)


def _for_output(kept: Decision, is_rejected: bool) -> Decision:
    """The file of rejected pairs wants exactly the records that are not kept."""
    return kept._replace(is_wanted=not kept.is_wanted) if is_rejected else kept


def _read_back(format: Pairs, written: BinaryIO) -> None:
    written.seek(0)
    name = f"what was to be written of {format.faults.name}"
    chunks = streams.decoded(iter(lambda: written.read(streams.CHUNK), b""), name, None)
    file = File(Faults(name, is_lenient=True), chunks)
    # What is left may lack a column or a language, so any two will do.
    wanted = replace(format.wanted, source=None, target=None, side=0)
    with silenced():
        for _ in type(format)(file, wanted).segments():
            pass


def _by_lines(chunks: Iterator[str], verdicts: Iterable[Decision]) -> Iterator[Stretch]:
    remaining = chain.from_iterable(lines.split(chunks, keeps_ends=True))
    done = 1
    for start, end, is_wanted, reasons in verdicts:
        gap = "".join(islice(remaining, start - done)) if start > done else ""
        yield Stretch(gap, "".join(islice(remaining, end - start)), is_wanted, reasons)
        done = end
    yield Stretch("".join(remaining))


def _by_characters(chunks: Iterator[str], verdicts: Iterable[Decision]) -> Iterator[Stretch]:
    text = ""  # From character `first` on.
    first = 0
    done = 0
    for start, end, is_wanted, reasons in verdicts:
        while first + len(text) < end and (chunk := next(chunks, None)) is not None:
            text = text[done - first :] + chunk
            first = done
        gap = text[done - first : start - first]
        yield Stretch(gap, text[start - first : end - first], is_wanted, reasons)
        done = end
    yield Stretch(text[done - first :] + "".join(chunks))
