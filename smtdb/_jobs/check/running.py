"""Check every pair before any is reported, so that bad input leaves no output."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from smtdb._aligning.aligner import Aligner
from smtdb._aligning.bulk import in_bulk
from smtdb._corpus.spool import put, taken
from smtdb._formats.pairs import PairBatch, batched
from smtdb._jobs.check.checker import Checked, Checks
from smtdb._jobs.check.standard import LEAST_PAIRS, Standard, standard_of
from smtdb._report import log, progress
from smtdb._store.engine import Store
from smtdb._store.failures import explained_failures
from smtdb._store.pool import Pool

BATCH = 1_000_000  # Characters.
_LEAST_FOUND = 0.3  # Of planted translations of something else.


class CheckedText(NamedTuple):
    store: Store  # A connection of its own, for tables about the whole text.
    batches: Callable[[], Iterator[Checked]]  # They can be gone through more than once.


def _warn_if_untaught(standard: Standard | None) -> None:
    if not standard:
        log.warning(
            f"meaning is not checked, since the database has fewer than {LEAST_PAIRS} different "
            "pairs to learn from. Load more, and train again."
        )
    elif standard.judge.found_share < _LEAST_FOUND:
        log.warning(
            "the model can hardly tell its own pairs from wrong ones, so it will miss most "
            "mistakes of meaning. Train it on more text."
        )


@contextmanager
def checked_text(
    aligner: Aligner, checks: Checks, groups: Iterable[PairBatch], pool: Pool | None
) -> Iterator[CheckedText]:
    _warn_if_untaught(standard_of(aligner))
    with (
        explained_failures(),
        tempfile.TemporaryFile(dir=aligner.store.budget.temp_dir) as file,
        aligner.store.branch() as store,
    ):
        with progress("pairs") as advance:
            for checked in in_bulk(aligner, checks.checked, batched(groups, BATCH), pool, "check"):
                put(checked, file)
                advance(len(checked.quality))
        yield CheckedText(store, partial(taken, file))
