"""The language that a path names, by each platform's own way: values-ru, ru.lproj, app_ru.arb.

Many words are also the codes of languages, so a path may have several readings. The files that
differ only in their language are a family, and a reading counts if it finds the file a family.
"""

import os
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

from smtdb._text import languages
from smtdb._text.languages import NONE, Closeness, Pair

_ANDROID = re.compile(
    r"""(?P<before>(?:.*/)?values(?:-m[cn]c\d+)*)
    (?:-(?P<tag>b\+[\w+]+ | (?!car\b|hdr\b)[a-z]{2,3}(?:-r[A-Z]{2})?))?
    (?P<after>(?:-[^/]*)?/[^/]+\.xml)""",
    re.VERBOSE,
)
_APPLE = re.compile(r"(?P<before>(?:.*/)?)(?P<tag>[^/]+)(?P<after>\.lproj/.+)")
_WITH_UNDERSCORE = re.compile(r"\.(properties|arb|po)$|(^|/)(_locales|LC_MESSAGES)/")
_JAVA = ".properties"


class Naming(NamedTuple):
    """One reading of a path."""

    family: str  # The path without its language.
    language: str | None  # None for the file that a platform falls back to.
    before: str  # What comes before the language in a path of this family,
    written: str  # the language as it is written,
    after: str  # and what comes after it.
    platform: str = ""  # If only a language can stand there.

    def spelled(self, language: str) -> str:
        if self.platform == "android":
            is_simple = re.fullmatch(r"[a-z]{2}(-[A-Z]{2})?", language)
            return language.replace("-", "-r") if is_simple else f"b+{language.replace('-', '+')}"
        has_underscore = "_" in self.written or _WITH_UNDERSCORE.search(self.before + self.after)
        return language.replace("-", "_") if has_underscore else language


def side_of(language: str | None, known: Pair) -> int | None:
    """The side whose language it is nearer to."""
    to_source, to_target = (languages.closeness(language, tag) for tag in known)
    return None if to_source == to_target else int(to_target > to_source)


def namings(path: Path, known: Pair) -> list[Naming]:
    """The readings, the likeliest first. A code of three letters counts where it is `known`."""
    text = path.as_posix()
    if found := _ANDROID.fullmatch(text):
        before, tag, after = found.groups("")
        language = languages.declared(tag.removeprefix("b+").replace("+", "-").replace("-r", "-"))
        return [Naming(before + after, language, f"{before}-", tag, after, "android")]
    if found := _APPLE.fullmatch(text):
        before, tag, after = found.groups()
        language = None if tag == "Base" else languages.language(tag) or languages.declared(tag)
        return [Naming(f"{before}Base{after}", language, before, tag, after, "apple")]
    every = [*_in_name(text, known), *_in_folders(text, known)]
    if text.endswith(_JAVA) and not every:
        return [Naming(text, None, f"{text.removesuffix(_JAVA)}_", "", _JAVA, "java")]
    return every


def _language(text: str, known: Pair) -> str | None:
    tag = languages.by_code(text)
    if tag and (languages.code_length(text) == 2 or side_of(tag, known) is not None):
        return tag
    unlisted = languages.declared(text)
    return unlisted if unlisted and unlisted in known else languages.by_english_name(text)


def _in_name(path: str, known: Pair) -> Iterator[Naming]:
    """As in ru.json, messages_ru.properties, devise.ru.yml and ru.devise.yml."""
    name_start = path.rfind("/") + 1
    stem, ending = os.path.splitext(path)
    has_longer = False
    for sign in re.finditer(r"\A|[._-]", stem[name_start:]):
        start = name_start + sign.end()
        tag = stem[start:]
        language = _language(tag, known)
        if language and not (has_longer and tag.isupper()):  # The FR of fr_FR.
            has_longer = True
            family = path[: name_start + sign.start()] + ending
            platform = "java" if ending == _JAVA and sign[0] == "_" else ""
            yield Naming(family, language, path[:start], tag, ending, platform)
    tag, dot, rest = path[name_start:].partition(".")
    if "." in rest and (language := _language(tag, known)):
        yield Naming(path[:name_start] + rest, language, path[:name_start], tag, dot + rest)


def _in_folders(path: str, known: Pair) -> Iterator[Naming]:
    for folder in reversed(list(re.finditer(r"[^/]+(?=/)", path))):
        if language := _language(folder[0], known):
            before = path[: folder.start()]
            after = path[folder.end() :]
            yield Naming(before + after[1:], language, before, folder[0], after)


def languages_of(one: Path, other: Path, known: Pair) -> Pair:
    """The languages of a document and its translation, as far as their paths show."""
    paths = [Path(os.path.abspath(path)) for path in (one, other)]
    # Two books may have other names, in folders that are named for their languages.
    for first, second in (paths, (paths[0], paths[1].with_name(paths[0].name))):
        readings = [[*namings(path, known), _as_it_is(path)] for path in (first, second)]
        for a, b in product(*readings):
            if a.family == b.family and a.language != b.language and _is_sure(a, b, known):
                return a.language, b.language
    source, target = (_by_platform(path, known) for path in paths)
    return (source, target) if source != target else NONE


def _as_it_is(path: Path) -> Naming:
    return Naming(path.as_posix(), None, "", "", "")


def _is_sure(one: Naming, other: Naming, known: Pair) -> bool:
    """Beside app.json, app.mt.json may be a machine's translation, and not Maltese."""
    if (one.language and other.language) or one.platform or other.platform:
        return True
    return side_of(one.language or other.language, known) is not None


def _by_platform(path: Path, known: Pair) -> str | None:
    return next((naming.language for naming in namings(path, known) if naming.platform), None)


def is_in(language: str | None, wanted: str | None) -> bool:
    return languages.closeness(language, wanted) >= Closeness.SAME
