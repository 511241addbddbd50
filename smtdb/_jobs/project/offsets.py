"""Between the characters that forms count and the tokens that links join."""

from operator import itemgetter

import numpy as np

from smtdb._aligning.linking import Links
from smtdb._arrays import Array, Ragged, starts
from smtdb._corpus.languages import UNSPACED
from smtdb._corpus.tokeniser import Tokens, code_points
from smtdb._jobs.project import placing
from smtdb._jobs.project.forms import Batch, Form, Place
from smtdb._jobs.word_kinds import WordKinds, has_capital

_PARTNER = 0.2  # The least posterior that gives a word its labels.


def places_of(
    form: Form,
    batch: Batch,
    source: Tokens,
    target: Tokens,
    links: Links,
    kinds: list[WordKinds],
    least: float,
) -> list[Place]:
    sizes = np.array([len(sentence[2]) for sentence, _ in batch])
    every = [span for sentence, _ in batch for span in sentence[2]]
    start, end, parent, layer = (
        np.fromiter(map(itemgetter(k), every), np.int64) for k in (0, 1, 3, 4)
    )
    row, (opens, closes) = np.repeat(np.arange(len(batch)), sizes), source.offsets()
    owners = source.ids.owners().astype(np.int64) << 32
    first = np.searchsorted(owners | closes, row << 32 | start, "right") - source.ids.start[row]
    last = np.searchsorted(owners | opens, row << 32 | end) - source.ids.start[row]
    parent = np.where(parent >= 0, parent + starts(sizes)[row], -1)
    last, base = np.where(start < end, np.maximum(first, last), first), source.ids.start[row]
    kind, capital = (
        np.append(x, 0)[[base + first, base + last - 1]] for x in _shapes(source, kinds[0])
    )
    spans = placing.Spans(
        row,
        first,
        last,
        parent,
        layer,
        1 << kind[0] | 1 << kind[1],
        capital[0] * capital[1] > 0,
    )

    opens, closes = target.offsets()
    may_open = _may_open(target, opens, form.whole_words)
    allowed = placing.Target(target.ids.start, may_open, *_shapes(target, kinds[1]))
    first, last, confidence = placing.placed(links, source.ids.lengths(), allowed, spans)
    confidence = np.where(confidence > 0, np.maximum(confidence.round(4), 1e-4), 0)
    confidence[confidence < least] = 0
    while (orphans := (confidence > 0) & (parent >= 0) & (confidence[parent] == 0)).any():
        confidence[orphans] = 0
    last, lengths = (
        np.where(confidence > 0, last, first),
        np.array(list(map(len, target.lines)))[row],
    )
    base, is_past = target.ids.start[row], first == target.ids.lengths()[row]
    start = np.where(is_past, lengths, np.append(opens, 0)[base + first])
    end = np.where(first < last, np.append(closes, 0)[base + last - 1], start)
    return list(zip(start.tolist(), end.tolist(), confidence.tolist(), strict=True))


def _shapes(tokens: Tokens, kinds: WordKinds) -> tuple[Array, Array]:
    """Each token's kind, and whether it has a capital that its place does not explain."""
    (is_upper,) = tokens.of_pieces(has_capital)
    return kinds.of(tokens), (is_upper > 0) & (tokens.ids.places() > 0)


def _may_open(target: Tokens, opens: Array, whole_words: bool) -> Array:
    """Never between two letters or digits, but in a script without spaces."""
    if whole_words:
        is_new: Array = np.diff(target.position, prepend=-1) != 0
        return is_new
    codes, first = code_points(target.lines)
    at = first[target.ids.owners()] + opens
    different, index = np.unique([codes[at - 1], codes[at]], return_inverse=True)
    is_letter = np.array([c.isalnum() and not UNSPACED.match(c) for c in map(chr, different)], bool)
    return np.asarray(~is_letter[index].reshape(2, -1).all(0))


def partners_of(source: Tokens, target: Tokens, links: Links) -> Ragged:
    """For each target word, the source word that it is most surely linked to, or -1."""
    start = starts(np.array([len(target.settings.written_words(line)) for line in target.lines]))
    order, found = np.argsort(links.confidence, kind="stable"), np.full(start[-1], -1)
    pair, i, j, _ = (column[order[links.confidence[order] > _PARTNER]] for column in links)
    found[start[pair] + target.position[target.ids.start[pair] + j]] = source.position[
        source.ids.start[pair] + i
    ]
    return Ragged(start, found)
