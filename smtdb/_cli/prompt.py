"""The SQL prompt."""

import sys
from contextlib import suppress

import smtdb
from smtdb._cli.tables import print_rows
from smtdb._cli.terminal import ending_signals, error_text

_HELP = "End a query with ;  .tables lists the views, describe NAME; shows one, .quit leaves."
_VIEWS = """select view_name as view, comment from duckdb_views()
where database_name = current_database() and schema_name = 'main' order by view"""


def run(db: "smtdb.Database", style: str) -> None:
    """At a terminal an error is shown and passed over. From a pipe, it ends the run."""
    from smtdb._jobs.queries import complete_statements

    db.sql("select 1")  # A missing database is reported before the first prompt.
    is_terminal, pending = sys.stdin.isatty(), ""
    if is_terminal:
        with suppress(ImportError):
            import readline  # noqa: F401  Importing it gives input() its editing and history.
        print(_HELP)
    while True:
        try:
            line = input(("   ...> " if pending else "smtdb> ") if is_terminal else "")
            if not pending and line.strip(" ;") in (".quit", ".exit", "quit", "exit", "\\q"):
                return
            if not pending and line.strip().startswith("."):
                if line.strip(" ;") != ".tables":
                    print(_HELP)
                    continue
                line = _VIEWS + ";"
            queries, pending = complete_statements(pending + line + "\n")
            for query in queries:
                _answer(db, query, style)
        except EOFError:
            for query in complete_statements(pending + "\n;")[0] or [pending] * bool(pending):
                _answer(db, query, style)
            return
        except (KeyboardInterrupt, smtdb.SmtError) as error:
            if not is_terminal or ending_signals:
                raise
            print(error_text(error) if isinstance(error, smtdb.SmtError) else "", file=sys.stderr)
            pending = ""


def _answer(db: "smtdb.Database", query: str, style: str) -> None:
    table = db.sql(query)
    print_rows(table.columns, table, style)
    sys.stdout.flush()
