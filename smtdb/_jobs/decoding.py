"""The jobs that use a decoder: `decode`, `translate`, `tune`, `weights` and `explain`."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from smtdb._corpus.glossary import Glossary
from smtdb._corpus.matching import wanted_by
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._decoding.session import Session
from smtdb._decoding.tuning import rounds
from smtdb._descriptions import Explanation
from smtdb._errors import SmtError, require_range
from smtdb._formats import frames
from smtdb._formats.lines import checked_string
from smtdb._formats.sources import messages
from smtdb._jobs import explanation
from smtdb._jobs.handle import Handle, opened_page
from smtdb._jobs.translate import files, folders
from smtdb._jobs.translate.translator import Translator
from smtdb._options import Decoding, Explaining, Reading, Translating, Tuning
from smtdb._pages import explanation as explanation_page
from smtdb._pipeline import using
from smtdb._text.sentences import Sentence
from smtdb._text.settings import patterns_of
from smtdb._types import Name, Text, Translated, Translation

_LONGEST_LIST = 2000


def nbest(handle: Handle, text: Text, n: int, options: Decoding) -> Iterator[list[Translation]]:
    require_range("--nbest", n, 1, _LONGEST_LIST)
    session = _session(handle, n, options)
    return session.in_bulk(messages(text, _reading(options), wanted_by(handle.reader(), {})))


def translate(
    handle: Handle, text: Text, output: Name | None, options: Translating
) -> list[Translated]:
    translator = _translator(handle, options)
    if isinstance(text, str | os.PathLike):
        tasks = folders.tasks(text, output, translator.languages)
        inputs = (task.source for task in tasks)
        with handle.outputs(*inputs, options.get("glossary")) as outputs:
            if output is not None and os.path.isdir(text):
                outputs.tree(Path(output))
            return files.translate_files(translator, tasks, _reading(options), outputs)
    if output is not None:
        raise SmtError("output is for a document. Give its path, or use what is returned.")
    return files.translate_strings(translator, frames.strings(text), options.get("format"))


def in_parts(handle: Handle, text: str) -> list[Sentence]:
    return _translator(handle, {"memory_only": True}).in_parts(checked_string(text))


def _translator(handle: Handle, options: Translating) -> Translator:
    if not options.get("memory_only"):
        if not using.trained_for(handle.reader(), "decoder") and not options.get("model"):
            raise SmtError(
                "the database has no model that translates. Give --memory-only to do without.\n"
                "Or train one with: smtdb train DB --model phrase"
            )
        session = _session(handle, 1, options)
        store = session.decoder.store
        return Translator(store, session.tokeniser, session.glossary, session.decode, options)
    store = handle.reader()
    tokeniser = Tokeniser(store, patterns_of(options.get("protect")))
    glossary = Glossary.read(store, tokeniser, options.get("glossary"), options.get("encoding"))
    return Translator(store, tokeniser, glossary, None, options)


def _session(handle: Handle, nbest: int, options: Decoding) -> Session:
    return Session(handle.decoder(options.get("model")), nbest, options, handle.pool)


def _reading(options: Decoding) -> Reading:
    return {"encoding": options.get("encoding"), "format": options.get("format")}


def tune(handle: Handle, source: Text, reference: Text | None, options: Tuning) -> dict[str, float]:
    with handle.writing() as workspace:
        store = workspace.store
        decoder = using.open_decoder(store, using.choose(store, options.get("model"), "decoder"))
        return rounds.tune(workspace, decoder, source, reference, options)


def weights(handle: Handle, model: str | None) -> dict[str, float]:
    decoder = handle.decoder(model)
    return decoder.named(decoder.weights())


def set_weights(handle: Handle, changes: Mapping[str, float] | None, model: str | None) -> None:
    decoder = handle.decoder(model)
    values = {} if changes is None else decoder.named(decoder.weights(changes))
    with handle.writing() as workspace:
        rounds.save_weights(workspace, decoder.name, values)


def explain(handle: Handle, sentence: str, options: Explaining) -> Explanation:
    reference = options.get("reference")
    with handle.outputs() as outputs:
        page_file = opened_page(outputs, options.get("html"))
        about = explanation.explain(
            handle.decoder(options.get("model")),
            checked_string(sentence),
            None if reference is None else checked_string(reference),
            options.get("beam"),
        )
        if page_file:
            explanation_page.write(page_file, about)
    return about
