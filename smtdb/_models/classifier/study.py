"""The task that learns from the gold pairs, given an HMM that has seen their text but no links.

Text that a model was trained on looks unlike new text, whose rare words have no counts. So each
gold pair comes twice in a batch: as it is, and then without the counts that it has added itself.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from smtdb._arrays import Array, runs_within
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corrections.gold import Gold
from smtdb._em.cells import CodedPairs
from smtdb._em.executor import Task
from smtdb._models.classifier import features, fitting
from smtdb._models.classifier.features import UNITS, LinkBatch, LinkNetwork
from smtdb._models.classifier.inputs import with_encoder
from smtdb._models.classifier.labels import GoldCells
from smtdb._models.classifier.saved import save_fitted
from smtdb._report import counted, log

BYTES = 120_000_000
MOST_CELLS = 400_000  # That the classifier is fitted on.
_LONGEST = 200  # Tokens. A longer pair is only given back.
LEAST_PAIR = 300  # A shorter pair counts as so many cells.
_UNRELATED = 0.8  # An error that only links for other sentences, or random ones, would give.
_PLAIN_THRESHOLD = 0.5
_ERROR_NAMES = {
    "error_plain": "plain",
    "error_encoder": "with the encoder",
    "error_gold": "with gold, cross-validated",
}


def study(task: Task, inferred: Callable[[CodedPairs], LinkBatch]) -> dict[str, Any]:
    """Saves `evidence`, and the `classifier` and `habits` if they help. Returns the facts.

    All the pairs give evidence, but the classifier is fitted on the first batch alone.
    """
    store = task.store
    record = task.job.record
    cells = store.arrays("gold/usable", most=_LONGEST)["cells"]
    tokeniser = Tokeniser(store)
    facts: dict[str, Any] = {"gold_pairs": len(cells), "trust": 0.0}
    for first, end in runs_within(np.maximum(cells, LEAST_PAIR), MOST_CELLS):
        pairs = store.rows("gold/usable_text", first=first, after=end)
        copies = [pair for pair in pairs for _ in range(2)]
        source, target, _ = map(list, zip(*copies, strict=True))
        text = tokeniser.encode_pairs(source, target)
        batch = inferred(CodedPairs.of(text.source.ids, text.target.ids))
        plain = _prior(batch)
        prior = plain
        is_first_batch = first == 0
        if is_first_batch and record.settings.get("encoder"):
            batch = with_encoder(batch, record, text, np.arange(len(copies)), store.budget.threads)
            prior = _prior(batch)
        golds = [Gold.of(row, *copy) for row, copy in enumerate(copies)]
        gold = GoldCells(batch.pairs, text, golds, prior)
        if is_first_batch:
            with threadpool_limits(1, "blas"):  # Or its sums would depend on the machine's cores.
                facts |= _classify(task, batch, gold, plain, prior)
            if facts["is_unrelated"]:
                break
        task.save_arrays("evidence", **gold.evidence(record.constants["gold_count"]))
    return facts


def _prior(batch: LinkBatch) -> Array:
    """The prior of each forward cell. It is what a network that is not trusted decides."""
    copy = batch._replace(forward=batch.forward.copy(), reverse=batch.reverse.copy())
    features.decide(copy, LinkNetwork.of(np.zeros((1, UNITS)), trust=0))
    copy.forward[batch.pairs.null_cells()] = 0
    return copy.forward


def _classify(
    task: Task, batch: LinkBatch, gold: GoldCells, plain: Array, prior: Array
) -> dict[str, Any]:
    threshold = task.job.record.constants["link_threshold"]
    errors = gold.errors(plain > _PLAIN_THRESHOLD)
    rates = {"error_plain": errors.rate()}
    if len(batch.views):
        errors = gold.errors(prior > threshold)
        rates["error_encoder"] = errors.rate()
    pairs = len(errors.links)
    has_enough = pairs >= fitting.FOLDS
    is_unrelated = has_enough and min(rates.values()) > _UNRELATED
    trust = 0.0
    if has_enough and not is_unrelated:
        trust, errors = fitting.cross_validated(batch, gold, prior, threshold, errors)
        rates["error_gold"] = errors.rate()
    if trust:
        save_fitted(task, fitting.trained(batch, gold, is_taught=np.ones(2 * pairs, bool)))
    rounded = {name: round(rate, 4) for name, rate in rates.items()}
    return rounded | {"trust": trust, "fitted_pairs": pairs, "is_unrelated": is_unrelated}


def report(label: str, facts: dict[str, Any]) -> None:
    if not facts["gold_pairs"]:
        log.warning(
            f"{label}: no gold pair of up to {_LONGEST} tokens has a sure link to learn from"
        )
        return
    errors = [f"{facts[key]:.1%} {name}" for key, name in _ERROR_NAMES.items() if key in facts]
    pairs = counted(facts["fitted_pairs"], "gold pair")
    log.info(f"{label}: error on {pairs}: {'; '.join(errors)}")
    if facts["is_unrelated"]:
        log.warning(
            f"{label}: the gold links have next to nothing in common with the model's, so it "
            "learns nothing from them. Check that each line's links are for its own sentences, "
            "and whether they need --swap."
        )
    elif not facts["trust"]:
        was_tried = "error_gold" in facts
        reason = "does not clearly help" if was_tried else f"needs {fitting.FOLDS} pairs"
        log.info(f"{label}: a classifier {reason}, so it is left out. More gold may change that.")
