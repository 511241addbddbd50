"""How a database cuts text into tokens. Its first load fixes this.

A database keeps the version of the tokeniser that it was first loaded with, because its models
know only those tokens.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from smtdb._errors import SmtError
from smtdb._store.engine import Store
from smtdb._text.spans import WORDS

_ASCII_WORD = re.compile(r"[^\t-\r\x1c-\x20]+")
_LINE_ENDS = "\x85\u2028\u2029"
_TYPOGRAPHERS_SPACES = "\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))


def patterns_of(protect: str | Sequence[str] | None) -> tuple[str, ...]:
    return (protect,) if isinstance(protect, str) else tuple(protect or ())


@dataclass(frozen=True)
class TextSettings:
    tokenized: bool = False
    keep_case: bool = False
    strip_punctuation: bool = False
    word_characters: str = ""
    version: int = 3
    protect: tuple[str, ...] = ()
    dotless: tuple[str, ...] = ()  # The sides on which I is the capital of ı, as in Turkish.
    unspaced: tuple[str, ...] = ()  # The sides whose text came without spaces between its words.

    @classmethod
    def stored(cls, store: Store) -> "TextSettings":
        values = json.loads(store.steady("store/setting", name="text")[0][0])
        for name, value in values.items():
            if isinstance(value, list):
                values[name] = tuple(value)
        return cls(**values)

    def save(self, store: Store) -> None:
        store.run("store/set_setting", name="text", value=json.dumps(asdict(self)))

    def require(self, asked: "TextSettings") -> None:
        """Refuse a setting that differs from the first load's. Leaving one out is fine."""
        for name, value in asdict(asked).items():
            if name == "version" or not value or value == getattr(self, name):
                continue
            message = (
                f"--{name.replace('_', '-')} differs from how this database's text was "
                "first loaded.\nLeave it out, or load into a new database."
            )
            if name == "protect":
                message += " decode takes --protect on any database."
            raise SmtError(message)

    @property
    def learns_spans(self) -> bool:
        """Whether models see a span as its kind. If not, only the decoders know it from a word."""
        return self.version > 1 and not self.tokenized

    @property
    def finds_words(self) -> bool:
        """Whether a script without spaces is cut into words. If not, it is cut into characters."""
        return self.version > 2 and not self.tokenized

    @property
    def kinds(self) -> tuple[str, ...]:
        """The words of the vocabulary that stand for spans."""
        return WORDS if self.learns_spans else ()

    @property
    def _has_spaces_in_tokens(self) -> bool:
        """A token that the user made may hold a no-break space."""
        return self.version > 1 and self.tokenized

    def with_plain_spaces(self, text: str) -> str:
        """Turn whatever separates words into ASCII's spaces. This defines whitespace."""
        if text.isascii():
            return text
        separators = _LINE_ENDS
        if not self._has_spaces_in_tokens:
            separators += _TYPOGRAPHERS_SPACES
        for separator in separators:
            if separator in text:
                text = text.replace(separator, " ")
        return text

    def split(self, text: str) -> list[str]:
        may_differ_from_python = self._has_spaces_in_tokens and not text.isascii()
        if may_differ_from_python and any(space in text for space in _TYPOGRAPHERS_SPACES):
            return _ASCII_WORD.findall(self.with_plain_spaces(text))
        return text.split()

    def written_words(self, line: str) -> list[str]:
        return self.split(line.replace("\0", " "))
