"""Link and score pairs of text with any aligner, in bounded batches."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, islice, repeat
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

import numpy as np

from smtdb._aligning import linking
from smtdb._aligning.aligner import Aligner, Posteriors, Purpose
from smtdb._aligning.corrected import corrected, gold_among
from smtdb._aligning.linking import SYMMETRISATIONS, Links, Rule
from smtdb._aligning.pinning import pinned
from smtdb._arrays import Array, Ragged, spans, starts
from smtdb._corpus.languages import UNSPACED
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.tokeniser import Tokeniser, Tokens
from smtdb._em.cells import Pairs
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._errors import SmtError, require_choice, require_range
from smtdb._report import log
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._types import Alignment, PairScore, Word

Result = TypeVar("Result")

_BYTES_PER_CELL = 30
_MOST_CELLS = 2_000_000


@dataclass(frozen=True)
class LinkOptions:
    links: str | None = None
    threshold: float | None = None
    symmetrize: str | None = None
    is_quick: bool = False  # Do without what is slow.

    def __post_init__(self) -> None:
        require_choice("--links", self.links, ("best", "threshold", "both", "viterbi"))
        require_choice("--symmetrize", self.symmetrize, SYMMETRISATIONS)
        require_range("--threshold", self.threshold, 0, 1)
        if self.links == "best" and self.threshold is not None:
            raise SmtError("--links best takes no --threshold. To use the two, give --links both.")


class Linker:
    def __init__(self, aligner: Aligner, directions: list[str], options: LinkOptions) -> None:
        self.aligner, self._directions, self._is_quick = aligner, directions, options.is_quick
        by_posterior = options.threshold is not None or options.symmetrize == "mean"
        links = options.links or ("threshold" if by_posterior else aligner.links)
        method = options.symmetrize or ("mean" if links == "threshold" else "grow-diag-final-and")
        threshold = options.threshold
        if threshold is None:
            threshold = aligner.threshold if links in ("threshold", "both") else -1.0
        self._rule = Rule(links != "threshold", float(threshold), SYMMETRISATIONS.index(method))
        self._purpose: Purpose = "viterbi" if links == "viterbi" else "posteriors"

    def links(
        self, source: Ragged, target: Ragged, text: tuple[Tokens, Tokens] | None = None
    ) -> Links:
        """The links between tokens, for every pair that can be aligned. Without the text, they are
        not refined."""
        none = np.zeros(0, np.int64)
        parts = [Links(none, none, none, np.zeros(0, np.float32))]
        for rows, pairs in usable(self.aligner.store, source, target):
            if self.aligner.refines and text and self._purpose != "viterbi":
                cells = self.aligner.refined(pairs, text, rows)
                posteriors = [Posteriors(cells[w == "reverse"], none) for w in self._directions]
                del cells
            else:
                posteriors = self.aligner.posteriors(pairs, self._directions, self._purpose)
            found = dict(zip(self._directions, posteriors, strict=True))
            links = linking.choose(pairs, found.get("forward"), found.get("reverse"), self._rule)
            parts.append(links._replace(pair=rows[links.pair]))
            del posteriors, found
        return Links(*map(np.concatenate, zip(*parts, strict=True)))

    def linked(self, text: PairBatch, by_token: bool) -> "Linked":
        aligner, sides = self.aligner, tokenised(self.aligner, text)
        is_quick = self._is_quick and aligner.is_slow
        links = pinned(self.links(sides[0].ids, sides[1].ids, None if is_quick else sides), *sides)
        links = links if by_token else _between_words(links, aligner.tokeniser, *sides)
        golds = gold_among(aligner.store, text.source, text.target) if aligner.has_gold else []
        links = corrected(links, golds, *sides, Tokens.located if by_token else Tokens.written)
        return Linked(text.first_line, *sides, links)


def usable(store: Store, source: Ragged, target: Ragged) -> Iterator[tuple[Array, Pairs]]:
    m, l = source.lengths(), target.lengths()
    rows = np.flatnonzero((np.minimum(m, l) > 0) & (np.maximum(m, l) <= LONGEST_PAIR))
    limit = min(
        _MOST_CELLS, store.budget.array_memory // 2 // store.budget.threads // _BYTES_PER_CELL
    )
    for first, end in spans((m[rows] + 1) * (l[rows] + 1), limit):
        some = rows[first:end]
        yield some, Pairs.of(source.take(some), target.take(some))


def tokenised(aligner: Aligner, batch: PairBatch, warns: bool = True) -> tuple[Tokens, Tokens]:
    def encode(lines: list[str], side: str) -> Tokens:
        tokens = aligner.tokeniser.encode(lines, side)
        return tokens._replace(ids=aligner.ids(tokens, side))

    source, target = encode(batch.source, "source"), encode(batch.target, "target")
    longer = np.maximum(source.ids.lengths(), target.ids.lengths())
    for row in np.flatnonzero(warns & (longer > LONGEST_PAIR)):
        log.warning(
            f"line {batch.first_line + row} is not aligned: it has {longer[row]:,} tokens, "
            f"and the most is {LONGEST_PAIR:,}. Split it into sentences."
        )
    return source, target


def in_bulk(
    aligner: Aligner,
    work: Callable[[Aligner, PairBatch], Iterable[Result]],
    batches: Iterable[PairBatch],
    job: str | None,
) -> Iterator[Result]:
    """In order. Work that can be pickled names its `job`, and goes to the pool if there is one."""
    if not job or not (pool := aligner.store.budget.pool):
        return _on_threads(aligner, work, batches)
    own = partial(_with_aligner, type(aligner), list(aligner.records.values()), work)
    return chain.from_iterable(pool.stream(aligner.store, own, batches, job))


def _with_aligner(
    kind: type[Aligner],
    records: list[Record],
    work: Callable[[Aligner, PairBatch], Iterable[Result]],
    store: Store,
    batch: PairBatch,
) -> list[Result]:
    return list(work(store.remember("aligner", lambda: kind(store, records)), batch))


def _on_threads(
    aligner: Aligner,
    work: Callable[[Aligner, PairBatch], Iterable[Result]],
    batches: Iterable[PairBatch],
) -> Iterator[Result]:
    """Each thread has its own connection and aligner, and they share the tables."""
    store, remaining = aligner.store, iter(batches)
    head = list(islice(remaining, 2))
    if len(head) < 2 or store.budget.threads == 1:
        for batch in chain(head, remaining):
            yield from work(aligner, batch)
        return
    idle, coming = SimpleQueue[Aligner](), deque[Future[Iterable[Result]]]()

    def perform(batch: PairBatch) -> Iterable[Result]:
        own = idle.get()
        try:
            return work(own, batch)
        finally:
            idle.put(own)

    with ExitStack() as stack:
        for _ in range(store.budget.threads):
            idle.put(
                type(aligner)(stack.enter_context(store.branch()), list(aligner.records.values()))
            )
        pool = ThreadPoolExecutor(store.budget.threads)
        stack.callback(pool.shutdown, cancel_futures=True)
        for batch in chain(head, remaining):
            coming.append(pool.submit(perform, batch))
            if len(coming) > store.budget.threads:
                yield from coming.popleft().result()
        while coming:
            yield from coming.popleft().result()


class Linked(NamedTuple):
    """A batch of pairs, with links between the words or the tokens."""

    first_line: int
    source: Tokens
    target: Tokens
    links: Links

    def alignments(self, words: Callable[[Tokens, int], list[Word]] | None) -> Iterator[Alignment]:
        links, size = self.links, len(self.source.lines)
        bounds = np.searchsorted(links.pair, np.arange(size + 1)).tolist()
        rows = list(map(slice, bounds, bounds[1:]))
        # Making each different link once is several times as fast as making them all.
        keys, index = np.unique(links.source.astype(int) << 32 | links.target, return_inverse=True)
        pairs = zip((keys >> 32).tolist(), (keys % (1 << 32)).tolist(), strict=True)
        columns = np.fromiter(pairs, object)[index], np.minimum(links.confidence, 1)
        values: list[Iterator[Any]] = [
            map(np.ndarray.tolist, map(x.__getitem__, rows)) for x in columns
        ]
        if words:
            values += [map(words, repeat(side), range(size)) for side in (self.source, self.target)]
        return map(Alignment, count(self.first_line), *values)

    def text(self) -> list[str]:
        """One string, with each pair's line as str(Alignment) gives it. NULs pad its parts."""
        pair, i, j, _ = self.links
        digits = np.arange(max(i.max(initial=0), j.max(initial=0)) + 1).astype(bytes)
        size = f"S{len(digits[-1])}"
        parts = np.zeros(len(pair) + len(self.source.lines), f"S1,{size},S1,{size}")
        parts["f0"], own = b"\n", np.arange(len(pair)) + pair
        parts["f0"][own] = np.where(np.diff(pair, prepend=-1), b"", b" ")
        parts["f1"][own], parts["f2"][own], parts["f3"][own] = (
            digits.astype(size)[i],
            b"-",
            digits.astype(size)[j],
        )
        letters = parts.view(np.uint8)
        return [str(letters[letters > 0].data, "ascii")]


