"""Build the language model: count n-grams, then smooth them one order at a time.

Kneser-Ney follows KenLM's conventions. Add-alpha and maximum likelihood follow the thesis.
"""

from dataclasses import asdict, dataclass, fields, replace
from typing import Any, NamedTuple

from smtdb._arrays import NULL, START
from smtdb._em.run import Run, discard, running
from smtdb._errors import SmtError
from smtdb._models.lm.saved import SQL
from smtdb._report import log, progress
from smtdb._store import catalogue
from smtdb._store.catalogue import LANGUAGE_MODEL, NO_DIRECTION, Record
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace

_LARGEST_ALPHA = 1e100
# With --alpha auto, one line in ten is held out, or so many.
_HELD_OUT_EVERY = 10
_MOST_HELD_OUT_LINES = 10_000
_FIRST_PRUNED_ORDER = 3
# Upper bounds on scratch space.
_BYTES_PER_WORD_COUNTED = 6
_BYTES_PER_WORD_SPILLED = 14
_BYTES_PER_NGRAM = 50
_BYTES_PER_PRUNED_NGRAM = 20
# A stripe should fit in memory. But each one reads all the text, so beyond a few, DuckDB spills.
# Bytes for each word of the text, by order. They were fitted on the Hansards.
_MEMORY_PER_WORD = {1: 0, 2: 10, 3: 30, 4: 120, 5: 240}
_MOST_STRIPES = 8
# The longest n-grams are the context of nothing, so their backoff weight is 1.
_INTO_MODEL = "insert into model.coded.ngram select *, 1 from ({})"


class _Discounts(NamedTuple):
    """The discounts for the n-grams that were seen once, twice, and more often."""

    d1: float
    d2: float
    d3: float


_FALLBACK_DISCOUNTS = _Discounts(0.5, 1.0, 1.5)  # KenLM's.


@dataclass(frozen=True)
class LmSettings:
    order: int = 3
    smoothing: str = "kneser-ney"
    alpha: float | str | None = None
    automatic: bool = False  # The user did not choose them.
    pruned: bool = False  # Of the n-grams of three words or more that were seen once.

    @property
    def recorded(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value or name != "pruned"}

    @classmethod
    def of(cls, record: Record) -> "LmSettings":
        names = [field.name for field in fields(cls) if field.name in record.settings]
        return cls(**{name: record.settings[name] for name in names})

    @classmethod
    def checked(cls, order: int, smoothing: str | None, alpha: float | str | None) -> "LmSettings":
        smoothing = smoothing or ("kneser-ney" if alpha is None else "add-alpha")
        if smoothing == "add-alpha":
            return cls(order, smoothing, _checked_alpha(alpha))
        if alpha is not None:
            raise SmtError("--alpha belongs to --smoothing add-alpha. Leave one of them out.")
        return cls(order, smoothing)


def _checked_alpha(alpha: float | str | None) -> float | str:
    if alpha is None or alpha == "auto":
        return "auto"
    try:
        if 0 <= float(alpha) < _LARGEST_ALPHA:
            return float(alpha)
    except ValueError:
        pass
    raise SmtError(f"--alpha {alpha} is not usable. Give auto, or a number of 0 or more.")


def ensure(workspace: Workspace, order: int, pruned: bool) -> None:
    """Bring it up to date. One that the user did not choose gets these, or a higher order."""
    record = catalogue.find(workspace.store, LANGUAGE_MODEL)
    if record and record.is_imported:
        return
    settings = LmSettings.of(record) if record else LmSettings(order, automatic=True)
    if settings.automatic and order >= settings.order:
        settings = replace(settings, order=order, pruned=pruned)
    build(workspace, settings)


def build(workspace: Workspace, settings: LmSettings) -> None:
    corpus = catalogue.fingerprint(workspace.store, LANGUAGE_MODEL)
    record = Record(
        LANGUAGE_MODEL, NO_DIRECTION, corpus, catalogue.with_edited_sql(settings.recorded, SQL)
    )
    old = catalogue.find(workspace.store, LANGUAGE_MODEL)
    catalogue.report_edited_sql(old, record)
    if old and old.corpus == record.corpus and old.settings == record.settings:
        log.info("language model: up to date")
        discard(workspace, LANGUAGE_MODEL)
        return
    with (
        running(workspace, LANGUAGE_MODEL, [record.corpus, record.settings]) as run,
        progress("language model", settings.order + 2) as advance,
    ):
        stripes = _count(run, settings)
        advance(1)
        smoother = _Smoother(run, settings, stripes)
        for n in range(1, settings.order + 1):
            smoother.work_out(n)
            advance(1)
        with workspace.changing() as store:
            facts = smoother.save()
            catalogue.save(store, replace(record, facts=facts))
        advance(1)
    smoothing = settings.smoothing
    if smoothing == "add-alpha":
        smoothing += f", alpha {facts['alpha']:g}"
    sizes = ", ".join(f"{size:,} {n}-grams" for n, size in enumerate(facts["ngrams"], 1))
    log.info(f"language model: {smoothing}; {sizes}")


def _line_count(store: Store) -> int:
    size = store.row("corpus/size")
    return int(size.pairs + size.monolingual_lines)


