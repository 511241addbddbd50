"""Translate documents, beside what people have translated of them already."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import documents, drafts, keeping, platforms, recognising
from smtdb._formats.documents import Held
from smtdb._formats.drafts import DraftRecord
from smtdb._formats.keeping import Plan
from smtdb._formats.lines import Faults, checked, is_same_file, name_of
from smtdb._formats.outputs import STDOUT, Outputs
from smtdb._formats.registry import Use
from smtdb._formats.segment import Filling, Segment, State, edited
from smtdb._formats.stretches import PeoplesWorkError
from smtdb._formats.wanted import Wanted
from smtdb._jobs.translate import summary
from smtdb._jobs.translate.filling import Filled, Filler, untranslated
from smtdb._jobs.translate.folders import FileTask
from smtdb._jobs.translate.translator import Translator
from smtdb._jobs.translate.units import Unit, combined
from smtdb._options import Reading
from smtdb._report import counted, log, progress, silenced
from smtdb._store import folders
from smtdb._text import languages
from smtdb._text.plurals import Rule
from smtdb._types import Name, Translated

Planner = Callable[[Held], Plan]


class _Outcome(NamedTuple):
    plan: Plan
    fillings: list[Filling]
    results: list[Translated]


class _OtherLanguagesError(SmtError):
    """A document is not in the database's languages."""


def translate_files(
    translator: Translator, tasks: list[FileTask], options: Reading, outputs: Outputs
) -> list[Translated]:
    """In a folder, a file that is not the database's to fill is passed over."""
    results = []
    for task in tasks:
        try:
            with folders.temporary(translator.store.budget.temp_dir) as scratch:
                results += _translate_file(translator, task, options, outputs, scratch)
        except (PeoplesWorkError, _OtherLanguagesError) as refusal:
            if not task.is_of_folder or len(tasks) == 1:
                raise
            reason = refusal.message.partition(" Nothing was written.")[0]
            log.warning(f"{reason} It is left as it is.")
    return results


