"""Give `filter`'s verdicts: to a program, or as files of the pairs that are kept and rejected."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from smtdb._corpus.matching import wanted_by
from smtdb._formats.selecting import Selection, format_for, output_names
from smtdb._formats.sources import Source
from smtdb._jobs.filter.comparing import texts_of
from smtdb._jobs.filter.filtering import Filtered, filtering
from smtdb._jobs.handle import Handle, opened_page
from smtdb._jobs.reports import to_json
from smtdb._options import Filtering, FilterWriting
from smtdb._pages.verdicts import VerdictPage
from smtdb._store import folders
from smtdb._text import languages
from smtdb._types import Text, Verdict


def verdicts(
    handle: Handle, source: Text | None, target: Text | None, options: Filtering
) -> Iterator[Verdict]:
    with _filtering(handle, _source(handle, source, target, options), options) as filtered:
        yield from filtered.verdicts()


def write(handle: Handle, source: Text | None, target: Text | None, options: FilterWriting) -> None:
    names = output_names(options["output"], is_json=options["output_format"] == "json")
    rejected = os.fspath(options.get("rejected") or "")
    format_for(rejected)
    with (
        handle.outputs(source, target, *texts_of(options.get("exclude"))) as outputs,
        folders.temporary(handle.budget.temp_dir) as folder,
    ):
        kept_files = [outputs.binary(name) for name in names]
        rejected_file = outputs.binary(rejected) if rejected else None
        page_file = opened_page(outputs, options.get("html"))
        pairs = _source(handle, source, target, options, copy=folder / "input")
        with _filtering(handle, pairs, options) as filtered:
            selection = Selection(pairs, filtered.chosen, languages.stored(handle.reader()))
            if options["output_format"] == "json":
                lines = (to_json(verdict._asdict()) + "\n" for verdict in filtered.verdicts())
                kept_files[0].writelines(map(str.encode, lines))
            elif len(names) == 2:
                selection.write_sides(names, kept_files)
            else:
                selection.write(names[0], kept_files[0], is_rejected=False)
            if rejected_file:
                selection.write(rejected, rejected_file, is_rejected=True)
            if page_file:
                page = VerdictPage()
                for batch in filtered.batches():
                    page.add(list(batch.verdicts()))
                page.write(page_file)


def _source(
    handle: Handle,
    source: Text | None,
    target: Text | None,
    options: Filtering,
    copy: Path | None = None,
) -> Source | None:
    if source is None:
        return None
    wanted = replace(wanted_by(handle.reader(), options), copy=copy)
    return Source(source, target, options, wanted)


def _filtering(
    handle: Handle, source: Source | None, options: Filtering
) -> AbstractContextManager[Filtered]:
    aligner, _ = handle.aligner(options.get("model"))
    return filtering(aligner, source, options, handle.pool)
