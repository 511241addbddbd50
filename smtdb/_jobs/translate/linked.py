"""A pair's tokens as they stand in its texts, and the links between them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._aligning.use import Linker, LinkOptions
from smtdb._arrays import Array
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.spans import Kind
from smtdb._corpus.tokeniser import Tokeniser, Tokens

_FAINTEST, _SURE = 0.05, 0.4  # Of links' posteriors.

Links = dict[tuple[int, int], float]


class Token(NamedTuple):
    key: str  # Its word, or a span's own text.
    start: int
    end: int
    kind: int
    id: int

    @property
    def is_word(self) -> bool:
        return not self.kind and any(map(str.isalnum, self.key))

    @property
    def is_sign(self) -> bool:
        """Punctuation or a tag. A placeholder stands for a word."""
        return not self.is_word and self.kind in (0, Kind.OPEN, Kind.CLOSE)


class Sentence(NamedTuple):
    text: str
    tokens: list[Token]

    def part(self, first: int, end: int) -> str:
        return self.text[self.tokens[first].start : self.tokens[end - 1].end] if first < end else ""

    def gap(self, k: int) -> str | None:
        """Before token k, if that is within the sentence."""
        is_inner = 0 < k < len(self.tokens)
        return self.text[self.tokens[k - 1].end : self.tokens[k].start] if is_inner else None


class LinkedPair(NamedTuple):
    source: Sentence
    target: Sentence
    links: Links
    partners: list[set[int]]  # Of each source token: its one twin, or else its sure links.


def linked_pairs(
    tokeniser: Tokeniser,
    aligner: tuple[Aligner, list[str]] | None,
    source: list[str],
    target: list[str],
) -> list[LinkedPair]:
    sides = tokeniser.encode(source, "source"), tokeniser.encode(target, "target")
    links = defaultdict[int, Links](dict)
    if aligner:
        linker = Linker(*aligner, LinkOptions(threshold=_FAINTEST, is_quick=True))
        batch = linker.linked(PairBatch.numbered(1, source, target), True)
        pair, i, j, p = batch.links
        i, j = _places(sides[0], batch.source, pair, i), _places(sides[1], batch.target, pair, j)
        for n, a, b, sure in zip(*(x.tolist() for x in (pair, i, j, p)), strict=True):
            links[n][a, b] = max(sure, links[n].get((a, b), 0))
    every = enumerate(zip(*map(_sentences, sides), strict=True))
    return [LinkedPair(f, e, links[n], _partners(f, e, links[n])) for n, (f, e) in every]


def _places(ours: Tokens, theirs: Tokens, pair: Array, places: Array) -> Array:
    """An aligner that knows nothing of spans cuts them up."""
    if not len(places) or np.array_equal(ours.ids.start, theirs.ids.start):
        return places
    keys = [x.ids.owners().astype(np.int64) << 32 | x.offsets()[0] for x in (ours, theirs)]
    own = np.searchsorted(keys[0], keys[1][theirs.ids.start[pair] + places], "right") - 1
    return np.asarray(np.maximum(own - ours.ids.start[pair], 0))


def _sentences(tokens: Tokens) -> list[Sentence]:
    words, found = tokens.words(), []
    for row, line in enumerate(tokens.lines):
        own = slice(*tokens.ids.start[row : row + 2])
        columns = (x[own].tolist() for x in (words.values, tokens.kind, tokens.ids.values))
        every = zip(tokens.located(row), *columns, strict=True)
        some = [
            Token(w.text if kind else word, w.start, w.end, kind, id) for w, word, kind, id in every
        ]
        found.append(Sentence(line, some))
    return found


def _partners(source: Sentence, target: Sentence, links: Links) -> list[set[int]]:
    keys, others = ([token.key for token in side.tokens] for side in (source, target))
    twins = {
        i: others.index(key)
        for i, key in enumerate(keys)
        if keys.count(key) == others.count(key) == 1
    }
    # A short word may be another in the other language.
    twins = {
        i: j
        for i, j in twins.items()
        if not keys[i].isalpha() or len(keys[i]) > 3 or (i, j) in links or not links
    }
    partners = [{twins[i]} if i in twins else set() for i in range(len(keys))]
    for (i, j), p in links.items():
        if p >= _SURE and j not in twins.values() and not (source.tokens[i].kind and i in twins):
            partners[i].add(j)
    return partners
