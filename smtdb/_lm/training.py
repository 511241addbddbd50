"""Build the language model: count n-grams, then smooth them one order at a time.

Kneser-Ney follows KenLM's conventions. Add-alpha and maximum likelihood follow the thesis.
"""

from dataclasses import asdict, dataclass, replace
from itertools import zip_longest
from typing import Any

from smtdb._arrays import START
from smtdb._errors import SmtError
from smtdb._report import log, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import LANGUAGE_MODEL, Record
from smtdb._store.engine import Store
from smtdb._store.scratch import Scratch
from smtdb._store.workspace import Workspace

SMOOTHINGS = ("kneser-ney", "add-alpha", "mle")
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
_MOST_HELD_OUT_LINES = 10_000
_SPILL_BYTES_PER_TOKEN_AND_ORDER = 25


@dataclass(frozen=True)
class LmSettings:
    order: int = 3
    smoothing: str = "kneser-ney"
    alpha: float | str | None = None
    automatic: bool = False

    @classmethod
    def checked(cls, order: int, smoothing: str | None, alpha: float | str | None) -> "LmSettings":
        smoothing = smoothing or ("kneser-ney" if alpha is None else "add-alpha")
        if not 1 <= order <= 5:
            raise SmtError(f"--order {order} is out of range. Give 1 to 5.")
        if smoothing not in SMOOTHINGS:
            raise SmtError(f"--smoothing {smoothing} is unknown. Give {', '.join(SMOOTHINGS)}.")
        if smoothing != "add-alpha":
            if alpha is not None:
                raise SmtError("--alpha belongs to --smoothing add-alpha. Leave one of them out.")
            return cls(order, smoothing)
        if alpha is None or alpha == "auto":
            return cls(order, smoothing, "auto")
        try:
            if 0 <= float(alpha) < 1e100:
                return cls(order, smoothing, float(alpha))
        except ValueError:
            pass
        raise SmtError(f"--alpha {alpha} is not usable. Give auto, or a number of 0 or more.")


def stored(store: Store) -> Record | None:
    return catalogue.find(store, LANGUAGE_MODEL, "")


def required(store: Store) -> Record:
    record = stored(store)
    if record is None:
        raise SmtError("the database has no language model. Build one with: smtdb lm DB")
    catalogue.warn_if_stale(store, record)
    return record


def ensure(workspace: Workspace, order: int) -> None:
    """Bring the language model up to date. One that the user did not choose gets "
    "`order` or more."""
    record = stored(workspace.store)
    if record and "imported" in record.settings:
        return
    settings = LmSettings(**record.settings) if record else LmSettings(order, automatic=True)
    if settings.automatic:
        settings = replace(settings, order=max(order, settings.order))
    build(workspace, settings)


def build(workspace: Workspace, settings: LmSettings) -> None:
    old, corpus = stored(workspace.store), catalogue.fingerprint(workspace.store, LANGUAGE_MODEL)
    if old and (old.corpus, old.settings) == (corpus, asdict(settings)):
        log.info("language model: up to date")
        return
    tokens = workspace.store.value("corpus/token_count", side="target")
    workspace.require_scratch_space(
        tokens * settings.order * _SPILL_BYTES_PER_TOKEN_AND_ORDER, "the language model"
    )
    with workspace.publishing() as store, workspace.throwaway() as scratch:
        facts = _estimate(store, scratch, settings)
        catalogue.save(store, Record(LANGUAGE_MODEL, "", corpus, asdict(settings), facts))
    alpha = f", alpha {facts['alpha']:g}" if settings.smoothing == "add-alpha" else ""
    sizes = ", ".join(f"{size:,} {n}-grams" for n, size in enumerate(facts["ngrams"], 1))
    log.info(f"language model: {settings.smoothing}{alpha}; {sizes}")


def _count(store: Store, scratch: Scratch, settings: LmSettings) -> list[str]:
    """Returns the files that hold the n-grams of all orders."""
    order, pad = settings.order, 0 if settings.smoothing == "kneser-ney" else START
    store.run("lm/count", order=order, pad=pad, **scratch.files(order, "counted"))
    for n in range(order - 1, 0, -1):
        longer = scratch.every("counted")
        store.run("lm/count_lower", n=n, all_counted=longer, **scratch.files(n, "counted"))
    return scratch.every("counted")


def _estimate(store: Store, scratch: Scratch, settings: LmSettings) -> dict[str, Any]:
    order = settings.order
    with progress("language model", 2 * order + 1) as advance:
        shared: dict[str, Any] = {"order": order, "all_counted": _count(store, scratch, settings)}
        shared["vocabulary"] = store.value("lm/begin", **shared)
        advance(1)
        if settings.smoothing == "kneser-ney":
            step, alpha, by_order = "lm/kneser_ney", None, _discounts(store, shared)
        else:
            step, alpha = "lm/add_alpha", _alpha(store, settings, shared)
            by_order = [{"alpha": alpha}] * order
        orders = [
            {"n": n, **shared, **smoothing, **scratch.files(n, "contexts", "estimate")}
            for n, smoothing in enumerate(by_order, 1)
        ]
        for parameters in orders:
            store.run(f"{step}_contexts", **parameters)
            advance(1)
        for parameters, longer in zip_longest(orders, orders[1:]):
            store.run(step, **parameters)
            if longer:
                store.run("lm/store_order", **parameters, longer_contexts=longer["contexts"])
            else:
                store.run("lm/store_top_order", **parameters)
            advance(1)
    sizes, largest = zip(*store.rows("lm/finish"), strict=True)
    return {
        "vocabulary": shared["vocabulary"],
        "ngrams": sizes,
        "p_max": largest[-1],
        "alpha": alpha,
    }


def _alpha(store: Store, settings: LmSettings, shared: dict[str, Any]) -> float:
    if settings.alpha != "auto":
        return float(settings.alpha or 0)
    every = max(10, sum(store.row("corpus/size")) // _MOST_HELD_OUT_LINES)
    best = store.rows("lm/choose_alpha", every=every, **shared)
    return float(best[0][0]) if best else 1.0


def _discounts(store: Store, shared: dict[str, Any]) -> list[dict[str, float]]:
    """Chen and Goodman's estimates, from the number of n-grams seen once to four times."""
    seen = {(n, count): size for n, count, size in store.rows("lm/count_of_counts", **shared)}
    by_order, fallen_back = [], []
    for n in range(1, shared["order"] + 1):
        t = [seen.get((n, count), 0) for count in range(5)]
        d: tuple[float, ...] = ()
        if all(t[1:4]):
            y = t[1] / (t[1] + 2 * t[2])
            d = tuple(k - (k + 1) * y * t[k + 1] / t[k] for k in (1, 2, 3))
        if not d or min(d) <= 0:
            d = _FALLBACK_DISCOUNTS
            fallen_back.append(str(n))
        by_order.append({"d1": d[0], "d2": d[1], "d3": d[2]})
    if fallen_back:
        log.warning(
            "the text is too small or too repetitive to estimate Kneser-Ney discounts for "
            f"order {', '.join(fallen_back)}; using 0.5, 1 and 1.5"
        )
    return by_order


def uniform_backoff(record: Record) -> float | None:
    """What stands in for the lower orders in a model that does not interpolate with them."""
    return None if record.facts["alpha"] is None else float(1 / record.facts["vocabulary"])


def start_markers(record: Record) -> int:
    context = int(record.settings["order"]) - 1
    return min(1, context) if record.facts["alpha"] is None else context
