"""Repair a near match: keep its translation, but for the words that the difference gave.

Their places go to the words that the difference gives when the decoder translates the whole text,
since those suit their neighbours as a translation of the difference alone would not. `old` is the
pair in the memory, and `new` is the text with the decoder's translation.
"""

from collections.abc import Collection, Iterable
from difflib import SequenceMatcher
from itertools import pairwise, product
from os.path import commonprefix
from typing import NamedTuple

from smtdb._jobs.translate.linked import LinkedPair, TextToken

_MOST_STRAYS = 2  # Unlinked words that may go with those around them.
_LONGEST_ENDING = 2
_LONGEST_ARTICLE = 3
_NEGATIONS = ("no", "not", "non", "nor", "pas", "ne", "ni", "nie", "nem", "ei", "off")

WordPairs = Collection[tuple[int, int]]  # The ids of a source word and a target word.


class TokenRun(NamedTuple):
    first: int
    end: int


class Replacement(NamedTuple):
    """A run of the old translation gives way to these runs of the new one."""

    removed: TokenRun
    added: list[TokenRun]


def replacements(old: LinkedPair, new: LinkedPair, outdated: WordPairs) -> list[Replacement] | None:
    """What to replace in a stored translation.

    None if it is not clear what each word of the difference is translated by.
    """
    kept = _kept(old, new, outdated)
    anchors = [(-1, -1), *kept.items(), (len(old.source.tokens), len(new.source.tokens))]
    found = []
    for (old_before, new_before), (old_after, new_after) in pairwise(anchors):
        gone = range(old_before + 1, old_after)
        come = range(new_before + 1, new_after)
        removed = _given(old, gone, is_alone=not come)
        added = _given(new, come, is_alone=not gone)
        if removed is None or added is None:
            return None
        if added:
            place = _place(old, new, kept, TokenRun(added[0].first, added[-1].end))
            found += _nearest_replaced(removed or [TokenRun(place, place)], added, place)
        else:
            found += [Replacement(run, []) for run in removed]
    found.sort()
    is_apart = all(one.removed.end <= other.removed.first for one, other in pairwise(found))
    return found if is_apart and _keeps_enough(old, kept) else None


def _nearest_replaced(
    removed: list[TokenRun], added: list[TokenRun], place: int
) -> list[Replacement]:
    nearest = min(removed, key=lambda run: max(run.first - place, place - run.end))
    return [Replacement(run, added if run is nearest else []) for run in removed]


def _keeps_enough(old: LinkedPair, kept: dict[int, int]) -> bool:
    """Whether a repair is worth making.

    One word of a longer text is no better than the decoder's, and drags its neighbours along.
    """
    words = [i for i, token in enumerate(old.source.tokens) if token.is_word]
    translated = sum(i in kept and bool(old.partners[i]) for i in words)
    return translated >= (1 if all(i in kept for i in words) else 2)


def _kept(old: LinkedPair, new: LinkedPair, outdated: WordPairs) -> dict[int, int]:
    """The old source's tokens whose translation stays, and their places in the new one."""
    old_keys = [
        "" if any((token.id, old.target.tokens[j].id) in outdated for j in partners) else token.key
        for token, partners in zip(old.source.tokens, old.partners, strict=True)
    ]
    new_keys = [token.key for token in new.source.tokens]
    blocks = SequenceMatcher(None, old_keys, new_keys, autojunk=False).get_matching_blocks()
    same = {i + step: k + step for i, k, size in blocks for step in range(size)}
    changed = set(range(len(new_keys))) - set(same.values())
    kept = {
        i: k
        for i, k in same.items()
        if not (changed & {k - 1, k + 1} and _is_inflected(_gave(old, i), _gave(new, k)))
    }
    while True:  # A word that shares its translation with one that differs must go too.
        old_lost = _partners_of_the_rest(old, kept.keys())
        new_lost = _partners_of_the_rest(new, kept.values())
        rest = {
            i: k
            for i, k in kept.items()
            if old.partners[i].isdisjoint(old_lost) and new.partners[k].isdisjoint(new_lost)
        }
        if rest == kept:
            return kept
        kept = rest


def _partners_of_the_rest(pair: LinkedPair, kept: Collection[int]) -> set[int]:
    return {j for i, partners in enumerate(pair.partners) if i not in kept for j in partners}


def _gave(pair: LinkedPair, i: int) -> str:
    return " ".join(pair.target.tokens[j].key for j in sorted(pair.partners[i]))


def _is_inflected(was: str, now: str) -> bool:
    """Has the decoder made a word agree with its new neighbour?"""
    stem = len(commonprefix([was, now]))
    ending = max(len(was), len(now)) - stem
    return was != now and ending <= min(_LONGEST_ENDING, stem)


def _is_needed(token: TextToken) -> bool:
    """A sign, or a short word such as an article, may have no translation."""
    is_short = token.key.isascii() and token.key.isalpha() and len(token.key) <= _LONGEST_ARTICLE
    return bool(token.kind) or (token.is_word and (not is_short or token.key in _NEGATIONS))


def _given(pair: LinkedPair, words: range, is_alone: bool) -> list[TokenRun] | None:
    """What these source words gave, with the unlinked words beside that which lean to them; or if
    nothing takes their place, which only led up to them."""
    if any(not pair.partners[i] and _is_needed(pair.source.tokens[i]) for i in words):
        return None
    given = {j for i in words for j in pair.partners[i]}
    linked = set[int]().union(*pair.partners)
    for step, start in product((-1, 1), given.copy()):
        j = start + step
        while 0 <= j < len(pair.target.tokens) and j not in linked:
            faint = {i: confidence for (i, k), confidence in pair.links.items() if k == j}
            leans = max(faint, key=faint.__getitem__) in words if faint else is_alone and step < 0
            if not leans or not pair.target.tokens[j].is_word:
                break
            given.add(j)
            j += step
    return _as_runs(given, linked)


def _as_runs(tokens: set[int], linked: set[int]) -> list[TokenRun]:
    runs: list[TokenRun] = []
    for j in sorted(tokens):
        between = range(runs[-1].end, j) if runs else None
        if between is not None and len(between) <= _MOST_STRAYS and linked.isdisjoint(between):
            runs[-1] = TokenRun(runs[-1].first, j + 1)
        else:
            runs.append(TokenRun(j, j + 1))
    return runs


def _place(old: LinkedPair, new: LinkedPair, kept: dict[int, int], added: TokenRun) -> int:
    """Where new words go: beside the words that they are beside in the new translation."""
    in_old = {
        j: old.partners[i] for i, k in kept.items() for j in new.partners[k] if old.partners[i]
    }

    def first_in_old(tokens: Iterable[int]) -> set[int] | None:
        return next((in_old[j] for j in tokens if j in in_old), None)

    before = first_in_old(reversed(range(added.first)))
    after = first_in_old(range(added.end, len(new.target.tokens)))
    if not before:
        return 0
    if not after:
        return len(old.target.tokens)
    follows_a_word = (
        new.target.tokens[added.first].is_word and old.target.tokens[max(before)].is_word
    )
    return max(before) + 1 if follows_a_word else min(after)
