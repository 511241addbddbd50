"""Between the characters that formats count and the tokens that links join."""

import unicodedata

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import Array, Both, Ragged, packed, starts
from smtdb._corpus.tokens import Offsets, Tokens, code_points
from smtdb._formats.segment import Placement, Segment
from smtdb._jobs.project import placing
from smtdb._jobs.project.placing import Lines, SourceSpans
from smtdb._jobs.project.runs import LineTraits
from smtdb._jobs.word_kinds import SIGN, WordKinds, has_capital, word_length
from smtdb._text.cutting import Piece
from smtdb._text.languages import UNSPACED

_LEAST_PARTNER = 0.2  # The least posterior that gives a word its labels.
_DIGITS = 4  # Of a confidence.
_QUOTES = frozenset('"“”„‟«»')
_BRACKETS = {"Ps": 1, "Pe": -1}  # By Unicode's category.


def places_of(
    sentences: list[Segment],
    text: Both[Tokens],
    links: Links,
    kinds: Both[WordKinds],
    whole_words: bool,
    least: float,
) -> list[Placement]:
    """A placement for each label of each sentence, one after another."""
    source, target = text
    source_offsets = source.offsets()
    offsets = target.offsets()
    spans = _in_tokens(sentences, source, source_offsets)
    lines = Both(
        _lines(source, source_offsets, kinds.source, whole_words),
        _lines(target, offsets, kinds.target, whole_words),
    )
    places = placing.placed(links, lines, spans)
    confidence = _accepted(places.confidence, spans.parent, least)

    row_start = target.ids.start[spans.row]
    is_past_the_end = places.first == target.ids.lengths()[spans.row]
    line_length = np.array(list(map(len, target.lines)))[spans.row]
    first_start = np.append(offsets.start, 0)[row_start + places.first]
    last_end = np.append(offsets.end, 0)[row_start + places.end - 1]
    start = np.where(is_past_the_end, line_length, first_start)
    end = np.where((confidence > 0) & (places.first < places.end), last_end, start)
    return list(map(Placement, start.tolist(), end.tolist(), confidence.tolist()))


def _in_tokens(sentences: list[Segment], source: Tokens, offsets: Offsets) -> SourceSpans:
    """A span has each token that it overlaps."""
    sizes = np.array([len(sentence.labels) for sentence in sentences])
    row = np.repeat(np.arange(len(sentences)), sizes)
    labels = [label for sentence in sentences for label in sentence.labels]
    label_start = np.array([label.start for label in labels], np.int64)
    label_end = np.array([label.end for label in labels], np.int64)
    parent = np.array([label.parent for label in labels], np.int64)

    token_row = source.ids.owners()
    first = np.searchsorted(packed(token_row, offsets.end), packed(row, label_start), "right")
    end = np.searchsorted(packed(token_row, offsets.start), packed(row, label_end))
    end = np.where(label_start < label_end, np.maximum(first, end), first)

    is_capital = np.append(_has_own_capital(source), False)
    return SourceSpans(
        row=row,
        first=first - source.ids.start[row],
        end=end - source.ids.start[row],
        parent=np.where(parent >= 0, parent + starts(sizes)[row], -1),
        layer=np.array([label.layer for label in labels], np.int64),
        is_name=is_capital[first] & is_capital[end - 1],
    )


def _lines(tokens: Tokens, offsets: Offsets, kinds: WordKinds, whole_words: bool) -> Lines:
    kind = kinds.of(tokens)
    touches = (offsets.start == np.roll(offsets.end, 1)) & (tokens.ids.places() > 0)
    traits = LineTraits(
        kind=kind,
        share=_shares(tokens),
        brackets=tokens.of_pieces(_brackets),
        is_quote=tokens.of_pieces(_is_quote),
        is_small=(tokens.of_pieces(_could_have_capital) > 0) & ~_has_own_capital(tokens),
        may_open=_may_open(tokens, offsets.start, whole_words),
        follows_letters=touches & (kind != SIGN) & np.roll(kind != SIGN, 1),
        cohesion=kinds.cohesion(tokens),
    )
    return Lines(tokens.ids.start, traits)


def _is_quote(piece: Piece) -> bool:
    return piece.word in _QUOTES


def _brackets(piece: Piece) -> int:
    return 0 if _is_quote(piece) else _BRACKETS.get(unicodedata.category(piece.spelling[0]), 0)


def _could_have_capital(piece: Piece) -> bool:
    return piece.spelling[0].islower() or piece.spelling[0].isupper()


def _shares(tokens: Tokens) -> Array:
    """Each token's share of its line's letters."""
    letters = tokens.of_pieces(word_length)
    line = tokens.ids.owners()
    return np.asarray(letters / np.maximum(1, np.bincount(line, letters))[line])


def _accepted(confidence: Array, parent: Array, least: float) -> Array:
    """Rounded. It is 0 for a span that is less sure than `least`, and for all that it holds."""
    rounded = np.maximum(confidence.round(_DIGITS), 10**-_DIGITS)
    accepted = np.where((confidence > 0) & (rounded >= least), rounded, 0)
    while (is_orphan := (accepted > 0) & (parent >= 0) & (accepted[parent] == 0)).any():
        accepted[is_orphan] = 0
    return accepted


def _has_own_capital(tokens: Tokens) -> Array:
    """Whether each token has a capital that its place does not explain."""
    return (tokens.of_pieces(has_capital) > 0) & (tokens.ids.places() > 0)


def _may_open(target: Tokens, token_start: Array, whole_words: bool) -> Array:
    """Never between two letters or digits, but in a script without spaces."""
    if whole_words:
        is_new: Array = np.diff(target.position, prepend=-1) != 0
        return is_new
    line_start, codes = code_points(target.lines)
    at = line_start[target.ids.owners()] + token_start
    different, index = np.unique([codes[at - 1], codes[at]], return_inverse=True)
    is_letter = np.array([c.isalnum() and not UNSPACED.match(c) for c in map(chr, different)], bool)
    return np.asarray(~is_letter[index].reshape(2, -1).all(0))


def partners_of(text: Both[Tokens], links: Links) -> Ragged:
    """For each target word, the source word that it is most surely linked to, or -1."""
    source, target = text
    start = starts(target.word_counts())
    surest_last = np.argsort(links.confidence, kind="stable")
    chosen = surest_last[links.confidence[surest_last] > _LEAST_PARTNER]
    pair = links.pair[chosen]
    source_word = source.position[source.ids.start[pair] + links.source[chosen]]
    target_word = target.position[target.ids.start[pair] + links.target[chosen]]
    partners = np.full(start[-1], -1)
    partners[start[pair] + target_word] = source_word
    return Ragged(start, partners)
