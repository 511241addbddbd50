"""Which way round to read a format that has two fixed sides, such as msgid and msgstr."""

from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats.wanted import Wanted
from smtdb._report import log
from smtdb._text import languages
from smtdb._text.languages import Pair


class Sides(NamedTuple):
    """The languages of the source and the target that were chosen, as far as the file says."""

    languages: Pair
    is_turned: bool  # The file has the target first.
    assumed: str | None  # The language of the file's first side, if it does not name it.


class _Wish(NamedTuple):
    """What the user's flags and the database ask for."""

    languages: Pair
    turnings: set[bool]  # For each flag that names a side, whether it turns the file round.


def fixed_sides(
    name: str, labels: tuple[str, str], named: Pair, wanted: Wanted, guess: str | None = None
) -> Sides:
    """`named` has the languages that the file names. `guess` is the usual one of its first side."""
    wish = _wish(name, labels, named, wanted)
    guessed: Pair = guess, None
    is_turned = _is_turned(wish, named, guessed)
    found = languages.turned(named) if is_turned else named
    lacks_a_language = languages.conflict(languages.as_meant(wish.languages, found), found)
    if len(wish.turnings) > 1 or (any(wanted.flags) and lacks_a_language):
        shown = languages.shown(languages.filled_in(named, guessed))
        raise SmtError(f"{name} is {shown}.\nName each of the two once.")

    if is_turned:
        guessed = languages.turned(guessed)
        first, second = map(_described, labels, named)
        log.info(f"{name}: source: {second}, target: {first}")
    found = languages.filled_in(found, wish.languages)
    found = languages.filled_in(found, guessed)
    first_side = found[1] if is_turned else found[0]
    return Sides(found, is_turned, assumed=None if named[0] else first_side)


def _wish(name: str, labels: tuple[str, str], named: Pair, wanted: Wanted) -> _Wish:
    """A flag names a side by its label or its number, or else names a language."""
    side_called = {labels[0]: 0, "1": 0, labels[1]: 1, "2": 1}
    asked = list(wanted.languages)
    turnings = set()
    for side, text in enumerate(wanted.flags):
        if text is None:
            continue
        if text.lower() in side_called:
            turnings.add(side_called[text.lower()] != side)
            asked[side] = None
        elif languages.language(text) or languages.declared(text) in named:
            asked[side] = languages.language(text) or languages.declared(text)
            other_side = 1 - side
            if not wanted.flags[other_side]:  # The flag overrules the database.
                asked[other_side] = None
        else:
            choices = ", ".join(filter(None, (*labels, *named)))
            raise SmtError(f"{name} has no {text}.\nChoose from: {choices}.")
    source, target = asked
    return _Wish((source, target), turnings)


def _is_turned(wish: _Wish, named: Pair, guessed: Pair) -> bool:
    if wish.turnings:
        return True in wish.turnings
    for pair in (named, guessed):
        if languages.share_a_language(pair, wish.languages):
            return languages.is_reversed(pair, wish.languages)
    return False


def _described(label: str, tag: str | None) -> str:
    return f"{label} ({tag})" if tag else label
