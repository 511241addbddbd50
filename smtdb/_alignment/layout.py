"""Lay the corpus out in the scratch file as links, once, for all iterations of all SQL models."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._report import counted, log
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

LONGEST_PAIR = 2000  # Tokens on either side. A longer pair is never trained on or aligned.

# These sizes follow from the data alone, never from the budget, so every run adds the same
# floats in the same order. DuckDB joins by array lookup when ids span less than 2^20.
BLOCK_CELLS = 950_000
BLOCK_LINKS = 2_500_000
_RUN_TOKENS = 1_000_000
_STRIPE_SCALE = 800
_SCRATCH_BYTES_PER_LINK = 9
_SCRATCH_BYTES_PER_LINK_WHILE_SMALL = 8


class Size(NamedTuple):
    pairs: int
    empty: int
    too_long: int
    links: int
    longest: int


class Block(NamedTuple):
    stripe: int
    first_token: int
    last_token: int
    first_cell: int
    last_cell: int


@dataclass(frozen=True)
class Layout:
    stripes: int
    blocks: list[list[Block]]  # For each stripe that has tokens.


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
        f"training on {counted(size.pairs, 'pair')}"
        + (f"; left out: {', '.join(left_out)}" if left_out else "")
    )


def prepare(workspace: Workspace, size: Size, reverse: bool, max_length: int) -> Layout:
    """Build the layout, unless the attached scratch file has it already."""
    store = workspace.store
    # Every block reads its stripe's t and its range of q anew. The square root keeps that
    # overhead in proportion to the number of links.
    stripes = math.ceil(math.sqrt(size.links) / _STRIPE_SCALE)

    def lay_out(store: Store, stripe: int) -> None:
        store.run(
            "ibm/layout_stripe",
            stripe=stripe,
            stripes=stripes,
            block_cells=BLOCK_CELLS,
            block_links=BLOCK_LINKS,
        )

    if not store.value("ibm/layout_is_finished"):
        needed = _SCRATCH_BYTES_PER_LINK * size.links
        needed += _SCRATCH_BYTES_PER_LINK_WHILE_SMALL * min(size.links, 10**8)
        workspace.require_scratch_space(needed, "training")
        store.run("ibm/layout_begin", reverse=reverse, max_length=length_limit(max_length))
        store.side_by_side("preparing", lay_out, range(stripes))
        with store.transaction():
            store.run("ibm/layout_finish")
    blocks = [Block(*row) for row in store.rows("ibm/blocks")]
    return Layout(stripes, [list(group) for _, group in groupby(blocks, lambda b: b.stripe)])


def merged(blocks: list[Block]) -> list[Block]:
    """Join a stripe's blocks into longer runs, for an E-step that holds no links in memory."""
    runs = blocks[:1]
    for block in blocks[1:]:
        if block.last_token - runs[-1].first_token < _RUN_TOKENS:
            runs[-1] = runs[-1]._replace(last_token=block.last_token, last_cell=block.last_cell)
        else:
            runs.append(block)
    return runs
