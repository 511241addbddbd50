"""A word's translations, phrases and examples."""

import re
from typing import Any

from smtdb._arrays import UNKNOWN
from smtdb._corpus.pairs import PairBatch
from smtdb._corpus.tokeniser import Tokeniser, Tokens
from smtdb._errors import SmtError
from smtdb._pipeline import registry, staleness, using
from smtdb._report import log
from smtdb._store import catalogue
from smtdb._store.engine import Store

_TRANSLATIONS, _PHRASES, _EXAMPLES, _MATCHES = 8, 8, 3, 12


def models(store: Store, model: str | None) -> dict[str, dict[str, Any]]:
    """For each side, the SQL parameters that give its words' translations."""
    name = using.choose(store, model, "aligner")
    forward, reverse = (catalogue.find(store, name, way) for way in ("forward", "reverse"))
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
    has_aligner = model or any(
        record.name in registry.having("aligner") for record in catalogue.records(store)
    )
    by_side = models(store, model) if has_aligner else {}
    entries = _entries(store, [("source", text), ("target", text)], by_side)
    if {*text} & {*"*?"} and not any(entry["count"] or entry["examples"] for entry in entries):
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
        ids, words = tokens.ids.values.tolist(), " ".join(tokens.words().values)
        if not ids or UNKNOWN in ids:
            continue
        entry: dict[str, Any] = {"side": side, "word": words, "count": None, "translations": []}
        if len(ids) == 1:
            entry["count"] = store.row("inspect/word", side=side, word=words)[1]
            if entry["count"] is None:  # Its text has been unloaded.
                continue
        if len(ids) == 1 and by_side:
            rows = store.rows(
                "inspect/lexicon", **by_side[side], word_id=ids[0], top=_TRANSLATIONS, least=0.01
            )
            entry["translations"] = [_translation(store, by_side, side, row) for row in rows]
        phrases = store.rows("inspect/phrases", side=side, text=words, most=_PHRASES)
        entry["phrases"] = [
            dict(zip(("source", "target", "count", "p_target", "p_source"), row, strict=True))
            for row in phrases
        ]
        entry["examples"] = _examples(store, side, ids, by_side[side]["name"] if by_side else None)
        entries.append(entry)
    return entries


def _translation(
    store: Store, by_side: dict[str, dict[str, Any]], side: str, row: tuple[Any, ...]
) -> dict[str, Any]:
    own, other_side = int(side == "target"), "source" if side == "target" else "target"
    word_id = store.value("inspect/word", side=other_side, word=row[1 - own])
    back = store.rows(
        "inspect/lexicon", **by_side[other_side], word_id=word_id, top=2**31, least=1e-4
    )
    p_back = next((entry[2] for entry in back if entry[own] == row[own]), 0.0)
    return {"word": row[1 - own], "p": row[2], "p_back": p_back, "count": row[3]}


def _examples(store: Store, side: str, ids: list[int], model: str | None) -> list[dict[str, Any]]:
    """Each has the character ranges of the word, and of the words that are linked to it."""
    from smtdb._aligning import use

    rows = store.rows("inspect/examples", side=side, ids=ids, most=_EXAMPLES)
    if not rows or not model:
        return []
    lines, source, target = map(list, zip(*rows, strict=True))
    tokens = Tokeniser(store).encode(source if side == "source" else target, side).ids
    records = catalogue.records(store, model)
    aligner = using.aligner_of(store, records)
    how = aligner, sorted(record.direction for record in records), use.LinkOptions(is_quick=True)
    own, examples = int(side == "target"), []
    for k, pair in enumerate(
        use.align(
            *how,
            [PairBatch.numbered(1, source, target)],
            True,
            lambda batch: batch.alignments(Tokens.located),
        )
    ):
        row = tokens.row(k).tolist()
        first = next(i for i in range(len(row)) if row[i : i + len(ids)] == ids)
        places = [set(range(first, first + len(ids)))] * 2
        places[1 - own] = {link[1 - own] for link in pair.links if link[own] in places[own]}
        marks = [
            [[w.start, w.end] for i, w in enumerate(words or []) if i in marked]
            for words, marked in zip((pair.source, pair.target), places, strict=True)
        ]
        examples.append(
            {
                "line": lines[k],
                "source": source[k],
                "target": target[k],
                "source_marks": marks[0],
                "target_marks": marks[1],
            }
        )
    return examples
