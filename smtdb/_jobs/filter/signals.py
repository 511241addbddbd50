"""Measure a batch of pairs."""

from hashlib import blake2s
from typing import NamedTuple

import numpy as np
import regex

from smtdb._aligning import batches, linking
from smtdb._aligning.aligner import Aligner
from smtdb._arrays import Array, Both, Ragged
from smtdb._corpus.tokens import Tokens
from smtdb._formats.pairs import PairBatch
from smtdb._jobs.filter import numbers
from smtdb._jobs.filter.language import Language
from smtdb._jobs.word_kinds import has_capital, has_letter, word_length
from smtdb._options import SYMMETRISATIONS
from smtdb._store.engine import Store
from smtdb._text.cutting import Piece
from smtdb._text.placeholders import guessed_names
from smtdb._text.spans import Span

_STOP = regex.compile(r"\p{Sentence_Terminal}$")
_RULE = linking.LinkRule(False, 0.5, SYMMETRISATIONS.index("mean"))
_MIX = np.uint64(0x9E3779B97F4A7C15)  # A multiplier that scatters hashes.


class SideSignals(NamedTuple):
    """What is measured on one side, with a value for each pair.

    In `Signals`, each field has such a row for each side.
    """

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


class Signals(NamedTuple):
    key: Array  # A hash of each pair's tokens.
    sides: SideSignals
    numbers_differ: Array
    spans_differ: Array


class _AlignedSide(NamedTuple):
    """One side, as the aligner sees it without the pair's own counts."""

    log_p: Array  # NaN if the model lacks that direction, or cannot take the pair.
    is_linked: Array  # For each token.


def measure(
    aligner: Aligner, directions: list[str], languages: Both[Language], batch: PairBatch
) -> Signals:
    text = Both(*batches.tokenised(aligner, batch))
    hashes = Both(_hashes(text.source), _hashes(text.target))
    in_pair = Both(_in_pair(text.source, hashes.source), _in_pair(text.target, hashes.target))
    is_copied = Both(_among(in_pair.source, in_pair.target), _among(in_pair.target, in_pair.source))
    aligned = _aligned(aligner, directions, text)
    sides = [
        _of_side(aligner.store, *side)
        for side in zip(text, languages, is_copied, aligned, strict=True)
    ]
    spans = Both(_spans(aligner, text.source), _spans(aligner, text.target))
    return Signals(
        key=_keys(text, hashes),
        sides=SideSignals._make(np.array(sides, np.float32).swapaxes(0, 1)),
        numbers_differ=_numbers_differ(text, spans),
        spans_differ=_spans_differ(spans, len(batch.source)),
    )


def _of_side(
    store: Store, tokens: Tokens, language: Language, is_on_both: Array, aligned: _AlignedSide
) -> SideSignals:
    line = tokens.ids.owners()

    def total(values: Array) -> Array:
        return np.bincount(line, values, len(tokens.lines))

    is_word = (tokens.of_pieces(has_letter) > 0) & (tokens.kind == 0)
    is_upper = tokens.of_pieces(has_capital) > 0
    is_copied = is_on_both & is_word
    is_name = is_upper & (tokens.ids.places() > 0)
    is_ever_lower = language.is_lower.take(tokens.ids.values, mode="clip")
    is_stray = ~(is_ever_lower | is_copied | aligned.is_linked)
    alone = language.measure(store, tokens, is_word)
    last_token = tokens.ids.start[1:] - 1
    return SideSignals(
        tokens=tokens.ids.lengths(),
        letters=total(tokens.of_pieces(word_length)),
        words=total(is_word),
        copied=total(is_copied),
        copied_lower=total(is_copied & ~is_upper),
        names=total(is_name),
        stray_names=total(is_name & is_stray),
        linked=total(aligned.is_linked),
        loose=_loose(tokens.ids, aligned.is_linked),
        gain=aligned.log_p - alone.log_p,
        at_home=alone.at_home,
        own_side=alone.own_side,
        has_stop=np.append(tokens.of_pieces(_is_stop), 0)[last_token],
    )


def _is_stop(piece: Piece) -> bool:
    return bool(_STOP.search(piece.word))