def align(
    aligner: Aligner,
    directions: list[str],
    options: LinkOptions,
    batches: Iterable[PairBatch],
    by_token: bool,
    finish: Callable[[Linked], Iterable[Result]],
    job: str | None = None,
) -> Iterator[Result]:
    return in_bulk(aligner, partial(_aligned, directions, options, by_token, finish), batches, job)


def _aligned(
    directions: list[str],
    options: LinkOptions,
    by_token: bool,
    finish: Callable[[Linked], Iterable[Result]],
    aligner: Aligner,
    text: PairBatch,
) -> Iterable[Result]:
    batch = Linker(aligner, directions, options).linked(text, by_token)
    if not by_token and text.first_line == 1:
        _warn_if_unspaced(source=batch.source, target=batch.target)
    return finish(batch)


def _warn_if_unspaced(**sides: Tokens) -> None:
    for side, tokens in sides.items():
        text = "".join(tokens.lines[:100])
        if 2 * len(UNSPACED.findall(text)) > len(text) > 6 * (text.count(" ") + 0.5):
            log.warning(
                f"the {side} has few spaces, so each position stands for many words. To count "
                "its characters, give --positions tokens; or cut the text into words first."
            )


def _between_words(links: Links, tokeniser: Tokeniser, source: Tokens, target: Tokens) -> Links:
    """Two written words are linked if any of their tokens are, as surely as the surest."""
    f, e = source.ids.start[links.pair] + links.source, target.ids.start[links.pair] + links.target
    i, j = source.position[f], target.position[e]
    if source.found and target.found:  # Two spans of several words are linked word by word.
        widths = [np.ones(len(tokens.kind), int) for tokens in (source, target)]
        for own, tokens in zip(widths, (source, target), strict=True):
            own[tokens.kind > 0] = tokeniser.widths(tokens)
        shared = np.minimum(widths[0][f], widths[1][e])
        parts = Ragged(starts(shared), np.repeat(np.arange(len(shared)), shared))
        links = Links(*(column[parts.values] for column in links))
        i, j = i[parts.values] + parts.places(), j[parts.values] + parts.places()
    key = links.pair << 40 | i.astype(np.int64) << 20 | j
    if (key[1:] > key[:-1]).all():
        return Links(links.pair, i, j, links.confidence)
    order = np.argsort(key, kind="stable")
    first = np.flatnonzero(np.diff(key[order], prepend=-1))
    kept = order[first]
    confidence = np.maximum.reduceat(links.confidence[order], first) if len(first) else first
    return Links(links.pair[kept], i[kept], j[kept], confidence)


def score(
    aligner: Aligner, directions: list[str], batches: Iterable[PairBatch]
) -> Iterator[PairScore]:
    return in_bulk(aligner, partial(_scored, directions), batches, "score")


def _scored(directions: list[str], own: Aligner, text: PairBatch) -> Iterator[PairScore]:
    source, target = tokenised(own, text)
    lengths = np.stack([source.ids.lengths(), target.ids.lengths()], axis=1)
    total = np.full(lengths.shape, np.nan)
    columns = [int(direction == "reverse") for direction in directions]
    for rows, pairs in usable(own.store, source.ids, target.ids):
        found = own.posteriors(pairs, directions, "score")
        total[rows[:, None], columns] = np.transpose([p.log_probability for p in found])
        del found
    values = np.hstack([total, total / np.maximum(lengths, 1)])
    status = np.select(
        [lengths.min(axis=1) == 0, lengths.max(axis=1) > LONGEST_PAIR],
        ["empty", "too-long"],
        "ok",
    )
    shown = np.where(np.isnan(values), np.array(None), values)
    return map(
        PairScore,
        count(text.first_line),
        *lengths.T.tolist(),
        *shown.T.tolist(),
        status.tolist(),
    )
