"""Find a step of SQL by its name, and know whether someone has edited it.

A step begins at a line `-- folder/name:` in any file of sql/folder, and runs to the next such line.
sql/checksums.json has a hash of each step that training runs, as it was released.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from smtdb._errors import SmtError

_PACKAGE = Path(__file__).parent.parent
# A wheel carries sql/ inside the package; a checkout has it alongside.
SQL_FOLDER = _PACKAGE / "_sql" if (_PACKAGE / "_sql").is_dir() else _PACKAGE.parent / "sql"

_HEADING = re.compile(r"(?m)^-- (\w+/\w+):.*")
_TOKEN = re.compile(r"""(?P<comment>--.*|/\*(?s:.*?)\*/)|'[^']*'|"[^"]*"|[\w.]+|\S""")
_CHECKSUM_LENGTH = 8


class Step(NamedTuple):
    text: str
    path: Path
    line: int  # That of its heading, at whose end the text begins.


@cache
def steps_in(folder: str) -> dict[str, Step]:
    steps = {}
    for path in sorted((SQL_FOLDER / folder).glob("*.sql")):
        text = path.read_text(encoding="utf-8-sig")
        headings = list(_HEADING.finditer(text))
        ends = [heading.start() for heading in headings[1:]] + [len(text)]
        for heading, end in zip(headings, ends, strict=False):
            line = 1 + text.count("\n", 0, heading.start())
            steps[heading[1]] = Step(text[heading.end() : end], path, line)
    return steps


def read_again() -> None:
    """Forget the SQL that was read, so that a process that stays open, such as a notebook's, sees
    an edit.
    """
    steps_in.cache_clear()


def find(name: str) -> Step:
    folder = name.partition("/")[0]
    if name not in steps_in(folder):
        raise SmtError(
            f"{SQL_FOLDER / folder} has no step {name}.\nPut back the line that begins: -- {name}:"
        )
    return steps_in(folder)[name]


def text_of(name: str) -> str:
    return find(name).text


@cache
def words_in(text: str) -> frozenset[str]:
    """The words of the text that could name a table."""
    return frozenset(re.findall(r"(?<![\w.$])\w+", re.sub(r"--.*", "", text)))


@cache
def _checksum(text: str) -> str:
    """Comments and layout make no difference to it."""
    tokens = (token[0] for token in _TOKEN.finditer(text) if not token["comment"])
    return hashlib.sha256(" ".join(tokens).encode()).hexdigest()[:_CHECKSUM_LENGTH]


def checksums(prefixes: Iterable[str]) -> dict[str, str]:
    """The checksums of the steps whose names have these prefixes.

    Each prefix has at least a folder.
    """
    return {
        name: _checksum(step.text)
        for prefix in prefixes
        for name, step in steps_in(prefix.partition("/")[0]).items()
        if name.startswith(prefix)
    }


@cache
def released() -> dict[str, str]:
    return dict(json.loads((SQL_FOLDER / "checksums.json").read_bytes()))


def edited(prefixes: Iterable[str]) -> dict[str, str]:
    """The checksums of those of the steps that are not as they were released."""
    now = checksums(prefixes)
    return {name: checksum for name, checksum in now.items() if checksum != released().get(name)}


def quoted(*names: str) -> str:
    """The name of a table as SQL, since that cannot be a bound parameter."""
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)
