"""The whole job: read both sides, match their documents, and give the groups as text."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smtdb._arrays import SIDES, Both
from smtdb._errors import SmtError
from smtdb._formats.lines import is_same_file, name_of
from smtdb._formats.sources import require_one_stdin
from smtdb._jobs import lexicon
from smtdb._jobs.handle import Handle
from smtdb._jobs.pair import matching, passes, reading
from smtdb._jobs.pair.library import Couple, Library, Sentences
from smtdb._jobs.pair.passes import Matched
from smtdb._jobs.pair.sections import Pairing
from smtdb._jobs.pair.words import SharedVocabulary, WordCounts
from smtdb._options import PairFinding
from smtdb._report import counted, listed, log, progress
from smtdb._store.budget import Budget
from smtdb._store.engine import Store
from smtdb._text import languages, sentences
from smtdb._text.languages import Pair
from smtdb._types import SentenceGroup, Text

# What is taken from a database: each word's likeliest translations, and the most that one counts.
_TRANSLATIONS = 5
_LEAST_P = 0.05
_MOST_COUNT = 20
_LONGEST_NAME = 3  # In words. A longer text that is the same on both sides was not translated.
_COPIED_SHARE = 0.9
_WORD = re.compile(r"[^\W\d]+")
_MOST_NAMED = 50
# These were fitted on the gold groups of docs/pairing.md.
_ODDS_POWER = 0.52
_ODDS_FACTOR = 0.85


class PairRequest(NamedTuple):
    """What is to be paired, before any of it is read."""

    given: Both[Text]
    documents: Both[list[Text]]
    languages: Pair
    budget: Budget
    database: Handle | None
    options: PairFinding

    @classmethod
    def of(cls, source: Text, target: Text, options: PairFinding) -> "PairRequest":
        require_one_stdin(source, target)
        if is_same_file(source, target) and not reading.is_folder(source):
            raise SmtError(f"{name_of(source)} is given twice. Give a text and its translation.")
        budget = Budget.parse(options["memory"], options.get("threads"), options.get("temp_dir"))
        database = None
        if path := options.get("database"):
            database = Handle(
                Path(path), {"memory": options["memory"], "temp_dir": budget.temp_dir}
            )
        named = reading.languages_of(source, target, options)
        documents = Both(
            reading.documents_in(source, target, named[0]),
            reading.documents_in(target, source, named[1]),
        )
        return cls(Both(source, target), documents, named, budget, database, options)


class Paired:
    """The result. Its groups can be read several times."""

    def __init__(self, library: Library, matches: list[Matched], pair: Pair) -> None:
        self._library = library
        self._matches = matches
        self.languages = pair

    def groups(self) -> Iterator[SentenceGroup]:
        for match in self._matches:
            source, target = match.couple
            texts = Both(self._library.sentences(source), self._library.sentences(target))
            for rows, confidence in _in_order(self._library.get(match.pairing_at)):
                yield SentenceGroup(
                    source_file=source.name,
                    target_file=target.name,
                    source_sentences=[texts.source.numbers[row] for row in rows.source],
                    target_sentences=[texts.target.numbers[row] for row in rows.target],
                    source=_text(texts.source, rows.source),
                    target=_text(texts.target, rows.target),
                    confidence=round(_calibrated(confidence), 4),
                )


def _calibrated(posterior: float) -> float:
    """The model is surer than it should be, so its odds are flattened."""
    weight_for = _ODDS_FACTOR * max(0, posterior) ** _ODDS_POWER
    weight_against = max(0, 1 - posterior) ** _ODDS_POWER
    return float(weight_for / (weight_for + weight_against))


def kind_of(group: SentenceGroup, least_confidence: float) -> str:
    """A group is sure, doubtful, untranslated or alone. Only the sure ones are pairs."""
    if not group.source or not group.target:
        return "alone"
    if _is_a_copy(group.source, group.target):
        return "untranslated"
    return "sure" if group.confidence >= least_confidence else "doubtful"


def _is_a_copy(source: str, target: str) -> bool:
    """A copy may have other quotation marks, or a word that has since been corrected."""
    if min(len(source), len(target)) < _COPIED_SHARE * max(len(source), len(target)):
        return False
    words = set(_WORD.findall(source.lower()))
    shared = words.intersection(_WORD.findall(target.lower()))
    return len(words) > _LONGEST_NAME and len(shared) >= _COPIED_SHARE * len(words)


@contextmanager
def paired(request: PairRequest) -> Iterator[Paired]:
    with tempfile.TemporaryFile(dir=request.budget.temp_dir) as scratch:
        library = Library(scratch)
        empty = _read_into(library, request)
        priors = library.vocabulary.alike()
        pair = request.languages
        if request.database:
            known = _known_to(request.database.reader(), library.vocabulary)
            request.database.close()
            priors = WordCounts(*map(np.append, priors, known.counts))
            pair = languages.filled_in(pair, known.languages)
        matches = passes.match(library, _named(library, request), priors)
        _report_left_out(library, matches, empty, request)
        yield Paired(library, matches, pair)


def _read_into(library: Library, request: PairRequest) -> list[str]:
    """Returns the names of the documents that have no text."""
    empty = []
    with progress("reading", sum(map(len, request.documents))) as advance:
        for side, texts, language in zip(SIDES, request.documents, request.languages, strict=True):
            for text in texts:
                found = reading.read(text, language, request.options, request.budget)
                if found.texts:
                    library.add(side, name_of(text), found)
                else:
                    empty.append(name_of(text))
                advance(1)
            if not library.documents.of(side):
                raise SmtError(f"{name_of(request.given.of(side))} has no text. Check the path.")
    return empty


def _named(library: Library, request: PairRequest) -> list[Couple]:
    if not any(map(reading.is_folder, request.given)):
        return [Both(library.documents.source[0], library.documents.target[0])]
    return matching.by_name(library.documents, Both(*map(name_of, request.given)))


class _Known(NamedTuple):
    counts: WordCounts
    languages: Pair


def _known_to(store: Store, vocabulary: SharedVocabulary) -> _Known:
    """A database's word pairs and languages, the way round in which these documents have them."""
    model = lexicon.models(store, None)["source"]
    rows = store.streamed(
        "inspect/lexicon", **model, top=_TRANSLATIONS, least=_LEAST_P, word_id=None
    )
    entries = [
        (vocabulary.id_of(source), vocabulary.id_of(target), min(count or p, p * _MOST_COUNT))
        for source, target, p, count, _ in rows
    ]
    table = np.array([entry for entry in entries if -1 not in entry[:2]]).reshape(-1, 3)
    source, target = table[:, :2].T.astype(np.int32)
    counts = vocabulary.counts()
    is_straight = (counts.source[source] > 0) & (counts.target[target] > 0)
    is_turned = (counts.source[target] > 0) & (counts.target[source] > 0)
    stored = languages.stored(store)
    if is_turned.sum() > is_straight.sum():
        known = WordCounts(target[is_turned], source[is_turned], table[is_turned, 2])
        return _Known(known, languages.turned(stored))
    return _Known(
        WordCounts(source[is_straight], target[is_straight], table[is_straight, 2]), stored
    )


