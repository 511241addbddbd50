"""Move the inbox's corrections into the database.

Translations become pairs of a corpus, so that models learn from them. One that has been replaced or
taken back leaves its corpus, whose other pairs come back in the new one, as old as they were.
"""

import numpy as np

from smtdb._corpus import gold, inserting, unloading
from smtdb._corpus.stored import SAVED, Load, loads
from smtdb._corrections.current import WAITING, Corrections, Remembered, SavedTranslations
from smtdb._corrections.inbox import Correction
from smtdb._formats.segment import Form, Plural, Segment
from smtdb._report import silenced
from smtdb._store.workspace import Workspace


def take_in(workspace: Workspace, inbox: list[Correction]) -> None:
    corrections = Corrections(workspace.store)
    corrections.see(inbox)
    if not corrections.waiting:
        return
    with workspace.together():
        _store_translations(workspace, corrections.translations)
        if corrections.gold:
            gold.change_gold(workspace, corrections.gold)
        with workspace.changing() as store:
            store.run("store/set_setting", name="inbox", value=inbox[-1].id)


def _store_translations(workspace: Workspace, saved: SavedTranslations) -> None:
    corpus_id = inserting.next_id(workspace.store)
    every_load = loads(workspace.store, workspace.path)
    outdated = [load for load in every_load if any(_has(load, x) for x in saved.outdated_lines)]
    coming = [x for x in saved if not x.line or any(_has(load, x.line) for load in outdated)]
    if not (outdated or coming):
        return
    segments = [as_segment(one)._replace(line=number) for number, one in enumerate(coming, 1)]
    ages = np.array([one.age for one in coming if one.age != WAITING], np.int64)  # The first.
    with workspace.changing() as store:
        with silenced():
            unloading.remove(workspace, outdated)
        if segments:
            inserting.add_segments(workspace, SAVED, segments, corpus_id)
        with store.given("batch_age", place=np.arange(len(ages)), age=ages):
            store.run("corpus/keep_ages", corpus_id=corpus_id)


def _has(load: Load, line: int) -> bool:
    return load.parallel and load.first_line <= line < load.first_line + load.lines


def as_segment(remembered: Remembered) -> Segment:
    source, target, context, plural, forms = remembered.translation
    segment = Segment(remembered.number, source, target, context=context or "")
    if forms:
        every = tuple(Form(str(place), (), text) for place, text in enumerate(forms))
        segment = segment._replace(plural=Plural(plural or "", every))
    return segment._replace(plain=(source, target))
