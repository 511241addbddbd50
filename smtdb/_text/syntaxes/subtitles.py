r"""The styles of subtitles: <i>these</i>, {b}these{/b} and {\i1}these{\i0}."""

import html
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


_CUE_CODE = re.compile(
    r"<(?P<opens>[a-z]+)(?:[ .][^<>]{0,200}+)?>|</(?P<closes>[a-z]+)>|<[\d:.]+>|[♪♫]"
)


class Styles(Syntax):
    def parts(self, message: str, language: str | None = None) -> list[Part]:
        return [x if isinstance(x, str) else _code(x) for x in split(_CODE, message)]

    def plain(self, message: str) -> str:
        return "".join(part for part in self.parts(message) if isinstance(part, str))


class CueText(Styles):
    """WebVTT's, in which & and < are escaped as in HTML."""

    trusts_stored_text = False

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        items = split(_CUE_CODE, message)
        return [html.unescape(x) if isinstance(x, str) else _cue_code(x) for x in items]

    def written(self, parts: list[Part], source: str) -> str:
        return "".join(html.escape(x, quote=False) if isinstance(x, str) else x.text for x in parts)

    def unescaped(self, message: str) -> str:
        return html.unescape(message)

    def requoted(self, stored: str, source: str) -> str:
        return self.written(self.parts(stored), source)


def _cue_code(match: re.Match[str]) -> Code:
    if match["opens"]:
        return Code(match[0], Role.OPEN, match[0], pair=match["opens"])
    if match["closes"]:
        return Code(match[0], Role.CLOSE, match[0], pair=match["closes"])
    return Code(match[0], Role.FRAME, match[0])


def _code(match: re.Match[str]) -> Code:
    if opens := match["opens"] or match["starts"]:
        return Code(match[0], Role.OPEN, match[0], pair=opens.lower())
    if closes := match["closes"] or match["ends"]:
        return Code(match[0], Role.CLOSE, match[0], pair=closes.lower())
    return Code(match[0], Role.FRAME, match[0])


STYLES = Styles()
CUE_TEXT = CueText()
