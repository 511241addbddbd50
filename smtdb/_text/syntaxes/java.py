"""Java's MessageFormat, in which every apostrophe is written twice."""

import re

from smtdb._text.codes import Code, MalformedError, Part, Role, Syntax, joined_texts, split
from smtdb._text.syntaxes.guessed import GUESSED

_ARGUMENT = r"\{(?P<number>\d{1,3})(?:,(?:[^{}]|\{[^{}]*+\})*+)?\}"
_QUOTED = r"'[{}](?:[^']|'')*+'"
_STRICT = re.compile(rf"{_ARGUMENT}|(?P<apostrophe>'')|(?P<quoted>{_QUOTED})|['{{}}]")
_LENIENT = re.compile(rf"{_ARGUMENT}|(?P<apostrophe>''?)")
_CHOICE = re.compile(r"\{\d+\s*,\s*choice\s*,")
_LIMIT = re.compile(r"(?:^|\|)\s*[-\d.∞]+\s*[#<≤]")


class Java(Syntax):
    has_shortcuts = True

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        return joined_texts(_parts(message, _STRICT))

    def written(self, parts: list[Part], source: str) -> str:
        """A choice's text may be read a second time, so it gets ’, which needs no escape."""
        apostrophe = "’" if _CHOICE.search(source) else "''"
        return "".join(x.replace("'", apostrophe) if isinstance(x, str) else x.text for x in parts)

    def requoted(self, stored: str, source: str) -> str:
        return self.written(_parts(stored, _LENIENT), source)

    def unescaped(self, message: str) -> str:
        return message.replace("''", "'")


class LooseJava(Java):
    """A message that breaks the rule on apostrophes. Its translation gets ’, which is safe."""

    trusts_stored_text = False

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        return joined_texts(_parts(message, _LENIENT))

    def written(self, parts: list[Part], source: str) -> str:
        return "".join(x.replace("'", "’") if isinstance(x, str) else x.text for x in parts)


def syntax_of_property(message: str) -> Syntax:
    """A message goes through MessageFormat only if it has arguments."""
    if not re.search(_ARGUMENT, message):
        return GUESSED
    try:
        JAVA.parts(message)
    except MalformedError:
        return LooseJava()
    return JAVA


def _parts(message: str, pattern: re.Pattern[str]) -> list[Part]:
    parts: list[Part] = []
    for item in split(pattern, message):
        if isinstance(item, str):
            parts.append(item)
        elif item["apostrophe"]:
            parts.append("'")
        elif choice := _CHOICE.match(item[0]):
            parts.append(Code(choice[0], Role.FRAME, item["number"]))
            for case in split(_LIMIT, item[0][choice.end() : -1]):
                if isinstance(case, str):
                    parts += _parts(case, pattern)
                else:
                    parts.append(Code(case[0], Role.FRAME))
            parts.append(Code("}", Role.FRAME))
        elif item["number"]:
            parts.append(Code(item[0], name=item["number"]))
        elif item.lastgroup == "quoted":
            parts.append(Code(item[0]))
        else:
            raise MalformedError(f"a {item[0]} stands alone")
    return parts


JAVA = Java()
