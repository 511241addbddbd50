"""Repair a near match: keep its translation, but for the words that the difference gave.

Their places go to the words that the difference gives when the decoder translates the whole text,
since those suit their neighbours as a translation of the difference alone would not.
"""

import re
from collections.abc import Callable, Collection
from difflib import SequenceMatcher
from itertools import pairwise, product
from os.path import commonprefix
from typing import NamedTuple

from smtdb._corpus.languages import UNSPACED
from smtdb._decoding.casing import SENTENCE_ENDS
from smtdb._jobs.translate.linked import LinkedPair, Sentence, Token

_MOST_STRAYS = 2  # Unlinked words that may go with those around them.
_NEGATIONS = ("no", "not", "non", "nor", "pas", "ne", "ni", "nie", "nem", "ei", "off")

Run = tuple[int, int]


class Edit(NamedTuple):
    """The old translation's tokens from `first` to `end` give way to these of the new one."""

    first: int
    end: int
    runs: list[Run]


def edits(old: LinkedPair, new: LinkedPair, outdated: Collection[Run]) -> list[Edit] | None:
    """None if it is not clear what each word of the difference is translated by."""
    kept, found = _kept(old, new, outdated), list[Edit]()
    edges = len(old.source.tokens), len(new.source.tokens)
    for (a, b), (c, d) in pairwise([(-1, -1), *kept.items(), edges]):
        gone, come = range(a + 1, c), range(b + 1, d)
        removed, added = _given(old, gone, not come), _given(new, come, not gone)
        if removed is None or added is None:
            return None
        place = _place(old, new, kept, added[0][0], added[-1][1]) if added else 0
        removed = removed or [(place, place)] * bool(added)
        nearest = min(removed, key=lambda run: max(run[0] - place, place - run[1]), default=None)
        found += [Edit(*run, added if run is nearest else []) for run in removed]
    found.sort()
    is_apart = all(a.end <= b.first for a, b in pairwise(found))
    words = sum(bool(old.partners[i]) and old.source.tokens[i].is_word for i in kept)
    # One word of a longer text is no better than the decoder's, and drags its neighbours along.
    least = 1 + any(t.is_word for i, t in enumerate(old.source.tokens) if i not in kept)
    return found if is_apart and words >= least else None


def _kept(old: LinkedPair, new: LinkedPair, outdated: Collection[Run]) -> dict[int, int]:
    """The old source's tokens whose translation stays, and their places in the new one."""
    keys = [
        "" if any((token.id, old.target.tokens[j].id) in outdated for j in own) else token.key
        for token, own in zip(old.source.tokens, old.partners, strict=True)
    ]
    matcher = SequenceMatcher(None, keys, [t.key for t in new.source.tokens], autojunk=False)
    kept = {a + k: b + k for a, b, size in matcher.get_matching_blocks() for k in range(size)}
    changed = set(range(len(new.source.tokens))) - set(kept.values())
    kept = {
        i: k
        for i, k in kept.items()
        if not (changed & {k - 1, k + 1} and _is_inflected(_gave(old, i), _gave(new, k)))
    }
    while True:  # A word that shares its translation with one that differs must go too.
        was, now = (
            {j for i, own in enumerate(pair.partners) if i not in same for j in own}
            for pair, same in ((old, kept.keys()), (new, kept.values()))
        )
        rest = {
            i: k for i, k in kept.items() if not (old.partners[i] & was or new.partners[k] & now)
        }
        if rest == kept:
            return kept
        kept = rest


def _gave(pair: LinkedPair, i: int) -> str:
    return " ".join(pair.target.tokens[j].key for j in sorted(pair.partners[i]))


def _is_inflected(was: str, now: str) -> bool:
    """Has the decoder made a word agree with its new neighbour?"""
    shared, longer = len(commonprefix([was, now])), max(len(was), len(now))
    return was != now and longer - shared <= min(2, shared)


def _is_needed(token: Token) -> bool:
    """A sign, or a short word such as an article, may have no translation."""
    is_short = token.key.isascii() and token.key.isalpha() and len(token.key) <= 3
    return bool(token.kind) or token.is_word and (not is_short or token.key in _NEGATIONS)


