"""Which corpora the files and folders of one command are."""

import os
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple, cast

from smtdb._corpus import archives, formats, sources
from smtdb._corpus.languages import Pair
from smtdb._corpus.lines import is_path, name_of
from smtdb._corpus.streams import open_bytes
from smtdb._errors import SmtError
from smtdb._report import counted, log
from smtdb._types import Files, Loading, Text

_TABLE = re.compile(r"(?i)\.(tsv|csv|xlsx|jsonl|parquet|tmx|xlf|xliff|po)(\.(gz|bz2|xz|zst))?$")
_BY_NAME = "To pair train.fr with train.en, give --source fr --target en."


class Corpus(NamedTuple):
    """One file of pairs or of monolingual text, or two parallel files."""

    source: Text
    target: Text | None
    options: Loading

    @property
    def texts(self) -> list[Text]:
        return [text for text in (self.source, self.target) if text is not None]

    @property
    def name(self) -> str:
        return " and ".join(dict.fromkeys(map(name_of, self.texts)))

    @property
    def paths(self) -> list[str]:
        """None for a pipe or for lines, which have no name to be known by later."""
        paths = [os.path.abspath(cast(str, text)) for text in self.texts if _is_file(text)]
        return list(map(name_of, paths)) if len(paths) == len(self.texts) else []


def several(source: Files, target: Text | None, options: Loading) -> list[Path] | None:
    """The files and folders that were given, unless they are a single corpus."""
    if (
        isinstance(source, list | tuple)
        and source
        and all(isinstance(x, os.PathLike) for x in source)
    ):
        if target is not None:
            raise SmtError("a list of files takes no target. Put all the files in the list.")
        return list(map(Path, source))
    given = [text for text in (cast(Text, source), target) if text is not None]
    if not all(map(is_path, given)):
        return None
    paths = [Path(cast(str, text)) for text in given]
    if any(path.is_dir() for path in paths):
        return paths
    if (
        len(paths) == 1
        or options.get("format") in formats.ONE_LANGUAGE
        or not all(map(_is_file, paths))
    ):
        return None
    is_told = options.get("format") or options.get("source_column") or options.get("target_column")
    return paths if is_told or all(_holds_pairs(path, options) for path in paths) else None


def corpora(
    given: list[Path], parallel: bool, options: Loading, database: Path, known: Pair
) -> list[Corpus]:
    """Each file is a corpus, or half of one if the two languages are parts of the names."""
    files = list(dict.fromkeys(file for path in given for file in _within(path, database)))
    partners = _partners(files, options, known) if parallel else {}
    unnamed = cast(Loading, {k: v for k, v in options.items() if not k.endswith("_column")})
    found, others, named, halves = [], [], set(given), set(partners.values())
    for file in files:
        is_told = file in named and options.get("format") in formats.ONE_FILE
        if file in partners:
            found.append(Corpus(file, partners[file], unnamed))
        elif file in halves:
            continue
        elif (
            not parallel or is_told or not file.exists() or _TABLE.search(file.name) or _shape(file)
        ):
            found.append(Corpus(file, None, options))
        elif file in named:
            raise SmtError(
                f"{name_of(file)} seems to hold no pairs. If it does, give --format.\n{_BY_NAME}"
            )
        else:
            others.append(name_of(file))
    if not found:
        raise SmtError(
            f"{name_of(given[0])} has no {'file of pairs' if parallel else 'files'}.\n{_BY_NAME}"
        )
    if others:
        listed = ", ".join(others[:5]) + ", ..." * (len(others) > 5)
        log.warning(f"left out {counted(len(others), 'file')} that seem to hold no pairs: {listed}")
    return found


def _is_file(text: Text) -> bool:
    return isinstance(text, str | os.PathLike) and str(text) != "-" and os.path.isfile(text)


def _within(path: Path, database: Path) -> Iterator[Path]:
    """In the order of their names, without hidden files and the database's own."""
    if not path.is_dir():
        yield path
        return
    own = re.compile(re.escape(database.name) + r"(\.(lock|wal|scratch|draft|inbox.*))?")
    for inner in sorted(path.iterdir()):
        is_loop = inner.is_dir() and path.resolve().is_relative_to(inner.resolve())
        if not (inner.name.startswith(".") or own.fullmatch(inner.name) or is_loop):
            yield from _within(inner, database)


def _partners(files: list[Path], options: Loading, pair: Pair) -> dict[Path, Path]:
    """Files whose names differ only in the language: the last one named, as in news.fr-en.fr."""
    source, target, known = options.get("source_column"), options.get("target_column"), set(files)
    source, target = (source, target) if source or target else pair
    partners = {}
    for file in files if source and target else ():
        places = list(re.finditer(rf"(?<![^\W_]){re.escape(source or '')}(?![^\W_])", file.name))
        for place in places[-1:]:
            other = file.with_name(
                f"{file.name[: place.start()]}{target}{file.name[place.end() :]}"
            )
            if other in known and other != file and not _holds_pairs(file, options):
                partners[file] = other
    return partners


def _shape(path: Path) -> str | None:
    """A format of pairs that the first lines show for certain, or "tsv" if each has a tab."""
    with open_bytes(str(path)) as stream:
        head = stream.read(20_000)
    if head.startswith((formats.PARQUET, archives.MAGIC)):
        return "container"
    text = head.decode(
        "utf-16" if head[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )
    format = formats.recognise(text)
    lines = [line for line in text.split("\n")[:20] if line.strip()]
    if format:
        return format
    signs = {"pipes": "|||", "tsv": "\t"}.items()
    return next(
        (name for name, sign in signs if lines and all(sign in line for line in lines)), None
    )


def _holds_pairs(path: Path, options: Loading) -> bool:
    """Rather than one side of them. A spreadsheet may have a single column."""
    if _shape(path) not in (None, "tsv"):
        return True
    log.disabled, was_disabled = True, log.disabled
    try:
        with closing(sources.read_pairs(path, None, options | {"on_error": "blank"})) as batches:
            return bool(_TABLE.search(path.name) and next(batches, None))
    except SmtError:
        return False
    finally:
        log.disabled = was_disabled
