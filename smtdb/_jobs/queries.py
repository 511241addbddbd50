"""Run a user's query against the views."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from smtdb._errors import SmtError
from smtdb._results import Row, Table
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._store.failures import explained_failures
from smtdb._store.files import open_reader

Parameters = Sequence[Any] | Mapping[str, Any]

_QUERY = re.compile(r"(\s|--.*\n|\()*+(select|with|from|pivot)\b", re.IGNORECASE)
_EXPLAIN = re.compile(r"\A\s*explain\s+(analy[sz]e\s+)?", re.IGNORECASE)
_QUOTED_OR_SEMICOLON = re.compile(r"""'[^']*'?|"[^"]*"?|--.*|/\*(?s:.*?)(\*/|\Z)|;""")
_ROWS_AT_ONCE = 2048


class Query(NamedTuple):
    """One query. Each run changes the settings of a connection of its own, and then closes it."""

    path: Path
    budget: Budget
    text: str
    parameters: Parameters

    def table(self) -> Table:
        store = self._executed()
        columns = [column[0] for column in store.connection.description]
        return Table(columns, _rows(store), lambda: _rows(self._executed()), self._as_arrow)

    def _opened(self) -> Store:
        store = open_reader(self.path, self.budget, kernels=False)
        store.run("store/configure_for_user")
        with _explained():
            statements = store.connection.extract_statements(_EXPLAIN.sub("", self.text))
        kinds = [statement.type.name for statement in statements]
        # A query with a PIVOT counts as several statements in one.
        is_pivot = kinds == ["MULTI"] and _QUERY.match(self.text)
        if kinds != ["SELECT"] and not is_pivot:
            raise SmtError("sql runs one query, and only reads. Give a single SELECT.")
        return store

    def _executed(self) -> Store:
        store = self._opened()
        with _explained():
            store.connection.execute(self.text, self.parameters)
        return store

    def _as_arrow(self) -> Any:
        import nanoarrow

        with closing(self._opened()) as store, _explained():
            return nanoarrow.Array(store.connection.sql(self.text, params=self.parameters or None))


def _rows(store: Store) -> Iterator[Row]:
    with closing(store), _explained():
        while rows := store.connection.fetchmany(_ROWS_AT_ONCE):
            yield from rows


@contextmanager
def _explained() -> Iterator[None]:
    try:
        with explained_failures():
            yield
    except duckdb.Error as error:
        raise SmtError(f"{error}\nTo list the views, run the query: show tables") from None


def complete_statements(text: str) -> tuple[list[str], str]:
    """The statements that a semicolon has ended, and what is left after them."""
    statements = []
    start = 0
    for token in _QUOTED_OR_SEMICOLON.finditer(text):
        if token[0] == ";":
            statements.append(text[start : token.start()])
            start = token.end()
    rest = text[start:]
    return list(filter(_has_code, statements)), rest if _has_code(rest) else ""


def _has_code(text: str) -> bool:
    return bool(re.sub(r"--.*", "", text).strip())
