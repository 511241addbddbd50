"""The jobs that use a decoder: `decode`, `translate`, `tune`, `weights` and `explain`."""

import os
from collections.abc import Iterator, Mapping

from smtdb._corpus.matching import wanted_by
from smtdb._decoding.session import Session
from smtdb._decoding.tuning import rounds
from smtdb._descriptions import Explanation
from smtdb._errors import SmtError, require_range
from smtdb._formats import frames
from smtdb._formats.lines import checked_string
from smtdb._formats.sources import messages
from smtdb._jobs import explanation
from smtdb._jobs.handle import Handle, opened_page
from smtdb._jobs.translate import files
from smtdb._jobs.translate.translator import Translator
from smtdb._options import Decoding, Explaining, Reading, Translating, Tuning
from smtdb._pages import explanation as explanation_page
from smtdb._pipeline import using
from smtdb._types import Name, Text, Translated, Translation

_LONGEST_LIST = 2000


def nbest(handle: Handle, text: Text, n: int, options: Decoding) -> Iterator[list[Translation]]:
    require_range("--nbest", n, 1, _LONGEST_LIST)
    session = _session(handle, n, options)
    return session.in_bulk(messages(text, _reading(options), wanted_by(handle.reader(), {})))


def translate(
    handle: Handle, text: Text, output: Name | None, options: Translating
) -> list[Translated]:
    saved_pairs = handle.waiting().pairs
    session = _session(handle, 1, options)
    translator = Translator(session, options.get("min_similarity"), saved_pairs)
    if isinstance(text, str | os.PathLike):
        with handle.outputs(text, options.get("glossary")) as outputs:
            return files.translate_file(translator, text, output, _reading(options), outputs)
    if output is not None:
        raise SmtError("output is for a document. Give its path, or use what is returned.")
    return files.translate_strings(translator, frames.strings(text), options.get("format"))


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
