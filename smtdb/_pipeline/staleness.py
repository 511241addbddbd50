"""Whether a saved model is still what training would make of the database."""

from smtdb._models.lm.saved import SQL as LANGUAGE_MODEL_SQL
from smtdb._pipeline.registry import MODELS, STORED
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, LANGUAGE_MODEL, Record
from smtdb._store.engine import Store


def older_than(store: Store, record: Record) -> str | None:
    """What has changed since the model was trained, or since one that it was built on was."""
    if catalogue.has_old_text(store, record):
        return "the corpus"
    if record.name == LANGUAGE_MODEL:
        return "its SQL" if catalogue.has_old_sql(record, LANGUAGE_MODEL_SQL) else None
    if record.name not in MODELS:
        return None
    model = MODELS[record.name]
    settings = record.settings
    if catalogue.has_old_sql(record, model.sql):
        return "its SQL"
    for name, description in STORED.items():
        if name in model.settings and settings.get(name) != catalogue.setting(store, name):
            return description
    if "given_links" in settings or settings.get("links") == GIVEN_LINKS:
        links = catalogue.find(store, GIVEN_LINKS)
        counted_from = settings.get("given_links") or settings["parent"]
        is_same = links and counted_from in (links.settings["digest"], links.digest)
        return None if is_same else "the supplied links"
    if "parent" not in settings or model.parent is None:
        return None
    parent = catalogue.find(store, model.parent, record.direction)
    if parent is None or parent.digest != settings["parent"]:
        return model.parent
    return older_than(store, parent)


def warn_if_stale(store: Store, record: Record) -> None:
    if changed := older_than(store, record):
        log.warning(
            f"{record.label} is older than {changed}. "
            f"Update it with: smtdb train --model {record.name}"
        )


def stale_models(store: Store) -> list[str]:
    return [record.label for record in catalogue.records(store) if older_than(store, record)]
