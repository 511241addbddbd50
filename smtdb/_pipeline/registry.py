"""Every model, and all that the rest of smtdb knows of it. A new one needs an entry here.

Classes are named as "module:Class", so that only the models in use are imported.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

_IBM12, _ANY_T = "smtdb._models.ibm12", "smtdb._models.ibm12.aligner:IbmAligner"
_FERTILITY = {
    "trainer": "smtdb._models.ibm345.training:Fertility",
    "aligner": "smtdb._models.ibm345.aligner:FertilityAligner",
    "kernels": "smtdb._models.ibm345.search",
}
_WORD_DECODER = "smtdb._decoding.word.model:WordSearch"

COMMON = {"max_length": 100, "prune": None}
# Settings that came after release 1 are recorded only when they differ from their default, so that
# its models stay up to date.
LATER = {"no_null": False, "gold": None, "encoder": None}
# Settings whose value is the hash of something that the database holds.
STORED = {"dictionary": "the dictionary", "gold": "the gold links"}
_TEACHING = {"keep_iterations": False, "no_null": False}


@dataclass(frozen=True)
class Model:
    name: str
    trainer: str | None = None  # A Trainer. Without one, the model can only be imported.
    aligner: str | None = None  # An Aligner.
    parent: str | None = None  # The model that it starts from.
    iterations: int = 0
    settings: Mapping[str, Any] = field(default_factory=dict)  # Defaults, besides the COMMON ones.
    # Settings that --iterations gives, under the name of the model whose passes they count.
    borrowed: Mapping[str, str] = field(default_factory=dict)
    is_sampler: bool = False  # Its sweeps are not like EM's iterations, and cannot be added to.
    # "either": as asked. "both": always both, in one run unless it is `independent`. "forward".
    directions: str = "either"
    from_links: str | None = None  # The Trainer that builds it from supplied links instead.
    prefers_links: bool = False  # Even if it was not built from them before.
    kernels: str = ""  # A module whose kernels its training needs.
    can_update: bool = False  # From new pairs alone.
    decoder: str | None = None  # A Search.
    decoder_rank: int = 0  # The lowest is the default.
    lm_order: int = 3


# The first that is trained is the default for aligning.
MODELS = {
    model.name: model
    for model in (
        Model(
            "hmm",
            "smtdb._models.hmm.training:Hmm",
            "smtdb._models.hmm.aligner:HmmAligner",
            iterations=3,
            settings={
                "independent": False,
                "dictionary": None,
                "warm_up": 3,
                "gold": None,
                "encoder": None,
            },
            borrowed={"ibm1": "warm_up"},
            directions="both",
            kernels="smtdb._models.hmm.passes",
            can_update=True,
        ),
        Model("ibm4", **_FERTILITY, parent="ibm3", iterations=3),  # type: ignore[arg-type]
        Model("ibm5", **_FERTILITY, parent="ibm4", iterations=2),  # type: ignore[arg-type]
        Model("ibm3", **_FERTILITY, parent="hmm", iterations=3),  # type: ignore[arg-type]
        Model(
            "diagonal",
            f"{_IBM12}.training:Diagonal",
            _ANY_T,
            iterations=3,
            settings=_TEACHING,
            decoder=_WORD_DECODER,
            decoder_rank=2,
        ),
        Model(
            "ibm2",
            f"{_IBM12}.training:Model2",
            _ANY_T,
            parent="ibm1",
            iterations=5,
            settings=_TEACHING,
            from_links=f"{_IBM12}.counting:Counted2",
            decoder=_WORD_DECODER,
            decoder_rank=1,
        ),
        Model(
            "bayes",
            "smtdb._models.bayes:Bayes",
            _ANY_T,
            parent="ibm1",
            iterations=200,
            settings={"seed": 0, "no_null": False},
            is_sampler=True,
            kernels="smtdb._models.bayes",
        ),
        Model(
            "ibm1",
            f"{_IBM12}.training:Model1",
            _ANY_T,
            iterations=5,
            settings={"init": "cooccurrence", **_TEACHING},
            from_links=f"{_IBM12}.counting:Counted1",
        ),
        Model("lexicon", aligner=_ANY_T),
        Model(
            "phrase",
            "smtdb._models.phrases.training:Phrases",
            parent="hmm",
            directions="forward",
            from_links="smtdb._models.phrases.training:Phrases",
            prefers_links=True,
            kernels="smtdb._models.phrases.extraction",
            can_update=True,
            decoder="smtdb._decoding.phrase.model:PhraseSearch",
            lm_order=5,
        ),
    )
}


def having(part: str) -> list[str]:
    """The names of the models with a trainer, aligner or decoder, the preferred first."""
    models = [model for model in MODELS.values() if getattr(model, part)]
    return [m.name for m in sorted(models, key=lambda m: m.decoder_rank * (part == "decoder"))]


def chain(name: str | None) -> list[Model]:
    """The model, after those that it starts from."""
    return [*chain(MODELS[name].parent), MODELS[name]] if name else []


def resolve(reference: str | None) -> Any:
    assert reference is not None
    return pkgutil.resolve_name(reference)