def _count(run: Run, settings: LmSettings) -> int:
    """Writes `counted`, with a part for each stripe. Returns the number of stripes."""
    order = settings.order
    # Each line's end marker is a token too.
    tokens = run.store.value("corpus/token_count", side="target") + _line_count(run.store)
    if tokens == 0:
        raise SmtError("the database has no text. Add some with: smtdb load DB FILE --monolingual")
    require_space = run.workspace.require_scratch_space
    stripes = _stripe_count(run.store, tokens, order)
    words = tokens * (1 + order)
    spilled = words * _BYTES_PER_WORD_SPILLED // stripes
    require_space(words * _BYTES_PER_WORD_COUNTED + spilled, "the language model")
    padding = NULL if settings.smoothing == "kneser-ney" else START
    values: dict[str, Any] = {"order": order, "pad": padding, "stripes": stripes}
    top_ngrams = sum(
        run.save("counted", "lm/count", part=stripe, stripe=stripe, **values)
        for stripe in range(stripes)
    )
    ngram_bytes = _BYTES_PER_PRUNED_NGRAM if settings.pruned else _BYTES_PER_NGRAM
    require_space(top_ngrams * order * ngram_bytes, "the language model")
    for n in range(order - 1, 0, -1):
        for stripe in _stripes_of(n, stripes):
            run.show("counted", "counted", stripe if n > 1 else None)
            run.save("counted", "lm/count_lower", part=stripe, n=n)
    run.show_all(["counted"])
    return stripes


def _stripe_count(store: Store, tokens: int, order: int) -> int:
    needed = tokens * _MEMORY_PER_WORD[order]
    return min(_MOST_STRIPES, 1 + needed // store.budget.engine_memory(kernels=False))


def _stripes_of(n: int, stripes: int) -> range:
    """The unigrams are all in the first."""
    return range(stripes if n > 1 else 1)


class _Smoother:
    """Turns `counted` into `contexts` and `estimates`, which have a part for each stripe."""

    def __init__(self, run: Run, settings: LmSettings, stripes: int) -> None:
        self._run = run
        self._settings = settings
        self._stripes = stripes
        self._alpha = None
        vocabulary = run.store.value("lm/vocabulary")
        self._values: dict[str, Any] = {"order": settings.order, "vocabulary": vocabulary}
        if settings.smoothing == "kneser-ney":
            self._context_step = "lm/kneser_ney_contexts"
            self._step = "lm/kneser_ney"
            self._smoothings = [one._asdict() for one in _discounts(run.store, self._values)]
        else:
            self._context_step = "lm/add_alpha_contexts"
            self._step = "lm/add_alpha"
            self._alpha = _alpha(run.store, settings, self._values)
            self._smoothings = [{"alpha": self._alpha}] * settings.order
        run.save("estimates", "lm/order_zero", part=0, **self._values)

    def _values_of(self, n: int) -> dict[str, Any]:
        is_pruned = self._settings.pruned and n >= _FIRST_PRUNED_ORDER
        return self._values | self._smoothings[n - 1] | {"n": n, "least": 2 if is_pruned else 0}

    def _show(self, n: int, stripe: int) -> None:
        self._run.show("counted", "counted", stripe)
        self._run.show("lower_order", "estimates", stripe if n > 2 else 0)

    def work_out(self, n: int) -> None:
        """Nothing reads the top order's estimates, so they go straight to the file, in `save`."""
        values = self._values_of(n)
        for stripe in _stripes_of(n, self._stripes):
            self._show(n, stripe)
            self._run.save("contexts", self._context_step, part=stripe, **values)
            if n < self._settings.order:
                self._run.save("estimates", self._step, part=stripe, **values)

    def save(self) -> dict[str, Any]:
        """Returns the model's facts."""
        run = self._run
        order = self._settings.order
        run.store.run("lm/clear")
        run.show_all(["contexts"])
        for n in range(1, order):
            for stripe in _stripes_of(n, self._stripes):
                run.show("estimates", "estimates", stripe)
                run.store.run("lm/store_order", n=n, stripe=stripe, stripes=self._stripes)
        for stripe in _stripes_of(order, self._stripes):
            self._show(order, stripe)
            run.show("contexts", "contexts", stripe)
            run.store.run(self._step, _INTO_MODEL, **self._values_of(order))
        sizes, largest_p = zip(*run.store.rows("lm/finish"), strict=True)
        return {
            "vocabulary": self._values["vocabulary"],
            "alpha": self._alpha,
            "ngrams": sizes,
            "p_max": largest_p[-1],
        }


def _alpha(store: Store, settings: LmSettings, values: dict[str, Any]) -> float:
    if settings.alpha != "auto":
        return float(settings.alpha or 0)
    every = max(_HELD_OUT_EVERY, _line_count(store) // _MOST_HELD_OUT_LINES)
    best = store.column("lm/choose_alpha", every=every, **values)
    return float(best[0]) if best else 1.0


def _discounts(store: Store, values: dict[str, Any]) -> list[_Discounts]:
    """The discounts of each order."""
    rows = store.rows("lm/count_of_counts", **values)
    estimated = {
        n: _estimated_discounts({count: size for order, count, size in rows if order == n})
        for n in range(1, values["order"] + 1)
    }
    failed = [str(n) for n, discounts in estimated.items() if discounts is None]
    if failed:
        log.warning(
            "the text is too small or too repetitive to estimate Kneser-Ney discounts for "
            f"order {', '.join(failed)}; using 0.5, 1 and 1.5"
        )
    return [discounts or _FALLBACK_DISCOUNTS for discounts in estimated.values()]


def _estimated_discounts(seen: dict[int, int]) -> _Discounts | None:
    """Chen and Goodman's, from the number of n-grams that were seen once, twice and so on."""
    if not all(seen.get(k) for k in (1, 2, 3)):
        return None
    y = seen[1] / (seen[1] + 2 * seen[2])
    discounts = _Discounts._make(k - (k + 1) * y * seen.get(k + 1, 0) / seen[k] for k in (1, 2, 3))
    return discounts if min(discounts) > 0 else None