def _has_digit(piece: Piece) -> bool:
    return not piece.word.isalpha() and any(map(str.isdecimal, piece.word))


def _hash(text: str) -> int:
    """Python's own differs from one process to the next."""
    return int.from_bytes(blake2s(text.encode(), digest_size=8).digest(), signed=True)


def _word_hash(piece: Piece) -> int:
    return _hash(piece.word)


def _hashes(tokens: Tokens) -> Array:
    """A hash of each token's word, or of a span's own text."""
    hashes = tokens.of_pieces(_word_hash)
    hashes[tokens.kind > 0] = [_hash(span.text) for span in tokens.spans()]
    return hashes.view(np.uint64)


def _in_pair(tokens: Tokens, hashes: Array) -> Array:
    """Hashes that are equal only for the same word in the same pair."""
    in_pair: Array = hashes + tokens.ids.owners().astype(np.uint64) * _MIX
    return in_pair


def _keys(text: Both[Tokens], hashes: Both[Array]) -> Array:
    keys = np.zeros(len(text.source.lines), np.uint64)
    for side, (tokens, token_hashes) in enumerate(zip(text, hashes, strict=True)):
        place = (2 * tokens.ids.places() + side).astype(np.uint64)
        mixed = (token_hashes + place) * _MIX
        np.add.at(keys, tokens.ids.owners(), (mixed ^ (mixed >> np.uint64(29))) * _MIX)
    return keys


def _among(values: Array, others: Array) -> Array:
    """Several times as fast as np.isin."""
    order = np.argsort(values)
    others = np.sort(np.append(others, np.uint64(0)))
    nearest = others.take(np.searchsorted(others, values[order]), mode="clip")
    found = np.empty(len(values), bool)
    found[order] = nearest == values[order]
    return found


def _aligned(aligner: Aligner, directions: list[str], text: Both[Tokens]) -> Both[_AlignedSide]:
    source, target = (
        _AlignedSide(np.full(len(side.lines), np.nan), np.zeros(len(side.kind), bool))
        for side in text
    )
    for rows, pairs in batches.usable(aligner.store, text.source.ids, text.target.ids):
        ways = aligner.posteriors(pairs, directions, "score")
        if "forward" in ways:
            source.log_p[rows] = ways["forward"].log_probability
        if "reverse" in ways:
            target.log_p[rows] = ways["reverse"].log_probability
        links = linking.choose(pairs, ways, _RULE)
        source.is_linked[text.source.ids.start[rows[links.pair]] + links.source] = True
        target.is_linked[text.target.ids.start[rows[links.pair]] + links.target] = True
    return Both(source, target)


def _loose(ids: Ragged, is_linked: Array) -> Array:
    linked = np.flatnonzero(is_linked)
    first = ids.start[:-1]
    end = ids.start[1:]
    first_linked = np.append(linked, ids.start[-1])[np.searchsorted(linked, first)]
    last_linked = np.append(-1, linked)[np.searchsorted(linked, end)]
    loose = np.maximum(first_linked - first, end - 1 - last_linked)
    return np.asarray(np.minimum(loose, end - first))


def _spans(aligner: Aligner, tokens: Tokens) -> dict[int, list[Span]]:
    if tokens.settings.learns_spans:
        return tokens.spans_of_line
    return aligner.tokeniser.finder.in_lines(tokens.lines)


def _spans_differ(spans: Both[dict[int, list[Span]]], size: int) -> Array:
    differ = np.zeros(size, bool)
    for row in spans.source.keys() | spans.target.keys():
        source_names, target_names = (guessed_names(side.get(row, [])) for side in spans)
        differ[row] = source_names != target_names
    return differ


def _numbers_differ(text: Both[Tokens], spans: Both[dict[int, list[Span]]]) -> Array:
    with_digits = [side.ids.owners()[side.of_pieces(_has_digit) > 0] for side in text]
    differ = np.zeros(len(text.source.lines), bool)
    for row in np.union1d(*with_digits).tolist():
        source = numbers.numbers_in(text.source.lines[row], spans.source.get(row, []))
        target = numbers.numbers_in(text.target.lines[row], spans.target.get(row, []))
        differ[row] = numbers.differ(source, target)
    return differ
