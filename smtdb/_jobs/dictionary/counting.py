"""Count the terms of a batch, as the columns that `sql/dictionary/entries.sql` adds up."""

import numpy as np

from smtdb._aligning.linked import Linked
from smtdb._arrays import Array, starts
from smtdb._corpus.tokens import Tokens
from smtdb._jobs.dictionary import terms
from smtdb._jobs.word_kinds import FUNCTION, WordKinds
from smtdb._kernel import inner_kernel
from smtdb._text.cutting import Piece

_BEST_EXAMPLE_LENGTH = 10  # Tokens.
_RANK_BITS = np.uint64(12)  # Of a sort key, for how unwieldy an example is.
_MIX = np.uint64(0x9E3779B97F4A7C15)  # The usual multiplier of a hash: 2^64 / the golden ratio.


def counted_terms(
    batch: Linked, source_words: WordKinds, target_words: WordKinds, examples: int
) -> dict[str, Array]:
    """A row for each two spellings, with their count and their best example.

    Rows with a count of zero follow it, if more examples are wanted.
    """
    source_kinds = source_words.of(batch.source)
    target_kinds = target_words.of(batch.target)
    source_terms, target_terms = terms.found_in(batch, source_kinds, target_kinds)
    row = batch.source.ids.owners()[source_terms.first]

    columns = _described("source", batch.source, source_words, source_kinds, source_terms, row)
    columns |= _described("target", batch.target, target_words, target_kinds, target_terms, row)
    columns["line"] = (batch.first_line + row).astype(np.int32)
    unwieldy = np.abs(batch.source.ids.lengths() - _BEST_EXAMPLE_LENGTH)
    columns["unwieldy"] = unwieldy.astype(np.int16)[row]
    columns["count"] = np.ones(len(row), np.int32)
    # Twice as many are kept, since the corpus may repeat a pair.
    return _grouped(columns, rows_each=max(1, 2 * examples))


def _described(
    side: str, tokens: Tokens, words: WordKinds, kinds: Array, runs: terms.Runs, row: Array
) -> dict[str, Array]:
    start, end = tokens.offsets()
    counts = words.counts(tokens)
    words_before = starts(kinds <= FUNCTION)
    is_inside = words_before[runs.first] > words_before[tokens.ids.start[row]]
    return {
        f"{side}_key": _hashed(tokens.of_pieces(_word_hash), runs),
        f"{side}_form": _hashed(tokens.of_pieces(_form_hash), runs),
        f"{side}_start": start[runs.first].astype(np.int32),
        f"{side}_end": end[runs.last].astype(np.int32),
        f"{side}_is_word": runs.first == runs.last,
        f"{side}_rarer": np.minimum(counts[runs.first], counts[runs.last]),
        # Only a term that does not begin its sentence shows whether it has a capital of its own.
        f"{side}_inside": is_inside,
    }


def _grouped(columns: dict[str, Array], rows_each: int) -> dict[str, Array]:
    """The best rows of each two spellings. The first of them holds the sums of all."""
    spellings = columns["source_form"] * _MIX + columns["target_form"]
    rank = columns["unwieldy"].astype(np.uint64)
    order = np.argsort(spellings >> _RANK_BITS << _RANK_BITS | rank, kind="stable")
    spellings = spellings[order]

    is_first = np.ones(len(order), bool)
    is_first[1:] = spellings[1:] != spellings[:-1]
    group = np.cumsum(is_first) - 1
    place_in_group = np.arange(len(order)) - np.flatnonzero(is_first)[group]
    is_kept = place_in_group < rows_each

    kept = {name: values[order[is_kept]] for name, values in columns.items()}
    for name in ("count", "source_inside", "target_inside"):
        sums = np.bincount(group, columns[name][order]).astype(np.int32)
        kept[name] = np.where(is_first, sums[group], np.int32(0))[is_kept]
    return kept


def _word_hash(piece: Piece) -> int:
    return hash(piece.word)


def _form_hash(piece: Piece) -> int:
    return hash(piece.written)


def _hashed(token_hashes: Array, runs: terms.Runs) -> Array:
    hashes = np.zeros(len(runs.first), np.uint64)
    _hash_runs(token_hashes, runs, hashes)
    return hashes


@inner_kernel
def _hash_runs(token_hashes: Array, runs: terms.Runs, hashes: Array) -> None:
    for run in range(len(hashes)):
        for token in range(runs.first[run], runs.last[run] + 1):
            mixed = (hashes[run] + np.uint64(token_hashes[token])) * _MIX
            hashes[run] = mixed ^ (mixed >> np.uint64(29))
