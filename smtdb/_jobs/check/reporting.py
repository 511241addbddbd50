"""Give `check`'s findings: to a program, or as lines, JSON, SARIF and a page."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from smtdb._corpus.glossary import Glossary
from smtdb._errors import SmtError, require_choice
from smtdb._formats.recognising import require_name
from smtdb._formats.segment import State
from smtdb._jobs.check import sarif
from smtdb._jobs.check.baseline import Baseline
from smtdb._jobs.check.checker import Checked, Checks, written_texts
from smtdb._jobs.check.consistency import with_inconsistencies
from smtdb._jobs.check.inputs import Inputs
from smtdb._jobs.check.kinds import INCONSISTENT, KINDS, Flaw, Severity
from smtdb._jobs.check.running import checked_text
from smtdb._jobs.handle import Handle, opened_page
from smtdb._jobs.reports import report, to_json
from smtdb._options import Checking, FindingWriting
from smtdb._pages import findings as findings_page
from smtdb._report import counted, log
from smtdb._text_table import printable
from smtdb._types import CheckedPair, Files, Text

_QUALITY_DIGITS = 4
_ENDINGS = {"json": (".jsonl", ".json"), "sarif": (".sarif", ".json")}


def checked_pairs(
    handle: Handle, source: Files | None, target: Text | None, options: Checking
) -> Iterator[CheckedPair]:
    inputs = Inputs(handle.reader(), handle.path, source, target, options)
    return _pairs(handle, inputs, Baseline(options.get("baseline")), options, gives_all=True)


def write(
    handle: Handle, source: Files | None, target: Text | None, options: FindingWriting
) -> dict[str, int]:
    """Returns the number of findings of each severity."""
    format = options["output_format"]
    inputs = Inputs(handle.reader(), handle.path, source, target, options)
    to_accept = _as_list(options.get("accept"))
    path = options.get("baseline")
    baseline = Baseline(path, to_accept)
    counts = Counter({str(severity): 0 for severity in reversed(Severity)})
    with handle.outputs(*inputs.texts, options.get("glossary"), path) as outputs:
        _require_name(os.fspath(options["output"]), format)
        file = outputs.text(options["output"])
        page_file = opened_page(outputs, options.get("html"))
        baseline_file = outputs.text(path, own_input=path) if path and to_accept else None
        page = findings_page.FindingPage()

        def noted(pairs: Iterable[CheckedPair]) -> Iterator[CheckedPair]:
            for pair in pairs:
                counts.update(finding.severity for finding in pair.findings)
                page.add(pair)
                yield pair

        pairs = noted(_pairs(handle, inputs, baseline, options, gives_all=format == "json"))
        {"text": _write_lines, "json": _write_json, "sarif": sarif.write}[format](pairs, file)
        if page_file:
            page.write(page_file)
        if baseline_file:
            baseline.write(baseline_file)
    found = ", ".join(counted(count, severity) for severity, count in counts.items())
    accepted = f"; {baseline.accepted:,} more are accepted" if baseline.accepted else ""
    log.info(f"checked {counted(inputs.size, 'pair')}: {found}{accepted}")
    return dict(counts)


def _as_list(given: Sequence[str] | None) -> list[str]:
    """The option may be given several times, or once with commas."""
    texts = [given] if isinstance(given, str) else given or []
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def _require_name(name: str, format: str) -> None:
    if name.endswith(".sarif") and format != "sarif":
        raise SmtError(f"{name} is a name for SARIF, which this output is not. Add --format sarif.")
    if not name.endswith(_ENDINGS.get(format, ())):
        require_name(name, "text" if format == "text" else "jsonl")


def _write_lines(pairs: Iterable[CheckedPair], file: TextIO) -> None:
    for pair in pairs:
        for finding in pair.findings:
            line = f"{pair.file}:{pair.file_line}: {finding.kind}: {finding.message}"
            file.write(f"{printable(line)} [{finding.severity} {finding.fingerprint}]\n")


def _write_json(pairs: Iterable[CheckedPair], file: TextIO) -> None:
    file.writelines(to_json(report(pair)) + "\n" for pair in pairs)


def _pairs(
    handle: Handle, inputs: Inputs, baseline: Baseline, options: Checking, gives_all: bool
) -> Iterator[CheckedPair]:
    """Unless it `gives_all`, only the pairs that have had findings."""
    ignored = _as_list(options.get("ignore"))
    for name in ignored:
        require_choice("--ignore", name, [kind.name for kind in KINDS])
    aligner, _ = handle.aligner(options.get("model"))
    glossary = Glossary.read(
        aligner.store, aligner.tokeniser, options.get("glossary"), options.get("encoding")
    )
    checks = Checks(glossary, inputs.languages, with_memory=INCONSISTENT.name not in ignored)
    with checked_text(aligner, checks, inputs.batches(), handle.pool) as text:
        for checked in with_inconsistencies(text, inputs):
            source, target = written_texts(checked.pairs)
            qualities = checked.quality.round(_QUALITY_DIGITS).tolist()
            for row in range(len(source)) if gives_all else sorted(checked.flaws):
                pair = CheckedPair(
                    file=inputs.file_of(checked.pairs.first_line + row),
                    file_line=checked.pairs.file_lines[row],
                    id=checked.pairs.ids[row],
                    source=source[row],
                    target=target[row],
                    quality=qualities[row],
                    findings=[],
                )
                for flaw in _flaws_of(checked, row):
                    finding = flaw.as_finding(pair.source, pair.target)
                    if finding.kind not in ignored and not baseline.accepts(pair, finding):
                        pair.findings.append(finding)
                yield pair


def _flaws_of(checked: Checked, row: int) -> list[Flaw]:
    """A draft is not in use yet, so no mistake in it is an error."""
    flaws = checked.flaws.get(row, [])
    segment = checked.pairs.segments[row]
    if not (segment and segment.state == State.DRAFT):
        return flaws
    return [
        flaw._replace(
            message=f"{flaw.message} It is still a draft.",
            at_most=min(flaw.at_most, Severity.WARNING),
        )
        for flaw in flaws
    ]
