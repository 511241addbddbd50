"""What the page shows for correcting: a translation with its links, and pairs to review."""

import unicodedata
from pathlib import PurePath
from typing import Any

from smtdb import Alignment, Database, GoldPair
from smtdb._corpus.gold import squeezed
from smtdb._jobs.reports import as_gold, report
from smtdb._text.languages import UNSPACED

PAIRS, LONGEST = 25, 200  # In one list; and tokens, past which a pair teaches nothing.
_FAINTEST = 0.05
_USABLE = """select line, source, target from sentences
    where source_length between 1 and $most and target_length between 1 and $most"""
_SAMPLE = _USABLE + " order by hash(source, target, $turn) limit $size"
_SEARCH = (
    _USABLE
    + """
    and (line = $line or contains(lower(nfc_normalize(source || ' ' || target)), lower($text)))
    order by line = $line desc, line limit $size offset $size * $turn"""
)


def translation(db: Database, text: str, has_aligner: bool) -> dict[str, Any]:
    """Each sentence is aligned by itself."""
    (whole,) = db.translate([text])
    parts, links = whole.parts or [whole], list[Any]()
    if has_aligner:
        sides = [part.source for part in parts], [part.target for part in parts]
        links = list(db.align(*sides, format="text", positions="tokens", with_words=True))
    shown = [report(part) for part in parts]
    for k, part in enumerate(shown):
        part["alignment"] = report(links[k]) if k < len(links) else None
        if part["pair"]:
            part["pair"]["corpus"] = PurePath(part["pair"]["corpus"]).name
    return {"target": whole.target, "parts": shown}


def _key(source: str, target: str) -> tuple[str, str]:
    return squeezed(source), squeezed(target)


def pairs(db: Database, kind: str, text: str, turn: int) -> dict[str, Any]:
    """`turn` counts the lists of this kind that came before."""
    gold = {_key(*pair[:2]): pair for pair in db.gold()}
    values: dict[str, Any] = {"most": LONGEST, "turn": turn, "size": PAIRS}
    if kind == "gold":
        rows = [(None, *pair[:2]) for pair in reversed(gold.values())][turn * PAIRS :][:PAIRS]
    elif kind == "search":
        text = unicodedata.normalize("NFC", text.strip())
        line = int(text) if text.isdecimal() and len(text) < 10 else 0
        rows = list(db.sql(_SEARCH, values | {"text": text, "line": line}))
    else:
        sample = db.sql(_SAMPLE, values | {"size": 5 * PAIRS + len(gold)})
        rows = [row for row in sample if _key(*row[1:]) not in gold]
        rows = [rows[one.line - 1] for one in _aligned(db, rows, review=PAIRS)]
    return {"gold": len(gold), "pairs": [_pair(db, row, gold.get(_key(*row[1:]))) for row in rows]}


def _aligned(db: Database, rows: list[tuple[Any, ...]], **how: Any) -> list[Alignment]:
    sides = [row[1] for row in rows], [row[2] for row in rows]
    return list(db.align(*sides, format="text", with_words=True, **how)) if rows else []


def _pair(db: Database, row: tuple[Any, ...], gold: GoldPair | None) -> dict[str, Any]:
    """Its units are words; or tokens, in a script that has no spaces between its words."""
    if gold:
        source, target = gold.source.split(" "), gold.target.split(" ")
        return {"line": row[0], "source": source, "target": target, "gold": gold.links, "hints": []}
    is_unspaced = any(len(UNSPACED.findall(x)) > 3 * x.count(" ") + 1 for x in row[1:])
    how = {"positions": "tokens" if is_unspaced else "words"}
    (own,), (faint,) = _aligned(db, [row], **how), _aligned(db, [row], threshold=_FAINTEST, **how)
    pair = as_gold(own)
    hints = [[*link, p] for link, p in zip(faint.links, faint.confidences, strict=True)]
    words = {"source": pair.source.split(" "), "target": pair.target.split(" ")}
    return {"line": row[0], **words, "links": pair.links, "gold": None, "hints": hints}
