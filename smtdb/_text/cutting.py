"""Cut batches of lines into pieces.

A form is text between spaces, such as `l'eau,`. Its pieces are `l'`, `eau` and `,`. Each different
form is cut once and remembered, so that cutting a batch is mostly looking up arrays. A script
without spaces is first given some between its words, so that its forms recur too.
"""

import secrets
import unicodedata
from array import array
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import regex

from smtdb._arrays import Array, Ragged, slices, starts
from smtdb._text.numbering import WordTable
from smtdb._text.settings import TextSettings
from smtdb._text.shortcuts import MARKED_WORD
from smtdb._text.spans import BEFORE_MARKS, WORDS
from smtdb._text.token_patterns import FormCutter
from smtdb._text.unspaced import RUN
from smtdb._text.word_list import WordList

_LONG_BATCH = 100_000  # Characters. A shorter one is not worth a WordTable.
# What CPython's strings, tuples and dictionaries take for all that is remembered.
_BYTES_PER_FORM = 170
_BYTES_PER_PIECE = 220
_BYTES_PER_CHARACTER = 4

_END_OF_LINE = "\0"  # It is form number 0.
_BETWEEN_LINES = f" {_END_OF_LINE} "
# Soft hyphens, direction marks and stray byte-order marks: a reader cannot see them.
_INVISIBLE = [0xAD, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2060, 0x206A), 0xFEFF]
_UNIFIED = dict.fromkeys(_INVISIBLE, "") | {ord("’"): "'"}
_WORDLIKE = regex.compile(r"[\pL\pN](?:.*[\pL\pM\pN])?")
_FINAL_SIGMA = regex.compile(r"(?<=\pL\pM*)σ(?![\pL\pM])")


class Piece(NamedTuple):
    written: str  # Exactly as in the text, except that a span is one character.
    spelling: str  # With its accents composed.
    word: str  # As models see it. It is empty if they do not see it.


class Cut(NamedTuple):
    """A batch of lines. The flat arrays run parallel to pieces.values."""

    pieces: Ragged  # Indices into the cutter's list, with a row for each line.
    position: Array  # Which form of its line each token came from.
    opens_form: Array
    clings_left: Array
    clings_right: Array

    def keeping(self, is_kept: Array) -> "Cut":
        return Cut(
            pieces=self.pieces.keeping(is_kept),
            position=self.position[is_kept],
            opens_form=self.opens_form[is_kept],
            clings_left=self.clings_left[is_kept],
            clings_right=self.clings_right[is_kept],
        )


class Numbering(dict[str, int]):
    """Gives each text that is new to it the next number."""

    def __missing__(self, text: str) -> int:
        number = len(self)
        self[text] = number
        return number

    def of(self, texts: list[str]) -> Array:
        return np.fromiter(map(self.__getitem__, texts), np.int32, len(texts))

    def from_number(self, first: int) -> list[str]:
        newest_first = list(islice(reversed(self), len(self) - first))
        return newest_first[::-1]


