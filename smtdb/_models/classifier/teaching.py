"""A teacher: an encoder that views a sample of the corpus once, for the HMM to learn from.

Its lessons are stored, so neither aligning nor training again needs the encoder.
"""

import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

from smtdb._aligning.encoder.loading import EncoderName, encoder_of
from smtdb._arrays import Ragged, texts
from smtdb._corpus.stored import pair_count
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._em.run import Run, running
from smtdb._models import classifier
from smtdb._models.classifier.inputs import agreement_of, cosines_of
from smtdb._report import counted, log, progress
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

# Together these keep the teaching to about three minutes.
MOST_PAIRS = 5000
_MOST_TOKENS = 200_000  # Of both sides.
_LONGEST = 100  # Tokens.
_SPARE_KEYS = 20  # For each pair of the sample, in case most of the corpus is repeats.
_PAIRS_AT_ONCE = 128  # So many are lost if the command is cut off.
SURE = 1000  # A lesson's cells are whole numbers, up to this.
UNREAD = -1  # For a token whose letters the encoder does not know.


class _Sample(NamedTuple):
    pairs: int
    digest: str | None


def teacher_of(store: Store) -> EncoderName | None:
    stored = catalogue.setting(store, "teacher_name")
    return EncoderName(*json.loads(stored)) if stored else None


def teach(workspace: Workspace, teacher: EncoderName) -> None:
    """Store this teacher's lessons, in place of any others."""
    store = workspace.store
    share = _SPARE_KEYS * MOST_PAIRS / max(1, pair_count(store))
    limits = {"most_pairs": MOST_PAIRS, "most_tokens": _MOST_TOKENS, "longest": _LONGEST}
    sample = _Sample(*store.row("teacher/sample", share=share, **limits))
    digest = hashlib.sha256(json.dumps([teacher, sample]).encode()).hexdigest()[:16]
    if digest == catalogue.setting(store, "teacher"):
        return
    is_same_teacher = teacher == teacher_of(store)
    unseen = store.named_rows("teacher/unseen", is_same_teacher=is_same_teacher)
    with running(workspace, "teacher", [digest, len(unseen)]) as run:
        _view_all(run, teacher, unseen)
        with workspace.changing():
            store.run("teacher/keep", is_same_teacher=is_same_teacher)
            if unseen:
                run.show_all(["seen"])
                store.run("teacher/save")
            store.run("store/set_setting", name="teacher", value=digest)
            store.run("store/set_setting", name="teacher_name", value=json.dumps(teacher))
    log.info(f"the teacher has aligned a sample of {counted(sample.pairs, 'pair')}")


def _view_all(run: Run, teacher: EncoderName, unseen: list[Any]) -> None:
    """Each batch is a pass of the run."""
    done = min(len(run.passes) * _PAIRS_AT_ONCE, len(unseen))
    if done:
        log.info(f"teacher: resuming after {counted(done, 'pair')}")
    tokeniser = Tokeniser(run.store)
    with progress("teaching", len(unseen) - done) as advance:
        for first in range(done, len(unseen), _PAIRS_AT_ONCE):
            batch = unseen[first : first + _PAIRS_AT_ONCE]
            keys = texts([pair.key for pair in batch])
            cells = _viewed(teacher, tokeniser, batch, run.store.budget.threads)
            with (
                run.store.given("batch_key", key=keys),
                run.store.given_ragged("batch_cells", cells=cells),
            ):
                run.save("seen", "teacher/seen")
            run.finish_pass()
            advance(len(batch))


def _viewed(teacher: EncoderName, tokeniser: Tokeniser, batch: list[Any], threads: int) -> Ragged:
    """For each pair, how surely the encoder links each source token with each target token."""
    encoder = encoder_of(teacher, classifier.ENCODER_DEPTH)
    text = tokeniser.encode_pairs([pair.source for pair in batch], [pair.target for pair in batch])
    rows = []
    for cosine in cosines_of(encoder, text, np.arange(len(batch)), threads):
        both = agreement_of(cosine, classifier.ENCODER_TEMPERATURE).both
        cells = np.where(np.isnan(cosine), UNREAD, np.round(SURE * both))
        rows.append(cells.astype(np.int32).ravel())
    return Ragged.of_rows(rows)


def forget_teacher(workspace: Workspace) -> None:
    if teacher_of(workspace.store):
        with workspace.changing() as store:
            store.run("teacher/clear")
            store.run("store/set_setting", name="teacher", value=None)
            store.run("store/set_setting", name="teacher_name", value=None)
        log.info("removed the teacher's lessons")
