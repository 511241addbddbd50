"""Choose a trained model for a job, and open it."""

from typing import TYPE_CHECKING

from smtdb._errors import SmtError, require_choice
from smtdb._pipeline import registry
from smtdb._pipeline.registry import MODELS
from smtdb._pipeline.request import DIRECTIONS
from smtdb._pipeline.staleness import warn_if_stale
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

if TYPE_CHECKING:
    from smtdb._aligning.aligner import Aligner
    from smtdb._decoding.decoder import Decoder


def choose(store: Store, wanted: str | None, part: str) -> str:
    """The name of the model to use: the one wanted, or else the best one trained with that part."""
    preference = registry.having(part)
    if wanted is not None and wanted not in preference:
        raise SmtError(f"--model {wanted} cannot do this. Choose from: {', '.join(preference)}.")
    trained = {record.name for record in catalogue.records(store)}
    for name in [wanted] if wanted else preference:
        if name in trained:
            if not wanted:
                log.info(f"using model {name}")
            return name
    best = wanted or (preference[0] if part == "aligner" else "ibm2")
    raise SmtError(
        f"the database has no {wanted or 'suitable'} model.\n"
        f"Train one with: smtdb train DB --model {best}"
    )


def required(store: Store, name: str, direction: str = "forward") -> Record:
    record = catalogue.find(store, choose(store, name, "name"), direction)
    if record is None:
        raise SmtError(
            f"{name} has no {direction} direction.\n"
            f"Train it with: smtdb train DB --model {name} --direction both"
        )
    warn_if_stale(store, record)
    return record


def open_aligner(
    store: Store, model: str | None, direction: str | None
) -> tuple["Aligner", list[str]]:
    """The aligner, and the directions to use: by default all that it has."""
    require_choice("--direction", direction, DIRECTIONS)
    name = choose(store, model, "aligner")
    records = catalogue.records(store, name)
    trained = sorted(record.direction for record in records)
    wanted = (
        ["forward", "reverse"] if direction == "both" else [direction] if direction else trained
    )
    for way in wanted:
        required(store, name, way)
    return aligner_of(store, records), wanted


def any_aligner(store: Store) -> tuple["Aligner", list[str]] | None:
    """The best that there is, without a word."""
    for records in filter(None, (catalogue.records(store, x) for x in registry.having("aligner"))):
        return aligner_of(store, records), sorted(record.direction for record in records)
    return None


def aligner_of(store: Store, records: list[Record]) -> "Aligner":
    kind: type[Aligner] = registry.resolve(MODELS[records[0].name].aligner)

    def opened() -> "Aligner":
        store.reserve(kind.bytes_per_word, kernels=True)
        return kind(store, records)

    return store.remember(("aligner", records[0].name), opened)


def open_decoder(store: Store, name: str) -> "Decoder":
    from smtdb._decoding.decoder import Decoder

    return Decoder(store, required(store, name), registry.resolve(MODELS[name].decoder))
