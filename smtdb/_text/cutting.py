"""Cut lines into pieces. A form, or word as whitespace bounds it, is cut once and remembered."""

import re
import sys
import unicodedata
from array import array
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import regex

from smtdb._arrays import Array, Ragged, slices, starts
from smtdb._text.settings import TextSettings
from smtdb._text.shortcuts import MARKED_WORD
from smtdb._text.spans import BEFORE_MARKS, MARKS, WORDS

# In characters. Importing numba takes as long as looking up a few million words one by one.
_LONG, _WORTH_COMPILING = 100_000, 5_000_000

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_JOINER = r"[-'’\xad\u200c\u200d\u2010\u2011\u2060]"
_ENTITY = r"&(?:amp|apos|quot|lt|gt|#[0-9]+);"  # As tokenised corpora escape punctuation.
_TONE = r"[\u02e5-\u02eb\ua700-\ua716]"
_EMOJI = (
    r"[\U0001f1e6-\U0001f1ff]{2}|\pS(?:[\pM\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]|\u200d\pS)+"
)
# Soft hyphens, direction marks and stray byte-order marks: a reader cannot see them.
_INVISIBLE = [0xAD, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2060, 0x206A), 0xFEFF]
_UNIFIED = dict.fromkeys(_INVISIBLE, "") | {ord("’"): "'"}
_PLAIN = regex.compile(r"[\pL\pN](?:.*[\pL\pM\pN])?")
_FINAL_SIGMA = regex.compile(r"(?<=\pL\pM*)σ(?![\pL\pM])")


class Piece(NamedTuple):
    written: str  # Exactly as in the text, but for a span's being one character.
    spelling: str  # With its accents composed.
    word: str  # As models see it. Empty if they do not.


class Cut(NamedTuple):
    """A batch of lines. The flat arrays run parallel to pieces.values."""

    pieces: Ragged  # Indices into the cutter's list.
    position: Array  # Which form of its line each token came from.
    opens_form: Array
    clings_left: Array
    clings_right: Array


class _Numbers(dict[str, int]):
    def __missing__(self, text: str) -> int:
        number = self[text] = len(self)
        return number

    def of(self, texts: list[str]) -> Array:
        return np.fromiter(map(self.__getitem__, texts), np.int32, len(texts))

    def newest(self, count: int) -> list[str]:
        return list(islice(reversed(self), count))[::-1]


@cache
def _patterns(settings: TextSettings, marks: str) -> tuple[regex.Pattern[str], ...]:
    """For a token, a clitic and an elision.

    An apostrophe goes with the clitic ('s, 'll) or the elided word (l', qu') that owns it. Such an
    apostrophe is marked with a NUL before it, which no form contains.
    """
    is_new, mark = settings.learns_spans, f"[{marks}]|" * bool(marks)
    if settings.tokenized:
        return (regex.compile(f"{mark}[^ {marks}]+"),)
    own = "".join(f"|{regex.escape(c)}" for c in settings.word_characters if not c.isspace())
    keeps_apostrophes = bool(set("'’") & set(settings.word_characters))
    own += "|['’]" * keeps_apostrophes + (f"|{_TONE}|&apos;" if is_new else f"|{_ENTITY}")
    letter = rf"[^\pP\pS\pZ\p{{Cc}}\p{{Cf}}\p{{Co}}{_UNSPACED}{marks}]++"
    letter += rf"|\0['’]{own}|(?<!\pN)\pN++(?=[.,:]\pN)"
    word = rf"(?:{letter})(?:{letter}|(?<=\pN)[.,:]\pN++)*+"
    joiner, start = (f"(?:{_JOINER}|_+|&)", "[_&]??") if is_new else (_JOINER, "")
    words = rf"{start}{word}(?:{joiner}{word})*+[\u200c\u200d]?|\.{{2,}}"
    token = regex.compile(mark + words + f"|{_EMOJI}" * is_new + r"|[^ ]\pM*")
    clitic = rf"(?i)([\pL\pM\pN{marks}])(['’](?:s|t|d|m|re|ve|ll))($|[^\pL\pM\pN])"
    elision = rf"(?i)(^|[^\pL\pM\pN])([cdjlmnst]|\pL*(?:qu|ll))(['’])([\pL{marks}])"
    return (token,) if keeps_apostrophes else (token, regex.compile(clitic), regex.compile(elision))


