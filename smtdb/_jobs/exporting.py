"""`export`: choose the writer for a kind of file."""

import os
import shutil
from collections.abc import Iterable
from itertools import chain, starmap
from pathlib import Path
from typing import BinaryIO, TextIO

from smtdb._corpus.stored import SAVED, LineRange, pair_count
from smtdb._corrections.current import corrections_of
from smtdb._corrections.taking_in import as_segment
from smtdb._declaring import declared
from smtdb._errors import SmtError, require_choice
from smtdb._formats import recognising, registry
from smtdb._formats.outputs import STDOUT, Outputs
from smtdb._formats.registry import Use
from smtdb._formats.segment import Segment
from smtdb._formats.spreadsheet import write_table
from smtdb._formats.streams import COMPRESSED
from smtdb._jobs import word_lists
from smtdb._jobs.handle import Handle
from smtdb._models.lm import saved as lm
from smtdb._options import Exporting, Linking
from smtdb._pipeline import using
from smtdb._report import log
from smtdb._store import catalogue, folders
from smtdb._store.engine import Store
from smtdb._text import languages
from smtdb._text.settings import TextSettings
from smtdb._types import Alignment, Name

# Each kind's formats, the default first. A kind without any is a format itself.
_FORMATS = {
    "arpa": ("arpa", "moses"),
    "ngram-counts": (),
    "phrase-table": (),
    "reordering-table": (),
    "alignments": ("links", "giza"),
    "lexicon": ("tsv", "csv"),
    "dictionary": ("tsv", "csv", "tbx", "lift", "html"),
    "memory": ("tmx", "tsv", "csv", "po", "jsonl"),
    "interlinear": ("html", "flextext"),
    "shortlist": (),
    "bicleaner": (),
    "priors": (),
}
_ONE_OF_EACH = ("arpa", "ngram-counts", "phrase-table", "reordering-table")  # In a database.
_VIEW_FORMATS = ("csv", "tsv", "parquet")
_BY_SUFFIX = {"a3": "giza", "htm": "html"}
_WITH_TABS = ("priors", "ngram-counts")


def export(handle: Handle, kind: str, path: Name | None, options: Exporting) -> None:
    name = STDOUT if path is None else os.fspath(path)
    format = _format_for(handle.reader(), kind, name, options.get("format"))
    _warn_of_unused(kind, options)
    with handle.outputs() as outputs:
        if kind == "alignments":
            _write_alignments(handle, outputs.text(name), format, options)
            return
        if kind == "interlinear":
            _write_interlinear(handle, outputs.text(name), format, options)
            return
        if kind == "memory":
            _write_memory(handle, outputs.binary(name), format)
            return
        store = handle.sole_reader(kernels=kind == "dictionary")
        _define_macros(store, format)
        if kind not in _FORMATS:
            _write_view(store, kind, outputs, name, format, options)
            return
        file = outputs.text(name, compression="gz" if kind == "bicleaner" else None)
        if kind in _ONE_OF_EACH:
            _write_model(store, kind, file)
        else:
            word_lists.write(store, file, kind, format, options)


def _format_for(store: Store, kind: str, name: str, asked: str | None) -> str:
    """The format asked for, or that the file's name asks for, or else the kind's first."""
    require_choice("export", kind, [*_FORMATS, *store.column("exchange/views")])
    formats = _FORMATS.get(kind, _VIEW_FORMATS) or (kind,)
    require_choice("--format", asked, formats)
    if kind == "bicleaner" and name.endswith(COMPRESSED) and not name.endswith(".gz"):
        raise SmtError(f"Bicleaner reads only gzip. In place of {name}, give a name with .gz.")
    if asked:
        return asked
    for suffix in Path(name).suffixes:
        ending = suffix.lower().removeprefix(".")
        format = _BY_SUFFIX.get(ending, ending)
        if format in formats:
            return format
    marked = recognising.by_ending(name)
    if marked and not (kind in _WITH_TABS and marked[0] == registry.TSV):
        endings = [format for format in formats if recognising.by_ending(f"a.{format}")]
        raise recognising.wrong_name(name, marked[0].title, endings)
    return formats[0]


def _warn_of_unused(kind: str, options: Exporting) -> None:
    used = {"format"}
    if kind not in (*_ONE_OF_EACH, "memory"):
        used |= {"model", "direction"}
    if kind in word_lists.USUAL_LIMITS:
        used |= {"top", "min_probability"}
    if kind == "dictionary":
        used |= {"min_count", "examples"}
    for name in options:
        if name not in used:
            log.warning(f"{declared(Exporting)[name].flag} has no effect on {kind}")


def _define_macros(store: Store, format: str) -> None:
    settings = TextSettings.stored(store)
    language_model = catalogue.find(store, catalogue.LANGUAGE_MODEL)
    came_escaped = bool(language_model and language_model.facts.get("escaped"))
    store.run("exchange/escapes")
    store.run(
        "exchange/export_macros",
        lacks_final_sigma=settings.version == 1 and not settings.keep_case,
        escapes_arpa=format == "moses" or came_escaped,
    )


