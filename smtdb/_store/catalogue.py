"""The record that the model file keeps of each trained model."""

import hashlib
import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from smtdb._store.engine import Store
from smtdb._store.steps import quoted

LANGUAGE_MODEL = "lm"
GIVEN_LINKS = "links"


@dataclass(frozen=True)
class Record:
    name: str
    direction: str
    corpus: str  # Fingerprint of the text that it was trained on.
    settings: dict[str, Any]  # What was asked for.
    facts: dict[str, Any] = field(default_factory=dict)  # What training found.
    constants: dict[str, Any] = field(default_factory=dict)  # As they were in its release.
    model_id: int = 0

    @property
    def reverse(self) -> bool:
        return self.direction == "reverse"

    @property
    def sides(self) -> tuple[str, str]:
        """The side that the model generates, f, and the side that it is given, e."""
        return ("target", "source") if self.reverse else ("source", "target")

    @property
    def digest(self) -> str:
        """Changes whenever the parameters do, so that a model built on this one can tell."""
        made_from = [self.corpus, self.settings, self.facts.get("iterations")]
        made_from += [self.facts["updated_pairs"]] if "updated_pairs" in self.facts else []
        return hashlib.sha256(json.dumps(made_from, sort_keys=True).encode()).hexdigest()[:12]

    @property
    def label(self) -> str:
        return f"{self.name} (reverse)" if self.reverse else self.name


def records(store: Store, name: str | None = None) -> list[Record]:
    rows = store.remember("models", lambda: store.rows("store/models"))
    return [
        Record(own, direction, corpus, *map(json.loads, objects), model_id=model_id)  # type: ignore[misc]
        for model_id, own, direction, corpus, *objects in rows
        if name in (None, own)
    ]


def find(store: Store, name: str, direction: str | None = None) -> Record | None:
    """Without a direction, the forward model, or one that has none."""
    wanted = (direction or "forward", "")
    return next((r for r in records(store, name) if r.direction in wanted), None)


def save(store: Store, record: Record, keeping: Collection[str] = ()) -> Record:
    """Put the record in place of its namesake, whose rows go from all tables but `keeping`."""
    old = find(store, record.name, record.direction)
    model_id = old.model_id if old else max((r.model_id for r in records(store)), default=0) + 1
    if old:
        remove(store, old, keeping)
    store.run(
        "store/add_model",
        model_id=model_id,
        name=record.name,
        direction=record.direction,
        corpus=record.corpus,
        settings=json.dumps(record.settings, sort_keys=True),
        facts=json.dumps(record.facts, sort_keys=True),
        constants=list(record.constants),
        values=list(map(json.dumps, record.constants.values())),
    )
    store.memo.clear()
    return replace(record, model_id=model_id)


def remove(store: Store, record: Record, keeping: Collection[str] = ()) -> None:
    for (table,) in store.rows("store/model_tables"):
        if table not in keeping:
            query = f"delete from {quoted('model', 'coded', table)} where model_id = $model_id"
            store.execute(query, {"model_id": record.model_id})
    store.memo.clear()


def setting(store: Store, name: str, default: str | None = None) -> str | None:
    return next((value for (value,) in store.steady("store/setting", name=name)), default)


def fingerprint_of(hashes: Iterable[str]) -> str:
    text = " ".join(hashes)
    return text and hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()


def fingerprint(store: Store, name: str) -> str:
    """Identifies the text that the named model would be trained on now."""
    loaded = store.steady("corpus/hashes", monolingual_too=name == LANGUAGE_MODEL)
    return fingerprint_of(digest for (digest,) in loaded)


def first_new_line(store: Store, record: Record) -> int | None:
    """Where the pairs start that have been added since; None if any of its own have gone."""
    hashes, line = list[str](), 1
    for _, parallel, _, digest, _, lines, *_ in store.rows("corpus/loads"):
        if parallel:
            hashes, line = [*hashes, digest], line + int(lines)
            if fingerprint_of(hashes) == record.corpus:
                return line
    return None


def has_old_text(store: Store, record: Record) -> bool:
    return "imported" not in record.settings and record.corpus != fingerprint(store, record.name)
