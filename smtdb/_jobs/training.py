"""The jobs that change a database: load text, and train on it."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from smtdb._corpus import loading, restoring, unloading
from smtdb._corpus.dictionary import store_dictionary
from smtdb._corpus.gold import forget_gold, store_gold
from smtdb._corpus.gold_files import LinkStyle
from smtdb._errors import SmtError
from smtdb._jobs import compiling
from smtdb._jobs.handle import Handle
from smtdb._models import classifier
from smtdb._models.lm import training as lm
from smtdb._options import LanguageModelling, Loading, Training
from smtdb._pipeline import building, registry
from smtdb._pipeline.request import MATERIALS, Request
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._types import Files, Name, Text

if TYPE_CHECKING:
    from smtdb._aligning.encoder.loading import EncoderName


def load(handle: Handle, source: Files | None, target: Text | None, options: Loading) -> int:
    """Load text. Without any, take in the inbox, or name the languages."""
    had_inbox = handle.take_inbox()
    if source is None and not had_inbox and not options.get("languages"):
        raise SmtError("nothing to load. Give files after the database.")
    with handle.writing(create=source is not None) as workspace:
        if source is not None:
            return loading.load(workspace, source, target, True, options)
        loading.without_files(workspace, options)
        return 0


def load_monolingual(handle: Handle, text: Files, options: Loading) -> int:
    with handle.writing(create=True) as workspace:
        return loading.load(workspace, text, None, False, options)


def unload(handle: Handle, name: Name) -> int:
    handle.take_inbox()
    with handle.writing() as workspace:
        return unloading.unload(workspace, os.fspath(name))


def restore(handle: Handle, name: Name | None) -> int:
    with handle.writing() as workspace:
        return restoring.restore(workspace, None if name is None else os.fspath(name))


def build_lm(handle: Handle, text: Files | None, options: LanguageModelling) -> None:
    _require_sense(options, has_text=text is not None)
    settings = lm.LmSettings.checked(
        options["order"], options.get("smoothing"), options.get("alpha")
    )
    with handle.writing(create=text is not None) as workspace:
        if text is None:
            loading.without_files(workspace, options)
        else:
            loading.load(workspace, text, None, False, options)
        lm.build(workspace, settings)


def train(handle: Handle, source: Files | None, target: Text | None, options: Training) -> None:
    _require_sense(options, has_text=source is not None)
    request = Request.of(options)
    if "encoder" in options or options.get("no_encoder"):
        request = _with_encoder(request, options.get("encoder"))
    teacher = _fetched(options["teacher"] or "", "--teacher") if "teacher" in options else None
    if handle.pool:
        handle.pool.check()
    handle.take_inbox()
    with handle.writing(create=source is not None) as workspace:
        with workspace.together():
            _store_text(workspace, source, target, request, options)
            _store_knowledge(workspace, options)
        if teacher or options.get("no_teacher"):
            _change_teacher(workspace, teacher)
        building.build(workspace, request)
        if "model" not in options:
            _suggest_better_models(workspace.store)


def _require_sense(options: Mapping[str, Any], has_text: bool) -> None:
    for name in (*MATERIALS, "alignments"):
        if name in options and options.get(f"no_{name}"):
            raise SmtError(f"--{name} and --no-{name} say opposite things. Leave one out.")
    has_links = "alignments" in options or "gold" in options
    if options.get("swap") and not has_links:
        raise SmtError(
            "--swap is for --alignments and --gold. For the other direction, give --direction."
        )
    if options.get("one_based") and not has_links:
        raise SmtError("--one-based is for --alignments and --gold. Leave it out.")
    if not has_text and (options.get("replace") or options.get("append")):
        raise SmtError("--replace and --append are for files. Give them after the database.")
    for name in ("gold", "teacher"):
        if options.get("independent") and name in options:
            raise SmtError(
                f"--{name} needs the directions to agree. Give --agree, or leave it out."
            )


def _fetched(name: Name, flag: str) -> "EncoderName":
    from smtdb._aligning.encoder.loading import fetched

    return fetched(name, classifier.ENCODER_DEPTH, flag)


def _with_encoder(request: Request, name: Name | None) -> Request:
    found: dict[str, str | None] = {"encoder_revision": None}
    if name is not None:
        encoder = _fetched(name, "--encoder")
        found = {"encoder": encoder.name, "encoder_revision": encoder.revision}
    return replace(request, settings={**request.settings, **found})


def _change_teacher(workspace: Workspace, teacher: "EncoderName | None") -> None:
    from smtdb._models.classifier import teaching

    if teacher:
        teaching.teach(workspace, teacher)
    else:
        teaching.forget_teacher(workspace)


def _store_text(
    workspace: Workspace,
    source: Files | None,
    target: Text | None,
    request: Request,
    options: Loading,
) -> None:
    if source is None:
        loading.without_files(workspace, options)
        return
    loading.settings_for(workspace, options)
    files = [str(text) for text in (source, target) if isinstance(text, str | os.PathLike)]
    with compiling.beside_loading(request.model.name, files, workspace.store.budget):
        loading.load(workspace, source, target, True, options)


def _store_knowledge(workspace: Workspace, options: Training) -> None:
    """The dictionary, the gold links and the supplied links."""
    encoding = options.get("encoding")
    style = LinkStyle(options.get("swap", False), options.get("one_based", False))
    dictionary = options.get("dictionary")
    gold = options.get("gold")
    alignments = options.get("alignments")
    if dictionary is not None:
        store_dictionary(workspace, dictionary, encoding)
    elif options.get("no_dictionary"):
        store_dictionary(workspace, [], encoding)
    if gold is not None:
        store_gold(workspace, gold, encoding, style)
    elif options.get("no_gold"):
        forget_gold(workspace)
    if alignments is None and not options.get("no_alignments"):
        return
    from smtdb._aligning import given

    if alignments is not None:
        given.import_links(workspace, alignments, style)
    else:
        given.forget_links(workspace)


def _suggest_better_models(store: Store) -> None:
    trained = {record.name for record in catalogue.records(store)}
    best_for = {
        "links": registry.having("aligner")[0],
        "translations": registry.having("decoder")[0],
    }
    for results, model in best_for.items():
        if model not in trained:
            log.info(
                f"{registry.DEFAULT} is a textbook model. For better {results}, run: "
                f"smtdb train DB --model {model}"
            )
