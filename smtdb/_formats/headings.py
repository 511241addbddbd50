"""What a column's heading says, and whether a table's first row is headings at all."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from smtdb._formats.links import looks_like_links
from smtdb._formats.wanted import Wanted
from smtdb._text import languages
from smtdb._text.languages import UNSPACED, Closeness
from smtdb._text.sentences import SENTENCE_ENDS

SIDES = ("source", "target")
_ROLES = {
    "source": "source src input original msgid term headword",
    "target": "target tgt trg translation translated output msgstr gloss",
    "id": "id verse vref ref reference key index idx line number #",
    "about": "note notes comment comments context domain topic url score status tags labels",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_FILLERS = {"text", "sentence", "sentences", "segment", "word", "words", "phrase", "lang", "tokens"}
_MOST_WORDS_OF_A_NAME = 3
_LEAST_WORDS_OF_A_SENTENCE = 1.5  # On average. A list of words has fewer.


class Heading(NamedTuple):
    """What a heading says of its column. Beside those in _ROLES, a role can be "text"."""

    role: str | None = None
    language: str | None = None

    @classmethod
    def of(cls, text: str) -> "Heading":
        parts = [part for part in re.split(r"[\s_.:()\[\]/-]+", text.lower()) if part]
        core = [part for part in parts if part not in _FILLERS]
        if not parts or len(parts) > 4 or text.rstrip()[-1] in SENTENCE_ENDS:
            return cls()
        roles = [_ROLE_OF.get(part) for part in core]
        if parts[-1] == "id" and len(parts) > 1 or set(roles) == {"id"}:
            return cls("id")
        if roles[-1:] == ["about"]:
            return cls("about")
        role = next((role for role in roles if role in SIDES), None if core else "text")
        rest = [part for part in core if _ROLE_OF.get(part) not in SIDES]
        if not rest:
            return cls(role if len(core) < 2 else None)
        named = languages.language(text.strip()) or languages.by_code("-".join(rest))
        named = named or languages.by_name(" ".join(rest))
        named = named or (languages.by_name(rest[0]) if "(" in text else None)
        return cls(role, named) if named else cls()


def is_header(cells: Sequence[str], below: Sequence[Sequence[str]], wanted: Wanted) -> bool | None:
    """Does the row name languages or roles, or the columns that were asked for?

    None if it could as well be a pair: Polish is also a verb, and `my` and `mon` are also codes.
    """
    filled = [cell.strip() for cell in cells if cell.strip()]
    if len(filled) < 2 or wanted.with_links and any(map(looks_like_links, filled)):
        return False
    lowered = set(map(str.lower, filled))
    flags = {name.lower() for name in wanted.flags if name and not name.isdecimal()}
    if flags and flags <= lowered or {str(tag).lower() for tag in wanted.languages} <= lowered:
        return True
    headings = list(map(Heading.of, filled))
    if all(map(languages.by_code, filled)):
        sizes = {len(re.split("[-_]", cell)[0]) for cell in filled}
        is_mixed = len(sizes) > 1  # No and Non are codes too, but of two standards.
        if len(lowered) < 2 or is_mixed and not filled[0].islower():
            return False
        if not is_mixed and "en" in (languages.base(languages.by_code(x)) for x in filled):
            return True
        return _is_sure(list(map(languages.by_code, filled)), [] if is_mixed else below, wanted)
    telling = {one for one in headings if any(one) and one.role not in ("id", "about")}
    has_id = Heading("id") in headings and all(map(any, headings[:2]))
    if len(telling) >= 2 or telling and has_id:
        return True
    # A language too small to be listed, beside one that is named in full. A language beside its
    # own name in another language is a dictionary's entry.
    named = [languages.by_name(cell.partition("(")[0].strip()) for cell in filled]
    if any(named) and all(map(_could_be_a_name, filled)) and Heading() in headings:
        return _is_sure(named, below, wanted)
    return False


def _could_be_a_name(cell: str) -> bool:
    return len(cell.split()) <= _MOST_WORDS_OF_A_NAME and (cell[-1].isalpha() or cell[-1] == ")")


def _is_sure(
    named: Sequence[str | None], below: Sequence[Sequence[str]], wanted: Wanted
) -> bool | None:
    """A row that seems to name languages does so if they are the expected ones. Where none are
    expected, it does so if one is English, or if it stands above sentences."""

    def is_named(tag: str | None) -> bool:
        return any(languages.closeness(tag, own) > Closeness.OTHER_LANGUAGE for own in named)

    expected = list(filter(None, wanted.languages))
    if expected:
        lacking = sum(not is_named(tag) for tag in expected)
        is_sure = lacking <= list(named).count(None) and lacking < len(expected)
        return True if is_sure or is_named("en") and _are_sentences(below) else None
    return True if is_named("en") or _are_sentences(below) else None


def _are_sentences(rows: Sequence[Sequence[str]]) -> bool:
    longest = [max(map(_words, row), default=0) for row in rows]
    return sum(longest) > _LEAST_WORDS_OF_A_SENTENCE * len(longest)


def _words(cell: str) -> float:
    return max(len(cell.split()), len(UNSPACED.findall(cell[:100])) / 3)
