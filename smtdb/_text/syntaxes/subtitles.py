r"""The styles of subtitles: <i>these</i>, {b}these{/b} and {\i1}these{\i0}."""

import re

from smtdb._text.codes import Code, Part, Role, Syntax, split

_CODE = re.compile(
    r"""(?i)
    (?:<|\{)(?P<opens>[biu]|font)(?:\s[^<>{}]{0,200}+)?(?:>|\}) | \{\\(?P<starts>[bius])1\}
    | (?:<|\{)/(?P<closes>[biu]|font)(?:>|\}) | \{\\(?P<ends>[bius])0\}
    | \{(?:\\|[a-z]:)[^{}]{0,200}+\} | \\N | [♪♫]
    """,
    re.VERBOSE,
)


class Styles(Syntax):
    def parts(self, message: str, language: str | None = None) -> list[Part]:
        return [x if isinstance(x, str) else _code(x) for x in split(_CODE, message)]


def _code(match: re.Match[str]) -> Code:
    if opens := match["opens"] or match["starts"]:
        return Code(match[0], Role.OPEN, match[0], pair=opens.lower())
    if closes := match["closes"] or match["ends"]:
        return Code(match[0], Role.CLOSE, match[0], pair=closes.lower())
    return Code(match[0], Role.FRAME, match[0])


STYLES = Styles()
