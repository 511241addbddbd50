"""Measure a batch of pairs."""

import re
import unicodedata
from collections import Counter
from hashlib import blake2s
from typing import NamedTuple

import numpy as np
import regex

from smtdb._aligning import linking, use
from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array, Ragged
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.spans import Kind, Span
from smtdb._corpus.tokeniser import Tokens
from smtdb._jobs.filter.language import Language
from smtdb._jobs.word_kinds import has_capital, has_letter

_THOUSANDS = re.compile(r"(?<=\d)[.,'’\s](?=\d{3}(?!\d))")
_STOP = regex.compile(r"\p{Sentence_Terminal}$")
_DIGITS = re.compile(r"\d+")
_RULE = linking.Rule(False, 0.5, linking.SYMMETRISATIONS.index("mean"))
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Signals(NamedTuple):
    """Each has a value for each pair; or a row for each side."""

    key: Array  # A hash of its tokens.
    tokens: Array
    letters: Array
    words: Array  # Tokens that have a letter.
    copied: Array  # Those that the other side has too.
    copied_lower: Array  # Likewise, without a capital.
    names: Array  # Words with a capital, but for the first.
    stray_names: Array  # Those that always have one, and are neither copied nor linked.
    linked: Array  # Tokens.
    loose: Array  # Tokens before the first link or after the last, whichever are more.
    gain: Array  # In log p, from knowing the other side.
    at_home: Array
    own_side: Array
    has_stop: Array  # Whether it ends as a sentence does.
    numbers_differ: Array
    spans_differ: Array


def _hash(text: str) -> int:
    """Python's own differs from one process to the next."""
    return int.from_bytes(blake2s(text.encode(), digest_size=8).digest(), signed=True)


def _by_piece(tokens: Tokens) -> list[Array]:
    """For each token: a hash, its length, and whether it has a letter, a digit, a capital."""
    key, size, is_word, has_digit, is_upper = tokens.of_pieces(
        lambda piece: _hash(piece.word),
        lambda piece: len(piece.word),
        has_letter,
        lambda piece: not piece.word.isalpha() and any(map(str.isdecimal, piece.word)),
        has_capital,
    )
    key[tokens.kind > 0] = [_hash(span.text) for span in tokens.spans()]
    return [
        key.view(np.uint64),
        size,
        (is_word > 0) & (tokens.kind == 0),
        has_digit > 0,
        is_upper > 0,
    ]


def measure(
    aligner: Aligner, directions: list[str], languages: list[Language], batch: PairBatch
) -> Signals:
    store, size, sides = aligner.store, len(batch.source), use.tokenised(aligner, batch, False)
    pieces, owners = list(map(_by_piece, sides)), [side.ids.owners() for side in sides]

    def total(side: int, values: Array) -> Array:
        return np.bincount(owners[side], values, size)

    rows, key, has_digits = [], np.zeros(size, np.uint64), np.zeros(size, bool)
    in_pair = [own[0] + owners[k].astype(np.uint64) * _MIX for k, own in enumerate(pieces)]
    log_p, linked = _aligned(aligner, directions, sides)
    for k, (side, (hashes, letters, is_word, has_digit, is_upper)) in enumerate(
        zip(sides, pieces, strict=True)
    ):
        mixed = (hashes + (2 * side.ids.places() + k).astype(np.uint64)) * _MIX
        np.add.at(key, owners[k], (mixed ^ mixed >> np.uint64(29)) * _MIX)
        has_digits |= total(k, has_digit) > 0
        copied, lengths = _among(in_pair[k], in_pair[1 - k]) & is_word, side.ids.lengths()
        alone, at_home, own_side = languages[k].measure(store, side, is_word)
        (is_stop,) = side.of_pieces(lambda piece: bool(_STOP.search(piece.word)))
        has_stop = np.append(is_stop, 0)[side.ids.start[1:] - 1]
        is_name = is_upper & (side.ids.places() > 0)
        is_stray = ~(languages[k].is_lower.take(side.ids.values, mode="clip") | copied | linked[k])
        marks = (
            letters,
            is_word,
            copied,
            copied & ~is_upper,
            is_name,
            is_name & is_stray,
        )
        counts = [total(k, x) for x in (*marks, linked[k])]
        rows.append(
            [
                lengths,
                *counts,
                _loose(side.ids, linked[k]),
                log_p[k] - alone,
                at_home,
                own_side,
                has_stop,
            ]
        )

    differ = np.zeros((2, size), bool)
    found = [
        own.found if own.settings.learns_spans else aligner.tokeniser.finder.in_lines(own.lines)
        for own in sides
    ]
    for row in found[0].keys() | found[1].keys():
        differ[1, row] = _codes(found[0].get(row, [])) != _codes(found[1].get(row, []))
    for row in np.flatnonzero(has_digits).tolist():
        differ[0, row] = _numbers_differ(
            *(
                _numbers(own.lines[row], spans.get(row, []))
                for own, spans in zip(sides, found, strict=True)
            )
        )
    return Signals._make([key, *np.array(rows, np.float32).transpose(1, 0, 2), *differ])


