"""Build the language model: count n-grams, then smooth them one order at a time.

Kneser-Ney follows KenLM's conventions. Add-alpha and maximum likelihood follow the thesis.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

from smtdb._arrays import START
from smtdb._em.run import Run, discard, running
from smtdb._errors import SmtError
from smtdb._report import log, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import LANGUAGE_MODEL, Record
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

SMOOTHINGS = ("kneser-ney", "add-alpha", "mle")
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
_MOST_HELD_OUT_LINES = 10_000
_BYTES_PER_NGRAM = 50


@dataclass(frozen=True)
class LmSettings:
    order: int = 3
    smoothing: str = "kneser-ney"
    alpha: float | str | None = None
    automatic: bool = False
    pruned: bool = False  # Of the n-grams of three words or more that were seen once.

    @property
    def recorded(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value or name != "pruned"}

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
    return catalogue.find(store, LANGUAGE_MODEL)


def required(store: Store) -> Record:
    record = stored(store)
    if record is None:
        raise SmtError("the database has no language model. Build one with: smtdb lm DB")
    if catalogue.has_old_text(store, record):
        log.warning("lm is older than the corpus. Update it with: smtdb lm")
    return record


def ensure(workspace: Workspace, order: int, pruned: bool) -> None:
    """Bring it up to date. One that the user did not choose gets these, or a higher order."""
    record = stored(workspace.store)
    if record and "imported" in record.settings:
        return
    settings = LmSettings(**record.settings) if record else LmSettings(order, automatic=True)
    if settings.automatic and order >= settings.order:
        settings = replace(settings, order=order, pruned=pruned)
    build(workspace, settings)


def build(workspace: Workspace, settings: LmSettings) -> None:
    old, corpus = stored(workspace.store), catalogue.fingerprint(workspace.store, LANGUAGE_MODEL)
    if old and (old.corpus, old.settings) == (corpus, settings.recorded):
        log.info("language model: up to date")
        discard(workspace, LANGUAGE_MODEL)
        return
    with running(workspace, LANGUAGE_MODEL, [corpus, settings.recorded]) as run:
        if not run.passes:
            run.finish_pass(**_estimate(run, settings))
        with workspace.changing() as store:
            facts = run.passes[0] | _save(run, settings.order)
            catalogue.save(store, Record(LANGUAGE_MODEL, "", corpus, settings.recorded, facts))
    alpha = f", alpha {facts['alpha']:g}" if settings.smoothing == "add-alpha" else ""
    sizes = ", ".join(f"{size:,} {n}-grams" for n, size in enumerate(facts["ngrams"], 1))
    log.info(f"language model: {settings.smoothing}{alpha}; {sizes}")


def _count(run: Run, settings: LmSettings) -> None:
    """Writes `counted`, with a part for each order."""
    order, pad = settings.order, 0 if settings.smoothing == "kneser-ney" else START
    tokens = run.store.value("corpus/token_count", side="target") + sum(
        run.store.row("corpus/size")
    )
    if tokens == 0:
        raise SmtError("the database has no text. Add some with: smtdb load DB FILE --monolingual")
    run.workspace.require_scratch_space(tokens * (1 + order) * 20, "the language model")
    longest = run.save("counted", "lm/count", part=order, order=order, pad=pad)
    run.workspace.require_scratch_space(longest * order * _BYTES_PER_NGRAM, "the language model")
    for n in range(order - 1, 0, -1):
        run.show_all(["counted"])
        run.save("counted", "lm/count_lower", part=n, n=n)
    run.show_all(["counted"])


def _estimate(run: Run, settings: LmSettings) -> dict[str, Any]:
    """Writes `contexts` and `estimates`, likewise."""
    store, order = run.store, settings.order
    with progress("language model", order + 1) as advance:
        _count(run, settings)
        shared: dict[str, Any] = {"order": order, "vocabulary": store.value("lm/vocabulary")}
        advance(1)
        if settings.smoothing == "kneser-ney":
            contexts, estimates = "lm/kneser_ney_contexts", "lm/kneser_ney"
            alpha, by_order = None, _discounts(store, shared)
        else:
            contexts, estimates = "lm/add_alpha_contexts", "lm/add_alpha"
            alpha = _alpha(store, settings, shared)
            by_order = [{"alpha": alpha}] * order
        run.save("estimates", "lm/order_zero")
        for n, smoothing in enumerate(by_order, 1):
            shared["least"] = 2 * (settings.pruned and n >= 3)
            run.save("contexts", contexts, part=n, n=n, **shared, **smoothing)
            run.show("lower_order", "estimates", n - 1)
            run.save("estimates", estimates, part=n, n=n, **shared, **smoothing)
            advance(1)
    run.drop("counted")
    return {"vocabulary": shared["vocabulary"], "alpha": alpha}


def _save(run: Run, order: int) -> dict[str, Any]:
    run.store.run("lm/clear")
    for n in range(1, order):
        run.show("estimate", "estimates", n)
        run.show("longer_contexts", "contexts", n + 1)
        run.store.run("lm/store_order", n=n)
    run.show("estimate", "estimates", order)
    run.store.run("lm/store_top_order", n=order)
    sizes, largest = zip(*run.store.rows("lm/finish"), strict=True)
    return {"ngrams": sizes, "p_max": largest[-1]}


def _alpha(store: Store, settings: LmSettings, shared: dict[str, Any]) -> float:
    if settings.alpha != "auto":
        return float(settings.alpha or 0)
    every = max(10, sum(store.row("corpus/size")) // _MOST_HELD_OUT_LINES)
    best = store.rows("lm/choose_alpha", every=every, **shared)
    return float(best[0][0]) if best else 1.0


def _discounts(store: Store, shared: dict[str, Any]) -> list[dict[str, Any]]:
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
