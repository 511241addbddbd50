"""The task that learns from the gold pairs, given an HMM that has seen their text but no links.

Text that a model was trained on looks unlike new text, whose rare words have no counts. So each
gold pair comes twice in a batch: as it is, and then without the counts that it has added itself.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from smtdb._aligning.corrected import Gold
from smtdb._arrays import Array, spans
from smtdb._corpus.tokeniser import Tokeniser, texts
from smtdb._em.cells import Pairs
from smtdb._em.executor import Task
from smtdb._models.classifier import features, fitting
from smtdb._models.classifier.features import HABITS, UNITS, Batch, Network
from smtdb._models.classifier.inputs import with_encoder
from smtdb._models.classifier.labels import Labels
from smtdb._models.classifier.saved import names_for
from smtdb._report import counted, log

BYTES = 120_000_000
MOST_CELLS = 400_000  # That the classifier is fitted on.
_LONGEST = 200  # Tokens. A longer pair is only given back.
_LEAST_PAIR = 300  # A shorter pair counts as so many cells.
_UNRELATED = 0.8  # An error that only links for other sentences, or random ones, would give.


def study(task: Task, inferred: Callable[[Pairs], Batch]) -> dict[str, Any]:
    """Saves `evidence`, and the `classifier` and `habits` if they help. Returns the facts."""
    store, record = task.store, task.job.record
    sizes, tokeniser = store.arrays("gold/usable", most=_LONGEST)["cells"], Tokeniser(store)
    facts: dict[str, Any] = {"gold_pairs": len(sizes), "trust": 0.0}
    for first, end in spans(np.maximum(sizes, _LEAST_PAIR), MOST_CELLS):
        rows = store.rows("gold/usable_text", first=first, after=end)
        rows = [row for row in rows for _ in range(2)]
        source, target, _ = map(list, zip(*rows, strict=True))
        text = tokeniser.encode(source, "source"), tokeniser.encode(target, "target")
        batch = inferred(Pairs.of(text[0].ids, text[1].ids))
        prior = plain = _prior(batch)
        if not first and (name := record.settings.get("encoder")):
            every = np.arange(len(rows))
            batch = with_encoder(batch, name, record.constants, text, every, store.budget.threads)
            prior = _prior(batch)
        labels = Labels(batch.pairs, text, [Gold.of(k, *row) for k, row in enumerate(rows)], prior)
        if not first:
            with threadpool_limits(1, "blas"):  # Or its sums would depend on the machine's cores.
                facts |= _classify(task, batch, labels, plain, prior)
            if facts["is_unrelated"]:
                break
        task.save_arrays("evidence", **labels.evidence())
    return facts


def _prior(batch: Batch) -> Array:
    own = batch._replace(forward=batch.forward.copy(), reverse=batch.reverse.copy())
    features.decide(own, Network.of(np.zeros((0, UNITS)), np.zeros(UNITS), 0))
    source, target, _ = batch.pairs
    widths = (target.lengths() + 1)[source.owners()]
    own.forward[np.cumsum(widths) - widths] = 0  # NULL's cells.
    return own.forward


def _classify(
    task: Task, batch: Batch, labels: Labels, plain: Array, prior: Array
) -> dict[str, Any]:
    threshold, trust = task.job.record.constants["link_threshold"], 0.0
    errors = labels.errors(plain > 0.5)[::2]
    facts = {"error_plain": fitting.rate(errors)}
    if len(batch.views):
        errors = labels.errors(prior > threshold)[::2]
        facts["error_encoder"] = fitting.rate(errors)
    has_enough = len(errors) >= fitting.FOLDS
    is_unrelated = has_enough and min(facts.values()) > _UNRELATED
    if has_enough and not is_unrelated:
        trust, errors = fitting.cross_validated(batch, labels, prior, threshold, errors)
        facts["error_gold"] = fitting.rate(errors)
    if trust:
        _save(task, fitting.trained(batch, labels, np.ones(2 * len(errors), bool))[0])
    rounded = {name: round(value, 4) for name, value in facts.items()}
    return rounded | {"trust": trust, "fitted_pairs": len(errors), "is_unrelated": is_unrelated}


def _save(task: Task, fitted: fitting.Fitted) -> None:
    row, unit = np.indices(fitted.weights.shape).reshape(2, -1)
    names = texts(list(names_for(task.job.record)))
    task.save_arrays("classifier", feature=names[row], unit=unit, weight=fitted.weights.ravel())
    for side, (ids, values) in zip(("source", "target"), fitted.habits, strict=True):
        columns = dict(zip(HABITS, values.T.copy(), strict=True))
        task.save_arrays("habits", side=texts([side] * len(ids)), word_id=ids, **columns)


def report(label: str, facts: dict[str, Any]) -> None:
    if not facts["gold_pairs"]:
        log.warning(
            f"{label}: no gold pair of up to {_LONGEST} tokens has a sure link to learn from"
        )
        return
    names = {"plain": "plain", "encoder": "with the encoder", "gold": "with gold, cross-validated"}
    errors = [f"{facts[f'error_{k}']:.1%} {names[k]}" for k in names if f"error_{k}" in facts]
    log.info(
        f"{label}: error on {counted(facts['fitted_pairs'], 'gold pair')}: {'; '.join(errors)}"
    )
    if facts["is_unrelated"]:
        log.warning(
            f"{label}: the gold links have next to nothing in common with the model's, so it "
            "learns nothing from them. Check that each line's links are for its own sentences, "
            "and whether they need --swap."
        )
    elif not facts["trust"]:
        reason = (
            "does not clearly help" if "error_gold" in facts else f"needs {fitting.FOLDS} pairs"
        )
        log.info(f"{label}: a classifier {reason}, so it is left out. More gold may change that.")
