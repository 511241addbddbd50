"""Findings as a log in SARIF 2.1.0, which code hosts show beside the lines that they are about."""

import os
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any, TextIO
from urllib.parse import quote

from smtdb._jobs.check.kinds import KINDS
from smtdb._jobs.reports import to_json
from smtdb._types import CheckedPair, Finding

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def write(pairs: Iterable[CheckedPair], file: TextIO) -> None:
    """The results are written as they come, into the place of an empty list."""
    rules = [
        {
            "id": kind.name,
            "shortDescription": {"text": kind.summary},
            "defaultConfiguration": {"level": str(kind.severity)},
        }
        for kind in KINDS
    ]
    driver = {"name": "smtdb", "version": version("smtdb"), "rules": rules}
    log = {
        "version": "2.1.0",
        "$schema": _SCHEMA,
        "runs": [{"tool": {"driver": driver}, "results": []}],
    }
    before, after = to_json(log).split("[]")
    file.write(before + "[")
    separator = "\n"
    for pair in pairs:
        for finding in pair.findings:
            file.write(separator + to_json(_result(pair, finding)))
            separator = ",\n"
    file.write(f"\n]{after}\n")


def _result(pair: CheckedPair, finding: Finding) -> dict[str, Any]:
    place = {
        "artifactLocation": {"uri": _uri(pair.file)},
        "region": {"startLine": max(1, pair.file_line)},
    }
    return {
        "ruleId": finding.kind,
        "level": finding.severity,
        "message": {"text": _as_text(f"{finding.message} [{finding.fingerprint}]")},
        "locations": [{"physicalLocation": place}],
        "partialFingerprints": {"translation/v1": finding.fingerprint},
    }


def _uri(name: str) -> str:
    """A code host wants it relative to the project, which is where the command runs."""
    path = Path(os.path.abspath(name))
    if path.is_relative_to(Path.cwd()):
        return quote(path.relative_to(Path.cwd()).as_posix(), errors="replace")
    return path.as_uri()


def _as_text(message: str) -> str:
    """In a message, {0} would be an argument, and [a](b) a link (sections 3.11.5 and 3.11.6)."""
    return message.replace("{", "{{").replace("}", "}}").replace("](", "] (")
