"""Two passes: judge every pair, and then, once the repeats are known, give the verdicts."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import IO, NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._aligning.bulk import in_bulk
from smtdb._arrays import Array
from smtdb._corpus.matching import matched
from smtdb._corpus.spool import put, taken
from smtdb._corpus.stored import loaded_pairs
from smtdb._formats.pairs import PairBatch, batched
from smtdb._formats.selecting import Chosen
from smtdb._formats.sources import Source
from smtdb._jobs.filter.judging import Judge, Judgement
from smtdb._jobs.filter.standard import REASONS, bit
from smtdb._report import counted, log, progress
from smtdb._store.engine import Store
from smtdb._store.failures import explained_failures
from smtdb._store.pool import Pool
from smtdb._types import Verdict

_BATCH = 1_000_000  # Characters.
_GRADES = 10_000  # Of quality, from 0 to 1.
_REPEAT_SHARE = 0.1  # Of its quality that a repeat keeps, so that it ranks with the worst.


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


def _judge_of(aligner: Aligner, directions: list[str]) -> Judge:
    name = aligner.records[directions[0]].name
    return aligner.store.remember(("judge", name), lambda: Judge(aligner, directions))


def _grades(judgement: Judgement) -> Array:
    """Each pair's grade, which is negative if there is a reason against the pair."""
    share = np.where(judgement.reasons & bit("repeat"), _REPEAT_SHARE, 1)
    grades = (judgement.quality * share * (_GRADES - 1)).astype(int)
    return np.asarray(np.where(judgement.reasons > 0, grades - _GRADES, grades))


def qualities(aligner: Aligner, directions: list[str], batch: PairBatch) -> list[float]:
    """The quality of each pair, judged by itself."""
    judgement = _judge_of(aligner, directions).judged(aligner, batch)
    return list((_grades(judgement) / _GRADES).tolist())


class Filtered:
    """The verdicts on every pair. They can be gone through more than once."""

    def __init__(self, store: Store, file: IO[bytes], share: float | None) -> None:
        self._store = store
        self._file = file
        self._cut = _LowestKept(grade=0, room=np.inf) if share is None else self._cut_for(share)

    def _with_repeats(self) -> Iterator[Judgement]:
        for judgement in taken(self._file):
            first = judgement.pairs.first_line
            last = first + len(judgement.reasons) - 1
            repeats = self._store.arrays("filter/repeats", first=first, last=last)["line"]
            judgement.reasons[repeats - first] |= bit("repeat")
            yield judgement

    def _cut_for(self, share: float) -> _LowestKept:
        best = _GRADES - 1
        counts = np.zeros(2 * _GRADES, int)  # From the best grade down.
        for judgement in self._with_repeats():
            counts += np.bincount(best - _grades(judgement), minlength=len(counts))
        wanted = round(share * counts.sum())
        totals = np.cumsum(counts)
        last = int(np.searchsorted(totals, wanted))
        better = totals[last] - counts[last]
        return _LowestKept(grade=best - last, room=wanted - better)

    def batches(self) -> Iterator[Judged]:
        room = self._cut.room
        for judgement in self._with_repeats():
            grades = _grades(judgement)
            is_at_the_cut = grades == self._cut.grade
            has_room = np.cumsum(is_at_the_cut) <= room
            room -= is_at_the_cut.sum()
            keep = (grades > self._cut.grade) | (is_at_the_cut & has_room)
            reasons = judgement.reasons
            reasons[~keep & (reasons == 0)] = bit("low-quality")
            yield Judged(judgement.pairs, keep, grades / _GRADES, reasons)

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


def _judgements(judge: Judge, aligner: Aligner, batch: PairBatch) -> list[Judgement]:
    return [judge.judged(aligner, batch)]


@contextmanager
def filtering(
    aligner: Aligner,
    directions: list[str],
    source: Source | None,
    share: float | None,
    pool: Pool | None,
) -> Iterator[Filtered]:
    """Judge the source's pairs, or without a source, those of the loaded corpus."""
    if source is None:
        batches = loaded_pairs(aligner.store, _BATCH)
    else:
        batches = batched(matched(aligner.store, source), _BATCH)
    work = partial(_judgements, _judge_of(aligner, directions))
    with (
        explained_failures(),
        tempfile.TemporaryFile(dir=aligner.store.budget.temp_dir) as file,
        aligner.store.branch() as store,
    ):
        store.run("filter/begin_keys")
        with progress("pairs") as advance:
            for judgement in in_bulk(aligner, work, batches, pool, "filter"):
                put(judgement, file)
                _add_keys(store, judgement)
                advance(len(judgement.key))
        store.run("filter/find_repeats")
        filtered = Filtered(store, file, share)
        yield filtered
        filtered.report(is_default_cut=share is None)


def _add_keys(store: Store, judgement: Judgement) -> None:
    rows = np.flatnonzero(judgement.reasons & bit("empty") == 0)
    lines = judgement.pairs.first_line + rows
    with store.given("batch_key", line=lines, key=judgement.key[rows]):
        store.run("filter/add_keys")
