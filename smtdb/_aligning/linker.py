"""Link pairs of text with any aligner: choose links from its posteriors, pin protected spans to
each other, join tokens into words, and let gold links overrule them all."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from smtdb._aligning import linking
from smtdb._aligning.aligner import Aligner, Purpose
from smtdb._aligning.batches import tokenised, usable, warn_of_long_pairs
from smtdb._aligning.bulk import in_bulk
from smtdb._aligning.corrected import corrected
from smtdb._aligning.linked import Linked
from smtdb._aligning.linking import NO_THRESHOLD, LinkRule, Links
from smtdb._aligning.pinning import pinned
from smtdb._arrays import Ragged, changes, starts
from smtdb._corpus.tokens import PairTokens, Tokens
from smtdb._corrections.gold import gold_among
from smtdb._errors import SmtError
from smtdb._formats.pairs import PairBatch
from smtdb._options import SYMMETRISATIONS
from smtdb._report import log
from smtdb._store.pool import Pool
from smtdb._text.languages import UNSPACED

Result = TypeVar("Result")

# Text looks unspaced if most of its first lines is in such a script, with so long between spaces.
_SAMPLE_LINES = 100
_UNSPACED_RUN = 6


@dataclass(frozen=True)
class LinkOptions:
    """How to link a batch. A field that is None leaves the choice to the model."""

    links: str | None = None
    threshold: float | None = None
    symmetrize: str | None = None
    by_token: bool = True  # Or else positions count written words.
    is_quick: bool = False  # Do without what is slow.

    def __post_init__(self) -> None:
        if self.links == "best" and self.threshold is not None:
            raise SmtError("--links best takes no --threshold. To use the two, give --links both.")


class Linker:
    def __init__(self, aligner: Aligner, directions: list[str], options: LinkOptions) -> None:
        self.aligner = aligner
        self._directions = directions
        self._options = options
        goes_by_posterior = options.threshold is not None or options.symmetrize == "mean"
        links = options.links or ("threshold" if goes_by_posterior else aligner.links)
        method = options.symmetrize or ("mean" if links == "threshold" else "grow-diag-final-and")
        threshold = options.threshold
        if threshold is None:
            threshold = aligner.threshold if links in ("threshold", "both") else NO_THRESHOLD
        self._rule = LinkRule(
            best_only=links != "threshold",
            threshold=float(threshold),
            symmetrisation=SYMMETRISATIONS.index(method),
        )
        self._purpose: Purpose = "viterbi" if links == "viterbi" else "posteriors"

    def links(self, source: Ragged, target: Ragged, text: PairTokens | None = None) -> Links:
        """The model's links between tokens. Without the text, they are not refined."""
        aligner = self.aligner
        parts = [Links.none()]
        for rows, pairs in usable(aligner.store, source, target):
            if aligner.refines and text and self._purpose != "viterbi":
                posteriors = aligner.refined(pairs, text, rows)
                posteriors = {direction: posteriors[direction] for direction in self._directions}
            else:
                posteriors = aligner.posteriors(pairs, self._directions, self._purpose)
            links = linking.choose(pairs, posteriors, self._rule)
            parts.append(links._replace(pair=rows[links.pair]))
            del posteriors
        return Links.joined(parts)

    def linked(self, batch: PairBatch) -> Linked:
        aligner = self.aligner
        text = tokenised(aligner, batch)
        warn_of_long_pairs(text, batch.first_line)
        is_hurried = self._options.is_quick and aligner.is_slow
        links = self.links(text.source.ids, text.target.ids, None if is_hurried else text)
        links = pinned(links, text)
        if not self._options.by_token:
            text = text.in_words()
            links = _between_words(links, text)
        golds = gold_among(aligner.store, batch.source, batch.target, aligner.has_gold)
        units = Tokens.located if self._options.by_token else Tokens.written
        links = corrected(links, golds, text, units)
        return Linked(batch.first_line, text.source, text.target, links)


def align(
    aligner: Aligner,
    directions: list[str],
    options: LinkOptions,
    batches: Iterable[PairBatch],
    finish: Callable[[Linked], Iterable[Result]],
    pool: Pool | None = None,
) -> Iterator[Result]:
    """`finish` makes the results of a batch, on the thread or the worker that has linked it."""
    return in_bulk(aligner, partial(_aligned, directions, options, finish), batches, pool, "align")


def _aligned(
    directions: list[str],
    options: LinkOptions,
    finish: Callable[[Linked], Iterable[Result]],
    aligner: Aligner,
    batch: PairBatch,
) -> Iterable[Result]:
    linked = Linker(aligner, directions, options).linked(batch)
    if not options.by_token and batch.first_line == 1:
        _warn_if_unspaced("source", linked.source)
        _warn_if_unspaced("target", linked.target)
    return finish(linked)


def _warn_if_unspaced(side: str, tokens: Tokens) -> None:
    """A database finds no words if its text came with spaces, or if its tokeniser is older."""
    if tokens.is_unspaced:
        return
    text = "".join(tokens.lines[:_SAMPLE_LINES])
    is_mostly_unspaced = len(UNSPACED.findall(text)) > len(text) / 2
    has_few_spaces = len(text) > _UNSPACED_RUN * (text.count(" ") + 0.5)
    if is_mostly_unspaced and has_few_spaces:
        log.warning(
            f"the {side} has few spaces, so each position stands for many words. To count "
            "its tokens, give --positions tokens; or cut the text into words first."
        )


def _between_words(links: Links, text: PairTokens) -> Links:
    """Two written words are linked if any of their tokens are, as surely as the surest."""
    source_tokens, target_tokens = links.tokens(text)
    links = links._replace(
        source=text.source.position[source_tokens], target=text.target.position[target_tokens]
    )
    if text.source.spans_of_line and text.target.spans_of_line:
        # Two spans of several words are linked word by word.
        widths = np.minimum(
            text.source.widths()[source_tokens], text.target.widths()[target_tokens]
        )
        copies = Ragged(starts(widths), np.repeat(np.arange(len(widths)), widths))
        links = links.take(copies.values)
        links = links._replace(
            source=links.source + copies.places(), target=links.target + copies.places()
        )
    keys = links.keys()
    if (keys[1:] > keys[:-1]).all():
        return links
    order = np.argsort(keys, kind="stable")
    first_of_each = changes(keys[order])
    confidence = np.maximum.reduceat(links.confidence[order], first_of_each)
    return links.take(order[first_of_each])._replace(confidence=confidence)
