"""The text of XLIFF and TMX, whose inline codes are numbered tags: About <g:1>Gandalf</g:1>."""

import re
from collections.abc import Collection

from smtdb._text.codes import Code, Part, Role, joined_texts, split
from smtdb._text.syntaxes.guessed import Guessed

CODE = re.compile(r"</?g:(?P<number>\d+)/?>")


class Coded(Guessed):
    def __init__(self, ordered: Collection[str] = ()) -> None:
        """The `ordered` codes, such as g:1, may not change places."""
        self._ordered = ordered

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        parts: list[Part] = []
        for part in super().parts(message, language):
            if isinstance(part, Code):
                parts.append(part._replace(name=part.name or " ".join(_tags_in(part.text))))
                continue
            parts += [x if isinstance(x, str) else self._code(x) for x in split(CODE, part)]
        return joined_texts(parts)

    def _code(self, tag: re.Match[str]) -> Code:
        if tag[0].strip("</>") in self._ordered:
            role = Role.FRAME
        elif tag[0].endswith("/>"):
            role = Role.WORD
        else:
            role = Role.CLOSE if tag[0].startswith("</") else Role.OPEN
        return Code(tag[0], role, name=tag[0], pair=tag["number"])


def _tags_in(text: str) -> list[str]:
    return [tag[0] for tag in CODE.finditer(text)]


CODED = Coded()
