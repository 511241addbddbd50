"""What `train` does once the text is loaded: build a model, and whatever it needs and lacks."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from smtdb._em import run, training
from smtdb._em.job import Job
from smtdb._em.sizes import Size
from smtdb._models.lm import training as lm
from smtdb._pipeline import registry
from smtdb._pipeline.registry import COMMON, LATER, STORED, Model
from smtdb._pipeline.request import Request
from smtdb._report import Forecast, forecast, log, time_left
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

_LM_PACE = 2e-7  # Seconds for each token and order.


class _Step(NamedTuple):
    model: Model
    direction: str
    settings: dict[str, Any]
    links: Record | None  # If it is built from those.
    kind: type[training.Trainer]
    size: Size
    seconds: float


def build(workspace: Workspace, request: Request, language_model: bool) -> None:
    store, steps, lm_seconds = workspace.store, list(_steps(workspace.store, request)), 0.0
    if has_lm := language_model and request.model.decoder:
        lm_seconds = _LM_PACE * request.model.lm_order * steps[0].size.tokens / 2
    token = forecast.set(whole := Forecast(sum(step.seconds for step in steps) + lm_seconds))
    try:
        for model, way, settings, links, kind, size, seconds in steps:
            parent = links or catalogue.find(store, model.parent or "", way)
            own = [key for key in (*COMMON, *model.settings) if settings[key] or key not in LATER]
            asked = kind.settings_of({key: settings[key] for key in own}, parent, size)
            wanted = Record(model.name, way, catalogue.fingerprint(store, model.name), asked)
            job = _job(store, request, wanted, size, parent, kind)
            job = _as_update(store, job) if job and request.update else job
            share = job.size.cells / size.cells if job else 0
            whole.left -= (1 - share) * seconds
            if job and model is steps[0].model:
                log.info(f"{'new pairs' if job.updates else 'corpus'}: {job.size}{time_left()}")
            if job:
                training.train(workspace, job, kind, share * seconds)
            run.discard(workspace, training.run_name(wanted))
        if has_lm:
            record = catalogue.find(store, request.model.name)
            lm.ensure(
                workspace, request.model.lm_order, bool(record and "compact" in record.settings)
            )
    finally:
        forecast.reset(token)


def _steps(store: Store, request: Request) -> Iterator[_Step]:
    members, links = _members(store, request)
    for direction in _directions(store, request):
        settings = _settings(store, request, members, direction)
        for member in members:
            ways, given = [direction], links if member is members[0] else None
            if member.directions == "both":
                ways = ["forward", "reverse"] if settings.get("independent") else ["forward"]
            size = _size(store, ways[0] == "reverse", settings)
            kind = registry.resolve(member.from_links if given else member.trainer)
            iterations = 0 if given else request.iterations.get(member.name, member.iterations)
            seconds = kind.seconds(size, iterations, settings) / store.budget.threads**0.8
            yield from (_Step(member, way, settings, given, kind, size, seconds) for way in ways)


def _size(store: Store, reverse: bool, settings: dict[str, Any]) -> Size:
    longest = settings["max_length"]
    return store.remember(("size", reverse, longest), lambda: Size.of(store, reverse, longest))


def _as_update(store: Store, job: Job) -> Job:
    """The job for the new pairs alone, if the saved model lacks nothing else."""
    new, old = job.record, catalogue.find(store, job.record.name, job.record.direction)
    if old is None or job.continues:
        return job
    ignored = dict.fromkeys(("parent", "pruned", "context", "compact"))
    first = catalogue.first_new_line(store, old)
    if first is None:
        reason = "pairs that it learnt from have been replaced or unloaded"
    elif old.settings | ignored != new.settings | ignored or old.corpus == new.corpus:
        reason = "more has changed than new pairs"
    elif new.name == "phrase" and store.value("phrases/lacks_totals"):
        reason = "release 1 did not keep its counts"
    elif not (size := Size.of(store, False, new.settings["max_length"], first)).pairs:
        reason = "no new pair is usable"
    else:
        return replace(job, record=replace(new, constants=old.constants), size=size, updates=old)
    log.warning(f"{new.label} is trained afresh, and not updated: {reason}")
    return job


def _members(store: Store, request: Request) -> tuple[list[Model], Record | None]:
    """The models to build in turn, and the supplied links if the first is built from those."""
    members, links = registry.chain(request.model.name), catalogue.find(store, GIVEN_LINKS)
    counted = {old.name for old in catalogue.records(store) if "given_links" in old.settings}
    for k, member in reversed(list(enumerate(members))):
        is_asked = request.has_links and member is request.model
        if not links or not (is_asked or member.name in counted or member.prefers_links):
            continue
        if catalogue.has_old_text(store, links):
            reason = "they are older than the corpus"
        elif flag := request.em_flag(member):
            reason = f"{flag} asks for EM"
        else:
            return members[k:], links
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


def _settings(store: Store, request: Request, members: list[Model], way: str) -> dict[str, Any]:
    """Training a model brings its parents to its settings. So a parent's are never the older."""
    settings: dict[str, Any] = dict(COMMON)
    for member in members:
        settings |= member.settings
    for member in reversed(members):
        if old := catalogue.find(store, member.name, None if member.directions == "both" else way):
            later = {key: LATER[key] for key in member.settings.keys() & LATER}
            settings |= ({} if "given_links" in old.settings else later) | old.settings
    # What is stored may be newer than any model.
    stored = {name: catalogue.setting(store, name, settings.get(name)) for name in STORED}
    return settings | dict(request.settings) | stored


def _job(
    store: Store,
    request: Request,
    wanted: Record,
    size: Size,
    parent: Record | None,
    kind: type[training.Trainer],
) -> Job | None:
    """Start afresh, or carry on from the saved model; or nothing, if that is up to date."""
    model, old = registry.MODELS[wanted.name], catalogue.find(store, wanted.name, wanted.direction)
    before = {"iterations": 0, "iteration_limit": model.iterations, "tolerance": 1e-6}
    before |= old.facts if old else {}
    is_counted = parent is not None and parent.name == GIVEN_LINKS
    iterations = (
        0 if is_counted else int(request.iterations.get(model.name, before["iteration_limit"]))
    )
    tolerance = before["tolerance"] if request.tolerance is None else request.tolerance
    continues = None
    if old and "imported" in old.settings:
        log.warning(f"training replaces the {old.label} model from {old.settings['imported']}")
    elif (
        old
        and (old.corpus, old.settings) == (wanted.corpus, wanted.settings)
        and before["iterations"] <= iterations
        and (request.update or "updated_pairs" not in old.facts)
    ):
        has_converged = old.facts.get("stopped") == "converged" and tolerance >= before["tolerance"]
        if has_converged or before["iterations"] == iterations:
            log.info(f"{old.label}: up to date")
            return None
        continues = None if model.is_sampler or "gold" in old.settings else old
    # A model keeps its own constants, and takes those that it shares with its parent.
    inherited = origin.constants if (origin := continues or parent) else {}
    constants = {
        name: inherited.get(name, value) for name, value in kind.constants_for(wanted).items()
    }
    return Job(replace(wanted, constants=constants), size, iterations, tolerance, parent, continues)
