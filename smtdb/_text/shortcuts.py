"""The mark before a menu's shortcut key, as in _Open, Ou_vrir, &File and ~Edit."""

from typing import NamedTuple

import regex

from smtdb._text.spans import Finder

# A whole word, but not max_length or AT&T.
MARKED_WORD = regex.compile(r"[_&]\pL[^_&;]*|\p{Lu}[\p{Ll}\pM]*_[\p{Ll}\pM]+|[^_&]+&\p{Ll}[^_&;]*")
_WORD = regex.compile(r"[\pL\pM\pN_&~;]+")
_LONGEST_LABEL = 80


class Shortcut(NamedTuple):
    place: int
    mark: str
    key: str


def shortcut_of(text: str) -> Shortcut | None:
    """A label has one mark, outside its spans."""
    if len(text) > _LONGEST_LABEL or set("_&~").isdisjoint(text):
        return None
    words = _WORD.finditer(_without_spans(text).replace("~", "&"))
    marked = [word for word in words if MARKED_WORD.fullmatch(word[0])]
    if len(marked) != 1:
        return None
    place = marked[0].start() + marked[0][0].replace("_", "&").index("&")
    return Shortcut(place, text[place], text[place + 1])


def with_shortcut(text: str, shortcut: Shortcut) -> str:
    """Mark the same key if the text has it, or else its first letter."""
    plain = _without_spans(text)
    if regex.search(rf"{shortcut.mark}\pL", plain):
        return text
    letters = [place for place, character in enumerate(plain) if character.isalpha()]
    same = [place for place in letters if plain[place].lower() == shortcut.key.lower()]
    for place in same or letters:
        return text[:place] + shortcut.mark + text[place:]
    return text


def _without_spans(text: str) -> str:
    for span in Finder().spans(text):
        text = text[: span.start] + " " * len(span.text) + text[span.end :]
    return text
