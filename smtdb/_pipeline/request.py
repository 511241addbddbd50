"""What the user asked `train` for. An option that would have no effect is refused."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from smtdb._errors import SmtError, require_choice, require_range
from smtdb._pipeline import registry
from smtdb._pipeline.registry import COMMON, MODELS, Model

DIRECTIONS = ("forward", "reverse", "both")


def flag_of(setting: str) -> str:
    return "--" + ("iterations" if setting == "warm_up" else setting.replace("_", "-"))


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

    @classmethod
    def of(
        cls,
        name: str,
        direction: str | None,
        iterations: int | Mapping[str, int] | None,
        tolerance: float | None,
        settings: Mapping[str, Any],
        has_links: bool,
        update: bool,
    ) -> "Request":
        require_choice("--model", name, sorted(registry.having("trainer")))
        require_choice("--direction", direction, DIRECTIONS)
        require_choice("--init", settings.get("init"), ("cooccurrence", "uniform"))
        model, members = MODELS[name], registry.chain(name)
        if model.directions == "forward" and direction not in (None, "forward"):
            raise SmtError(
                f"{name} has one direction. For the other, swap the files in a new database."
            )
        settings = {key: value for key, value in settings.items() if value is not None}
        known = {"tolerance", *COMMON, *(key for member in members for key in member.settings)}
        for key, value in {"tolerance": tolerance, **settings}.items():
            if key not in known:
                raise SmtError(
                    f"{name} has no use for {flag_of(key)}. Leave it out, or change --model."
                )
            if isinstance(value, int | float):
                require_range(flag_of(key), value, 0)

        iterated = [member.name for member in members if member.iterations]
        borrowed = {key: own for member in members for key, own in member.borrowed.items()}
        named = frozenset(() if isinstance(iterations, int) else iterations or ())
        if isinstance(iterations, int):
            iterations = dict.fromkeys([name] if model.is_sampler else iterated, iterations)
        counts = dict(iterations or {})
        for key, count in counts.items():
            if key not in (*iterated, *borrowed):
                choices = ", ".join([*borrowed, *iterated])
                raise SmtError(f"{name} has no use for --iterations {key}. Choose from: {choices}.")
            require_range(f"--iterations {key}", count, 1)
        settings |= {own: counts[key] for key, own in borrowed.items() if key in counts}

        request = cls(model, direction, counts, named, tolerance, settings, has_links, update)
        if update and not model.can_update:
            choices = " or ".join(registry.having("can_update"))
            raise SmtError(
                f"{name} cannot be updated. Give --model {choices}, or leave --update out."
            )
        if has_links and not model.from_links:
            choices = " or ".join(sorted(registry.having("from_links")))
            raise SmtError(f"{name} cannot be counted from --alignments. Give --model {choices}.")
        if has_links and (flag := request.em_flag(model)):
            raise SmtError(
                f"{flag} is for EM, which --alignments takes the place of. Leave one out."
            )
        return request

    def em_flag(self, member: Model) -> str | None:
        """An option that would be ignored if this model were built from supplied links."""
        if member is self.model:
            used = {"max_length", *(["prune"] if member.prefers_links else [])}
            unused = [
                key for key in self.settings if key not in used and self.settings[key] is not False
            ]
            unused += ["iterations"] * bool(self.iterations) + ["tolerance"] * (
                self.tolerance is not None
            )
        else:
            unused = [
                key
                for key in self.settings
                if key in member.settings.keys() - self.model.settings.keys()
            ]
            unused += ["iterations"] * (member.name in self.named)
        return flag_of(unused[0]) if unused else None
