"""`export`: choose the writer for a kind of file."""

import shutil
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from smtdb._corpus.settings import TextSettings
from smtdb._errors import SmtError, require_choice, require_range
from smtdb._jobs import lexicon
from smtdb._jobs.output import replacing, streamed, text_output, write_lines
from smtdb._jobs.spreadsheet import write_csv, write_table
from smtdb._models.lm import training as lm
from smtdb._pipeline import using
from smtdb._pipeline.request import DIRECTIONS
from smtdb._report import log
from smtdb._store import catalogue, folders
from smtdb._store.engine import Store
from smtdb._types import Alignment, Exporting

_FORMATS = {
    "arpa": ("arpa", "moses"),
    "ngram-counts": (),
    "phrase-table": (),
    "reordering-table": (),
    "alignments": ("links", "giza"),
    "lexicon": ("tsv", "csv"),
    "dictionary": ("tsv", "csv", "tbx", "html"),
    "shortlist": (),
    "bicleaner": (),
    "priors": (),
}
# Lists of words, with their default --top and --min-probability.
_WORD_LISTS = {
    "lexicon": (5, 0.01),
    "dictionary": (5, 0.05),
    "shortlist": (100, 0.0),
    "bicleaner": (100, 0.0001),
    "priors": (0, 0.001),
}
_PLAIN = ("arpa", "ngram-counts", "phrase-table", "reordering-table")  # A database has one of each.
_VIEW_FORMATS = ("csv", "parquet")
_SPELLED_OUT = (
    "select * replace (spelled_out(source) as source, spelled_out(target) as target) from ({})"
)


def format_for(store: Store, kind: str, path: Path | None, asked: str | None) -> str:
    """The format asked for, or that the file's name suggests, or else the kind's first."""
    require_choice("export", kind, [*_FORMATS, *(name for (name,) in store.rows("exchange/views"))])
    formats = _FORMATS.get(kind, _VIEW_FORMATS) or (kind,)
    require_choice("--format", asked, formats)
    suffixes = [s[1:].lower().replace("a3", "giza") for s in path.suffixes] if path else []
    return asked or next((s for s in suffixes if s in formats), formats[0])


def warn_of_unused(kind: str, options: Exporting) -> None:
    used = {"format", *(("model", "direction") if kind not in _PLAIN else ())}
    used |= {"top", "min_probability"} if kind in _WORD_LISTS else set()
    for name, value in options.items():
        if value is not None and name not in used and kind != "dictionary":
            log.warning(f"--{name.replace('_', '-')} has no effect on {kind}")


def export(store: Store, kind: str, path: Path | None, format: str, options: Exporting) -> None:
    settings, record = TextSettings.stored(store), catalogue.find(store, catalogue.LANGUAGE_MODEL)
    store.run("exchange/escapes")
    store.run(
        "exchange/export_macros",
        lacks_final_sigma=settings.version == 1 and not settings.keep_case,
        escapes_arpa=format == "moses" or bool(record and record.facts.get("escaped")),
    )
    if kind not in _FORMATS:
        _write_view(store, kind, path, format, options)
        return
    with text_output(path) as file:
        if kind == "arpa":
            _write_arpa(store, file)
        elif kind == "ngram-counts":
            record = lm.required(store)
            if "imported" in record.settings:
                raise SmtError(
                    "an imported language model has no counts. Build one with: smtdb lm DB"
                )
            write_lines(file, store, "exchange/ngram_counts", n=record.settings["order"])
        elif kind in _WORD_LISTS:
            _write_words(store, file, kind, format, options)
        else:
            using.required(store, "phrase")
            is_table = kind == "phrase-table"
            write_lines(
                file, store, "exchange/phrase_table" if is_table else "exchange/reordering_table"
            )


def _write_arpa(store: Store, file: TextIO) -> None:
    record = lm.required(store)
    shared = {"order": record.settings["order"], "uniform": lm.uniform_backoff(record)}
    store.run("exchange/arpa_begin", **shared)
    sizes = dict(store.rows("exchange/arpa_sizes"))
    orders = range(1, record.settings["order"] + 1)
    file.write("\\data\\\n" + "".join(f"ngram {n}={sizes.get(n, 0)}\n" for n in orders))
    for n in orders:
        file.write(f"\n\\{n}-grams:\n")
        write_lines(file, store, "exchange/arpa", n=n, **shared)
    file.write("\n\\end\\\n")


