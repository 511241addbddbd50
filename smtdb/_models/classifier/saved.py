"""A saved classifier, and the encoder that it was trained with."""

import numpy as np

from smtdb._arrays import Array
from smtdb._corpus.tokeniser import Tokens
from smtdb._models.classifier import features
from smtdb._models.classifier.features import FEATURES, HABITS, UNITS, WITH_ENCODER, Batch, Network
from smtdb._models.classifier.inputs import Habits, with_encoder
from smtdb._store.catalogue import Record
from smtdb._store.engine import Store

OUTPUT = "output"  # In place of a feature, for each unit's weight in the log odds.


def names_for(record: Record) -> tuple[str, ...]:
    return (*(WITH_ENCODER if record.settings.get("encoder") else FEATURES), OUTPUT)


class Classifier:
    def __init__(self, store: Store, record: Record) -> None:
        self._record, self._threads, names = record, store.budget.threads, names_for(record)
        weights = np.zeros((len(names), UNITS))
        for feature, unit, weight in store.rows("gold/weights", model_id=record.model_id):
            weights[names.index(feature), unit] = weight
        self._network = Network.of(weights[:-1], weights[-1], record.facts.get("trust", 0))
        self._habits = []
        for side in ("source", "target"):
            ids, *values = store.arrays("gold/habits", model_id=record.model_id, side=side).values()
            self._habits.append(Habits(ids, np.transpose(values)))

    def decide(self, batch: Batch, text: tuple[Tokens, Tokens], rows: Array) -> None:
        """Replace the two directions' posteriors with p(link)."""
        for side, habits, ids in zip(
            (batch.source, batch.target), self._habits, batch.pairs[:2], strict=True
        ):
            side[:, -len(HABITS) :] = habits.of(ids.values)
        if name := self._record.settings.get("encoder"):
            batch = with_encoder(batch, name, self._record.constants, text, rows, self._threads)
        features.decide(batch, self._network)
