"""Bring a file of an earlier release up to this one: in memory to read it, for good to write it.

A migration never alters a table. It adds tables, each a query on those before it, rewrites others
in the same way, and retires others again. So the same query can be a view for a reader
and fill the table for a writer.
"""

import hashlib
import json
import re
from contextlib import suppress
from typing import NamedTuple

import duckdb

from smtdb._store.engine import Store
from smtdb._store.steps import quoted, text_of


class Migration(NamedTuple):
    adds: dict[str, str]  # Each new table, and the step that gives its rows.
    retires: tuple[str, ...]
    rewrites: tuple[str, ...] = ()  # These are among those added. Their steps read older_NAME.


MIGRATIONS = {
    2: Migration(
        adds={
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
        retires=("dictionary", "hmm_count", "hmm_prefix_count", "parameter", "phrase"),
    ),
    3: Migration(
        adds={
            "corpus_file": "schema/corpus_file_3",
            "arrival": "schema/arrival_3",
            "older_pair": "schema/older_pair_3",
            "removed_pair": "schema/removed_pair_3",
            "model": "schema/model_3",
            "constant": "schema/constant_3",
            "setting": "schema/setting_3",
            "saved_gold": "schema/saved_gold_3",
            "lesson": "schema/lesson_3",
            "unspaced_word": "schema/unspaced_word_3",
        },
        retires=("origin", "older_model", "older_constant", "older_setting"),
        rewrites=("model", "constant", "setting"),
    ),
}
FORMAT_VERSION = max(MIGRATIONS)

_VIEW_STEPS = ("schema/views", "schema/comments")
_VIEW_NAME = re.compile(r"(?m)^(?:create view|comment on view|comment on column) ((?:coded\.)?\w+)")
_COMMENT_ON = re.compile(r"(?m)^comment on \w+ ")
# Later files list their own.
_FORMAT_1_VIEWS = """coded.target_or_marker coded.named_parameter vocabulary sentences models
    training_log t t_history q ngrams phrases jumps fertility distortion word_classes given_links
    weights"""


class _Views(NamedTuple):
    """The views that smtdb gave a file."""

    hash: str | None  # Of their SQL.
    names: list[str]


class _Relation(NamedTuple):
    """A table or a view."""

    schema: str
    name: str

    @classmethod
    def called(cls, full_name: str) -> "_Relation":
        schema, _, name = full_name.rpartition(".")
        return cls(schema or "main", name)


def version_of(store: Store) -> int:
    return int(store.value("store/setting", name="format_version"))


def _views_of(store: Store) -> _Views:
    stored = store.column("store/setting", name="views")
    if not stored:
        return _Views(None, _FORMAT_1_VIEWS.split())
    return _Views(**json.loads(stored[0]))


def _views_hash() -> str:
    text = "".join(map(text_of, _VIEW_STEPS))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _contents(store: Store, database: str) -> set[_Relation]:
    rows = store.rows("store/contents", database=database)
    return {_Relation(schema, name) for schema, name, _ in rows}


def create(store: Store) -> None:
    store.run("schema/tables")
    _record(store, _create_views(store))


def upgrade(store: Store) -> None:
    """Migrate the draft that is attached as `model`."""
    version = version_of(store)
    views = _views_of(store)
    if version == FORMAT_VERSION and views.hash == _views_hash():
        return
    for name in views.names:
        store.execute(f"drop view if exists {quoted('model', *_Relation.called(name))}")
    for later in range(version + 1, FORMAT_VERSION + 1):
        _add_tables(store, MIGRATIONS[later], "table")
        for table in MIGRATIONS[later].retires:
            store.execute(f"drop table model.coded.{table}")
    _record(store, _create_views(store))


def present(store: Store) -> None:
    """Put a database of views in front of a file that is out of date, which stays as it is."""
    version = version_of(store)
    views = _views_of(store)
    if version == FORMAT_VERSION and views.hash == _views_hash():
        return
    store.run("store/attach_behind", path=str(store.path))
    outdated = set(map(_Relation.called, views.names))
    unreadable = _mirror(store, _contents(store, "stored") - outdated)
    for later in range(version + 1, FORMAT_VERSION + 1):
        _add_tables(store, MIGRATIONS[later], "view")
    _create_views(store)
    _mirror(store, unreadable)  # A user's view may need ours.


def _mirror(store: Store, relations: set[_Relation]) -> set[_Relation]:
    """Give `model` a view of each of these of `stored`. Returns those that cannot be read."""
    unreadable = set(relations)
    store.run("store/use_model")
    for relation in relations:
        with suppress(duckdb.CatalogException, duckdb.BinderException):
            store.execute(
                f"create schema if not exists {quoted('model', relation.schema)}; "
                f"create view {quoted('model', *relation)} as from {quoted('stored', *relation)}"
            )
            unreadable.remove(relation)
    store.run("store/use_memory")
    return unreadable


def _add_tables(store: Store, migration: Migration, kind: str) -> None:
    """`kind` is table or view."""
    for table in migration.rewrites:
        store.execute(f"alter {kind} model.coded.{table} rename to older_{table}")
    for table, step in migration.adds.items():
        store.run(step, f"create {kind} model.coded.{table} as {{}}")


def _create_views(store: Store) -> list[str]:
    """Returns their names. A table or view of the user's own keeps its name."""
    taken = {_Relation(schema, name.lower()) for schema, name in _contents(store, "model")}
    names = []
    store.run("store/use_model")
    for step in _VIEW_STEPS:
        for statement in store.statements(step):
            (name,) = _VIEW_NAME.findall(statement.query)
            if _Relation.called(name) not in taken:
                # A temporary table may have the same name.
                store.execute(_COMMENT_ON.sub(r"\g<0>model.main.", statement.query))
                names.append(name)
    store.run("store/use_memory")
    for query in store.column("schema/shared_comments", views=names):
        store.execute(query)
    return sorted(set(names))


def _record(store: Store, view_names: list[str]) -> None:
    store.run("store/set_setting", name="format_version", value=str(FORMAT_VERSION))
    views = _Views(_views_hash(), view_names)
    store.run("store/set_setting", name="views", value=json.dumps(views._asdict()))
