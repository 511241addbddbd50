"""`info`: the corpus, the settings and the models of a database, as JSON-like values."""

from dataclasses import asdict
from typing import Any

from smtdb._corrections.current import corrections_of
from smtdb._descriptions import CorpusInfo, Info, ModelInfo, SideInfo
from smtdb._jobs.handle import Handle, opened_page
from smtdb._pages import info as page
from smtdb._pipeline import staleness
from smtdb._store import catalogue, migrations
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store
from smtdb._text import languages
from smtdb._text.settings import TextSettings
from smtdb._types import Name

_LONGEST_COUNTED = 60  # Longer sentences are counted with those of this length.


def info(handle: Handle, html: Name | None) -> Info:
    about = _described(handle)
    if html:
        with handle.outputs() as outputs:
            if file := opened_page(outputs, html):
                page.write(file, about)
    return about


def _described(handle: Handle) -> Info:
    store = handle.reader()
    size = store.row("corpus/size")
    settings = asdict(TextSettings.stored(store))
    sides = {side: _side(store, side, *counts) for side, *counts in store.rows("inspect/sides")}
    return Info(
        file=str(handle.path),
        bytes=handle.path.stat().st_size,
        format=migrations.version_of(store),
        text={name: _as_json(value) for name, value in settings.items()},
        languages=list(languages.stored(store)),
        pairs=size.pairs,
        monolingual_lines=size.monolingual_lines,
        corpora=[
            CorpusInfo(name=load.name, parallel=load.parallel, lines=load.lines)
            for load in store.named_rows("corpus/loads")
        ],
        source=sides["source"],
        target=sides["target"],
        models=[_model(store, record) for record in catalogue.records(store)],
        waiting_corrections=len(corrections_of(store).waiting),
    )


def _side(store: Store, side: str, tokens: int, words: int) -> SideInfo:
    return SideInfo(
        tokens=tokens,
        words=words,
        lengths=dict(store.rows("inspect/lengths", side=side, longest=_LONGEST_COUNTED)),
        frequent=dict(store.rows("inspect/frequent_words", side=side)),
    )


def _as_json(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _model(store: Store, record: Record) -> ModelInfo:
    changed = staleness.older_than(store, record)
    iterations = store.named_rows("em/log", model_id=record.model_id)
    return ModelInfo(
        model=record.name,
        direction=record.direction or None,
        up_to_date=changed is None,
        older_than=changed,
        settings=record.settings,
        facts=record.facts,
        log_likelihoods=[iteration.log_likelihood for iteration in iterations],
    )