def _write_words(store: Store, file: TextIO, kind: str, format: str, options: Exporting) -> None:
    top, least, direction = (
        options.get("top"),
        options.get("min_probability"),
        options.get("direction"),
    )
    require_range("--top", top, 0)
    require_range("--min-probability", least, 0, 1)
    require_choice("--direction", direction, DIRECTIONS if _FORMATS[kind] else DIRECTIONS[:2])
    given = {"forward": ["target"], "both": ["source", "target"]}.get(direction or "", ["source"])
    top = _WORD_LISTS[kind][0] if top is None else top
    least = _WORD_LISTS[kind][1] if least is None else least
    limits = {"top": top or 2**31, "least": least}
    if kind == "dictionary" and (store.value("corpus/size") or format in ("tbx", "html")):
        from smtdb._jobs.dictionary import writing

        require_range("--min-count", min_count := options.get("min_count"), 1)
        require_range("--examples", examples := options.get("examples"), 0, 20)
        limits |= {
            "min_count": min_count or 2,
            "examples": int(format == "html") if examples is None else examples,
        }
        writing.write(store, file, format, options.get("model"), given, **limits)
        return
    models = lexicon.models(store, options.get("model"))
    rows = (
        row
        for side in given
        for row in streamed(
            store, "inspect/lexicon", _SPELLED_OUT, **models[side], **limits, word_id=None
        )
    )
    if _FORMATS[kind]:
        write_table(file, format, ["source", "target", "p", "count", "given"], rows)
        return
    every: Iterable[tuple[Any, ...]] = rows
    if kind == "bicleaner":
        every = chain(
            rows, streamed(store, "exchange/null_words", _SPELLED_OUT, **models[given[0]], **limits)
        )
    for source, target, p, count, side in every:
        own, other = (source, target) if side == "source" else (target, source)
        if len(f"{own} {other}".split()) == 2 and (
            kind != "priors" or count
        ):  # None has a no-break space.
            file.write(
                f"LEX\t{own}\t{other}\t{count}\n" if kind == "priors" else f"{other} {own} {p}\n"
            )


def _write_view(
    store: Store, view: str, path: Path | None, format: str, options: Exporting
) -> None:
    wanted = {
        "view": f"model.{view}",
        "model": options.get("model"),
        "direction": options.get("direction"),
    }
    wanted["direction"] = None if wanted["direction"] == "both" else wanted["direction"]
    columns = [name for (name,) in store.rows("exchange/view_columns", view=view)]
    for name in ("model", "direction"):
        if wanted[name] and name not in columns:
            raise SmtError(f"the view {view} has no {name}. Leave --{name} out.")
    if wanted["model"] and not any(r.name == wanted["model"] for r in catalogue.records(store)):
        raise SmtError(
            f"the database has no {wanted['model']} model. See what it has with: smtdb info DB"
        )
    if format == "csv":
        with text_output(path) as file:
            write_csv(file, columns, streamed(store, "exchange/view_rows", **wanted))
    elif path is None:
        raise SmtError("Parquet cannot go to stdout. Give a file name.")
    else:
        with folders.temporary(store.budget.temp_dir) as folder, replacing(path) as draft:
            direct = draft != path and folders.is_nameable(draft)
            store.run(
                "exchange/view_parquet", path=str(draft if direct else folder / "view"), **wanted
            )
            if not direct:
                with (folder / "view").open("rb") as written, draft.open("wb") as copy:
                    shutil.copyfileobj(written, copy)


def write_alignments(alignments: Iterable[Alignment], path: Path | None, format: str) -> None:
    with text_output(path) as file:
        for alignment in alignments:
            file.write(_giza(alignment) if format == "giza" else f"{alignment}\n")


def _giza(alignment: Alignment) -> str:
    """GIZA++ calls the given sentence, which is our target, the source."""
    source, target = alignment.source or [], alignment.target or []
    cepts: list[list[int]] = [[] for _ in range(len(target) + 1)]
    for i, j in alignment.links:
        cepts[j + 1].append(i + 1)
    cepts[0] = sorted(set(range(1, len(source) + 1)).difference(*cepts))
    words = ["NULL", *(word.text for word in target)]
    confidence = sum(alignment.confidences) / max(1, len(alignment.confidences))
    return (
        f"# Sentence pair ({alignment.line}) source length {len(target)} "
        f"target length {len(source)} alignment score : {confidence:.6g}\n"
        + " ".join(word.text for word in source)
        + "\n"
        + " ".join(
            f"{word} ({{ {''.join(f'{i} ' for i in cept)}}})"
            for word, cept in zip(words, cepts, strict=True)
        )
        + "\n"
    )
