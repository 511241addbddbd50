"""How a database cuts text into tokens. Its first load fixes this.

Version 1 of the tokeniser is release 1's, and stays for the databases that were loaded with it.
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
    version: int = 2
    protect: tuple[str, ...] = ()
    dotless: tuple[str, ...] = ()  # The sides on which I is the capital of ı, as in Turkish.

    @classmethod
    def stored(cls, store: Store) -> "TextSettings":
        values = json.loads(store.steady("store/setting", name="text")[0][0])
        return cls(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})  # type: ignore[arg-type]

    def save(self, store: Store) -> None:
        store.run("store/set_setting", name="text", value=json.dumps(asdict(self)))

    def require(self, asked: "TextSettings") -> None:
        """Refuse a setting that differs from the first load's. Leaving one out is fine."""
        for name, value in asdict(asked).items():
            if value and value != getattr(self, name) and name != "version":
                raise SmtError(
                    f"--{name.replace('_', '-')} differs from how this database's text was "
                    "first loaded.\nLeave it out, or load into a new database."
                    + " decode takes --protect on any database."
                    * (name == "protect")
                )

    @property
    def learns_spans(self) -> bool:
        """Otherwise spans are words like any others, except to the decoders."""
        return self.version > 1 and not self.tokenized

    @property
    def kinds(self) -> tuple[str, ...]:
        """The words of the vocabulary that stand for spans."""
        return WORDS if self.learns_spans else ()

    def with_plain_spaces(self, text: str) -> str:
        """The one definition of whitespace. A user's own token may hold a no-break space."""
        keeps = self.version > 1 and self.tokenized
        for space in () if text.isascii() else _LINE_ENDS + _TYPOGRAPHERS_SPACES * (not keeps):
            text = text.replace(space, " ") if space in text else text
        return text

    def split(self, text: str) -> list[str]:
        if (
            self.version > 1
            and self.tokenized
            and not text.isascii()
            and any(map(text.__contains__, _TYPOGRAPHERS_SPACES))
        ):
            return _ASCII_WORD.findall(self.with_plain_spaces(text))
        return text.split()

    def written_words(self, line: str) -> list[str]:
        return self.split(line.replace("\0", " "))
