"""Which models a request needs, in which directions, and with which settings."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from smtdb._em.sizes import Size
from smtdb._em.training import Trainer
from smtdb._pipeline import registry
from smtdb._pipeline.registry import STORED, Model
from smtdb._pipeline.request import Request
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record
from smtdb._store.engine import Store

_THREAD_POWER = 0.8  # n threads are about n to this power times as fast as one.


class Stage(NamedTuple):
    """One model in one direction."""

    model: Model
    direction: str
    settings: dict[str, Any]
    links: Record | None  # If it is built from those.
    trainer: type[Trainer]
    size: Size
    seconds: float  # On a typical machine.


def stages(store: Store, request: Request) -> Iterator[Stage]:
    members, supplied_links = _members(store, request)
    for direction in _directions(store, request):
        settings = _settings(store, request, members, direction)
        for member in members:
            links = supplied_links if member is members[0] else None
            runs = _runs(member, direction, settings)
            size = _size(store, runs[0] == "reverse", settings["max_length"])
            trainer = registry.resolve(member.from_links if links else member.trainer)
            iterations = 0 if links else request.iterations.get(member.name, member.iterations)
            speed = store.budget.threads**_THREAD_POWER
            seconds = trainer.seconds(size, iterations, settings) / speed
            for run in runs:
                yield Stage(member, run, settings, links, trainer, size, seconds)


def _runs(model: Model, direction: str, settings: dict[str, Any]) -> list[str]:
    """The direction of each run that the model needs."""
    if model.directions != "both":
        return [direction]
    return ["forward", "reverse"] if settings.get("independent") else ["forward"]


def _size(store: Store, reverse: bool, max_length: int) -> Size:
    key = "size", reverse, max_length
    return store.remember(key, lambda: Size.of(store, reverse, max_length))


def _members(store: Store, request: Request) -> tuple[list[Model], Record | None]:
    """The models to build in turn, and the supplied links if the first is built from those."""
    members = registry.chain(request.model.name)
    links = catalogue.find(store, GIVEN_LINKS)
    if links is None:
        return members, None
    counted = {old.name for old in catalogue.records(store) if "given_links" in old.settings}
    for member in reversed(members):
        is_asked = request.has_links and member is request.model
        if not (is_asked or member.name in counted or member.prefers_links):
            continue
        if catalogue.has_old_text(store, links):
            reason = "they are older than the corpus"
        elif flag := request.em_flag(member):
            reason = f"{flag} asks for EM"
        else:
            return members[members.index(member) :], links
        log.warning(
            f"the supplied links are kept, but {member.name} is not built from them: {reason}"
        )
    return members, None


def _directions(store: Store, request: Request) -> list[str]:
    if request.model.directions != "either":
        return ["forward"]
    if request.direction is None:
        trained = [record.direction for record in catalogue.records(store, request.model.name)]
        return sorted({"forward", *trained})
    return ["forward", "reverse"] if request.direction == "both" else [request.direction]


def _settings(
    store: Store, request: Request, members: list[Model], direction: str
) -> dict[str, Any]:
    """Training a model brings its parents to its settings. So a parent's are never the older."""
    settings: dict[str, Any] = {}
    for member in members:
        settings |= member.settings
    for member in reversed(members):
        saved_direction = "forward" if member.directions == "both" else direction
        if old := catalogue.find(store, member.name, saved_direction):
            settings |= old.settings
    settings |= request.settings
    # What is stored may be newer than any model.
    return settings | {name: catalogue.setting(store, name) for name in STORED}
