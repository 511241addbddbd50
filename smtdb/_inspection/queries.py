"""Run a user's query against the views, and describe a database."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import duckdb

from smtdb._corpus.tokeniser import TextSettings
from smtdb._errors import SmtError
from smtdb._store import catalogue
from smtdb._store.engine import Store, explained_failures
from smtdb._types import Table

_READ_ONLY = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        with explained_failures():
            yield
    except duckdb.Error as error:
        raise SmtError(f"{error}\nTo list the views, run the query: show tables") from None


def query(store: Store, text: str, parameters: Sequence[Any] | Mapping[str, Any]) -> Table:
    """`store` must be for this query alone: its settings are changed."""
    store.run("store/configure_for_user")
    with _explained():
        statements = store.connection.extract_statements(text)
        if len(statements) != 1 or statements[0].type not in _READ_ONLY:
            raise SmtError("sql runs one query, and only reads. Give a single SELECT.")
        result = store.connection.execute(text, parameters)

    def rows() -> Iterator[tuple[Any, ...]]:
        try:
            with _explained():
                while some := result.fetchmany(2048):
                    yield from some
        finally:
            store.close()

    return Table([column[0] for column in result.description], rows())


def describe(store: Store, path: Path) -> dict[str, Any]:
    pairs, monolingual = store.row("corpus/size")
    return {
        "file": str(path),
        "bytes": path.stat().st_size,
        "format": int(store.value("store/setting", name="format_version")),
        "text": asdict(TextSettings.stored(store)),
        "pairs": pairs,
        "monolingual_lines": monolingual,
        "corpora": [
            {"name": name, "parallel": parallel, "lines": lines}
            for name, parallel, lines in store.rows("inspect/corpora")
        ],
        **{
            side: {"tokens": tokens, "words": words}
            for side, tokens, words in store.rows("inspect/sides")
        },
        "models": [
            {
                "model": record.name,
                "direction": record.direction or None,
                "up_to_date": record.corpus == catalogue.fingerprint(store, record.name),
                "settings": record.settings,
                "facts": record.facts,
                "log_likelihoods": [
                    value for (value,) in store.rows("inspect/log", model_id=record.model_id)
                ],
            }
            for record in catalogue.records(store)
        ],
    }
