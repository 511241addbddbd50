"""The text of Android's resources: Java's directives, and stretches that must stay as they are."""

import re

from smtdb._text.syntaxes.directives import Directives

_DIRECTIVE = r"""%(?:(?P<number>\d{1,3})\$)?[-+\#0,(]{0,4}\d{0,3}(?:\.\d{1,3})?
    (?P<kind>[tT][a-zA-Z]|[bBcCdeEfgGhHosSxX])"""
_KEPT = r"<xliff:g\b[^<>]{0,500}>"
_PATTERN = rf"""(?P<kept>{_KEPT}[^<%]{{0,500}}+)?{_DIRECTIVE}(?(kept)[^<%]{{0,500}}+</xliff:g>)
    | (?P<bare>%% | %n\b | {_KEPT}[^<]{{0,5000}}+</xliff:g>)"""
_WRAPPER = re.compile(rf"{_KEPT}|</xliff:g>")
_HAS_DIRECTIVE = re.compile(_DIRECTIVE, re.VERBOSE)


class AndroidText(Directives):
    has_shortcuts = False

    def __init__(self, is_formatted: bool, elements: frozenset[str]) -> None:
        """`elements` has the tags that are XML's in the source. Any others are escaped text."""
        super().__init__(_PATTERN, "%" if is_formatted else "")
        self.elements = elements

    @staticmethod
    def of(text: str, elements: frozenset[str]) -> "AndroidText":
        return AndroidText(bool(_HAS_DIRECTIVE.search(text)), elements)

    def unescaped(self, message: str) -> str:
        return _WRAPPER.sub("", message)
