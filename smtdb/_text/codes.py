"""A message is text and codes. Its syntax says which is which, and how text is escaped."""

import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple


class Role(Enum):
    WORD = "stands for a word, and moves as one"
    OPEN = "opens a pair, which encloses the translation of what it enclosed"
    CLOSE = "closes a pair"
    FRAME = "stays where it is, and the texts on its two sides are translated apart"


class Inner(NamedTuple):
    """Text within a code that people read, such as the description of an image."""

    start: int
    end: int
    syntax: "Syntax"


class Code(NamedTuple):
    text: str
    role: Role = Role.WORD
    name: str = ""  # Every translation must have a code of this name. Without one, it need not.
    pair: str = ""  # What an opening code and its closing code have in common.
    is_ordered: bool = False  # It is filled by its place among the others, as %s is.
    clings: bool = False  # To the word before it, as the number of a note does.
    inner: tuple[Inner, ...] = ()


Part = str | Code


class MalformedError(ValueError):
    """A message breaks the rules of its syntax."""


class Syntax:
    """This one has no codes and no escapes. The others are in syntaxes/."""

    # Whether a stored translation may be used as it is spelled, or has to be escaped first.
    trusts_stored_text = True
    has_shortcuts = False

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        """The message's texts, without their escapes, and its codes. May raise MalformedError.

        With a language, it has the plural forms that a translation into that language needs.
        """
        return [message]

    def written(self, parts: list[Part], source: str) -> str:
        """The translation of `source` that has these parts."""
        return "".join(map(text_of, parts))

    def stray_sign(self, message: str) -> str | None:
        """A character of its text that must be escaped in this syntax, and is not."""
        return None

    def flowing(self, text: str) -> str:
        """Text within a sentence, without the line breaks that are only the file's layout."""
        return text

    def requoted(self, stored: str, source: str) -> str:
        """A translation that was stored for some other syntax, escaped for this one."""
        return stored

    def unescaped(self, message: str) -> str:
        """The message as the memory keeps it, where any syntax can use it."""
        return message

    def plain(self, message: str) -> str:
        """A message of the memory, as the models are to see it."""
        return message

    def shown(self, message: str) -> str:
        """The message as a report gives it."""
        return message


def text_of(part: Part) -> str:
    return part if isinstance(part, str) else part.text


def split(pattern: re.Pattern[str], message: str) -> Iterator[str | re.Match[str]]:
    """The pattern's matches, and the texts between them."""
    done = 0
    for match in pattern.finditer(message):
        if match.start() > done:
            yield message[done : match.start()]
        yield match
        done = match.end()
    if done < len(message):
        yield message[done:]


def joined_texts(parts: list[Part]) -> list[Part]:
    """The same parts, with no empty text and no two texts side by side."""
    joined: list[Part] = []
    run: list[str] = []
    for part in [*parts, None]:
        if isinstance(part, str):
            run.append(part)
            continue
        if any(run):
            joined.append("".join(run))
        run = []
        if part is not None:
            joined.append(part)
    return joined


def has_words(text: str) -> bool:
    return any(map(str.isalpha, text))
