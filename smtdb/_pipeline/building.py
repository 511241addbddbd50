"""What `train` does once the text is loaded: build a model, and whatever it needs and lacks."""

from dataclasses import replace
from typing import Any

from smtdb._corpus.dictionary import dictionary_digest
from smtdb._em import run, training
from smtdb._em.job import Job
from smtdb._em.sizes import Size
from smtdb._models.lm import training as lm
from smtdb._pipeline import registry
from smtdb._pipeline.registry import COMMON, LATER, Model
from smtdb._pipeline.request import Request
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace


def build(workspace: Workspace, request: Request, language_model: bool) -> None:
    store = workspace.store
    members, links = _members(store, request)
    for direction in _directions(store, request):
        settings = _settings(store, request, members, direction)
        for member in members:
            ways = [direction]
            if member.directions == "both":
                ways = ["forward", "reverse"] if settings.get("independent") else ["forward"]
            own = [key for key in (*COMMON, *member.settings) if settings[key] or key not in LATER]
            given = links if member is members[0] else None
            kind = registry.resolve(member.from_links if given else member.trainer)
            for way in ways:
                parent = given or catalogue.find(store, member.parent or "", way)
                size = _size(store, way == "reverse" and member.directions != "both", settings)
                asked = kind.settings_of({key: settings[key] for key in own}, parent, size)
                wanted = Record(member.name, way, catalogue.fingerprint(store, member.name), asked)
                job = _job(store, request, wanted, size, parent, kind)
                if job and request.update:
                    job = _as_update(store, job)
                if job and (member, way) == (members[0], ways[0]):
                    log.info(f"{'new pairs' if job.updates else 'corpus'}: {job.size}")
                if job:
                    training.train(workspace, job, kind)
                run.discard(workspace, training.run_name(wanted))
    if language_model and request.model.decoder:
        lm.ensure(workspace, request.model.lm_order)


def _size(store: Store, reverse: bool, settings: dict[str, Any]) -> Size:
    longest = settings["max_length"]
    return store.remember(("size", reverse, longest), lambda: Size.of(store, reverse, longest))


def _as_update(store: Store, job: Job) -> Job:
    """The job for the new pairs alone, if the saved model lacks nothing else."""
    new, old = job.record, catalogue.find(store, job.record.name, job.record.direction)
    if old is None or job.continues:
        return job
    ignored = {"parent": None, "pruned": None}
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
            settings |= ({} if "given_links" in old.settings else LATER) | old.settings
    # The stored dictionary may be newer than any model.
    dictionary = dictionary_digest(store, settings.get("dictionary"))
    return settings | dict(request.settings) | {"dictionary": dictionary}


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
        and (request.update or "updated_pairs" not in old.facts or model is not request.model)
    ):
        has_converged = old.facts.get("stopped") == "converged" and tolerance >= before["tolerance"]
        if has_converged or before["iterations"] == iterations:
            log.info(f"{old.label}: up to date")
            return None
        continues = None if model.is_sampler else old
    # A model keeps its own constants, and takes those that it shares with its parent.
    inherited = origin.constants if (origin := continues or parent) else {}
    constants = {name: inherited.get(name, value) for name, value in kind.CONSTANTS.items()}
    return Job(replace(wanted, constants=constants), size, iterations, tolerance, parent, continues)
