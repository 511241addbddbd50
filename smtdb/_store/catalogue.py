"""The record that the model file keeps of each trained model."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._store.engine import Store

LANGUAGE_MODEL = "lm"


@dataclass(frozen=True)
class Record:
    name: str
    direction: str
    corpus: str  # Fingerprint of the text that it was trained on.
    settings: dict[str, Any]  # What was asked for.
    facts: dict[str, Any] = field(default_factory=dict)  # What training found.
    model_id: int = 0

    @property
    def reverse(self) -> bool:
        return self.direction == "reverse"

    @property
    def digest(self) -> str:
        """Changes whenever the parameters do, so that a model built on this one can tell."""
        made_from = [self.corpus, self.settings, self.facts.get("iterations")]
        return hashlib.sha256(json.dumps(made_from, sort_keys=True).encode()).hexdigest()[:12]

    @property
    def label(self) -> str:
        return f"{self.name} (reverse)" if self.reverse else self.name


def records(store: Store) -> list[Record]:
    return [
        Record(name, direction, corpus, json.loads(settings), json.loads(facts), model_id)
        for model_id, name, direction, corpus, settings, facts in store.rows("store/models")
    ]


def find(store: Store, name: str, direction: str = "forward") -> Record | None:
    return next((r for r in records(store) if (r.name, r.direction) == (name, direction)), None)


def save(store: Store, record: Record) -> Record:
    """Put the record in place of its namesake, whose parameters are deleted."""
    old = find(store, record.name, record.direction)
    model_id = old.model_id if old else max((r.model_id for r in records(store)), default=0) + 1
    store.run(
        "store/replace_model",
        model_id=model_id,
        name=record.name,
        direction=record.direction,
        corpus=record.corpus,
        settings=json.dumps(record.settings, sort_keys=True),
        facts=json.dumps(record.facts, sort_keys=True),
    )
    return replace(record, model_id=model_id)


def fingerprint(store: Store, name: str) -> str:
    """Identifies the text that the named model would be trained on now."""
    return str(store.value("corpus/fingerprint", monolingual_too=name == LANGUAGE_MODEL))


def is_stale(store: Store, record: Record) -> bool:
    return "imported" not in record.settings and record.corpus != fingerprint(store, record.name)


def warn_if_stale(store: Store, record: Record) -> None:
    if is_stale(store, record):
        cure = "lm" if record.name == LANGUAGE_MODEL else f"train --model {record.name}"
        log.warning(f"{record.label} is older than the corpus. Update it with: smtdb {cure}")


def choose(store: Store, wanted: str | None, preference: Sequence[str]) -> str:
    """The name of the model to use: the one wanted, or else the best one trained."""
    if wanted is not None and wanted not in preference:
        raise SmtError(f"--model {wanted} cannot do this. Choose from: {', '.join(preference)}.")
    trained = {record.name for record in records(store)}
    for name in [wanted] if wanted else preference:
        if name in trained:
            if not wanted:
                log.info(f"using model {name}")
            return name
    raise SmtError(
        f"the database has no {wanted or 'suitable'} model.\n"
        f"Train one with: smtdb train DB --model {wanted or 'ibm2'}"
    )
