"""Where a sentence ends."""

import re
from typing import NamedTuple

import regex
import sentencex

from smtdb._text import languages
from smtdb._text.spans import Finder, Kind

SENTENCE_ENDS = frozenset(".!?…。！？।؟")
_CLOSING_MARKS = ")\"'”’»」』） \xa0\u202f"
_UNSPACED_ENDS = ("。", "！", "？")
_ABBREVIATION = re.compile(r"(^|[\s.])([^\W\d]|[A-Z][a-z]|etc)$")
_INITIAL = regex.compile(r"(?:^|[\s.(])\p{Lu}\.$")


class Sentence(NamedTuple):
    text: str
    gap: str  # The space after it.


def is_ended(text: str) -> bool:
    """Does the text stop where a sentence does?"""
    return text.rstrip(_CLOSING_MARKS)[-1:] in SENTENCE_ENDS


def is_abbreviation(before: str) -> bool:
    """Would a full stop after this text belong to an initial or a title, as that of Mr. does?"""
    return bool(_ABBREVIATION.search(before[-5:]))


def sentences(text: str, language: str | None, finder: Finder) -> list[Sentence]:
    """No cut is made within a span, within a pair of tags, or in an ICU plural or select."""
    found = []
    start = 0
    for end in outside_spans(_ends(text, language), text, finder):
        sentence = text[start:end].rstrip()
        found.append(Sentence(sentence, text[start + len(sentence) : end]))
        start = end
    return [*found, Sentence(text[start:], "")]


def joined(translated: list[Sentence]) -> str:
    """Translations of sentences, each with the gap of its source, spaced as their script is."""
    text = ""
    for sentence in translated[:-1]:
        text += sentence.text
        if "\n" in sentence.gap:
            text += sentence.gap
        elif not sentence.text.endswith(_UNSPACED_ENDS):
            text += sentence.gap or " "
    return text + translated[-1].text


def _ends(text: str, language: str | None) -> list[int]:
    """Where each sentence but the first starts."""
    boundaries = sentencex.get_sentence_boundaries(languages.base(language) or "en", text)
    starts = []
    for boundary in boundaries:
        if words := boundary["text"].lstrip():
            starts.append(boundary["end_index"] - len(words))
    # The French M. is not among the library's abbreviations.
    return [at for at in starts[1:] if not _INITIAL.search(text[max(0, at - 6) : at].rstrip(" "))]


def outside_spans(cuts: list[int], text: str, finder: Finder) -> list[int]:
    spans = finder.spans(text) if cuts else []
    if any(span.kind == Kind.BREAK and span.text == "}" for span in spans):
        return []
    safe = []
    depth = 0
    spans.reverse()
    for cut in cuts:
        while spans and spans[-1].end <= cut:
            kind = spans.pop().kind
            depth += (kind == Kind.OPEN) - (kind == Kind.CLOSE)
        is_in_span = bool(spans) and spans[-1].start < cut
        if not depth and not is_in_span:
            safe.append(cut)
    return safe
