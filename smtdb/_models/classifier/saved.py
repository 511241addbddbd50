"""A saved classifier, and the encoder that it was trained with."""

import numpy as np

from smtdb._arrays import SIDES, Array, texts
from smtdb._corpus.tokens import PairTokens
from smtdb._em.executor import Task
from smtdb._models.classifier import features
from smtdb._models.classifier.features import (
    FEATURES,
    HABITS,
    UNITS,
    WITH_ENCODER,
    LinkBatch,
    LinkNetwork,
)
from smtdb._models.classifier.fitting import Fitted
from smtdb._models.classifier.inputs import Habits, with_encoder
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

OUTPUT = "output"  # In place of a feature, for each unit's weight in the log odds.


def names_for(record: Record) -> tuple[str, ...]:
    """The names of the rows of the classifier's weights."""
    names = WITH_ENCODER if record.settings.get("encoder") else FEATURES
    return (*names, OUTPUT)


def save_fitted(task: Task, fitted: Fitted) -> None:
    row, unit = np.indices(fitted.weights.shape).reshape(2, -1)
    names = texts(list(names_for(task.job.record)))
    task.save_arrays("classifier", feature=names[row], unit=unit, weight=fitted.weights.ravel())
    for side, habits in zip(SIDES, fitted.habits, strict=True):
        columns = dict(zip(HABITS, habits.values.T.copy(), strict=True))
        sides = texts([side] * len(habits.ids))
        task.save_arrays("habits", side=sides, word_id=habits.ids, **columns)


class Classifier:
    def __init__(self, store: Store, record: Record) -> None:
        self._record = record
        self._threads = store.budget.threads
        names = names_for(record)
        weights = np.zeros((len(names), UNITS))
        for feature, unit, weight in store.rows("gold/weights", model_id=record.model_id):
            weights[names.index(feature), unit] = weight
        self._network = LinkNetwork.of(weights, record.facts.get("trust", 0))
        self._source_habits = _habits(store, record, "source")
        self._target_habits = _habits(store, record, "target")

    def decide(self, batch: LinkBatch, text: PairTokens, rows: Array) -> None:
        """Replace the two directions' posteriors with p(link)."""
        pairs = batch.pairs
        batch.source_traits[:, -len(HABITS) :] = self._source_habits.of(pairs.generated.values)
        batch.target_traits[:, -len(HABITS) :] = self._target_habits.of(pairs.given.values)
        if self._record.settings.get("encoder"):
            batch = with_encoder(batch, self._record, text, rows, self._threads)
        features.decide(batch, self._network)


def _habits(store: Store, record: Record, side: str) -> Habits:
    columns = store.arrays("gold/habits", model_id=record.model_id, side=side)
    return Habits(columns["word_id"], np.transpose([columns[habit] for habit in HABITS]))
