"""Which language a heading, a key or an option names."""

import re
from functools import cache

# Headings are looked up in these languages, and in their own.
_WRITERS = "en fr de es pt it nl ru pl tr ar zh ja ko hi id sw vi uk cs sv fi el he fa ro hu"


@cache
def _codes() -> dict[str, str]:
    from babel import Locale
    from babel.core import get_global

    codes = {code: code for code in map(str, Locale("en").languages) if len(code) <= 3}
    aliases = get_global("language_aliases").items()
    return codes | {old: new for old, new in aliases if len(old) == 3 and len(new) == 2}


@cache
def _names(writer: str) -> dict[str, str]:
    from babel import Locale

    languages = Locale(writer).languages.items()
    return {
        name.lower(): code[:3].rstrip("_")
        for code, name in languages
        if len(name) > 3 or not name.isascii()
    }


def by_code(text: str) -> str | None:
    """en, eng, en-GB and eng_Latn are all "en"."""
    found = re.fullmatch(r"([a-z]{2,3})([-_]([a-z]{2}|[a-z]{4}|\d{3}))*", text.lower())
    return _codes().get(found[1]) if found else None


def by_name(text: str) -> str | None:
    text = text.lower()
    return next((_names(w)[text] for w in _WRITERS.split() if text in _names(w)), None)


def language(text: str) -> str | None:
    return by_code(text) or by_name(text)
