"""Which language a heading, a file's name or an option names, and the two that a database has.

A language is a tag such as fr, pt-BR or sr-Latn. One that has no code keeps its name.
"""

import json
import re
from collections.abc import Sequence
from functools import cache

from smtdb._errors import SmtError
from smtdb._store.engine import Store

Pair = tuple[str | None, str | None]

NONE: Pair = (None, None)
DOTLESS = ("tr", "az", "crh", "gag")
UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")
# Headings are looked up in these languages, and in their own.
_WRITERS = "en fr de es pt it nl ru pl tr ar zh ja ko hi id sw vi uk cs sv fi el he fa ro hu"
_TAG = re.compile(r"([a-z]{2,3})(?:-([a-z]{4}))?(?:-([a-z]{2}|\d{3}))?(?:-([a-z]{4}))?")
_VARIANTS = re.compile(r"(-x-.*|(-\d\w{3}|-[a-z]{5,8})+|@.*|\.utf-?8)$")


def stored(store: Store) -> Pair:
    for (value,) in store.steady("store/setting", name="languages"):
        source, target = json.loads(value)
        return source, target
    return NONE


def save(store: Store, pair: Pair) -> None:
    store.run("store/set_setting", name="languages", value=json.dumps(pair))


def asked(option: str | Sequence[str] | None) -> Pair:
    """Read --languages."""
    if option is None:
        return NONE
    names = [name.strip() for name in (option.split(",") if isinstance(option, str) else option)]
    if len(names) != 2 or not all(re.fullmatch(r"[^\W\d][\w '@()-]{1,60}", x) for x in names):
        raise SmtError(
            f"--languages {','.join(names)} is not two languages. Give the source's and the "
            "target's, as in fr,en."
        )
    source, target = (language(name) or declared(name) for name in names)
    return source, target


def shown(pair: Pair) -> str:
    return " to ".join(tag or "?" for tag in pair)


@cache
def _codes() -> dict[str, str]:
    from babel import Locale
    from babel.core import get_global

    codes = {code: code for code in map(str, Locale("en").languages) if len(code) <= 3}
    aliases = get_global("language_aliases").items()
    return codes | {old: new for old, new in aliases if len(new) == 2 and old not in ("no", "tl")}


@cache
def _names(writer: str) -> dict[str, str]:
    from babel import Locale

    languages = Locale(writer).languages.items()
    return {
        name.lower(): _codes().get(code[:3].rstrip("_"), code)
        for code, name in languages
        if len(name) > 3 or not name.isascii()
    }


def by_code(text: str) -> str | None:
    """eng_Latn is en-Latn, and sr@latin is sr-Latn. None unless the language is a listed one."""
    found = _TAG.fullmatch(text.lower().replace("_", "-").replace("@latin", "-latn"))
    if not found or found[1] not in _codes():
        return None
    script, region = (found[2] or found[4] or "").title(), (found[3] or "").upper()
    return "-".join(filter(None, (_codes()[found[1]], script, region)))


def declared(text: str) -> str | None:
    """From a place where only a language can stand, so that any will do."""
    text = text.strip().lower().replace("_", "-").replace("@latin", "-latn")
    is_vague = text in ("", "any", "*all*", "und", "mul", "x-default")
    return None if is_vague else by_code(text) or by_code(_VARIANTS.sub("", text)) or text


def by_name(text: str) -> str | None:
    text = text.lower()
    return next((_names(w)[text] for w in _WRITERS.split() if text in _names(w)), None)


def language(text: str) -> str | None:
    return by_code(text) or by_name(text)


def of_files(one: str, other: str) -> Pair:
    """From the one part in which two paths differ, as train.fr and train.en do."""
    parts = [re.split(r"[./\\]|[-_](?![A-Z])", name) for name in (one, other)]
    if len(parts[0]) == len(parts[1]):
        different = {(a, b) for a, b in zip(*parts, strict=True) if a != b}
        for a, b in different if len(different) == 1 else ():
            codes, names = (by_code(a), by_code(b)), (_names("en").get(x.lower()) for x in (a, b))
            if all(codes) and len(re.split("[-_]", a)[0]) == len(re.split("[-_]", b)[0]):
                return codes
            if min(len(a), len(b)) > 3 and all(pair := (next(names), next(names))):
                return pair
    return NONE


def base(tag: str | None) -> str | None:
    return tag and tag.partition("-")[0]


@cache
def _script(tag: str) -> str:
    from babel.core import get_global

    usual = get_global("likely_subtags")
    full = f"{tag} {usual.get(tag.replace('-', '_'), '')} {usual.get(tag.partition('-')[0], '')}"
    return next(iter(re.findall(r"[A-Z][a-z]{3}", full)), "")


def closeness(one: str | None, other: str | None) -> int:
    """3 for the same tag, 2 for another region, 1 for another script, 0 for another language."""
    if not one or not other or base(one) != base(other):
        return 0
    return 3 if one == other else 1 + (_script(one) == _script(other))


def closest(tag: str | None, others: Sequence[str | None], least: int = 1) -> int | None:
    scores = [closeness(tag, other) for other in others]
    return scores.index(max(scores)) if max(scores, default=0) >= least else None


def is_reversed(found: Pair, known: Pair) -> bool:
    straight, crossed = (sum(map(closeness, found, way)) for way in (known, known[::-1]))
    return crossed > straight


def conflict(found: Pair, known: Pair) -> bool:
    return any(a and b and not closeness(a, b) for a, b in zip(found, known, strict=True))
