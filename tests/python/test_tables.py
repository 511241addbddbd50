"""Tables go in wherever pairs do, and results come out with their column names."""

import datasets
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from smtdb import SmtError, demo_pairs

SOURCE = ["Le chat dort.", None, "Le chien mange.", "Le chat dort."]
TARGET = ["The cat sleeps.", "The dog sleeps.", "The dog eats.", None]
COLUMNS = {"fr": SOURCE, "en": TARGET}
ROWS = list(zip(SOURCE, TARGET, strict=True))
RECORDS = [{"fr": french, "en": english} for french, english in ROWS]
TABLES = {
    "pandas": lambda: pd.DataFrame(COLUMNS, index=[9, 7, 5, 3]),
    "pandas with NA": lambda: pd.DataFrame(COLUMNS, dtype="string"),
    "pandas without names": lambda: pd.DataFrame(ROWS),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "arrow": lambda: pa.table(COLUMNS),
    "dataset": lambda: datasets.Dataset.from_dict(COLUMNS),
    "dataset of translations": lambda: datasets.Dataset.from_dict({"translation": RECORDS}),
    "tuples": lambda: ROWS,
    "a generator of lists": lambda: (list(row) for row in ROWS),
    "records": lambda: RECORDS,
    "columns": lambda: COLUMNS,
}
SIDES = {
    "pandas series": lambda values: pd.Series(values),
    "pandas frame": lambda values: pd.DataFrame({"text": values}),
    "polars series": lambda values: pl.Series(values),
    "polars frame": lambda values: pl.DataFrame({"text": values}),
    "arrow": lambda values: pa.chunked_array([values]),
    "dataset": lambda values: datasets.Dataset.from_dict({"text": values})["text"],
    "list": lambda values: values,
}
LINKS = ["0-0 1-1 2-2", "", "0-0 1-1 2-2", ""]


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_gives_its_rows(aligned, db, kind):
    assert [str(pair) for pair in aligned.align(TABLES[kind]())] == LINKS
    assert [pair.status for pair in aligned.score(TABLES[kind]())] == ["ok", "empty"] * 2
    assert [verdict.keep for verdict in aligned.filter(TABLES[kind]())] == [True, False] * 2
    assert db.load(TABLES[kind]()) == 4
    stored = list(db.sql("select source, target from sentences order by line"))
    assert stored == [(french or "", english or "") for french, english in ROWS]


@pytest.mark.parametrize("kind", SIDES)
def test_a_column_gives_its_values(aligned, kind):
    links = aligned.align(SIDES[kind](SOURCE), SIDES[kind](TARGET))
    assert [str(pair) for pair in links] == LINKS


def test_columns_in_the_other_order_are_turned_by_their_languages(db):
    db.load(demo_pairs(), languages="fr,en")
    db.load(pd.DataFrame({"en": ["A new cat."], "fr": ["Un nouveau chat."]}))
    last = db.sql("select source from sentences order by line desc limit 1")
    assert list(last) == [("Un nouveau chat.",)]


def test_the_columns_of_a_wide_table_are_chosen_by_name(db):
    frame = pd.DataFrame({"note": ["a b", "c d"], "b": ["x y", "y z"], "a": ["le chat", "le lit"]})
    db.load(frame, source_column="a", target_column="b")
    assert list(db.sql("select source, target from sentences")) == [
        ("le chat", "x y"),
        ("le lit", "y z"),
    ]


@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ({"fr": ["a", "b"], "en": ["x"]}, "differ in length"),
        ([("a", "x"), ("b",)], "row 2"),
        ([("a", "x"), ("b", ["y"])], "list in place of a string"),
    ],
)
def test_a_broken_table_is_refused_whole(db, given, problem):
    with pytest.raises(SmtError, match=problem):
        db.load(given)
    assert not db.path.exists()


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_results_have_their_column_names(aligned, frame):
    def columns(results):
        return pa.table(frame(results)).to_pydict()

    query = "select line, source as french from sentences order by line limit 2"
    assert columns(aligned.sql(query)) == {
        "line": [1, 2],
        "french": ["Le chat dort.", "Le chien dort."],
    }
    assert columns(aligned.align(ROWS))["links"][0] == [[0, 0], [1, 1], [2, 2]]
    assert columns(aligned.filter(ROWS))["keep"] == [True, False, True, False]
    assert columns(aligned.score(ROWS))["status"] == ["ok", "empty", "ok", "empty"]


def test_a_query_can_be_printed_and_then_read(aligned):
    table = aligned.sql("select line from sentences order by line")
    assert repr(table).endswith("10\n...")
    assert len(list(table)) == len(pd.DataFrame(table)) == len(demo_pairs())
