"""Add to each side's list of unspaced words, before new text is cut by it.

The cut of text that is loaded already never changes, since models, links and counts rest on it. So
a word's cost is fixed once it is listed, and a new word is left out if old text would be cut by it.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from smtdb._arrays import SIDES, runs_within, texts
from smtdb._corpus.spool import Spool, joined
from smtdb._corpus.stored import LineRange, lines_of
from smtdb._corpus.tokeniser import finder_for, with_marks
from smtdb._corpus.word_finding import icu_pieces, proposed, runs_of
from smtdb._store.engine import Store
from smtdb._text.settings import TextSettings
from smtdb._text.unspaced import SPACE_BETWEEN_RUNS
from smtdb._text.word_list import WordList, stored_costs

_SAMPLE_LINES = 500
_LEAST_SHARE = 0.05  # Of a side's characters, in runs. With fewer, such words are only quoted.
_CHARACTERS_AT_ONCE = 400_000  # Scraps are joined by what so much text says of them.
_LEAST_GROWTH = 0.05  # In lines. A smaller load is not worth reading all the old text again.
_MANY_LINES = 20_000  # With more, scraps that meet only once stay apart, or the list would swell.

# A word costs its negative log probability, so a rare one is split if it is two common ones. The
# words of a user who spaced the text cost nearly the same, so none is ever split.
_WORD_COST = 2.0
_SPACED_WORD_COST = 10.0
_SPACED_RARITY = 0.01


def extend(
    store: Store, settings: TextSettings, spools: Sequence[Spool], parallel: bool
) -> TextSettings:
    """Call this within a change. Returns the settings, with the sides that are now unspaced."""
    if not settings.finds_words:
        return settings
    first_batch = next(joined(spools))
    unspaced = set(settings.unspaced)
    for side in SIDES if parallel else ["target"]:
        lines = getattr(first_batch, side)
        sample = lines[:: 1 + len(lines) // _SAMPLE_LINES]
        runs = runs_of(sample)
        if sum(map(len, runs)) <= _LEAST_SHARE * sum(map(len, sample)):
            continue
        if _is_worth_learning(store, side, spools):
            is_spaced = _is_spaced(sample)
            _add(store, settings, side, _costs(spools, side, is_spaced))
            if not is_spaced:
                unspaced.add(side)
    return replace(settings, unspaced=tuple(sorted(unspaced)))


def _is_spaced(lines: list[str]) -> bool:
    """Whether most of the places between two of ICU's words have a space."""
    runs = runs_of(lines)
    pieces = icu_pieces(runs)
    unspaced_places = len(pieces) - pieces.count(" ") - len(runs)
    return len(SPACE_BETWEEN_RUNS.findall("|".join(lines))) > unspaced_places


def _old_ranges(store: Store, side: str) -> dict[bool, LineRange]:
    """The side's parallel lines, and its monolingual ones."""
    size = store.row("corpus/size")
    monolingual_lines = size.monolingual_lines if side == "target" else 0
    return {True: LineRange(1, size.pairs), False: LineRange(1, monolingual_lines)}


def _is_worth_learning(store: Store, side: str, spools: Sequence[Spool]) -> bool:
    old_lines = sum(lines.last for lines in _old_ranges(store, side).values())
    is_growth = sum(spool.lines for spool in spools) >= _LEAST_GROWTH * old_lines
    return is_growth or not len(WordList.stored(store, side).costs)


def _costs(spools: Sequence[Spool], side: str, is_spaced: bool) -> dict[str, float]:
    least_meetings = 2 if sum(spool.lines for spool in spools) > _MANY_LINES else 1
    counts = Counter[str]()
    for batch in joined(spools):
        runs = runs_of(getattr(batch, side))
        for first, end in runs_within(np.fromiter(map(len, runs), int), _CHARACTERS_AT_ONCE):
            some = runs[first:end]
            counts.update(some if is_spaced else proposed(some, least_meetings))
    total = counts.total()
    rarities = {word: math.log(total / count) for word, count in counts.items()}
    if is_spaced:
        return {word: _SPACED_WORD_COST + _SPACED_RARITY * x for word, x in rarities.items()}
    return {word: _WORD_COST + rarity for word, rarity in rarities.items()}


def _add(store: Store, settings: TextSettings, side: str, costs: dict[str, float]) -> None:
    old = stored_costs(store, side)
    new = {word: cost for word, cost in costs.items() if word not in old}
    word_list = WordList.of(old | new)
    for text in _old_text(store, settings, side):
        while unsettling := _unsettling(word_list, text, new):
            for word in unsettling:
                del new[word]
            word_list = WordList.of(old | new)
    with store.given("batch_word", word=texts(list(new)), cost=np.array(list(new.values()))):
        store.run("corpus/add_unspaced_words", side=side)
    store.memo.clear()


def _unsettling(word_list: WordList, text: str, new: dict[str, float]) -> set[str]:
    """The new words that the text is cut by. Without any, its cheapest cut is the old one."""
    return new.keys() & runs_of([word_list.parted(text).text])


def _old_text(store: Store, settings: TextSettings, side: str) -> Iterator[str]:
    """In batches, as the cutter sees it."""
    finder = finder_for(settings)
    for parallel, line_range in _old_ranges(store, side).items():
        for batch in lines_of(store, parallel, line_range):
            lines = getattr(batch, side)
            yield "\n".join(with_marks(lines, finder.in_lines(lines)))
