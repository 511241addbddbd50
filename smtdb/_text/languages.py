"""Which language a heading, a file's name or an option names, and the two that a database has.

A language is a tag such as fr, pt-BR or sr-Latn. One that has no code keeps its name.
"""

import json
import re
from collections.abc import Sequence
from enum import IntEnum
from functools import cache
from itertools import product
from pathlib import PurePath
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._store.engine import Store

Pair = tuple[str | None, str | None]

NONE: Pair = (None, None)
DOTLESS = ("tr", "az", "crh", "gag")
UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")
# Headings are looked up in these languages, and in their own.
_WRITERS = "en fr de es pt it nl ru pl tr ar zh ja ko hi id sw vi uk cs sv fi el he fa ro hu"
_TAG = re.compile(
    r"""(?P<language>[a-z]{2,3})
    (?:-(?P<script>[a-z]{4}))?
    (?:-(?P<region>[a-z]{2}|\d{3}))?
    (?:-(?P<late_script>[a-z]{4}))?  # As in sr_RS@latin.
    """,
    re.VERBOSE,
)
_LANGUAGE_NAME = re.compile(r"[^\W\d][\w '@()-]{1,60}")
_NO_LANGUAGE = ("", "any", "*all*", "und", "mul", "x-default")
_PARTS_OF_PATH = re.compile(r"[./\\]|[-_](?![A-Z])")  # pt_BR stays whole.
_VARIANTS = re.compile(r"(-x-.*|(-\d\w{3}|-[a-z]{5,8})+|@.*|\.utf-?8)$")
_REGION = re.compile(r"(?<=[-_])(?:[A-Z]{2}|\d{3})(?![A-Za-z\d])")
# Unicode takes pt for Brazilian. In catalogues it is European, and stands beside pt_BR.
_USUAL = {"pt": "pt_Latn_PT"}


class Closeness(IntEnum):
    OTHER_LANGUAGE = 0
    OTHER_SCRIPT = 1
    OTHER_REGION = 2
    SAME = 3  # As de and de-DE are, or zh-TW and zh-Hant.
    SAME_TAG = 4


class _Locale(NamedTuple):
    script: str
    region: str


def stored(store: Store) -> Pair:
    for (value,) in store.steady("store/setting", name="languages"):
        source, target = json.loads(value)
        return source, target
    return NONE


def save(store: Store, pair: Pair) -> None:
    store.run("store/set_setting", name="languages", value=json.dumps(pair))


def asked(option: str | Sequence[str] | None) -> Pair:
    """Read the option --languages."""
    if option is None:
        return NONE
    given = option.split(",") if isinstance(option, str) else option
    names = [name.strip() for name in given]
    if len(names) != 2 or not all(map(_LANGUAGE_NAME.fullmatch, names)):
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
    """The usual code of each listed language, by any of its codes: fra and fre are both fr."""
    from babel import Locale
    from babel.core import get_global

    codes = {code: code for code in map(str, Locale("en").languages) if len(code) <= 3}
    for alias, usual in get_global("language_aliases").items():
        # People who write no or tl do not mean nb or fil.
        if len(usual) == 2 and alias not in ("no", "tl"):
            codes[alias] = usual
    return codes


@cache
def _names(writer: str) -> dict[str, str]:
    """The code of each language, by the name that speakers of `writer` give it."""
    from babel import Locale

    names = {}
    for tag, name in Locale(writer).languages.items():
        could_be_a_code = len(name) <= 3 and name.isascii()
        if not could_be_a_code:
            code = tag.partition("_")[0]
            names[name.lower()] = _codes().get(code, tag)
    return names


def _normalised(text: str) -> str:
    return text.lower().replace("_", "-").replace("@latin", "-latn")


def by_code(text: str) -> str | None:
    """eng_Latn is en-Latn, and sr@latin is sr-Latn. None unless the language is a listed one."""
    found = _TAG.fullmatch(_normalised(text))
    if not found or found["language"] not in _codes():
        return None
    subtags = [_codes()[found["language"]]]
    if script := found["script"] or found["late_script"]:
        subtags.append(script.title())
    if region := found["region"]:
        subtags.append(region.upper())
    return "-".join(subtags)


def declared(text: str) -> str | None:
    """Read a place where only a language can stand, so that an unlisted one is accepted too."""
    text = _normalised(text.strip())
    if text in _NO_LANGUAGE:
        return None
    return by_code(text) or by_code(_VARIANTS.sub("", text)) or text


def by_name(text: str) -> str | None:
    for writer in _WRITERS.split():
        if code := _names(writer).get(text.lower()):
            return code
    return None


def by_english_name(text: str) -> str | None:
    return _names("en").get(text.lower()) if len(text) > 3 else None