class Cutter:
    """For one side. If `has_marks`, each protected span in its lines is one character."""

    def __init__(
        self, settings: TextSettings, side: str, has_marks: bool, may_compile: bool = False
    ) -> None:
        self._settings, self._has_marks, self._may_compile = settings, has_marks, may_compile
        self._is_dotless, self._characters = side in settings.dotless, 0
        self._has_shortcuts = settings.learns_spans and not {*"_&"} & {*settings.word_characters}
        self._token, *self._apostrophes = _patterns(settings, MARKS * has_marks)
        self.forget()

    def forget(self) -> None:
        self.pieces: list[Piece] = []
        self.facts: dict[object, Array] = {}  # What others have worked out for each.
        self.kinds, self._is_plain, self._is_kept = array("b"), array("b"), array("b")
        self._forms, self._written, self.bytes = _Numbers({"\0": 0}), _Numbers(), 0
        self._of_forms = Ragged(np.zeros(2, np.int64), np.zeros(0, np.int32))

    def cut(self, lines: list[str]) -> Cut:
        forms = self._numbered(lines)
        self._learn(self._forms.newest(len(self._forms) + 1 - len(self._of_forms.start)))
        position, first = forms.places().astype(np.int32), self._of_forms.start[forms.values]
        sizes = self._of_forms.start[forms.values + 1] - first
        if (sizes == 1).all():  # As in tokenised text.
            never = np.zeros(len(first), bool)
            cut = Cut(
                Ragged(forms.start, self._of_forms.values[first]), position, ~never, never, never
            )
        else:
            pieces = slices(self._of_forms.values, first, sizes)
            opens = np.zeros(len(pieces.values) + 1, bool)
            opens[pieces.start] = True
            # Punctuation clings to a word, and not the word to it.
            is_plain = np.frombuffer(self._is_plain, bool)[pieces.values]
            left = ~opens[:-1] & (~is_plain | np.roll(is_plain, 1))
            right = ~opens[1:] & (~is_plain | np.roll(is_plain, -1))
            by_line = Ragged(pieces.start[forms.start], pieces.values)
            cut = Cut(by_line, np.repeat(position, sizes), opens[:-1], left, right)
        if (kept := np.frombuffer(self._is_kept, bool)[cut.pieces.values]).all():
            return cut
        by_line = Ragged(starts(kept)[cut.pieces.start], cut.pieces.values[kept])
        return Cut(by_line, *(column[kept] for column in cut[1:]))

    def _numbered(self, lines: list[str]) -> Ragged:
        if (text := " \0 ".join([*lines, ""])).count("\0") > len(lines):
            text = " \0 ".join([*(line.replace("\0", " ") for line in lines), ""])
        self._characters += len(text)
        is_worth_it = self._may_compile and self._characters > _WORTH_COMPILING
        if len(text) > _LONG and (is_worth_it or "numba" in sys.modules):
            from smtdb._text.numbering import numbered

            own, different = numbered(self._settings.with_plain_spaces(text))
            numbers = self._forms.of(different)[own]
        else:
            pieces = re.finditer(r"(?s).{1,100000}[^ ]*", text)
            split = (self._forms.of(self._settings.split(piece[0])) for piece in pieces)
            numbers = np.concatenate([np.zeros(0, np.int32), *split])
        ends = np.flatnonzero(numbers == 0)
        return Ragged(np.append(0, ends - np.arange(len(ends))), numbers[numbers > 0])

    def _learn(self, forms: list[str]) -> None:
        if not forms:
            return
        cuts = list(map(self._pieces_of, forms))
        start, values = self._of_forms
        ends = start[-1] + np.cumsum(np.fromiter(map(len, cuts), np.int64))
        new = self._written.of(list(chain.from_iterable(cuts)))
        self._of_forms = Ragged(np.append(start, ends), np.append(values, new))
        written = self._written.newest(len(self._written) - len(self.pieces))
        self.pieces += map(self._piece, written)
        self.bytes += 130 * len(forms) + 220 * len(written) + 4 * sum(map(len, forms))

    def _pieces_of(self, form: str) -> list[str]:
        if form.isascii() and (form.isalnum() or self._settings.tokenized):
            return [form]
        if not self._apostrophes or "'" not in form and "’" not in form:
            return self._token.findall(form)
        clitic, elision = self._apostrophes
        form = elision.sub("\\1\\2\0\\3 \\4", clitic.sub("\\1 \0\\2 \\3", form))
        return [piece.replace("\0", "") for piece in self._token.findall(form)]

    def _piece(self, written: str) -> Piece:
        settings, kind = self._settings, ord(written[0]) - BEFORE_MARKS
        kind *= self._has_marks and 0 < kind <= len(WORDS)
        spelling = WORDS[kind - 1] if kind else unicodedata.normalize("NFC", written)
        if not (is_plain := spelling.isalnum()):
            if self._has_shortcuts and MARKED_WORD.fullmatch(spelling):
                spelling = spelling.replace("_", "").replace("&", "")
            is_plain = bool(_PLAIN.fullmatch(spelling))
        word = (
            spelling if settings.tokenized or spelling.isascii() else spelling.translate(_UNIFIED)
        )
        if settings.strip_punctuation and regex.fullmatch(r"\pP+", spelling):
            word = ""
        if not settings.keep_case:
            word = self._lower(word)
        self.kinds.append(kind)
        self._is_plain.append(is_plain)
        self._is_kept.append(bool(word))
        return Piece(written, spelling, spelling if word == spelling else word)

    def _lower(self, word: str) -> str:
        """Letter by letter, as the macro `folded` does it."""
        word = word.replace("I", "ı") if self._is_dotless else word
        word = word.replace("İ", "i").replace("Σ", "σ").lower()
        if self._settings.version == 1:
            return word.replace("ς", "σ")
        return _FINAL_SIGMA.sub("ς", word) if "σ" in word else word
