"""What `train` does once the text is loaded: build a model, and whatever it needs and lacks."""

from typing import Any

from smtdb._corpus.dictionary import dictionary_digest
from smtdb._em import run, training
from smtdb._em.sizes import Size
from smtdb._em.training import Job, Trainer
from smtdb._models.lm import training as lm
from smtdb._pipeline import registry
from smtdb._pipeline.registry import COMMON, LATER, Model
from smtdb._pipeline.request import Request
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.catalogue import GIVEN_LINKS, Record
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

_TOLERANCE = 1e-6


def build(workspace: Workspace, request: Request, language_model: bool) -> None:
    store, model = workspace.store, request.model
    members, links = _members(store, request)
    for direction in _directions(store, request):
        settings, sizes = _settings(store, request, members, direction), dict[bool, Size]()
        for member in members:
            ways = [direction]
            if member.directions == "both":
                ways = ["forward", "reverse"] if settings.get("independent") else ["forward"]
            reverse = ways[0] == "reverse"
            if reverse not in sizes:
                sizes[reverse] = Size.of(store, reverse, settings["max_length"])
                if len(sizes) == 1:
                    log.info(f"corpus: {sizes[reverse]}")
            own = {
                key: settings[key]
                for key in (*COMMON, *member.settings)
                if settings[key] or key not in LATER
            }
            for way in ways:
                is_counted = links is not None and member is members[0]
                parent = links if is_counted else catalogue.find(store, member.parent or "", way)
                kind = registry.resolve(member.from_links if is_counted else member.trainer)
                _bring_up_to_date(
                    workspace, request, member, way, kind, own, parent, sizes[reverse]
                )
    if language_model and model.decoder:
        lm.ensure(workspace, model.lm_order)


def _members(store: Store, request: Request) -> tuple[list[Model], Record | None]:
    """The models to build in turn, and the supplied links if the first is built from those."""
    members, links = registry.chain(request.model.name), catalogue.find(store, GIVEN_LINKS)
    for k, member in reversed(list(enumerate(members))):
        was_counted = any(
            "given_links" in old.settings for old in catalogue.records(store, member.name)
        )
        is_asked = request.has_links and member is request.model
        if not links or not (is_asked or was_counted or member.prefers_links):
            continue
        if catalogue.has_old_text(store, links):
            reason = "they are older than the corpus"
        elif flag := request.em_flag(member):
            reason = f"{flag} asks for EM"
        else:
            return members[k:], links
        log.warning(
            f"{member.name} is not built from the supplied links, since {reason}. They are still stored."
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
    settings: dict[str, Any] = dict(COMMON)
    for member in members:
        settings |= member.settings
    for member in reversed(members):
        if old := catalogue.find(
            store, member.name, "forward" if member.directions == "both" else direction
        ):
            is_em = "given_links" not in old.settings
            settings |= {
                key: member.settings[key] for key in LATER if key in member.settings and is_em
            }
            settings |= old.settings
    settings |= request.settings
    if "dictionary" in settings:  # A user has one, which may be newer than any model.
        old = catalogue.find(store, next(m.name for m in members if "dictionary" in m.settings))
        settings["dictionary"] = dictionary_digest(
            store, old.settings["dictionary"] if old else None
        )
    return settings


def _bring_up_to_date(
    workspace: Workspace,
    request: Request,
    model: Model,
    direction: str,
    kind: type[Trainer],
    asked: dict[str, Any],
    parent: Record | None,
    size: Size,
) -> None:
    """Start afresh, carry on from the saved model, or do nothing."""
    store = workspace.store
    corpus, settings = (
        catalogue.fingerprint(store, model.name),
        kind.settings_of(asked, parent, size),
    )
    old = catalogue.find(store, model.name, direction)
    before = old.facts if old else {}
    iterations = request.iterations.get(model.name, before.get("iteration_limit", model.iterations))
    iterations *= kind.iterate is not Trainer.iterate
    tolerance = (
        before.get("tolerance", _TOLERANCE) if request.tolerance is None else request.tolerance
    )
    continues, done = None, before.get("iterations", 0)
    if old and (old.corpus, old.settings) == (corpus, settings) and done <= iterations:
        if (
            done == iterations
            or before["stopped"] == "converged"
            and tolerance >= before["tolerance"]
        ):
            log.info(f"{old.label}: up to date")
            run.discard(workspace, training.run_name(old))
            return
        continues = None if model.is_sampler else old
    elif old and "imported" in old.settings:
        log.warning(
            f"the {old.label} model that was imported from {old.settings['imported']} is being replaced"
        )
    # A model keeps its own constants, and takes those that it shares with its parent.
    origin = continues or parent
    constants = {
        key: (origin.constants if origin else {}).get(key, value)
        for key, value in kind.CONSTANTS.items()
    }
    record = Record(model.name, direction, corpus, settings, constants=constants)
    training.train(workspace, Job(record, size, iterations, tolerance, parent, continues), kind)
