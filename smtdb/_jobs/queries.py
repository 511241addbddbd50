"""Run a user's query against the views, and describe a database."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import duckdb

from smtdb._corpus import languages
from smtdb._corpus.settings import TextSettings
from smtdb._errors import SmtError
from smtdb._pipeline import staleness
from smtdb._store import catalogue
from smtdb._store.engine import Store, explained_failures
from smtdb._types import Table

_QUERY = re.compile(r"(\s|--.*\n|\()*+(select|with|from|pivot)\b", re.IGNORECASE)
_EXPLAIN = re.compile(r"\A\s*explain\s+(analy[sz]e\s+)?", re.IGNORECASE)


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
        kinds = [s.type.name for s in store.connection.extract_statements(_EXPLAIN.sub("", text))]
        # A query with a PIVOT counts as several statements in one.
        if kinds != ["SELECT"] and not (kinds == ["MULTI"] and _QUERY.match(text)):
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


def complete_statements(text: str) -> tuple[list[str], str]:
    """The statements that a semicolon has ended, and what is left after them."""
    statements, start = [], 0
    for token in re.finditer(r"""'[^']*'?|"[^"]*"?|--.*|/\*(?s:.*?)(\*/|\Z)|;""", text):
        if token[0] == ";":
            statements.append(text[start : token.start()])
            start = token.end()
    wanted = [s for s in [*statements, text[start:]] if re.sub(r"--.*", "", s).strip()]
    has_rest = bool(wanted) and wanted[-1] == text[start:] and start < len(text)
    return wanted[: len(wanted) - has_rest], text[start:] if has_rest else ""


def describe(store: Store, path: Path) -> dict[str, Any]:
    pairs, monolingual = store.row("corpus/size")
    return {
        "file": str(path),
        "bytes": path.stat().st_size,
        "format": int(store.value("store/setting", name="format_version")),
        "text": {
            k: list(v) if isinstance(v, tuple) else v
            for k, v in asdict(TextSettings.stored(store)).items()
        },
        "languages": list(languages.stored(store)),
        "pairs": pairs,
        "monolingual_lines": monolingual,
        "corpora": [
            {"name": name, "parallel": parallel, "lines": lines}
            for _, parallel, name, _, _, lines, *_ in store.rows("corpus/loads")
        ],
        **{
            side: {
                "tokens": tokens,
                "words": words,
                "lengths": dict(store.rows("inspect/lengths", side=side, longest=60)),
                "frequent": dict(store.rows("inspect/frequent_words", side=side)),
            }
            for side, tokens, words in store.rows("inspect/sides")
        },
        "models": [
            {
                "model": record.name,
                "direction": record.direction or None,
                "up_to_date": not (changed := staleness.older_than(store, record)),
                "older_than": changed,
                "settings": record.settings,
                "facts": record.facts,
                "log_likelihoods": [
                    value for _, value, _ in store.rows("em/log", model_id=record.model_id)
                ],
            }
            for record in catalogue.records(store)
        ],
    }
