"""Find a step of SQL by its name.

A step begins at a line `-- folder/name:` in any file of sql/folder, and runs to the next such line.
"""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A wheel carries sql/ inside the package; a checkout has it alongside.
SQL_FOLDER = _PACKAGE / "_sql" if (_PACKAGE / "_sql").is_dir() else _PACKAGE.parent / "sql"


@cache
def steps_in(folder: str) -> dict[str, str]:
    steps: dict[str, str] = {}
    for path in (SQL_FOLDER / folder).glob("*.sql"):
        _, *parts = re.split(r"(?m)^-- (\w+/\w+):.*", path.read_text(encoding="utf-8"))
        steps.update(zip(parts[::2], parts[1::2], strict=True))
    return steps


def text_of(step: str) -> str:
    return steps_in(step.partition("/")[0])[step]


@cache
def words_in(step: str) -> frozenset[str]:
    return frozenset(re.findall(r"(?<![\w.$])\w+", re.sub(r"--.*", "", text_of(step))))


def quoted(*names: str) -> str:
    """The name of a table as SQL, since that cannot be a bound parameter."""
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)
