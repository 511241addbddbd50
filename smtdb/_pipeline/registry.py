"""Every model, and all that the rest of smtdb knows of it. A new one needs an entry here.

Classes are named as "module:Class", so that only the models in use are imported.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from smtdb._declaring import EVERY_MODEL, declared
from smtdb._options import Learning

DEFAULT = "ibm2"
# Settings whose value is the hash of something that the database holds.
STORED = {"dictionary": "the dictionary", "gold": "the gold links", "teacher": "the teacher"}

_COMMON_SQL = ("em/", "align/", "store/macros")
_IBM12 = "smtdb._models.ibm12"
_ANY_T = "smtdb._models.ibm12.aligner:IbmAligner"
_WORD_DECODER = "smtdb._decoding.word.model:WordSearch"


class Borrowed(NamedTuple):
    """A setting that --iterations gives, under the name of the model whose passes it counts."""

    setting: str
    default: int


@dataclass(frozen=True)
class Model:
    name: str
    trainer: str | None = None  # A Trainer. Without one, the model can only be imported.
    aligner: str | None = None  # An Aligner.
    parent: str | None = None  # The model that it starts from.
    iterations: int = 0
    own_sql: tuple[str, ...] = ()  # How the names of the steps that train it begin.
    borrowed: Mapping[str, Borrowed] = field(default_factory=dict)
    found_out: tuple[str, ...] = ()  # Settings that follow from others, and have no option.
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

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the model stores, with their defaults."""
        settings: dict[str, Any] = dict(self.borrowed.values())
        settings |= dict.fromkeys(self.found_out)
        for name, option in declared(Learning).items():
            setting = option.option.setting
            if setting and (setting.models == EVERY_MODEL or self.name in setting.models):
                settings[name] = setting.default
        return settings

    @property
    def sql(self) -> tuple[str, ...]:
        return (*self.own_sql, *_COMMON_SQL)


def _fertility(name: str, parent: str, iterations: int) -> Model:
    return Model(
        name,
        trainer="smtdb._models.ibm345.training:Fertility",
        aligner="smtdb._models.ibm345.aligner:FertilityAligner",
        parent=parent,
        iterations=iterations,
        own_sql=("ibm345/", "model1/total", "model1/maximise"),
        kernels="smtdb._models.ibm345.search",
    )


# The first that is trained is the default for aligning.
_IN_ORDER = (
    Model(
        "hmm",
        trainer="smtdb._models.hmm.training:Hmm",
        aligner="smtdb._models.hmm.aligner:HmmAligner",
        iterations=3,
        own_sql=("hmm/", "gold/", "teacher/usable"),
        found_out=("encoder_revision",),
        borrowed={"ibm1": Borrowed("warm_up", 3)},
        directions="both",
        kernels="smtdb._models.hmm.passes",
        can_update=True,
    ),
    _fertility("ibm4", parent="ibm3", iterations=3),
    _fertility("ibm5", parent="ibm4", iterations=2),
    _fertility("ibm3", parent="hmm", iterations=3),
    Model(
        "diagonal",
        trainer=f"{_IBM12}.training:Diagonal",
        aligner=_ANY_T,
        iterations=3,
        own_sql=("diagonal/", "model1/grid", "model1/count", "model1/total"),
        decoder=_WORD_DECODER,
        decoder_rank=2,
    ),
    Model(
        "ibm2",
        trainer=f"{_IBM12}.training:Model2",
        aligner=_ANY_T,
        parent="ibm1",
        iterations=5,
        own_sql=("model2/", "model1/"),
        from_links=f"{_IBM12}.counting:Counted2",
        decoder=_WORD_DECODER,
        decoder_rank=1,
    ),
    Model(
        "bayes",
        trainer="smtdb._models.bayes:Bayes",
        aligner=_ANY_T,
        parent="ibm1",
        iterations=200,
        own_sql=("model1/",),
        is_sampler=True,
        kernels="smtdb._models.bayes",
    ),
    Model(
        "ibm1",
        trainer=f"{_IBM12}.training:Model1",
        aligner=_ANY_T,
        iterations=5,
        own_sql=("model1/",),
        from_links=f"{_IBM12}.counting:Counted1",
    ),
    Model("lexicon", aligner=_ANY_T),
    Model(
        "phrase",
        trainer="smtdb._models.phrases.training:Phrases",
        parent="hmm",
        own_sql=("phrases/",),
        directions="forward",
        from_links="smtdb._models.phrases.training:Phrases",
        prefers_links=True,
        kernels="smtdb._models.phrases.extraction",
        can_update=True,
        decoder="smtdb._decoding.phrase.model:PhraseSearch",
        lm_order=5,
    ),
)
MODELS = {model.name: model for model in _IN_ORDER}


def having(part: str) -> list[str]:
    """The names of the models with a trainer, aligner or decoder, the preferred first."""
    models = [model for model in MODELS.values() if getattr(model, part)]
    if part == "decoder":
        models.sort(key=lambda model: model.decoder_rank)
    return [model.name for model in models]


def chain(name: str | None) -> list[Model]:
    """The model, after those that it starts from."""
    if name is None:
        return []
    return [*chain(MODELS[name].parent), MODELS[name]]


def resolve(reference: str | None) -> Any:
    assert reference is not None
    return pkgutil.resolve_name(reference)
