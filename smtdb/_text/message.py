"""Cut a message into pieces of plain text to translate, and put their translations together.

The tokeniser guesses at codes. Where it would miss one, the piece has a stand-in that it cannot
miss. So the decoder and the memory need know no syntax.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from smtdb._text import tags
from smtdb._text.codes import (
    Code,
    MalformedError,
    Part,
    Role,
    Syntax,
    has_words,
    joined_texts,
    split,
    text_of,
)
from smtdb._text.languages import UNSPACED
from smtdb._text.sentences import is_ended
from smtdb._text.shortcuts import shortcut_of, with_shortcut
from smtdb._text.spans import Finder, Kind, is_positional

_STAND_IN_NUMBER = re.compile(r"[g{]:(\d{1,9})")
_KINDS = {Role.OPEN: Kind.OPEN, Role.CLOSE: Kind.CLOSE}


class MessagePiece:
    """A stretch of a message that is translated by itself. Its pairs of codes are all whole."""

    def __init__(self, parts: list[Part], syntax: Syntax, finder: Finder) -> None:
        parts = [syntax.flowing(part) if isinstance(part, str) else part for part in parts]
        parts = _with_pairs_around_words(parts)
        shown = _shown(parts, finder)
        self._codes = {
            text: part for text, part in zip(shown, parts, strict=True) if isinstance(part, Code)
        }
        self._nesting = _nesting(parts)
        self.text = "".join(shown)
        self._shortcut = shortcut_of(self.text) if syntax.has_shortcuts else None
        if self._shortcut:
            place = self._shortcut.place
            self.text = self.text[:place] + self.text[place + 1 :]

    @property
    def has_shortcut(self) -> bool:
        return self._shortcut is not None

    def restored(self, translation: str) -> list[Part]:
        """Raises MalformedError unless it has each code as often as the piece, in the same pair."""
        translation = translation.strip()
        if self._shortcut:
            translation = with_shortcut(translation, self._shortcut)
        if not self._codes:
            return [translation]
        longest_first = sorted(self._codes, key=len, reverse=True)
        found = list(split(re.compile("|".join(map(re.escape, longest_first))), translation))
        parts = [item if isinstance(item, str) else self._codes[item[0]] for item in found]
        if _nesting(parts) != self._nesting:
            raise MalformedError("a code was lost, repeated or moved out of its pair")
        for place, (before, part) in enumerate(pairwise(parts.copy())):
            if isinstance(before, str) and isinstance(part, Code) and part.clings:
                parts[place] = before.rstrip(" ")
        return parts


class _Flow(NamedTuple):
    """Text within one of a message's codes."""

    start: int
    end: int
    message: "Message"


class Message:
    def __init__(self, text: str, syntax: Syntax, finder: Finder, language: str | None) -> None:
        """`language` is that of its translation. May raise MalformedError."""
        self._text = text
        self._syntax = syntax
        parts = joined_texts(syntax.parts(text, language))
        self._is_adapted = bool(language) and parts != joined_texts(syntax.parts(text))
        stretches = list(_stretches(parts))
        self._layout: list[Part | MessagePiece] = []
        for stretch in stretches:
            texts = [part for part in stretch if isinstance(part, str)]
            # Signs alone are translated only if they are all there is, as in "%s: %s".
            if any(map(has_words, texts)) or (len(stretches) == 1 and "".join(texts).strip()):
                before, inside, after = _without_edges(stretch)
                self._layout += [before, MessagePiece(inside, syntax, finder), after]
            else:
                self._layout += stretch
        self._flows = {
            code: [
                _Flow(start, end, Message(code.text[start:end], inner_syntax, finder, language))
                for start, end, inner_syntax in code.inner
            ]
            for code in parts
            if isinstance(code, Code) and code.inner
        }

    @cached_property
    def pieces(self) -> list[MessagePiece]:
        """The pieces to translate. Those of the texts within its codes come first."""
        flows = (flow for some in self._flows.values() for flow in some)
        inner = [piece for flow in flows for piece in flow.message.pieces]
        return inner + [item for item in self._layout if isinstance(item, MessagePiece)]

    def written(self, translations: Iterator[str]) -> str:
        """Takes one translation for each piece. May raise MalformedError."""
        new = list(islice(translations, len(self.pieces)))
        if new == [piece.text for piece in self.pieces] and not self._is_adapted:
            return self._text
        translations = iter(new)
        changed = {code: _filled(code, flows, translations) for code, flows in self._flows.items()}
        parts: list[Part] = []
        for item in self._layout:
            parts += item.restored(next(translations)) if isinstance(item, MessagePiece) else [item]
        parts = [changed.get(part, part) if isinstance(part, Code) else part for part in parts]
        return self._syntax.written(joined_texts(parts), self._text)


def _without_edges(parts: list[Part]) -> tuple[str, list[Part], str]:
    """The space before them, the parts without it, and the space after them."""
    parts = parts.copy()
    before = ""
    after = ""
    if isinstance(first := parts[0], str):
        parts[0] = first.lstrip()
        before = first.removesuffix(first.lstrip())
    if isinstance(last := parts[-1], str):
        parts[-1] = last.rstrip()
        after = last.removeprefix(last.rstrip())
    return before, parts, after


