"""Which corpora the files and folders of one command are."""

import os
import re
from pathlib import Path
from typing import NamedTuple, cast

from smtdb._corpus import keyed
from smtdb._errors import SmtError
from smtdb._formats import opening, recognising, registry
from smtdb._formats.folders import files_within
from smtdb._formats.lines import is_path, name_of
from smtdb._formats.registry import Use
from smtdb._formats.sources import Source
from smtdb._formats.wanted import Wanted
from smtdb._options import Loading
from smtdb._report import counted, listed, log
from smtdb._text import languages
from smtdb._text.languages import Pair
from smtdb._types import Files, Text

_BY_NAME = "To pair train.fr with train.en, give --source fr --target en."
_BY_KEY = (
    "Give a source and its translation, as two files or two folders; or name two of the "
    "project's languages, as in --languages en,fr."
)
_OWN_ENDINGS = r"(\.(lock|wal|scratch|draft|inbox.*))?"  # After a database's name.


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
        """There are none for a pipe or for lines, which have no name to be known by later."""
        if not all(map(_is_file, self.texts)):
            return []
        return [name_of(os.path.abspath(cast(str, text))) for text in self.texts]


def is_list_of_paths(given: object) -> bool:
    if not isinstance(given, list | tuple) or not given:
        return False
    return all(isinstance(item, os.PathLike) for item in given)


def require_no_names(given: object) -> None:
    """Strings in a list are sentences. If all are names of files, that is hardly what is meant."""
    if not isinstance(given, list | tuple) or not given:
        return
    if all(isinstance(item, str) and "." in item and os.path.isfile(item) for item in given):
        raise SmtError(
            f"{listed(given)}: strings in a list are sentences, but these are names of files.\n"
            f"To read the files, give Path objects, as in [Path({given[0]!r})]."
        )


def several(source: Files, target: Text | None, options: Loading) -> list[Path] | None:
    """The files and folders that were given, unless they are a single corpus."""
    require_no_names(source)
    if is_list_of_paths(source):
        if target is not None:
            raise SmtError("a list of files takes no target. Put all the files in the list.")
        return list(map(Path, cast(list[Path], source)))
    given = [text for text in (cast(Text, source), target) if text is not None]
    if not all(map(is_path, given)):
        return None
    paths = [Path(cast(str, text)) for text in given]
    if any(path.is_dir() for path in paths):
        return paths
    if len(paths) == 2 and _are_two_corpora(paths, options):
        return paths
    return None


def _are_two_corpora(paths: list[Path], options: Loading) -> bool:
    """Whether the files are two corpora, rather than the two sides of one."""
    if options.get("format") in registry.names(Use.SENTENCES) or not all(map(_is_file, paths)):
        return False
    if options.get("format") in registry.names(Use.KEYED):
        return all(_holds_pairs(path, options) for path in paths)
    if options.get("format") or options.get("source_column") or options.get("target_column"):
        return True
    return all(_holds_pairs(path, options) for path in paths)