def _translate_file(
    translator: Translator, task: FileTask, options: Reading, outputs: Outputs, scratch: Path
) -> list[Translated]:
    room = translator.store.budget.document_memory
    wanted = replace(_wanted(translator, task), copy=scratch / "document")
    whole = documents.read(task.source, options, wanted, room)
    source = documents.held(whole, wanted)
    _require_fit_names(task, source, translator.languages)
    saved = Path(task.output) if task.output and _is_ordinary_file(task.output) else None
    record = drafts.read_record(saved) if saved else None
    planner: Planner = Plan
    if saved and is_same_file(task.source, saved):
        planner = partial(keeping.in_place, record=record)
    elif saved:
        outputs.require_free(saved, _keeps_work(source))
        # It is larger than its source, but is parsed only if a person has changed it.
        existing = keeping.existing_output(saved, source, scratch / "existing", 3 * room)
        if existing and not keeping.is_untouched(existing.saved.text, record):
            documents.require_room(existing.faults.name, existing.cost + whole.cost // 2, room)
            planner = partial(keeping.updating, existing=existing, record=record)
    plan = planner(source)
    segments = _to_fill(plan, translator.languages)
    if task.is_of_folder and not segments:
        log.info(f"{source.name}: nothing is lacking")
        return []
    file = None if task.output is None else _opened(outputs, task, source)
    with progress("translating", len(segments)) as advance:
        filled = []
        for one in Filler(translator).filled(segments):
            filled.append(one)
            advance(1)
    outcome = _outcome(translator, source, planner, plan, filled)
    if file:
        _write(outcome, file, outputs, saved, record)
    summary.report(source.name, plan, outcome.results, translator.has_decoder)
    for what, count in source.format.left_alone.items():
        log.warning(f"{source.name}: left {counted(count, what)} untranslated")
    return [replace(result, file=source.name) for result in outcome.results]


def _write(
    outcome: _Outcome, file: BinaryIO, outputs: Outputs, saved: Path | None, old: DraftRecord | None
) -> None:
    plan, fillings, _ = outcome
    edits = plan.document.filled(fillings, plan.kept)
    text = edited(plan.document.text, edits)
    with file:
        plan.document.write(text, file)
    if saved and fillings:
        record = keeping.new_record(plan, fillings, edits, text, old)
        with outputs.binary(drafts.record_path(saved)) as record_file:
            record_file.write(record.as_json().encode())


def translate_strings(
    translator: Translator, texts: Iterable[str], format: str | None
) -> list[Translated]:
    """Translate each string as one message; or with a format, as a whole document, whose texts are
    its parts.
    """
    faults = Faults(name_of([]))
    strings = [text for group in checked(([text] for text in texts), faults) for text in group]
    filler = Filler(translator)
    if not format:
        messages = (Segment(number, text) for number, text in enumerate(strings, 1))
        return [filled.results[0] for filled in filler.filled(messages)]
    entry = recognising.by_flag("--input-format", format, [Use.DOCUMENT])
    if entry.magic:
        raise SmtError(f"--input-format {entry.name} is for a file. Give its path.")
    held = [Held.of(text, entry, faults, _wanted(translator)) for text in strings]
    chosen = [_to_fill(Plan(document), translator.languages) for document in held]
    every = filler.filled(segment for segments in chosen for segment in segments)
    found = []
    for number, (source, segments) in enumerate(zip(held, chosen, strict=True), 1):
        filled = [next(every) for _ in segments]
        plan, fillings, results = _outcome(translator, source, Plan, Plan(source), filled)
        document = plan.document
        text = edited(document.text, document.filled(fillings))
        text = document.format.declaring_utf8(text) if fillings else text
        found.append(combined(Unit(number, source.text), text, results))
    return found


def _wanted(translator: Translator, task: FileTask | None = None) -> Wanted:
    store = translator.store
    rule = next(map(Rule._make, store.steady("memory/plural_rule")), None)
    known = translator.languages
    if task:
        known = languages.filled_in(known, _named_by(task, known))
    return Wanted(languages=known, budget=store.budget, fills=True, rule=rule)


def _named_by(task: FileTask, known: languages.Pair) -> languages.Pair:
    return platforms.languages_of(Path(task.source), Path(task.output or STDOUT), known)


def _require_fit_names(task: FileTask, source: Held, known: languages.Pair) -> None:
    """An app would show whatever is in values-ru to its Russian users."""
    named = _named_by(task, known)
    if Use.KEYED in source.entry.uses and languages.conflict(named, known):
        raise _OtherLanguagesError(
            f"By their names, {source.name} and its output are {languages.shown(named)}, but the "
            f"database is {languages.shown(known)}. Nothing was written.\n"
            "Use a database for those languages, or give another name."
        )


def _is_ordinary_file(output: Name) -> bool:
    return os.fspath(output) != STDOUT and (os.path.isfile(output) or not os.path.exists(output))


def _opened(outputs: Outputs, task: FileTask, source: Held) -> BinaryIO:
    """Open the output.

    Only a document that holds its translations beside their sources may be filled in place.
    """
    assert task.output is not None
    name = os.fspath(task.output)
    if recognising.ending_of(name) != recognising.ending_of(os.fspath(task.source)):
        recognising.named_for_output(name, [source.entry])
    format = source.format
    if task.is_of_folder or _named_by(task, format.wanted.languages)[1]:
        outputs.folder(Path(name).parent)
    own_input = task.source if format.is_bilingual else None
    return outputs.binary(name, keeps_work=_keeps_work(source), own_input=own_input)


def _keeps_work(source: Held) -> bool:
    return source.format.has_keys or Use.KEYED in source.entry.uses


def _to_fill(plan: Plan, known: languages.Pair) -> list[Segment]:
    """The segments that lack a translation, and that are in the database's languages."""
    document = plan.document
    lacking = [
        segment
        for segment in plan.open_segments()
        if segment.text and segment.state != State.LOCKED and "" in segment.translations
    ]
    foreign = [segment for segment in lacking if languages.conflict(segment.languages, known)]
    if not foreign:
        return lacking
    problem = (
        f"is {languages.shown(foreign[0].languages)}, but the database is {languages.shown(known)}"
    )
    if all(languages.conflict(one.languages, known) for one in document.segments if one.text):
        raise _OtherLanguagesError(
            f"{document.name} {problem}. Nothing was written.\n"
            "Use a database for its languages, or correct the languages that the file names."
        )
    log.warning(f"{document.name}: left {counted(len(foreign), 'text')} alone. The first {problem}")
    return [segment for segment in lacking if not languages.conflict(segment.languages, known)]


def _outcome(
    translator: Translator, source: Held, planner: Planner, plan: Plan, filled: list[Filled]
) -> _Outcome:
    """Only the fillings that read back. A message without one is left out, where it can be."""
    offered = [one.filling for one in filled if one.filling]
    if not translator.has_decoder and not source.format.is_bilingual:
        # Another text's translation may stand only where the file can say so.
        offered = [filling for filling in offered if not _is_borrowed(filling)]
    fillings = plan.document.sound(offered)
    written = set(map(id, fillings))
    results: list[Translated] = []
    for one in filled:
        is_as_it_says = one.filling is None or id(one.filling) in written
        results += one.results if is_as_it_says else map(untranslated, one.results)
    filled_keys = {filling.segment.key for filling in fillings}
    planned = {segment.key for segment in plan.document.segments}
    lean = source.without(planned.difference(filled_keys, plan.answered))
    if lean is source:
        return _Outcome(plan, fillings, results)
    with silenced():
        plan = planner(lean)
    segments = {segment.key: segment for segment in plan.document.segments}
    fillings = [filling._replace(segment=segments[filling.segment.key]) for filling in fillings]
    return _Outcome(plan, fillings, results)


def _is_borrowed(filling: Filling) -> bool:
    return filling.near is not None and filling.match == "near" and filling.near.similarity < 1
