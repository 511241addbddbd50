"""The record that the model file keeps of each trained model."""

import hashlib
import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from smtdb._report import listed, log
from smtdb._store import steps
from smtdb._store.engine import Store
from smtdb._store.steps import quoted

LANGUAGE_MODEL = "lm"
GIVEN_LINKS = "links"
NO_DIRECTION = ""  # That of those two.

_DIGEST_LENGTH = 12
_EDITED_SQL = "edited_sql"


@dataclass(frozen=True)
class Record:
    name: str
    direction: str
    corpus: str  # Fingerprint of the text that it was trained on.
    settings: dict[str, Any]  # What was asked for.
    facts: dict[str, Any] = field(default_factory=dict)  # What training found.
    constants: dict[str, Any] = field(default_factory=dict)  # As they were in its release.
    model_id: int = 0
    digest: str = ""  # Of a saved record. It changes whenever the parameters do.

    @property
    def reverse(self) -> bool:
        return self.direction == "reverse"

    @property
    def generated_side(self) -> str:
        """The side of the words f."""
        return "target" if self.reverse else "source"

    @property
    def given_side(self) -> str:
        """The side of the words e."""
        return "source" if self.reverse else "target"

    @property
    def is_imported(self) -> bool:
        return "imported" in self.settings

    @property
    def edited_sql(self) -> dict[str, str]:
        """The checksums of the steps that were not the released ones when it was trained."""
        return dict(self.settings.get(_EDITED_SQL, {}))

    @property
    def label(self) -> str:
        return f"{self.name} (reverse)" if self.reverse else self.name


def records(store: Store, name: str | None = None) -> list[Record]:
    """The records of every model, or of each direction of the named one."""
    rows = store.remember("models", lambda: store.named_rows("store/models"))
    return [
        Record(
            name=row.name,
            direction=row.direction,
            corpus=row.corpus,
            settings=json.loads(row.settings),
            facts=json.loads(row.facts),
            constants=json.loads(row.constants),
            model_id=row.model_id,
            digest=row.digest,
        )
        for row in rows
        if name in (None, row.name)
    ]


def find(store: Store, name: str, direction: str | None = None) -> Record | None:
    """A model's record.

    Without a direction, it is the forward model's, or that of one with none.
    """
    for record in records(store, name):
        if record.direction in (direction or "forward", NO_DIRECTION):
            return record
    return None


def save(store: Store, record: Record, keeping: Collection[str] = ()) -> Record:
    """Put the record in place of its namesake, whose rows go from all tables but `keeping`."""
    old = find(store, record.name, record.direction)
    if old:
        remove(store, old, keeping)
        model_id = old.model_id
    else:
        model_id = 1 + max((other.model_id for other in records(store)), default=0)
    saved = replace(record, model_id=model_id, digest=_digest_of(record))
    store.run(
        "store/add_model",
        digest=saved.digest,
        model_id=saved.model_id,
        name=saved.name,
        direction=saved.direction,
        corpus=saved.corpus,
        settings=json.dumps(saved.settings, sort_keys=True),
        facts=json.dumps(saved.facts, sort_keys=True),
        constants=list(saved.constants),
        values=[json.dumps(value) for value in saved.constants.values()],
    )
    store.memo.clear()
    return saved


def _digest_of(record: Record) -> str:
    made_from = [record.corpus, record.settings, record.facts.get("iterations")]
    if "updated_pairs" in record.facts:
        made_from.append(record.facts["updated_pairs"])
    text = json.dumps(made_from, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]


def remove(store: Store, record: Record, keeping: Collection[str] = ()) -> None:
    for table in store.column("store/model_tables"):
        if table not in keeping:
            query = f"delete from {quoted('model', 'coded', table)} where model_id = $model_id"
            store.execute(query, {"model_id": record.model_id})
    store.memo.clear()


def setting(store: Store, name: str) -> str | None:
    rows = store.steady("store/setting", name=name)
    return rows[0].value if rows else None


def fingerprint_of(hashes: Iterable[str]) -> str:
    """The fingerprint of the loads that have these hashes. It is empty if there are none."""
    text = " ".join(hashes)
    if not text:
        return ""
    return hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()


def fingerprint(store: Store, name: str) -> str:
    """Identifies the text that the named model would be trained on now."""
    loads = store.steady("corpus/hashes", monolingual_too=name == LANGUAGE_MODEL)
    return fingerprint_of(load.hash for load in loads)


def first_new_line(store: Store, record: Record) -> int | None:
    """Where the pairs start that were added after the model's. None if any of its own have gone."""
    hashes = []
    line = 1
    for load in store.named_rows("corpus/loads"):
        if not load.parallel:
            continue
        hashes.append(load.hash)
        line += int(load.lines)
        if fingerprint_of(hashes) == record.corpus:
            return line
    return None


def has_old_text(store: Store, record: Record) -> bool:
    return not record.is_imported and record.corpus != fingerprint(store, record.name)


def with_edited_sql(settings: dict[str, Any], prefixes: Iterable[str]) -> dict[str, Any]:
    """A model's formulas are among its settings, as far as they differ from the released ones."""
    edited = steps.edited(prefixes)
    return settings | {_EDITED_SQL: edited} if edited else settings


def has_old_sql(record: Record, prefixes: Iterable[str]) -> bool:
    return not record.is_imported and record.edited_sql != steps.edited(prefixes)


def report_edited_sql(old: Record | None, new: Record) -> None:
    before = old.edited_sql if old else {}
    changed = sorted({step for step, _ in before.items() ^ new.edited_sql.items()})
    if changed:
        log.info(f"{new.label}: training afresh, since the SQL has changed in {listed(changed)}")