def corpora(
    given: list[Path], parallel: bool, options: Loading, database: Path, known: Pair
) -> list[Corpus]:
    """The corpora among the given files.

    Each file is a corpus, or half of one if the two languages are parts of the names.
    """
    is_own_file = re.compile(re.escape(database.name) + _OWN_ENDINGS).fullmatch
    files = list(dict.fromkeys(file for path in given for file in files_within(path, is_own_file)))
    compiled = _compiled_from(files)
    files = [file for file in files if file in given or file not in compiled]
    by_key = keyed.among(files if parallel else [], given, _asked(options, known))
    files = [file for file in files if file not in by_key.files]
    named_files = set(given)
    target_of = {
        source: target
        for source, target in (_partners(files, options, known) if parallel else {}).items()
        if source in named_files or options.get("format") or not _has_unknown_format(source)
    }
    targets = set(target_of.values())
    has_pair_format = options.get("format") in registry.names(Use.PAIRS)
    without_columns: Loading = options | {"source_column": None, "target_column": None}
    found = [Corpus(*pair, without_columns) for pair in by_key.counterparts]
    left_out = []
    for file in files:
        is_named = file in named_files
        if file in target_of:
            found.append(Corpus(file, target_of[file], without_columns))
        elif file in targets:
            continue
        elif (is_named and has_pair_format) or _is_usable(file, parallel, is_named):
            found.append(Corpus(file, None, options))
        elif is_named:
            raise SmtError(
                f"{name_of(file)} seems to hold no pairs. If it does, give --format.\n{_BY_NAME}"
            )
        else:
            left_out.append(name_of(file))
    lone = sorted(by_key.files.difference(*by_key.counterparts))
    if lone and (not found or not named_files.isdisjoint(lone)):
        example = next((file for file in lone if file in named_files), lone[0])
        raise SmtError(f"{name_of(example)} has no partner among the files.\n{_BY_KEY}")
    if lone:
        size = counted(len(lone), "file")
        names = listed(list(map(name_of, lone)), 3)
        log.warning(f"left out {size} in other languages, or with no partner: {names}")
    if not found:
        wanted = "file of pairs" if parallel else "files"
        raise SmtError(f"{name_of(given[0])} has no {wanted}.\n{_BY_NAME}")
    if left_out:
        holding = "pairs" if parallel else "sentences"
        size = counted(len(left_out), "file")
        log.warning(f"left out {size} that seem to hold no {holding}: {listed(left_out)}")
    return found


def _compiled_from(files: list[Path]) -> set[Path]:
    """What gettext makes of these files has the same pairs."""
    catalogues = (file for file in files if file.suffix == ".po")
    return {file.with_suffix(ending) for file in catalogues for ending in (".mo", ".gmo")}


def _asked(options: Loading, known: Pair) -> Pair:
    source = options.get("source_column")
    target = options.get("target_column")
    if source and target:
        return languages.declared(source), languages.declared(target)
    return known


def _is_file(text: Text) -> bool:
    return isinstance(text, str | os.PathLike) and str(text) != "-" and os.path.isfile(text)


def _partners(files: list[Path], options: Loading, known: Pair) -> dict[Path, Path]:
    """Files whose names differ only in the language: the last one named, as in news.fr-en.fr."""
    asked = options.get("source_column"), options.get("target_column")
    source, target = asked if any(asked) else known
    if not source or not target:
        return {}
    source_as_word = re.compile(rf"(?<![^\W_]){re.escape(source)}(?![^\W_])")
    every_file = set(files)
    target_of = {}
    for file in files:
        mentions = list(source_as_word.finditer(file.name))
        if not mentions:
            continue
        start, end = mentions[-1].span()
        other = file.with_name(file.name[:start] + target + file.name[end:])
        if other in every_file and other != file and not _holds_pairs(file, options):
            target_of[file] = other
    return target_of


def _has_unknown_format(path: Path) -> bool:
    """As en.js has, which a project may well have beside fr.js."""
    shown = opening.shown_by(str(path))
    return shown is not None and not shown.uses


def _is_usable(path: Path, parallel: bool, is_named: bool) -> bool:
    """A file in an unknown format is passed over in a folder, and refused if it was named."""
    if not path.exists():  # Reading it will say so.
        return True
    uses = [Use.PAIRS] if parallel else [Use.SENTENCES, Use.PAIRS]
    shown = opening.shown_by(str(path))
    if shown is None:
        return not parallel
    if is_named:
        recognising.require_use(name_of(path), shown, uses)
    return any(use in shown.uses for use in uses)


def _holds_pairs(path: Path, options: Loading) -> bool:
    """Whether a file has pairs, rather than one side of them.

    A sentence may have a tab, and a table may have a single column.
    """
    shown = opening.shown_by(str(path))
    if shown is None or Use.PAIRS not in shown.uses:
        return False
    if shown == registry.PIPES or not recognising.is_in_columns(shown):
        return True
    if not opening.is_named_pairs(str(path)):
        return False
    lenient = options | {"on_error": "blank", "header": bool(options.get("header"))}
    try:
        return Source(path, None, lenient, Wanted.of(lenient)).peek() is not None
    except SmtError:
        return False
