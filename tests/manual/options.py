"""The reference's tables of options, which follow from their declarations."""

import re

import typer

from smtdb import _options
from smtdb._cli import app
from smtdb._declaring import declared

COMMANDS = typer.main.get_command(app).commands
# Each of these has one table, for all the commands that take its options.
_SHARED = {"resources": _options.Opening, "reading": _options.Reading, "loading": _options.Loading}
_PLACE = re.compile(r"<!-- options: (\w+) -->\n(?:\|.*\n)*")
_DECLARED = "given_"


def with_tables(page):
    return _PLACE.sub(lambda found: f"<!-- options: {found[1]} -->\n{_table(found[1])}", page)


def own_options(command):
    """Those that are not in a shared table."""
    shared = {one.description for group in _SHARED.values() for one in declared(group).values()}
    options = [one for one in COMMANDS[command].params if one.opts[0].startswith("-")]
    # Protecting is fixed by a load, but can be added to when translating.
    if command not in ("load", "train", "lm"):
        shared.remove(declared(_options.Loading)["protect"].description)
    return [one for one in options if one.help not in shared and one.name != "quiet"]


def _table(name):
    rows = _shared_rows(name) if name in _SHARED else _command_rows(name)
    lines = [["Option", "In Python", "Meaning"], ["---"] * 3, *rows]
    cells = ([cell.replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def _shared_rows(name):
    earlier = declared(_options.Reading) if name == "loading" else {}
    for one in declared(_SHARED[name]).values():
        if one.name not in earlier:
            flags = [flag for both in one.flags for flag in both.split("/")]
            yield [_as_code(flags), _as_code([one.name]), one.description]


def _command_rows(command):
    for one in own_options(command):
        keywords = [one.name.removeprefix(_DECLARED)] if one.name.startswith(_DECLARED) else []
        yield [_as_code([*one.opts, *one.secondary_opts]), _as_code(keywords), one.help]


def _as_code(names):
    return ", ".join(f"`{name}`" for name in names)