def language(text: str) -> str | None:
    return by_code(text) or by_name(text)


def of_files(one: str, other: str) -> Pair:
    """The languages named by the one part in which two paths differ, as in train.fr, train.en."""
    parts = _PARTS_OF_PATH.split(one)
    other_parts = _PARTS_OF_PATH.split(other)
    if len(parts) != len(other_parts):
        return NONE
    differences = {pair for pair in zip(parts, other_parts, strict=True) if pair[0] != pair[1]}
    if len(differences) != 1:
        return NONE
    source, target = differences.pop()

    # People write fr and en, or fra and eng. A pair such as dev and en is something else.
    codes = by_code(source), by_code(target)
    if all(codes) and code_length(source) == code_length(target):
        return codes
    named = by_english_name(source), by_english_name(target)
    return named if all(named) else NONE


def code_length(tag: str) -> int:
    return len(_normalised(tag).partition("-")[0])


def of_catalogue(path: str) -> str | None:
    """The language in a catalogue's path: pt_BR/LC_MESSAGES/app.po, pt_BR/app.po or pt_BR.po."""
    file = PurePath(path)
    if file.parent.name == "LC_MESSAGES":
        return by_code(declared(file.parent.parent.name) or "")
    for name in (file.stem, file.parent.name):
        # Too many words of three letters are also the codes of languages.
        has_two_letters = re.match(r"[a-z]{2}\b|..[_@]", name)
        if has_two_letters and (tag := by_code(name)):
            return tag
    return None


def base(tag: str | None) -> str | None:
    return tag and tag.partition("-")[0]


@cache
def _in_full(tag: str) -> _Locale:
    """The script and the region that a tag names, or else those that it is likeliest to mean."""
    from babel.core import get_global

    likely = {**get_global("likely_subtags"), **_USUAL}
    language = tag.partition("-")[0]
    likeliest = likely.get(tag.replace("-", "_"), "")
    usual_for_language = likely.get(language, "")
    subtags = f"{tag} {likeliest} {usual_for_language}"
    script = re.search(r"[A-Z][a-z]{3}", subtags)
    region = _REGION.search(subtags)
    return _Locale(script[0] if script else "", region[0] if region else "")


def is_right_to_left(tag: str) -> bool:
    return _in_full(tag).script in ("Arab", "Hebr", "Thaa", "Syrc", "Nkoo", "Adlm")


def names_region(tag: str | None) -> bool:
    return bool(_REGION.search(tag or ""))


def closeness(one: str | None, other: str | None) -> Closeness:
    if not one or not other or base(one) != base(other):
        return Closeness.OTHER_LANGUAGE
    if one == other:
        return Closeness.SAME_TAG
    if _in_full(one) == _in_full(other):
        return Closeness.SAME
    if _in_full(one).script == _in_full(other).script:
        return Closeness.OTHER_REGION
    return Closeness.OTHER_SCRIPT


def closest(
    tag: str | None, others: Sequence[str | None], least: Closeness = Closeness.OTHER_REGION
) -> int | None:
    """The index of the nearest of `others`, if it is near enough."""
    scores = [closeness(tag, other) for other in others]
    return scores.index(max(scores)) if max(scores, default=0) >= least else None


def is_other_region(found: str | None, wanted: str | None) -> bool:
    """Whoever asks for fr takes any French. Whoever asks for fr-CA does not."""
    return names_region(wanted) and closeness(found, wanted) == Closeness.OTHER_REGION


def as_meant(loose: Pair, known: Pair) -> Pair:
    """A bare language, as people put in a file's name or a heading, stands for any form of it."""
    source, target = loose
    known_source, known_target = known
    if source == base(known_source):
        source = known_source
    if target == base(known_target):
        target = known_target
    return source, target


def is_reversed(found: Pair, known: Pair) -> bool:
    straight = sum(map(closeness, found, known))
    crossed = sum(map(closeness, found, turned(known)))
    return crossed > straight


def turned(pair: Pair) -> Pair:
    return pair[1], pair[0]


def filled_in(pair: Pair, others: Pair) -> Pair:
    """Each language that the pair lacks is taken from `others`."""
    return pair[0] or others[0], pair[1] or others[1]


def share_a_language(one: Pair, other: Pair) -> bool:
    return any(closeness(tag, other_tag) for tag, other_tag in product(one, other))


def conflict(found: Pair, known: Pair) -> bool:
    """Is either side in another language, or in another script?"""
    for tag, known_tag in zip(found, known, strict=True):
        if tag and known_tag and closeness(tag, known_tag) < Closeness.OTHER_REGION:
            return True
    return False


def differs_in_script(found: Pair, known: Pair) -> bool:
    return Closeness.OTHER_SCRIPT in map(closeness, found, known)
