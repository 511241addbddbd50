"""Add corpora to the database, each beside or in place of what its files held before."""

import tempfile
from dataclasses import replace
from typing import cast

from smtdb._arrays import FIRST_WORD, SIDES
from smtdb._corpus import arriving, files, inserting, reloading, unloading
from smtdb._corpus.files import Corpus
from smtdb._corpus.inserting import Arrival
from smtdb._corpus.spool import Spool
from smtdb._corpus.stored import loads
from smtdb._corpus.tokeniser import finder_for
from smtdb._errors import SmtError
from smtdb._options import Loading
from smtdb._report import counted, log
from smtdb._store.engine import Store
from smtdb._store.workspace import Workspace
from smtdb._text import languages
from smtdb._text.languages import NONE, Pair
from smtdb._text.settings import TextSettings, patterns_of
from smtdb._types import Files, Text

# Text of no known language is taken for Turkish or its like if it has so many ı for each i.
_DOTLESS_SHARE = 0.1
_DOTLESS_SAMPLE = 5000  # Lines.


def load(
    workspace: Workspace, source: Files, target: Text | None, parallel: bool, options: Loading
) -> int:
    """Load all the files, or none. Returns the number of lines added."""
    settings = settings_for(workspace, options)
    known = _known_languages(workspace, options)
    paths = files.several(source, target, options)
    if paths:
        corpora = files.corpora(paths, parallel, options, workspace.path, known)
    else:
        corpora = [Corpus(cast(Text, source), target, options)]
    every_load = loads(workspace.store, workspace.path) if workspace.exists else []
    earlier = [load for load in every_load if load.parallel == parallel]
    with tempfile.TemporaryFile(dir=workspace.folder) as file:
        reader = arriving.CorpusReader(workspace, parallel, known, file)
        arrivals = reader.arrivals(corpora)
        change = reloading.Change(workspace.store, arrivals, earlier, options, paths or [])
        if change.new or change.twins or change.outdated:
            _make(workspace, change, parallel, settings, reader.languages)
        else:
            _name_languages(workspace, options)
    return sum(arrival.spool.lines for arrival in change.new)


def settings_for(workspace: Workspace, options: Loading) -> TextSettings:
    """How to cut the text into tokens.

    A new database takes its settings from the options. An existing one keeps those that it has, and
    refuses options that contradict them.
    """
    if options.get("replace") and options.get("append"):
        raise SmtError("--replace and --append say opposite things. Leave one of them out.")
    asked = TextSettings(
        tokenized=options.get("tokenized") or False,
        keep_case=options.get("keep_case") or False,
        strip_punctuation=options.get("strip_punctuation") or False,
        word_characters=options.get("word_characters") or "",
        protect=patterns_of(options.get("protect")),
    )
    finder_for(asked)  # It refuses a bad pattern.
    settings = TextSettings.stored(workspace.store) if workspace.exists else asked
    settings.require(asked)
    return settings


def without_files(workspace: Workspace, options: Loading) -> None:
    """The options of loading may still name the languages, or contradict the database."""
    settings_for(workspace, options)
    _name_languages(workspace, options)


def _name_languages(workspace: Workspace, options: Loading) -> None:
    """Store the database's two languages, when --languages is given without files."""
    pair = languages.asked(options.get("languages"))
    if any(pair) and pair != languages.stored(workspace.store):
        with workspace.changing() as store:
            languages.save(store, pair)
        log.info(f"the database is now {languages.shown(pair)}")


def _known_languages(workspace: Workspace, options: Loading) -> Pair:
    known = languages.stored(workspace.store) if workspace.exists else NONE
    asked = languages.asked(options.get("languages"))
    if languages.conflict(asked, known):
        raise SmtError(
            f"the database is {languages.shown(known)}, not {languages.shown(asked)}.\n"
            "Leave --languages out; or to correct the database, give it to load without files."
        )
    return asked if any(asked) else known


def _make(
    workspace: Workspace,
    change: reloading.Change,
    parallel: bool,
    settings: TextSettings,
    known: Pair,
) -> None:
    with workspace.changing() as store:
        if change.new:
            settings = _with_dotless(store, settings, change.new[0].spool, known)
        settings.save(store)
        if any(known):
            languages.save(store, known)
        first_id = inserting.next_id(store)
        removed = change.set_aside()
        unloading.remove(workspace, change.outdated)
        usable = inserting.insert(workspace, change.new, parallel, settings, first_id)
        if change.new and not any(usable):
            needs = "pair has words on both sides" if parallel else "line has any words"
            raise SmtError(
                f"{change.new[0].name}: no {needs}. Check the files. Nothing was loaded."
            )
        inserting.add_twins(workspace, change.twins, parallel)
        change.pass_on_ages(first_id)
    noun = "pair" if parallel else "line"
    for arrival, usable_lines in zip(change.new, usable, strict=True):
        _report(arrival, usable_lines, noun)
    if removed:
        log.warning(
            f"took out {counted(removed, noun)} that the files no longer have. The view removed "
            f"lists them. To put them back, run: smtdb restore {workspace.path.name}"
        )


def _report(arrival: Arrival, usable_lines: int, noun: str) -> None:
    message = f"loaded {counted(arrival.spool.lines, noun)} from {arrival.name}"
    if with_empty_side := arrival.spool.lines - usable_lines:
        message += f"; {with_empty_side:,} with an empty side"
    report = log.info if usable_lines else log.warning
    report(message)


def _with_dotless(store: Store, settings: TextSettings, spool: Spool, known: Pair) -> TextSettings:
    """A side's first text decides whether I is the capital of ı, unless its language does."""
    if settings.version == 1:
        return settings
    batch = next(spool.batches())
    dotless = set(settings.dotless)
    for side, tag in zip(SIDES, known, strict=True):
        has_words = store.value("corpus/vocabulary_size", side=side) > FIRST_WORD
        if not has_words and _is_dotless(tag, getattr(batch, side)):
            dotless.add(side)
    return replace(settings, dotless=tuple(sorted(dotless)))


def _is_dotless(tag: str | None, lines: list[str]) -> bool:
    if tag:
        return languages.base(tag) in languages.DOTLESS
    text = "".join(lines[:_DOTLESS_SAMPLE])
    return text.count("ı") > _DOTLESS_SHARE * text.count("i")
