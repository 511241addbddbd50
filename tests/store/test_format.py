"""A database of each released format must keep opening. tests/store/format-N.sql is frozen."""

from pathlib import Path

import duckdb
import pytest

from smtdb import Database, SmtError
from smtdb._store.files import FORMAT_VERSION


def rebuilt(path, version):
    dump = (Path(__file__).parent / f"format-{version}.sql").read_text(encoding="utf-8")
    with duckdb.connect(path) as connection:
        connection.execute(dump)
    return Database(path)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_database_of_every_format_opens_whole(tmp_path, version):
    db = rebuilt(tmp_path / "old.duckdb", version)
    for model in ("phrase", "ibm2", "diagonal"):
        assert list(db.decode(["Le chat dort."], model=model)) == ["The cat sleeps."]
    for model in ("hmm", "ibm3", "ibm4", "ibm5", "diagonal", "ibm2", "bayes"):
        links = next(db.align(model=model)).links
        assert len(links) >= 2 and all(i == j for i, j in links)
    assert db.weights()["lm"] == 0.9 and 1 < db.perplexity(["The dog sleeps."]).with_unknowns < 5
    for (view,) in list(db.sql("show tables")):
        assert list(db.sql(f"from {view} limit 1")), view
    db.train(["Un oiseau."], ["A bird."], model="hmm")
    assert db.info()["pairs"] == 7


def test_today_s_tables_are_those_of_the_newest_frozen_format(tmp_path, db):
    query = """select schema_name, table_name, column_name, data_type from duckdb_columns()
        where database_name = 'model' order by schema_name, table_name, column_index"""
    db.load(["a"], ["x"])
    assert list(db.sql(query)) == list(rebuilt(tmp_path / "old", FORMAT_VERSION).sql(query))


def test_a_newer_format_is_refused(db):
    db.load(["a"], ["x"])
    with duckdb.connect(db.path) as connection:
        connection.execute("update coded.setting set value = '999' where name = 'format_version'")
    for attempt in (db.info, db.train):
        with pytest.raises(SmtError, match="has format 999(?s:.*)Upgrade smtdb"):
            attempt()
