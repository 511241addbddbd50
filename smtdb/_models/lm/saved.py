"""The language model that a database has, and how it is to be read."""

from smtdb._errors import SmtError
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.catalogue import LANGUAGE_MODEL, Record
from smtdb._store.engine import Store

SQL = ("lm/",)  # How the names of the steps that build it begin.


def required(store: Store) -> Record:
    record = catalogue.find(store, LANGUAGE_MODEL)
    if record is None:
        raise SmtError("the database has no language model. Build one with: smtdb lm DB")
    if catalogue.has_old_text(store, record):
        log.warning("lm is older than the corpus. Update it with: smtdb lm")
    elif catalogue.has_old_sql(record, SQL):
        log.warning("lm is older than its SQL. Update it with: smtdb lm")
    return record


def _interpolates(record: Record) -> bool:
    """Whether the model mixes in lower orders, as Kneser-Ney does and add-alpha does not."""
    return record.facts["alpha"] is None


def uniform_backoff(record: Record) -> float | None:
    """What stands in for the lower orders in a model that does not interpolate with them."""
    return None if _interpolates(record) else float(1 / record.facts["vocabulary"])


def start_markers(record: Record) -> int:
    """How many stand before a sentence."""
    context = int(record.settings["order"]) - 1
    return min(1, context) if _interpolates(record) else context
