"""A word's translations, phrases and examples."""

import re
from typing import Any, NamedTuple

from smtdb._arrays import UNKNOWN
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._corpus.tokens import Tokens
from smtdb._errors import SmtError
from smtdb._formats.lines import checked_string
from smtdb._formats.pairs import PairBatch
from smtdb._pipeline import registry, staleness, using
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.engine import Store
from smtdb._types import Alignment, Word

ALL = 2**31  # As a limit.
_TRANSLATIONS = 8
_PHRASES = 8
_EXAMPLES = 3
_MATCHES = 12
_LEAST_P = 0.01
_LEAST_P_BACK = 1e-4
_OTHER = {"source": "target", "target": "source"}


class _LexiconRow(NamedTuple):
    source: str
    target: str
    p: float
    uses: int


def models(store: Store, model: str | None) -> dict[str, dict[str, Any]]:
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


def look_up(store: Store, text: str, model: str | None) -> list[dict[str, Any]]:
    """An entry for each side that has the word, or the words; or else for each word that its
    wildcards match."""
    text = checked_string(text)
    has_aligner = model or any(
        record.name in registry.having("aligner") for record in catalogue.records(store)
    )
    by_side = models(store, model) if has_aligner else {}
    entries = _entries(store, [("source", text), ("target", text)], by_side)
    if ("*" in text or "?" in text) and not any(
        entry["count"] or entry["examples"] for entry in entries
    ):
        pattern = re.sub(r"[\\%_]", r"\\\g<0>", text.strip()).replace("*", "%").replace("?", "_")
        matches = store.rows("inspect/matching_words", pattern=pattern, most=_MATCHES)
        entries = _entries(store, [row[:2] for row in matches], by_side) or entries
        if matches and matches[0][2] > _MATCHES:
            log.warning(
                f"these are the commonest {_MATCHES} of the {matches[0][2]:,} words that match"
            )
    if not entries:
        raise SmtError(
            f"neither language has {text!r}.\nTo search, put * for any letters, or ? for one."
        )
    return entries


def _entries(
    store: Store, wanted: list[Any], by_side: dict[str, dict[str, Any]]
) -> list[dict[str, Any]]:
    entries = []
    for side, text in wanted:
        tokens = Tokeniser(store).encode([text], side)
        ids = tokens.ids.values.tolist()
        words = " ".join(tokens.words().values)
        if not ids or UNKNOWN in ids:
            continue
        entry: dict[str, Any] = {"side": side, "word": words, "count": None, "translations": []}
        if len(ids) == 1:
            entry["count"] = store.row("inspect/word", side=side, word=words)[1]
            if entry["count"] is None:  # Its text has been unloaded.
                continue
        if len(ids) == 1 and by_side:
            rows = _rows(store, by_side[side], ids[0], _TRANSLATIONS, _LEAST_P)
            entry["translations"] = [_translation(store, by_side, side, row) for row in rows]
        phrases = store.rows("inspect/phrases", side=side, text=words, most=_PHRASES)
        entry["phrases"] = [
            dict(zip(("source", "target", "count", "p_target", "p_source"), row, strict=True))
            for row in phrases
        ]
        entry["examples"] = _examples(store, side, ids, by_side[side]["name"] if by_side else None)
        entries.append(entry)
    return entries


def _rows(
    store: Store, model: dict[str, Any], word_id: int, top: int, least: float
) -> list[_LexiconRow]:
    rows = store.rows("inspect/lexicon", **model, word_id=word_id, top=top, least=least)
    return [_LexiconRow(*row[: len(_LexiconRow._fields)]) for row in rows]


def _translation(
    store: Store, by_side: dict[str, dict[str, Any]], side: str, row: _LexiconRow
) -> dict[str, Any]:
    other = _OTHER[side]
    translation = getattr(row, other)
    word_id = store.value("inspect/word", side=other, word=translation)
    back = _rows(store, by_side[other], word_id, ALL, _LEAST_P_BACK)
    p_back = next((one.p for one in back if getattr(one, side) == getattr(row, side)), 0.0)
    return {"word": translation, "p": row.p, "p_back": p_back, "count": row.uses}


def _examples(store: Store, side: str, ids: list[int], model: str | None) -> list[dict[str, Any]]:
    """Each has the character ranges of the word, and of the words that are linked to it."""
    from smtdb._aligning import linker

    rows = store.rows("inspect/examples", side=side, ids=ids, most=_EXAMPLES)
    if not rows or not model:
        return []
    lines, source, target = map(list, zip(*rows, strict=True))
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
        marks = _marks(pair, side, set(range(first, first + len(ids))))
        examples.append({"line": lines[k], "source": source[k], "target": target[k], **marks})
    return examples


def _marks(pair: Alignment, side: str, places: set[int]) -> dict[str, list[list[int]]]:
    source = places if side == "source" else {i for i, j in pair.links if j in places}
    target = places if side == "target" else {j for i, j in pair.links if i in places}
    return {
        "source_marks": _ranges(pair.source, source),
        "target_marks": _ranges(pair.target, target),
    }


def _ranges(words: list[Word] | None, places: set[int]) -> list[list[int]]:
    return [[word.start, word.end] for k, word in enumerate(words or []) if k in places]
