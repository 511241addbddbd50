"""Open a trained alignment model. A new aligner is listed here and in plan.py."""

from collections.abc import Callable

from smtdb._alignment.batch import Aligner
from smtdb._alignment.fertility_aligner import FertilityAligner
from smtdb._alignment.hmm_aligner import HmmAligner
from smtdb._alignment.ibm_aligner import IbmAligner
from smtdb._alignment.plan import PREFERENCE
from smtdb._errors import SmtError, require_choice
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

# Every other model is a t table and a q, as Models 1 and 2 are.
_ALIGNERS: dict[str, Callable[[Store, list[Record]], Aligner]] = {
    "hmm": HmmAligner,
    **dict.fromkeys(("ibm3", "ibm4", "ibm5"), FertilityAligner),
}


def open_aligner(
    store: Store, model: str | None, direction: str | None
) -> tuple[str, Aligner, list[str]]:
    """The model's name, its aligner, and the directions to use: by default all that it has."""
    require_choice("--direction", direction, ("forward", "reverse", "both"))
    name = catalogue.choose(store, model, PREFERENCE)
    records = [record for record in catalogue.records(store) if record.name == name]
    trained = sorted(record.direction for record in records)
    wanted = (
        ["forward", "reverse"] if direction == "both" else [direction] if direction else trained
    )
    for missing in set(wanted) - set(trained):
        raise SmtError(
            f"{name} has no {missing} direction.\n"
            f"Train it with: smtdb train DB --model {name} --direction both"
        )
    for record in records:
        if record.direction in wanted:
            catalogue.warn_if_stale(store, record)
    return name, _ALIGNERS.get(name, IbmAligner)(store, records), wanted
