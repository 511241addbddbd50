"""Which documents may translate each other: by their names, or else by their words."""

import os
import re
from collections import Counter, defaultdict

import numpy as np

from smtdb._arrays import Both
from smtdb._jobs.pair.library import Couple, Library, Shelved
from smtdb._jobs.pair.retrieval import retrieve
from smtdb._jobs.pair.scoring import Knowledge
from smtdb._text import languages

_CANDIDATES = 3  # For each document, of each side.
_RIVAL_SHARE = 0.7  # A candidate after the first needs this share of the first's score.
# While the lexicon is from few groups, any two documents are candidates, if that takes few nodes.
_FEW_GROUPS = 1000
_FEW_NODES = 1_500_000
_TAG_IN_A_NAME = re.compile(
    r"(?<![^\W_])[A-Za-z]{2,3}(?:[-_](?:[A-Z]{2}|[A-Z][a-z]{3}))*(?![^\W_])"
)


def by_name(documents: Both[list[Shelved]], roots: Both[str]) -> list[Couple]:
    """The documents whose paths in their folders differ only by a language tag or an ending."""
    couples: list[Couple] = []
    taken: set[Shelved] = set()
    for simplified in (str, _without_ending, _without_tags):
        namesakes = defaultdict[str, Both[list[Shelved]]](lambda: Both([], []))
        for side, root in enumerate(roots):
            for document in documents[side]:
                if document not in taken:
                    key = simplified(os.path.relpath(document.name, root))
                    namesakes[key][side].append(document)
        for sources, targets in namesakes.values():
            if len(sources) == 1 and len(targets) == 1:
                couples.append(Both(sources[0], targets[0]))
                taken.update(couples[-1])
    return couples


def _without_ending(path: str) -> str:
    return os.path.splitext(path)[0]


def _without_tags(path: str) -> str:
    def kept(word: re.Match[str]) -> str:
        return "" if languages.by_code(word[0]) else word[0]

    return " ".join(re.findall(r"[^\W_]+", _TAG_IN_A_NAME.sub(kept, _without_ending(path))))


def first_choices(library: Library, free: Both[list[Shelved]], known: Knowledge) -> list[Couple]:
    """The documents that are each other's best match by their words, among those that are free."""
    return [couple for couple, votes in _votes(library, free, known, 1).items() if votes == 2]


def all_choices(library: Library, free: Both[list[Shelved]], known: Knowledge) -> list[Couple]:
    """All the couples that are worth trying, with those that both sides chose first."""
    sizes = [sum(document.size for document in side) for side in free]
    knows_few_words = len(known.lexicon.source.first) < _FEW_GROUPS
    if knows_few_words and sizes[0] * sizes[1] <= _FEW_NODES:
        return [Both(source, target) for source in free.source for target in free.target]
    return [couple for couple, _ in _votes(library, free, known, _CANDIDATES).most_common()]


def _votes(
    library: Library, free: Both[list[Shelved]], known: Knowledge, candidates: int
) -> Counter[Couple]:
    """Each document votes for up to so many of the other side's, which share its rare words."""
    votes = Counter[Couple]()
    if not free.source or not free.target:
        return votes
    keywords = []
    for documents, counts, lexicon in zip(
        free, library.vocabulary.counts(), known.lexicon, strict=True
    ):
        has_translation = lexicon.sure.lengths() > 0
        keywords.append(library.keywords(documents, np.where(has_translation, counts, np.inf)))
    for side in (0, 1):
        rows = keywords[1 - side]
        scale = 1 / np.sqrt(rows.lengths() + 1)
        found = retrieve(keywords[side], rows, known.lexicon[side].sure, scale, candidates)
        is_rival = (found.row >= 0) & (found.score >= _RIVAL_SHARE * found.score[:, :1])
        for query, rank in zip(*np.nonzero(is_rival), strict=True):
            row = found.row[query, rank]
            source, target = (query, row) if side == 0 else (row, query)
            votes[Both(free.source[source], free.target[target])] += 1
    return votes
