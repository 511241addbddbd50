"""A pair's tokens as they stand in its texts, and the links between them."""

from typing import NamedTuple

import numpy as np

from smtdb._aligning.aligner import Aligner
from smtdb._aligning.linker import Linker, LinkOptions
from smtdb._arrays import Array, Both, packed
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corpus.tokens import Tokens
from smtdb._formats.pairs import PairBatch
from smtdb._text.spans import Kind

# Of links' posteriors.
_FAINTEST = 0.05
_SURE = 0.4
_LONGEST_FALSE_FRIEND = 3  # A word this short may be another in the other language.

Confidences = dict[tuple[int, int], float]  # By a link's source and target token.


class TextToken(NamedTuple):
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


class TokenisedText(NamedTuple):
    text: str
    tokens: list[TextToken]

    def part(self, first: int, end: int) -> str:
        return self.text[self.tokens[first].start : self.tokens[end - 1].end] if first < end else ""

    def gap(self, k: int) -> str | None:
        """The space before token k, if that is within the sentence."""
        is_inner = 0 < k < len(self.tokens)
        return self.text[self.tokens[k - 1].end : self.tokens[k].start] if is_inner else None


class LinkedPair(NamedTuple):
    source: TokenisedText
    target: TokenisedText
    links: Confidences
    partners: list[set[int]]  # Of each source token: its one twin, or else its sure links.


def linked_pairs(
    tokeniser: Tokeniser,
    aligner: tuple[Aligner, list[str]] | None,
    source: list[str],
    target: list[str],
) -> list[LinkedPair]:
    tokens = Both(tokeniser.encode(source, "source"), tokeniser.encode(target, "target"))
    all_links = _links(*aligner, tokens) if aligner else [{} for _ in source]
    return [
        LinkedPair(f, e, links, _partners(f, e, links))
        for f, e, links in zip(_texts(tokens.source), _texts(tokens.target), all_links, strict=True)
    ]


def _links(aligner: Aligner, directions: list[str], tokens: Both[Tokens]) -> list[Confidences]:
    linker = Linker(aligner, directions, LinkOptions(threshold=_FAINTEST, is_quick=True))
    batch = linker.linked(PairBatch.numbered(1, tokens.source.lines, tokens.target.lines))
    links = batch.links
    columns = (
        links.pair,
        _places(tokens.source, batch.source, links.pair, links.source),
        _places(tokens.target, batch.target, links.pair, links.target),
        links.confidence,
    )
    found: list[Confidences] = [{} for _ in tokens.source.lines]
    for pair, i, j, confidence in zip(*(column.tolist() for column in columns), strict=True):
        found[pair][i, j] = max(confidence, found[pair].get((i, j), 0))
    return found


def _places(ours: Tokens, theirs: Tokens, pair: Array, places: Array) -> Array:
    """Turn places among the aligner's tokens into ours.

    An aligner that knows nothing of spans cuts them up.
    """
    if not len(places) or np.array_equal(ours.ids.start, theirs.ids.start):
        return places
    our_starts = packed(ours.ids.owners(), ours.offsets().start)
    their_starts = packed(theirs.ids.owners(), theirs.offsets().start)
    wanted = their_starts[theirs.ids.start[pair] + places]
    token = np.searchsorted(our_starts, wanted, "right") - 1
    return np.asarray(np.maximum(token - ours.ids.start[pair], 0))


def _texts(tokens: Tokens) -> list[TokenisedText]:
    words = tokens.words()
    kinds = words._replace(values=tokens.kind)
    found = []
    for row, line in enumerate(tokens.lines):
        columns = (column.row(row).tolist() for column in (words, kinds, tokens.ids))
        in_line = [
            TextToken(place.text if kind else word, place.start, place.end, kind, id)
            for place, word, kind, id in zip(tokens.located(row), *columns, strict=True)
        ]
        found.append(TokenisedText(line, in_line))
    return found


def _twins(source: TokenisedText, target: TokenisedText, links: Confidences) -> dict[int, int]:
    """The tokens that each side has just once."""
    source_keys = [token.key for token in source.tokens]
    target_keys = [token.key for token in target.tokens]
    twins = {}
    for i, key in enumerate(source_keys):
        if source_keys.count(key) == target_keys.count(key) == 1:
            j = target_keys.index(key)
            needs_a_link = key.isalpha() and len(key) <= _LONGEST_FALSE_FRIEND
            if not needs_a_link or (i, j) in links or not links:
                twins[i] = j
    return twins


def _partners(source: TokenisedText, target: TokenisedText, links: Confidences) -> list[set[int]]:
    twins = _twins(source, target, links)
    partners = [{twins[i]} if i in twins else set() for i in range(len(source.tokens))]
    for (i, j), confidence in links.items():
        is_settled = j in twins.values() or (source.tokens[i].kind and i in twins)
        if confidence >= _SURE and not is_settled:
            partners[i].add(j)
    return partners
