"""Recognise a corpus's format by its content, and hand it to the right reader."""

import os
import re
from collections.abc import Generator, Iterable, Iterator
from itertools import chain, zip_longest

from smtdb._corpus import lines, pairs
from smtdb._corpus.lines import BLANKED, Faults, is_path, name_of
from smtdb._corpus.pairs import PairBatch, Row
from smtdb._corpus.readers import delimited, gettext, records, tagged, tmx
from smtdb._corpus.readers.columns import Wanted
from smtdb._corpus.streams import STDIN, decoded, open_bytes
from smtdb._errors import SmtError, require_choice
from smtdb._types import Reading, Text

ONE_FILE = (*delimited.FORMATS, "jsonl", "parquet", "tmx", "po")
ONE_LANGUAGE = ("text", *tagged.FORMATS)
_HEAD = 200_000  # Characters to recognise a format by.
_SIGNS = {
    "tmx": re.compile(r"\s*<(\?xml|!DOCTYPE|!--|tmx\b)", re.IGNORECASE),
    "jsonl": re.compile(
        r"""\s*([#/`][^\t\n]*\n\s*)?(\{\s*("[^"\n]*"\s*:|\n)|\[\s*(\{\s*"|"[^"\n]*",\s*"))"""
    ),
    "po": re.compile(r'([ \t]*(#[^\r\n]*)?[\r\n])*+[ \t]*(msgid|msgctxt)\s+"'),
}


def _faults(text: Text, options: Reading) -> Faults:
    require_choice("--on-error", options.get("on_error"), ("stop", "blank"))
    require_choice("--format", options.get("format"), (*ONE_FILE, *ONE_LANGUAGE))
    return Faults(name_of(text), options.get("encoding"), options.get("on_error") == "blank")


def recognise(head: str) -> str | None:
    return next((name for name, sign in _SIGNS.items() if sign.match(head[:_HEAD])), None)


def read_pairs(
    source: Text, target: Text | None, options: Reading
) -> Generator[PairBatch, None, None]:
    """One file of pairs, or two parallel files."""
    wanted = Wanted(options.get("source_column"), options.get("target_column"))
    if target is None:
        if options.get("format") in ONE_LANGUAGE:
            raise SmtError(f"--format {options.get('format')} has one language. Give two files.")
        yield from pairs.of_rows(
            _rows(source, _faults(source, options), options.get("format"), wanted)
        )
        return
    if any(wanted) or options.get("format") in ONE_FILE:
        raise SmtError(
            "that --format, --source or --target is for one file of pairs. Give one file."
        )
    if is_path(source) and str(source) == str(target) == STDIN:
        raise SmtError("only one of the two files can be stdin. Give a file name for the other.")
    (left_format, left), (right_format, right) = (
        _opened(text, options) for text in (source, target)
    )
    if left_format == right_format == "text":
        yield from pairs.paired(source, target, (left, right))
    else:
        sides = (
            _sentences(source, options, left_format, left),
            _sentences(target, options, right_format, right),
        )
        yield from pairs.of_rows(_side_by_side(source, target, *sides))


def read_monolingual(text: Text, options: Reading) -> Iterator[PairBatch]:
    if (
        options.get("format") in ONE_FILE
        or options.get("source_column")
        or options.get("target_column")
    ):
        for batch in read_pairs(text, None, options):
            yield batch._replace(source=[""] * len(batch.source))
        return
    format, groups = _opened(text, options)
    if format != "text":
        rows = _sentences(text, options, format, groups)
        yield from pairs.of_rows(Row(k, "", line.strip(BLANKED), id) for k, line, _, id in rows)
        return
    done = 0
    for group in groups:
        group = [line.strip(BLANKED) for line in group] if BLANKED in group else group
        yield PairBatch.numbered(done + 1, [""] * len(group), group)
        done += len(group)


def sentence_groups(text: Text, encoding: str | None) -> Iterator[list[str]]:
    """One language's sentences. From a pipe or a terminal, a group is what has arrived."""
    batches = read_monolingual(text, {"encoding": encoding})
    return (batch.target for batch in batches)


def dictionary_entries(text: Text, encoding: str | None) -> Iterator[PairBatch]:
    """A file of pairs in any format, or of two words on each line."""
    faults = Faults(name_of(text), encoding)
    return pairs.of_rows(_rows(text, faults, None, Wanted(None, None), may_be_spaced=True))


def _opened(text: Text, options: Reading) -> tuple[str, Iterator[list[str]]]:
    """The format of one language's text, and its lines."""
    groups = lines.line_groups(text, _faults(text, options))
    first = next(groups, [])
    return options.get("format") or tagged.recognise(first), chain([first] if first else [], groups)


def _sentences(
    text: Text, options: Reading, format: str, groups: Iterator[list[str]]
) -> Iterator[Row]:
    return tagged.read(format, chain.from_iterable(groups), _faults(text, options))


def _side_by_side(
    source: Text, target: Text, left: Iterable[Row], right: Iterable[Row]
) -> Iterator[Row]:
    counts = [0, 0]
    for one, other in zip_longest(left, right):
        counts = [counts[0] + (one is not None), counts[1] + (other is not None)]
        if one and other:
            if one.id and other.id and one.id != other.id:
                raise SmtError(
                    f"{name_of(source)}, line {one.file_line} is segment {one.id}, but "
                    f"{name_of(target)}, line {other.file_line} is {other.id}.\n"
                    "Give files that have the same segments in the same order."
                )
            texts = (
                ("", "") if BLANKED in (one.source, other.source) else (one.source, other.source)
            )
            yield Row(one.file_line, *texts, one.id or other.id)
    if counts[0] != counts[1]:
        raise pairs.unequal(source, target, counts, "sentence")


def _rows(
    text: Text, faults: Faults, format: str | None, wanted: Wanted, may_be_spaced: bool = False
) -> Iterator[Row]:
    if isinstance(text, str | os.PathLike):
        with open_bytes(os.fspath(text)) as stream:
            if format == "parquet" or not format and stream.peek(5).startswith(b"PAR1\x15"):
                yield from records.read_parquet(stream, faults, wanted)
            else:
                chunks = decoded(stream, os.fspath(text), faults.encoding)
                yield from _text_rows(chunks, faults, format, wanted, may_be_spaced)
    else:
        chunks = ("\n".join(group) + "\n" for group in lines.group_strings(text))
        yield from _text_rows(chunks, faults, format, wanted, may_be_spaced)
    faults.finish()


def _text_rows(
    chunks: Iterator[str], faults: Faults, format: str | None, wanted: Wanted, may_be_spaced: bool
) -> Iterator[Row]:
    head = ""
    while len(head) < _HEAD and (chunk := next(chunks, None)) is not None:
        head += chunk
    chunks = chain([head], chunks)
    format = format or recognise(head)
    if format == "tmx":
        return tmx.read(chunks, faults, wanted)
    every_line = chain.from_iterable(lines.checked(lines.split(chunks), faults))
    if format == "jsonl":
        return records.read_json_lines(every_line, faults, wanted)
    if format == "po":
        return gettext.read(every_line, faults, wanted)
    return delimited.read(every_line, faults, wanted, format, may_be_spaced)