class Cutter:
    """Cuts the lines of one side. If `has_marks`, each protected span in them is one character."""

    def __init__(
        self,
        settings: TextSettings,
        side: str,
        word_list: WordList,
        has_marks: bool,
    ) -> None:
        self._settings = settings
        self._word_list = word_list
        self._has_marks = has_marks
        self._is_dotless = side in settings.dotless
        are_marks_letters = "_" in settings.word_characters or "&" in settings.word_characters
        self._has_shortcuts = settings.learns_spans and not are_marks_letters
        self._form_cutter = FormCutter(settings, has_marks)
        self.forget()

    def forget(self) -> None:
        self.edition = secrets.randbits(64)  # While it stays, a number means the same piece.
        self.bytes = 0  # Roughly what all the following take.
        self._form_numbers = Numbering({_END_OF_LINE: 0})
        self._form_table: WordTable | None = None  # A quicker way to those numbers.
        self._piece_numbers = Numbering()
        self._pieces_of_forms = Ragged(np.zeros(2, np.int64), np.zeros(0, np.int32))
        # Each of these has an item for each piece.
        self.pieces: list[Piece] = []
        self.kinds = array("b")
        self._is_wordlike = array("b")
        self._is_kept = array("b")
        self.facts: dict[object, Array] = {}  # What other modules have worked out about the pieces.

    def cut(self, lines: list[str]) -> Cut:
        return self._cut(_joined(lines))

    def cut_text(self, text: str) -> Cut:
        """The same for lines that are one text, with a newline after each."""
        return self._cut(text.replace(_END_OF_LINE, " ").replace("\n", _BETWEEN_LINES))

    def _cut(self, text: str) -> Cut:
        if self._settings.finds_words and not text.isascii() and RUN.search(text):
            text, is_glued = self._word_list.parted(text)
            forms = self._numbered_forms(text)
            line_ends = forms.start[1:] + np.arange(forms.row_count())
            opens = ~np.delete(is_glued, line_ends)
        else:
            forms = self._numbered_forms(text)
            opens = np.ones(len(forms.values), bool)
        self._learn_new_forms()
        cut = self._cut_forms(forms, opens)
        is_kept = np.frombuffer(self._is_kept, bool)
        return cut if is_kept.all() else cut.keeping(is_kept[cut.pieces.values])

    def _cut_forms(self, forms: Ragged, opens: Array) -> Cut:
        """`opens` says which of them come after a space of the writer's own."""
        known = self._pieces_of_forms
        is_as_written = opens.all()
        position = forms.places(np.int32)
        if not is_as_written:
            glued_so_far = starts(~opens)
            position -= glued_so_far[1:] - glued_so_far[forms.start[forms.owners()]]
        sizes = known.lengths()
        if is_as_written and (sizes[1:] == 1).all():  # As in tokenised text.
            never = np.zeros(len(position), bool)
            by_line = Ragged(forms.start, np.append(np.int32(0), known.values).take(forms.values))
            return Cut(by_line, position, opens_form=~never, clings_left=never, clings_right=never)

        sizes = sizes.take(forms.values)
        by_form = slices(known.values, known.start.take(forms.values), sizes)
        is_boundary = np.zeros(len(by_form.values) + 1, bool)
        is_boundary[by_form.start] = np.append(opens, True)
        opens_form = is_boundary[:-1]
        closes_form = is_boundary[1:]
        # Punctuation clings to a word, and not the word to it.
        is_wordlike = np.frombuffer(self._is_wordlike, bool)[by_form.values]
        return Cut(
            pieces=Ragged(by_form.start[forms.start], by_form.values),
            position=np.repeat(position, sizes),
            opens_form=opens_form,
            clings_left=~opens_form & (~is_wordlike | np.roll(is_wordlike, 1)),
            clings_right=~closes_form & (~is_wordlike | np.roll(is_wordlike, -1)),
        )

    def _numbered_forms(self, text: str) -> Ragged:
        """The number of each form, with a row for each line."""
        if len(text) > _LONG_BATCH:
            self._form_table = self._form_table or WordTable(self._form_numbers.of)
            numbers = self._form_table.numbered(self._settings.with_plain_spaces(text))
        else:
            numbers = self._form_numbers.of(self._settings.split(text))
        line_ends = np.flatnonzero(numbers == 0)
        forms_before_ends = line_ends - np.arange(len(line_ends))
        return Ragged(np.append(0, forms_before_ends), numbers[numbers > 0])

    def _learn_new_forms(self) -> None:
        known = self._pieces_of_forms
        forms = self._form_numbers.from_number(known.row_count())
        if not forms:
            return
        cuts = list(map(self._form_cutter.pieces, forms))
        sizes = np.fromiter(map(len, cuts), np.int64)
        numbers = self._piece_numbers.of(list(chain.from_iterable(cuts)))
        self._pieces_of_forms = Ragged(
            start=np.append(known.start, known.start[-1] + np.cumsum(sizes)),
            values=np.append(known.values, numbers),
        )
        new_pieces = self._piece_numbers.from_number(len(self.pieces))
        for written in new_pieces:
            self._learn_piece(written)
        self.bytes += _BYTES_PER_FORM * len(forms)
        self.bytes += _BYTES_PER_PIECE * len(new_pieces)
        self.bytes += _BYTES_PER_CHARACTER * sum(map(len, forms))

    def _learn_piece(self, written: str) -> None:
        kind = ord(written[0]) - BEFORE_MARKS
        if self._has_marks and 0 < kind <= len(WORDS):
            spelling = WORDS[kind - 1]
        else:
            kind = 0
            spelling = unicodedata.normalize("NFC", written)
        is_wordlike = spelling.isalnum()
        if not is_wordlike:
            if self._has_shortcuts and MARKED_WORD.fullmatch(spelling):
                spelling = spelling.replace("_", "").replace("&", "")
            is_wordlike = bool(_WORDLIKE.fullmatch(spelling))
        word = self._word_of(spelling)
        if word == spelling:
            word = spelling  # One string in memory, and not two equal ones.
        self.pieces.append(Piece(written, spelling, word))
        self.kinds.append(kind)
        self._is_wordlike.append(is_wordlike)
        self._is_kept.append(bool(word))

    def _word_of(self, spelling: str) -> str:
        settings = self._settings
        if settings.strip_punctuation and regex.fullmatch(r"\pP+", spelling):
            return ""
        word = spelling
        if not settings.tokenized and not word.isascii():
            word = word.translate(_UNIFIED)
        return word if settings.keep_case else self._lower(word)

    def _lower(self, word: str) -> str:
        """Lower-case a word letter by letter, as the SQL macro `folded` does."""
        if self._is_dotless:
            word = word.replace("I", "ı")
        word = word.replace("İ", "i").replace("Σ", "σ").lower()
        if self._settings.version == 1:
            return word.replace("ς", "σ")
        return _FINAL_SIGMA.sub("ς", word) if "σ" in word else word


def _joined(lines: list[str]) -> str:
    """One text, with _END_OF_LINE after each line and nowhere else."""
    text = _BETWEEN_LINES.join([*lines, ""])
    if text.count(_END_OF_LINE) == len(lines):
        return text
    return "".join(line.replace(_END_OF_LINE, " ") + _BETWEEN_LINES for line in lines)
