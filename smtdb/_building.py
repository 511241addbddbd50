"""What `train` does once the text is loaded: a model, and whatever it needs and lacks."""

from dataclasses import replace
from typing import NamedTuple

from smtdb._alignment import given, layout, training
from smtdb._alignment.dictionary import store_dictionary
from smtdb._alignment.plan import Request, prune_for
from smtdb._errors import SmtError
from smtdb._lm import training as lm
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.workspace import Workspace
from smtdb._types import Text

_LM_ORDERS = {"ibm2": 3, "diagonal": 3, "phrase": 5}  # For the models that can translate.


class Extras(NamedTuple):
    dictionary: Text | None
    alignments: Text | None
    swap: bool
    language_model: bool
    encoding: str | None

    def check(self, request: Request) -> None:
        if self.alignments is not None and request.model not in ("ibm1", "ibm2", "phrase"):
            raise SmtError(
                f"{request.model} cannot be counted from --alignments. Give --model ibm2 or phrase."
            )
        if request.model == "phrase" and request.direction not in (None, "forward"):
            raise SmtError(
                "a phrase table has one direction. For the other, swap the files in a new database."
            )


def build(workspace: Workspace, request: Request, extras: Extras) -> None:
    if extras.dictionary is not None:
        digest = store_dictionary(workspace, extras.dictionary, extras.encoding)
        request = replace(request, settings={**request.settings, "dictionary": digest})
    if extras.alignments is not None:
        given.import_links(workspace, extras.alignments, extras.swap)
    if request.model == "phrase":
        _build_phrases(workspace, replace(request, model="hmm"))
    elif extras.alignments is not None:
        given.count_model(workspace, request)
    else:
        training.train(workspace, request)
    if extras.language_model and request.model in _LM_ORDERS:
        lm.ensure(workspace, _LM_ORDERS[request.model])


def _build_phrases(workspace: Workspace, request: Request) -> None:
    from smtdb._phrases import training as phrases

    store = workspace.store
    links = catalogue.find(store, given.GIVEN_LINKS, "")
    if links and links.corpus != catalogue.fingerprint(store, given.GIVEN_LINKS):
        log.warning("the supplied links are older than the corpus; using hmm's instead")
        links = None
    if links is None:
        training.train(workspace, request)
        links = catalogue.find(store, "hmm")
    assert links is not None
    settings = request.settings_for(store, "hmm", "forward")
    size = layout.measure(store, False, settings["max_length"])
    phrases.train(workspace, links, settings["max_length"], bool(prune_for(settings, size)))
