"""How a database cuts text into tokens. Its first load fixes this.

Version 1 of the tokeniser is release 1's, and stays for the databases that were loaded with it.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from smtdb._corpus.spans import MARKS, WORDS
from smtdb._errors import SmtError
from smtdb._store.engine import Store

# These patterns are RE2's.
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
# Soft hyphens, direction marks and stray byte-order marks: a reader cannot see them.
_INVISIBLE = r"[\x{ad}\x{200b}\x{200e}\x{200f}\x{202a}-\x{202e}\x{2060}-\x{2069}\x{feff}]"
_JOINER = r"[-'’\x{ad}\x{200c}\x{200d}\x{2010}\x{2011}\x{2060}]"
_ENTITY = r"&(?:amp|apos|quot|lt|gt|#\d+);"  # As tokenised corpora escape punctuation.
_TONE = r"[\x{2e5}-\x{2eb}\x{a700}-\x{a716}]"
_EMOJI = r"[\x{1f1e6}-\x{1f1ff}]{2}|\pS(?:[\pM\x{1f3fb}-\x{1f3ff}\x{e0020}-\x{e007f}]|\x{200d}\pS)+"
# A menu's mark for a shortcut key, as in _Open, Ou_vrir and so&us, but not max_length or AT&T.
_SHORTCUT = r"[_&]\pL[^_&;]*|\p{Lu}[\p{Ll}\pM]*_[\p{Ll}\pM]+|[^_&]+&\p{Ll}[^_&;]*"
_NEVER = r"(\b\B)()()()"

_SPACE = re.compile(r"[\0\t-\r\x1c-\x20\x85\u2028\u2029]+")  # All but the typographer's.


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
        values = json.loads(store.value("store/setting", name="text"))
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

    def written_words(self, line: str) -> list[str]:
        """The one definition of whitespace. A user's own token may hold a no-break space."""
        if self.version > 1 and self.tokenized and not line.isascii():
            return list(filter(None, _SPACE.split(line)))
        return line.replace("\0", " ").split()

    def for_sql(self, side: str, has_marks: bool) -> dict[str, object]:
        """The parameters of corpus/tokenise."""
        marks, is_new = MARKS * has_marks, self.learns_spans
        own = "".join(rf"|\x{{{ord(c):x}}}" for c in self.word_characters if not c.isspace())
        keeps_apostrophes = self.tokenized or bool(set("'’") & set(self.word_characters))
        own += "|['’]" * keeps_apostrophes
        # An apostrophe goes with the clitic ('s, 'll) or the elided word (l', qu') that owns it.
        # The SQL marks such an apostrophe with a NUL before it, which no form contains.
        clitic = rf"(?i)([\pL\pM\pN{marks}])(['’](?:s|t|d|m|re|ve|ll))($|[^\pL\pM\pN])"
        elision = rf"(?i)(^|[^\pL\pM\pN])([cdjlmnst]|\pL*(?:qu|ll))(['’])([\pL{marks}])"
        own += f"|{_TONE}|&apos;" if is_new else f"|{_ENTITY}"
        letter = rf"[^\pP\pS\pZ\pC{_UNSPACED}{marks}]|\x00['’]{own}"
        word = rf"(?:\pN+(?:[.,:]\pN+)+|{letter})+"
        joiner, start = (rf"(?:{_JOINER}|_+|&)", "[_&]??") if is_new else (_JOINER, "")
        words = rf"{start}{word}(?:{joiner}{word})*[\x{{200c}}\x{{200d}}]?|\.{{2,}}"
        words += f"|{_EMOJI}" * is_new + r"|[^ ]\pM*"
        has_shortcuts = is_new and not set("_&") & set(self.word_characters)
        return asdict(self) | {
            "is_cut": has_marks or not self.tokenized,
            "is_dotless": side in self.dotless,
            "kinds": list(WORDS),
            "mark": f"[{marks}]" if marks else _NEVER,
            "one_word": rf"[^\PL{_UNSPACED}]+",
            "invisible": _INVISIBLE,
            "shortcut": _SHORTCUT if has_shortcuts else _NEVER,
            "clitic": _NEVER if keeps_apostrophes else clitic,
            "elision": _NEVER if keeps_apostrophes else elision,
            "token": f"[{marks}]|" * has_marks + (f"[^ {marks}]+" if self.tokenized else words),
        }
