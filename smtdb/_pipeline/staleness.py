"""Whether a saved model is still what training would make of the database."""

from smtdb._pipeline.registry import MODELS, STORED
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record
from smtdb._store.engine import Store


def older_than(store: Store, record: Record) -> str | None:
    """What has changed since the model was trained, or since one that it was built on was."""
    settings = record.settings
    if catalogue.has_old_text(store, record):
        return "the corpus"
    own = MODELS[record.name].settings if record.name in MODELS else {}
    for name, what in STORED.items():
        if name in own and settings.get(name) != (
            catalogue.setting(store, name, settings.get(name))  # Format 1 did not record it.
        ):
            return what
    if "given_links" in settings or settings.get("links") == GIVEN_LINKS:
        links = catalogue.find(store, GIVEN_LINKS)
        digests = (links.settings["digest"], links.digest) if links else ()
        is_same = (settings.get("given_links") or settings["parent"]) in digests
        return None if is_same else "the supplied links"
    if "parent" in settings and record.name in MODELS:
        parent = catalogue.find(store, name := MODELS[record.name].parent or "", record.direction)
        return older_than(store, parent) if parent and parent.digest == settings["parent"] else name
    return None


def warn_if_stale(store: Store, record: Record) -> None:
    if changed := older_than(store, record):
        cure = f"smtdb train --model {record.name}"
        log.warning(f"{record.label} is older than {changed}. Update it with: {cure}")


def stale_models(store: Store) -> list[str]:
    return [record.label for record in catalogue.records(store) if older_than(store, record)]