def _report_left_out(
    library: Library, matches: list[Matched], empty: list[str], request: PairRequest
) -> None:
    source, target = map(name_of, request.given)
    if not matches:
        raise SmtError(
            f"found no pairs: {source} and {target} do not seem to be translations of each other.\n"
            "If they are, they may be too short to tell. Give more text, or a trained --database."
        )
    matched = {document for match in matches for document in match.couple}
    alone = [one.name for side in library.documents for one in side if one not in matched]
    for names, lacking in ((alone, "translation"), (empty, "text")):
        if names:
            size = counted(len(names), "document")
            log.warning(f"left out {size} with no {lacking}: {listed(names, _MOST_NAMED)}")


def _in_order(pairing: Pairing) -> Iterator[tuple[Both[range], float]]:
    """Every group, in the source's order, with its confidence.

    A target sentence that has no partner comes after the group that has the one before it.
    """
    is_grouped = Both(pairing.is_grouped(0), pairing.is_grouped(1))

    def alone_from(source_row: int, target_row: int) -> Iterator[tuple[Both[range], float]]:
        for side, first in enumerate((source_row, target_row)):
            for row in range(first, len(is_grouped[side])):
                if is_grouped[side][row]:
                    break
                rows = [range(0), range(0)]
                rows[side] = range(row, row + 1)
                yield Both(*rows), float(1 - pairing.paired[side][row])

    first = pairing.first
    end = Both(*map(np.add, first, pairing.sizes()))
    yield from alone_from(0, 0)
    for group, confidence in enumerate(pairing.confidence):
        source = range(first.source[group], end.source[group])
        target = range(first.target[group], end.target[group])
        yield Both(source, target), float(confidence)
        yield from alone_from(source.stop, target.stop)


def _text(document: Sentences, rows: range) -> str:
    parts = [sentences.Sentence(document.texts[row], " ") for row in rows]
    return sentences.joined(parts) if parts else ""
