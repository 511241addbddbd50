"""Lay the corpus out as tokens, in stripes, for all the models whose EM is SQL."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from smtdb._errors import SmtError
from smtdb._report import counted, log
from smtdb._store.engine import Store
from smtdb._store.scratch import Scratch
from smtdb._store.workspace import Workspace

Result = TypeVar("Result")

LONGEST_PAIR = 2000  # Tokens on either side. A longer pair is never trained on or aligned.

# These sizes follow from the data alone, never from the budget, so every run adds the same
# floats in the same order. DuckDB joins by array lookup when ids span less than 2^20.
BAND_CELLS = 950_000
BLOCK_LINKS = 2_000_000
_STRIPE_SCALE = 800
_SCRATCH_BYTES_PER_LINK = 14


class Size(NamedTuple):
    pairs: int
    empty: int
    too_long: int
    links: int
    longest: int


@dataclass(frozen=True)
class Layout:
    store: Store
    scratch: Scratch
    count: int  # A word f belongs to stripe f % count.
    stripes: list[int]

    def each_stripe(
        self, label: str, work: Callable[[Store, dict[str, Any]], Result]
    ) -> list[Result]:
        """Call `work` with a connection and the SQL parameters of each stripe, side by side."""
        tables = ("tokens", "pairs", "links", "counts")
        shared: dict[str, Any] = {"band_cells": BAND_CELLS, "block_links": BLOCK_LINKS}
        shared |= {"stripes": self.count}
        shared |= self.scratch.files(0, "sentences")
        stripes = [{"stripe": k, **shared, **self.scratch.files(k, *tables)} for k in self.stripes]
        return self.store.side_by_side(label, work, stripes)

    def run(self, label: str, step: str, **parameters: object) -> list[Any]:
        return self.each_stripe(label, lambda s, stripe: s.rows(step, **stripe, **parameters))


def length_limit(max_length: int) -> int:
    return min(max_length or LONGEST_PAIR, LONGEST_PAIR)


def measure(store: Store, reverse: bool, max_length: int) -> Size:
    size = Size(*store.row("ibm/layout_size", reverse=reverse, max_length=length_limit(max_length)))
    if not size.pairs and size.too_long:
        raise SmtError(
            f"every pair is longer than {length_limit(max_length):,} tokens.\n"
            "Raise --max-length, or put each sentence on a line of its own."
        )
    if not size.pairs:
        raise SmtError("the database has no pairs. Add some with: smtdb load DB SOURCE TARGET")
    return size


def announce(size: Size, max_length: int) -> None:
    left_out = [f"{size.empty:,} with an empty side"] * bool(size.empty)
    left_out += [f"{size.too_long:,} over {length_limit(max_length)} tokens"] * bool(size.too_long)
    log.info(
        f"corpus: {counted(size.pairs, 'pair')}"
        + (f"; left out: {', '.join(left_out)}" if left_out else "")
    )


def stripe_count(links: int) -> int:
    """Every block reads its stripe's t and its range of q anew. The square root keeps that
    overhead in proportion to the number of links."""
    return math.ceil(math.sqrt(links) / _STRIPE_SCALE)


@contextmanager
def of(
    workspace: Workspace, corpus: str, size: Size, direction: str, max_length: int
) -> Iterator[Layout]:
    with workspace.scratch(direction, f"{corpus} {max_length}") as scratch:
        yield _prepare(workspace, scratch, size, direction == "reverse", max_length)


def _prepare(
    workspace: Workspace, scratch: Scratch, size: Size, reverse: bool, max_length: int
) -> Layout:
    """Build the layout, unless the scratch folder has it already."""
    store, count = workspace.store, stripe_count(size.links)
    if not store.value("ibm/layout_is_finished"):
        workspace.require_scratch_space(_SCRATCH_BYTES_PER_LINK * size.links, "training")
        sentences = scratch.files(0, "sentences")
        store.run(
            "ibm/layout_begin", reverse=reverse, max_length=length_limit(max_length), **sentences
        )
        store.run("ibm/macros")
        everything = Layout(store, scratch, count, list(range(count)))
        tokens = [rows[0][0] for rows in everything.run("preparing", "ibm/layout_tokens")]
        scratch.sync()
        largest_first = sorted(filter(tokens.__getitem__, range(count)), key=lambda k: -tokens[k])
        with store.transaction():
            store.run("ibm/layout_finish", stripes=largest_first)
    store.run("ibm/macros")
    return Layout(store, scratch, count, [stripe for (stripe,) in store.rows("ibm/stripes")])
