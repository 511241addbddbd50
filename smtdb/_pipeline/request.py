"""What the user asked `train` for. An option that would have no effect is refused."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from smtdb._declaring import declared
from smtdb._errors import SmtError, require_choice, require_range
from smtdb._options import Learning
from smtdb._pipeline import registry
from smtdb._pipeline.registry import MODELS, Model

# A setting is given one of these, but stores a hash or a name that is known only later.
MATERIALS = ("dictionary", "gold", "encoder", "teacher")


@dataclass(frozen=True)
class Request:
    """What it lacks keeps the value that the model was trained with, or else the default."""

    model: Model
    direction: str | None
    iterations: Mapping[str, int]
    named: frozenset[str]  # The models whose iterations were given by name.
    tolerance: float | None
    settings: Mapping[str, Any]
    has_links: bool
    update: bool
    language_model: bool

    @classmethod
    def of(cls, options: Learning) -> "Request":
        name = options.get("model") or registry.DEFAULT
        require_choice("--model", name, sorted(registry.having("trainer")))
        asked = options.get("iterations")
        iterations = _iterations(MODELS[name], asked)
        request = cls(
            model=MODELS[name],
            direction=options.get("direction"),
            iterations=iterations,
            named=frozenset(asked if isinstance(asked, Mapping) else ()),
            tolerance=options.get("tolerance"),
            settings=_settings(name, options, iterations),
            has_links=options.get("alignments") is not None,
            update=options.get("update", False),
            language_model=options.get("language_model", True),
        )
        request._check()
        return request

    def _check(self) -> None:
        name = self.model.name
        if self.model.directions == "forward" and self.direction not in (None, "forward"):
            raise SmtError(
                f"{name} has one direction. For the other, swap the files in a new database."
            )
        if self.update and not self.model.can_update:
            choices = " or ".join(registry.having("can_update"))
            raise SmtError(
                f"{name} cannot be updated. Give --model {choices}, or leave --update out."
            )
        if not self.has_links:
            return
        if not self.model.from_links:
            choices = " or ".join(sorted(registry.having("from_links")))
            raise SmtError(f"{name} cannot be counted from --alignments. Give --model {choices}.")
        if flag := self.em_flag(self.model):
            raise SmtError(
                f"{flag} is for EM, which --alignments takes the place of. Leave one out."
            )

    def em_flag(self, member: Model) -> str | None:
        """An option that would be ignored if this model were built from supplied links."""
        if member is self.model:
            used = ("max_length", "prune") if member.prefers_links else ("max_length",)
            unused = [name for name, value in self.settings.items() if value is not False]
            unused = [name for name in unused if name not in used]
            if self.iterations:
                unused.append("iterations")
            if self.tolerance is not None:
                unused.append("tolerance")
        else:
            members_alone = member.settings.keys() - self.model.settings.keys()
            unused = [name for name in self.settings if name in members_alone]
            if member.name in self.named:
                unused.append("iterations")
        return _flag_of(unused[0]) if unused else None


def _flag_of(setting: str) -> str:
    options = declared(Learning)
    return options.get(setting, options["iterations"]).flag  # A borrowed one has none of its own.


def _iterations(model: Model, asked: int | Mapping[str, int] | None) -> dict[str, int]:
    """The iterations, by model.

    One number is for all the models that make iterations; or for a sampler, for that alone.
    """
    members = registry.chain(model.name)
    iterated = [member.name for member in members if member.iterations]
    borrowed = [name for member in members for name in member.borrowed]
    if asked is None:
        return {}
    if not isinstance(asked, Mapping):
        asked = dict.fromkeys([model.name] if model.is_sampler else iterated, asked)
    for name, count in asked.items():
        if not isinstance(count, Integral):
            raise TypeError(f"iterations must be int or a dict of them, not {type(count).__name__}")
        if name not in (*borrowed, *iterated):
            choices = ", ".join([*borrowed, *iterated])
            raise SmtError(
                f"{model.name} has no use for --iterations {name}. Choose from: {choices}."
            )
        require_range(f"--iterations {name}", count, 1)
    return {name: int(count) for name, count in asked.items()}


def _settings(model: str, options: Mapping[str, Any], iterations: dict[str, int]) -> dict[str, Any]:
    """The settings that were asked for."""
    members = registry.chain(model)
    settings = {}
    for name, option in declared(Learning).items():
        is_removed = name in MATERIALS and options.get(f"no_{name}")
        if not option.option.setting or (options.get(name) is None and not is_removed):
            continue
        if not any(name in member.settings for member in members):
            raise SmtError(
                f"{model} has no use for {option.flag}. Leave it out, or change --model."
            )
        settings[name] = "" if name in MATERIALS else options[name]
    for member in members:
        for name, borrowed in member.borrowed.items():
            if name in iterations:
                settings[borrowed.setting] = iterations[name]
    return settings