def _given(pair: LinkedPair, words: range, is_alone: bool) -> list[Run] | None:
    """What these source words gave, with the unlinked words beside that which lean to them; or if
    nothing takes their place, which only led up to them."""
    if any(not pair.partners[i] and _is_needed(pair.source.tokens[i]) for i in words):
        return None
    own, linked = {j for i in words for j in pair.partners[i]}, set[int]().union(*pair.partners)
    for step, j in product((-1, 1), own.copy()):
        while 0 <= (j := j + step) < len(pair.target.tokens) and j not in linked:
            faint = {i: p for (i, k), p in pair.links.items() if k == j}
            leans = max(faint, key=faint.__getitem__) in words if faint else is_alone and step < 0
            if not leans or not pair.target.tokens[j].is_word:
                break
            own.add(j)
    runs: list[Run] = []
    for j in sorted(own):
        if runs and j - runs[-1][1] <= _MOST_STRAYS and linked.isdisjoint(range(runs[-1][1], j)):
            runs[-1] = runs[-1][0], j + 1
        else:
            runs.append((j, j + 1))
    return runs


def _place(old: LinkedPair, new: LinkedPair, kept: dict[int, int], first: int, end: int) -> int:
    """For new words: beside what they are beside in the new translation."""
    twins = {
        j: old.partners[i] for i, k in kept.items() for j in new.partners[k] if old.partners[i]
    }
    before, after = (
        next((twins[j] for j in near if j in twins), None)
        for near in (range(first - 1, -1, -1), range(end, len(new.target.tokens)))
    )
    if not before or not after:
        return len(old.target.tokens) if before else 0
    is_sign = not new.target.tokens[first].is_word
    return min(after) if is_sign or not old.target.tokens[max(before)].is_word else max(before) + 1


def spliced(
    old: LinkedPair, new: LinkedPair, changes: list[Edit], recased: Callable[[str, bool], str]
) -> str:
    """`recased` gives a text with a first capital, or without one unless it is a name's."""
    parts, done = list[tuple[Sentence, int, int]](), 0
    for first, end, runs in [*changes, Edit(len(old.target.tokens), 0, [])]:
        parts += [(old.target, done, first), *((new.target, *run) for run in runs)]
        done = end
    text, after, said, owner, holds = "", None, list[Token](), None, False
    for side, first, end in parts:
        # The two translations may not agree on which side of a join a word belongs.
        if said and first < end and side is not owner:
            first += side.tokens[first].key == said[-1].key
        if first == end:
            continue
        part, tokens = side.part(first, end), side.tokens[first:end]
        if text:
            opens = _opens(said)
            part = recased(part, opens) if opens != _opens(side.tokens[:first]) else part
            is_held = holds and tokens[0].is_word or said[-1].is_word and _clings(side, first, -1)
            text += "" if is_held else _gap(text, part, after, side.gap(first))
        text, after, said, owner = text + part, side.gap(end), said + tokens, side
        holds = _clings(side, end - 1, 1)
    now, was, own = (
        next(filter(str.isalpha, x.text), "") for x in (new.source, old.source, old.target)
    )
    follows = now.isupper() != was.isupper() or own.lower() == own.upper()
    return (
        recased(text, (now if follows else own).isupper()) if new.source.tokens[0].is_word else text
    )


def _opens(before: list[Token]) -> bool:
    """Would a word after these open a sentence?"""
    last = next((t.key for t in reversed(before) if not t.is_sign or t.key in SENTENCE_ENDS), ".")
    return last in SENTENCE_ENDS


def _clings(sentence: Sentence, k: int, step: int) -> bool:
    """Is token k a sign or tag that touches a word on this side alone, and so belongs with it?"""
    touched = [
        way
        for way in (-1, 1)
        if sentence.gap(max(k, k + way)) == "" and not sentence.tokens[k + way].is_sign
    ]
    return sentence.tokens[k].is_sign and touched == [step]


def _gap(left: str, right: str, after: str | None, before: str | None) -> str:
    """Given the spaces that each had there, if it had a neighbour."""
    a, b, gaps = left[-1], right[0], [gap for gap in (after, before) if gap is not None]
    if any("\n" in gap for gap in gaps):
        return max(gaps, key=lambda gap: gap.count("\n"))
    if re.search(r"\w['’]$", left) and b.isalpha() or UNSPACED.match(a) and UNSPACED.match(b):
        return ""
    if a.isalnum() and b.isalnum() and not UNSPACED.search(a + b):
        return max(*gaps, " ", "", key=len)
    if b in ".,)]…。，、：" or a in "([。，、：":
        return ""
    if a in "«“„\"'>" and after is not None and not (a == ">" and before is not None):
        return after
    if b in ":;!?»”\"'<-" and before is not None:
        return before
    return max(gaps, key=len, default=" ")
