"""A corrected text is kept line by line and sentence by sentence, as `translate` asks for it."""

from collections.abc import Iterator
from typing import NamedTuple

from smtdb._arrays import Both
from smtdb._corpus.tokeniser import finder_for
from smtdb._corrections.current import Remembered, SavedTranslations
from smtdb._store.engine import Store
from smtdb._text import languages, paragraphs, placeholders, sentences
from smtdb._text.codes import Syntax
from smtdb._text.paragraphs import Parts
from smtdb._text.placeholders import Fit
from smtdb._text.sentences import Sentence
from smtdb._text.settings import TextSettings

_LONGEST_RUN = 20  # Of sentences that were saved as one, and are found within a longer text.
# A part's share of its text, with so many characters added, is within this factor of its partner's.
_SLACK = 10
_MOST_UNEVEN = 1.6


class Assembled(NamedTuple):
    """A text's translation, from the saved translations of its parts."""

    target: str
    newest: Remembered


class TextCutter:
    def __init__(self, store: Store) -> None:
        self._languages = Both(*languages.stored(store))
        self._finder = finder_for(TextSettings.stored(store))

    def cut(self, text: str, side: str = "source") -> Parts | None:
        """Into lines, or else into sentences. None if it is one sentence."""
        by_line = paragraphs.in_lines(text, self._finder)
        if by_line:
            return by_line
        found = sentences.sentences(text, self._languages.of(side), self._finder)
        return Parts("", found, are_lines=False) if len(found) > 1 else None

    def cut_as_saved(self, text: str, saved: SavedTranslations) -> Parts | None:
        """Sentences that were saved as one stay together."""
        parts = self.cut(text)
        if not parts or parts.are_lines or not saved:
            return parts
        return parts._replace(items=list(_in_saved_runs(parts.items, saved)))

    def every_part(self, text: str, saved: SavedTranslations) -> Iterator[str]:
        """The text, its parts, and theirs."""
        yield text
        parts = self.cut_as_saved(text, saved)
        for part in parts.items if parts else ():
            yield from self.every_part(part.text, saved)

    def pairs(self, source: str, target: str) -> list[tuple[str, str]]:
        """The smallest parts that translate each other.

        If they would not give the target back, as where a bullet was changed, the whole follows.
        """
        ours = self.cut(source)
        theirs = self.cut(target, "target")
        if not (ours and theirs and self._correspond(ours, theirs)):
            return [(source, target)]
        found = []
        for one, other in zip(ours.items, theirs.items, strict=True):
            found += self.pairs(one.text.strip(), other.text.strip())
        if ours.with_texts(part.text for part in theirs.items).strip() != target.strip():
            found.append((source, target))
        return found

    def _correspond(self, source: Parts, target: Parts) -> bool:
        if source.are_lines != target.are_lines or source.bullets() != target.bullets():
            return False
        stretch = target.size() / source.size()
        for one, other in zip(source.items, target.items, strict=True):
            ratio = (len(other.text) / stretch + _SLACK) / (len(one.text) + _SLACK)
            fit = placeholders.fit(one.text, other.text, Syntax(), self._finder)
            if fit != Fit.SAME or not 1 / _MOST_UNEVEN <= ratio <= _MOST_UNEVEN:
                return False
        return True

    def assembled(self, text: str, context: str, saved: SavedTranslations) -> Assembled | None:
        """What was saved for the text, or for every one of its parts, whichever is newer."""
        found = []
        whole = suiting(saved.of(text), context, plural="")
        if whole and (whole.translation.context or "") in (context, ""):
            found.append(Assembled(whole.translation.target, whole))
        if parts := self.cut_as_saved(text, saved):
            answers = [self.assembled(part.text, context, saved) for part in parts.items]
            known = [answer for answer in answers if answer]
            if len(known) == len(answers):
                target = parts.with_texts(answer.target.strip() for answer in known)
                newest = max((answer.newest for answer in known), key=lambda one: one.time)
                found.append(Assembled(target, newest))
        return max(found, key=lambda one: one.newest.time, default=None)


def suiting(variants: list[Remembered], context: str, plural: str) -> Remembered | None:
    """That of the same context, or else of none, or else the newest."""

    def merit(one: Remembered) -> tuple[bool, bool, tuple[int, int]]:
        its_context = one.translation.context or ""
        return its_context == context, not its_context, one.time

    if plural:
        variants = [x for x in variants if (x.translation.plural or "").split() == plural.split()]
    return max(variants, key=merit, default=None)


def _in_saved_runs(every: list[Sentence], saved: SavedTranslations) -> Iterator[Sentence]:
    first = 0
    while first < len(every):
        longest = every[first]
        size = 1
        text = longest.text + longest.gap
        most = min(_LONGEST_RUN, len(every) - 1)  # All of them would be no part.
        for count, following in enumerate(every[first + 1 : first + most], 2):
            text += following.text
            if _is_newer_than_its_parts(text, every[first : first + count], saved):
                longest = Sentence(text, following.gap)
                size = count
            text += following.gap
        yield longest
        first += size


def _is_newer_than_its_parts(text: str, run: list[Sentence], saved: SavedTranslations) -> bool:
    times = [one.time for one in saved.of(text)]
    if not times:
        return False
    return all(one.time < max(times) for part in run for one in saved.of(part.text))
