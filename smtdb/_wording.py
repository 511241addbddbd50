"""Messages are written once, for the command line. Here they are reworded for Python.

Give --links both.              Give links="both".
smtdb train DB --model hmm      db.train(model="hmm")
"""

import re
from functools import cache
from typing import NamedTuple

from smtdb._declaring import Declared, declared
from smtdb._options import GROUPS

_FLAG = r"(?<![^\s(])(?P<flag>--[a-z][a-z-]*)(?: (?P<next>[^\s,;]*(?:,\w+)*(?<![.,])))?"
_QUOTED = r"(?<!\w)'[^'\n]*'(?!\w)"  # The user's own text stays as it is.
_COMMAND = r"(?<=: )smtdb (?P<command>\w+)(?P<arguments>.*)"
_PHRASE = re.compile("|".join((_QUOTED, _COMMAND, _FLAG)))
_METHODS = {"lm": "build_lm"}
_PLACEHOLDERS = ("SOURCE", "TARGET", "FILE")
# These are not options, but arguments and methods of their own.
_OTHER_FLAGS = {"--nbest": "n", "--reset": "set_weights(None)"}


class _Meaning(NamedTuple):
    option: Declared
    value: bool | None  # What the flag alone says. None if a value follows it.


@cache
def _meanings() -> dict[str, _Meaning]:
    meanings: dict[str, _Meaning] = {}
    for group in GROUPS:
        for option in declared(group).values():
            for flags in option.flags:
                on, _, off = flags.partition("/")
                meanings.setdefault(on, _Meaning(option, True if option.kind is bool else None))
                meanings.setdefault(off, _Meaning(option, False))
    return meanings


def in_python(message: str) -> str:
    if "--" not in message and "smtdb " not in message:
        return message
    return _PHRASE.sub(_reworded, message)


def _reworded(found: re.Match[str]) -> str:
    if found["command"]:
        return _as_call(found["command"], found["arguments"])
    if found["flag"] is None:
        return found[0]
    flag = found["flag"]
    rest = found[0].removeprefix(flag)
    if flag not in _meanings():  # It may be another program's.
        return _OTHER_FLAGS.get(flag, flag) + in_python(rest)
    meaning = _meanings()[flag]
    if meaning.value is None and _is_followed_by_value(found, meaning.option):
        return _argument(flag, found["next"])
    return _argument(flag, None) + in_python(rest)


def _is_followed_by_value(found: re.Match[str], option: Declared) -> bool:
    """Whether an option in a message is followed by its value, rather than by the rest of the
    sentence.
    """
    word = found["next"]
    if not word:
        return False
    is_example = found.string.endswith("as in ", 0, found.start())
    is_subject = found.string.startswith((" is ", " cannot "), found.end())
    return is_example or is_subject or word[0].isdigit() or word in option.option.choices


def _argument(flag: str, value: str | None) -> str:
    meaning = _meanings()[flag]
    name = meaning.option.name
    if meaning.value is not None:
        return f"{name}={meaning.value}"
    if value is None:
        return f"`{name}`"
    is_number = meaning.option.kind in (int, float)
    return f"{name}={value}" if is_number else f'{name}="{value}"'


def _as_call(command: str, arguments: str) -> str:
    if command == "pair":  # It needs no database.
        return 'smtdb.write_paired(SOURCE, TARGET, output="pairs.tsv")'
    words = arguments.split()
    method = "load_monolingual" if "--monolingual" in words else _METHODS.get(command, command)
    shown = [word for word in words if word in _PLACEHOLDERS]
    for flag, value in zip(words, [*words[1:], None], strict=False):
        if flag in _meanings():
            shown.append(_argument(flag, value))
    return f"db.{method}({', '.join(shown)})"
