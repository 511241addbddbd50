"""What `train` does once the text is loaded: build a model, and whatever it needs and lacks."""

from dataclasses import replace

from smtdb._em import run, training
from smtdb._em.job import Job
from smtdb._em.sizes import Size
from smtdb._models.lm import training as lm
from smtdb._pipeline import planning
from smtdb._pipeline.planning import Stage
from smtdb._pipeline.request import Request
from smtdb._report import Forecast, forecast, log, time_left
from smtdb._store import catalogue
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

_LM_PACE = 1e-7  # Seconds for each token of either side, and each order.
_DEFAULT_TOLERANCE = 1e-6
_SETTINGS_THAT_GROW = ("parent", "pruned", "context", "compact")  # With the corpus.


def build(workspace: Workspace, request: Request) -> None:
    store = workspace.store
    model = request.model
    stages = list(planning.stages(store, request))
    has_lm = request.language_model and model.decoder is not None
    seconds = sum(stage.seconds for stage in stages)
    if has_lm:
        seconds += _LM_PACE * model.lm_order * stages[0].size.tokens
    whole_command = Forecast(seconds)
    token = forecast.set(whole_command)
    try:
        for stage in stages:
            _build(workspace, request, stage, whole_command, stage.model is stages[0].model)
        if has_lm:
            record = catalogue.find(store, model.name)
            is_compact = bool(record and record.settings.get("compact"))
            lm.ensure(workspace, model.lm_order, pruned=is_compact)
    finally:
        forecast.reset(token)


def _build(
    workspace: Workspace, request: Request, stage: Stage, whole_command: Forecast, is_first: bool
) -> None:
    store = workspace.store
    model = stage.model
    parent = stage.links or catalogue.find(store, model.parent or "", stage.direction)
    asked = {name: stage.settings[name] for name in model.settings}
    settings = stage.trainer.settings_of(asked, parent, stage.size)
    settings = catalogue.with_edited_sql(settings, model.sql)
    wanted = Record(model.name, stage.direction, catalogue.fingerprint(store, model.name), settings)
    job = _job(store, request, stage, wanted, parent)
    if job and request.update:
        job = _as_update(store, job)
    share = job.size.cells / stage.size.cells if job else 0
    whole_command.skipped((1 - share) * stage.seconds)
    if job:
        if is_first:
            log.info(f"{'new pairs' if job.updates else 'corpus'}: {job.size}{time_left()}")
        training.train(workspace, job, stage.trainer, share * stage.seconds)
    run.discard(workspace, training.run_name(wanted))


def _job(
    store: Store, request: Request, stage: Stage, wanted: Record, parent: Record | None
) -> Job | None:
    """Start afresh, or carry on from the saved model; or nothing, if that is up to date."""
    model = stage.model
    old = catalogue.find(store, wanted.name, wanted.direction)
    facts = old.facts if old else {}
    done = facts.get("iterations", 0)
    old_tolerance = facts.get("tolerance", _DEFAULT_TOLERANCE)
    tolerance = old_tolerance if request.tolerance is None else request.tolerance
    usual_iterations = facts.get("iteration_limit", model.iterations)
    iterations = 0 if stage.links else request.iterations.get(model.name, usual_iterations)
    catalogue.report_edited_sql(old, wanted)

    continues = None
    if old and old.is_imported:
        log.warning(f"training replaces the {old.label} model from {old.settings['imported']}")
    elif old and _is_same_model(old, wanted, request) and done <= iterations:
        has_converged = facts.get("stopped") == "converged" and tolerance >= old_tolerance
        if has_converged or done == iterations:
            log.info(f"{old.label}: up to date")
            return None
        has_studied = old.settings.get("gold") or old.settings.get("teacher")
        if not model.is_sampler and not has_studied:
            continues = old

    # A model keeps its own constants, and takes those that it shares with its parent.
    origin = continues or parent
    inherited = origin.constants if origin else {}
    defaults = stage.trainer.constants_for(wanted)
    constants = {name: inherited.get(name, default) for name, default in defaults.items()}
    record = replace(wanted, constants=constants)
    return Job(record, stage.size, iterations, tolerance, parent, continues)


def _is_same_model(old: Record, wanted: Record, request: Request) -> bool:
    """Whether the old model is the wanted one, apart from its iterations.

    One that has been updated is not what training afresh would give.
    """
    is_acceptable = request.update or "updated_pairs" not in old.facts
    return is_acceptable and old.corpus == wanted.corpus and old.settings == wanted.settings


def _as_update(store: Store, job: Job) -> Job:
    """The job for the new pairs alone, if the saved model lacks nothing else."""
    new = job.record
    old = catalogue.find(store, new.name, new.direction)
    if old is None or job.continues:
        return job
    ignored = dict.fromkeys(_SETTINGS_THAT_GROW)
    first_line = catalogue.first_new_line(store, old)
    if first_line is None:
        reason = "pairs that it learnt from have been replaced or unloaded"
    elif old.settings | ignored != new.settings | ignored or old.corpus == new.corpus:
        reason = "more has changed than new pairs"
    elif new.name == "phrase" and store.value("phrases/lacks_totals"):
        reason = "release 1 did not keep its counts"
    else:
        size = Size.of(store, False, new.settings["max_length"], first_line)
        if size.pairs:
            record = replace(new, constants=old.constants)
            return replace(job, record=record, size=size, updates=old)
        reason = "no new pair is usable"
    log.warning(f"{new.label} is trained afresh, and not updated: {reason}")
    return job
