"""The page that `check --html` writes: each pair that has findings, with their words marked."""

from collections import Counter
from itertools import groupby
from typing import TextIO

from smtdb._pages.html import Markup, tag, write_page
from smtdb._pages.parts import table
from smtdb._report import counted
from smtdb._types import CheckedPair

_MOST_SHOWN = 2000  # Pairs, of each severity.
_SHOWN_CHARACTERS = 3000
_SEVERITIES = ("error", "warning", "note")


class FindingPage:
    def __init__(self) -> None:
        self._counts = Counter[tuple[str, str]]()  # By kind and severity.
        self._pairs: dict[str, list[CheckedPair]] = {severity: [] for severity in _SEVERITIES}
        self._sizes = Counter[str]()

    def add(self, pair: CheckedPair) -> None:
        if not pair.findings:
            return
        self._counts.update((finding.kind, finding.severity) for finding in pair.findings)
        gravest = min((finding.severity for finding in pair.findings), key=_SEVERITIES.index)
        self._sizes[gravest] += 1
        if self._sizes[gravest] <= _MOST_SHOWN:
            self._pairs[gravest].append(pair)

    def write(self, file: TextIO) -> None:
        rows = [[kind, severity, count] for (kind, severity), count in self._counts.most_common()]
        parts = [
            table(["Kind", "Severity", "Findings"], rows)
            if rows
            else tag("p", "Nothing was found.")
        ]
        for severity, pairs in self._pairs.items():
            if pairs:
                parts.append(
                    tag("h2", f"{counted(self._sizes[severity], 'pair')} with {severity}s")
                )
            if len(pairs) < self._sizes[severity]:
                parts.append(tag("p", f"These are the first {len(pairs):,}.", class_="note"))
            parts += map(_shown, pairs)
        write_page(file, "Checked translations", parts)


def _shown(pair: CheckedPair) -> Markup:
    source = _marked(pair.source, [place for one in pair.findings for place in one.source])
    target = _marked(pair.target, [place for one in pair.findings for place in one.target])
    about = f"{pair.file}:{pair.file_line} {pair.id}".strip()
    messages = (
        tag(
            "p",
            tag("b", one.kind, class_=one.severity),
            " ",
            tag("bdi", one.message),
            " ",
            tag("code", one.fingerprint, class_="note"),
        )
        for one in pair.findings
    )
    return tag(
        "article",
        tag("p", tag("bdi", about), f" · quality {pair.quality:.2f}", class_="note"),
        tag("div", source, target, class_="both"),
        *messages,
    )


def _marked(text: str, ranges: list[tuple[int, int]]) -> Markup:
    """A finding about the whole text would hide the marks of the others."""
    parts = [place for place in ranges if place != (0, len(text))] or ranges
    marked = {place for start, end in parts for place in range(start, min(end, _SHOWN_CHARACTERS))}
    pieces = []
    for is_marked, run in groupby(
        enumerate(text[:_SHOWN_CHARACTERS]), lambda item: item[0] in marked
    ):
        piece = "".join(character for _, character in run)
        pieces.append(tag("mark", piece) if is_marked else piece)
    return tag("p", *pieces, "…" if len(text) > _SHOWN_CHARACTERS else "", dir="auto")
