"""Format strings whose codes are directives: printf's, Python's, the shell's, Lisp's and Qt's."""

import re

from smtdb._text.codes import Code, Part, Syntax, split
from smtdb._text.syntaxes.guessed import GUESSED, with_markup

# Conversions that take the same kind of argument.
_ALIKE = str.maketrans("ioXxFeEgG", "duuufffff")


class Directives(Syntax):
    """The pattern's groups say what a directive takes: `key` names its argument, `kind` is its
    type, and `bare` means that it takes none."""

    has_shortcuts = True

    def __init__(self, pattern: str, sign: str = "") -> None:
        """In text, each character of `sign` is written twice."""
        self._pattern = re.compile(pattern, re.VERBOSE)
        self._signs = sign

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        parts: list[Part] = []
        unnumbered = 0
        for item in split(self._pattern, message):
            if isinstance(item, str):
                parts.append(item)
                continue
            groups = item.groupdict()
            if groups.get("bare"):
                parts.append(Code(item[0]))
                continue
            key = groups.get("key") or groups.get("number")
            unnumbered += not key
            kind = (groups.get("kind") or "").translate(_ALIKE)
            name = f"{key or unnumbered} {kind}"
            parts.append(Code(item[0], name=name, is_ordered=not key))
        return with_markup(parts)

    def has_directive(self, message: str) -> bool:
        return bool(self._pattern.search(message))

    def stray_sign(self, message: str) -> str | None:
        return next(iter(self._stray_signs(message)), None)

    def _stray_signs(self, message: str) -> list[str]:
        text = "".join(part for part in self.parts(message) if isinstance(part, str))
        return [sign for sign in self._signs if sign in text]

    def written(self, parts: list[Part], source: str) -> str:
        """A sign that the source had by itself, against the rules, is left so."""
        signs = set(self._signs).difference(self._stray_signs(source))
        doubled = str.maketrans({sign: sign * 2 for sign in signs})
        return "".join(x.translate(doubled) if isinstance(x, str) else x.text for x in parts)


_WIDTH = r"(?:\d{1,9}|\*(?:\d{1,3}\$)?)"
PRINTF = Directives(
    rf"""(?P<bare>%% | %m | %n\b | %[<>'](?!\w+>))
    | %(?:(?P<number>\d{{1,3}})\$ | \((?P<key>[^()]{{0,100}})\))?
        [-+\ \#0'I,]{{0,6}}{_WIDTH}?(?:\.{_WIDTH}?)?
        (?P<kind><\w{{1,20}}> | \{{\w{{1,100}}\}} | (?:hh|ll|[hlLqjztZ])?[a-zA-Z@])""",
    "%",
)
_APPLE = Directives(
    rf"""(?P<bare>%% | %arg\b)
    | %(?:(?P<number>\d{{1,3}})\$)?
        (?:\#@(?P<key>\w{{1,100}})@
        | [-+\#0']{{0,4}}{_WIDTH}?(?:\.{_WIDTH}?)?
            (?P<kind>(?:hh|ll|[hlqLztj])?[@dDiuUxXoOfeEgGcCsSp]))""",
    "%",
)


def apple_syntax(message: str) -> Syntax:
    """A message is a format string only if it has a directive."""
    return _APPLE if _APPLE.has_directive(message) else GUESSED


# The names of Python's str.format, and the numbers of C#'s, C++'s and Rust's.
BRACES = Directives(
    r"""(?P<bare>\{\{ | \}\})
    | \{(?P<key>[^{}:!,\s]{0,100})(?:[:!,](?:[^{}]|\{[^{}]{0,100}\}){0,100})?\}""",
    "{}",
)
SHELL = Directives(r"\$(?P<key>[A-Za-z_]\w*+ | \{[A-Za-z_]\w*+\})")
NUMBERED = Directives(r"(?P<bare>%%) | %L?(?P<key>\d{1,2}|n)(?:%(?!\d))?")
LISP = Directives(
    r"""(?P<bare>~[:@]{0,2}[%&~|\npP])
    | ~(?:[-+\d,\#vV]|'.){0,20}[:@]{0,2}(?P<kind>[^-+\d,\#:@])""",
    "~",
)