def _write_model(store: Store, kind: str, file: TextIO) -> None:
    if kind == "arpa":
        _write_arpa(store, file)
    elif kind == "ngram-counts":
        record = lm.required(store)
        if record.is_imported:
            raise SmtError("an imported language model has no counts. Build one with: smtdb lm DB")
        _write_lines(file, store, "exchange/ngram_counts", n=record.settings["order"])
    else:
        using.required(store, "phrase")
        step = "exchange/phrase_table" if kind == "phrase-table" else "exchange/reordering_table"
        _write_lines(file, store, step)


def _write_lines(file: TextIO, store: Store, step: str, **parameters: object) -> None:
    file.writelines(line + "\n" for (line,) in store.streamed(step, **parameters))


def _write_arpa(store: Store, file: TextIO) -> None:
    record = lm.required(store)
    order = record.settings["order"]
    uniform = lm.uniform_backoff(record)
    store.run("exchange/arpa_begin", order=order, uniform=uniform)
    sizes = dict(store.rows("exchange/arpa_sizes"))
    file.write("\\data\\\n")
    for n in range(1, order + 1):
        file.write(f"ngram {n}={sizes.get(n, 0)}\n")
    for n in range(1, order + 1):
        file.write(f"\n\\{n}-grams:\n")
        _write_lines(file, store, "exchange/arpa", n=n, order=order, uniform=uniform)
    file.write("\n\\end\\\n")


def _write_view(
    store: Store, view: str, outputs: Outputs, name: str, format: str, options: Exporting
) -> None:
    model = options.get("model")
    direction = None if options.get("direction") == "both" else options.get("direction")
    filters = {"model": model, "direction": direction}
    columns = store.column("exchange/view_columns", view=view)
    for column, value in filters.items():
        if value and column not in columns:
            raise SmtError(f"the view {view} has no {column}. Leave --{column} out.")
    if model and not catalogue.records(store, model):
        raise SmtError(f"the database has no {model} model. See what it has with: smtdb info DB")
    if format != "parquet":
        rows = store.streamed("exchange/view_rows", view=f"model.{view}", **filters)
        write_table(outputs.text(name), format, columns, rows)
        return
    if name == STDOUT:
        raise SmtError("Parquet cannot go to stdout. Give a file name.")
    file = outputs.binary(name)
    with folders.temporary(store.budget.temp_dir) as folder:
        parquet = folder / "view"
        store.run("exchange/view_parquet", path=str(parquet), view=f"model.{view}", **filters)
        with parquet.open("rb") as written:
            shutil.copyfileobj(written, file)


def _write_memory(handle: Handle, file: BinaryIO, format: str) -> None:
    """Saved translations come last."""
    store = handle.reader()
    saved = map(as_segment, corrections_of(store).translations)
    loaded = starmap(Segment, store.streamed("memory/every_pair", saved=SAVED))
    entry = recognising.by_flag("--format", format, [Use.PAIRS])
    entry.format.create(chain(loaded, saved), languages.stored(store), file)


def _write_interlinear(handle: Handle, file: TextIO, format: str, options: Exporting) -> None:
    from smtdb._jobs import interlinear

    if options.get("direction") == "both":
        raise SmtError("one side has the glosses. Give --direction forward or reverse.")
    side = "target" if options.get("direction") == "reverse" else "source"
    aligner = handle.aligner(options.get("model"))
    store = aligner.aligner.store
    lines = interlinear.glossed(aligner, LineRange(1, pair_count(store)), side)
    source, target = languages.stored(store)
    if format == "html":
        interlinear.write_html(file, lines)
    else:
        tags = (source, target) if side == "source" else (target, source)
        interlinear.write_flextext(file, lines, handle.path.stem, tags)


def _write_alignments(handle: Handle, file: TextIO, format: str, options: Exporting) -> None:
    from smtdb._jobs import aligning

    linking: Linking = {"model": options.get("model"), "direction": options.get("direction")}
    for alignment in aligning.align(handle, None, None, linking, with_words=format == "giza"):
        print(_as_giza(alignment) if format == "giza" else alignment, file=file)


def _as_giza(alignment: Alignment) -> str:
    """GIZA++ calls the given sentence, which is our target, the source."""
    source = [word.text for word in alignment.source or []]
    target = [word.text for word in alignment.target or []]
    cepts: list[list[int]] = [[] for _ in target]
    for i, j in alignment.links:
        cepts[j].append(i + 1)
    unlinked = sorted(set(range(1, len(source) + 1)).difference(*cepts))
    confidence = sum(alignment.confidences) / max(1, len(alignment.confidences))
    heading = (
        f"# Sentence pair ({alignment.line}) source length {len(target)} "
        f"target length {len(source)} alignment score : {confidence:.6g}"
    )
    words = map(_with_cept, ["NULL", *target], [unlinked, *cepts])
    return "\n".join([heading, " ".join(source), " ".join(words)])


def _with_cept(word: str, positions: Iterable[int]) -> str:
    return " ".join([word, "({", *map(str, positions), "})"])
