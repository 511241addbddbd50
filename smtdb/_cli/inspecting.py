"""Commands that look inside a database."""

from typing import Annotated, Any

import smtdb
from smtdb._cli.app import argument, command, option
from smtdb._cli.tables import print_rows, to_json
from smtdb._cli.terminal import printable
from smtdb._errors import require_choice
from smtdb._report import counted


@command("sql")
def sql(
    db: "smtdb.Database",
    query: Annotated[str, argument("QUERY", "One SELECT.")],
    format: Annotated[str, option("table (default), csv or json.")] = "table",
) -> None:
    """Run a read-only query against the views.

    Example: smtdb sql fr-en.duckdb "from t where target = 'dog' order by p desc limit 5"
    """
    table = db.sql(query)
    print_rows(table.columns, table, format)


@command("info")
def info(
    db: "smtdb.Database", format: Annotated[str, option("text (default) or json.")] = "text"
) -> None:
    """Describe the corpus and the models.

    Example: smtdb info fr-en.duckdb
    """
    require_choice("--format", format, ("text", "json"))
    about = db.info()
    if format == "json":
        print(to_json(about, indent=2))
        return
    print(f"{printable(about['file'])}: {about['bytes'] / 1e6:,.1f} MB, format {about['format']}")
    print(f"text: {_listed(about['text'])}")
    for corpus in about["corpora"]:
        size = counted(corpus["lines"], "pair" if corpus["parallel"] else "monolingual line")
        print(f"corpus: {printable(corpus['name'])}, {size}")
    for side in ("source", "target"):
        print(f"{side}: {about[side]['tokens']:,} tokens, {about[side]['words']:,} different words")
    for model in about["models"]:
        name = " ".join(filter(None, (model["model"], model["direction"])))
        print(f"\n{name}{'' if model['up_to_date'] else ' (older than the corpus)'}")
        print(f"  settings: {_listed(model['settings'])}\n  result: {_listed(model['facts'])}")
        if model["log_likelihoods"]:
            print(f"  last log-likelihood: {model['log_likelihoods'][-1]:,.2f}")


def _listed(values: dict[str, Any]) -> str:
    shown = {k: f"{v:.6g}" if isinstance(v, float) else v for k, v in values.items()}
    items = (f"{k.replace('_', ' ')} {v}" for k, v in shown.items() if v not in (None, ""))
    return printable(", ".join(items))
