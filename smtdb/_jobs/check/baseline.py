"""The findings that a team has accepted: a file of JSON Lines, to keep beside the translations."""

import json
import os
from collections.abc import Sequence
from typing import Any, TextIO

from smtdb._errors import SmtError
from smtdb._formats.opening import all_lines
from smtdb._jobs.reports import to_json
from smtdb._report import counted, listed, log
from smtdb._types import CheckedPair, Finding, Name

EVERY_FINDING = "all"


class Baseline:
    def __init__(self, path: Name | None, to_accept: Sequence[str] = ()) -> None:
        """`to_accept` has fingerprints. The file need not exist if any are given."""
        if to_accept and path is None:
            raise SmtError("--accept needs a file for what is accepted. Give it with --baseline.")
        self.accepted = 0  # The findings that were left out.
        self._to_accept = set(to_accept)
        self._records: dict[str, dict[str, Any]] = {}
        if path is not None and os.path.exists(path):
            self._read(path)
        elif path is not None and not to_accept:
            raise SmtError(f"{os.fspath(path)} does not exist. To begin it, add: --accept all")
        self._size_before = len(self._records)

    def _read(self, path: Name) -> None:
        for number, line in enumerate(all_lines(path), 1):
            if not line.strip():
                continue
            try:
                record = json.loads(line)
                self._records[record["fingerprint"].strip()] = record
            except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
                raise SmtError(
                    f"{os.fspath(path)}, line {number} is not an accepted finding.\n"
                    "Delete the line, or give --baseline a file that --accept has written."
                ) from None

    def accepts(self, pair: CheckedPair, finding: Finding) -> bool:
        fingerprint = finding.fingerprint
        if fingerprint not in self._records and not self._to_accept.isdisjoint(
            (EVERY_FINDING, fingerprint)
        ):
            self._records[fingerprint] = {
                "fingerprint": fingerprint,
                "kind": finding.kind,
                "file": pair.file,
                "source": pair.source,
                "target": pair.target,
            }
        is_accepted = fingerprint in self._records
        self.accepted += is_accepted
        return is_accepted

    def write(self, file: TextIO) -> None:
        """In the order of their fingerprints, so that two branches' additions seldom conflict."""
        if unknown := sorted(self._to_accept - {EVERY_FINDING} - self._records.keys()):
            raise SmtError(
                f"no finding has the fingerprint {listed(unknown)}, so nothing was accepted.\n"
                "Copy it from the end of the finding's line, and check the same files."
            )
        file.writelines(to_json(self._records[key]) + "\n" for key in sorted(self._records))
        log.info(f"accepted {counted(len(self._records) - self._size_before, 'more finding')}")
