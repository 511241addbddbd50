"""Translate a document, beside what people have translated of it already."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import BinaryIO, NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import documents, drafts, keeping, recognising
from smtdb._formats.documents import Held
from smtdb._formats.keeping import Plan
from smtdb._formats.lines import Faults, checked, is_same_file, name_of
from smtdb._formats.outputs import STDOUT, Outputs
from smtdb._formats.registry import Use
from smtdb._formats.segment import Filling, Segment, State, edited
from smtdb._formats.wanted import Wanted
from smtdb._jobs.translate.filling import UNTRANSLATED, Filled, Filler, untranslated
from smtdb._jobs.translate.translator import Translator
from smtdb._jobs.translate.units import Unit, combined
from smtdb._options import Reading
from smtdb._report import counted, listed, log, progress
from smtdb._store import folders
from smtdb._text import languages
from smtdb._text.plurals import Rule
from smtdb._types import Name, Translated

_MOST_LISTED = 10  # Findings.


class _Outcome(NamedTuple):
    fillings: list[Filling]
    results: list[Translated]


def translate_file(
    translator: Translator, path: Name, output: Name | None, options: Reading, outputs: Outputs
) -> list[Translated]:
    budget = translator.store.budget
    room = budget.document_memory
    with folders.temporary(budget.temp_dir) as folder:
        wanted = replace(_wanted(translator), copy=folder / "document")
        whole = documents.read(path, options, wanted, room)
        source = documents.held(whole, wanted)
        plan = Plan(source)
        file = None if output is None else _opened(outputs, output, path, source)
        is_saved = output is not None and _is_ordinary_file(output)
        record = drafts.read_record(Path(output or "")) if is_saved else None
        if output is not None and is_saved and is_same_file(path, output):
            plan = keeping.in_place(source, record)
        elif output is not None and is_saved:
            # It is larger than its source, but is parsed only if a person has changed it.
            existing = keeping.existing_output(Path(output), source, folder / "existing", 3 * room)
            if existing and not keeping.is_untouched(existing.saved.text, record):
                documents.require_room(existing.faults.name, existing.cost + whole.cost // 2, room)
                plan = keeping.updating(source, existing, record)
        left_alone = source.format.left_alone
        del source, whole
        document = plan.document
        segments = _to_fill(plan, translator.languages)
        with progress("translating", len(segments)) as advance:
            filled = []
            for one in Filler(translator).filled(segments):
                filled.append(one)
                advance(1)
        fillings, results = _sound(document, filled)
        if file:
            edits = document.filled(fillings, plan.kept)
            text = edited(document.text, edits)
            document.write(text, file)
            if output is not None and is_saved and fillings:
                new_record = keeping.new_record(plan, edits, text)
                outputs.text(drafts.record_path(Path(output))).write(new_record.as_json())
    _report(name_of(path), plan, results, left_alone)
    return results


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
    held = [Held.of(text, entry, faults, _wanted(translator)) for text in strings]
    chosen = [_to_fill(Plan(document), translator.languages) for document in held]
    every = filler.filled(segment for segments in chosen for segment in segments)
    found = []
    for number, (document, segments) in enumerate(zip(held, chosen, strict=True), 1):
        fillings, results = _sound(document, [next(every) for _ in segments])
        text = edited(document.text, document.filled(fillings))
        text = document.format.declaring_utf8(text) if fillings else text
        found.append(combined(Unit(number, document.text), text, results))
    return found


def _wanted(translator: Translator) -> Wanted:
    store = translator.store
    rule = next(map(Rule._make, store.steady("memory/plural_rule")), None)
    return Wanted(languages=translator.languages, budget=store.budget, fills=True, rule=rule)


def _is_ordinary_file(output: Name) -> bool:
    return os.fspath(output) != STDOUT and (os.path.isfile(output) or not os.path.exists(output))


def _opened(outputs: Outputs, output: Name, path: Name, source: Held) -> BinaryIO:
    """Open the output.

    Only a document that holds its translations beside their sources may be filled in place.
    """
    name = os.fspath(output)
    if recognising.ending_of(name) != recognising.ending_of(os.fspath(path)):
        recognising.named_for_output(name, [source.entry])
    format = source.format
    return outputs.binary(
        name, keeps_work=format.has_keys, own_input=path if format.is_bilingual else None
    )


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
        raise SmtError(
            f"{document.name} {problem}. Nothing was written.\n"
            "Use a database for its languages, or correct the languages that the file names."
        )
    log.warning(f"{document.name}: left {counted(len(foreign), 'text')} alone. The first {problem}")
    return [segment for segment in lacking if not languages.conflict(segment.languages, known)]


def _sound(document: Held, filled: list[Filled]) -> _Outcome:
    """The outcome, without the fillings that would not read back."""
    fillings = document.sound([one.filling for one in filled if one.filling])
    written = set(map(id, fillings))
    results: list[Translated] = []
    for one in filled:
        results += one.results if id(one.filling) in written else map(untranslated, one.results)
    return _Outcome(fillings, results)


def _report_findings(name: str, results: list[Translated]) -> None:
    """The findings that are reasons to review, with the errors first."""
    found = [
        (finding.severity != "error", f"{name}:{result.line}: {finding.kind}: {finding.message}")
        for result in results
        for finding in result.findings
        if finding.kind in result.reasons
    ]
    for _, line in sorted(found, key=itemgetter(0))[:_MOST_LISTED]:
        log.info(line)
    if len(found) > _MOST_LISTED:
        log.info(f"{name}: and {len(found) - _MOST_LISTED:,} more, which --format json lists")


def _report(name: str, plan: Plan, results: list[Translated], left_alone: Counter[str]) -> None:
    left = [str(result.line) for result in results if result.match == UNTRANSLATED]
    done = [result for result in results if result.match != UNTRANSLATED]
    ways = Counter(result.match for result in done)
    message = (
        f"{name}: {counted(len(done), 'text')} translated: {ways['exact']:,} from the memory, "
        f"{ways['near'] + ways['mixed']:,} partly so, {ways['decoded']:,} by the decoder; "
        f"{sum(result.review for result in done):,} to review"
    )
    kept = len(plan.document.segments) - sum(not all(x.translations) for x in plan.open_segments())
    log.info(message + (f"; {kept:,} kept as they were" if kept else ""))
    _report_findings(name, done)
    for what, count in left_alone.items():
        log.warning(f"{name}: left {counted(count, what)} untranslated")
    if left:
        log.warning(
            f"{plan.document.name}: left {counted(len(left), 'text')} untranslated, since "
            f"no translation kept the codes whole, or they are malformed. Lines: {listed(left, 10)}"
        )
