"""The messages of Rails: %{name}, %<count>d, and the directives of dates and numbers."""

import re

from smtdb._text.codes import Code, Part, Role, has_words
from smtdb._text.syntaxes.directives import Directives
from smtdb._text.syntaxes.web import WEB

_NAMED = r"%[{<](?P<key>[\w|]{1,100})(?:\}|>[-+\#0\d.]{0,9}[a-zA-Z]?)"
_OF_DATES = r"%[-_0^:]{0,2}\d?[a-zA-Z]"
_ANY = re.compile(rf"{_NAMED}|{_OF_DATES}", re.VERBOSE)


class Rails(Directives):
    """Other frameworks keep their messages in YAML too, with the codes that they have in JSON."""

    has_shortcuts = False

    def __init__(self) -> None:
        super().__init__(rf"{_NAMED} | (?P<bare>%% | {_OF_DATES}(?![\w%]{{2}}))")

    def parts(self, message: str, language: str | None = None) -> list[Part]:
        if "%{" in message or "%<" in message:
            return super().parts(message, language)
        if not has_words(_ANY.sub("", message)):  # The layout of a date is a person's to choose.
            return [Code(message, Role.FRAME)]
        is_date = len(_ANY.findall(message)) > 1 and not re.search(r"%\w{3,}%", message)
        return super().parts(message, language) if is_date else WEB.parts(message, language)


RAILS = Rails()
