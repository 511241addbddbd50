"""A word's translations, phrases and examples."""

import re
from typing import Any, NamedTuple

from smtdb._arrays import UNKNOWN, Both
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corpus.tokens import Tokens
from smtdb._descriptions import ExamplePair, PhrasePair, WordEntry, WordTranslation
from smtdb._errors import SmtError
from smtdb._formats.lines import checked_string
from smtdb._formats.pairs import PairBatch
from smtdb._pipeline import registry, staleness, using
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._types import Alignment, Word

ALL = 2**31  # As a limit.
# An entry shows at most this many of each.
_TRANSLATIONS = 8
_PHRASES = 8
_EXAMPLES = 3
_MATCHES = 12  # Of a wildcard.
_LEAST_P = 0.01
_LEAST_P_BACK = 1e-4
_OTHER = {"source": "target", "target": "source"}


class _LexiconRow(NamedTuple):
    source: str
    target: str
    p: float
    uses: int


ModelsBySide = dict[str, dict[str, Any]]


def models(store: Store, model: str | None) -> ModelsBySide:
    """For each side, the SQL parameters that give its words' translations."""
    name = using.choose(store, model, "aligner")
    forward = catalogue.find(store, name, "forward")
    reverse = catalogue.find(store, name, "reverse")
    found = {}
    for record in filter(None, (forward, reverse)):
        staleness.warn_if_stale(store, record)
    for side, direct, other in (("source", reverse, forward), ("target", forward, reverse)):
        used = direct or other
        assert used is not None
        found[side] = {
            "given": side,
            "is_direct": direct is not None,
            "model_id": used.model_id,
            "name": name,
        }
    return found


def look_up(store: Store, text: str, model: str | None) -> list[WordEntry]:
    """An entry for each side that has the text, or else for each word that its wildcards match."""
    text = checked_string(text)
    aligners = registry.having("aligner")
    has_aligner = any(record.name in aligners for record in catalogue.records(store))
    by_side = models(store, model) if model or has_aligner else {}
    entries = _entries(store, [("source", text), ("target", text)], by_side)
    has_wildcards = "*" in text or "?" in text
    occurs_as_it_is = any(entry["count"] or entry["examples"] for entry in entries)
    if has_wildcards and not occurs_as_it_is:
        entries = _entries(store, _matching_words(store, text), by_side) or entries
    if not entries:
        raise SmtError(
            f"neither language has {text!r}.\nTo search, put * for any letters, or ? for one."
        )
    return entries


def _matching_words(store: Store, wildcards: str) -> list[tuple[str, str]]:
    """The side and the spelling of the commonest words that match."""
    literal = re.sub(r"[\\%_]", r"\\\g<0>", wildcards.strip())
    pattern = literal.replace("*", "%").replace("?", "_")
    rows = store.rows("inspect/matching_words", pattern=pattern, most=_MATCHES)
    total = max((total for _, _, total in rows), default=0)
    if total > _MATCHES:
        log.warning(f"these are the commonest {_MATCHES} of the {total:,} words that match")
    return [(side, word) for side, word, _ in rows]


def _entries(store: Store, wanted: list[tuple[str, str]], by_side: ModelsBySide) -> list[WordEntry]:
    entries = (_entry(store, side, text, by_side) for side, text in wanted)
    return [entry for entry in entries if entry]


def _entry(store: Store, side: str, text: str, by_side: ModelsBySide) -> WordEntry | None:
    tokens = Tokeniser(store).encode([text], side)
    ids = tokens.ids.values.tolist()
    if not ids or UNKNOWN in ids:
        return None
    words = " ".join(tokens.words().values)
    count = None
    translations = []
    if len(ids) == 1:
        _, count = store.row("inspect/word", side=side, word=words)
        if count is None:  # Its text has been unloaded.
            return None
        if by_side:
            rows = _rows(store, by_side[side], ids[0], _TRANSLATIONS, _LEAST_P)
            translations = [_translation(store, by_side, side, row) for row in rows]
    return WordEntry(
        side=side,
        word=words,
        count=count,
        translations=translations,
        phrases=_phrases(store, side, words),
        examples=_examples(store, side, ids, by_side[side]["name"]) if by_side else [],
    )


def _phrases(store: Store, side: str, words: str) -> list[PhrasePair]:
    rows = store.rows("inspect/phrases", side=side, text=words, most=_PHRASES)
    return [
        PhrasePair(source=source, target=target, count=count, p_target=p_target, p_source=p_source)
        for source, target, count, p_target, p_source in rows
    ]


def _rows(
    store: Store, model: dict[str, Any], word_id: int, top: int, least: float
) -> list[_LexiconRow]:
    rows = store.rows("inspect/lexicon", **model, word_id=word_id, top=top, least=least)
    return [_LexiconRow(*row[: len(_LexiconRow._fields)]) for row in rows]


def _translation(
    store: Store, by_side: ModelsBySide, side: str, row: _LexiconRow
) -> WordTranslation:
    other = _OTHER[side]
    translation = getattr(row, other)
    word_id = store.value("inspect/word", side=other, word=translation)
    back = _rows(store, by_side[other], word_id, ALL, _LEAST_P_BACK)
    p_back = next((one.p for one in back if getattr(one, side) == getattr(row, side)), 0.0)
    return WordTranslation(word=translation, p=row.p, p_back=p_back, count=row.uses)


def _examples(store: Store, side: str, ids: list[int], model: str) -> list[ExamplePair]:
    from smtdb._aligning import linker

    rows = store.rows("inspect/examples", side=side, ids=ids, most=_EXAMPLES)
    if not rows:
        return []
    lines, pair_ids, source, target = map(list, zip(*rows, strict=True))
    tokens = Tokeniser(store).encode(source if side == "source" else target, side).ids
    records = catalogue.records(store, model)
    alignments = linker.align(
        using.aligner_of(store, records),
        sorted(record.direction for record in records),
        linker.LinkOptions(is_quick=True),
        [PairBatch.numbered(1, source, target)],
        lambda batch: batch.alignments(Tokens.located),
    )
    examples = []
    for k, pair in enumerate(alignments):
        row = tokens.row(k).tolist()
        first = next(i for i in range(len(row)) if row[i : i + len(ids)] == ids)
        places = _with_linked(pair, side, set(range(first, first + len(ids))))
        examples.append(
            ExamplePair(
                line=lines[k],
                id=pair_ids[k],
                source=source[k],
                target=target[k],
                source_marks=_ranges(pair.source, places.source),
                target_marks=_ranges(pair.target, places.target),
            )
        )
    return examples


def _with_linked(pair: Alignment, side: str, places: set[int]) -> Both[set[int]]:
    """These places of one side, and those of the other side that are linked to them."""
    if side == "source":
        return Both(places, {j for i, j in pair.links if i in places})
    return Both({i for i, j in pair.links if j in places}, places)


def _ranges(words: list[Word] | None, places: set[int]) -> list[list[int]]:
    return [[word.start, word.end] for k, word in enumerate(words or []) if k in places]
