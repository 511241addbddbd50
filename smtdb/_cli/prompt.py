"""The SQL prompt."""

import sys
from contextlib import suppress

import smtdb
from smtdb._cli.tables import print_rows
from smtdb._cli.terminal import ending_signals, error_text

_HELP = "End a query with ;  .tables lists the views, describe NAME; shows one, .quit leaves."
_VIEWS = """select view_name as view, comment from duckdb_views()
where database_name = current_database() and schema_name = 'main' order by view"""
_WAYS_OUT = (".quit", ".exit", "quit", "exit", "\\q")


def run(db: "smtdb.Database", style: str) -> None:
    """Read queries and run them.

    At a terminal, an error is shown and passed over. From a pipe, it ends the run.
    """
    db.sql("select 1")  # A missing database is reported before the first prompt.
    is_terminal = sys.stdin.isatty()
    if is_terminal:
        with suppress(ImportError):
            import readline  # noqa: F401  Importing it gives input() its editing and history.
        print(_HELP)
    while True:
        try:
            _converse(db, style, is_terminal)
            return
        except (KeyboardInterrupt, smtdb.SmtError) as error:
            if not is_terminal or ending_signals:
                raise
            print(error_text(error) if isinstance(error, smtdb.SmtError) else "", file=sys.stderr)


def _converse(db: "smtdb.Database", style: str, is_terminal: bool) -> None:
    from smtdb._jobs.queries import complete_statements

    unfinished = ""
    while True:
        sign = "   ...> " if unfinished else "smtdb> "
        try:
            line = input(sign if is_terminal else "")
        except EOFError:
            break
        word = "" if unfinished else line.strip(" ;")
        if word in _WAYS_OUT:
            return
        if word == ".tables":
            _answer(db, _VIEWS, style)
        elif word.startswith("."):
            print(_HELP)
        else:
            queries, unfinished = complete_statements(unfinished + line + "\n")
            for query in queries:
                _answer(db, query, style)
    if unfinished:
        _answer(db, unfinished, style)


def _answer(db: "smtdb.Database", query: str, style: str) -> None:
    table = db.sql(query)
    print_rows(table.columns, table, style)
    sys.stdout.flush()
