"""Which plural forms a language has: by gettext's rules, and by Unicode's categories."""

import re
from collections.abc import Callable
from functools import cache
from gettext import c2py
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from smtdb._text import languages
from smtdb._text.codes import Code, Part

if TYPE_CHECKING:
    from babel import Locale

CATEGORIES = ("zero", "one", "two", "few", "many", "other")
# Every rule is tried on these. The first that takes a form stands for it.
_NUMBERS = (*range(1, 202), 0, 1000, 1_000_000)
_MOST_OF_A_RARE_FORM = 2
_ROUND_NUMBER = 1000
_ORDINAL_ENDING = re.compile(r"[-.]?[^\W\d]{1,3}(?!\w)|\.(?= \w)")

Numbers = tuple[int, ...]


class Rule(NamedTuple):
    """gettext's Plural-Forms."""

    expression: str
    forms: int


@cache
def chooser(expression: str) -> Callable[[int], int] | None:
    """The function that gives a number's form, or None if the expression is not sound."""
    try:
        choose = c2py(expression)
        return choose if min(map(choose, _NUMBERS)) >= 0 else None
    except (ValueError, ArithmeticError, SyntaxError, RecursionError):
        return None


@cache
def numbers_by_form(rule: Rule) -> list[Numbers]:
    choose = chooser(rule.expression)
    assert choose is not None
    return [tuple(n for n in _NUMBERS if choose(n) == form) for form in range(rule.forms)]


def usual_rule(language: str | None) -> Rule | None:
    from babel.messages.plurals import PLURALS
    from babel.plural import to_gettext

    for tag in filter(None, (language, languages.base(language))):
        if found := PLURALS.get(tag.replace("-", "_")):
            return Rule(expression=found[1], forms=found[0])
    locale = _locale(language)
    if locale is None:
        return None
    forms, expression = re.findall(r"=([^;]*)", to_gettext(locale.plural_form))[:2]
    # Babel leaves in the exponent of a compact number such as 1M, which gettext does not know.
    return Rule(re.sub(r"\b[ce]\b", "0", expression), int(forms))


@cache
def categories(language: str | None, is_ordinal: bool = False) -> dict[str, Numbers]:
    """A language's plural categories in order, each with some numbers that take it.

    An unknown language has none.
    """
    locale = _locale(language)
    if locale is None:
        return {}
    rule = locale.ordinal_form if is_ordinal else locale.plural_form
    names = [name for name in CATEGORIES if name in rule.tags or name == "other"]
    return {name: tuple(n for n in _NUMBERS if rule(n) == name) for name in names}


def is_rare(numbers: Numbers) -> bool:
    """Whether a form is for so few numbers that it can do without its number.

    Russian's form for 1 is also that for 21, and so cannot.
    """
    return len(numbers) <= _MOST_OF_A_RARE_FORM


def is_for_round_numbers(numbers: Numbers) -> bool:
    """French and its like have a form for millions alone, which few translations have."""
    return bool(numbers) and min(numbers) >= _ROUND_NUMBER


def place_of(number: int, language: str | None, forms: int) -> int | None:
    """The place of the number's category, if the language has so many."""
    every = list(categories(language).values())
    places = (place for place, numbers in enumerate(every) if number in numbers)
    return next(places, None) if len(every) == forms else None


def with_ordinals(parts: list[Part], name: str, numbers: Numbers, language: str) -> list[Part]:
    """A number with an ordinal's ending, as in #th, gets the language's: #er, #. or 第#."""
    from icu4py.messageformat import MessageFormat

    example = MessageFormat("{n, ordinal}", language).format({"n": next(iter(numbers), 0)})
    before, _, after = re.split(r"(\d+)", example, maxsplit=1)
    parts = parts.copy()
    for place, (code, following) in enumerate(pairwise(parts.copy())):
        is_number = isinstance(code, Code) and (code.text == "#" or code.name == name)
        ending = _ORDINAL_ENDING.match(following) if isinstance(following, str) else None
        if isinstance(code, Code) and is_number and ending:
            parts[place] = code._replace(text=before + code.text + after)
            parts[place + 1] = ending.string[ending.end() :]
    return parts


def _locale(language: str | None) -> "Locale | None":
    from babel import Locale, UnknownLocaleError

    for tag in filter(None, (language, languages.base(language))):
        try:
            return Locale.parse(tag, sep="-")
        except (UnknownLocaleError, ValueError):
            continue
    return None
