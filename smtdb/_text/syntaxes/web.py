"""The messages of web frameworks: i18next's, and those of Vue, Laravel and Chrome's extensions."""

import re

from smtdb._text.codes import Code, Part, Role, Syntax, split
from smtdb._text.plurals import Numbers, with_ordinals
from smtdb._text.syntaxes import icu
from smtdb._text.syntaxes.guessed import GUESSED, REFERENCE, with_markup

_RANGE = r"(?:\{\d+\}|\[(?:\d+|\*),(?:\d+|\*)\])\ ?"
_CODE = re.compile(
    rf"""
    (?P<reference>{REFERENCE} | \$\w{{1,50}}\$ | %[A-Za-z_]\w{{2,50}}%)
    | \{{\{{-?\s*+(?P<double>[^{{}},\s]{{1,100}}+)[^{{}}]{{0,200}}+\}}\}}
    | (?P<case>^{_RANGE}(?=.*\|) | \ ?\|\ ?(?:{_RANGE})? | (?:^|\];)\(\d+(?:-\w+)?\)\[ | \];$)
    | [%$]?\{{\s*+(?P<single>[\w.-]{{1,100}}+)[^{{}}]{{0,100}}+\}}
    """,
    re.VERBOSE,
)


class Web(Syntax):
    trusts_stored_text = False

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        if not _CODE.search(message):
            return GUESSED.parts(message, language)
        parts: list[Part] = []
        for item in split(_CODE, message):
            if isinstance(item, str):
                parts.append(item)
            elif item["case"]:
                parts.append(Code(item[0], Role.FRAME))
            else:
                parts.append(Code(item[0], name=item["double"] or item["single"] or item[0]))
        return with_markup(parts)

    def written(self, parts: list[Part], source: str) -> str:
        return self.requoted(super().written(parts, source), source)

    def requoted(self, stored: str, source: str) -> str:
        """A file whose only codes are like {name} may be for ICU, where '{ starts a quotation."""
        if "'{" in source or not icu.ARGUMENT.search(source):
            return stored
        return re.sub(r"'(?=\{(?!\{))", "’", stored)


class Ordinal(Web):
    """One form of an ordinal, such as {{count}}th."""

    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        parts = super().parts(message)
        return with_ordinals(parts, "count", self._numbers, language) if language else parts


WEB = Web()
