"""Check a call's keyword arguments against their declarations, before any work is done."""

import difflib
import functools
import inspect
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any, TypeVar, cast, get_args

import numpy as np

from smtdb._declaring import Declared, declared
from smtdb._errors import require_choice, require_range

Function = TypeVar("Function", bound=Callable[..., Any])

# Numbers from numpy and pandas will do too.
_ACCEPTED: dict[Any, tuple[type, ...]] = {
    bool: (bool, np.bool_, Integral),
    int: (Integral,),
    float: (Real,),
    str: (str,),
}


def checked(function: Function) -> Function:
    """Check the calls of a function that ends in `**options: Unpack[Group]`.

    The function is given only the options that have a value, and a notebook's help shows each of
    them.
    """
    signature = inspect.signature(function)
    *named, options = signature.parameters.values()
    (group,) = get_args(options.annotation)
    names = {parameter.name for parameter in named}

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        others = {name: keywords.pop(name) for name in names & keywords.keys()}
        return function(*arguments, **others, **checked_options(group, keywords))

    keyword_only = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.option.default)
        for name, option in declared(group).items()
    ]
    call.__signature__ = signature.replace(parameters=named + keyword_only)  # type: ignore[attr-defined]
    call.options = group  # type: ignore[attr-defined]
    return cast(Function, call)


def checked_options(group: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given options, with the defaults filled in, and without those that are None."""
    options = declared(group)
    for name in given.keys() - options.keys():
        message = f"unexpected keyword argument {name!r}"
        if likely := difflib.get_close_matches(name, options, n=1):
            message += f". Did you mean {likely[0]!r}?"
        raise TypeError(message)
    values = {}
    for name, option in options.items():
        if given.get(name) is not None:
            values[name] = _checked_value(option, given[name])
        elif option.option.default is not None:
            values[name] = option.option.default
    return values


def _checked_value(option: Declared, value: Any) -> Any:
    kind = option.kind
    if kind not in _ACCEPTED:
        return value
    is_accepted = isinstance(value, _ACCEPTED[kind])
    if not is_accepted:
        raise TypeError(f"{option.name} must be {kind.__name__}, not {type(value).__name__}")
    if option.option.choices:
        require_choice(option.flag, value, option.option.choices)
    if kind in (int, float):
        require_range(option.flag, value, option.option.least, option.option.most)
    # A whole number stays one, so that the stored settings compare equal.
    return int(value) if kind is float and isinstance(value, Integral) else kind(value)
