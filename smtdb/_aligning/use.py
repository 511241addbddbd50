"""Link and score pairs of text with any aligner, in bounded batches."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smtdb._aligning import linking
from smtdb._aligning.aligner import Aligner, Purpose
from smtdb._aligning.linking import SYMMETRISATIONS, Links, Rule
from smtdb._aligning.pinning import pinned
from smtdb._arrays import Array, Ragged, spans, starts
from smtdb._corpus.languages import UNSPACED
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.tokeniser import Tokeniser, Tokens, locate
from smtdb._em.cells import Pairs
from smtdb._em.sizes import LONGEST_PAIR
from smtdb._errors import SmtError, require_choice, require_range
from smtdb._report import log
from smtdb._store.engine import Store
from smtdb._types import Alignment, PairScore, Word

_BYTES_PER_CELL = 40
_MOST_CELLS = 8_000_000
_THRESHOLD = 0.5


@dataclass(frozen=True)
class LinkOptions:
    links: str | None = None
    threshold: float | None = None
    symmetrize: str | None = None

    def __post_init__(self) -> None:
        require_choice("--links", self.links, ("best", "threshold", "both", "viterbi"))
        require_choice("--symmetrize", self.symmetrize, SYMMETRISATIONS)
        require_range("--threshold", self.threshold, 0, 1)
        if self.links == "best" and self.threshold is not None:
            raise SmtError("--links best takes no --threshold. To use the two, give --links both.")


class Linker:
    def __init__(self, aligner: Aligner, directions: list[str], options: LinkOptions) -> None:
        self.aligner, self._directions = aligner, directions
        by_posterior = options.threshold is not None or options.symmetrize == "mean"
        links = options.links or ("threshold" if by_posterior else aligner.links)
        method = options.symmetrize or ("mean" if links == "threshold" else "grow-diag-final-and")
        threshold = options.threshold
        if threshold is None:
            threshold = _THRESHOLD if links in ("threshold", "both") else -1.0
        self._rule = Rule(links != "threshold", float(threshold), SYMMETRISATIONS.index(method))
        self._purpose: Purpose = "viterbi" if links == "viterbi" else "posteriors"

    def links(self, source: Ragged, target: Ragged) -> Links:
        """The links between tokens, for every pair that can be aligned."""
        none = np.zeros(0, np.int64)
        parts = [Links(none, none, none, np.zeros(0, np.float32))]
        for rows, pairs in _usable(self.aligner.store, source, target):
            posteriors = self.aligner.posteriors(pairs, self._directions, self._purpose)
            found = dict(zip(self._directions, posteriors, strict=True))
            links = linking.choose(pairs, found.get("forward"), found.get("reverse"), self._rule)
            parts.append(links._replace(pair=rows[links.pair]))
            del posteriors, found
        return Links(*map(np.concatenate, zip(*parts, strict=True)))


def _usable(store: Store, source: Ragged, target: Ragged) -> Iterator[tuple[Array, Pairs]]:
    m, l = source.lengths(), target.lengths()
    rows = np.flatnonzero((np.minimum(m, l) > 0) & (np.maximum(m, l) <= LONGEST_PAIR))
    limit = min(_MOST_CELLS, store.budget.array_memory // _BYTES_PER_CELL)
    for first, end in spans((m[rows] + 1) * (l[rows] + 1), limit):
        some = rows[first:end]
        yield some, Pairs.of(source.take(some), target.take(some))


class _Tokenised(NamedTuple):
    text: PairBatch
    source: Tokens
    target: Tokens


def _tokenised(
    aligner: Aligner, tokeniser: Tokeniser, batches: Iterable[PairBatch]
) -> Iterator[_Tokenised]:
    def encode(lines: list[str], side: str) -> Tokens:
        tokens = tokeniser.encode(lines, side)
        return tokens._replace(ids=aligner.ids(tokens, side))

    for batch in batches:
        source, target = encode(batch.source, "source"), encode(batch.target, "target")
        longer = np.maximum(source.ids.lengths(), target.ids.lengths())
        for row in np.flatnonzero(longer > LONGEST_PAIR):
            log.warning(
                f"line {batch.first_line + row} is not aligned: it has {longer[row]:,} tokens, "
                f"and the most is {LONGEST_PAIR:,}. Split it into sentences."
            )
        yield _Tokenised(batch, source, target)


def align(
    linker: Linker, batches: Iterable[PairBatch], by_token: bool, with_words: bool
) -> Iterator[Alignment]:
    tokeniser, spelled = Tokeniser(linker.aligner.store), with_words and by_token
    for text, source, target in _tokenised(linker.aligner, tokeniser, batches):
        links = pinned(linker.links(source.ids, target.ids), source, target)
        if not by_token:
            links = _between_words(links, tokeniser, source, target)
            if text.first_line == 1:
                _warn_if_unspaced(source=source, target=target)
        bounds = np.searchsorted(links.pair, np.arange(len(text.source) + 1)).tolist()
        positions = list(zip(links.source.tolist(), links.target.tolist(), strict=True))
        confidences = np.minimum(links.confidence, 1).tolist()
        for row, lines in enumerate(zip(text.source, text.target, strict=True)):
            own = slice(bounds[row], bounds[row + 1])
            words: list[list[Word]] = []
            if spelled:
                words = [source.located(row), target.located(row)]
            elif with_words:
                words = [locate(tokeniser.settings.written_words(line), line) for line in lines]
            yield Alignment(text.first_line + row, positions[own], confidences[own], *words)


def _warn_if_unspaced(**sides: Tokens) -> None:
    for side, tokens in sides.items():
        text = "".join(tokens.lines[:100])
        if 2 * len(UNSPACED.findall(text)) > len(text) > 6 * (text.count(" ") + 0.5):
            log.warning(
                f"the {side} has few spaces, so each position stands for many words. To count "
                "its characters, give --positions tokens; or cut the text into words first."
            )


def _between_words(links: Links, tokeniser: Tokeniser, source: Tokens, target: Tokens) -> Links:
    """Two written words are linked if any of their tokens are, as surely as the surest."""
    f, e = source.ids.start[links.pair] + links.source, target.ids.start[links.pair] + links.target
    i, j = source.position[f], target.position[e]
    if source.found and target.found:  # Two spans of several words are linked word by word.
        widths = [np.ones(len(tokens.kind), int) for tokens in (source, target)]
        for own, tokens in zip(widths, (source, target), strict=True):
            own[tokens.kind > 0] = tokeniser.widths(tokens)
        shared = np.minimum(widths[0][f], widths[1][e])
        parts = Ragged(starts(shared), np.repeat(np.arange(len(shared)), shared))
        links = Links(*(column[parts.values] for column in links))
        i, j = i[parts.values] + parts.places(), j[parts.values] + parts.places()
    key = links.pair << 40 | i.astype(np.int64) << 20 | j
    order = np.argsort(key, kind="stable")
    first = np.flatnonzero(np.diff(key[order], prepend=-1))
    kept = order[first]
    confidence = np.maximum.reduceat(links.confidence[order], first) if len(first) else first
    return Links(links.pair[kept], i[kept], j[kept], confidence)


def score(
    aligner: Aligner, directions: list[str], batches: Iterable[PairBatch]
) -> Iterator[PairScore]:
    for text, source, target in _tokenised(aligner, Tokeniser(aligner.store), batches):
        lengths = np.stack([source.ids.lengths(), target.ids.lengths()], axis=1)
        total = np.full(lengths.shape, np.nan)
        columns = [int(direction == "reverse") for direction in directions]
        for rows, pairs in _usable(aligner.store, source.ids, target.ids):
            found = aligner.posteriors(pairs, directions, "score")
            total[rows[:, None], columns] = np.transpose([p.log_probability for p in found])
            del found
        values = np.hstack([total, total / np.maximum(lengths, 1)])
        for row, (m, l) in enumerate(lengths.tolist()):
            status = "empty" if not m or not l else "too-long" * (max(m, l) > LONGEST_PAIR)
            a, b, c, d = [None if x != x else x for x in values[row].tolist()]
            yield PairScore(text.first_line + row, m, l, a, b, c, d, status or "ok")
