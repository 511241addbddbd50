"""What the declaration of an option holds, and how to read those of a group in `_options.py`."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, get_args, get_type_hints

EVERY_MODEL = ("*",)


class Setting(NamedTuple):
    """These models store the option, and keep its value until it is given again."""

    models: tuple[str, ...]
    default: object


@dataclass(frozen=True)
class Option:
    help: str
    flags: tuple[str, ...] = ()  # If they do not follow from its name. --on/--off is two.
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    least: float = -math.inf
    most: float = math.inf
    default: object = None  # In place of None.
    setting: Setting | None = None
    is_repeated: bool = False  # On the command line.


class Declared(NamedTuple):
    name: str
    kind: Any  # Its type, without None.
    option: Option

    @property
    def flags(self) -> tuple[str, ...]:
        return self.option.flags or ("--" + self.name.replace("_", "-"),)

    @property
    def flag(self) -> str:
        return self.flags[0].partition("/")[0]

    @property
    def description(self) -> str:
        """The option's help, with all that follows from the rest of its declaration."""
        option = self.option
        sentences = [option.help]
        if option.choices:
            sentences.append(f"Give {', '.join(option.choices[:-1])} or {option.choices[-1]}.")
        default = option.setting.default if option.setting else option.default
        if default is not None and self.kind is not bool:
            sentences.append(f"The default is {'stdout' if default == '-' else default}.")
        if option.setting and option.setting.models != EVERY_MODEL:
            sentences.append(f"It is a setting of {', '.join(option.setting.models)}.")
        if option.is_repeated:
            sentences.append("It may be given several times.")
        return " ".join(sentences)


@cache
def declared(group: Any) -> dict[str, Declared]:
    found = {}
    for name, annotation in get_type_hints(group, include_extras=True).items():
        kind, option = get_args(annotation)
        if type(None) in get_args(kind) and len(get_args(kind)) == 2:
            kind, _ = get_args(kind)
        found[name] = Declared(name, kind, option)
    return found
