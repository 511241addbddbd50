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
_MOST_WORDS_OF_A_HEADING = 4
_MOST_WORDS_OF_A_NAME = 3
_CHARACTERS_OF_AN_UNSPACED_WORD = 3
_LEAST_WORDS_OF_A_SENTENCE = 1.5  # On average. A list of words has fewer.


class Heading(NamedTuple):
    """What a heading says of its column. Beside those in _ROLES, a role can be "text"."""

    role: str | None = None
    language: str | None = None

    @classmethod
    def of(cls, text: str) -> "Heading":
        parts = [part for part in re.split(r"[\s_.:()\[\]/-]+", text.lower()) if part]
        if not parts or len(parts) > _MOST_WORDS_OF_A_HEADING or text.rstrip()[-1] in SENTENCE_ENDS:
            return cls()
        core = [part for part in parts if part not in _FILLERS]
        if not core:
            return cls("text")
        roles = [_ROLE_OF.get(part) for part in core]
        if set(roles) == {"id"} or (len(parts) > 1 and parts[-1] == "id"):
            return cls("id")
        if roles[-1] == "about":
            return cls("about")
        side = next((role for role in roles if role in SIDES), None)
        rest = [part for part in core if _ROLE_OF.get(part) not in SIDES]
        if not rest:
            return cls(side) if len(core) == 1 else cls()
        language = _language_in(text, rest)
        return cls(side, language) if language else cls()


def _language_in(heading: str, words: list[str]) -> str | None:
    """The language in a heading such as `pt_BR`, `source_pt_br` or `French (draft)`."""
    language = languages.language(heading.strip())
    language = language or languages.by_code("-".join(words))
    language = language or languages.by_name(" ".join(words))
    if not language and "(" in heading:
        return languages.by_name(words[0])
    return language


def is_header(cells: Sequence[str], below: Sequence[Sequence[str]], wanted: Wanted) -> bool | None:
    """Does the row name languages or roles, or the columns that were asked for?

    None if it could as well be a pair: Polish is also a verb, and `my` and `mon` are also codes.
    """
    filled = [cell.strip() for cell in cells if cell.strip()]
    if len(filled) < 2:
        return False
    if wanted.with_links and any(map(looks_like_links, filled)):
        return False
    if _names_what_is_wanted(filled, wanted):
        return True
    if all(map(languages.by_code, filled)):
        return _are_codes_a_header(filled, below, wanted)

    headings = list(map(Heading.of, filled))
    telling = {one for one in headings if any(one) and one.role not in ("id", "about")}
    has_id = Heading("id") in headings and all(map(any, headings[:2]))
    if len(telling) >= 2 or (telling and has_id):
        return True
    # A language too small to be listed, beside one that is named in full. A language beside its
    # own name in another language is a dictionary's entry.
    named = [languages.by_name(cell.partition("(")[0].strip()) for cell in filled]
    if any(named) and all(map(_could_be_a_name, filled)) and Heading() in headings:
        return _is_sure(named, below, wanted)
    return False


def _names_what_is_wanted(cells: list[str], wanted: Wanted) -> bool:
    lowered = set(map(str.lower, cells))
    flags = {name.lower() for name in wanted.flags if name and not name.isdecimal()}
    if flags and flags <= lowered:
        return True
    return all(tag and tag.lower() in lowered for tag in wanted.languages)


def _are_codes_a_header(
    cells: list[str], below: Sequence[Sequence[str]], wanted: Wanted
) -> bool | None:
    """Every cell is the code of a language, and may be a short word as well."""
    if len(set(map(str.lower, cells))) < 2:
        return False
    tags = list(map(languages.by_code, cells))
    # No and Non are codes too, but of two standards.
    mixes_standards = len(set(map(languages.code_length, cells))) > 1
    if mixes_standards:
        return _is_sure(tags, [], wanted) if cells[0].islower() else False
    if "en" in map(languages.base, tags):
        return True
    return _is_sure(tags, below, wanted)


def _could_be_a_name(cell: str) -> bool:
    return len(cell.split()) <= _MOST_WORDS_OF_A_NAME and (cell[-1].isalpha() or cell[-1] == ")")


def _is_sure(
    named: Sequence[str | None], below: Sequence[Sequence[str]], wanted: Wanted
) -> bool | None:
    """A row that seems to name languages does so if they are the expected ones. Where none are
    expected, it does so if one is English, or if it stands above sentences."""

    def is_named(tag: str | None) -> bool:
        return any(languages.closeness(tag, other) > Closeness.OTHER_LANGUAGE for other in named)

    expected = list(filter(None, wanted.languages))
    if expected:
        lacking = sum(not is_named(tag) for tag in expected)
        unlisted = list(named).count(None)  # Each of these cells may name one that is lacking.
        names_the_expected = lacking <= unlisted and lacking < len(expected)
        is_sure = names_the_expected or (is_named("en") and _are_sentences(below))
    else:
        is_sure = is_named("en") or _are_sentences(below)
    return True if is_sure else None


def _are_sentences(rows: Sequence[Sequence[str]]) -> bool:
    longest = [max(map(_words, row), default=0) for row in rows]
    return sum(longest) > _LEAST_WORDS_OF_A_SENTENCE * len(longest)


def _words(cell: str) -> float:
    unspaced_characters = len(UNSPACED.findall(cell[:100]))
    return max(len(cell.split()), unspaced_characters / _CHARACTERS_OF_AN_UNSPACED_WORD)
