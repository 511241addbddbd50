"""Two passes: judge every pair, and then, once the repeats are known, give the verdicts."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from smtdb._aligning import use
from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array
from smtdb._corpus.matching import matched_pairs, wanted_by
from smtdb._corpus.pairs import PairBatch, batched
from smtdb._corpus.spool import put, taken
from smtdb._corpus.stored import loaded_pairs
from smtdb._corpus.wanted import Wanted
from smtdb._jobs.filter.judging import REASONS, Judge, bit
from smtdb._report import counted, log, progress
from smtdb._store.engine import Store, explained_failures
from smtdb._types import Reading, Text, Verdict

_BATCH = 1_000_000  # Characters.
_STEPS = 10_000  # Of quality, from 0 to 1.


class Judged(NamedTuple):
    pairs: PairBatch
    keep: Array
    quality: Array
    reasons: Array

    def verdicts(self) -> Iterator[Verdict]:
        first, source, target = self.pairs.first_line, self.pairs.source, self.pairs.target
        own = self.keep.tolist(), self.quality.tolist(), map(named, self.reasons.tolist())
        return map(Verdict, range(first, first + len(source)), *own, source, target)


@cache
def named(reasons: int) -> tuple[str, ...]:
    return tuple(name for name in REASONS if reasons & bit(name))


def _judge_of(aligner: Aligner, directions: list[str]) -> Judge:
    name = aligner.records[directions[0]].name
    return aligner.store.remember(("judge", name), lambda: Judge(aligner, directions))


def _steps(quality: Array, reasons: Array) -> Array:
    """From 0 up for a pair without a reason against it. A repeat ranks with the worst."""
    steps = (quality * np.where(reasons & bit("repeat"), 0.1, 1) * (_STEPS - 1)).astype(int)
    return np.asarray(steps - _STEPS * (reasons > 0))


def qualities(aligner: Aligner, directions: list[str], batch: PairBatch) -> list[float]:
    """Of each pair by itself."""
    quality, reasons, _ = _judge_of(aligner, directions).judged(aligner, batch)
    return list((_steps(quality, reasons) / _STEPS).tolist())


def _with_verdicts(
    judge: Judge, aligner: Aligner, batch: PairBatch
) -> list[tuple[PairBatch, Array, Array, Array]]:
    return [(batch, *judge.judged(aligner, batch))]


@contextmanager
def filtering(
    aligner: tuple[Aligner, list[str]],
    source: Text | None,
    target: Text | None,
    share: float | None,
    options: Reading,
) -> Iterator[tuple[Iterator[Judged], Wanted]]:
    """Also what the reader found, with a copy of the text, to write it back as it was."""
    store = aligner[0].store
    with tempfile.TemporaryFile(
        "w+", encoding="utf-8", errors="surrogatepass", newline="", dir=store.budget.temp_dir
    ) as copy:
        wanted = replace(wanted_by(store, options), copy=copy)
        pairs = loaded_pairs(store, _BATCH)
        if source is not None:
            pairs = batched(matched_pairs(store, source, target, options, wanted), _BATCH)
        yield _judged(*aligner, pairs, share), wanted


def _judged(
    aligner: Aligner, directions: list[str], batches: Iterable[PairBatch], share: float | None
) -> Iterator[Judged]:
    judge, counts, kept, size = _judge_of(aligner, directions), np.zeros(len(REASONS), int), 0, 0
    with (
        explained_failures(),
        tempfile.TemporaryFile(dir=aligner.store.budget.temp_dir) as file,
        aligner.store.branch() as store,
    ):
        store.run("filter/begin_keys")
        with progress("pairs") as advance:
            work = partial(_with_verdicts, judge)
            for batch, quality, reasons, key in use.in_bulk(aligner, work, batches, "filter"):
                put((batch, quality, reasons), file)
                rows = np.flatnonzero(reasons & bit("empty") == 0)
                with store.given("batch_key", line=batch.first_line + rows, key=key[rows]):
                    store.run("filter/add_keys")
                advance(len(key))
        store.run("filter/find_repeats")
        least, room = (0, np.inf) if share is None else _cut(_ranked(store, taken(file)), share)
        for batch, steps, reasons in _ranked(store, taken(file)):
            keep = (steps > least) | (steps == least) & (np.cumsum(steps == least) <= room)
            room, reasons[~keep & (reasons == 0)] = (
                room - (steps == least).sum(),
                bit("low-quality"),
            )
            counts += [np.count_nonzero(reasons[~keep] & bit(name)) for name in REASONS]
            kept, size = kept + int(keep.sum()), size + len(keep)
            yield Judged(batch, keep, steps / _STEPS, reasons)
    why = [f"{counts[k]:,} {REASONS[k]}" for k in np.argsort(-counts, kind="stable") if counts[k]]
    report = log.warning if share is None and 2 * kept < size else log.info
    report(f"kept {kept:,} of {counted(size, 'pair')}" + f"; dropped {', '.join(why)}" * bool(why))


def _ranked(
    store: Store, batches: Iterator[tuple[PairBatch, Array, Array]]
) -> Iterator[tuple[PairBatch, Array, Array]]:
    for batch, quality, reasons in batches:
        first = batch.first_line
        repeats = store.arrays("filter/repeats", first=first, last=first + len(quality) - 1)["line"]
        reasons[repeats - first] |= bit("repeat")
        yield batch, _steps(quality, reasons), reasons


def _cut(ranked: Iterator[tuple[PairBatch, Array, Array]], share: float) -> tuple[int, float]:
    """The lowest quality that is kept, and how many of the pairs that have just that."""
    counts = np.zeros(2 * _STEPS, int)  # From the best down.
    for _, steps, _ in ranked:
        counts += np.bincount(_STEPS - 1 - steps, minlength=len(counts))
    wanted, totals = round(share * counts.sum()), np.cumsum(counts)
    last = int(np.searchsorted(totals, wanted))
    return _STEPS - 1 - last, wanted - totals[last] + counts[last]
