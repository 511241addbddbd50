"""Build the language model: count n-grams, then smooth them one order at a time.

Kneser-Ney follows KenLM's conventions. Add-alpha and maximum likelihood follow the thesis.
"""

from dataclasses import asdict, dataclass

from smtdb._arrays import START
from smtdb._errors import SmtError
from smtdb._report import log, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import LANGUAGE_MODEL, Record
from smtdb._store.engine import Store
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


def ensure(workspace: Workspace, order: int = 3) -> None:
    """Keep the language model that there is, bringing it up to date; else build the default."""
    record = stored(workspace.store)
    build(workspace, LmSettings(**record.settings) if record else LmSettings(order))


def build(workspace: Workspace, settings: LmSettings) -> None:
    old, corpus = stored(workspace.store), catalogue.fingerprint(workspace.store, LANGUAGE_MODEL)
    if old and (old.corpus, old.settings) == (corpus, asdict(settings)):
        log.info("language model: up to date")
        return
    tokens = workspace.store.value("corpus/token_count", side="target")
    workspace.require_scratch_space(
        tokens * settings.order * _SPILL_BYTES_PER_TOKEN_AND_ORDER, "the language model"
    )
    with workspace.publishing() as store:
        facts = _estimate(store, settings)
        catalogue.save(store, Record(LANGUAGE_MODEL, "", corpus, asdict(settings), facts))
    alpha = f", alpha {facts['alpha']:g}" if settings.smoothing == "add-alpha" else ""
    sizes = ", ".join(f"{size:,} {n}-grams" for n, size in enumerate(facts["ngrams"], 1))  # type: ignore[arg-type, var-annotated]
    log.info(f"language model: {settings.smoothing}{alpha}; {sizes}")


def _estimate(store: Store, settings: LmSettings) -> dict[str, object]:
    order, is_kneser_ney = settings.order, settings.smoothing == "kneser-ney"
    with progress("language model", 2 * order) as advance:
        store.run("lm/count", order=order, pad=0 if is_kneser_ney else START)
        advance(1)
        for n in range(order - 1, 0, -1):
            store.run("lm/count_lower", n=n)
            advance(1)
        vocabulary = store.value("lm/begin")
        if is_kneser_ney:
            step, alpha, by_order = "lm/kneser_ney", None, _discounts(store, order)
        else:
            step, alpha = "lm/add_alpha", _alpha(store, settings, vocabulary)
            by_order = [{"alpha": alpha}] * order
        store.run("lm/no_estimate")
        for n, smoothing in enumerate(by_order, 1):
            store.run(f"{step}_contexts", n=n, order=order, vocabulary=vocabulary, **smoothing)
            if n > 1:
                store.run("lm/store_order", n=n - 1)
            store.run(step, n=n, vocabulary=vocabulary, **smoothing)
            advance(1)
        store.run("lm/no_context")
        store.run("lm/store_order", n=order)
    sizes, largest = zip(*store.rows("lm/finish"), strict=True)
    return {"vocabulary": vocabulary, "ngrams": sizes, "p_max": largest[-1], "alpha": alpha}


def _alpha(store: Store, settings: LmSettings, vocabulary: int) -> float:
    if settings.alpha != "auto":
        return float(settings.alpha or 0)
    every = max(10, sum(store.row("corpus/size")) // _MOST_HELD_OUT_LINES)
    best = store.rows("lm/choose_alpha", order=settings.order, vocabulary=vocabulary, every=every)
    return float(best[0][0]) if best else 1.0


def _discounts(store: Store, order: int) -> list[dict[str, float]]:
    """Chen and Goodman's estimates, from the number of n-grams seen once to four times."""
    seen = {(n, count): size for n, count, size in store.rows("lm/count_of_counts")}
    by_order, fallen_back = [], []
    for n in range(1, order + 1):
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
    return 1 if record.facts["alpha"] is None else max(1, int(record.settings["order"]) - 1)
