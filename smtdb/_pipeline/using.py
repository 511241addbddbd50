"""Choose a trained model for a job, and open it."""

from typing import TYPE_CHECKING, NamedTuple

from smtdb._errors import SmtError
from smtdb._pipeline import registry
from smtdb._pipeline.registry import MODELS
from smtdb._pipeline.staleness import warn_if_stale
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

if TYPE_CHECKING:
    from smtdb._aligning.aligner import Aligner
    from smtdb._decoding.decoder import Decoder


class AlignerInUse(NamedTuple):
    aligner: "Aligner"
    directions: list[str]


_MODEL_FOR = {"aligner": "model that links words", "decoder": "model that translates"}


def trained_for(store: Store, part: str) -> list[str]:
    """The names of the trained models that have this part, the best first."""
    trained = {record.name for record in catalogue.records(store)}
    return [name for name in registry.having(part) if name in trained]


def choose(store: Store, wanted: str | None, part: str) -> str:
    """The name of the model to use: the one wanted, or else the best one trained with that part."""
    able = registry.having(part)
    if wanted is not None and wanted not in able:
        raise SmtError(f"--model {wanted} cannot do this. Choose from: {', '.join(able)}.")
    trained = trained_for(store, part)
    if wanted in trained:
        return str(wanted)
    if wanted is None and trained:
        log.info(f"using model {trained[0]}")
        return trained[0]
    lacking = f"{wanted} model" if wanted else _MODEL_FOR.get(part, "model for this")
    raise SmtError(
        f"the database has no {lacking}.\n"
        f"Train one with: smtdb train DB --model {wanted or able[0]}"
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


def open_aligner(store: Store, model: str | None, direction: str | None) -> AlignerInUse:
    """Open an aligner, by default in all the directions that it has."""
    name = choose(store, model, "aligner")
    records = catalogue.records(store, name)
    if direction is None:
        directions = sorted(record.direction for record in records)
    elif direction == "both":
        directions = ["forward", "reverse"]
    else:
        directions = [direction]
    for wanted in directions:
        required(store, name, wanted)
    return AlignerInUse(aligner_of(store, records), directions)


def any_aligner(store: Store) -> AlignerInUse | None:
    """The best that there is, without a word to the user."""
    trained = trained_for(store, "aligner")
    if not trained:
        return None
    aligner = aligner_of(store, catalogue.records(store, trained[0]))
    return AlignerInUse(aligner, aligner.directions)


def aligner_of(store: Store, records: list[Record]) -> "Aligner":
    name = records[0].name
    kind: type[Aligner] = registry.resolve(MODELS[name].aligner)

    def opened() -> "Aligner":
        store.reserve(kind.bytes_per_word, kernels=True)
        return kind(store, records)

    return store.remember(("aligner", name), opened)


def open_decoder(store: Store, name: str) -> "Decoder":
    from smtdb._decoding.decoder import Decoder

    return Decoder(store, required(store, name), registry.resolve(MODELS[name].decoder))
