"""Find the terms that a batch of pairs links, and count them."""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.linked import Linked
from smtdb._aligning.linking import Links
from smtdb._arrays import Array, starts
from smtdb._corpus.tokens import Tokens
from smtdb._jobs.word_kinds import CONTENT, FUNCTION, WordKinds, clitics
from smtdb._kernel import inline, inner_kernel
from smtdb._text.cutting import Piece

THRESHOLD = 0.3  # Low enough for a link that only one direction makes.
LONGEST = 4  # Tokens.
_MIX = np.uint64(0x9E3779B97F4A7C15)


class _LinkedSide(NamedTuple):
    kind: Array  # For each token, as are the rest.
    low: Array  # The first token that it is linked to,
    high: Array  # and the last, or -1.
    row: Array


def _sides(text: tuple[Tokens, Tokens], kinds: list[Array], links: Links) -> list[_LinkedSide]:
    """A word that has a link to a content word loses its links to anything else."""
    ends = [own.ids.start[links.pair] + links[k + 1] for k, own in enumerate(text)]
    stays, sides = np.ones(len(links.pair), bool), []
    for k in (0, 1):
        is_content = kinds[1 - k][ends[1 - k]] == CONTENT
        stays &= is_content | (np.bincount(ends[k], is_content)[ends[k]] == 0)
    for k, own in enumerate(text):
        low, high = np.full(len(kinds[k]), 1 << 40), np.full(len(kinds[k]), -1)
        np.minimum.at(low, ends[k][stays], ends[1 - k][stays])
        np.maximum.at(high, ends[k][stays], ends[1 - k][stays])
        sides.append(_LinkedSide(kinds[k], low, high, own.ids.owners()))
    return sides


@inner_kernel
def _find(source: _LinkedSide, target: _LinkedSide, out: Array) -> int:
    """The first and last tokens of each two runs that have links to each other alone. One of them
    may also have unlinked words at its ends, as the `mot` of `mot de passe` often is. A run has
    only words, and no function word at an end, unless that is all of it."""
    size = 0
    for first in range(len(source.kind)):
        low, high = source.low[first], source.high[first]
        for last in range(first, min(first + LONGEST, len(source.kind))):
            if source.kind[last] > FUNCTION or last > first and source.kind[first] != CONTENT:
                break
            if source.kind[last] == CONTENT:
                low, high = min(low, source.low[last]), max(high, source.high[last])
            if high >= 0 and high - low >= LONGEST:
                break
            if high < 0 or last > first and source.kind[last] != CONTENT:
                continue
            if not _is_term(source, first, last, low, high):
                continue
            spare = (LONGEST - 1 - high + low) * (min(source.high[first], source.high[last]) >= 0)
            for a in range(max(low - spare, 0), low + 1):
                for b in range(high, min(high + spare - low + a + 1, len(target.kind))):
                    if a < b and target.kind[a] + target.kind[b] != CONTENT:
                        continue
                    out[0, size], out[1, size], out[2, size], out[3, size] = first, last, a, b
                    size += _is_term(target, a, b, first, last)
    return size


@inline
def _is_term(side: _LinkedSide, first: int, last: int, low: int, high: int) -> bool:
    """With no link beyond the other side's `low` and `high`, but for its function words'."""
    fits = side.row[first] == side.row[last]
    for k in range(first, last + 1):
        is_within = side.low[k] >= low and side.high[k] <= high
        fits &= side.kind[k] <= FUNCTION and (
            is_within or side.kind[k] == FUNCTION and first < last
        )
    return bool(fits)


@inner_kernel
def _hash(values: Array, first: Array, last: Array, out: Array) -> None:
    for n in range(len(first)):
        for k in range(first[n], last[n] + 1):
            more = (out[n] + np.uint64(values[k])) * _MIX
            out[n] = more ^ more >> np.uint64(29)


def _word_hash(piece: Piece) -> int:
    return hash(piece.word)


def _form_hash(piece: Piece) -> int:
    return hash(piece.written)


def _hashed(values: Array, first: Array, last: Array) -> Array:
    _hash(values, first.copy(), last.copy(), found := np.zeros(len(first), np.uint64))
    return found


def counted_terms(batch: Linked, vocabulary: list[WordKinds], examples: int) -> dict[str, Array]:
    """For each two spellings, a row with their count and best example; then any more examples."""
    text, columns = (batch.source, batch.target), dict[str, Array]()
    counts = [own.counts(side) for own, side in zip(vocabulary, text, strict=True)]
    kinds = [own.of(side) for own, side in zip(vocabulary, text, strict=True)]
    source, target = _sides(text, kinds, batch.links)
    found: Array = np.empty((4, LONGEST**3 // 2 * len(source.kind) + 1), np.int32)
    found = found[:, : _find(source, target, found)].reshape(2, 2, -1)
    found = found[..., ~(clitics(text[0])[found[0, 0]] | clitics(text[1])[found[1, 0]])]
    row = source.row[found[0, 0]]
    for name, side, own, kind, (first, last) in zip(
        ("source", "target"), text, counts, kinds, found, strict=True
    ):
        words, forms = side.of_pieces(_word_hash), side.of_pieces(_form_hash)
        (start, end), before = side.offsets(), starts(kind <= FUNCTION)
        columns |= {
            f"{name}_key": _hashed(words, first, last),
            f"{name}_form": _hashed(forms, first, last),
            f"{name}_start": start[first].astype(np.int32),
            f"{name}_end": end[last].astype(np.int32),
            f"{name}_is_word": first == last,
            f"{name}_rarer": np.minimum(own[first], own[last]),
            f"{name}_inside": before[first] > before[side.ids.start[row]],
        }
    columns["line"] = (batch.first_line + row).astype(np.int32)
    columns["unwieldy"] = np.abs(batch.source.ids.lengths() - 10).astype(np.int16)[row]

    key = columns["source_form"] * _MIX + columns["target_form"]
    order = np.argsort(
        key >> np.uint64(12) << np.uint64(12) | columns["unwieldy"].astype(np.uint64), kind="stable"
    )
    is_first = np.append(True, key[order][1:] != key[order][:-1])[: len(key)]
    heads, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    kept = np.arange(len(key)) - heads[group] < max(1, 2 * examples)
    for name, values in (
        ("count", np.ones(len(key))),
        *((x, columns[x]) for x in ("source_inside", "target_inside")),
    ):
        columns[name] = np.empty(len(key), np.int32)
        columns[name][order] = np.bincount(group, values[order])[group] * is_first
    return {name: values[order[kept]] for name, values in columns.items()}
