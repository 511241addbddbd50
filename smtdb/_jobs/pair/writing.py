"""Give the groups to a program, or write them as a corpus, as JSON or as a page."""

import os
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from smtdb._errors import SmtError
from smtdb._formats import registry
from smtdb._formats.outputs import STDOUT, Outputs
from smtdb._formats.segment import Segment
from smtdb._formats.selecting import format_for, output_names, require_creatable
from smtdb._jobs.handle import opened_page
from smtdb._jobs.pair.finding import Paired, PairRequest, kind_of, paired
from smtdb._jobs.reports import to_json
from smtdb._options import PairListing, PairWriting
from smtdb._pages import side_by_side
from smtdb._report import counted, log
from smtdb._text import languages
from smtdb._types import SentenceGroup, Text


def groups(source: Text, target: Text, options: PairListing) -> Iterator[SentenceGroup]:
    with paired(PairRequest.of(source, target, options)) as found:
        if options.get("all_groups"):
            yield from found.groups()
        else:
            yield from _sure(found, options["min_confidence"])


def write(source: Text, target: Text, options: PairWriting) -> None:
    names = output_names(options["output"], is_json=options["output_format"] == "json")
    request = PairRequest.of(source, target, options)
    inputs = list(chain(*request.documents))
    least = options["min_confidence"]
    with request.database.outputs(*inputs) if request.database else Outputs(inputs) as outputs:
        is_one_corpus = options["output_format"] != "json" and len(names) == 1
        if is_one_corpus:
            _require_writable(names[0], request)
        files = [outputs.binary(name) for name in names]
        page_file = opened_page(outputs, options.get("html"))
        with paired(request) as found:
            if is_one_corpus:
                _write_corpus(found, least, names[0], files[0])
            elif len(names) == 2:
                _write_sides(found, least, names, files)
            else:
                files[0].writelines(
                    f"{to_json(vars(group))}\n".encode() for group in found.groups()
                )
            summary = _summary(found, least)
            if page_file:
                rows = ((group, kind_of(group, least)) for group in found.groups())
                side_by_side.write(page_file, summary, rows)
    log.info(summary)


def _require_writable(name: str, request: PairRequest) -> None:
    entry = format_for(name) or registry.TSV
    require_creatable(name, entry)
    if entry.format.is_always_bilingual and not all(request.languages) and not request.database:
        raise SmtError(f"{entry.title} names its languages. Give them, as in --languages en,fr")


def _sure(found: Paired, least: float) -> Iterator[SentenceGroup]:
    return (group for group in found.groups() if kind_of(group, least) == "sure")


def _write_corpus(found: Paired, least: float, name: str, file: BinaryIO) -> None:
    """In a file, each pair has its source's document as a note."""
    segments = (
        Segment(line, group.source, group.target, note="" if name == STDOUT else group.source_file)
        for line, group in enumerate(_sure(found, least), 1)
    )
    entry = format_for(name) or registry.TSV
    entry.format.create(segments, found.languages, file)


def _write_sides(found: Paired, least: float, names: list[str], files: list[BinaryIO]) -> None:
    named = languages.of_files(*map(os.path.basename, names))
    source_file, target_file = (
        files[::-1] if languages.is_reversed(named, found.languages) else files
    )
    for group in _sure(found, least):
        source_file.write(f"{group.source}\n".encode())
        target_file.write(f"{group.target}\n".encode())


def _summary(found: Paired, least: float) -> str:
    kinds = Counter(kind_of(group, least) for group in found.groups())
    summary = (
        f"{counted(kinds['sure'], 'sure pair')}, {counted(kinds['doubtful'], 'doubtful one')}, "
        f"and {counted(kinds['alone'], 'sentence')} with no partner"
    )
    if kinds["untranslated"]:
        summary += f"; {counted(kinds['untranslated'], 'text')} the same on both sides"
    return summary
