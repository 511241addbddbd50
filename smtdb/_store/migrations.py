"""Bring a file of an earlier release up to this one: in memory to read it, for good to write it.

A migration never alters a table. It adds tables, each a query on those before it, and retires
others. So the same query can be a view for a reader and fill the table for a writer.
"""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from smtdb._store.engine import Store
from smtdb._store.steps import quoted, text_of


class Migration(NamedTuple):
    adds: dict[str, str]  # Each new table, and the step that gives its rows.
    retires: tuple[str, ...]


MIGRATIONS = {
    2: Migration(
        {
            "origin": "schema/origin_2",
            "paired_word": "schema/paired_word_2",
            "dictionary_entry": "schema/dictionary_entry_2",
            "constant": "schema/constant_2",
            "count_history": "schema/count_history_2",
            "q_history": "schema/q_history_2",
            "pair_count": "schema/pair_count_2",
            "prefix_count": "schema/prefix_count_2",
            "jump": "schema/jump_2",
            "fertility": "schema/fertility_2",
            "placement": "schema/placement_2",
            "word_class": "schema/word_class_2",
            "phrase_pair": "schema/phrase_pair_2",
            "gold": "schema/gold_2",
            "classifier": "schema/classifier_2",
            "habit": "schema/habit_2",
            "context_word": "schema/context_word_2",
            "context_vector": "schema/context_vector_2",
            "subword": "schema/subword_2",
            "correction": "schema/correction_2",
            "message": "schema/message_2",
        },
        ("dictionary", "hmm_count", "hmm_prefix_count", "parameter", "phrase"),
    ),
}
FORMAT_VERSION = max(MIGRATIONS)

_VIEW_STEPS = ("schema/views", "schema/comments")
_VIEW_NAME = re.compile(r"(?m)^(?:create view|comment on view|comment on column) ((?:coded\.)?\w+)")
# Later files list their own.
_FORMAT_1_VIEWS = """coded.target_or_marker coded.named_parameter vocabulary sentences models
    training_log t t_history q ngrams phrases jumps fertility distortion word_classes given_links
    weights"""


def version_of(store: Store) -> int:
    return int(store.value("store/setting", name="format_version"))


def _views_of(store: Store) -> dict[str, Any]:
    """The names of the views that smtdb gave the file, and a hash of their SQL."""
    for (value,) in store.rows("store/setting", name="views"):
        return dict(json.loads(value))
    return {"hash": None, "names": _FORMAT_1_VIEWS.split()}


def _views_hash() -> str:
    return hashlib.sha256("".join(map(text_of, _VIEW_STEPS)).encode()).hexdigest()[:16]


def create(store: Store) -> None:
    store.run("schema/tables")
    _record(store, _create_views(store))


def upgrade(store: Store) -> None:
    """Migrate the draft that is attached as `model`."""
    version, views = version_of(store), _views_of(store)
    if (version, views["hash"]) == (FORMAT_VERSION, _views_hash()):
        return
    for name in views["names"]:
        store.execute(f"drop view if exists {quoted('model', *_in_schema(name))}")
    for later in range(version + 1, FORMAT_VERSION + 1):
        _add_tables(store, later, "table")
        for table in MIGRATIONS[later].retires:
            store.execute(f"drop table model.coded.{table}")
    _record(store, _create_views(store))


def present(store: Store, path: Path) -> None:
    """Put a database of views in front of a file that is out of date, which stays as it is."""
    version, views = version_of(store), _views_of(store)
    if (version, views["hash"]) == (FORMAT_VERSION, _views_hash()):
        return
    store.run("store/attach_behind", path=str(path))
    contents = {row[:2] for row in store.rows("store/contents", database="stored")}
    unseen = _mirror(store, contents - set(map(_in_schema, views["names"])))
    for later in range(version + 1, FORMAT_VERSION + 1):
        _add_tables(store, later, "view")
    _create_views(store)
    _mirror(store, unseen)  # A user's view may need ours.


def _mirror(store: Store, tables: set[tuple[str, str]]) -> set[tuple[str, str]]:
    """Returns those that cannot be read."""
    unseen = set(tables)
    store.run("store/use_model")
    for schema, name in tables:
        with suppress(duckdb.CatalogException, duckdb.BinderException):
            store.execute(
                f"create schema if not exists {quoted('model', schema)}; create view "
                f"{quoted('model', schema, name)} as from {quoted('stored', schema, name)}"
            )
            unseen.remove((schema, name))
    store.run("store/use_memory")
    return unseen


def _in_schema(name: str) -> tuple[str, str]:
    schema, _, own = name.rpartition(".")
    return schema or "main", own


def _add_tables(store: Store, version: int, kind: str) -> None:
    for table, step in MIGRATIONS[version].adds.items():
        store.run(step, f"create {kind} model.coded.{table} as {{}}")


def _create_views(store: Store) -> list[str]:
    """Returns their names. A table or view of the user's own keeps its name."""
    taken = {(s, name.lower()) for s, name, _ in store.rows("store/contents", database="model")}
    names = []
    store.run("store/use_model")
    for step in _VIEW_STEPS:
        for query, _ in store.statements(step):
            (name,) = _VIEW_NAME.findall(query)
            if _in_schema(name) not in taken:
                # A temporary table may have the same name.
                store.execute(re.sub(r"(?m)^comment on \w+ ", r"\g<0>model.main.", query))
                names.append(name)
    store.run("store/use_memory")
    for (query,) in store.rows("schema/shared_comments", views=names):
        store.execute(query)
    return sorted(set(names))


def _record(store: Store, names: list[str]) -> None:
    store.run("store/set_setting", name="format_version", value=str(FORMAT_VERSION))
    views = json.dumps({"hash": _views_hash(), "names": names})
    store.run("store/set_setting", name="views", value=views)
