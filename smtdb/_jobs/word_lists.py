"""Export words with their translations: for people, and for Marian, Bicleaner and eflomal."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple, TextIO

from smtdb._corpus.stored import pair_count
from smtdb._errors import SmtError, require_choice
from smtdb._formats.spreadsheet import write_table
from smtdb._jobs import lexicon
from smtdb._options import Exporting
from smtdb._store.engine import Store


class Limits(NamedTuple):
    top: int  # 0 for all.
    least: float


USUAL_LIMITS = {
    "lexicon": Limits(5, 0.01),
    "dictionary": Limits(5, 0.05),
    "shortlist": Limits(100, 0.0),
    "bicleaner": Limits(100, 0.0001),
    "priors": Limits(0, 0.001),
}
_USUAL_MIN_COUNT = 2
_GIVEN_SIDES = {"reverse": ["source"], "forward": ["target"], "both": ["source", "target"]}
_SPELLED_OUT = (
    "select * replace (spelled_out(source) as source, spelled_out(target) as target) from ({})"
)


def write(store: Store, file: TextIO, kind: str, format: str, options: Exporting) -> None:
    direction = options.get("direction") or "reverse"
    sides = _GIVEN_SIDES[direction]
    usual = USUAL_LIMITS[kind]
    limits = {
        "top": options.get("top", usual.top) or lexicon.ALL,
        "least": options.get("min_probability", usual.least),
    }
    if kind == "dictionary":
        _write_dictionary(store, file, format, sides, limits, options)
        return
    if kind != "lexicon":
        require_choice("--direction", direction, ("forward", "reverse"))
    models = lexicon.models(store, options.get("model"))
    rows: Iterator[tuple[Any, ...]] = chain.from_iterable(
        store.streamed("inspect/lexicon", _SPELLED_OUT, **models[side], **limits, word_id=None)
        for side in sides
    )
    if kind == "lexicon":
        write_table(file, format, ["source", "target", "p", "count", "given"], rows)
        return
    if kind == "bicleaner":
        of_null = store.streamed("exchange/null_words", _SPELLED_OUT, **models[sides[0]], **limits)
        rows = chain(rows, of_null)
    for source, target, p, count, given_side in rows:
        if len(f"{source} {target}".split()) != 2:  # These tools would cut at a no-break space.
            continue
        if kind == "priors":
            if count:
                file.write(f"LEX\t{source}\t{target}\t{count}\n")
        elif given_side == "source":
            file.write(f"{target} {source} {p}\n")
        else:
            file.write(f"{source} {target} {p}\n")


def _write_dictionary(
    store: Store,
    file: TextIO,
    format: str,
    sides: list[str],
    limits: dict[str, Any],
    options: Exporting,
) -> None:
    from smtdb._jobs.dictionary import writing

    if not pair_count(store):
        raise SmtError("a dictionary is counted from pairs, and none is loaded. Export lexicon.")
    min_count = options.get("min_count", _USUAL_MIN_COUNT)
    examples = options.get("examples", 1 if format == "html" else 0)
    model = options.get("model")
    writing.write(
        store, file, format, model, sides, **limits, min_count=min_count, examples=examples
    )
