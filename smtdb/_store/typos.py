"""Report a mistake in a step of SQL by its file and line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from smtdb._errors import SmtError
from smtdb._store import steps

_MISTAKES = (
    duckdb.ParserException,
    duckdb.BinderException,
    duckdb.CatalogException,
    duckdb.ConversionException,
    duckdb.OutOfRangeException,
    duckdb.InvalidInputException,
)
# These fail on a file that is not ours, which their callers explain.
_ABOUT_FILES = (
    *("store/attach_model", "store/attach_draft", "store/attach_behind"),
    *("store/setting", "store/compact", "schema/", "corpus/parquet"),
)
_FIRST_CODE = re.compile(r"(?m)^[ \t]*(?!--)\S")
_PLACE = re.compile(r"\n+LINE (\d+):")


@contextmanager
def reported(step: str, statement: str) -> Iterator[None]:
    """Around the use of this part of the step's text."""
    try:
        yield
    except _MISTAKES as error:
        if step.startswith(_ABOUT_FILES):
            raise
        raise _located(step, statement, str(error)) from None


def _located(step: str, statement: str, problem: str) -> SmtError:
    text, path, line = steps.find(step)
    line += text.count("\n", 0, max(0, text.find(statement)))
    if place := _PLACE.search(problem):
        line += int(place[1]) - 1
        problem = problem[: place.start()]
    elif code := _FIRST_CODE.search(statement):
        line += statement.count("\n", 0, code.end())
    remedy = "Mend the SQL, and run the command again."
    if others := [name for name in steps.edited(steps.released()) if name != step]:
        remedy += f" The cause may lie in a step that has been edited: {', '.join(others)}."
    return SmtError(f"{path}, line {line}: {problem}\n{remedy}")
