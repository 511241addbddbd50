"""Which plural forms a language has: by gettext's rules, and by Unicode's names."""

import re
from collections.abc import Callable
from functools import cache
from gettext import c2py

from babel import Locale, UnknownLocaleError
from babel.messages.plurals import PLURALS
from babel.plural import to_gettext

from smtdb._corpus import languages
from smtdb._corpus.spans import Finder

CATEGORIES = ("zero", "one", "two", "few", "many", "other")
NUMBERS = (*range(1, 202), 0, 1000, 1_000_000)
_ICU = re.compile(r"\{\s*\w+\s*,\s*plural\s*,(?:\s*offset:\d+)?")
_BRANCH = re.compile(r"\s*(=?\w+)\s*\{")


@cache
def rule_of(expression: str) -> Callable[[int], int] | None:
    try:
        rule = c2py(expression)
        return rule if min(map(rule, NUMBERS)) >= 0 else None
    except (ValueError, ArithmeticError, SyntaxError, RecursionError):
        return None


def _locale(language: str | None) -> Locale | None:
    for tag in filter(None, (language, languages.base(language))):
        try:
            return Locale.parse(tag, sep="-")
        except (UnknownLocaleError, ValueError):
            continue
    return None


def usual_rule(language: str | None) -> tuple[str, int] | None:
    """gettext's expression, and the number of forms."""
    for tag in filter(None, (language, languages.base(language))):
        if found := PLURALS.get(tag.replace("-", "_")):
            return found[1], found[0]
    if locale := _locale(language):
        count, rule = re.findall(r"nplurals=(\d+); plural=([^;]*)", to_gettext(locale.plural_form))[
            0
        ]
        return rule, int(count)
    return None


@cache
def categories(language: str | None) -> dict[str, list[int]]:
    """In their order, each with some numbers that take it."""
    if not (locale := _locale(language)):
        return {}
    names = (name for name in CATEGORIES if name in {*locale.plural_form.tags, "other"})
    return {name: [n for n in NUMBERS if locale.plural_form(n) == name] for name in names}


def with_all_branches(text: str, language: str | None) -> str:
    """An ICU plural gets a copy of its `other` branch for each category that it lacks."""
    for opening in reversed(list(_ICU.finditer(text))):
        at, branches = opening.end(), dict[str, tuple[int, int, int]]()
        while branch := _BRANCH.match(text, at):
            at, depth = branch.end(), 1
            for brace in re.finditer(r"[{}]|$", text[at:]):
                if not (depth := depth + (1 if brace[0] == "{" else -1)):
                    break
            branches[branch[1]] = branch.start(1), branch.end(1), (at := at + brace.end())
        if "other" in branches:
            start, middle, end = branches["other"]
            lacking = (name for name in categories(language) if name not in branches)
            text = (
                text[:start]
                + "".join(f"{name}{text[middle:end]} " for name in lacking)
                + text[start:]
            )
    return text


def takes_singular(singular: str, plural: str, numbers: list[int]) -> bool:
    """Russian's form for 1 is also that for 21, and so cannot do without the number."""
    return 1 in numbers and (
        len(numbers) <= 2 or Finder().census(singular) == Finder().census(plural)
    )
