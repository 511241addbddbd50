"""Say what `translate` has done to a document."""

from collections import Counter
from operator import itemgetter

from smtdb._formats.keeping import Plan
from smtdb._jobs.translate.filling import LOW_QUALITY
from smtdb._jobs.translate.units import UNTRANSLATED
from smtdb._report import counted, listed, log
from smtdb._types import Translated

_MOST_LISTED = 10


def report(name: str, plan: Plan, results: list[Translated], has_decoder: bool) -> None:
    done = [result for result in results if result.match != UNTRANSLATED]
    ways = Counter(result.match for result in done)
    message = (
        f"{name}: {counted(len(done), 'text')} translated: {ways['exact']:,} from the memory, "
        f"{ways['near'] + ways['mixed']:,} with a near or partial match, {ways['decoded']:,} by "
        f"the decoder alone; {sum(result.review for result in done):,} to review"
    )
    kept = len(plan.document.segments) - sum(not all(x.translations) for x in plan.open_segments())
    log.info(message + (f"; {kept:,} kept as they were" if kept else ""))
    _report_findings(name, done)
    left = [result for result in results if result.match == UNTRANSLATED]
    poor = sum(LOW_QUALITY in result.reasons for result in left)
    lines = [str(result.line) for result in left if LOW_QUALITY not in result.reasons]
    if poor:
        log.info(f"{name}: left out {counted(poor, 'draft')} below --min-quality")
    if lines and not has_decoder:
        log.info(f"{name}: left {counted(len(lines), 'text')} that the memory lacks")
    elif lines:
        log.warning(
            f"{plan.document.name}: left {counted(len(lines), 'text')} untranslated, since no "
            "translation kept the codes whole, or they are malformed. "
            f"Lines: {listed(lines, _MOST_LISTED)}"
        )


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
