"""The words for numbers in each language, as Unicode's CLDR has them."""

import re
from collections import defaultdict
from functools import cache
from typing import Any

from smtdb._text import languages
from smtdb._text.languages import UNSPACED

_ONE_ZERO = re.compile(r"0\s?([^\s0']+)(?:'\.')?")  # As in "0 million", and not "00 million".
_RULES = """cardinal cardinal-masculine cardinal-feminine cardinal-neuter cardinal-alternate2
    cardinal-masculine-genitive ordinal ordinal-masculine""".split()
_LONGEST_EXACT = 3  # Letters. A longer word may have another ending.
_LONGEST_ENDING = 3
_ROMAN = (("", "X", "XX", "XXX"), ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"))


class NumberWords:
    """Without a language, those of any that some country has as its official one."""

    def __init__(self, language: str | None) -> None:
        from babel import Locale

        self._locales = [Locale.parse(code) for code in _codes_for(language)]
        long = self._scales("long")
        # The values of million, or of 万. Some languages have only letters such as M for them.
        self.scales = {word: long[word] for word in long if len(word.encode()) > 2}
        self._abbreviated = self._scales("short")
        self._spellers: list[Any] = []
        self._spelt: dict[int, re.Pattern[str]] = {}
        # A long word is known by its stem, since it may have any ending.
        stems = sorted(self.scales, key=len, reverse=True)
        self.scale_pattern = (
            "|".join(rf"{re.escape(stem)}{_ending_of(stem)}" for stem in stems) or r"\b\B"
        )

    def _scales(self, length: str) -> dict[str, set[int]]:
        values = defaultdict[str, set[int]](set)
        for locale in self._locales:
            for patterns in locale.compact_decimal_formats.get(length, {}).values():
                for size, pattern in patterns.items():
                    if found := _ONE_ZERO.fullmatch(pattern.pattern):
                        values[found[1].lower()].add(int(size))
        return values

    def values_of(self, word: str) -> set[int]:
        """What a match of `scale_pattern` multiplies by."""
        stems = (word.lower()[:size] for size in range(len(word), 0, -1))
        return next((self.scales[stem] for stem in stems if stem in self.scales), {1})

    def abbreviated_by(self, letters: str) -> set[int]:
        """The scales that these letters may stand for, as m, mn and Mio do for a million."""
        in_order = re.compile(".*".join(map(re.escape, letters.lower())))
        every = [*self.scales.items(), *self._abbreviated.items()]
        return {value for word, values in every if in_order.match(word) for value in values}

    def is_spelt_in(self, number: int, text: str) -> bool:
        """Whether the text has it in words, as a month's name, or in Roman numerals."""
        if number not in self._spelt:
            self._spelt[number] = re.compile("|".join(self._patterns(number)))
        return bool(self._spelt[number].search(text))

    def _patterns(self, number: int) -> set[str]:
        words = {speller.format({"n": number}) for speller in self._all_spellers()}
        if 1 <= number <= 12:
            for locale in self._locales:
                words.update(names[number] for names in locale.months["format"].values())
        patterns = {_as_word(word) for word in words if len(word) > 1 or UNSPACED.match(word)}
        if 1 < number < 40:
            tens, ones = _ROMAN
            patterns.add(rf"\b{tens[number // 10]}{ones[number % 10]}[^\W\dA-Z]{{0,3}}\b")
        return patterns

    def _all_spellers(self) -> list[Any]:
        from icu4py.messageformat import MessageFormat

        if not self._spellers:
            self._spellers = [
                MessageFormat(f"{{n,spellout,%spellout-{rule}}}", str(locale))
                for locale in self._locales
                for rule in _RULES
            ]
        return self._spellers


@cache
def number_words(language: str | None) -> NumberWords:
    return NumberWords(language)


def _codes_for(language: str | None) -> list[str]:
    from babel.core import get_global
    from babel.localedata import exists

    code = languages.base(language)
    if not (code and exists(code)):
        code = None
    codes = (
        [code]
        if code
        else sorted(
            {
                spoken
                for of_country in get_global("territory_languages").values()
                for spoken, about in of_country.items()
                if about["official_status"] in ("official", "de_facto_official") and exists(spoken)
            }
        )
    )
    return [*codes, "zh_Hant"] if "zh" in codes else codes


def _ending_of(stem: str) -> str:
    if UNSPACED.match(stem) or len(stem) == 1:
        return ""
    return r"\w*" if len(stem) > 5 else r"(?![\w\u0900-\u0dff])"


def _as_word(word: str) -> str:
    """A pattern for the word, with any ending that it may have."""
    word = word.replace("\xad", "").rstrip(".")
    if UNSPACED.match(word):
        return re.escape(word.removeprefix("第"))
    ending = ""
    if len(word) > _LONGEST_EXACT:
        word = word[: max(_LONGEST_EXACT + 1, len(word) - 1)]
        ending = rf"\w{{0,{_LONGEST_ENDING + len(word) // 2}}}"
    return rf"(?i:\b{re.escape(word)}{ending}\b)"
