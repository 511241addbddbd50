"""Between the characters that formats count and the tokens that links join."""

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import Array, Both, Ragged, packed, starts
from smtdb._corpus.tokens import Tokens, code_points
from smtdb._formats.segment import Placement, Segment
from smtdb._jobs.project import placing
from smtdb._jobs.project.placing import SourceSpans, TargetTokens
from smtdb._jobs.word_kinds import WordKinds, has_capital, word_length
from smtdb._text.languages import UNSPACED

_LEAST_PARTNER = 0.2  # The least posterior that gives a word its labels.
_DIGITS = 4  # Of a confidence.


def places_of(
    sentences: list[Segment],
    text: Both[Tokens],
    links: Links,
    kinds: Both[WordKinds],
    whole_words: bool,
    least: float,
) -> list[Placement]:
    """A placement for each label of each sentence, one after another."""
    spans = _in_tokens(sentences, text.source, kinds.source)
    target = text.target
    offsets = target.offsets()
    tokens = TargetTokens(
        start=target.ids.start,
        may_open=_may_open(target, offsets.start, whole_words),
        kind=kinds.target.of(target),
        has_capital=_has_own_capital(target),
        share=_shares(target),
    )
    places = placing.placed(links, text.source.ids.lengths(), tokens, spans)
    confidence = _accepted(places.confidence, spans.parent, least)

    row_start = target.ids.start[spans.row]
    is_past_the_end = places.first == target.ids.lengths()[spans.row]
    line_length = np.array(list(map(len, target.lines)))[spans.row]
    first_start = np.append(offsets.start, 0)[row_start + places.first]
    last_end = np.append(offsets.end, 0)[row_start + places.end - 1]
    start = np.where(is_past_the_end, line_length, first_start)
    end = np.where((confidence > 0) & (places.first < places.end), last_end, start)
    return list(map(Placement, start.tolist(), end.tolist(), confidence.tolist()))


def _in_tokens(sentences: list[Segment], source: Tokens, kinds: WordKinds) -> SourceSpans:
    """A span has each token that it overlaps."""
    sizes = np.array([len(sentence.labels) for sentence in sentences])
    row = np.repeat(np.arange(len(sentences)), sizes)
    labels = [label for sentence in sentences for label in sentence.labels]
    label_start = np.array([label.start for label in labels], np.int64)
    label_end = np.array([label.end for label in labels], np.int64)
    parent = np.array([label.parent for label in labels], np.int64)

    offsets = source.offsets()
    token_row = source.ids.owners()
    first = np.searchsorted(packed(token_row, offsets.end), packed(row, label_start), "right")
    end = np.searchsorted(packed(token_row, offsets.start), packed(row, label_end))
    end = np.where(label_start < label_end, np.maximum(first, end), first)

    kind = np.append(kinds.of(source), 0)
    is_capital = np.append(_has_own_capital(source), False)
    share_before = np.append(0, np.cumsum(_shares(source)))
    return SourceSpans(
        row=row,
        first=first - source.ids.start[row],
        end=end - source.ids.start[row],
        parent=np.where(parent >= 0, parent + starts(sizes)[row], -1),
        layer=np.array([label.layer for label in labels], np.int64),
        ends=(1 << kind[first]) | (1 << kind[end - 1]),
        is_name=is_capital[first] & is_capital[end - 1],
        share=share_before[end] - share_before[first],
    )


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
