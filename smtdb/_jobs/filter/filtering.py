"""Check every pair, and then, once the repeats are known, give the verdicts."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array
from smtdb._corpus.matching import matched
from smtdb._corpus.stored import loaded_pairs
from smtdb._formats.pairs import PairBatch
from smtdb._formats.selecting import Chosen
from smtdb._formats.sources import Source
from smtdb._jobs.check.checker import Checked, Checks
from smtdb._jobs.check.kinds import KINDS, Severity
from smtdb._jobs.check.running import BATCH, CheckedText, checked_text
from smtdb._jobs.filter import comparing
from smtdb._options import Filtering
from smtdb._report import counted, log
from smtdb._store.pool import Pool
from smtdb._text import languages
from smtdb._types import Verdict

# Each has a bit, in this order.
REASONS = (
    *dict.fromkeys(kind.reason or kind.name for kind in KINDS),
    *("repeat", "near-repeat", "excluded", "low-quality"),
)

_GRADES = 10_000  # Of quality, from 0 to 1.


def bit(reason: str) -> int:
    return 1 << REASONS.index(reason)


class Judged(NamedTuple):
    pairs: PairBatch
    keep: Array
    quality: Array
    reasons: Array

    def named_reasons(self) -> list[tuple[str, ...]]:
        return list(map(_named, self.reasons.tolist()))

    def verdicts(self) -> Iterator[Verdict]:
        lines = range(self.pairs.first_line, self.pairs.first_line + len(self.keep))
        return map(
            Verdict,
            lines,
            self.keep.tolist(),
            self.quality.tolist(),
            self.named_reasons(),
            self.pairs.source,
            self.pairs.target,
        )


class _LowestKept(NamedTuple):
    grade: int  # The lowest that is kept.
    room: float  # For pairs that have just that.


@cache
def _named(reasons: int) -> tuple[str, ...]:
    return tuple(name for name in REASONS if reasons & bit(name))


def _faults(checked: Checked) -> Array:
    """For each pair, the bits of its errors and warnings."""
    reasons = np.zeros(len(checked.quality), int)
    for row, flaws in checked.flaws.items():
        for flaw in flaws:
            if flaw.severity > Severity.NOTE:
                reasons[row] |= bit(flaw.kind.reason or flaw.kind.name)
    return reasons


def _grades(checked: Checked, reasons: Array) -> Array:
    """Each pair's grade, which is negative if there is a reason against the pair."""
    grades = (checked.quality * (_GRADES - 1)).astype(int)
    return np.asarray(np.where(reasons > 0, grades - _GRADES, grades))


def qualities(aligner: Aligner, batch: PairBatch) -> list[float]:
    """The quality of each pair, judged by itself."""
    (checked,) = Checks(languages=languages.stored(aligner.store)).checked(aligner, batch)
    return list((_grades(checked, _faults(checked)) / _GRADES).tolist())


class Filtered:
    """The verdicts on every pair. They can be gone through more than once."""

    def __init__(self, text: CheckedText, share: float | None, has_test_set: bool) -> None:
        self._text = text
        self._has_test_set = has_test_set
        self._cut = _LowestKept(grade=0, room=np.inf) if share is None else self._cut_for(share)

    def _with_reasons(self) -> Iterator[tuple[Checked, Array]]:
        store = self._text.store
        for checked in self._text.batches():
            reasons = _faults(checked)
            first = checked.pairs.first_line
            lines, is_exact = store.arrays(
                "filter/repeats", first=first, last=first + len(reasons) - 1
            ).values()
            reasons[lines - first] |= np.where(is_exact, bit("repeat"), bit("near-repeat"))
            if self._has_test_set:
                reasons[comparing.excluded_rows(store, checked)] |= bit("excluded")
            yield checked, reasons

    def _cut_for(self, share: float) -> _LowestKept:
        """No pair with a reason against it is kept, however large the share."""
        best = _GRADES - 1
        counts = np.zeros(2 * _GRADES, int)  # From the best grade down.
        for checked, reasons in self._with_reasons():
            counts += np.bincount(best - _grades(checked, reasons), minlength=len(counts))
        wanted = min(round(share * counts.sum()), counts[:_GRADES].sum())
        totals = np.cumsum(counts)
        last = int(np.searchsorted(totals, wanted))
        better = totals[last] - counts[last]
        return _LowestKept(grade=best - last, room=wanted - better)

    def batches(self) -> Iterator[Judged]:
        room = self._cut.room
        for checked, reasons in self._with_reasons():
            grades = _grades(checked, reasons)
            is_at_the_cut = grades == self._cut.grade
            has_room = np.cumsum(is_at_the_cut) <= room
            room -= is_at_the_cut.sum()
            keep = (grades > self._cut.grade) | (is_at_the_cut & has_room)
            reasons[~keep & (reasons == 0)] = bit("low-quality")
            yield Judged(checked.pairs, keep, grades / _GRADES, reasons)

    def verdicts(self) -> Iterator[Verdict]:
        for batch in self.batches():
            yield from batch.verdicts()

    def chosen(self) -> Iterator[Chosen]:
        for batch in self.batches():
            yield Chosen(batch.pairs, batch.keep.tolist(), batch.named_reasons())

    def report(self, is_default_cut: bool) -> None:
        counts = np.zeros(len(REASONS), int)
        kept = 0
        size = 0
        for batch in self.batches():
            of_dropped = batch.reasons[~batch.keep]
            counts += [np.count_nonzero(of_dropped & bit(name)) for name in REASONS]
            kept += int(batch.keep.sum())
            size += len(batch.keep)
        message = f"kept {kept:,} of {counted(size, 'pair')}"
        commonest_first = np.argsort(-counts, kind="stable")
        if why := [f"{counts[k]:,} {REASONS[k]}" for k in commonest_first if counts[k]]:
            message += f"; dropped {', '.join(why)}"
        if is_default_cut and kept < size / 2:
            log.warning(message)
        else:
            log.info(message)


@contextmanager
def filtering(
    aligner: Aligner, source: Source | None, options: Filtering, pool: Pool | None
) -> Iterator[Filtered]:
    """Judge the source's pairs, or without a source, those of the loaded corpus."""
    store = aligner.store
    test_sets = comparing.texts_of(options.get("exclude"))
    excluded = list(comparing.excluded_keys(store, aligner.tokeniser, test_sets))
    batches = loaded_pairs(store, BATCH) if source is None else matched(store, source)
    with checked_text(aligner, Checks(languages=languages.stored(store)), batches, pool) as text:
        text.store.run("filter/begin_keys")
        for keys in excluded:
            with text.store.given("batch_key", key=keys):
                text.store.run("filter/add_excluded")
        for checked in text.batches():
            comparing.add_keys(text.store, checked, is_sound=_faults(checked) == 0)
        text.store.run("filter/find_repeats")
        filtered = Filtered(text, options.get("keep"), has_test_set=bool(test_sets))
        yield filtered
        filtered.report(is_default_cut="keep" not in options)
