"""Write a repaired translation: runs of two texts, with the right capitals and spaces between."""

import re
from collections.abc import Callable, Iterator

from smtdb._jobs.translate.linked import LinkedPair, TextToken, TokenisedText
from smtdb._jobs.translate.repair import Replacement, TokenRun
from smtdb._text.languages import UNSPACED
from smtdb._text.sentences import SENTENCE_ENDS

_LEFT = -1
_RIGHT = 1

# It gives a text with a first capital, or without one unless that is a name's.
Recasing = Callable[[str, bool], str]


def spliced(
    old: LinkedPair, new: LinkedPair, replacements: list[Replacement], recased: Recasing
) -> str:
    splice = _Splice(recased)
    for text, run in _runs(old.target, new.target, replacements):
        splice.add(text, run)
    if not new.source.tokens[0].is_word:
        return splice.text
    return recased(splice.text, _opens_with_capital(old, new))


def _runs(
    old: TokenisedText, new: TokenisedText, replacements: list[Replacement]
) -> Iterator[tuple[TokenisedText, TokenRun]]:
    done = 0
    for removed, added in replacements:
        yield old, TokenRun(done, removed.first)
        for run in added:
            yield new, run
        done = removed.end
    yield old, TokenRun(done, len(old.tokens))


def _opens_with_capital(old: LinkedPair, new: LinkedPair) -> bool:
    """Whether to open with a capital.

    The old translation decides, unless it has no case, or the source has changed in that.
    """
    new_source, old_source, old_target = (
        next(filter(str.isalpha, side.text), "") for side in (new.source, old.source, old.target)
    )
    has_case = old_target.lower() != old_target.upper()
    if has_case and new_source.isupper() == old_source.isupper():
        return old_target.isupper()
    return new_source.isupper()


class _Splice:
    def __init__(self, recased: Recasing) -> None:
        self.text = ""
        self._recased = recased
        self._tokens: list[TextToken] = []
        # Of the last run:
        self._origin: TokenisedText | None = None
        self._gap_after: str | None = None
        self._clings_to_next = False

    def add(self, origin: TokenisedText, run: TokenRun) -> None:
        first, end = run
        # The two translations may not agree on which side of a join a word belongs.
        is_a_join = self._tokens and first < end and origin is not self._origin
        if is_a_join and origin.tokens[first].key == self._tokens[-1].key:
            first += 1
        if first == end:
            return
        part = origin.part(first, end)
        if self.text:
            opens = _opens_sentence(self._tokens)
            if opens != _opens_sentence(origin.tokens[:first]):
                part = self._recased(part, opens)
            if not self._is_held(origin, first):
                self.text += _gap(self.text, part, self._gap_after, origin.gap(first))
        self.text += part
        self._tokens += origin.tokens[first:end]
        self._origin = origin
        self._gap_after = origin.gap(end)
        self._clings_to_next = _clings(origin, end - 1, _RIGHT)

    def _is_held(self, origin: TokenisedText, first: int) -> bool:
        if self._clings_to_next and origin.tokens[first].is_word:
            return True
        return self._tokens[-1].is_word and _clings(origin, first, _LEFT)


def _opens_sentence(before: list[TextToken]) -> bool:
    """Would a word after these open a sentence?"""
    for token in reversed(before):
        if token.key in SENTENCE_ENDS:
            return True
        if not token.is_sign:
            return False
    return True


def _clings(text: TokenisedText, k: int, side: int) -> bool:
    """Is token k a sign or tag that touches a word on this side alone, and so belongs with it?"""
    touched = [
        way
        for way in (_LEFT, _RIGHT)
        if text.gap(max(k, k + way)) == "" and not text.tokens[k + way].is_sign
    ]
    return text.tokens[k].is_sign and touched == [side]


def _gap(left: str, right: str, after_left: str | None, before_right: str | None) -> str:
    """Given the spaces that each had there, if it had a neighbour."""
    last = left[-1]
    first = right[0]
    gaps = [gap for gap in (after_left, before_right) if gap is not None]
    if any("\n" in gap for gap in gaps):
        return max(gaps, key=lambda gap: gap.count("\n"))
    is_elision = re.search(r"\w['’]$", left) and first.isalpha()
    if is_elision or (UNSPACED.match(last) and UNSPACED.match(first)):
        return ""
    if last.isalnum() and first.isalnum() and not UNSPACED.search(last + first):
        return max([*gaps, " "], key=len)
    if first in ".,)]…。，、：" or last in "([。，、：":
        return ""
    opens = last in "«“„\"'" or (last == ">" and before_right is None)
    if opens and after_left is not None:
        return after_left
    if first in ":;!?»”\"'<-" and before_right is not None:
        return before_right
    return max(gaps, key=len, default=" ")
