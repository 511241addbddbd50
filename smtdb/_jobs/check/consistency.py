"""Findings about one source that the files translate in two ways."""

from collections.abc import Iterator

import numpy as np

from smtdb._jobs.check.checker import Checked, written_texts
from smtdb._jobs.check.inputs import Inputs
from smtdb._jobs.check.keys import text_hash
from smtdb._jobs.check.kinds import INCONSISTENT, Flaw
from smtdb._jobs.check.running import CheckedText
from smtdb._store.engine import Store


def with_inconsistencies(text: CheckedText, inputs: Inputs) -> Iterator[Checked]:
    store = text.store
    store.run("check/begin_keys")
    for checked in text.batches():
        _add_keys(store, checked)
    store.run("check/find_inconsistent")
    for checked in text.batches():
        first = checked.pairs.first_line
        targets = written_texts(checked.pairs).target
        odd = store.rows("check/inconsistent", first=first, last=first + len(targets) - 1)
        for line, usual_line, usual_file_line in odd:
            row = line - first
            place = f"{inputs.file_of(usual_line)}:{usual_file_line}"
            message = f"The same source has another translation at {place}."
            others = [flaw for flaw in checked.flaws.get(row, []) if flaw.kind != INCONSISTENT]
            checked.flaws[row] = [
                *others,
                Flaw(INCONSISTENT, message, target=[(0, len(targets[row]))]),
            ]
        yield checked


def _add_keys(store: Store, checked: Checked) -> None:
    """A context sets a source apart. A plural has several translations, and is left out."""
    sources = checked.keys.source.exact.view(np.int64).copy()
    is_compared = (checked.keys.source.words > 0) & (checked.keys.target.words > 0)
    for row, segment in enumerate(checked.pairs.segments):
        if segment:
            is_compared[row] &= not segment.plural
            sources[row] ^= text_hash(segment.context) if segment.context else 0
    rows = np.flatnonzero(is_compared)
    with store.given(
        "batch_key",
        line=checked.pairs.first_line + rows,
        file_line=np.array(checked.pairs.file_lines)[rows],
        source=sources.view(np.uint64)[rows],
        target=checked.keys.target.near[rows],
    ):
        store.run("check/add_keys")