def _filled(code: Code, flows: list[_Flow], translations: Iterator[str]) -> Code:
    text = ""
    done = 0
    for flow in flows:
        text += code.text[done : flow.start] + flow.message.written(translations)
        done = flow.end
    return code._replace(text=text + code.text[done:])


def _is(part: Part, role: Role) -> bool:
    return isinstance(part, Code) and part.role == role


def pairs_among(parts: list[Part]) -> dict[int, int]:
    def tag_of(part: Part) -> tags.Tag:
        if isinstance(part, str) or part.role not in _KINDS:
            return tags.Tag()
        return tags.Tag(opens=part.pair) if part.role == Role.OPEN else tags.Tag(closes=part.pair)

    return tags.partners(map(tag_of, parts))


def _nesting(parts: list[Part]) -> Counter[tuple[str, ...]]:
    """Each code, with the code that opens the pair around it."""
    partners = pairs_among(parts)
    around = [""]
    found = Counter[tuple[str, ...]]()
    for place, part in enumerate(parts):
        if isinstance(part, Code):
            found[part.text, around[-1]] += 1
            if partners.get(place, place) > place:
                around.append(part.text)
            elif place in partners:
                around.pop()
    return found


def _stretches(parts: list[Part]) -> Iterator[list[Part]]:
    """Cut at frames, at codes that lack a partner, and within a pair that encloses all the rest."""
    partners = pairs_among(parts)
    walls = {
        place
        for place, part in enumerate(parts)
        if isinstance(part, Code) and part.role != Role.WORD and place not in partners
    }
    visible = [place for place, part in enumerate(parts) if text_of(part).strip()]
    walls |= set(_notes_between_sentences(parts, visible))
    depth = 0
    while 2 * depth < len(visible) and partners.get(visible[depth]) == visible[-1 - depth]:
        walls |= {visible[depth], visible[-1 - depth]}
        depth += 1
    if not walls:
        yield from [parts] if parts else []
        return
    start = 0
    for wall in sorted(walls):
        yield from _stretches(parts[start:wall])
        yield [parts[wall]]
        start = wall + 1
    yield from _stretches(parts[start:])


def _notes_between_sentences(parts: list[Part], visible: list[int]) -> Iterator[int]:
    """The places of the codes that cling to no word, or to the end of a sentence."""
    for order, place in enumerate(visible):
        code = parts[place]
        if isinstance(code, Code) and code.clings:
            is_at_an_end = order in (0, len(visible) - 1)
            if is_at_an_end or is_ended(text_of(parts[visible[order - 1]])):
                yield place


def _with_pairs_around_words(parts: list[Part]) -> list[Part]:
    """A pair that starts or ends within a word, as in <b>T</b>he, takes in the whole word."""
    parts = parts.copy()
    for place in range(1, len(parts) - 1):
        before, code, after = parts[place - 1 : place + 2]
        if not (isinstance(before, str) and isinstance(after, str)):
            continue
        joint = before[-1:] + after[:1]
        if len(joint) < 2 or not joint.isalpha() or UNSPACED.search(joint):
            continue
        if _is(code, Role.CLOSE):
            rest = after.lstrip("".join(filter(str.isalpha, after)))
            parts[place - 1] = before + after.removesuffix(rest)
            parts[place + 1] = rest
        elif _is(code, Role.OPEN):
            rest = before.rstrip("".join(filter(str.isalpha, before)))
            parts[place - 1] = rest
            parts[place + 1] = before.removeprefix(rest) + after
    return parts


def _shown(parts: list[Part], finder: Finder) -> list[str]:
    """Each part as the decoder gets it: as it was written, if the tokeniser sees it as it is."""
    shown = list(map(text_of, parts))
    codes = {place: part for place, part in enumerate(parts) if isinstance(part, Code)}
    if not codes:
        return shown
    whole = "".join(shown)
    starts = list(accumulate(map(len, shown), initial=0))
    spans = finder.spans(whole)
    span_starts = [span.start for span in spans]
    words = "\0".join(part for part in parts if isinstance(part, str))

    def is_seen(place: int) -> bool:
        code = codes[place]
        around = bisect_right(span_starts, starts[place]) - 1
        if around < 0 or spans[around].end < starts[place + 1] or code.inner or code.text in words:
            return False
        if code.role in _KINDS:
            return spans[around].kind == _KINDS[code.role] and spans[around].text == code.text
        return is_positional(code.text) or not code.is_ordered

    partners = pairs_among(parts)
    unused = max(map(int, _STAND_IN_NUMBER.findall(whole)), default=0) + 1
    for place, code in codes.items():
        partner = partners.get(place, place)
        if not (is_seen(place) and is_seen(partner)):
            shown[place] = _stand_in(code, unused + min(place, partner))
    return shown


def _stand_in(code: Code, number: int) -> str:
    if code.role == Role.OPEN:
        return f"<g:{number}>"
    if code.role == Role.CLOSE:
        return f"</g:{number}>"
    return f"{{:{number}}}" if code.is_ordered else f"{{g:{number}}}"
