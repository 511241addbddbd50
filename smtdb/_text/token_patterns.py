"""The regular expressions that cut a form, which is text between spaces, into tokens."""

from functools import cache

import regex

from smtdb._text.settings import TextSettings
from smtdb._text.span_patterns import MARKS
from smtdb._text.unspaced import RUN

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_JOINER = r"[-'’\xad\u200c\u200d\u2010\u2011\u2060]"
_ENTITY = r"&(?:amp|apos|quot|lt|gt|#[0-9]+);"  # As tokenised corpora escape punctuation.
_TONE = r"[\u02e5-\u02eb\ua700-\ua716]"
_FLAG = r"[\U0001f1e6-\U0001f1ff]{2}"
_EMOJI = r"\pS(?:[\pM\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]|\u200d\pS)+"
_ELLIPSIS = r"\.{2,}"
_ANY_CHARACTER = r"[^ ]\pM*"
# A NUL, which no form contains, is put before an apostrophe that belongs to a clitic or an elision.
_OWNED_APOSTROPHE = r"\0['’]"
_START_OF_DECIMAL = r"(?<!\pN)\pN++(?=[.,:]\pN)"
_REST_OF_DECIMAL = r"(?<=\pN)[.,:]\pN++"


class FormCutter:
    """Cuts one form. If `has_marks`, each protected span in it is one character."""

    def __init__(self, settings: TextSettings, has_marks: bool) -> None:
        marks = MARKS if has_marks else ""
        self._is_tokenized = settings.tokenized
        self._token = _token_pattern(settings, marks)
        self._cuts_at_apostrophes = not settings.tokenized and not _keeps_apostrophes(settings)
        if self._cuts_at_apostrophes:
            self._clitic = _clitic_pattern(marks)
            self._elision = _elision_pattern(marks)

    def pieces(self, form: str) -> list[str]:
        if form.isascii() and (form.isalnum() or self._is_tokenized):
            return [form]
        has_apostrophe = "'" in form or "’" in form
        if not (has_apostrophe and self._cuts_at_apostrophes):
            return self._token.findall(form)
        form = self._clitic.sub("\\1 \0\\2 \\3", form)
        form = self._elision.sub("\\1\\2\0\\3 \\4", form)
        return [piece.replace("\0", "") for piece in self._token.findall(form)]


def _keeps_apostrophes(settings: TextSettings) -> bool:
    return "'" in settings.word_characters or "’" in settings.word_characters


@cache
def _token_pattern(settings: TextSettings, marks: str) -> regex.Pattern[str]:
    """The kinds of token, of which the first that matches is taken."""
    kinds = [f"[{marks}]"] if marks else []
    if settings.tokenized:
        kinds.append(f"[^ {marks}]+")
    else:
        if settings.finds_words:
            kinds.append(RUN.pattern)
        kinds += [_word(settings, marks), _ELLIPSIS]
        if settings.learns_spans:
            kinds += [_FLAG, _EMOJI]
        kinds.append(_ANY_CHARACTER)
    return regex.compile("|".join(kinds))


def _word(settings: TextSettings, marks: str) -> str:
    """Runs of letters that joiners hold together, as in well-known and file_name."""
    letters = _letters(settings, marks)
    run = f"(?:{letters})(?:{letters}|{_REST_OF_DECIMAL})*+"
    if settings.learns_spans:
        shortcut_mark = "[_&]??"
        joiner = f"(?:{_JOINER}|_+|&)"
    else:
        shortcut_mark = ""
        joiner = _JOINER
    return rf"{shortcut_mark}{run}(?:{joiner}{run})*+[\u200c\u200d]?"


def _letters(settings: TextSettings, marks: str) -> str:
    """Whatever may stand inside a word."""
    letters = [rf"[^\pP\pS\pZ\p{{Cc}}\p{{Cf}}\p{{Co}}{_UNSPACED}{marks}]++", _OWNED_APOSTROPHE]
    if settings.finds_words:
        letters.append(r"\p{Nd}")  # These scripts have digits of their own.
    letters += [regex.escape(letter) for letter in settings.word_characters if not letter.isspace()]
    if _keeps_apostrophes(settings):
        letters.append("['’]")
    if settings.learns_spans:
        letters += [_TONE, "&apos;"]
    else:
        letters.append(_ENTITY)
    letters.append(_START_OF_DECIMAL)
    return "|".join(letters)


@cache
def _clitic_pattern(marks: str) -> regex.Pattern[str]:
    """English 's and 'll, with the character before and the one after."""
    return regex.compile(rf"(?i)([\pL\pM\pN{marks}])(['’](?:s|t|d|m|re|ve|ll))($|[^\pL\pM\pN])")


@cache
def _elision_pattern(marks: str) -> regex.Pattern[str]:
    """French l' and qu' and Italian dell', with the character before and the one after."""
    return regex.compile(rf"(?i)(^|[^\pL\pM\pN])([cdjlmnst]|\pL*(?:qu|ll))(['’])([\pL{marks}])")
