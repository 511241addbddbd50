"""Which language a heading, a file's name or an option names, and the two that a database has.

A language is a tag such as fr, pt-BR or sr-Latn. One that has no code keeps its name.
"""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from functools import cache
from itertools import compress
from pathlib import PurePath
from statistics import fmean
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._report import counted, listed, log
from smtdb._store.engine import Store

Pair = tuple[str | None, str | None]

NONE: Pair = (None, None)
DOTLESS = ("tr", "az", "crh", "gag")
UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")
# Headings are looked up in these languages, and in their own.
_WRITERS = "en fr de es pt it nl ru pl tr ar zh ja ko hi id sw vi uk cs sv fi el he fa ro hu"
_TAG = re.compile(r"([a-z]{2,3})(?:-([a-z]{4}))?(?:-([a-z]{2}|\d{3}))?(?:-([a-z]{4}))?")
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


def of_catalogue(path: str) -> str | None:
    """From where a catalogue lies: pt_BR/LC_MESSAGES/app.po, pt_BR/app.po or pt_BR.po."""
    file = PurePath(path)
    if file.parent.name == "LC_MESSAGES":
        return by_code(declared(file.parent.parent.name) or "")
    # Too many words of three letters are also the codes of languages.
    names = (name for name in (file.stem, file.parent.name) if re.match(r"[a-z]{2}\b|..[_@]", name))
    return next(filter(None, map(by_code, names)), None)


def base(tag: str | None) -> str | None:
    return tag and tag.partition("-")[0]


@cache
def _in_full(tag: str) -> _Locale:
    """With the script and the region that it is likeliest to mean."""
    from babel.core import get_global

    likely = {**get_global("likely_subtags"), **_USUAL}
    language = tag.partition("-")[0]
    subtags = " ".join([tag, likely.get(tag.replace("-", "_"), ""), likely.get(language, "")])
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
    scores = [closeness(tag, other) for other in others]
    return scores.index(max(scores)) if max(scores, default=0) >= least else None


def is_other_region(found: str | None, wanted: str | None) -> bool:
    """Whoever asks for fr takes any French. Whoever asks for fr-CA does not."""
    return names_region(wanted) and closeness(found, wanted) == Closeness.OTHER_REGION


def as_meant(loose: Pair, known: Pair) -> Pair:
    """A bare language, as people put in a file's name or a heading, stands for any form of it."""
    source, target = (b if a == base(b) else a for a, b in zip(loose, known, strict=True))
    return source, target


def is_reversed(found: Pair, known: Pair) -> bool:
    straight = sum(map(closeness, found, known))
    crossed = sum(map(closeness, found, turned(known)))
    return crossed > straight


def turned(pair: Pair) -> Pair:
    return pair[1], pair[0]


def conflict(found: Pair, known: Pair) -> bool:
    """Is either side in another language, or in another script?"""
    sides = zip(found, known, strict=True)
    return any(a and b and closeness(a, b) < Closeness.OTHER_REGION for a, b in sides)


def differs_in_script(found: Pair, known: Pair) -> bool:
    return Closeness.OTHER_SCRIPT in map(closeness, found, known)


class Named(NamedTuple):
    """A file, and the languages that it was read in."""

    name: str
    languages: Pair
    assumed: str | None = None  # The language of its first side, if the file does not name it.
    copies: float = 0  # The share of its first pairs whose two sides are the same.


def settled(known: Pair, files: Sequence[Named]) -> Pair:
    """The database's languages. Any that it lacks are those on which these files agree."""
    sides = list(known)
    for side in (side for side, tag in enumerate(known) if tag is None):
        named = {tag: file.name for file in files if (tag := file.languages[side])}
        first = next(iter(named), None)
        sides[side] = first
        for tag, name in named.items():
            least = Closeness.SAME if side else Closeness.OTHER_REGION
            if closeness(tag, first) < least:
                raise SmtError(
                    f"{named[first or '']} is in {first}, but {name} is in {tag}.\n"
                    f"Choose the two languages, as in: --languages en,{first}"
                )
    return sides[0], sides[1]


def fitting(files: Sequence[Named], known: Pair) -> list[bool]:
    """Which of these files to load. It warns of the others.

    Another language or script never fits. Another region's translations fit only if no file has
    those of the region that is wanted.
    """
    fits = [not conflict(file.languages, known) for file in files]
    mistaken = _wrongly_assumed(list(compress(files, fits)))
    fits = [a and base(file.assumed) != mistaken for a, file in zip(fits, files, strict=True)]
    regions = [closeness(file.languages[1], known[1]) for file in files]
    if any(own >= Closeness.SAME for own in compress(regions, fits)):
        fits = [a and own != Closeness.OTHER_REGION for a, own in zip(fits, regions, strict=True)]
    left_out = [
        f"{file.name} is {shown(file.languages)}" if conflict(file.languages, known) else file.name
        for file, does_fit in zip(files, fits, strict=True)
        if not does_fit
    ]
    if left_out and not any(fits):
        raise SmtError(f"{left_out[0]}, not {shown(known)}. Check --languages.")
    if left_out:
        size = counted(len(left_out), "file")
        log.warning(
            f"left out {size} in other languages, scripts or regions: {listed(left_out, 3)}"
        )
    return fits


def _wrongly_assumed(files: Sequence[Named]) -> str | None:
    """Beside de.po, en_GB.po looks like English for German msgids. But both have the same msgids,
    and the catalogue that mostly copies them is in their own language."""
    copies = defaultdict[str | None, list[float]](list)
    for file in files:
        if file.assumed:
            copies[base(file.assumed)].append(file.copies)
    shares = {language: fmean(own) for language, own in copies.items()}
    if len(shares) > 1 and max(shares.values()) > 0.5:
        return max(shares, key=shares.__getitem__)
    return ""
