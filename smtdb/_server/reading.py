"""What the page shows of the corpus: the words that match a search, and interlinear text."""

from typing import Any

from fastapi import HTTPException

from smtdb import Database, SmtError
from smtdb._corpus.stored import LineRange, pair_count
from smtdb._jobs.interlinear import glossed
from smtdb._jobs.lookup import sought
from smtdb._store import folders

_MOST_WORDS = 300
_LINES_ON_A_PAGE = 15
_MOST_DOWNLOADED = 50_000  # Pairs. Other requests wait meanwhile.
_FIRST_WITH_ID = "select min(line) from sentences where starts_with(lower(id), lower(?))"


def words(db: Database, text: str) -> dict[str, Any]:
    """The words that match, unless the corpus has the text just as it is."""
    store = db._handle.reader()
    is_there = any(
        one.uses or not sought.has_wildcards(text) for one in sought.as_typed(store, text)
    )
    rows = [] if is_there else sought.matching_words(store, text, _MOST_WORDS)
    found = [{"side": row.side, "word": row.word, "count": row.count} for row in rows]
    return {"total": rows[0].total if rows else 0, "words": found}


def interlinear(db: Database, side: str, start: str) -> dict[str, Any]:
    """A page of it, from a line's number or from the first id that begins so."""
    aligner = db._handle.aligner(None)
    pairs = pair_count(aligner.aligner.store)
    start = start.strip() or "1"
    ((first,),) = [(int(start),)] if start.isdecimal() else db.sql(_FIRST_WITH_ID, [start])
    if not first or first > pairs:
        raise SmtError(f"no pair has the number or the id {start!r}. There are {pairs:,} pairs.")
    last = min(first + _LINES_ON_A_PAGE - 1, pairs)
    return {
        "lines": [line._asdict() for line in glossed(aligner, LineRange(first, last), side)],
        "previous": max(1, first - _LINES_ON_A_PAGE) if first > 1 else None,
        "next": last + 1 if last < pairs else None,
    }


def interlinear_file(db: Database, side: str, format: str) -> bytes:
    store = db._handle.reader()
    if pair_count(store) > _MOST_DOWNLOADED:
        problem = f"the corpus has over {_MOST_DOWNLOADED:,} pairs"
        raise HTTPException(413, f"{problem}. Run: smtdb export DB interlinear text.{format}")
    with folders.temporary(store.budget.temp_dir) as folder:
        path = folder / f"text.{format}"
        db.export("interlinear", path, direction="forward" if side == "source" else "reverse")
        return path.read_bytes()