def _aligned(
    aligner: Aligner, directions: list[str], sides: tuple[Tokens, Tokens]
) -> tuple[Array, list[Array]]:
    """Each side's log p, or NaN, and which tokens are linked; without the pair's own counts."""
    log_p = np.full((2, len(sides[0].lines)), np.nan)
    linked = [np.zeros(len(side.kind), bool) for side in sides]
    for rows, pairs in use.usable(aligner.store, sides[0].ids, sides[1].ids):
        ways = dict(zip(directions, aligner.posteriors(pairs, directions, "score"), strict=True))
        links = linking.choose(pairs, ways.get("forward"), ways.get("reverse"), _RULE)
        for k, way in enumerate(("forward", "reverse")):
            log_p[k, rows] = ways[way].log_probability if way in ways else np.nan
            linked[k][sides[k].ids.start[rows[links.pair]] + links[k + 1]] = True
    return log_p, linked


def _among(values: Array, others: Array) -> Array:
    """Several times as fast as np.isin."""
    order, others = np.argsort(values), np.sort(np.append(others, np.uint64(0)))
    found = np.empty(len(values), bool)
    found[order] = others.take(np.searchsorted(others, values[order]), mode="clip") == values[order]
    return found


def _loose(ids: Ragged, is_linked: Array) -> Array:
    at, (first, end) = np.flatnonzero(is_linked), (ids.start[:-1], ids.start[1:])
    before = np.append(at, ids.start[-1])[np.searchsorted(at, first)] - first
    after = end - 1 - np.append(-1, at)[np.searchsorted(at, end)]
    return np.asarray(np.minimum(np.maximum(before, after), end - first))


def _codes(spans: list[Span]) -> Counter[str]:
    """Placeholders may be numbered to change their order, and a tag's attributes translated."""
    kinds = Kind.PLACEHOLDER, Kind.OPEN, Kind.CLOSE, Kind.BREAK, Kind.PROTECTED
    texts = (re.sub(r"(?<=%)\d+\$|^(<\S+)\s.*", r"\1", s.text) for s in spans if s.kind in kinds)
    return Counter(x for text in texts for x in re.findall(r"[%{$<\\][^%{$<\\]*|.+", text))


def _numbers(line: str, spans: list[Span]) -> set[str]:
    for span in reversed(spans):
        line = f"{line[: span.start]} {line[span.end :]}"
    found = _DIGITS.findall(_THOUSANDS.sub("", line))
    plain = (x if x.isascii() else "".join(str(unicodedata.decimal(c)) for c in x) for x in found)
    return {x.lstrip("0") for x in plain} - {""}


def _numbers_differ(source: set[str], target: set[str]) -> bool:
    """A small or round number on one side alone may be spelled out on the other."""
    left, right = source - target, target - source
    if left and right:  # But 5 p.m. is 17 h.
        hours = [
            {int(x) % 12 if len(x) < 3 and int(x) <= 24 else x for x in own}
            for own in (left, right)
        ]
        return hours[0] != hours[1] or any(len(x) > 2 for x in left)
    return any(len(x.rstrip("0")) > 1 and (len(x) > 2 or x > "20") for x in left | right)
