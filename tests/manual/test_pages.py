import re

import duckdb

from tests.manual.options import COMMANDS
from tests.support import ROOT, demo_sides, run


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_every_view_and_column_has_a_comment_and_docs(phrased):
    columns = list(
        phrased.sql(
            """select view_name, column_name, v.comment, c.comment
            from duckdb_views() as v join duckdb_columns() as c on view_oid = table_oid
            where v.database_name = 'model' and v.schema_name = 'main'"""
        )
    )
    assert len(columns) > 50 and [row for row in columns if not all(row)] == []
    assert {row[0] for row in columns if f"`{row[0]}`" not in page("schema.md")} == set()


def test_every_query_of_the_cookbook_runs_in_plain_duckdb(db):
    db.load(*demo_sides())
    db.train(["Le chat dort."], ["The cat is asleep."], direction="both", keep_iterations=True)
    db.train(model="phrase")
    db.train(model="ibm4")
    queries = re.findall(r"```sql\n(.*?)```", page("cookbook.md"), re.DOTALL)
    assert len(queries) >= 12
    with duckdb.connect(db.path, read_only=True) as plain:
        for query in queries:
            assert plain.execute(query).fetchall(), query
    assert list(db.sql("pivot t_history on iteration using first(p)"))


def test_help_lists_every_command_in_the_order_of_use_with_its_whole_description():
    shown = " ".join(run("--help").stdout.split())
    places = {}
    for name, command in COMMANDS.items():
        description = " ".join(command.help.split("\n\n")[0].split())
        places[name] = shown.index(f"{name} {description}")
    assert places["demo"] < places["load"] < places["train"] < places["align"] < places["export"]


def test_every_link_between_the_docs_leads_somewhere():
    pages = [ROOT / "README.md", ROOT / "sql/README.md", *ROOT.glob("docs/**/*.md")]
    broken = []
    for linking in pages:
        for name, part in re.findall(
            r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", linking.read_text("utf-8")
        ):
            other = linking.parent / name if name else linking
            headings = re.findall(r"(?m)^#+ (.*)", other.read_text("utf-8")) if part else []
            anchors = [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
            broken += [(linking.name, name, part)] * (
                not other.exists() or part not in ["", *anchors]
            )
    assert len(pages) > 20 and broken == []
