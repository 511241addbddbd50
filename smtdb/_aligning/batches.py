"""Make text ready for an aligner: as word ids, in batches whose cells fit in memory."""

from collections.abc import Iterator

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array, Ragged, runs_within
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._em.cells import CodedPairs
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._formats.pairs import PairBatch
from smtdb._report import log
from smtdb._store.engine import Store

_BYTES_PER_CELL = 30
_MOST_CELLS = 2_000_000


def tokenised(aligner: Aligner, batch: PairBatch) -> PairTokens:
    def encode(lines: list[str], side: str) -> Tokens:
        tokens = aligner.tokeniser.encode(lines, side)
        return tokens._replace(ids=aligner.ids(tokens, side))

    return PairTokens(encode(batch.source, "source"), encode(batch.target, "target"))


def warn_of_long_pairs(text: PairTokens, first_line: int) -> None:
    longer = np.maximum(text.source.ids.lengths(), text.target.ids.lengths())
    for row in np.flatnonzero(longer > LONGEST_PAIR):
        log.warning(
            f"line {first_line + row} is not aligned: it has {longer[row]:,} tokens, "
            f"and the most is {LONGEST_PAIR:,}. Split it into sentences."
        )


def usable(store: Store, source: Ragged, target: Ragged) -> Iterator[tuple[Array, CodedPairs]]:
    """The pairs that can be aligned, some at a time, with their row numbers."""
    m = source.lengths()
    l = target.lengths()
    rows = np.flatnonzero((np.minimum(m, l) > 0) & (np.maximum(m, l) <= LONGEST_PAIR))
    bytes_per_thread = store.budget.array_memory // 2 // store.budget.threads
    most_cells = min(_MOST_CELLS, bytes_per_thread // _BYTES_PER_CELL)
    for first, end in runs_within((m[rows] + 1) * (l[rows] + 1), most_cells):
        some = rows[first:end]
        yield some, CodedPairs.of(source.take(some), target.take(some))
